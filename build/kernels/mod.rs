//! The drivers: each loads what one sweep needs at a point, calls the equations and stores the result.

pub mod pirk;
pub mod readings;
pub mod rk4;
pub mod stage;

use crate::common::layout::Reach;

pub const INTERIOR: Reach = Reach { r: [0, 0], theta: [0, 0] };
