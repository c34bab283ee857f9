//! The record of a checkpoint, from an earlier format to the present one.
//!
//! The present record has no defaults and allows no unknown field. So a field that is renamed without a step here makes
//! every stored checkpoint fail to open, where it would else resume with a wrong value.

use serde_json::{Value, json};

use super::versions::first_scheme;

pub fn upgrade_checkpoint(format: u32, state: Value) -> Value {
    let state = if format < 3 { to_format_3(&state) } else { state };
    let state = if format < 4 { to_format_4(state) } else { state };
    if format < 5 { to_format_5(state) } else { state }
}

/// A contrast of zero is unknown, and so are the waves that have left.
fn to_format_5(mut state: Value) -> Value {
    state["progress"]["n_theta"] = Value::Null;
    state["progress"]["gauge"]["softening"] = 0.0.into();
    for level in state["progress"]["levels"].as_array_mut().into_iter().flatten() {
        (level["gauge"]["softening"], level["lag"]["softening"]) = (0.0.into(), 0.0.into());
        level["lag"]["moments"].as_array_mut().into_iter().for_each(|moments| moments.push(0.0.into()));
    }
    state["progress"]["tracker"]["vigil"] = Value::Null;
    state["progress"]["audit"]["budgets_end"] = Value::Null;
    state["progress"]["audit"]["enclosed_mass"] = 0.0.into();
    state["progress"]["radiation"] = json!({
        "span": null, "last": { "radius": 0.0, "multipoles": [0.0, 0.0, 0.0, 0.0, 0.0], "power": 0.0 },
        "energy": 0.0, "peak_power": 0.0, "loud_until": 0.0,
    });
    let recent = state["progress"]["tracker"]["recent"].as_array_mut().into_iter().flatten();
    recent.filter_map(Value::as_array_mut).for_each(|sample| sample.push(0.0.into()));
    state
}

/// What is new serves the fourth order alone, which no earlier run has.
fn to_format_4(mut state: Value) -> Value {
    state["progress"]["excess_k_center"] = 0.0.into();
    for level in state["progress"]["levels"].as_array_mut().into_iter().flatten() {
        level["lag"]["moments"] = json!([0.0, 0.0, 0.0, 0.0, 0.0]);
    }
    state
}

/// The fields of the `template`, with the values of `old` where it has them.
fn filled(template: Value, old: &Value) -> Value {
    let Value::Object(fields) = template else { return template };
    fields.into_iter().map(|(name, default)| (name.clone(), old.get(&name).cloned().unwrap_or(default))).collect()
}

fn each(list: &Value, upgrade: impl Fn(&Value) -> Value) -> Value {
    list.as_array().into_iter().flatten().map(upgrade).collect()
}

/// Format 2 only added fields to format 1.
fn to_format_3(state: &Value) -> Value {
    let old = &state["progress"];
    let mut new = filled(
        json!({
            "scheme": first_scheme(), "steps": 0, "t": 0.0, "tau": 0.0, "dt": 0.0, "n_r": 0, "rho_max_now": 0.0,
            "mass_adm": null, "psi_center_initial": 0.0, "angular_momentum_initial": 0.0, "peak_density_initial": 0.0,
            "tau_since_row": 0.0, "scale": 0.0, "first_scale": null, "collapse": 0.0, "lapse_center": 0.0,
            "uninspected_time": 0.0, "retuning": { "nudges": [], "peak": null, "trials": [], "setbacks": 0 },
        }),
        old,
    );
    if old["entry"].is_object() {
        new["mass_adm"] = Value::Null;
    }
    new["gauge"] = filled(json!({ "slicing": 1.0, "inverse_core": 0.0 }), old);
    new["gauge"]["speed"] = old["shift_speed"].clone();
    new["gauge"]["shift_speed"] = if old["shift_is_off"] == true { 0.0.into() } else { old["shift_speed"].clone() };
    new["gauge"]["drag"] = old.get("shift_drag").cloned().unwrap_or(0.0.into());
    // Format 1 has none listed, which stands for one that holds the whole grid.
    new["levels"] = each(&old["levels"], level);
    new["findings"] = filled(
        json!({
            "fate": "undecided", "settled": false, "resolved": true, "fewest_cells": 0.0, "rho_max": 0.0,
            "tau_at_rho_max": 0.0, "kretschmann_max": 0.0, "mass_bh": null, "angular_momentum_bh": null,
            "mass_bh_error": null, "mass_first_horizon": null, "t_first_horizon": null, "horizon": null,
        }),
        &old["findings"],
    );
    new["tracker"] = tracker(&old["tracker"]);
    new["audit"] = audit(&old["audit"]);
    let written = json!({
        "last_row_step": null, "last_snapshot_step": null, "snapshots": [], "snapshot_fields": [],
        "reference_density": null, "wall_seconds": 0.0,
    });
    json!({ "progress": new, "written": filled(written, &state["written"]) })
}

fn level(old: &Value) -> Value {
    let mut new = old.clone();
    for part in ["gauge", "lag"] {
        new[part]["inverse_core"] = old[part].get("inverse_core").cloned().unwrap_or(0.0.into());
    }
    new
}

fn tracker(old: &Value) -> Value {
    let mut new = filled(
        json!({
            "recent": [], "age": null, "quiet_until": 0.0, "peak_compactness": 0.0, "peak_curvature": 0.0,
            "awaited": null, "central": [], "jolt": 0.0, "has_rough_data": false,
        }),
        old,
    );
    new["dilution"] = old["contrast"].clone();
    new["growth"] = filled(json!({ "masses": [], "accretion": [] }), old);
    new
}

fn audit(old: &Value) -> Value {
    let mut new = filled(
        json!({
            "notes": [], "budgets": null, "peak_compactness": 0.0, "peak_terms": 0.0, "peak_irreducible_mass": 0.0,
            "hole_share": null, "blurred": 0.0, "last_t": null, "split": null,
        }),
        old,
    );
    // A law is now stored by the code of its warning.
    new["departures"] = each(&old["departures"], |departure| {
        let law = match departure["law"].as_str().unwrap_or_default() {
            budget @ ("mass" | "local_mass" | "angular_momentum") => format!("{budget}_budget"),
            "cap" => "lorentz_cap".into(),
            same => same.into(),
        };
        json!({ "law": law, "size": departure["size"], "t": departure["t"] })
    });
    new
}
