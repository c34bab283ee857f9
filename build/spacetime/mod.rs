//! Einstein's equations at one point. Nothing here knows an index, a rank, a file or a kind of matter.

pub mod bssn;
pub mod constraints;
pub mod coupling;
pub mod curvature;
pub mod fields;
pub mod hayward;
pub mod weyl;
