//! Turns the equations into straight-line SIMD kernels.
//!
//! The drivers in `kernels` run the library's own `physics` once per symmetry on symbols instead of numbers. Terms that
//! the symmetry makes zero drop out, repeated subexpressions merge, and what remains is written to `kernels.rs`.

mod emit;
mod kernels;
mod listing;
mod lowering;
mod point;
mod symbol;

#[path = "../src/math"]
mod math {
    pub mod real;
    pub mod tensor;
}
#[path = "../src/grid/variables.rs"]
#[expect(dead_code, reason = "the names serve the output alone")]
mod grid;
#[path = "../src/evolve/layout.rs"]
#[expect(dead_code, reason = "some sizes serve the sweeps alone")]
mod layout;
#[path = "../src/physics/mod.rs"]
#[expect(dead_code, reason = "a horizon's spin is measured outside the kernels")]
mod physics;

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build");
    let path = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("kernels.rs");
    fs::write(path, emit::source(kernels::KERNELS))
}
