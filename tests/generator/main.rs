//! The kernel generator, on seeded random expressions: recording, lowering and listing each keep the value.
//!
//! [`expression`] draws arithmetic that runs on any number type. [`machine`] carries out what the generator makes of it.

#![expect(dead_code, reason = "the generator is compiled without the kernels that call it")]

#[path = "../../common/mod.rs"]
mod common;
#[path = "../../src/math/lanes.rs"]
mod lanes;
#[path = "../../build/listing.rs"]
mod listing;
#[path = "../../build/lowering.rs"]
mod lowering;
#[path = "../../build/symbol.rs"]
mod symbol;

mod expression;
mod machine;
mod rules;
mod values;

/// All that a listing asks of the grid.
mod point {
    pub const PLANES: usize = 4;

    pub struct Point;

    impl Point {
        pub fn planes(&self, _: crate::common::layout::Bank) -> usize {
            PLANES
        }
    }
}
