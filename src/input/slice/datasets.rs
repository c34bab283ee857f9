//! A table in r and θ as HDF5: one dataset for each column, or two axes and arrays over them.

use std::io::Read;
use std::path::Path;

use hdf5::{Dataset, File};

use super::keys::{AREAL, Columns, Contents, Found, MOST_ROWS};
use crate::input::table::Column;

const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

pub(super) fn is_hdf5(path: &Path) -> bool {
    let mut start = [0; 8];
    // A pipe can be read only once.
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == SIGNATURE
}

pub(super) fn read(path: &Path, contents: &Contents) -> hdf5::Result<Columns> {
    let file = File::open(path)?;
    let (mut chosen, mut unused) = ([const { None::<(Column, Dataset)> }; 4], Vec::new());
    let mut names = file.member_names()?;
    // Beside the isotropic radius, the areal one is only a note.
    let is_areal = |name: &str| name == "R" || Column::new(name).is_any(AREAL);
    names.sort_by_key(|name| is_areal(name));
    for name in &names {
        let column = Column::new(name);
        match contents.place_of(&column).map(|place| (place, &chosen[place])) {
            Some((place, None)) => chosen[place] = Some((column, file.dataset(name)?)),
            Some((place, Some((other, _)))) if !is_areal(name) => {
                return Err(format!("`{}` and `{name}` may both be {}", other.label, contents.name(place)).into());
            }
            _ => unused.push((column, format!("`{name}`"))),
        }
    }
    let shape_of = |place: usize| chosen[place].as_ref().map(|(_, dataset)| dataset.shape());
    let needed = |place: usize| {
        let cause = || format!("no dataset is named as {}; the file has {}", contents.name(place), names.join(", "));
        shape_of(place).ok_or_else(cause)
    };
    let (radii, shape) = (needed(0)?, needed(2)?);
    let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
    if count > MOST_ROWS {
        return Err(format!("it has {count} points, and the limit is {MOST_ROWS}").into());
    }

    let mut found = [const { None }; 4];
    for (place, (column, dataset)) in chosen.iter().enumerate().filter_map(|(place, own)| Some((place, own.as_ref()?)))
    {
        let (name, own) = (&column.label, dataset.shape());
        let along = if own == shape { None } else { Some(axis(place, name, &own, &shape, &radii)?) };
        let undo = column.scale.undo().ok_or_else(|| format!("`{name}` does not say whether it is log10 or ln"))?;
        let stored = dataset.read_raw::<f64>().map_err(|cause| format!("`{name}` holds no real numbers: {cause}"))?;
        let index = |point: usize| along.map_or(point, |axis| [point / shape[1], point % shape[1]][axis]);
        let numbers = (0..count).map(|point| undo(stored[index(point)])).collect();
        found[place] = Some(Found { column: column.clone(), description: format!("the dataset `{name}`"), numbers });
    }
    Ok(Columns { found, lines: vec![0; count], unused, doubt: None })
}

/// The dimension of the matter's `shape` along which a coordinate of its `own` shape runs.
fn axis(place: usize, name: &str, own: &[usize], shape: &[usize], radii: &[usize]) -> Result<usize, String> {
    match (own, shape) {
        (&[length, 1], &[rows, _]) if place < 2 && length == rows => Ok(0),
        (&[1, length], &[_, columns]) if place < 2 && length == columns => Ok(1),
        ([_], [rows, columns]) if place < 2 && rows == columns => Err(format!(
            "the arrays are {rows} by {columns}, so nothing says which way `{name}` runs; store r and theta in that shape too"
        )),
        (&[length], &[rows, columns])
            if place < 2 && [rows, columns].contains(&length) && (place == 0 || own != radii) =>
        {
            Ok(usize::from(length == columns))
        }
        _ => Err(format!("`{name}` has the shape {own:?}, which does not fit the matter's, {shape:?}")),
    }
}
