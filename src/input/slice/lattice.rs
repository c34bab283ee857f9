//! The rows of a table in r and θ, arranged by radius and angle.

use std::f64::consts::{FRAC_PI_2, PI};

use super::keys::{MOST_ROWS, ROWS, Row};
use crate::input::fault::{Checked, LENGTHS};
use crate::input::intake::row_fault;

/// By so much an angle that was written with few digits may miss the equator or the pole.
const ROUNDING: f64 = 1e-3;
const LEAST_RADII: usize = 6;
/// The gap from the outermost angle to the axis, or to the equator, may be this many times the next.
const WIDEST_GAP: f64 = 2.5;

/// The hemisphere from the axis to the equator.
#[derive(Clone)]
pub struct Lattice {
    pub radii: Vec<f64>,
    pub angles: Vec<f64>,
    /// The matter and its motion: for each angle, at each radius.
    pub columns: [Vec<Vec<f64>>; 2],
}

/// The rows at one radius.
pub(super) fn ring_size(rows: &[Row]) -> usize {
    rows.iter().take_while(|row| row[0] == rows[0][0]).count()
}

impl Lattice {
    /// The angles through which a polynomial passes.
    pub const NEAREST: usize = 8;

    /// For rows that have passed [`Self::check`].
    pub fn new(rows: &[Row]) -> Self {
        let size = ring_size(rows);
        let mut angles =
            Vec::from_iter(rows[..size].iter().map(|row| row[1]).take_while(|&angle| angle < FRAC_PI_2 + ROUNDING));
        // The equator may have been rounded either way.
        angles.iter_mut().for_each(|angle| *angle = angle.min(FRAC_PI_2));
        angles.dedup();
        let line = |column: usize, angle: usize| rows[angle..].iter().step_by(size).map(|row| row[column]).collect();
        let columns = [2, 3].map(|column| (0..angles.len()).map(|angle| line(column, angle)).collect());
        Self { radii: line(0, 0), angles, columns }
    }

    pub fn is_spherical(rows: &[Row]) -> bool {
        rows.chunks(ring_size(rows)).all(|ring| ring.iter().all(|row| row[2..] == ring[0][2..]))
    }

    /// Whether each radius has the same angles, and these cover the hemisphere.
    pub(super) fn check(rows: &[Row]) -> Checked {
        let fault = |row: usize, cause: &str| {
            row_fault(ROWS, row, format!("r = {}, theta = {}: {cause}", rows[row][0], rows[row][1]))
        };
        let (size, last) = (ring_size(rows), rows.len() - 1);
        if rows.len() > MOST_ROWS {
            return row_fault(ROWS, last, format!("the table has {} rows, and the limit is {MOST_ROWS}", rows.len()));
        }
        for (index, row) in rows.iter().enumerate() {
            if !row.iter().all(|number| number.is_finite()) {
                return fault(index, "the numbers must be finite");
            } else if row[0] < 0.0 || !(0.0..PI + ROUNDING).contains(&row[1]) {
                return fault(index, "r may not be negative, and theta runs from 0 on the axis to pi/2 or to pi");
            } else if index > 0 && row[..2] == rows[index - 1][..2] {
                return fault(index, "this point is given twice");
            } else if index > 0 && row[..2] < rows[index - 1][..2] {
                return fault(index, "the rows must rise in r, and at each r in theta");
            }
        }
        let mut start = 0;
        for ring in rows.chunk_by(|a, b| a[0] == b[0]) {
            let lacks = |own: &[Row], other: &[Row]| {
                let angle = other.iter().find(|row| own.binary_search_by(|own| own[1].total_cmp(&row[1])).is_err())?[1];
                Some(format!("r = {} has no row at theta = {angle}, as r = {} has", own[0][0], other[0][0]))
            };
            if let Some(cause) = lacks(ring, &rows[..size]).or_else(|| lacks(&rows[..size], ring)) {
                return row_fault(ROWS, start, format!("{cause}; every radius needs the same angles"));
            }
            start += ring.len();
        }
        if rows.len() < LEAST_RADII * size || !LENGTHS.contains(&rows[last][0]) {
            let (least, most) = LENGTHS.into_inner();
            return fault(
                last,
                &format!("the table needs {LEAST_RADII} radii or more, the last from {least:e} to {most:e}"),
            );
        }
        let covers = match Self::new(rows).angles[..] {
            [] => false,
            [_] => size == 1,
            ref angles => {
                let (first, last) = (angles[0], angles[angles.len() - 1]);
                first <= WIDEST_GAP * (angles[1] - first)
                    && FRAC_PI_2 - last <= 1.01 * (last - angles[angles.len() - 2])
            }
        };
        let (from, to) = (rows[0][1], rows[size - 1][1]);
        let cause =
            format!("theta runs from {from} to {to} radians; it must reach from the axis at 0 to the equator at pi/2");
        if covers { Ok(()) } else { row_fault(ROWS, size - 1, cause) }
    }

    /// The first of the `count` angles nearest to a ray. With it, the weights that give the value and ∂_θ on that ray of the
    /// polynomial in cos²θ through them.
    pub fn weights(&self, cos_theta: f64, count: usize) -> (usize, [Vec<f64>; 2]) {
        let (x, count) = (cos_theta * cos_theta, count.min(self.angles.len()));
        let node = |angle: &f64| 0.5 + 0.5 * libm::cos(2.0 * angle);
        let beyond = self.angles.partition_point(|angle| node(angle) > x);
        let first = beyond.saturating_sub(count / 2).min(self.angles.len() - count);
        let nodes = Vec::from_iter(self.angles[first..][..count].iter().map(node));
        let turn = -2.0 * cos_theta * (1.0 - x).sqrt();
        let (values, slopes) = lagrange(&nodes, x).map(|[value, slope]| (value, slope * turn)).unzip();
        (first, [values, slopes])
    }
}

/// The value and the slope at `x` of each node's Lagrange polynomial.
pub(super) fn lagrange(nodes: &[f64], x: f64) -> impl Iterator<Item = [f64; 2]> {
    nodes.iter().enumerate().map(move |(place, own)| {
        let others = nodes[..place].iter().chain(&nodes[place + 1..]);
        others.fold([1.0, 0.0], |[value, slope], node| {
            [value * (x - node), slope * (x - node) + value].map(|part| part / (own - node))
        })
    })
}
