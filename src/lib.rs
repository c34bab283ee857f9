//! Critical gravitational collapse of perfect fluids in axisymmetry.

mod config;
mod diagnostics;
mod error;
mod initial_data;
mod io;
mod math;
mod parallel;
mod physics;
mod simulation;
