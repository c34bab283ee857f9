//! The flat Green's function, one Legendre mode at a time.
//!
//! The solution of u'' + 2u'/r − ℓ(ℓ+1)u/r² = −s that is regular at the origin and vanishes at infinity is
//!
//! ```text
//! u = (I + O) / (2ℓ + 1),    I = ∫₀^r (x/r)^(ℓ+1) s x dx,    O = ∫_r^∞ (r/x)^ℓ s x dx.
//! ```
//!
//! The source is a polynomial on each radial panel, held at its Gauss nodes. Neither kernel exceeds one, so round-off
//! is never amplified. Between the nodes u comes from the same integrals, so u and u' are continuous across panels.

use super::arrays::{add_scaled, dot};
use super::legendre::GaussRule;

/// Nodes of one panel.
pub const NODES: usize = 16;
/// Nodes of the quadrature of kernel times source over part of a panel.
const QUADRATURE_NODES: usize = 24;

/// The integrals I and O at one radius, each divided by 2ℓ + 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Integrals {
    pub inner: f64,
    pub outer: f64,
}

impl Integrals {
    /// u.
    pub fn value(self) -> f64 {
        self.inner + self.outer
    }

    /// r u' − u, in a form free of cancellation at the origin.
    pub fn shear(self, degree: usize) -> f64 {
        (degree as f64 - 1.0) * self.outer - (degree as f64 + 2.0) * self.inner
    }
}

/// How the integrals of one degree at one radius follow from the panel's source and the integrals at its edges.
#[derive(Clone, Default)]
struct Weights {
    inner: [f64; NODES],
    outer: [f64; NODES],
    from_start: f64,
    from_end: f64,
}

impl Weights {
    fn inner(&self, source: &[f64], end: f64, at_start: Integrals) -> f64 {
        self.from_start * at_start.inner + end * end * dot(&self.inner, source)
    }

    fn outer(&self, source: &[f64], end: f64, at_end: Integrals) -> f64 {
        self.from_end * at_end.outer + end * end * dot(&self.outer, source)
    }

    fn apply(&self, source: &[f64], end: f64, edges: &[Integrals]) -> Integrals {
        Integrals { inner: self.inner(source, end, edges[0]), outer: self.outer(source, end, edges[1]) }
    }
}

/// The weights, by degree, that all panels with one ratio of start to end share.
struct PanelWeights {
    ratio: f64,
    at_start: Vec<Weights>,
    at_nodes: Vec<Vec<Weights>>,
    at_end: Vec<Weights>,
}

struct Panel {
    end: f64,
    shape: usize,
}

/// One mode of a source, with its integrals at the panels' edges.
pub struct Mode {
    pub degree: usize,
    source: Vec<f64>,
    edges: Vec<Integrals>,
}

/// The radial panels and the Green's function on them.
pub struct Green {
    /// The nodes of all panels, ascending.
    pub radii: Vec<f64>,
    panels: Vec<Panel>,
    panel_weights: Vec<PanelWeights>,
    degrees: usize,
    rule: GaussRule,
    quadrature: GaussRule,
}

impl Green {
    /// One panel from the origin to `core`, for the modes ℓ < `degrees`.
    pub fn new(core: f64, degrees: usize) -> Self {
        let (rule, quadrature) = (GaussRule::new(NODES), GaussRule::new(QUADRATURE_NODES));
        let mut green =
            Self { radii: Vec::new(), panels: Vec::new(), panel_weights: Vec::new(), degrees, rule, quadrature };
        green.push_shape(0.0);
        green.push_panel(0.0, core);
        green
    }

    /// Adds panels of width `log_width` in ln r until they cover `radius`.
    pub fn extend_to(&mut self, radius: f64, log_width: f64) {
        let ratio = libm::exp(-log_width);
        self.push_shape(ratio);
        while self.end() < radius {
            self.push_panel(self.end(), self.end() / ratio);
        }
    }

    /// The radius beyond which there is no source.
    pub fn end(&self) -> f64 {
        self.panels[self.panels.len() - 1].end
    }

