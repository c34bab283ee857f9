//! The `bench` command.

use clap::Args;

use super::args::ConfigArgs;
use super::{Outcome, console};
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
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn bench(args: &BenchArgs, comm: &Comm) -> Result<Outcome> {
    let config = comm.on_root(|| fit_grid(&args.config.read()?, None))?;
    let ranks_on_node = comm.ranks_on_node();
    comm.agree(Plan::new(&config, comm.size()).and_then(|plan| check_resources(&config, &plan, ranks_on_node)))?;
    let report = simulation::bench(&config, comm, args.steps)?;
    let json = || serde_json::to_string_pretty(&report).expect("plain data serialise");
    comm.on_root(|| console::print(if args.json { json() } else { report.to_string() }))?;
    Ok(Outcome::Done)
}
