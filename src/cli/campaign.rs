//! The commands for many runs: `search`, `study`, `refine`, `status` and `analyze`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::Value;

use super::args::{ConfigArgs, FormatArgs, WalltimeArgs};
use super::shipped::file_or_shipped;
use super::{Outcome, console};
use crate::analysis;
use crate::campaign::{self, Completion, Demands, ErrorBars, Family, Search, Study};
use crate::config::Parameter;
use crate::error::{Error, Result};
use crate::input::parse_number;
use crate::io::campaign::{Record, SearchRecord};
use crate::io::read_json;
use crate::parallel::Comm;

pub const OUT_HELP: &str = "Folder to write; the same command continues what is unfinished in it";

#[derive(Args)]
pub struct CampaignArgs {
    /// Split the ranks into this many groups, each with its own run [default: chosen to suit the ranks and the work]
    #[arg(long, value_name = "G")]
    pub groups: Option<usize>,
    #[command(flatten)]
    pub walltime: WalltimeArgs,
    #[command(flatten)]
    pub format: FormatArgs,
}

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
    /// Stop once (hi - lo) / hi is at most this
    #[arg(long, value_name = "REL", value_parser = parse_number)]
    tol: f64,
    /// The key of initial_data to vary: eta, epsilon, epsilon4, r_c, omega or aspect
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
    /// With --no-error-bars, settle every hole's mass and write every run's snapshots all the same
    #[arg(long)]
    full_runs: bool,
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help = OUT_HELP)]
    out: PathBuf,
    #[command(flatten)]
    campaign: CampaignArgs,
}

#[derive(Args)]
pub struct StudyArgs {
    /// TOML file that lists the families, or the name of a shipped one
    #[arg(value_name = "STUDY.toml", value_hint = ValueHint::FilePath)]
    study: PathBuf,
    /// Run only these families; the report covers all that have runs
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help = OUT_HELP)]
    out: PathBuf,
    #[command(flatten)]
    campaign: CampaignArgs,
}

#[derive(Args)]
pub struct AnalyzeArgs {
    /// Folders of runs, scans, searches or studies, finished or not
    #[arg(value_name = "DIR", required = true, value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// Where to write analysis.json, report.html and figures/ [default: the first DIR]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(Args)]
pub struct RefineArgs {
    #[command(flatten)]
    analysis: AnalyzeArgs,
    /// Of a study, only these families [default: all that have a search]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    #[command(flatten)]
    walltime: WalltimeArgs,
}

pub fn search(args: &SearchArgs, comm: &Comm) -> Result<Outcome> {
    let &SearchArgs { lo, hi, tol, vary, widen, refinements, accuracy, no_error_bars, ref out, ref campaign, .. } =
        args;
    let deadline = campaign.walltime.deadline(comm);
    let (config, names_snapshots) = comm.on_root(|| {
        let config = args.config.read()?;
        Ok::<_, Error>((Family::fit(&config, vary, &[lo, hi], Some(out))?, config.names_snapshots()))
    })?;
    let family = Family::new(out.clone(), vary, config, deadline);
    let (groups, error_bars) = (campaign.groups, ErrorBars::new(!no_error_bars, accuracy));
    let (efolds, is_full) = (args.efolds, args.full_runs || !no_error_bars);
    let needs = Demands { mass: is_full, snapshots: is_full || names_snapshots };
    let wanted = Search { lo, hi, tol, widen, refinements, groups, efolds, error_bars, needs, keeps_earlier: true };
    let stored = || read_json(&out.join(SearchRecord::FILE));
    match campaign::search(&family, &wanted, comm) {
        // What has been found up to the obstacle is a result too.
        Err(Error::Numerical(obstacle)) => {
            comm.on_root(|| match SearchRecord::load(out)?.map(|search| search.verdict()) {
                Some(verdict) if campaign.format.json || !verdict.is_empty() => campaign.format.print(verdict, stored),
                _ => Ok(()),
            })?;
            Err(Error::Numerical(obstacle))
        }
        ended => {
            let progress = ended?;
            comm.on_root(|| campaign.format.print(campaign::status(out)?.text, stored))?;
            Ok(outcome(progress))
        }
    }
}

pub fn study(args: &StudyArgs, comm: &Comm) -> Result<Outcome> {
    let (out, &CampaignArgs { groups, ref walltime, format }) = (&args.out, &args.campaign);
    let deadline = walltime.deadline(comm);
    let source = comm.on_root(|| file_or_shipped(&args.study))?;
    let mut study = comm.agree(Study::new(&source, Some(out), deadline))?;
    study.account.log();
    study.restrict_to(&args.only)?;
    let (progress, setbacks) = campaign::study(&study, out, groups, comm)?;
    if progress == Completion::Interrupted {
        return comm.on_root(|| status(out, format)).map(|()| outcome(progress));
    }
    comm.on_root(|| analyze(&AnalyzeArgs { folders: vec![out.clone()], out: None, format }))?;
    setbacks.into_result().map(|()| Outcome::Done)
}

pub fn refine(args: &RefineArgs, comm: &Comm) -> Result<Outcome> {
    let deadline = args.walltime.deadline(comm);
    for folder in &args.analysis.folders {
        if campaign::refine(folder, &args.only, deadline, comm)? == Completion::Interrupted {
            return Ok(outcome(Completion::Interrupted));
        }
    }
    comm.on_root(|| analyze(&args.analysis)).map(|()| Outcome::Done)
}

pub fn status(folder: &Path, format: FormatArgs) -> Result<()> {
    let status = campaign::status(folder)?;
    format.print(status.text, || Ok(status.json))
}

pub fn status_as_csv(folder: &Path) -> Result<()> {
    console::print(campaign::status(folder)?.csv)
}

pub fn analyze(args: &AnalyzeArgs) -> Result<()> {
    let out = args.out.as_ref().unwrap_or(&args.folders[0]);
    args.format.print(analysis::analyze(&args.folders, out)?, || read_json::<Value>(&out.join("analysis.json")))
}

pub fn outcome(progress: Completion) -> Outcome {
    if progress == Completion::Finished {
        return Outcome::Done;
    }
    log::info!("stopped early; the same command continues");
    Outcome::Interrupted
}