    fn push_shape(&mut self, ratio: f64) {
        self.panel_weights.push(PanelWeights {
            ratio,
            at_start: self.weights(ratio, ratio),
            at_nodes: self.rule.on(ratio, 1.0).map(|(r, _)| self.weights(ratio, r)).collect(),
            at_end: self.weights(ratio, 1.0),
        });
    }

    fn push_panel(&mut self, start: f64, end: f64) {
        self.radii.extend(self.rule.on(start, end).map(|(r, _)| r));
        self.panels.push(Panel { end, shape: self.panel_weights.len() - 1 });
    }

    /// The weights of every degree at `r` on the panel [start, 1].
    fn weights(&self, start: f64, r: f64) -> Vec<Weights> {
        let interpolation = |x: f64| self.rule.interpolation::<NODES>(2.0 * (x - start) / (1.0 - start) - 1.0);
        let mut weights = vec![Weights::default(); self.degrees];
        if r > start {
            for (x, dx) in self.quadrature.on(start, r) {
                let (basis, mut kernel) = (interpolation(x), x * dx);
                for (degree, weights) in weights.iter_mut().enumerate() {
                    kernel *= x / r;
                    add_scaled(&mut weights.inner, kernel / (2 * degree + 1) as f64, &basis);
                }
            }
        }
        for (x, dx) in self.quadrature.on(r, 1.0) {
            let (basis, mut kernel) = (interpolation(x), x * dx);
            for (degree, weights) in weights.iter_mut().enumerate() {
                add_scaled(&mut weights.outer, kernel / (2 * degree + 1) as f64, &basis);
                kernel *= r / x;
            }
        }
        let inward = if start > 0.0 { start / r } else { 0.0 };
        for (degree, weights) in weights.iter_mut().enumerate() {
            (weights.from_start, weights.from_end) = (power(inward, degree + 1), power(r, degree));
        }
        weights
    }

    /// Integrates a source, given at [`Self::radii`], outward and inward across the panels.
    pub fn integrate(&self, degree: usize, source: Vec<f64>) -> Mode {
        let mut edges = vec![Integrals::default(); self.panels.len() + 1];
        let pieces = || self.panels.iter().zip(source.chunks_exact(NODES)).enumerate();
        for (index, (panel, source)) in pieces() {
            edges[index + 1].inner =
                self.panel_weights[panel.shape].at_end[degree].inner(source, panel.end, edges[index]);
        }
        for (index, (panel, source)) in pieces().rev() {
            edges[index].outer =
                self.panel_weights[panel.shape].at_start[degree].outer(source, panel.end, edges[index + 1]);
        }
        Mode { degree, source, edges }
    }

    /// The integrals of a mode at [`Self::radii`].
    pub fn at_nodes(&self, mode: &Mode) -> Vec<Integrals> {
        let mut integrals = Vec::with_capacity(self.radii.len());
        for ((panel, source), edges) in
            self.panels.iter().zip(mode.source.chunks_exact(NODES)).zip(mode.edges.windows(2))
        {
            let nodes = &self.panel_weights[panel.shape].at_nodes;
            integrals.extend(nodes.iter().map(|weights| weights[mode.degree].apply(source, panel.end, edges)));
        }
        integrals
    }

    /// A function that gives the integrals of any mode at `r` ≥ 0.
    pub fn at_radius(&self, r: f64) -> impl Fn(&Mode) -> Integrals {
        let index = self.panels.partition_point(|panel| panel.end < r);
        let inside = self.panels.get(index).map(|panel| {
            let ratio = self.panel_weights[panel.shape].ratio;
            (panel.end, self.weights(ratio, r / panel.end))
        });
        move |mode| match &inside {
            Some((end, weights)) => {
                weights[mode.degree].apply(&mode.source[index * NODES..][..NODES], *end, &mode.edges[index..])
            }
            None => Integrals { inner: mode.edges[index].inner * power(self.end() / r, mode.degree + 1), outer: 0.0 },
        }
    }

    /// The limit of r^(ℓ+1) u at infinity.
    pub fn multipole_moment(&self, mode: &Mode) -> f64 {
        mode.edges[self.panels.len()].inner * power(self.end(), mode.degree + 1)
    }
}

/// Unlike `f64::powi`, this rounds alike on every platform.
fn power(base: f64, exponent: usize) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * base)
}
