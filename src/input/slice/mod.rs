//! A table of the matter and its motion in r and θ, from text or from HDF5.

mod datasets;
mod keys;
mod lattice;
mod regularity;
mod text;

use std::f64::consts::PI;

use self::keys::{AREAL, Columns, DEGREES, Found};
pub use self::keys::{Contents, FILE, IS_AREAL, ROWS, Row};
pub use self::lattice::Lattice;
pub use self::regularity::{check, coarseness};
use super::intake::Intake;
use super::profile::COLUMNS;
use super::table::Request;
use crate::error::{Error, Result};

/// Coordinates that agree to this share of their size are one.
const ROUND_OFF: f64 = 1e-9;
/// Angles that reach beyond this are in degrees.
const MOST_RADIANS: f64 = 2.1 * PI;
/// Motion that the data cannot have.
const OTHER_MOTION: &[&str] = &["vtheta", "vth", "vphi", "vx", "vy", "vz", "velocitytheta", "velocityphi"];

/// The rows come sorted by r and then by θ, in radians.
pub fn read(request: &Request, contents: &Contents) -> Result<Intake<Vec<f64>>> {
    let refuse = |cause: String| Error::BadInput(format!("{}: {cause}", request.path.display()));
    let Columns { found, lines, unused, mut doubt } = match (datasets::is_hdf5(request.path), request.labels) {
        (true, Some(_)) => return Err(refuse(format!("datasets go by their own names, so leave out {COLUMNS}"))),
        (true, None) => datasets::read(request.path, contents).map_err(|cause| refuse(cause.to_string()))?,
        (false, _) => text::read(request, contents)?,
    };
    let [Some(radius), angle, Some(matter), motion] = &found else { unreachable!("both readers insist on these") };
    if let Some((_, other)) = unused.iter().find(|(column, _)| column.is_any(OTHER_MOTION)) {
        return Err(refuse(format!("only a radial velocity can be given, which {other} is not; leave it out")));
    }
    let is_areal = radius.column.is_any(AREAL);
    if is_areal && !contents.is_flow {
        return Err(refuse(format!(
            "{} is given against the isotropic radius, which {} is not",
            contents.names[0], radius.description
        )));
    }
    let in_degrees = angle.as_ref().map(is_in_degrees).transpose().map_err(refuse)? == Some(true);

    let [of_matter, of_motion] = contents.names;
    let mut told =
        vec![format!("the {} radius is {}", if is_areal { "areal" } else { "isotropic" }, radius.description)];
    told.push(angle.as_ref().map_or("there is no theta, so the data are spherical".to_owned(), |angle| {
        format!("theta is {}, in {}", angle.description, if in_degrees { "degrees" } else { "radians" })
    }));
    told.push(format!("{of_matter} over eta is {}", matter.description));
    told.push(motion.as_ref().map_or(format!("there is no {of_motion}, so the data are at rest"), |motion| {
        format!("{of_motion}{} is {}", if contents.is_flow { "" } else { " over eta" }, motion.description)
    }));
    if !unused.is_empty() {
        told.push(format!("not used: {}", Vec::from_iter(unused.iter().map(|(_, name)| name.as_str())).join(", ")));
    }
    if [radius, matter].into_iter().chain(motion).any(|found| found.column.unit.is_some()) {
        told.push("the units are not converted, and G = c = 1".to_owned());
    }
    if let Some((_, other)) = unused.first().filter(|_| motion.is_none()) {
        doubt = Some(format!("nothing is named as {of_motion}, and {other} is not used"));
    }

    let mut columns = found.map(|found| found.map_or(vec![0.0; lines.len()], |found| found.numbers));
    if in_degrees {
        columns[1].iter_mut().for_each(|angle| *angle = angle.to_radians());
    }
    columns[..2].iter_mut().for_each(|coordinates| merge_near(coordinates));
    let row = |(index, line): (usize, usize)| (line, Vec::from_iter(columns.iter().map(|column| column[index])));
    let mut rows = Vec::from_iter(lines.into_iter().enumerate().map(row));
    rows.sort_by(|(_, a), (_, b)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let implied = Vec::from_iter(contents.is_flow.then(|| (IS_AREAL, is_areal.into())));
    let mut intake = Intake { rows, taken: told.join("; "), warnings: Vec::new(), implied };
    doubt.inspect(|cause| intake.doubt(cause, COLUMNS));
    Ok(intake)
}

fn is_in_degrees(angle: &Found) -> std::result::Result<bool, String> {
    match angle.column.unit.as_deref().map(str::to_lowercase).as_deref() {
        Some("deg" | "degree" | "degrees" | "°") => Ok(true),
        Some("rad" | "radian" | "radians") => Ok(false),
        Some(unit) => Err(format!("{} is in `{unit}`; give it in radians or in degrees", angle.description)),
        None => Ok(angle.column.is_any(DEGREES) || angle.numbers.iter().any(|&angle| angle > MOST_RADIANS)),
    }
}

/// Gives coordinates that differ by round-off one value.
fn merge_near(coordinates: &mut [f64]) {
    let mut order = Vec::from_iter(0..coordinates.len());
    order.sort_by(|&a, &b| coordinates[a].total_cmp(&coordinates[b]));
    for pair in order.windows(2) {
        let (lower, upper) = (coordinates[pair[0]], coordinates[pair[1]]);
        if (upper - lower).abs() <= ROUND_OFF * lower.abs() {
            coordinates[pair[1]] = lower;
        }
    }
}
