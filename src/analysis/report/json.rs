//! `analysis.json`.

use serde_json::{Map, Value, json};

use super::advice::Advice;
use super::words::HEADLINES;
use crate::analysis::collapse::Analysis;
use crate::analysis::collapse::convergence::Convergence;
use crate::analysis::collapse::ladder::Ladder;
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::profiles::time_to_focus;
use crate::analysis::collapse::results::{Continuum, Results};
use crate::analysis::collapse::runs::{FamilyRuns, last_component};
use crate::analysis::collapse::trends::Trend;
use crate::io::Snapshot;
use crate::quantity::Quantity;
use crate::storage::FORMAT_VERSION;

pub fn record(analysis: &Analysis, advice: &Advice, figures: &[&str]) -> Value {
    let all = &analysis.families[..];
    let (mut headlines, mut sources) = (Results::default(), Map::new());
    for quantity in HEADLINES {
        let source = all.iter().find(|measured| measured.results.on_grid(quantity).is_some()).or(all.first());
        match source.and_then(|measured| measured.results.find(quantity)) {
            Some(finding) => headlines.0.push(finding.clone()),
            None if all.is_empty() => headlines.put(quantity, Err("no run has been made yet".into())),
            None => headlines.put(quantity, Err("no family has it".into())),
        }
        sources.insert(quantity.key(), json!(source.map(|measured| &measured.family.name)));
    }
    if let Some(point) = Trend::of(all).and_then(|trend| trend.neutral_point()) {
        headlines.put(Quantity::NeutralPoint, point);
    }

    let mut stored = json!({ "format_version": FORMAT_VERSION });
    add_results(&mut stored, &headlines);
    stored["complete_with"] = json!(advice.grid_error.as_ref().and_then(|remedy| remedy.command.as_ref()));
    stored["sources"] = Value::Object(sources);
    stored["families"] = all.iter().map(|measured| family(measured, all)).collect();
    for (index, remedy) in advice.more_runs.iter().enumerate() {
        stored["families"][index]["improve_with"] = json!(remedy.as_ref().map(|remedy| &remedy.command));
    }
    stored["ladders"] = analysis.ladders.iter().map(|found| ladder(found, all)).collect();
    stored["families_without_runs"] = json!(analysis.missing);
    if let [measured] = all {
        stored["type"] = type_number(measured);
        stored["snapshots"] = snapshot_clocks(measured);
    }
    stored["figures"] = json!(figures);
    stored
}

/// Each key with `{value, error, continuum}` or null, `reasons` for the nulls, and `error_covers` for the others.
fn add_results(object: &mut Value, results: &Results) {
    let (mut reasons, mut coverage) = (json!({}), json!({}));
    for finding in &results.0 {
        let key = finding.quantity.key();
        object[&key] = json!(finding.on_grid.as_ref().ok());
        finding.continuum.iter().for_each(|found| object[&key]["continuum"] = json!(found.limit.value));
        finding.on_grid.as_ref().err().into_iter().for_each(|reason| reasons[&key] = json!(reason.to_string()));
        if let Some((_, covers)) = finding.best().filter(|_| finding.quantity.has_limit()) {
            coverage[&key] = json!(covers.to_string());
        }
    }
    object["reasons"] = reasons;
    object["error_covers"] = coverage;
}

fn family(measured: &Measured, all: &[Measured]) -> Value {
    let FamilyRuns { name, label, vary, config, expected, scheme, runs, warnings, .. } = &measured.family;
    let mut data = json!(config)["initial_data"].take();
    data[vary.key()] = Value::Null;
    // A table in r and θ would outweigh all the results.
    data.as_object_mut().map(|keys| keys.shift_remove("slice_rows"));
    let left_out = runs.iter().filter_map(|run| {
        let reason = measured.laws.exclusion(run)?;
        Some(json!({ "folder": last_component(&run.folder), "eta": run.value, "reason": reason }))
    });
    let mut windows = json!({});
    for (observable, law) in &measured.laws.fits {
        law.iter().for_each(|law| windows[observable.key()] = json!(law.window));
    }
    measured.stage.iter().for_each(|stage| windows["self_similar"] = json!([stage.start, stage.end]));

    let mut object = json!({ "name": name });
    add_results(&mut object, &measured.results);
    let context = [
        ("label", json!(label)),
        ("vary", json!(vary)),
        ("type", type_number(measured)),
        ("initial_data", data),
        ("matter", json!(config.physics.family.model)),
        ("k", json!(expected.constant.as_ref().map(|constant| constant.value))),
        ("scheme", json!(scheme)),
        ("grid", json!(config.grid)),
        ("spherical_family", json!(measured.spherical.map(|index| &all[index].family.name))),
        ("run_count", json!(runs.len())),
        ("wall_seconds", json!(runs.iter().map(|run| run.summary.wall_seconds).sum::<f64>())),
        ("windows", windows),
        ("observed_orders", json!(measured.convergence.as_ref().map(observed_orders))),
        ("left_out", left_out.collect()),
        ("warnings", json!([warnings.clone(), measured.family.run_warnings()].concat())),
    ];
    context.into_iter().for_each(|(key, value)| object[key] = value);
    object
}

fn type_number(measured: &Measured) -> Value {
    let is_shown = measured.family.expected.binding.is_some() || measured.laws.fits.iter().any(|(_, law)| law.is_ok());
    json!(measured.laws.kind.as_ref().ok().filter(|_| is_shown).map(|&kind| kind as u8))
}

fn observed_orders(convergence: &Convergence) -> Value {
    convergence.overlays().map(|overlay| (overlay.column.0, overlay.observed_order)).collect()
}

fn ladder(ladder: &Ladder, all: &[Measured]) -> Value {
    let mut object = json!({ "reasons": {}, "error_covers": {} });
    for (quantity, limit) in &ladder.limits {
        let key = quantity.key();
        object[&key] = match limit {
            Ok(Continuum { limit, covers }) => {
                object["error_covers"][&key] = json!(covers.to_string());
                let (value, error) = (limit.value.value, limit.value.error);
                json!({ "value": value, "error": error, "observed_order": limit.observed_order, "method": limit.method })
            }
            Err(reason) => {
                object["reasons"][&key] = json!(reason.to_string());
                Value::Null
            }
        };
    }
    object["families"] = ladder.rungs.iter().map(|&rung| all[rung].family.name.as_str()).collect();
    object
}

/// τ* − τ at each snapshot of a single run that has a self-similar stage.
fn snapshot_clocks(measured: &Measured) -> Value {
    let ([run], Ok(stage)) = (&measured.family.runs[..], &measured.stage) else { return Value::Null };
    let clock = |at: &Snapshot| json!({ "step": at.step, "time_to_focus": time_to_focus(at, stage) });
    run.snapshots().iter().map(clock).collect()
}
