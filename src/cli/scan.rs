//! The `scan` command.

use std::collections::btree_map::{BTreeMap, Entry};
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum, ValueHint};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Outcome;
use super::args::ConfigArgs;
use super::campaign::{CampaignArgs, OUT_HELP, outcome, status};
use crate::campaign::{self, Completion, Family, Side, Spacing};
use crate::config::{Config, List, Parameter, Setting};
use crate::error::{Error, Result};
use crate::input::{Account, parse_number};
use crate::io::campaign::{FamilyRecord, Record, ScanRecord, SearchRecord};
use crate::parallel::Comm;
use crate::storage::SCHEME;

#[derive(Clone, Copy, ValueEnum)]
enum Sides {
    Subcritical,
    Supercritical,
    Both,
}

#[derive(Args)]
#[command(group(ArgGroup::new("values").required(true).args(["etas", "around"])))]
pub struct ScanArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// File with one value to a line, or a table whose header names the keys that its columns set
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    etas: Option<PathBuf>,
    /// The key of initial_data that the file's values are for [default: the one that its header names, else eta]
    #[arg(long, value_name = "KEY", conflicts_with = "around")]
    vary: Option<Parameter>,
    /// Space the values logarithmically about the threshold that a search has found, with its configuration
    #[arg(long, value_name = "SEARCH_DIR", value_hint = ValueHint::DirPath)]
    around: Option<PathBuf>,
    /// Largest relative distance from the threshold
    #[arg(long, value_name = "REL", value_parser = parse_number, default_value = "1e-2", conflicts_with = "etas")]
    far: f64,
    /// Smallest relative distance; no value lies nearer than the bracket is wide
    #[arg(long, value_name = "REL", value_parser = parse_number, default_value = "1e-10", conflicts_with = "etas")]
    near: f64,
    /// Values to each decade of distance
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "1", conflicts_with = "etas")]
    per_decade: f64,
    /// The side of the threshold to cover
    #[arg(long, value_enum, default_value = "both", conflicts_with = "etas")]
    side: Sides,
    /// Run only this value of the list, counted from 0: one task of a job array
    #[arg(long, value_name = "I", conflicts_with = "groups")]
    index: Option<usize>,
    /// Print the values, one to a line, and run nothing
    #[arg(long)]
    list: bool,
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help = OUT_HELP, required_unless_present = "list")]
    out: Option<PathBuf>,
    #[command(flatten)]
    campaign: CampaignArgs,
}

/// What the root has made of the user's files.
#[derive(Serialize, Deserialize)]
struct Plan {
    list: ScanRecord,
    /// The fitted configuration for the settings of each value that this job runs.
    configs: Vec<(Vec<Setting>, Config)>,
}

pub fn scan(args: &ScanArgs, comm: &Comm) -> Result<Outcome> {
    let &CampaignArgs { groups, ref walltime, format } = &args.campaign;
    let deadline = walltime.deadline(comm);
    let Plan { list, configs } = comm.on_root(|| match (&args.etas, &args.around) {
        (Some(file), _) => values_listed(file, args),
        (None, search) => values_around(search.as_deref().expect("clap demands --etas or --around"), args),
    })?;
    let Some(out) = args.out.as_ref().filter(|_| !args.list) else {
        let line = |(index, value): (usize, &f64)| {
            let settings = list.settings_of(index).iter().map(|setting| format!(" {}", setting.assignment()));
            format!("{value:?}{}\n", String::from_iter(settings))
        };
        let mut json = json!({ "vary": list.vary, "values": list.values });
        if !list.settings.is_empty() {
            json["settings"] = json!(list.settings);
        }
        comm.on_root(|| format.print(String::from_iter(list.values.iter().enumerate().map(line)), || Ok(json)))?;
        return Ok(Outcome::Done);
    };
    let family = |(settings, config)| Family { settings, ..Family::new(out.clone(), list.vary, config, deadline) };
    let families: Vec<_> = configs.into_iter().map(family).collect();
    let ended = campaign::scan_list(&families, &list, args.index, groups, comm);
    let has_result = match &ended {
        Ok(_) => format.json || args.index.is_none(),
        Err(error) => format.json && matches!(error, Error::Numerical(_)),
    };
    if has_result {
        comm.on_root(|| status(out, format))?;
    }
    if args.index.is_none() && matches!(ended, Ok(Completion::Finished)) {
        log::info!("`critcollapse analyze` fits these runs, and writes a report");
    }
    ended.map(outcome)
}

