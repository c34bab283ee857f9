//! No change of the numerical scheme goes undeclared.
//!
//! `tests/data/digests.json` has hashes of runs that cover every model, family and symmetry, and of a search. They say
//! nothing of whether a result is right. After a change that is meant, raise `storage::SCHEME` if it moves any field, and
//! run this test with `RECORD_DIGESTS=1`.

use std::fs;

use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use crate::support::Sandbox;

const FILE: &str = "tests/data/digests.json";

fn hash(text: &str) -> Value {
    format!("{:016x}", xxh3_64(text.as_bytes())).into()
}

fn digests_of_run(arguments: &str) -> (Value, Value) {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("run {arguments} --set output.snapshot_dt=0 --set output.snapshot_efolds=0 --out run"))
        .exits(0);
    let mut summary = sandbox.json("run/summary.json");
    summary["wall_seconds"].take();
    let (scheme, state) = (summary["scheme"].take(), summary["state_digest"].take());
    let (summary, series) = (hash(&summary.to_string()), hash(&sandbox.read("run/timeseries.csv")));
    (scheme, json!({ "arguments": arguments, "state": state, "summary": summary, "timeseries": series }))
}

fn digests_of_search(arguments: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("search {arguments} --out search")).exits(0);
    sandbox.run("analyze search").exits(0);
    let search = sandbox.json("search/search.json");
    let history = Vec::from_iter(search["runs"].as_array().unwrap().iter().map(|run| [&run["eta"], &run["fate"]]));
    // The fits use the system's own logarithm, whose last bit may differ.
    let family = sandbox.json("search/analysis.json")["families"][0].take();
    let results = family.as_object().unwrap().iter().filter_map(|(name, found)| {
        Some(format!("{name} {:.4e} {:.1e}", found["value"].as_f64()?, found["error"].as_f64()?))
    });
    let results = Vec::from_iter(results);
    assert!(results.len() > 3 && history.len() > 5, "{family}");
    json!({ "arguments": arguments, "history": hash(&json!(history).to_string()), "analysis": results })
}

#[test]
fn every_result_is_that_of_the_declared_scheme() {
    let stored: Value = serde_json::from_str(&fs::read_to_string(FILE).unwrap()).unwrap();
    let mut found = stored.clone();
    for (name, case) in stored["runs"].as_object().unwrap() {
        (found["scheme"], found["runs"][name]) = digests_of_run(case["arguments"].as_str().unwrap());
    }
    found["search"] = digests_of_search(stored["search"]["arguments"].as_str().unwrap());
    if std::env::var_os("RECORD_DIGESTS").is_none() {
        assert!(found == stored, "the results are not those of {FILE}, but\n{found:#}");
        return;
    }
    let is_moved =
        |(name, case): (&String, &Value)| case["state"].is_string() && case["state"] != found["runs"][name]["state"];
    let has_moved = stored["runs"].as_object().unwrap().iter().any(is_moved);
    assert!(!has_moved || found["scheme"] != stored["scheme"], "the fields have changed, so raise storage::SCHEME");
    fs::write(FILE, format!("{found:#}\n")).unwrap();
}
