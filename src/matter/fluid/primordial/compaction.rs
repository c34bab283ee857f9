//! A table of the compaction function C = f K R² against the areal radius R, which stands for one of K.

use crate::input::fault::Checked;
use crate::input::intake::row_fault;
use crate::input::profile::ROWS;

/// The last row may hold at most this share of the peak.
const GREATEST_LAST_VALUE: f64 = 0.01;
/// A row at the origin may hold this share, which is round-off.
const ROUND_OFF: f64 = 1e-6;
/// Near the origin C / R² may fall from one row to the next by at most this power of R. A cusp has 1, and a step 2.
const STEEPEST_START: f64 = 0.75;

/// Rows of R and f K r_0².
pub fn as_curvature(rows: &[[f64; 2]], r_0: f64) -> Vec<[f64; 2]> {
    rows.iter().filter(|row| row[0] > 0.0).map(|&[areal, value]| [areal, value * (r_0 / areal).powi(2)]).collect()
}

/// For rows that have passed as a profile.
pub fn check(rows: &[[f64; 2]]) -> Checked {
    let Some(&[end, last]) = rows.last() else { return Ok(()) };
    let peak = rows.iter().map(|row| row[1].abs()).fold(0.0, f64::max);
    let (first, curvature) = (usize::from(rows[0][0] == 0.0), as_curvature(rows, 1.0));
    let is_singular = match curvature[..] {
        [[inner, at_inner], [outer, at_outer], ..] => {
            (at_inner / at_outer).abs() > libm::pow(outer / inner, STEEPEST_START)
                && rows[first][1].abs() > ROUND_OFF * peak
        }
        _ => return row_fault(ROWS, rows.len() - 1, "a table of C needs two rows with R > 0".to_owned()),
    };
    if is_singular || (first == 1 && rows[0][1].abs() > ROUND_OFF * peak) {
        let cause = "the compaction function of a smooth peak rises from zero as R^2, and these rows do not; add rows \
                     nearer to the origin, or set initial_data.curvature to what the table holds";
        return row_fault(ROWS, 0, cause.to_owned());
    }
    if last.abs() > GREATEST_LAST_VALUE * peak {
        let cause = format!("C ends at R = {end} with a jump from {last} to zero; add rows that take it to zero");
        return row_fault(ROWS, rows.len() - 1, cause);
    }
    Ok(())
}
