//! Whether a table in r and θ can be the data of a smooth slice.

use std::f64::consts::FRAC_PI_2;

use super::keys::{Contents, FILE, ROWS, Row};
use super::lattice::{Lattice, lagrange, ring_size};
use crate::input::fault::Checked;
use crate::input::intake::row_fault;
use crate::math::polynomial::weighted_sum;
use crate::warning::Warning;

/// What is less than this share of a column's peak may be the rounding of its digits.
const TOLERANCE: f64 = 1e-3;
/// The last radius counts as zero, and may have at most this share of the peak.
const GREATEST_LAST_VALUE: f64 = 0.01;
/// A density may be negative by this share of its peak.
const ROUND_OFF: f64 = 1e-6;
/// The nodes of the polynomial that is taken to an edge, and of those that show its error.
const EDGE_NODES: [usize; 3] = [5, 4, 3];
/// A flaw counts from this many times that error.
const SIGNIFICANCE: f64 = 3.0;

/// One of the two columns.
struct Quantity<'a> {
    rows: &'a [Row],
    lattice: &'a Lattice,
    column: usize,
    name: &'static str,
    is_velocity: bool,
    peak: f64,
}

/// A table without rows stands for none.
pub fn check(rows: &[Row], contents: &Contents) -> Checked {
    if rows.is_empty() {
        return Ok(());
    }
    Lattice::check(rows)?;
    let lattice = Lattice::new(rows);
    let [matter, motion] = [0, 1].map(|column| Quantity {
        rows,
        lattice: &lattice,
        column,
        name: contents.names[column],
        is_velocity: contents.is_flow && column == 1,
        peak: rows.iter().map(|row| row[2 + column].abs()).fold(0.0, f64::max),
    });
    if matter.peak == 0.0 && (contents.is_flow || motion.peak == 0.0) {
        return row_fault(ROWS, rows.len() - 1, format!("{} is zero in every row", matter.name));
    }
    if contents.is_flow {
        matter.forbid(|_, value| value < -ROUND_OFF * matter.peak, "it may not be negative")?;
        motion.forbid(|_, value| value.abs() >= 1.0, "it must be slower than light, whose speed is 1")?;
    }
    [matter, motion].iter().try_for_each(Quantity::check)
}

impl Quantity<'_> {
    fn check(&self) -> Checked {
        let end = self.rows[self.rows.len() - 1][0];
        let is_cut = |row: &Row, value: f64| row[0] == end && value.abs() > GREATEST_LAST_VALUE * self.peak;
        self.forbid(
            |row, value| !self.is_velocity && is_cut(row, value),
            "the table ends here; add radii that take it to zero",
        )?;
        self.check_mirror()?;
        self.check_origin()?;
        self.check_edge(0.0, "is not regular on the axis")?;
        self.check_edge(FRAC_PI_2, "has a kink at the equator, about which it is mirrored")
    }

    fn forbid(&self, is_wrong: impl Fn(&Row, f64) -> bool, rule: &str) -> Checked {
        let value = |row: &Row| row[2 + self.column];
        let Some(index) = self.rows.iter().position(|row| is_wrong(row, value(row))) else { return Ok(()) };
        let row = &self.rows[index];
        row_fault(ROWS, index, format!("r = {}, theta = {}: {} = {}; {rule}", row[0], row[1], self.name, value(row)))
    }

    fn lines(&self) -> &[Vec<f64>] {
        &self.lattice.columns[self.column]
    }

    fn check_mirror(&self) -> Checked {
        let differs = |row: &Row, value: f64| {
            let ring = self.lattice.radii.partition_point(|&r| r < row[0]);
            let (first, [weights, _]) = self.lattice.weights(libm::cos(row[1]), Lattice::NEAREST);
            (weighted_sum(&weights, self.lines()[first..].iter().map(|line| line[ring])) - value).abs()
                > TOLERANCE * self.peak
        };
        let rule = "its mirror image across the equator has another value, and the data must be symmetric about it";
        self.forbid(|row, value| row[1] > FRAC_PI_2 && differs(row, value), rule)
    }

    /// The origin is one point, where a scalar has one value and a radial velocity none.
    fn check_origin(&self) -> Checked {
        let centers = to_edge(&self.lattice.radii, 0.0, 0, self.lines().len(), |angle, ring| self.lines()[angle][ring]);
        let expected = if self.is_velocity { 0.0 } else { centers[0][0] };
        let Some(angle) = self.worst(&centers, expected) else { return Ok(()) };
        let (name, found, theta) = (self.name, centers[angle][0], self.lattice.angles[angle]);
        let rule = if self.is_velocity {
            "it must vanish".to_owned()
        } else {
            format!("along the axis it tends to {expected:.4e}")
        };
        let cause =
            format!("{name} is not regular at r = 0: along theta = {theta} it tends to {found:.4e}, but {rule}");
        row_fault(ROWS, angle, cause)
    }

    /// A smooth function has no slope in θ at the axis, nor at a mirror.
    fn check_edge(&self, edge: f64, flaw: &str) -> Checked {
        let (angles, radii) = (&self.lattice.angles, &self.lattice.radii);
        if angles.len() < EDGE_NODES[0] {
            return Ok(());
        }
        let inward = |step: usize| if edge == 0.0 { step } else { angles.len() - 1 - step };
        let nodes = Vec::from_iter((0..EDGE_NODES[0]).map(|step| angles[inward(step)]));
        let slopes = to_edge(&nodes, edge, 1, radii.len(), |ring, step| self.lines()[inward(step)][ring]);
        let Some(ring) = self.worst(&slopes, 0.0) else { return Ok(()) };
        let (name, r, slope) = (self.name, radii[ring], slopes[ring][0]);
        let cause =
            format!("{name} {flaw}: at r = {r}, theta = {edge:.4} its slope in theta is {slope:.3e}, and must vanish");
        row_fault(ROWS, ring * ring_size(self.rows) + inward(0), cause)
    }

    /// Which of some values is furthest from the `expected` one, if that is far by the measure of all their errors.
    fn worst(&self, found: &[[f64; 2]], expected: f64) -> Option<usize> {
        let error = found.iter().map(|[_, error]| *error).fold(0.0, f64::max);
        let miss = |index: usize| (found[index][0] - expected).abs();
        let worst = (0..found.len()).max_by(|&a, &b| miss(a).total_cmp(&miss(b)))?;
        (miss(worst) > (SIGNIFICANCE * error).max(TOLERANCE * self.peak)).then_some(worst)
    }
}

