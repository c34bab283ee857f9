//! The fields on this rank's tile, and the step that advances them.

use std::ops::Range;
use std::slice::from_ref;
use std::time::Instant;

use ndarray::{Array3, Axis, concatenate, s};

use super::boundary::Boundaries;
use super::filter::Filter;
use super::kernels::{Kernel, Kernels};
use super::simd::SimdLevel;
use super::sweep::{Stage, Workspace};
use super::tables::{Tables, resolved_lengths};
use crate::common::layout::{Parameter, Reading, matter_slot};
use crate::grid::{Block, GHOSTS, Grid, Planes, RadialGrid, Stack, Symmetry, Variable};
use crate::parallel::{Comm, Decomposition, Halo, RingGroup};

pub const STAGES: [Stage; 2] = [Stage::Predictor, Stage::Corrector];

/// What stays the same throughout a run.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub kernels: &'static Kernels,
    pub simd: SimdLevel,
    /// The numbers that the matter's kernels ask for.
    pub matter_parameters: Vec<f64>,
    pub dissipation: f64,
    pub filter: bool,
}

/// Methods that take `&mut self` are collective.
pub struct Solver<'a> {
    pub comm: &'a Comm,
    pub scheme: Scheme,
    pub stack: Stack,
    pub grid: Grid,
    pub decomposition: Decomposition,
    pub tile: Block,
    /// Seconds spent packing, waiting for and unpacking halos.
    pub halo_seconds: f64,
    work: Workspace,
    /// Indexed by (reading, θ, r), with the ghost columns.
    readings: Array3<f64>,
    halo: Halo<'a>,
    boundaries: Boundaries,
    filter: Option<Filter>,
    /// The planes of the explicit waves, of all explicit variables, and of the partially implicit variables.
    wave_planes: Range<usize>,
    explicit_planes: Range<usize>,
    implicit_planes: Range<usize>,
}

impl<'a> Solver<'a> {
    /// A solver whose fields are yet to be set.
    pub fn new(comm: &'a Comm, scheme: Scheme, grid: Grid, decomposition: Decomposition) -> Self {
        let stack = scheme.kernels.stack;
        let filter = (scheme.filter && stack.symmetry != Symmetry::Spherical)
            .then(|| Filter::new(stack, &grid.angular, RingGroup::new(comm, &decomposition)));
        Self::with_filter(comm, scheme, grid, decomposition, filter)
    }

    fn with_filter(comm: &'a Comm, scheme: Scheme, grid: Grid, split: Decomposition, filter: Option<Filter>) -> Self {
        let (stack, tile) = (scheme.kernels.stack, split.tile(comm.rank()));
        let mut tables = Tables::new(&grid, &tile, filter.is_some(), scheme.simd.lanes());
        tables.parameters[matter_slot(0)..][..scheme.matter_parameters.len()]
            .copy_from_slice(&scheme.matter_parameters);
        let work = Workspace::new(scheme.kernels, scheme.simd, tables);
        Self {
            halo: Halo::new(comm, &split),
            boundaries: Boundaries::new(stack, &grid, &tile, scheme.simd),
            readings: Array3::zeros((Reading::COUNT, tile.theta.len(), tile.r.len() + 2 * GHOSTS as usize)),
            wave_planes: stack.explicit_wave_planes(),
            explicit_planes: stack.explicit_planes(),
            implicit_planes: stack.implicit_planes(),
            halo_seconds: 0.0,
            decomposition: split,
            comm,
            scheme,
            stack,
            grid,
            tile,
            work,
            filter,
        }
    }

    /// Moves to another radial grid, split evenly over the same ranks. The fields are then yet to be set.
    pub(super) fn replace_radial_grid(&mut self, radial: RadialGrid) {
        let (grid, split) =
            (Grid { radial, ..self.grid.clone() }, Decomposition { n_r: radial.cells, ..self.decomposition });
        let fresh = Self::with_filter(self.comm, self.scheme.clone(), grid, split, self.filter.take());
        *self = Self { halo_seconds: self.halo_seconds, ..fresh };
    }

    /// Sets the fields from a function that gives, for a radius, each variable as a function of θ.
    pub fn sample<Point: Fn(&Variable) -> f64, Ring: Fn(f64) -> Point>(&mut self, ring_at: impl Fn(f64) -> Ring) {
        let variables: Vec<Variable> = self.stack.variables().collect();
        let mut values = self.blank_state();
        for (column, i) in self.tile.r.clone().enumerate() {
            let ring = ring_at(self.grid.radial.center(i as isize));
            for (row, j) in self.tile.theta.clone().enumerate() {
                let point = ring(self.grid.angular.center(j));
                variables
                    .iter()
                    .enumerate()
                    .for_each(|(plane, variable)| values[[plane, row, column]] = point(variable));
            }
        }
        self.set_state(&values);
    }

    pub(super) fn blank_state(&self) -> Array3<f64> {
        Array3::zeros((self.implicit_planes.end, self.tile.theta.len(), self.tile.r.len()))
    }

    /// Sets the interior fields, indexed by (variable, θ, r), and evaluates the L2 that a step expects from the last.
    pub(super) fn set_state(&mut self, values: &Array3<f64>) {
        self.work.fields[0].set_interior(values.view());
        if let Some(filter) = &mut self.filter {
            filter.apply(&mut self.work.fields[0], &self.tile, 0..self.implicit_planes.end);
        }
        self.exchange(0, 0..self.implicit_planes.end, |_, _| {});
        // The sweep spoils the ghosts of Λ̄ as it goes, so it must read them from a copy.
        let [state, copy] = &mut self.work.fields;
        copy.copy_from(state);
        self.work.set(Parameter::Dt, 0.0);
        self.work.sweep(from_ref(&self.scheme.kernels.implicit), Stage::Corrector);
    }

