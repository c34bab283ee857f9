//! Whole collapses against independent values. The ignored tests take minutes; docs/validation.md has the command.

mod allocation;
mod fluid;
mod local_steps;
mod motion;
mod potential;
mod primordial;
mod scalar;
mod waves;

use super::evolution::Evolution;
use crate::config::Config;
use crate::diagnostics::Findings;
use crate::parallel::Comm;
use crate::storage::{Fate, Row};

fn config(settings: &str) -> Config {
    let overrides: Vec<String> = settings.split_whitespace().map(str::to_owned).collect();
    super::fit_grid(&Config::load(None, &overrides).unwrap(), None).unwrap()
}

/// Runs to the end, calling `observe` at every inspection and once more after the last step.
fn run_observed(settings: &str, mut observe: impl FnMut(&mut Evolution)) -> Findings {
    let comm = Comm::solo();
    let mut evolution = Evolution::start(&config(settings), &comm).unwrap();
    while !evolution.is_over() {
        observe(&mut evolution);
        evolution.advance(|| 0).unwrap();
    }
    evolution.finish().unwrap();
    observe(&mut evolution);
    evolution.progress().findings.clone()
}

fn run(settings: &str) -> Findings {
    run_observed(settings, |_| {})
}

fn fate(settings: &str) -> Fate {
    let comm = Comm::solo();
    let mut evolution = Evolution::start(&config(settings), &comm).unwrap();
    while evolution.progress().findings.fate == Fate::Undecided && !evolution.is_over() {
        evolution.advance(|| 0).unwrap();
    }
    assert!(evolution.progress().is_resolved(), "{:?}", evolution.progress().warnings());
    evolution.progress().findings.fate
}

/// The amplitude at which `data` first collapse is `threshold`, to the relative `tolerance`.
#[track_caller]
fn assert_bracketed(data: impl Fn(f64) -> String, threshold: f64, tolerance: f64) {
    let fates = [-tolerance, tolerance].map(|offset| fate(&data(threshold * (1.0 + offset))));
    assert_eq!(fates, [Fate::Dispersed, Fate::BlackHole], "around {threshold}");
}

fn rows(settings: &str) -> (Findings, Vec<Row>) {
    let mut rows = Vec::new();
    (run_observed(settings, |evolution| rows.push(evolution.row())), rows)
}

fn relative_error(value: f64, reference: f64) -> f64 {
    (value / reference - 1.0).abs()
}
