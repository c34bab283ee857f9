//! The profile of a primordial peak, which is one of three measures of its curvature.

use crate::error::Result;
use crate::input::Given;
use crate::input::intake::Intake;
use crate::input::profile::{self, COLUMNS, Ordinate, Radius};
use crate::input::table::{Naming, Request};

pub const CURVATURE: &str = "initial_data.curvature";

pub const ZETA: Ordinate = Ordinate {
    name: "zeta",
    spellings: &["zeta", "curvatureperturbation", "mathcalr", "calr", "ℛ"],
    radius: Radius::Isotropic,
    advice: "set initial_data.family = \"primordial\" and initial_data.curvature = \"zeta\"",
};

pub const K: Ordinate = Ordinate {
    name: "f_w K r_0^2",
    spellings: &["k", "fk", "fwk", "kbar", "curvaturek"],
    radius: Radius::Areal,
    advice: "set initial_data.family = \"primordial\" and initial_data.curvature = \"K\"",
};

pub const COMPACTION: Ordinate = Ordinate {
    name: "the compaction function C",
    spellings: &["c", "compaction", "compactionfunction", "cr"],
    radius: Radius::Areal,
    advice: "set initial_data.family = \"primordial\" and initial_data.curvature = \"C\"",
};

/// No data are made from these, but they must not pass for one of the others.
pub const NEARLY_COMPACTION: Ordinate = Ordinate {
    name: "the linear compaction function, or K r^2",
    spellings: &["cl", "clin", "kr2", "k*r2", "k(r)r2", "k(r)*r2"],
    radius: Radius::Areal,
    advice: "tabulate the whole compaction function C = f_w K r^2 against the areal radius, in a column C of primordial data",
};

/// By the values of `initial_data.curvature`. A table that has several is taken for the first.
const KINDS: [(&str, &Ordinate); 3] = [("zeta", &ZETA), ("K", &K), ("C", &COMPACTION)];

/// Where the user has not set `initial_data.curvature`, the table's header sets it.
pub fn read(request: &Request, keys: &Given) -> Result<Intake> {
    let (known, given) = (keys.quantities, (keys.value)(CURVATURE).and_then(toml::Value::as_str));
    let table = &profile::open(request, known)?;
    let has = |quantity: &Ordinate| !profile::named(table, quantity.spellings).is_empty();
    let chosen = KINDS.into_iter().find(|(name, quantity)| given.map_or_else(|| has(quantity), |given| given == *name));
    let (name, quantity) = chosen.unwrap_or(KINDS[0]);
    let mut reading = profile::read(table, quantity, known)?;
    if name != KINDS[0].0 && given.is_none() {
        reading.implied.push((CURVATURE, name.into()));
        reading.taken += &format!("; so {CURVATURE} = {name:?}");
    }
    let is_other = |word: &str| word == "K" || word == "C" || word.eq_ignore_ascii_case("compaction");
    if chosen.is_none() && table.naming != Naming::Key {
        if table.mentions(is_other) {
            let cause = format!("the file speaks of K or C and names no column so, and {CURVATURE} is not set");
            reading.doubt(&cause, COLUMNS);
        } else if !table.select(|column| column.is_any(&["curvature"])).is_empty() {
            reading.doubt(&format!("a curvature may be zeta or K, and {CURVATURE} is not set"), COLUMNS);
        }
    }
    Ok(reading)
}
