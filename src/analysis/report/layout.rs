//! What the page shows, and in which order: the answer first, and the rest folded.

use maud::{Markup, html};

use super::advice::Advice;
use super::figure::Figure;
use super::gallery::Gallery;
use super::page::{Page, folded, text};
use super::paper_figures::take_answers;
use super::words::{fate_of, symbol};
use super::{convergence_figures, scaling_figures, tables, thresholds};
use crate::analysis::collapse::Analysis;
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::results::Coverage;
use crate::analysis::collapse::trends::Trend;
use crate::math::estimate::{Estimate, short};
use crate::quantity::{Observable, Quantity};

/// So many figures stand beside the answer.
const LEADING_FIGURES: usize = 2;
/// More remedies than this are folded.
const MOST_OPEN_REMEDIES: usize = 2;

pub fn compose(page: &mut Page, analysis: &Analysis, advice: &Advice) -> Markup {
    html! {
        @if !analysis.missing.is_empty() {
            p.warning { "No run has been made yet for: " (text(&analysis.missing.join("; "))) "." }
        }
        @if let Some(table) = &analysis.thresholds { (thresholds::section(page, table)) }
        @match &analysis.families[..] {
            [measured] => (one_family(page, measured, &analysis.families, advice)),
            _ => (several_families(page, analysis, advice)),
        }
    }
}

fn one_family(page: &mut Page, measured: &Measured, all: &[Measured], advice: &Advice) -> Markup {
    let mut figures = Gallery::of_family(measured, all).figures;
    html! {
        p.answer { (answer(measured)) }
        (caveats(measured))
        (tables::headlines(measured))
        (page.figures(take_leading(&mut figures)))
        (remedies(advice))
        (details(page, measured, figures))
    }
}

fn several_families(page: &mut Page, analysis: &Analysis, advice: &Advice) -> Markup {
    let all = &analysis.families[..];
    let mut comparisons: Vec<_> = analysis.comparisons.iter().map(|of| Gallery::of_comparison(of, all)).collect();
    let mut families: Vec<_> = all.iter().map(|measured| Gallery::of_family(measured, all)).collect();
    let answers = take_answers(comparisons.iter_mut().chain(&mut families));
    let leading = comparisons.iter_mut().chain(&mut families).find(|gallery| !gallery.figures.is_empty());
    let leading = leading.filter(|_| answers.is_empty()).map(|gallery| take_leading(&mut gallery.figures));
    let leading = page.figures(leading.unwrap_or_default());
    let sections = html! {
        @if !answers.is_empty() {
            (page.heading("The paper's figures"))
            p { "Under the numbers that they have in Baumgarte & Montero (2015)." }
            @for (heading, figures) in answers { h3 { (text(&heading)) } (page.figures(figures)) }
        }
        @if let Some(trend) = Trend::of(all) { (dependence(page, &trend)) }
        @for ladder in &analysis.ladders {
            (page.heading(&format!("Continuum limit: {}", all[ladder.rungs[0]].family.label)))
            (folded("Each grid, and the limit", html! {
                (tables::ladder(ladder, all))
                (page.figures(convergence_figures::of_ladder(ladder, all)))
            }))
        }
        @for (comparison, Gallery { figures, .. }) in analysis.comparisons.iter().zip(comparisons) {
            @if !figures.is_empty() { (page.heading(&comparison.title)) (more_figures(page, figures)) }
        }
        @for (measured, gallery) in all.iter().zip(families) {
            (page.heading(&measured.family.label))
            p { (answer(measured)) }
            (caveats(measured))
            (details(page, measured, gallery.figures))
        }
    };
    html! {
        @if let Some(first) = all.iter().find(|measured| measured.laws.threshold.is_ok()).or(all.first()) {
            p.answer { "Of " (all.len()) " families, take “" (text(&first.family.label)) "”. " (answer(first)) }
        }
        (tables::overview(all))
        (leading)
        (remedies(advice))
        (folded("More numbers, beside the published ones", tables::comparison(all)))
        (page.contents())
        (sections)
    }
}

fn take_leading(figures: &mut Vec<Figure>) -> Vec<Figure> {
    figures.drain(..LEADING_FIGURES.min(figures.len())).collect()
}

