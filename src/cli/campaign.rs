//! The commands for many runs: `study`, `refine`, `status` and `analyze`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::Value;

use super::args::{FormatArgs, WalltimeArgs};
use super::shipped::file_or_shipped;
use super::{Outcome, console};
use crate::analysis;
use crate::campaign::{self, Completion, Study};
use crate::error::Result;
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

pub fn study(args: &StudyArgs, comm: &Comm) -> Result<Outcome> {
    let (out, &CampaignArgs { groups, ref walltime, format }) = (&args.out, &args.campaign);
    let deadline = walltime.deadline(comm);
    let source = comm.on_root(|| file_or_shipped(&args.study))?;
    let mut study = comm.agree(Study::new(&source, Some(out), deadline))?;
    study.account.log();
    study.restrict_to(&args.only)?;
    let (progress, setbacks) = campaign::study(&study, out, groups, false, comm)?;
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