    /// The interior of all that the next step depends on: the fields, then the carried L2.
    pub fn restart_values(&self) -> Array3<f64> {
        let stacked = concatenate![Axis(0), self.state().interior(), self.work.carry.interior()];
        stacked.as_standard_layout().into_owned()
    }

    pub fn restore(&mut self, values: &Array3<f64>) {
        let (fields, carry) = values.view().split_at(Axis(0), self.implicit_planes.end);
        self.work.fields[0].set_interior(fields);
        self.work.carry.set_interior(carry);
        self.exchange(0, self.explicit_planes.clone(), |_, _| {});
    }

    pub fn state(&self) -> &Planes {
        &self.work.fields[0]
    }

    /// Of the tile's columns.
    pub fn radii(&self) -> &[f64] {
        &self.work.tables().radii
    }

    /// dr/di of the tile's columns.
    pub fn widths(&self) -> &[f64] {
        &self.work.tables().widths
    }

    /// The shortest length that the grid resolves, to which the time step is proportional.
    pub fn shortest_length(&self) -> f64 {
        resolved_lengths(&self.grid, self.filter.is_some(), 0).1
    }

    /// Sets the radius beyond which [`Reading::AmbientSpeed`] fades.
    pub fn set_surroundings(&mut self, radius: f64) {
        self.work.set(Parameter::InverseSurroundings, radius.recip());
    }

    /// Evaluates every [`Reading`] before the constraints.
    pub fn take_readings(&mut self) {
        self.read(&self.scheme.kernels.inspect, 0..Reading::Hamiltonian as usize);
    }

    /// Evaluates the constraints, and the readings after them up to `last`.
    pub fn take_constraint_readings(&mut self, last: Reading) {
        self.exchange(0, self.implicit_planes.clone(), |_, _| {});
        self.read(&self.scheme.kernels.constraints, Reading::Hamiltonian as usize..last as usize + 1);
    }

    /// The fields that `Kernels::portrait_names` lists, indexed by (field, θ, r).
    pub fn portrait(&mut self) -> Array3<f64> {
        self.work.sweep(from_ref(&self.scheme.kernels.portrait), Stage::InPlace);
        self.work.readings.interior_of(0..self.scheme.kernels.portrait_names.len())
    }

    fn read(&mut self, kernel: &Kernel, planes: Range<usize>) {
        self.work.sweep(from_ref(kernel), Stage::InPlace);
        self.work.readings.copy_to(planes.clone(), -GHOSTS, self.readings.slice_axis_mut(Axis(0), planes.into()));
    }

    /// Part of a row of the readings last taken.
    pub fn reading(&self, reading: Reading, row: usize, columns: Range<isize>) -> &[f64] {
        let line = self.readings.slice(s![reading as usize, row, columns.start + GHOSTS..columns.end + GHOSTS]);
        line.to_slice().expect("r is contiguous")
    }

    /// One PIRK2 step, with the Gamma-driver's waves at `shift_speed`.
    ///
    /// Each stage exchanges two halos, and each hides behind sweeps that do not need it. Between steps the ghosts of
    /// the explicit variables are current and those of the implicit ones are not.
    pub fn step(&mut self, dt: f64, shift_speed: f64) {
        self.work.set(Parameter::Dt, dt);
        self.work.set(Parameter::ShiftSpeed, shift_speed);
        self.work.set(Parameter::DissipationSpeed, self.scheme.dissipation * shift_speed);
        let (waves, implicit, kernels) = (self.wave_planes.clone(), self.implicit_planes.clone(), self.scheme.kernels);
        for stage in STAGES {
            let (now, next) = stage.copies();
            self.exchange(now, implicit.clone(), |work, boundaries| {
                boundaries.radiate(&work.fields, waves.clone(), stage, dt, shift_speed);
                work.sweep(kernels.explicit, stage);
                boundaries.impose_radiated(&mut work.fields[next], waves.clone());
            });
            self.apply_filter(next, self.explicit_planes.clone());

            self.exchange(next, self.explicit_planes.clone(), |work, boundaries| {
                boundaries.radiate(&work.fields, implicit.clone(), stage, dt, shift_speed);
                work.sweep(from_ref(&kernels.transport), stage);
            });
            self.work.sweep(from_ref(&kernels.implicit), stage);
            self.boundaries.impose_radiated(&mut self.work.fields[next], implicit.clone());
            self.apply_filter(next, implicit.clone());
        }
    }

    fn apply_filter(&mut self, copy: usize, planes: Range<usize>) {
        if let Some(filter) = &mut self.filter {
            filter.apply(&mut self.work.fields[copy], &self.tile, planes);
        }
    }

    /// Brings the ghosts of some planes of one copy of the fields up to date, and does `meanwhile` as they travel.
    fn exchange(&mut self, copy: usize, planes: Range<usize>, meanwhile: impl FnOnce(&mut Workspace, &mut Boundaries)) {
        let started = Instant::now();
        let mut worked = Default::default();
        self.halo.pack(&self.work.fields[copy], planes.clone());
        self.halo.exchange_during(|| {
            let started = Instant::now();
            meanwhile(&mut self.work, &mut self.boundaries);
            worked = started.elapsed();
        });
        self.halo.unpack(&mut self.work.fields[copy], planes.clone());
        self.halo_seconds += started.elapsed().saturating_sub(worked).as_secs_f64();
        self.boundaries.fill_ghosts(&mut self.work.fields[copy], planes);
    }
}