/// Rows with the same settings are one family, and share a grid.
fn values_listed(path: &Path, args: &ScanArgs) -> Result<Plan> {
    let (file, List { vary, rows, account }) = (args.config.file()?, List::read(path, args.vary)?);
    account.log();
    let (mut families, mut account) = (BTreeMap::<&[Setting], (Config, Vec<f64>)>::new(), Account::default());
    let mut list = ScanRecord { vary, source: Some(path.display().to_string()), ..ScanRecord::default() };
    for row in &rows {
        let (config, values) = match families.entry(&row.settings) {
            Entry::Occupied(family) => family.into_mut(),
            Entry::Vacant(family) => {
                let blame = |error: Error| match &row.settings[..] {
                    [] => error,
                    _ => {
                        let cause = error.to_string();
                        Error::BadInput(format!(
                            "{}:{}: {}",
                            path.display(),
                            row.line,
                            cause.trim_start_matches("--set: ")
                        ))
                    }
                };
                let (config, told) = args.config.overriding(file.as_ref(), &row.settings).map_err(blame)?;
                account.absorb(told);
                family.insert((config, Vec::new()))
            }
        };
        let value = row.value.unwrap_or_else(|| vary.of(config));
        values.push(value);
        list.values.push(value);
    }
    account.log();
    if rows.iter().any(|row| !row.settings.is_empty()) {
        list.settings = rows.iter().map(|row| row.settings.clone()).collect();
    }
    if args.index.is_some() && !args.list {
        let index = campaign::chosen_indices(list.values.len(), args.index)?.start;
        families.retain(|settings, _| *settings == list.settings_of(index));
    }
    let fit = |(settings, (config, values)): (&[Setting], (Config, Vec<f64>))| {
        let folder = args.out.as_ref().map(|out| Family::record_folder(out, settings));
        Ok((settings.to_vec(), Family::fit(&config, vary, &values, folder.as_deref())?))
    };
    Ok(Plan { configs: families.into_iter().map(fit).collect::<Result<_>>()?, list })
}

/// The family of the search in `folder`, and the values about its threshold.
fn values_around(folder: &Path, args: &ScanArgs) -> Result<Plan> {
    let refuse = |cause: &str| Error::BadInput(format!("--around {}: {cause}", folder.display()));
    let search = SearchRecord::load(folder)?.filter(|search| search.eta_c.is_some());
    let (search, mut family) =
        search.zip(FamilyRecord::load(folder)?).ok_or_else(|| refuse("holds no search with a bracket"))?;
    if args.config.config.is_some() || !args.config.set.is_empty() {
        let given = Family::fit(&args.config.read()?, family.vary, search.eta_c.as_slice(), Some(folder))?;
        if let Some(key) = family.vary.family_difference(&family.config, &given) {
            return Err(refuse(&format!(
                "the search had another {key}, and so another threshold; give no configuration"
            )));
        }
        family.config = given;
    }
    if search.scheme != SCHEME && !args.list {
        log::warn!(
            "{}: the threshold is that of numerical scheme {}. New runs have their own, so those nearest to it say \
             little; a search with a smaller --tol brackets it anew",
            folder.display(),
            search.scheme
        );
    }
    let spacing = Spacing { far: args.far, near: args.near, per_decade: args.per_decade };
    spacing.validate()?;
    let sides: &[Side] = match args.side {
        Sides::Subcritical => &[Side::Subcritical],
        Sides::Supercritical => &[Side::Supercritical],
        Sides::Both => &[Side::Subcritical, Side::Supercritical],
    };
    let values: Vec<_> = sides.iter().flat_map(|&side| spacing.values(&search, side, &[])).collect();
    if values.is_empty() {
        return Err(refuse("the bracket is wider than --far; narrow it first"));
    }
    let list = ScanRecord { vary: family.vary, values, refinement: search.refinement, ..ScanRecord::default() };
    Ok(Plan { list, configs: vec![(Vec::new(), family.config)] })
}
