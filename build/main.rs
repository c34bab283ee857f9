//! Turns the equations into straight-line SIMD kernels. All of `build/` runs at build time alone.
//!
//! The drivers in `kernels` run the equations on symbols instead of numbers, once for each kind of matter and each
//! symmetry. Terms that the symmetry makes zero drop out, repeated subexpressions merge, and what remains is written to
//! `kernels.rs`.

#[path = "../common/mod.rs"]
#[expect(dead_code, reason = "some of it serves the library alone")]
mod common;
mod emit;
#[path = "../src/gauge/build/mod.rs"]
mod gauge;
mod kernels;
mod listing;
mod lowering;
mod matter;
mod point;
mod spacetime;
mod symbol;

use std::path::PathBuf;
use std::{env, fs, io};

/// Names the one instruction set to compile the kernels for, which is several times quicker.
const ONLY_LEVEL: &str = "CRITCOLLAPSE_SIMD";
const LEVELS: [&str; 4] = ["avx512", "avx2", "neon", "scalar"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build\ncargo::rerun-if-env-changed={ONLY_LEVEL}");
    println!("cargo::rustc-check-cfg=cfg(simd, values(any()))");
    let only = env::var(ONLY_LEVEL).ok();
    assert!(only.as_deref().is_none_or(|level| LEVELS.contains(&level)), "{ONLY_LEVEL} must be one of {LEVELS:?}");
    for level in LEVELS.into_iter().filter(|&level| only.as_deref().is_none_or(|only| only == level)) {
        println!("cargo::rustc-cfg=simd=\"{level}\"");
    }
    let path = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("kernels.rs");
    fs::write(path, emit::source(matter::MODELS))
}
