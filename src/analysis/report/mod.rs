//! What the report shows, and in which order.

mod critical_figures;
mod page;
mod published;
mod run_figures;
mod scaling_figures;
mod tables;

use super::completion::Completion;
use super::estimate::short;
use super::family::Measured;
use super::input::Input;
use super::laws::Observable;
use super::trends::{Ladder, against_k, neutral_k};
use crate::config::Parameter;
use page::Page;

pub fn compose(input: &Input, all: &[Measured], ladders: &[Ladder], completion: Option<&Completion>) -> Page {
    let mut page = Page::new(&input.title);
    if !input.missing.is_empty() {
        page.warning(&format!("No run has been made yet for: {}.", input.missing.join("; ")));
    }
    if let Some(completion) = completion {
        page.verbatim_warning(&completion.sentence());
    }
    if all.len() > 1 {
        page.section("Results");
        page.paragraph(
            "On one grid, errors cover the fit only: its scatter and the choice of its window. Those of continuum values \
             cover the grid too. Published values enter no fit.",
        );
        page.table(&tables::overview(all));
    }
    fluids(&mut page, all);
    for ladder in ladders {
        page.section(&format!("Continuum limit: {}", all[ladder.rungs[0]].family.label));
        page.table(&tables::ladder(ladder, all));
        page.figures([scaling_figures::convergence(ladder, all)]);
    }
    for comparison in &input.comparisons {
        let named = |name: &String| all.iter().find(|measured| measured.family.name == *name);
        let members: Vec<_> = comparison.families.iter().filter_map(named).collect();
        if !members.is_empty() {
            compare(&mut page, &comparison.title, &members);
        }
    }
    all.iter().for_each(|measured| family(&mut page, measured, all));
    page
}

fn fluids(page: &mut Page, all: &[Measured]) {
    let figures = scaling_figures::against_k(all);
    if figures.iter().all(Option::is_none) {
        return;
    }
    page.section("Dependence on the fluid");
    let damping = against_k(all, "damping");
    match neutral_k(&damping) {
        Ok(k) => page.paragraph(&format!(
            "The damping of the ℓ = 2 mode changes sign at k = {k} (fit only); perturbation theory has about {}.",
            published::NEUTRAL_K
        )),
        Err(reason) if !damping.is_empty() => page.paragraph(&format!("No change of stability: {reason}.")),
        Err(_) => {}
    }
    page.figures(figures);
}

fn compare(page: &mut Page, title: &str, members: &[&Measured]) {
    page.section(title);
    let laws = [Observable::Density, Observable::Mass, Observable::AngularMomentum];
    let scaling = laws.map(|observable| scaling_figures::power_laws(title, members, &[observable]));
    let critical = [
        critical_figures::universality(title, members),
        critical_figures::omega_max(title, members),
        critical_figures::envelopes(title, members),
    ];
    page.figures(scaling.into_iter().chain(critical).chain(run_figures::lapse_at_shared_value(title, members)));
}

fn family(page: &mut Page, measured: &Measured, all: &[Measured]) {
    let family = &measured.family;
    page.section(&family.label);
    page.paragraph(&setup(measured));
    family.warnings.iter().chain(&family.run_warnings()).for_each(|warning| page.warning(warning));
    if let [run] = &family.runs[..] {
        run.problem.iter().for_each(|problem| page.warning(&format!("This run enters no fit: {problem}.")));
        page.table(&tables::runs(measured));
        family.run_error_bars().iter().for_each(|line| page.paragraph(line));
        page.figures(run_figures::history(measured).into_iter().chain(critical_figures::of_family(measured, all)));
        page.folded_table("Fits", &tables::quantities(measured));
        return;
    }
    page.table(&tables::quantities(measured));
    let pair = run_figures::bracketing_pair(measured);
    let figures = pair.into_iter().chain(scaling_figures::of_family(measured));
    page.figures(figures.chain(critical_figures::of_family(measured, all)).chain(run_figures::pair_maps(measured)));
    let left_out = family.runs.iter().filter(|run| measured.laws.exclusion(run).is_some()).count();
    page.folded_table(
        &format!("{} runs, {left_out} of them left out of the fits", family.runs.len()),
        &tables::runs(measured),
    );
}

fn setup(measured: &Measured) -> String {
    let (config, vary) = (&measured.family.config, measured.family.vary);
    let fixed = Parameter::ALL.into_iter().filter(|&parameter| parameter != vary);
    let fixed: Vec<_> = fixed.map(|parameter| format!("{parameter} = {}", parameter.of(config))).collect();
    format!(
        "Varying {vary}, with {}{}; k = {}. Grid: {} × {} cells out to r = {}, c = {:.4}, {}.",
        fixed.join(", "),
        if config.initial_data.table.is_empty() { "" } else { " and a tabulated profile" },
        short(config.fluid.k),
        config.grid.n_r,
        config.n_theta(),
        short(config.grid.r_out),
        config.grid.stretch,
        if config.grid.zoom { "zooming" } else { "fixed" },
    )
}
