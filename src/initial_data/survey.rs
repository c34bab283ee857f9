//! The sizes of the data, which the grid, the clocks and the audit take in place of any absolute length.
//!
//! All come from the profile alone: none depends on η, and all scale with the unit of length.

use super::Profile;
use crate::common::order::Order;

/// The quadrature has at least this many nodes, and this many between two of the profile's landmarks.
const LEAST_NODES: usize = 2048;
const LEAST_SUBDIVISIONS: usize = 2;
/// The share of the mass that may lie beyond the extent.
const STRAY_MASS: f64 = 1e-4;
/// A hump counts if its mass per radius reaches this fraction of the greatest m/R.
const NOTABLE_HUMP: f64 = 0.05;
/// The [`Survey::roughness`] of smooth data is below this.
const SMOOTH: f64 = 0.008;

/// What an automatic grid and its clocks must give the data.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    /// The outer face, the time limit and the time between snapshots, in extents of the data.
    pub boundary: f64,
    pub limit: f64,
    pub snapshots: f64,
    /// The time up to which the audit keeps its budgets, if the grid reaches further than its cells can follow a pulse.
    pub budgets: Option<f64>,
    /// The greatest c − 1, and the greatest [`Survey::roughness`].
    pub growth: f64,
    pub roughness: f64,
    /// How many times greater that c − 1 may be at fourth order, for the same accuracy.
    pub coarsening: f64,
    /// The least cells in θ, if the data are not spherical.
    pub rays: usize,
    /// How many times the usual cells the zoom is to keep across the core.
    pub core: f64,
}

impl Default for Needs {
    fn default() -> Self {
        Self {
            boundary: 5.0,
            limit: 40.0,
            snapshots: 0.4,
            budgets: None,
            growth: 0.02,
            roughness: 0.05,
            coarsening: 1.0,
            rays: 0,
            core: 1.0,
        }
    }
}

impl Needs {
    pub fn growth_at(&self, order: Order) -> f64 {
        if order == Order::Fourth { self.coarsening * self.growth } else { self.growth }
    }
}

pub struct Survey {
    profile: Box<dyn Profile>,
    /// See [`enclosed_masses`].
    radii: Vec<f64>,
    masses: Vec<f64>,
    /// The greatest f, and the greatest m/R.
    peak_density: f64,
    peak_compactness: f64,
    /// The areal radius that holds nearly all the mass.
    pub extent: f64,
    /// Where m/R is greatest.
    pub size: f64,
    /// The areal radius of the outermost hump of R²f.
    pub last_hump: f64,
    pub needs: Needs,
}

/// ∫ f R² dR by Gauss's rule of two points.
fn mass_between(profile: &dyn Profile, from: f64, to: f64) -> f64 {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    [-half, half].map(|side| middle + side / 3f64.sqrt()).iter().map(|&r| half * r * r * profile.density(r)).sum()
}

/// Radii from zero to the end of the matter, and ∫ f R² dR up to each.
pub fn enclosed_masses(profile: &dyn Profile) -> (Vec<f64>, Vec<f64>) {
    let landmarks = profile.landmarks();
    let parts = LEAST_NODES.div_ceil(landmarks.len()).max(LEAST_SUBDIVISIONS);
    let (mut radii, mut masses) = (vec![0.0], vec![0.0]);
    for (&from, &to) in [0.0].iter().chain(&landmarks).zip(&landmarks) {
        for r in (1..=parts).map(|part| from + (to - from) * part as f64 / parts as f64) {
            masses.push(masses[masses.len() - 1] + mass_between(profile, radii[radii.len() - 1], r));
            radii.push(r);
        }
    }
    (radii, masses)
}

impl Survey {
    pub fn new(profile: Box<dyn Profile>, needs: Needs) -> Self {
        let (radii, masses) = enclosed_masses(&*profile);
        let total = masses[masses.len() - 1];
        let extent = radii[masses.partition_point(|&mass| mass < (1.0 - STRAY_MASS) * total)];
        let compactness = radii.iter().zip(&masses).skip(1).map(|(&r, mass)| (r, mass / r));
        let (size, peak_compactness) = compactness.max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are nodes");
        let densities: Vec<_> = radii.iter().map(|&r| profile.density(r)).collect();
        let weights: Vec<_> = radii.iter().zip(&densities).map(|(r, density)| r * r * density).collect();
        let hump = weights.windows(2).rposition(|pair| pair[1] > pair[0].max(NOTABLE_HUMP * peak_compactness));
        let last_hump = hump.map_or(size, |below| radii[below + 1]);
        let peak_density = densities.into_iter().fold(0.0, f64::max);
        Self { profile, radii, masses, peak_density, peak_compactness, extent, size, last_hump, needs }
    }

    fn mass_within(&self, r: f64) -> f64 {
        let below = self.radii.partition_point(|&node| node <= r) - 1;
        let is_inside = below + 1 < self.radii.len();
        self.masses[below] + if is_inside { mass_between(&*self.profile, self.radii[below], r) } else { 0.0 }
    }

    pub fn share_beyond(&self, areal_radius: f64) -> f64 {
        1.0 - self.mass_within(areal_radius) / self.masses[self.masses.len() - 1]
    }

    /// How badly cells of width `first_gap` + `growth` × R follow the data: the mass in the fourth differences of their
    /// mean densities, as a share of m/R's peak. It falls as the fourth power of the width on smooth data, and like the width
    /// at a step. Means miss no feature, however thin.
    pub fn roughness(&self, first_gap: f64, growth: f64) -> f64 {
        let (mut face, mut mass) = (0.0, 0.0);
        let mut next_cell = || {
            let (inner, enclosed) = (face, mass);
            face += first_gap + growth * face;
            mass = self.mass_within(face);
            let volume = (face - inner) * (face * face + face * inner + inner * inner) / 3.0;
            (face, volume, (mass - enclosed) / volume)
        };
        let (first, second) = (next_cell(), next_cell());
        // A dense core decides the peak density, however little it weighs.
        let mut worst = (self.profile.density(0.0) - second.2).abs() / self.peak_density;
        let (mut cells, mut misplaced) = ([second, second, first, first, second], 0.0);
        while cells[0].0 < self.extent {
            cells = [cells[1], cells[2], cells[3], cells[4], next_cell()];
            let [a, b, c, d, e] = cells.map(|cell| cell.2);
            misplaced += (a + e - 4.0 * (b + d) + 6.0 * c).abs() * cells[2].1;
            worst = worst.max(misplaced / (cells[2].0 * self.peak_compactness));
        }
        worst
    }

    /// Whether the data have corners or thin features, by the measure of the paper's grid.
    pub fn is_rough(&self) -> bool {
        let growth = Needs::default().growth;
        self.roughness(0.5 * growth * self.size, growth) > SMOOTH
    }

    /// The least of √(R² + ℓ²), where ℓ² is `reach` over f: the areal size of the smallest self-gravitating structure.
    pub fn core_size(&self, reach: f64) -> f64 {
        self.radii.iter().map(|&r| (r * r + reach / self.profile.density(r)).sqrt()).fold(f64::MAX, f64::min)
    }
}