/// For each of so many `lines`, the value or the slope at `edge` of the polynomial through its first `nodes`, and an error.
fn to_edge(nodes: &[f64], edge: f64, order: usize, lines: usize, value: impl Fn(usize, usize) -> f64) -> Vec<[f64; 2]> {
    let weights = EDGE_NODES.map(|count| Vec::from_iter(lagrange(&nodes[..count], edge).map(|both| both[order])));
    let of_line = |line: usize| {
        let [best, next, least] =
            weights.each_ref().map(|weights| weighted_sum(weights, (0..).map(|node| value(line, node))));
        [best, (best - next).abs().max((best - least).abs())]
    };
    (0..lines).map(of_line).collect()
}

/// The warning for a table whose points lie too far apart to say what is between them.
pub fn coarseness(lattice: &Lattice, contents: &Contents) -> Option<Warning> {
    let (angles, radii) = (&lattice.angles, &lattice.radii);
    let mut worst = (TOLERANCE, None);
    for (lines, name) in lattice.columns.iter().zip(contents.names) {
        let peak = lines.iter().flatten().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        let mut note = |doubt: f64, r: f64, theta: f64, what: &'static str| {
            if doubt.abs() / peak > worst.0 {
                worst = (doubt.abs() / peak, Some((name, r, theta, what)));
            }
        };
        for theta in angles.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])) {
            let count = Lattice::NEAREST.min(angles.len());
            let fits = [count, count - 1].map(|count| lattice.weights(libm::cos(theta), count));
            for (ring, &r) in radii.iter().enumerate() {
                let [all, fewer] = fits
                    .each_ref()
                    .map(|(first, [weights, _])| weighted_sum(weights, lines[*first..].iter().map(|line| line[ring])));
                note(all - fewer, r, theta, "angles");
            }
        }
        for (first, nodes) in radii.windows(6).enumerate() {
            let r = 0.5 * (nodes[2] + nodes[3]);
            let [quintic, cubic] =
                [nodes, &nodes[1..5]].map(|nodes| Vec::from_iter(lagrange(nodes, r).map(|both| both[0])));
            for (line, &theta) in lines.iter().zip(angles) {
                let from = |first: usize| line[first..].iter().copied();
                note(weighted_sum(&quintic, from(first)) - weighted_sum(&cubic, from(first + 1)), r, theta, "radii");
            }
        }
    }
    let (percent, (name, r, theta, what)) = (100.0 * worst.0, worst.1?);
    let message = format!(
        "{FILE} leaves {name} open by {percent:.1}% of its peak near r = {r:.4}, theta = {theta:.4}; add {what} there to say \
         what you mean"
    );
    Some(Warning::new("sparse_table", message))
}
