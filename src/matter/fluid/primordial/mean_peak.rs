//! The mean profile of a high peak of a Gaussian field, g(r) = ∫ 𝒫 sinc(kr) d ln k / ∫ 𝒫 d ln k (Bardeen, Bond, Kaiser &
//! Szalay 1986), made smooth at its centre and finite in extent.
//!
//! Only gradients have weight. So the window fades out g′ and not g, which would pile the rest of g into a shell.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::rc::Rc;

use libm::{erfc, exp, log};

use super::keys::Keys;
use crate::initial_data::{Mode, Shape, Spectrum};
use crate::math::spline::Spline;

/// The width in ln k over which the power is faded out, and the window's as a share of its radius.
const CUTOFF_WIDTH: f64 = 0.5;
const WINDOW_WIDTH: f64 = 1.0 / 6.0;
/// Each of them ends this many widths out, where erfc is 3e-9.
const WIDTHS: f64 = 4.2;
/// The window lies beyond the third shell of a profile that rings. It lies further out for one whose −r g′ has kept this share
/// of its peak all the way there, as so broad a peak collapses slowly and draws on more.
const WINDOWS: [f64; 2] = [6.0, 20.0];
const BROAD: f64 = 0.3;
/// The compaction's peak is sought out to this k r of the spectrum's peak, in this many steps.
const FURTHEST_PEAK: f64 = 20.0;
const PEAK_STEPS: u32 = 400;
/// Rows lie at most this far apart in the phase of the peak's waves, and of the shortest that matter. Those leave out the
/// third share of the curvature at the centre.
const ROW_PHASES: [f64; 2] = [0.04, 0.25];
const IGNORED_CURVATURE: f64 = 1e-4;
/// A cutoff that takes less of the variance than this is not worth a word.
const LEAST_SMOOTHING: f64 = 1e-6;

pub struct MeanPeak {
    /// g less its value far out, g′ and g″.
    curves: [Spline; 3],
    /// g far out.
    pub far: f64,
    /// Where g stops falling for the first time.
    pub central_radius: f64,
    /// Over the radius at which −r g′ peaks, and by itself.
    pub window: f64,
    pub window_radius: f64,
    /// The k at which half the power is left, and the share of the variance that is lost, if the cutoff matters.
    pub smoothing: Option<[f64; 2]>,
}

type Recipe = (Spectrum, Option<f64>, f64);

thread_local! {
    /// All runs of a search have the same, and a broad one takes as long to make as a run does.
    static LAST: RefCell<Option<(Recipe, Rc<MeanPeak>)>> = const { RefCell::new(None) };
}

impl MeanPeak {
    pub fn of(data: &Keys) -> Option<Rc<Self>> {
        let recipe = (data.spectrum()?, data.window, data.cutoff);
        Some(LAST.with_borrow_mut(|last| {
            last.take_if(|(known, _)| *known != recipe);
            Rc::clone(&last.get_or_insert_with(|| (recipe.clone(), Rc::new(Self::new(&recipe)))).1)
        }))
    }

    fn new((spectrum, window, cutoff): &Recipe) -> Self {
        let (peak, variance) = (spectrum.peak(), spectrum.variance());
        let shortest = cutoff * peak * exp(WIDTHS * CUTOFF_WIDTH);
        // The whole variance stays the norm, so that the cutoff changes a peak's centre and nothing else.
        let modes_out_to = |radius: f64| -> Vec<Mode> {
            let kept = |k: f64| 0.5 * erfc(log(k / (cutoff * peak)) / CUTOFF_WIDTH) / variance;
            let modes = spectrum.modes(radius, shortest).into_iter().filter(|mode| mode.k < shortest);
            modes.map(|mode| Mode { variance: mode.variance * kept(mode.k), ..mode }).collect()
        };
        let r_m = steepest_radius(&modes_out_to(FURTHEST_PEAK / peak), FURTHEST_PEAK / peak);
        let window = window.unwrap_or_else(|| usual_window(&modes_out_to(WINDOWS[0] * r_m), r_m));
        let window_radius = window * r_m;
        let end = window_radius * (1.0 + WIDTHS * WINDOW_WIDTH);
        let modes = modes_out_to(end);
        let count = (end * (peak / ROW_PHASES[0]).max(shortest_wave(&modes) / ROW_PHASES[1])).ceil() as usize;
        let radii: Vec<_> = (0..=count).map(|row| end * row as f64 / count as f64).collect();
        let rows: Vec<_> = radii.iter().map(|&r| windowed(derivatives(&modes, r), r, window_radius)).collect();

        let (step, mut values) = (radii[1], vec![0.0; radii.len()]);
        for row in (0..count).rev() {
            let ([slope, bend, _], [next_slope, next_bend, _]) = (rows[row], rows[row + 1]);
            values[row] = values[row + 1] - 0.5 * step * (slope + next_slope + step * (bend - next_bend) / 6.0);
        }
        let height: f64 = modes.iter().map(|mode| mode.variance).sum();
        let order = |n: usize| rows.iter().map(|row| row[n]).collect::<Vec<_>>();
        let curve = |values, slopes| Spline::with_slopes(radii.clone(), values, slopes);
        Self {
            far: height - values[0],
            curves: [curve(values, order(0)), curve(order(0), order(1)), curve(order(1), order(2))],
            central_radius: radii[rows.iter().position(|row| row[0] > 0.0).unwrap_or(count)],
            window,
            window_radius,
            smoothing: (1.0 - height > LEAST_SMOOTHING).then_some([cutoff * peak, 1.0 - height]),
        }
    }
}

