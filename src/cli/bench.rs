//! The `bench` command.

use clap::Args;

use super::Outcome;
use super::args::{ConfigArgs, FormatArgs};
use crate::error::Result;
use crate::parallel::Comm;
use crate::simulation::{self, Plan, check_resources, fit_grid};

#[derive(Args)]
pub struct BenchArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// Steps to time [default: as many as take about a second and a half]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    #[command(flatten)]
    format: FormatArgs,
}

pub fn bench(args: &BenchArgs, comm: &Comm) -> Result<Outcome> {
    let config = comm.on_root(|| fit_grid(&args.config.read()?, None))?;
    let ranks_on_node = comm.ranks_on_node();
    comm.agree(Plan::new(&config, comm.size()).and_then(|plan| check_resources(&config, &plan, ranks_on_node)))?;
    let report = simulation::bench(&config, comm, args.steps)?;
    comm.on_root(|| args.format.print(&report, || Ok(serde_json::json!(report))))?;
    Ok(Outcome::Done)
}
