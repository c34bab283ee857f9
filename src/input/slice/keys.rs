//! The keys of a table in r and θ, and what its columns may be called.

use crate::input::table::Column;

pub const FILE: &str = "initial_data.slice";
pub const ROWS: &str = "initial_data.slice_rows";
/// Set by a table whose radius is not the isotropic one.
pub const IS_AREAL: &str = "initial_data.slice_is_areal";
pub const MOST_ROWS: usize = 100_000;

/// r, θ, the matter and its motion.
pub type Row = [f64; 4];

/// What the last two columns are for one kind of matter.
pub struct Contents {
    pub names: [&'static str; 2],
    /// In lower case and without underscores.
    pub spellings: [&'static [&'static str]; 2],
    /// Whether they are a density and a velocity, and not a field and its rate.
    pub is_flow: bool,
}

const RADIUS: &[&str] = &["r", "radius", "isotropic", "isotropicradius", "isotropicr", "risotropic", "riso", "rbar"];
pub(super) const AREAL: &[&str] = &["areal", "arealradius", "arealr", "rareal", "radiusareal"];
const ANGLE: &[&str] = &["theta", "th", "ϑ", "vartheta", "angle", "polarangle", "colatitude", "thetarad"];
pub(super) const DEGREES: &[&str] = &["thetadeg", "thetadegrees"];

impl Contents {
    /// Of the four columns.
    pub(super) fn name(&self, place: usize) -> &'static str {
        ["the radius", "theta", self.names[0], self.names[1]][place]
    }

    /// Which of the four a column is.
    pub(super) fn place_of(&self, column: &Column) -> Option<usize> {
        let names = [(0, RADIUS), (0, AREAL), (1, ANGLE), (1, DEGREES), (2, self.spellings[0]), (3, self.spellings[1])];
        names.into_iter().find(|(_, names)| column.is_any(names)).map(|(place, _)| place)
    }
}

/// One of the four columns, as a file has it.
pub(super) struct Found {
    pub column: Column,
    /// As in "column 2 (`theta`)".
    pub description: String,
    pub numbers: Vec<f64>,
}

/// What a file of either format holds.
pub(super) struct Columns {
    /// The radius and the matter are always there.
    pub found: [Option<Found>; 4],
    /// Of each row; zero where the format has none.
    pub lines: Vec<usize>,
    /// Each with its description.
    pub unused: Vec<(Column, String)>,
    /// Why the columns may be other than they were taken for.
    pub doubt: Option<String>,
}
