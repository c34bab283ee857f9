//! Figures as SVG, each with its numbers as CSV and a description as JSON, from which Python draws it again.
//!
//! Labels may hold `_{…}` and `^{…}` for subscripts and superscripts.

mod axis;
mod canvas;
mod chart;
mod data;
mod frame;
mod map;
mod series;

pub use axis::Axis;
pub use canvas::{Figure, replace_markup};
pub use chart::Chart;
pub use map::{Colors, Map, meridional_maps};
pub use series::Series;
