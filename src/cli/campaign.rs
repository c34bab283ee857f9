//! The commands for many runs: `search`, `scan`, `study`, `refine`, `status` and `analyze`.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum, ValueHint};
use serde_json::{Value, json};

use super::Outcome;
use super::args::{ConfigArgs, FormatArgs, WalltimeArgs};
use super::shipped::file_or_shipped;
use crate::analysis;
use crate::campaign::{self, ErrorBars, Family, Needs, Progress, Scan, Search, Side, Spacing, Study};
use crate::config::{Parameter, parse_number, read_number_list};
use crate::error::{Error, Result};
use crate::io::campaign::{FamilyRecord, Record, SearchRecord};
use crate::io::{SCHEME, read_json};
use crate::parallel::Comm;

const OUT_HELP: &str = "Folder to write; the same command continues what is unfinished in it";

#[derive(Args)]
struct CampaignArgs {
    /// Split the ranks into this many groups, each with its own run [default: chosen to suit the ranks and the work]
    #[arg(long, value_name = "G")]
    groups: Option<usize>,
    #[command(flatten)]
    walltime: WalltimeArgs,
    #[command(flatten)]
    format: FormatArgs,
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
    /// File with one value to a line
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    etas: Option<PathBuf>,
    /// The key of initial_data that the file's values are for
    #[arg(long, value_name = "KEY", default_value_t, conflicts_with = "around")]
    vary: Parameter,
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
    let needs = Needs { mass: is_full, snapshots: is_full || names_snapshots };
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

pub fn scan(args: &ScanArgs, comm: &Comm) -> Result<Outcome> {
    let &CampaignArgs { groups, ref walltime, format } = &args.campaign;
    let deadline = walltime.deadline(comm);
    let (family, values, refinement) = comm.on_root(|| match (&args.etas, &args.around) {
        (Some(file), _) => {
            let (config, values) = (args.config.read()?, read_number_list(file)?);
            let config = Family::fit(&config, args.vary, &values, args.out.as_deref())?;
            Ok((FamilyRecord { vary: args.vary, config, scheme: SCHEME }, values, 0))
        }
        (None, search) => values_around(search.as_deref().expect("clap demands --etas or --around"), args),
    })?;
    let Some(out) = args.out.as_ref().filter(|_| !args.list) else {
        let lines: String = values.iter().map(|value| format!("{value:?}\n")).collect();
        comm.on_root(|| format.print(lines, || Ok(json!({ "vary": family.vary, "values": values }))))?;
        return Ok(Outcome::Done);
    };
    let family = Family::new(out.clone(), family.vary, family.config, deadline);
    let ended = campaign::scan(&family, &Scan { values, refinement, index: args.index, groups }, comm);
    let has_result = match &ended {
        Ok(_) => format.json || args.index.is_none(),
        Err(error) => format.json && matches!(error, Error::Numerical(_)),
    };
    if has_result {
        comm.on_root(|| status(out, format))?;
    }
    ended.map(outcome)
}

/// The family of the search in `folder`, the values about its threshold, and how often it refined its grid.
fn values_around(folder: &Path, args: &ScanArgs) -> Result<(FamilyRecord, Vec<f64>, u32)> {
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
    Ok((family, values, search.refinement))
}

pub fn study(args: &StudyArgs, comm: &Comm) -> Result<Outcome> {
    let (out, &CampaignArgs { groups, ref walltime, format }) = (&args.out, &args.campaign);
    let deadline = walltime.deadline(comm);
    let source = comm.on_root(|| file_or_shipped(&args.study))?;
    let mut study = comm.agree(Study::new(&source, Some(out), deadline))?;
    study.restrict_to(&args.only)?;
    let (progress, setbacks) = campaign::study(&study, out, groups, comm)?;
    if progress == Progress::Interrupted {
        return comm.on_root(|| status(out, format)).map(|()| outcome(progress));
    }
    comm.on_root(|| analyze(&AnalyzeArgs { folders: vec![out.clone()], out: None, format }))?;
    setbacks.into_result().map(|()| Outcome::Done)
}

pub fn refine(args: &RefineArgs, comm: &Comm) -> Result<Outcome> {
    let deadline = args.walltime.deadline(comm);
    for folder in &args.analysis.folders {
        if campaign::refine(folder, &args.only, deadline, comm)? == Progress::Interrupted {
            return Ok(outcome(Progress::Interrupted));
        }
    }
    comm.on_root(|| analyze(&args.analysis)).map(|()| Outcome::Done)
}

pub fn status(folder: &Path, format: FormatArgs) -> Result<()> {
    let status = campaign::status(folder)?;
    format.print(status.text, || Ok(status.json))
}

pub fn analyze(args: &AnalyzeArgs) -> Result<()> {
    let out = args.out.as_ref().unwrap_or(&args.folders[0]);
    args.format.print(analysis::analyze(&args.folders, out)?, || read_json::<Value>(&out.join("analysis.json")))
}

fn outcome(progress: Progress) -> Outcome {
    if progress == Progress::Finished {
        return Outcome::Done;
    }
    log::info!("stopped early; the same command continues");
    Outcome::Interrupted
}