fn answer(measured: &Measured) -> Markup {
    let (results, symbol) = (&measured.results, symbol(measured));
    if let [run] = &measured.family.runs[..] {
        return text(&format!("With {symbol} = {:?}: {}.", run.value, fate_of(run)));
    } else if let Err(reason) = &measured.laws.threshold {
        return text(&format!("These runs give no threshold: {reason}."));
    }
    let formula = |raw: String| html! { span.formula { (text(&raw)) } };
    let stated = |name: &str, (value, covers): (Estimate, Coverage)| {
        html! { (formula(format!("{name} = {value}"))) " (" (covers) ")." }
    };
    let exponents = [Observable::Density, Observable::Mass].map(|of| results.best(Quantity::Exponent(of)));
    html! {
        @if let Some(threshold) = results.best(Quantity::Threshold) {
            "The threshold of black-hole formation lies at " (stated(&format!("{symbol}_{{c}}"), threshold))
        }
        @if let Some(gamma) = exponents.into_iter().flatten().min_by(|a, b| a.0.error.total_cmp(&b.0.error)) {
            " Near it, sizes scale as " (formula(format!("|{symbol} − {symbol}_{{c}}|^{{γ}}"))) " with " (stated("γ", gamma))
        } @else {
            " Too few runs lie near it to give the exponent γ."
        }
        @if let Some(period) = results.best(Quantity::EchoPeriod) {
            " The collapse echoes with the period " (stated("Δ", period))
        }
    }
}

/// What must be read together with the answer.
fn caveats(measured: &Measured) -> Markup {
    let family = &measured.family;
    html! {
        @if let [run] = &family.runs[..] && let Some(problem) = &run.problem {
            p.warning { "This run enters no fit: " (text(problem)) "." }
        }
        @for line in family.run_error_bars() { p { (text(&line)) } }
        @for warning in family.warnings.iter().chain(&family.run_warnings()) { p.warning { (text(warning)) } }
    }
}

fn remedies(advice: &Advice) -> Markup {
    let all = html! { @for remedy in advice.remedies() {
        // Nothing in a command counts as a subscript, so that it can be copied.
        div.advice { (remedy.text) @if let Some(command) = &remedy.command { pre { (command) } } }
    } };
    match advice.remedies().count() {
        ..=MOST_OPEN_REMEDIES => all,
        count => folded(&format!("{count} ways to sharpen these numbers"), all),
    }
}

fn more_figures(page: &mut Page, figures: Vec<Figure>) -> Markup {
    folded(&format!("More figures ({})", figures.len()), page.figures(figures))
}

fn details(page: &mut Page, measured: &Measured, figures: Vec<Figure>) -> Markup {
    let runs = &measured.family.runs;
    let left_out = runs.iter().filter(|run| measured.laws.exclusion(run).is_some()).count();
    let title = match runs.len() {
        1 => "The run".to_owned(),
        count if left_out == 0 => format!("{count} runs"),
        count => format!("{count} runs, of which the fits use {}", count - left_out),
    };
    html! {
        (more_figures(page, figures))
        (folded("All numbers", tables::quantities(measured)))
        (folded(&title, html! {
            p { (text(&setup(measured))) }
            @if left_out > 0 {
                p { "It is normal for runs to be left out: a power law holds only near the threshold, and a search starts far from it." }
            }
            (tables::runs(measured))
        }))
    }
}

fn dependence(page: &mut Page, trend: &Trend) -> Markup {
    let (figures, constant) = (Vec::from_iter(scaling_figures::of_trend(trend).into_iter().flatten()), trend.constant);
    html! { @if !figures.is_empty() {
        (page.heading(&format!("Dependence on {}", constant.definition)))
        @match trend.neutral_point() {
            Some(Ok(point)) => p {
                "The damping of the ℓ = 2 mode changes sign at " (constant.symbol) " = " (point)
                ", with the errors of the points below; perturbation theory has about " (constant.neutral) "."
            },
            Some(Err(reason)) => p { "No change of stability: " (reason) "." },
            None => {},
        }
        (page.figures(figures))
    } }
}

fn setup(measured: &Measured) -> String {
    let (config, vary) = (&measured.family.config, measured.family.vary);
    let varied = match &measured.family.runs[..] {
        [run] => format!("One run of {} = {:?}", symbol(measured), run.value),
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
