//! What the report shows, and in which order.

mod critical_figures;
mod echo_figures;
mod map_figures;
mod page;
mod paper_figures;
mod published;
mod run_figures;
mod scaling_figures;
mod tables;

use super::estimate::short;
use super::family::Measured;
use super::fate_of;
use super::input::Input;
use super::laws::Observable;
use super::trends::{Ladder, against_k, neutral_k};
use crate::io::campaign::Comparison;
use page::Page;
use paper_figures::{Gallery, take_answers};

/// With more families than this, each is folded.
const MOST_OPEN_FAMILIES: usize = 3;

pub fn compose(input: &Input, all: &[Measured], ladders: &[Ladder], advice: &[String]) -> Page {
    let mut page = Page::new(&input.title);
    if !input.missing.is_empty() {
        page.warning(&format!("No run has been made yet for: {}.", input.missing.join("; ")));
    }
    advice.iter().for_each(|sentence| page.verbatim_warning(sentence));
    let mut comparisons: Vec<_> = input.comparisons.iter().map(|comparison| compare(comparison, all)).collect();
    let mut families: Vec<_> = all.iter().map(|measured| gallery_of(measured, all)).collect();
    let answers = take_answers(comparisons.iter_mut().chain(&mut families));
    let has_lead = !answers.is_empty();
    if has_lead {
        page.section("The paper's figures");
        page.paragraph("Under the numbers that they have in Baumgarte & Montero (2015).");
    }
    for (heading, figures) in answers {
        page.subsection(&heading);
        page.figures(figures);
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
        page.figures(scaling_figures::convergence(ladder, all));
    }
    for (comparison, Gallery { figures, .. }) in input.comparisons.iter().zip(comparisons) {
        if !figures.is_empty() {
            page.section(&comparison.title);
            page.folded(has_lead.then_some("Further figures"), |page| page.figures(figures));
        }
    }
    for (measured, gallery) in all.iter().zip(families) {
        family(&mut page, measured, gallery, all.len() > MOST_OPEN_FAMILIES);
    }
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
            "The damping of the ℓ = 2 mode changes sign at k = {k}, with the errors of the points below; perturbation \
             theory has about {}.",
            published::NEUTRAL_K
        )),
        Err(reason) if !damping.is_empty() => page.paragraph(&format!("No change of stability: {reason}.")),
        Err(_) => {}
    }
    page.figures(figures.into_iter().flatten());
}

fn compare<'a>(comparison: &Comparison, all: &'a [Measured]) -> Gallery<'a> {
    let named = |name: &String| all.iter().find(|measured| measured.family.name == *name);
    let (title, members) = (&comparison.title, Vec::from_iter(comparison.families.iter().filter_map(named)));
    if members.is_empty() {
        return Gallery { members, figures: Vec::new() };
    }
    let laws = [Observable::Density, Observable::Mass, Observable::AngularMomentum];
    let mut figures = Vec::from(laws.map(|observable| scaling_figures::power_laws(title, &members, &[observable])));
    figures.extend([
        critical_figures::universality(title, &members),
        critical_figures::omega_max(title, &members),
        critical_figures::envelopes(title, &members),
    ]);
    figures.extend(run_figures::lapse_at_shared_value(title, &members));
    Gallery { members, figures: figures.into_iter().flatten().collect() }
}

fn gallery_of<'a>(measured: &'a Measured, all: &[Measured]) -> Gallery<'a> {
    let critical = if measured.family.echoes() {
        echo_figures::of_family(measured)
    } else {
        critical_figures::of_family(measured, all)
    };
    let figures = match measured.family.runs.len() {
        1 => [run_figures::history(measured), critical].concat(),
        _ => {
            let (pair, scaling) = (run_figures::bracketing_pair(measured), scaling_figures::of_family(measured));
            [pair, scaling, vec![scaling_figures::mass_law(measured)], critical, map_figures::of_pair(measured)]
                .concat()
        }
    };
    Gallery { members: vec![measured], figures: figures.into_iter().flatten().collect() }
}

fn family(page: &mut Page, measured: &Measured, gallery: Gallery, is_folded: bool) {
    let family = &measured.family;
    page.section(&family.label);
    page.paragraph(&setup(measured));
    if let [run] = &family.runs[..] {
        page.paragraph(&format!("Fate: {}.", fate_of(run)));
        run.problem.iter().for_each(|problem| page.warning(&format!("This run enters no fit: {problem}.")));
        family.run_error_bars().iter().for_each(|line| page.paragraph(line));
    }
    family.warnings.iter().chain(&family.run_warnings()).for_each(|warning| page.warning(warning));
    let title = format!("Tables and {} figures", gallery.figures.len());
    page.folded(is_folded.then_some(&title), |page| {
        let (quantities, runs) = (tables::quantities(measured), tables::runs(measured));
        if family.runs.len() == 1 {
            page.table(&runs);
            page.figures(gallery.figures);
            return page.folded(Some("Fits"), |page| page.table(&quantities));
        }
        page.table(&quantities);
        page.figures(gallery.figures);
        let left_out = family.runs.iter().filter(|run| measured.laws.exclusion(run).is_some()).count();
        let title = format!("{} runs, {left_out} of them left out of the fits", family.runs.len());
        page.folded(Some(&title), |page| page.table(&runs));
    });
}

fn setup(measured: &Measured) -> String {
    let (config, vary) = (&measured.family.config, measured.family.vary);
    let varied = match &measured.family.runs[..] {
        [run] => format!("One run of {} = {:?}", measured.symbol(), run.value),
        _ => format!("Varying {vary}"),
    };
    format!(
        "{varied}, with {}. Grid: {} × {} cells out to r = {}, c = {:.4}, {}.",
        config.describe_matter(vary.key()),
        config.grid.n_r,
        config.n_theta(),
        short(config.grid.r_out),
        config.grid.stretch,
        if config.grid.zoom { "zooming" } else { "fixed" },
    )
}
