//! A table in r and θ as text: one row for each point.

use super::keys::{AREAL, Columns, Contents, Found};
use crate::error::Result;
use crate::input::table::{Naming, Request, Table};

pub(super) fn read(request: &Request, contents: &Contents) -> Result<Columns> {
    let table = Table::read(request, &|column| contents.place_of(column).is_some())?;
    let all = table.select(|_| true);
    let (mut places, mut doubt) = ([None; 4], None);
    if table.naming == Naming::Nameless {
        let order = format!("r, theta, {} and {}", contents.names[0], contents.names[1]);
        if !(3..=4).contains(&all.len()) || table.unread_header.is_some() {
            return Err(table.undecided(&format!("nothing says which columns are {order}")));
        }
        places = std::array::from_fn(|place| all.get(place).copied());
        doubt = Some("the table has no header".to_owned());
    } else {
        for (place, slot) in places.iter_mut().enumerate() {
            let mut named = table.select(|column| contents.place_of(column) == Some(place));
            // Beside the isotropic radius, the areal one is only a note.
            let is_areal = |&at: &usize| table.columns[at].is_any(AREAL) || table.columns[at].name() == "R";
            if !named.iter().all(is_areal) {
                named.retain(|at| !is_areal(at));
            }
            *slot = table.at_most_one(&named, contents.name(place))?;
        }
    }
    if let Some(place) = [0, 2].into_iter().find(|&place| places[place].is_none()) {
        return Err(table.undecided(&format!("no column is named as {}", contents.name(place))));
    }
    let mut found = [const { None }; 4];
    for (slot, at) in found.iter_mut().zip(places).filter_map(|(slot, at)| Some((slot, at?))) {
        let (column, description) = (table.columns[at].clone(), table.describe(at));
        *slot = Some(Found { column, description, numbers: table.numbers(at)? });
    }
    let unused = all.into_iter().filter(|&at| !places.contains(&Some(at)));
    let unused = unused.map(|at| (table.columns[at].clone(), table.describe(at))).collect();
    Ok(Columns { found, lines: table.lines(), unused, doubt })
}
