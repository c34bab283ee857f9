//! The fields of one level on this rank's tile, and how they are read and written.

use std::ops::Range;
use std::rc::Rc;
use std::slice::{from_mut, from_ref};
use std::time::Instant;

use ndarray::{Array3, ArrayView3, Axis};

use super::blueprint::Blueprint;
use super::boundary::Boundaries;
use super::outgoing::Outgoing;
use super::sweep::{Copies, Workspace};
use super::tables::{Tables, resolved_length};
use crate::common::layout::{Parameter, Reading, matter_slot};
use crate::common::order::Order;
use crate::gauge::Gauge;
use crate::grid::{Block, Grid, Planes, RadialGrid, Stack, Variable};
use crate::parallel::{Comm, Decomposition, Halo, fetch};
use crate::surroundings::Ambient;

/// The cells that a level keeps beyond those it owns. Within one step of the outer level no signal crosses one, and no
/// stencil of that step reaches past them all.
pub const BUFFER: usize = 8;
/// The curvature divides the metric's errors by r². Those that the filter or a kink of the coordinates leaves at the origin
/// spoil the tidal field of the rings before this one, on any grid.
pub const FIRST_TIDAL_RING: usize = 6;

/// Methods that take `&mut self` are collective.
#[derive(Clone)]
pub struct Solver<'a> {
    pub comm: &'a Comm,
    pub blueprint: Rc<Blueprint<'a>>,
    pub stack: Stack,
    pub grid: Grid,
    /// The radii between which it owns the cells, and those cells.
    pub edges: [f64; 2],
    pub owned: Range<usize>,
    /// Of the owned cells and the buffers.
    pub decomposition: Decomposition,
    pub tile: Block,
    /// Seconds spent packing, waiting for and unpacking halos.
    pub halo_seconds: f64,
    pub(super) work: Workspace,
    halo: Halo<'a>,
    boundaries: Boundaries,
    pub(super) outgoing: Option<Outgoing>,
    /// The planes of the explicit waves, of all explicit variables, and of the partially implicit variables.
    pub(super) wave_planes: Range<usize>,
    pub(super) explicit_planes: Range<usize>,
    pub(super) implicit_planes: Range<usize>,
}

impl<'a> Solver<'a> {
    /// For the cells of `radial` between two `edges`. The fields are yet to be set.
    pub fn new(blueprint: &Rc<Blueprint<'a>>, radial: RadialGrid, edges: [f64; 2]) -> Self {
        let (comm, method) = (blueprint.comm, &blueprint.method);
        let (stack, grid) = (method.kernels.stack, Grid { radial, angular: blueprint.angular.clone() });
        let owned = radial.cells_within(edges[0])..radial.cells_within(edges[1]);
        let span = owned.start.saturating_sub(BUFFER)..radial.cells.min(owned.end + BUFFER);
        let decomposition = blueprint.decomposition.over(span.clone());
        let tile = decomposition.tile(comm.rank());
        let extent = method.kernels.extent(tile.theta.len(), tile.r.len(), method.simd.lanes());
        let mut tables = Tables::new(&grid, &tile, blueprint.filter.is_some(), method.kernels.order, extent);
        let parameters = &method.equations.parameters;
        tables.parameters[matter_slot(0)..][..parameters.len()].copy_from_slice(parameters);
        Self {
            work: Workspace::new(method.kernels, method.simd, tables, Rc::clone(&method.equations.curves)),
            halo: Halo::new(comm, &decomposition),
            boundaries: Boundaries::new(stack, &grid, span, &tile, method.simd),
            outgoing: (tile.r.end == radial.cells).then(|| Outgoing::new(stack, &radial, method.simd)),
            wave_planes: stack.explicit_wave_planes(),
            explicit_planes: stack.explicit_planes(),
            implicit_planes: stack.implicit_planes(),
            halo_seconds: 0.0,
            blueprint: Rc::clone(blueprint),
            decomposition,
            comm,
            stack,
            grid,
            edges,
            owned,
            tile,
        }
    }

    /// Sets the fields from a function that gives, for a radius, each variable as a function of θ.
    pub fn sample<Point: Fn(&Variable) -> f64, Ring: Fn(f64) -> Point>(&mut self, ring_at: impl Fn(f64) -> Ring) {
        let variables: Vec<Variable> = self.stack.variables().collect();
        let mut values = Array3::zeros((variables.len(), self.tile.theta.len(), self.tile.r.len()));
        for (column, &r) in self.radii().iter().enumerate() {
            let ring = ring_at(r);
            for (row, j) in self.tile.theta.clone().enumerate() {
                let point = ring(self.grid.angular.center(j));
                (0..).zip(&variables).for_each(|(plane, variable)| values[[plane, row, column]] = point(variable));
            }
        }
        self.write(self.tile.r.clone(), values.view());
        self.begin();
    }

