//! The `search` command.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueHint};

use super::Outcome;
use super::args::ConfigArgs;
use super::campaign::{CampaignArgs, OUT_HELP, outcome};
use crate::analysis;
use crate::campaign::{self, Completion, Demands, ErrorBars, Family, Search, Study};
use crate::config::{Config, Each, Parameter};
use crate::error::{Error, Result};
use crate::input::{Account, parse_number};
use crate::io::campaign::{Record, SearchRecord};
use crate::io::read_json;
use crate::parallel::Comm;

/// Without `--tol`, the bracket gets this share of `--accuracy`.
const SHARE_OF_ACCURACY: f64 = 0.1;

#[derive(Args)]
pub struct SearchArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// Lower end of a bracket of the threshold
    #[arg(long, value_name = "ETA", value_parser = parse_number, allow_hyphen_values = true)]
    lo: f64,
    /// Upper end
    #[arg(long, value_name = "ETA", value_parser = parse_number, allow_hyphen_values = true)]
    hi: f64,
    /// Stop once (hi - lo) / hi is at most this [default: a tenth of --accuracy]
    #[arg(long, value_name = "REL", value_parser = parse_number, required_unless_present = "accuracy")]
    tol: Option<f64>,
    /// The key of initial_data to vary: eta, epsilon, epsilon4, r_c, omega, aspect, f_nl or tail
    #[arg(long, value_name = "KEY", default_value_t)]
    vary: Parameter,
    /// Look beyond --lo and --hi if they do not bracket the threshold
    #[arg(long)]
    widen: bool,
    /// How often to start over on a finer grid when runs in the bracket fail or are under-resolved
    #[arg(long, value_name = "N", default_value_t = 1)]
    refinements: u32,
    /// Go to ever finer grids until the continuum threshold has at most this relative error
    #[arg(long, value_name = "REL", value_parser = parse_number)]
    accuracy: Option<f64>,
    /// Then retune a run in flight, until it has been self-similar for this many e-folds
    #[arg(long, value_name = "N", value_parser = parse_number)]
    efolds: Option<f64>,
    /// Find the bracket alone: no runs on other grids, no settled masses, and snapshots of the deepest run only
    #[arg(long, conflicts_with = "accuracy")]
    no_error_bars: bool,
    /// With --no-error-bars or --each, or without --tol, settle every hole's mass and write every run's snapshots all the same
    #[arg(long)]
    full_runs: bool,
    /// Make one search for each value of any key, and a table of them; lin:FROM:TO:COUNT and log:FROM:TO:COUNT space values
    #[arg(long, value_name = "KEY=V1,V2,...")]
    each: Option<Each>,
    /// With --each, add the holes that give each value's mass law
    #[arg(long, requires = "each")]
    masses: bool,
    /// With --each, search only for this value of the list, counted from 0: one task of a job array
    #[arg(long, value_name = "I", requires = "each")]
    index: Option<usize>,
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help = OUT_HELP)]
    out: PathBuf,
    #[command(flatten)]
    campaign: CampaignArgs,
}

impl SearchArgs {
    fn request(&self, needs: Demands) -> Search {
        let &Self { lo, hi, widen, refinements, accuracy, efolds, .. } = self;
        let share = accuracy.map(|accuracy| (SHARE_OF_ACCURACY * accuracy).clamp(f64::EPSILON, SHARE_OF_ACCURACY));
        let tol = self.tol.or(share).expect("clap demands --tol or --accuracy");
        let (groups, error_bars) = (self.campaign.groups, ErrorBars::new(!self.no_error_bars, accuracy));
        Search { lo, hi, tol, widen, refinements, groups, efolds, error_bars, needs, keeps_earlier: true }
    }

    /// With whether the user has said when to write snapshots.
    fn fitted(&self, config: &Config, folder: &Path) -> Result<(Config, bool)> {
        Ok((Family::fit(config, self.vary, &[self.lo, self.hi], Some(folder))?, config.names_snapshots()))
    }
}

