//! The `check` command.

use std::num::NonZeroUsize;

use clap::Args;
use serde_json::{Value, json};

use super::Outcome;
use super::args::{ConfigArgs, FormatArgs};
use crate::campaign::{Study, is_study};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::input::{Account, TomlFile};
use crate::parallel::{Comm, Decomposition, HAS_MPI};
use crate::simulation::{Plan, check_resources, fit_grid, preflight};

#[derive(Args)]
pub struct CheckArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// Ranks to plan for [default: as launched]
    #[arg(long, value_name = "N")]
    ranks: Option<NonZeroUsize>,
    #[command(flatten)]
    format: FormatArgs,
}

pub fn check(args: &CheckArgs, comm: &Comm) -> Result<Outcome> {
    let ranks = args.ranks.map_or(comm.size(), NonZeroUsize::get);
    comm.on_root(|| {
        let (text, mut json) = match args.config.file()? {
            Some(file) if is_study(&file) && !args.config.set.is_empty() => {
                let cause = format!("--set: {} is a study, whose keys belong in the file", file.path.display());
                return Err(Error::BadInput(cause));
            }
            Some(file) if is_study(&file) => check_study(&file, ranks)?,
            file => check_run(args.config.overriding(file.as_ref(), &[])?, ranks)?,
        };
        json["mpi"] = json!(HAS_MPI);
        args.format.print(text, || Ok(json))
    })?;
    Ok(Outcome::Done)
}

/// The configuration as TOML and the plan as comments, so that the text is itself a configuration.
fn check_run((config, account): (Config, Account), ranks: usize) -> Result<(String, Value)> {
    // At once, as a column that was taken wrongly may be why there are no data.
    account.log();
    let config = fit_grid(&config, None)?;
    let (plan, mut json) = vetted(&config, ranks, "")?;
    json["tables"] = json!(account.lines);
    json["warnings"].as_array_mut().expect("a list").extend(account.warnings.iter().map(|warning| json!(warning)));
    let comments: String = account
        .lines
        .iter()
        .flat_map(|told| told.lines())
        .chain(plan.lines())
        .map(|line| format!("# {line}\n"))
        .collect();
    Ok((format!("{}\n{comments}", config.pinned().to_toml()), json))
}

/// The plan of each family, on the ranks that a study gives to one run by default.
fn check_study(file: &TomlFile, ranks: usize) -> Result<(String, Value)> {
    let study = Study::new(file, None, None)?;
    study.account.log();
    let samples = study.samples()?;
    let (mut text, mut families) = (String::new(), json!({}));
    for (name, config) in &samples {
        let family = format!("family \"{name}\": ");
        let blame = |error: Error| Error::BadInput(format!("{}: {family}{error}", file.path.display()));
        let (plan, json) = vetted(config, ranks.div_ceil(samples.len()), &family).map_err(blame)?;
        text += &format!("{name}\n");
        text.extend(plan.lines().map(|line| format!("  {line}\n")));
        families[*name] = json;
    }
    Ok((
        format!("{text}the study is valid; families: {}", samples.len()),
        json!({ "families": families, "tables": study.account.lines }),
    ))
}

/// The plan of a run that can be made. Its warnings are logged, each behind `subject`.
fn vetted(config: &Config, ranks: usize, subject: &str) -> Result<(String, Value)> {
    let plan = Plan::new(config, ranks)?;
    check_resources(config, &plan, 1)?;
    let warnings = preflight(config)?;
    warnings.iter().for_each(|warning| log::warn!("{subject}{warning}"));
    if let Err(shortage) = check_resources(config, &plan, ranks) {
        log::warn!("{subject}with all {ranks} ranks on this node, {shortage}");
    }
    let split = Decomposition::new(config.grid.n_r, config.n_theta(), ranks, config.parallel.ranks_theta)?;
    let keys: toml::Table = config.pinned().to_toml().parse().expect("a configuration is written as valid TOML");
    let json = json!({
        "config": keys,
        "ranks": ranks,
        "ranks_r": split.ranks_r,
        "ranks_theta": split.ranks_theta,
        "bytes_per_rank": plan.bytes_per_rank,
        "bytes_total": plan.bytes_total,
        "plan": Vec::from_iter(plan.to_string().lines()),
        "warnings": warnings,
    });
    Ok((plan.to_string(), json))
}