    /// Once the variables are written: fills their ghosts, and evaluates the L2 that PIRK expects from the last step.
    pub(super) fn begin(&mut self) {
        if self.tile.r.is_empty() {
            return;
        }
        self.apply_filter(0, 0..self.implicit_planes.end);
        self.exchange(&[(0, 0..self.implicit_planes.end)]);
        if self.order() == Order::Second {
            // The sweep spoils the ghosts of Λ̄ as it goes, so it must read them from a copy.
            let [state, copy, ..] = &mut self.work.fields;
            copy.copy_from(state);
            self.work.set(Parameter::Dt, 0.0);
            self.work.set(Parameter::IsPredictor, 0.0);
            let (_, completion) = self.blueprint.method.kernels.sweeps();
            self.work.sweep(&completion[1..], Copies { now: 1, next: 0 });
        }
    }

    /// Once the variables and their L2 are written.
    pub(super) fn resume(&mut self) {
        let end = if self.order() == Order::Second { self.explicit_planes.end } else { self.implicit_planes.end };
        self.exchange(&[(0, 0..end)]);
    }

    pub fn order(&self) -> Order {
        self.blueprint.method.kernels.order
    }

    /// The tile's columns that hold these `cells`.
    pub fn columns(&self, cells: &Range<usize>) -> Range<isize> {
        let column = |cell: usize| (cell.clamp(self.tile.r.start, self.tile.r.end) - self.tile.r.start) as isize;
        column(cells.start)..column(cells.end.max(cells.start))
    }

    /// The first so many of the variables and then their carried L2, indexed by (plane, θ, r).
    pub fn read(&self, planes: usize, columns: Range<isize>) -> Array3<f64> {
        let mut values = Array3::zeros((planes, self.tile.theta.len(), columns.len()));
        let variables = planes.min(self.implicit_planes.end);
        let (fields, carry) = values.view_mut().split_at(Axis(0), variables);
        self.state().copy_to(0..variables, columns.start, fields);
        self.work.carry.copy_to(0..planes - variables, columns.start, carry);
        values
    }

    /// The reverse of [`Self::read`], for this tile's part of the `cells`.
    pub(super) fn write(&mut self, cells: Range<usize>, values: ArrayView3<f64>) {
        let (first, (fields, carry)) = (self.columns(&cells).start, values.split_at(Axis(0), self.implicit_planes.end));
        self.work.fields[0].copy_columns_from(first, fields);
        self.work.carry.copy_columns_from(first, carry);
    }

    /// Gives each rank the block `wanted(rank)`, within `cells`, of what `read` gives for columns. Collective.
    pub fn gather(
        &self,
        cells: &Range<usize>,
        read: impl FnOnce(Range<isize>) -> Array3<f64>,
        wanted: impl Fn(usize) -> Block,
    ) -> Array3<f64> {
        let rings = Block { theta: 0..self.decomposition.n_theta, r: cells.clone() };
        let held = |rank| self.decomposition.tile(rank).intersection(&rings);
        fetch(self.comm, held, read(self.columns(cells)).view(), wanted)
    }

    /// The whole rings of the `cells` on the root, and nothing elsewhere. Collective.
    pub fn gather_on_root(&self, cells: Range<usize>, read: impl FnOnce(Range<isize>) -> Array3<f64>) -> Array3<f64> {
        let rings = Block { theta: 0..self.decomposition.n_theta, r: cells.clone() };
        self.gather(&cells, read, |rank| if rank == 0 { rings.clone() } else { Block::default() })
    }

    pub fn state(&self) -> &Planes {
        &self.work.fields[0]
    }

    /// Of the tile's columns.
    pub fn radii(&self) -> &[f64] {
        &self.work.tables().radii
    }

    /// dr/di of the tile's columns, except that the first and the last owned cell reach to the edges.
    pub fn widths(&self) -> Vec<f64> {
        let mut widths = self.work.tables().widths.clone();
        let beyond = |cell: usize, edge: f64| edge - self.grid.radial.face(cell as isize);
        let Range { start, end } = self.owned;
        for (cell, gain) in [(start, -beyond(start, self.edges[0])), (end - 1, beyond(end, self.edges[1]))] {
            self.columns(&(cell..cell + 1)).for_each(|column| widths[column as usize] += gain);
        }
        widths
    }