pub fn search(args: &SearchArgs, comm: &Comm) -> Result<Outcome> {
    let deadline = args.campaign.walltime.deadline(comm);
    match &args.each {
        Some(each) => search_each(args, each, deadline, comm),
        None => search_once(args, deadline, comm),
    }
}

fn search_once(args: &SearchArgs, deadline: Option<Instant>, comm: &Comm) -> Result<Outcome> {
    let (out, format) = (&args.out, args.campaign.format);
    let (config, names_snapshots) = comm.on_root(|| args.fitted(&args.config.read()?, out))?;
    let family = Family::new(out.clone(), args.vary, config, deadline);
    // Who gives an accuracy and no tolerance wants the one number.
    let is_full = args.full_runs || (!args.no_error_bars && args.tol.is_some());
    let wanted = args.request(Demands { mass: is_full, snapshots: is_full || names_snapshots });
    let stored = || read_json(&out.join(SearchRecord::FILE));
    match campaign::search(&family, &wanted, comm) {
        // What has been found up to the obstacle is a result too.
        Err(Error::Numerical(obstacle)) => {
            comm.on_root(|| match SearchRecord::load(out)?.map(|search| search.verdict()) {
                Some(verdict) if format.json || !verdict.is_empty() => format.print(verdict, stored),
                _ => Ok(()),
            })?;
            Err(Error::Numerical(obstacle))
        }
        ended => {
            let progress = ended?;
            comm.on_root(|| format.print(campaign::status(out)?.text, stored))?;
            Ok(outcome(progress))
        }
    }
}

fn search_each(args: &SearchArgs, each: &Each, deadline: Option<Instant>, comm: &Comm) -> Result<Outcome> {
    let (out, names) = (&args.out, each.names());
    let fitted = comm.on_root(|| configure_each(args, each))?;
    let snapshots = args.full_runs || fitted.iter().any(|(_, (_, names_snapshots))| *names_snapshots);
    let family =
        |(index, (config, _)): (usize, _)| (index, Family::new(out.join(&names[index]), args.vary, config, deadline));
    let wanted = args.request(Demands { mass: args.masses || args.full_runs, snapshots });
    let study = comm.agree(Study::of_each(each, fitted.into_iter().map(family).collect(), wanted))?;
    let (progress, setbacks) = campaign::study(&study, out, args.campaign.groups, args.index.is_some(), comm)?;
    comm.on_root(|| {
        let (text, json) = analysis::tabulate(out)?;
        args.campaign.format.print(text, || Ok(json))
    })?;
    if progress == Completion::Finished {
        setbacks.into_result()?;
    }
    Ok(outcome(progress))
}

/// Checks every value, and fits those that this job searches for.
fn configure_each(args: &SearchArgs, each: &Each) -> Result<Vec<(usize, (Config, bool))>> {
    if each.key().parse() == Ok(args.vary) {
        return Err(Error::BadInput(format!(
            "--each {}: that is the key which the search varies (see --vary)",
            each.label
        )));
    }
    let chosen = campaign::chosen_indices(each.settings.len(), args.index)?;
    let (file, mut account, mut fitted) = (args.config.file()?, Account::default(), Vec::new());
    for (index, (setting, name)) in each.settings.iter().zip(each.names()).enumerate() {
        let blame = |error: Error| {
            Error::BadInput(format!(
                "--each {}: {}",
                setting.assignment(),
                error.to_string().trim_start_matches("--set: ")
            ))
        };
        let (config, told) = args.config.overriding(file.as_ref(), std::slice::from_ref(setting)).map_err(blame)?;
        if chosen.contains(&index) {
            account.absorb(told);
            fitted.push((index, args.fitted(&config, &args.out.join(name)).map_err(blame)?));
        }
    }
    account.log();
    Ok(fitted)
}