/// Where −r g′ is greatest.
fn steepest_radius(modes: &[Mode], furthest: f64) -> f64 {
    let radii = (1..=PEAK_STEPS).map(|step| furthest * f64::from(step) / f64::from(PEAK_STEPS));
    let falls = radii.map(|r| (r, -r * derivatives(modes, r)[0])).take_while(|&(_, fall)| fall > 0.0);
    falls.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(furthest, |(r, _)| r)
}

fn usual_window(modes: &[Mode], r_m: f64) -> f64 {
    let fall = |r: f64| -r * derivatives(modes, r)[0];
    let is_broad = (2..=2 * WINDOWS[0] as u32).all(|half| fall(0.5 * f64::from(half) * r_m) > BROAD * fall(r_m));
    WINDOWS[usize::from(is_broad)]
}

fn shortest_wave(modes: &[Mode]) -> f64 {
    let curvature = |mode: &Mode| mode.variance * mode.k * mode.k;
    let mut spare = IGNORED_CURVATURE * modes.iter().map(curvature).sum::<f64>();
    let matters = |mode: &&Mode| {
        spare -= curvature(mode);
        spare < 0.0
    };
    modes.iter().rev().find(matters).map_or(0.0, |mode| mode.k)
}

/// The first three of g.
fn derivatives(modes: &[Mode], r: f64) -> [f64; 3] {
    modes.iter().fold([0.0; 3], |sum, &Mode { k, variance }| {
        let [first, second, third] = sinc_derivatives(k * r).map(|value| value * variance * k);
        [sum[0] + first, sum[1] + second * k, sum[2] + third * k * k]
    })
}

fn sinc_derivatives(x: f64) -> [f64; 3] {
    let y = x * x;
    if x < 0.05 {
        let first = -x * (1.0 / 3.0 - y * (1.0 / 30.0 - y / 840.0));
        return [first, -1.0 / 3.0 + y * (0.1 - y / 168.0), x * (0.2 - y * (1.0 / 42.0 - y / 1080.0))];
    }
    let (sin, cos) = libm::sincos(x);
    let first = (cos - sin / x) / x;
    let second = -(sin + 2.0 * first) / x;
    [first, second, -(cos + 3.0 * second) / x]
}

/// g′ times the window, and two derivatives of that.
fn windowed([first, second, third]: [f64; 3], r: f64, radius: f64) -> [f64; 3] {
    let width = WINDOW_WIDTH * radius;
    let x = (r - radius) / width;
    let (window, slope) = (0.5 * erfc(x), -exp(-x * x) / (PI.sqrt() * width));
    let bend = -2.0 * x * slope / width;
    [window * first, window * second + slope * first, window * third + 2.0 * slope * second + bend * first]
}

impl Shape for MeanPeak {
    fn at(&self, s: f64) -> [f64; 3] {
        self.curves.each_ref().map(|curve| Shape::at(curve, s)[0])
    }

    fn landmarks(&self) -> Vec<f64> {
        self.curves[0].landmarks()
    }

    fn log_width(&self) -> f64 {
        self.curves[0].log_width()
    }

    fn key(&self) -> &'static str {
        "initial_data.spectrum"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wave_gives_a_sinc_and_a_bell_in_k_gives_a_gaussian() {
        let bell = (1..400).map(|n| 0.03 * f64::from(n)).map(|k| [k, k.powi(3) * exp(-0.25 * k * k)]).collect();
        type Zeta = fn(f64) -> f64;
        let cases: [(Keys, Zeta); 2] = [
            (Keys { spectrum_width: Some(0.0), r_0: 0.5, ..Keys::default() }, |r| (2.0 * r).sin() / (2.0 * r)),
            (Keys { spectrum_rows: bell, ..Keys::default() }, |r| exp(-r * r)),
        ];
        for (keys, exact) in cases {
            let peak = MeanPeak::of(&keys).unwrap();
            for r in (1..250).map(|n| 0.01 * f64::from(n)) {
                let [value, slope, bend] = peak.at(r);
                let [below, above] = [r - 1e-3, r + 1e-3].map(exact);
                assert!((value + peak.far - exact(r)).abs() < 5e-6, "{value} at {r}");
                assert!((slope - (above - below) / 2e-3).abs() < 1e-5, "{slope} at {r}");
                assert!((bend - (above + below - 2.0 * exact(r)) / 1e-6).abs() < 2e-5, "{bend} at {r}");
            }
            assert!(peak.at(1.69 * peak.window_radius).iter().all(|value| value.abs() < 1e-7));
        }
    }
}