    /// That to which the longest time step of a ring of `radial` is proportional.
    pub fn resolved_length(&self, ring: usize) -> f64 {
        resolved_length(&self.grid, self.blueprint.filter.is_some(), ring)
    }

    pub fn shortest_length(&self) -> f64 {
        self.resolved_length(self.decomposition.first_r)
    }

    /// Sets what the readings depend on besides the fields. [`Reading::AmbientSpeed`] fades beyond `vicinity`.
    pub fn prepare_readings(&mut self, ambient: &Ambient, gauge: Gauge, vicinity: f64) {
        self.work.set(Parameter::AmbientDensity, ambient.density());
        self.set_slicing(gauge);
        self.work.set(Parameter::ShiftSpeed, gauge.shift_speed);
        self.work.set(Parameter::InverseSurroundings, vicinity.recip());
        self.work.set(Parameter::FirstTidalRadius, self.grid.radial.face(FIRST_TIDAL_RING as isize));
    }

    pub(super) fn set_slicing(&mut self, gauge: Gauge) {
        let slicing = self.blueprint.method.slicing;
        let law = (slicing.law)(gauge);
        self.work.set(Parameter::LapseLinear, law.half_linear);
        self.work.set(Parameter::LapseSquare, law.square);
        self.work.set(Parameter::LapseConstant, law.constant);
        self.work.set(Parameter::LeastLapse, slicing.least_lapse.unwrap_or(f64::MIN));
    }

    /// Evaluates every [`Reading`] before the constraints.
    pub fn take_readings(&mut self) {
        if self.order() == Order::Second {
            self.exchange(&[(0, self.implicit_planes.clone())]);
        }
        self.work.sweep(from_ref(&self.blueprint.method.kernels.inspect), Copies::IN_PLACE);
    }

    /// Once the readings are taken: evaluates the constraints, and the readings after them.
    pub fn take_constraint_readings(&mut self) {
        self.work.sweep(from_ref(&self.blueprint.method.kernels.constraints), Copies::IN_PLACE);
    }

    /// The fields that `Kernels::portrait_names` lists, indexed by (field, θ, r). They overwrite the readings.
    pub fn portrait(&mut self) -> Array3<f64> {
        let kernels = self.blueprint.method.kernels;
        self.work.sweep(from_ref(&kernels.portrait), Copies::IN_PLACE);
        self.work.readings.part(0..kernels.portrait_names.len(), self.columns(&self.tile.r))
    }

    /// Brings one of the readings last taken into the ghost columns that a neighbour has.
    pub fn share_reading(&mut self, reading: Reading) {
        self.halo.exchange(from_mut(&mut self.work.readings), &[(0, reading as usize..reading as usize + 1)]);
    }

    /// Some of the readings last taken, indexed by (reading, θ, r).
    pub fn readings(&self, readings: &[Reading], columns: Range<isize>) -> Array3<f64> {
        self.work.readings.part(readings.iter().map(|&reading| reading as usize), columns)
    }

    pub fn reading(&self, reading: Reading, row: usize, column: isize) -> f64 {
        self.work.readings.get(reading as usize, row as isize, column)
    }

    /// Of each of these readings, in this tile's part of some columns. NaN is passed over.
    pub fn greatest<const N: usize>(&self, readings: [Reading; N], columns: &Range<isize>) -> [f64; N] {
        self.work.greatest(readings.map(|reading| reading as usize), columns)
    }

    pub(super) fn apply_filter(&mut self, copy: usize, planes: Range<usize>) {
        if let Some(filter) = &self.blueprint.filter {
            filter.borrow_mut().apply(&mut self.work.fields[copy], &self.tile, planes);
        }
    }

    /// Brings the ghosts up to date, of some planes of some copies of the fields.
    pub(super) fn exchange(&mut self, parts: &[(usize, Range<usize>)]) {
        if self.tile.r.is_empty() {
            return;
        }
        if self.decomposition.ranks() > 1 {
            let started = Instant::now();
            self.halo.exchange(&mut self.work.fields, parts);
            self.halo_seconds += started.elapsed().as_secs_f64();
        }
        for (copy, planes) in parts {
            self.boundaries.fill_ghosts(&mut self.work.fields[*copy], planes.clone());
        }
    }
}
