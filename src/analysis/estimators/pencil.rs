//! The rates of a sum of exponentials, by the matrix pencil method.

use nalgebra::{Complex, DMatrix};

use super::curve::between;
use super::least_squares::Point;
use crate::math::estimate::Estimate;

/// More samples add time, and no knowledge.
const MOST_SAMPLES: usize = 160;
/// The exponentials allowed for. An oscillation takes two, and overtones, gauge modes and harmonics all need room.
const ORDERS: [usize; 3] = [11, 12, 13];
/// The shares of the signal that are cut from its start and from its end.
const CUTS: [[f64; 2]; 4] = [[0.05, 0.0], [0.15, 0.0], [0.25, 0.0], [0.05, 0.1]];

/// κ and ω of the mode nearest to a guess, whatever else the evenly sampled `signal` holds. The errors span all of the
/// orders and windows.
pub fn mode_among_others(signal: &[Point], [damping, frequency]: [f64; 2]) -> Option<[Estimate; 2]> {
    let (start, end, guess) = (signal.first()?.0, signal.last()?.0, Complex::new(-damping, frequency));
    let window = |[early, late]: [f64; 2]| between(signal, start + early * (end - start), end - late * (end - start));
    let fits = CUTS.into_iter().map(|cut| rates(window(cut), damping)).collect::<Option<Vec<_>>>()?.concat();
    let nearest_to = |guess: Complex<f64>| {
        let distance = |rate: &&Complex<f64>| (*rate - guess).norm_sqr();
        let nearest = fits.iter().filter_map(|rates| rates.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
        let (dampings, frequencies) = nearest.map(|rate| (-rate.re, rate.im)).unzip();
        [dampings, frequencies].map(|mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            Estimate::new(values[values.len() / 2], 0.0).widened_by(values)
        })
    };
    // Spare exponentials fit the noise, and one may lie nearer to the guess than the mode does.
    let [damping, frequency] = nearest_to(guess);
    Some(nearest_to(Complex::new(-damping.value, frequency.value)))
}

/// For each of the [`ORDERS`]. The `damping` is divided out meanwhile, so that every period counts alike.
fn rates(window: &[Point], damping: f64) -> Option<Vec<Vec<Complex<f64>>>> {
    let (start, stride) = (window.first()?.0, window.len().div_ceil(MOST_SAMPLES));
    let samples: Vec<_> = window.iter().step_by(stride).map(|(time, u)| u * (damping * (time - start)).exp()).collect();
    let (spacing, length) = (window.get(stride)?.0 - start, samples.len() / 2);
    if length <= 2 * ORDERS[ORDERS.len() - 1] || !samples.iter().all(|sample| sample.is_finite()) {
        return None;
    }
    // A shift by one sample maps the span of the exponentials onto itself.
    let lagged = DMatrix::from_fn(length, samples.len() - length + 1, |i, j| samples[i + j]);
    // nalgebra's singular value decomposition now and then loses its digits on such matrices.
    let eigen = (&lagged * lagged.transpose()).symmetric_eigen();
    let mut strongest: Vec<_> = (0..length).collect();
    strongest.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let of_order = |&order: &usize| {
        let span = eigen.eigenvectors.select_columns(&strongest[..order]);
        let [before, after] = [0, 1].map(|first| span.rows(first, length - 1));
        let shift = before.tr_mul(&before).cholesky()?.solve(&before.tr_mul(&after));
        let factors = shift.try_schur(f64::EPSILON, 10_000)?.complex_eigenvalues();
        Some(factors.iter().map(|factor| factor.ln() / spacing - damping).collect())
    };
    ORDERS.iter().map(of_order).collect()
}

#[cfg(test)]
mod tests {
    use super::super::curve::evenly;
    use super::*;

    #[test]
    fn a_growing_mode_is_told_from_an_overtone_that_hardly_decays() {
        let mut random = fastrand::Rng::with_seed(2);
        let mode = |time: f64, damping: f64, frequency: f64| (-damping * time).exp() * (frequency * time + 1.0).cos();
        let signal = |time| mode(time, -0.1, 2.0) + 0.3 * mode(time, 0.05, 2.7) + 0.2 * mode(time, 0.2, 1.1) + 0.1;
        let signal: Vec<_> = evenly(0.0, 16.0, 700).map(|time| (time, signal(time) + 1e-3 * random.f64())).collect();
        let [damping, frequency] = mode_among_others(&signal, [-0.08, 1.95]).unwrap();
        for (found, truth) in [(damping, -0.1), (frequency, 2.0)] {
            assert!((found.value - truth).abs() <= found.error && found.error < 0.01, "{found}");
        }
        assert!(mode_among_others(&signal[..20], [-0.08, 1.95]).is_none());
    }
}
