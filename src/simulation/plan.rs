//! What a configuration comes to on a number of ranks: grid, decomposition and memory.

use std::fmt;

use crate::config::Config;
use crate::diagnostics::SNAPSHOT_READINGS;
use crate::error::Result;
use crate::evolve::kernels::Kernels;
use crate::evolve::{AngularZoom, SimdLevel, Workspace, Zoom};
use crate::grid::RadialGrid;
use crate::parallel::Decomposition;

/// With fewer of the starting grid's cells than this, a rank spends more time on its edges than on them.
const LEAST_CELLS_PER_RANK: usize = 240;
/// So few ranks are never said to be too many: they cost little, and a workstation's results then do not depend on them.
const HARMLESS_RANKS: usize = 4;

/// `Display` prints the plan for `check` and the log.
pub struct Plan {
    pub(super) kernels: &'static Kernels,
    pub(super) simd: SimdLevel,
    pub(super) radial: RadialGrid,
    pub(super) decomposition: Decomposition,
    pub(super) zoom: Option<Zoom>,
    pub(super) angular_zoom: Option<AngularZoom>,
    pub bytes_per_rank: u64,
    pub bytes_total: u64,
    /// Size of a checkpoint or snapshot on the starting grid, whichever is larger.
    pub file_bytes: u64,
}

impl Plan {
    /// Allocates nothing of the grid's size and starts no MPI.
    pub fn new(config: &Config, ranks: usize) -> Result<Self> {
        let (n_r, n_theta) = (config.grid.n_r, config.n_theta());
        let decomposition = Decomposition::new(n_r, n_theta, ranks, config.parallel.ranks_theta)?;
        let radial = RadialGrid::new(n_r, config.grid.r_out, config.grid.stretch);
        let (rows, columns) = decomposition.largest_tile();
        let simd = SimdLevel::choose(config.parallel.simd.as_deref())?;
        let kernels = config.data().model().kernels().of(config.symmetry(), config.order());
        let derived = SNAPSHOT_READINGS.len() + 1 + kernels.portrait_names.len();
        let stored_fields = kernels.stack.count() + derived.max(kernels.stack.implicit_planes().len());
        let stored_bytes = |cells: usize| (cells as u64).saturating_mul((stored_fields * size_of::<f64>()) as u64);
        let bytes_per_rank =
            Workspace::bytes(kernels, simd, rows, columns).saturating_add(stored_bytes(rows * columns));
        Ok(Self {
            kernels,
            simd,
            radial,
            decomposition,
            zoom: config.grid.zoom.then(|| Zoom::new(radial, config.zoom_cells(), config.grid.zoom_depth)),
            angular_zoom: (config.grid.zoom && config.symmetry().has_angles() && config.zoom_rays() > 0.0)
                .then(|| AngularZoom::new(config.symmetry(), n_theta, radial.stretch, config.zoom_rays())),
            bytes_per_rank,
            bytes_total: bytes_per_rank.saturating_mul(ranks as u64),
            file_bytes: stored_bytes(n_r * n_theta),
        })
    }

    /// The most ranks that one run of `config` deserves.
    pub fn useful_ranks(config: &Config) -> usize {
        useful_ranks(config.grid.n_r * config.n_theta())
    }

    /// The most that it keeps busy.
    pub fn busy_ranks(config: &Config) -> usize {
        (config.grid.n_r * config.n_theta() / LEAST_CELLS_PER_RANK).max(1)
    }

    /// What to do instead, if this plan has far more.
    pub fn surplus_advice(&self) -> Option<String> {
        let Decomposition { n_r, n_theta, .. } = self.decomposition;
        let (ranks, useful) = (self.decomposition.ranks(), useful_ranks(n_r * n_theta));
        (ranks >= 2 * useful).then(|| {
            format!(
                "{n_r} × {n_theta} cells keep only about {useful} of these {ranks} ranks busy. Give one run `mpirun -n \
                 {useful}`, or use them all on several values at once with `critcollapse scan` or `search`"
            )
        })
    }
}

fn useful_ranks(cells: usize) -> usize {
    (cells / LEAST_CELLS_PER_RANK).max(HARMLESS_RANKS)
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Decomposition { n_r, n_theta, ranks_r, ranks_theta, .. } = self.decomposition;
        let (rows, columns) = self.decomposition.largest_tile();
        let (inner, outer) = (self.radial.first_gap, self.radial.width(n_r as isize - 1));
        let symmetry = format!("{:?}", self.kernels.stack.symmetry).to_lowercase();
        writeln!(f, "grid: {n_r} × {n_theta} cells, {symmetry}; Δr from {inner:.3e} to {outer:.3e}")?;
        match self.zoom.as_ref().map(Zoom::finest) {
            Some(finest) => {
                let rays = self.angular_zoom.map(|zoom| format!(", and up to {} in θ", zoom.most)).unwrap_or_default();
                writeln!(f, "zoom: down to Δr = {:.3e}, on {} radial cells{rays}", finest.first_gap, finest.cells)?
            }
            None => writeln!(f, "zoom: off")?,
        }
        let ranks = self.decomposition.ranks();
        writeln!(
            f,
            "decomposition: {ranks} ranks, {ranks_r} × {ranks_theta} (r × θ); tiles up to {columns} × {rows} cells"
        )?;
        let [each, total] = [self.bytes_per_rank, self.bytes_total].map(|bytes| bytes as f64 / 1e6);
        writeln!(f, "memory: {each:.1} MB per rank, {total:.1} MB in all, on the starting grid")?;
        write!(f, "simd: {}", self.simd.name())
    }
}
