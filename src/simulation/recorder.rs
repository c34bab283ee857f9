//! When a run writes what. Rows and snapshots fall on the same steps however often the run is resumed.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::evolution::Evolution;
use super::progress::Progress;
use super::saved::SavedProgress;
use super::step_policy::STEPS_PER_INSPECTION;
use crate::config::Config;
use crate::error::Result;
use crate::evolve::Cells;
use crate::grid::Slab;
use crate::io::{self, Checkpoint, IndexEntry, Moment, RunFolder, Slice, TimeSeries};
use crate::parallel::Comm;

/// What a checkpoint holds beside the fields and the configuration.
#[derive(Serialize, Deserialize)]
pub(super) struct SavedState {
    pub progress: SavedProgress,
    pub written: Written,
}

/// What has been written so far.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Written {
    last_row_step: Option<u64>,
    last_snapshot_step: Option<u64>,
    snapshots: Vec<IndexEntry>,
    snapshot_fields: Vec<String>,
    /// The density from which the e-folds to the next snapshot are counted.
    reference_density: Option<f64>,
    /// Of the jobs before this one.
    wall_seconds: f64,
}

/// Writes a run's folder. Every method that returns a `Result` is collective.
pub(super) struct Recorder<'a> {
    config: &'a Config,
    comm: &'a Comm,
    folder: RunFolder<'a>,
    /// On the root.
    series: Option<TimeSeries>,
    written: Written,
    job_start: Instant,
}

impl<'a> Recorder<'a> {
    /// Takes the folder back to the moment when `written` was all there was.
    pub fn open(
        config: &'a Config,
        comm: &'a Comm,
        folder: RunFolder<'a>,
        written: Written,
        job_start: Instant,
    ) -> Result<Self> {
        let open = || {
            folder.prepare(config, written.snapshots.len())?;
            if !written.snapshots.is_empty() {
                io::write_index(&folder, &written.snapshots, &written.snapshot_fields, true)?;
            }
            TimeSeries::open(&folder.timeseries(), written.last_row_step)
        };
        let series = comm.agree(comm.is_root().then(open).transpose())?;
        Ok(Self { config, comm, folder, series, written, job_start })
    }

    /// Whether the run has yet to write its first row.
    pub fn is_blank(&self) -> bool {
        self.written.last_row_step.is_none()
    }

    pub fn wall_seconds(&self) -> f64 {
        self.written.wall_seconds + self.job_start.elapsed().as_secs_f64()
    }

    /// Writes the row and the snapshot that are due, if any.
    pub fn record(&mut self, evolution: &mut Evolution) -> Result<()> {
        let Progress { steps, t, rho_max_now, .. } = *evolution.progress();
        // A run pauses between inspections only at a limit, where a longer run would not.
        if !steps.is_multiple_of(STEPS_PER_INSPECTION) {
            return Ok(());
        }
        let output = &self.config.output;
        if steps.is_multiple_of(output.timeseries_every.next_multiple_of(STEPS_PER_INSPECTION)) {
            self.row(evolution)?;
        }
        let interval = |t: f64| (t / output.snapshot_dt).floor();
        let due_by_time =
            self.written.snapshots.last().is_none_or(|last| output.snapshot_dt > 0.0 && interval(t) > interval(last.t));
        let reference = self.written.reference_density.get_or_insert(rho_max_now);
        let has_shrunk =
            output.snapshot_efolds > 0.0 && 0.5 * libm::log(rho_max_now / *reference) >= output.snapshot_efolds;
        *reference =
            if has_shrunk { rho_max_now } else { evolution.surroundings().reference_density(*reference, rho_max_now) };
        if due_by_time || has_shrunk { self.snapshot(evolution) } else { Ok(()) }
    }

    /// Writes the last row and the last snapshot.
    pub fn record_end(&mut self, evolution: &mut Evolution) -> Result<()> {
        self.row(evolution)?;
        self.snapshot(evolution)?;
        self.sync_rows()
    }

    pub fn checkpoint(&mut self, evolution: &Evolution) -> Result<()> {
        self.sync_rows()?;
        let written = Written { wall_seconds: self.wall_seconds(), ..self.written.clone() };
        let state = SavedState { progress: evolution.saved_progress(), written };
        let slice = self.slice(evolution, evolution.restart_slab(), Cells::Stored);
        Checkpoint::write(&self.folder.checkpoint(slice.moment.step), &slice, &state, self.comm)?;
        self.comm.on_root(|| self.folder.prune_checkpoints())
    }

    fn row(&mut self, evolution: &mut Evolution) -> Result<()> {
        let step = Some(evolution.progress().steps);
        if std::mem::replace(&mut self.written.last_row_step, step) == step {
            return Ok(());
        }
        let row = evolution.row();
        self.comm.agree(self.series.as_mut().map_or(Ok(()), |series| series.append(row)))
    }

    fn sync_rows(&self) -> Result<()> {
        self.comm.agree(self.series.as_ref().map_or(Ok(()), TimeSeries::sync))
    }

    fn snapshot(&mut self, evolution: &Evolution) -> Result<()> {
        let output = &self.config.output;
        let step = Some(evolution.progress().steps);
        if (output.snapshot_dt == 0.0 && output.snapshot_efolds == 0.0) || self.written.last_snapshot_step == step {
            return Ok(());
        }
        let slab = evolution.snapshot_slab();
        let slice = self.slice(evolution, slab, Cells::Owned);
        let written = &mut self.written;
        let horizon = evolution.progress().findings.horizon.as_ref().map(|horizon| &horizon.radii[..]);
        io::write_snapshot(&self.folder.snapshot(written.snapshots.len()), &slice, horizon, self.comm)?;
        written.last_snapshot_step = step;
        written.snapshots.push(IndexEntry { t: slice.moment.t, shape: slice.slab.global_shape });
        // The index lists the same fields for all, and those of an earlier release have fewer.
        let is_shared = |name: &String| written.snapshots.len() == 1 || written.snapshot_fields.contains(name);
        written.snapshot_fields = slice.slab.names.iter().map(|&name| name.into()).filter(is_shared).collect();
        self.comm.on_root(|| {
            io::write_index(&self.folder, &written.snapshots, &written.snapshot_fields, evolution.is_over())
        })
    }

    fn slice(&self, evolution: &Evolution, slab: Slab, cells: Cells) -> Slice<'a> {
        let Progress { t, tau, steps, .. } = *evolution.progress();
        Slice {
            config: self.config,
            moment: Moment { t, tau, step: steps },
            coordinates: evolution.coordinates(cells),
            slab,
        }
    }
}
