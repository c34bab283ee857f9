//! Fits, figures and the report, from what runs have written. Starts no MPI.

mod completion;
mod continuum;
mod curve;
mod echoes;
mod estimate;
mod family;
mod figure;
mod input;
mod laws;
mod least_squares;
mod limits;
mod modes;
mod oscillation;
mod pencil;
mod profiles;
mod report;
mod scaling;
mod similarity;
mod trends;
mod wiggle;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::error::{AtPath, Result};
use crate::io::{FORMAT_VERSION, Snapshot, write_json};
use crate::simulation::describe_fate;
use completion::{Completion, MoreRuns};
pub use continuum::extrapolate;
use estimate::Quantities;
use family::Measured;
use input::{Family, Input, Run};
use limits::FIT_ONLY;
use trends::{Ladder, against_k, neutral_k};

/// The keys at the top of `analysis.json`.
const HEADLINES: [&str; 11] = [
    "eta_c",
    "gamma_sub",
    "gamma_super",
    "tau_star",
    "omega_plateau",
    "damping",
    "frequency",
    "echo_period",
    "compaction_c",
    "mass_law_gamma",
    "mass_law_prefactor",
];

/// Writes `analysis.json`, `report.html` and `figures/` into `out`, and returns the main results as text.
pub fn analyze(folders: &[PathBuf], out: &Path) -> Result<String> {
    let mut input = Input::load(folders)?;
    let all = family::measure(std::mem::take(&mut input.families), std::mem::take(&mut input.other_grids));
    let completion = Completion::of(&all, folders, out);
    let more_runs: Vec<_> = all.iter().map(|measured| MoreRuns::of(measured, folders, out)).collect();
    let advice =
        more_runs.iter().flatten().map(MoreRuns::sentence).chain(completion.as_ref().map(Completion::sentence));
    let advice: Vec<_> = advice.collect();
    let ladders = Ladder::find_all(&all);
    let mut headlines = Quantities::default();
    let mut sources = serde_json::Map::new();
    for key in HEADLINES {
        let source = all.iter().find(|measured| measured.quantities.get(key).is_some()).or(all.first());
        let result = source.and_then(|measured| measured.quantities.result(key)).cloned();
        headlines.put(
            key,
            result.unwrap_or(Err(
                if all.is_empty() { "no run has been made yet" } else { "no family has it" }.to_owned()
            )),
        );
        headlines.limits.extend(source.and_then(|measured| Some((key.to_owned(), measured.quantities.limit(key)?))));
        sources.insert(key.to_owned(), json!(source.map(|measured| &measured.family.name)));
    }
    let damping = against_k(&all, "damping");
    if !damping.is_empty() {
        headlines.put("neutral_k", neutral_k(&damping));
    }

    let mut stored = json!({ "format_version": FORMAT_VERSION });
    for (key, value) in headlines.to_json_with_limits() {
        stored[key] = value;
    }
    stored["complete_with"] = json!(completion.as_ref().and_then(Completion::command));
    stored["sources"] = Value::Object(sources);
    stored["families"] = all.iter().map(|measured| measured.to_json(&all)).collect();
    for (index, more) in more_runs.iter().enumerate() {
        stored["families"][index]["improve_with"] = json!(more.as_ref().map(|more| &more.command));
    }
    stored["ladders"] = ladders.iter().map(|ladder| ladder.to_json(&all)).collect();
    stored["families_without_runs"] = json!(input.missing);
    if let [measured] = &all[..] {
        stored["snapshots"] = snapshot_clocks(measured);
    }
    let page = report::compose(&input, &all, &ladders, &advice);
    stored["figures"] = json!(page.figure_names());
    std::fs::create_dir_all(out).at_path(out)?;
    write_json(&out.join("analysis.json"), &stored)?;
    let page = page.save(out)?;
    let advice: String = advice.iter().map(|sentence| format!("{sentence}\n")).collect();
    Ok(format!("{}{advice}report: {}", digest(&all), page.display()))
}

/// τ* − τ at each snapshot of a single run that has a self-similar stage.
fn snapshot_clocks(measured: &Measured) -> Value {
    let ([run], Ok(stage)) = (&measured.family.runs[..], &measured.stage) else { return Value::Null };
    let clock = |at: &Snapshot| json!({ "step": at.step, "time_to_focus": profiles::time_to_focus(at, stage) });
    family::snapshots_of(run).iter().map(clock).collect()
}

fn fate_of(run: &Run) -> String {
    // A run without a summary that can be read has the default one.
    match (run.summary.format_version, &run.problem) {
        (0, Some(problem)) => problem.clone(),
        _ => describe_fate(&run.summary),
    }
}

fn digest(all: &[Measured]) -> String {
    let mut text = String::new();
    for measured in all {
        let Family { name, vary, runs, .. } = &measured.family;
        text += &match &runs[..] {
            [run] => format!("{name} ({vary} = {:?}): {}\n", run.value, fate_of(run)),
            _ => format!("{name} (runs: {})\n", runs.len()),
        };
        for key in HEADLINES {
            let line = match (measured.quantities.result(key), measured.quantities.limit(key)) {
                (Some(Ok(found)), Some(limit)) => {
                    format!("{} in the continuum ({}); {found} on this grid", limit.limit.value, limit.covers)
                }
                (Some(Ok(found)), None) => format!("{found} on this grid ({FIT_ONLY})"),
                (Some(Err(reason)), _)
                    if !reason.starts_with("the critical solution") && all.len() == 1 && runs.len() > 1 =>
                {
                    format!("none: {reason}")
                }
                _ => continue,
            };
            text += &format!("  {key:<14} {line}\n");
        }
        text.extend(measured.family.run_error_bars().iter().map(|line| format!("  {line}\n")));
    }
    text
}
