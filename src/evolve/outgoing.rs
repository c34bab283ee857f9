//! The outgoing-wave condition, which advances the outermost cells in place of the kernels.

use std::ops::Range;

use super::simd::{Job, SimdLevel};
use super::sweep::Copies;
use crate::common::order::Order;
use crate::gauge::Gauge;
use crate::grid::{Evolved, GHOSTS, Planes, RadialGrid, Stack};
use crate::math::lanes::Lanes;
use crate::math::polynomial::derivative_weights;
use crate::surroundings::Ambient;

/// The outermost cells, whose centred stencils would need values beyond the grid.
const OUTER_CELLS: usize = GHOSTS as usize;

/// What is the same everywhere in one stage of a step.
pub struct Stage {
    pub order: Order,
    /// From zero.
    pub number: usize,
    pub copies: Copies,
    pub dt: f64,
    pub gauge: Gauge,
    /// Of the lapse's waves, over light's.
    pub lapse_speed: f64,
    /// The surroundings and their rates.
    pub ambient: [Ambient; 2],
}

impl Stage {
    /// At fourth order. The new value is the step's first, plus the first weight times the rate and the second times the sum
    /// so far. The sum becomes the third times itself plus the fourth times the rate.
    pub fn weights(&self) -> [f64; 4] {
        let stages = self.order.stages();
        let (share, next) = (stages[self.number].share, stages.get(self.number + 1));
        [
            self.dt * next.map_or(share, |next| next.time),
            f64::from(next.is_none()),
            f64::from(self.number > 0),
            self.dt * share,
        ]
    }
}

/// ∂_t f = rate − speed (∂_r f + tail / r) of an outgoing wave whose tail falls off as a power of r.
struct Wave {
    speed: f64,
    tail: Tail,
}

enum Tail {
    /// Falls to its far value as this inverse power of r, while that changes at this rate.
    Power { far: f64, power: f64, rate: f64 },
    /// X and α both start as ψ⁻²; this is the condition on ψ, which leaves ψ = 1 + M/2r at rest.
    Conformal { far: f64, rate: f64 },
}

impl Wave {
    fn new(quantity: Evolved, stage: &Stage) -> Self {
        let [ambient, rates] = &stage.ambient;
        let light = ambient.inverse_psi2;
        let lapse_speed = stage.lapse_speed * light;
        let (speed, tail) = match quantity {
            Evolved::InversePsi2 => (lapse_speed, Tail::Conformal { far: light, rate: rates.inverse_psi2 }),
            Evolved::Lapse => (lapse_speed, Tail::Conformal { far: 1.0, rate: 0.0 }),
            Evolved::TraceK => (lapse_speed, Tail::Power { far: ambient.trace_k, power: 1.0, rate: rates.trace_k }),
            Evolved::Shift | Evolved::Lambda => {
                (stage.gauge.shift_speed, Tail::Power { far: 0.0, power: 2.0, rate: 0.0 })
            }
            _ => (light, Tail::Power { far: 0.0, power: 1.0, rate: 0.0 }),
        };
        Self { speed, tail }
    }

    #[inline(always)]
    fn rate<L: Lanes>(&self, s: L, value: L::Vector, slope: L::Vector, r: L::Vector) -> L::Vector {
        let (drift, gradient) = match self.tail {
            Tail::Power { far, power, rate } => {
                (s.splat(rate), s.add(slope, s.div(s.mul(s.splat(power), s.sub(value, s.splat(far))), r)))
            }
            Tail::Conformal { far, rate } => {
                let deficit = s.sub(s.splat(1.0), s.sqrt(s.div(value, s.splat(far))));
                let tail = s.div(s.mul(s.add(value, value), deficit), r);
                (s.div(s.mul(s.splat(rate), value), s.splat(far)), s.sub(slope, tail))
            }
        };
        s.sub(drift, s.mul(s.splat(self.speed), gradient))
    }
}

/// For the tile that has the outer face.
#[derive(Clone)]
pub struct Outgoing {
    quantities: Vec<Evolved>,
    simd: SimdLevel,
    /// Radius and backward-difference weights of each cell.
    cells: [(f64, [f64; 3]); OUTER_CELLS],
    /// The new values of the vectors that hold them, kept while the kernels overwrite them.
    advanced: Vec<f64>,
    /// At fourth order, their increments so far.
    sums: Vec<f64>,
}

struct Advance<'a> {
    boundary: &'a mut Outgoing,
    fields: &'a [Planes],
    planes: &'a [Range<usize>],
    stage: &'a Stage,
}

impl Job for Advance<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, s: L) {
        let Self { boundary: Outgoing { quantities, cells, advanced, sums, .. }, fields, planes, stage } = self;
        let (start, now, extent) = (&fields[0], &fields[stage.copies.now], fields[0].extent());
        let (weight, dt) = (s.splat(if stage.number == 0 { 1.0 } else { 0.5 }), s.splat(stage.dt));
        let weights = stage.weights();
        let [ahead, gathers, keeps, share] =
            [s.splat(weights[0]), s.splat(weights[1]), s.splat(weights[2]), s.splat(weights[3])];
        advanced.clear();
        for (&(r, weights), column) in cells.iter().zip(extent.columns - OUTER_CELLS..) {
            let (station, count) = (extent.locate(column).0, now.count());
            let [far, near, here] = [2, 1, 0].map(|back| L::vectors(now.station(station - back)));
            let start = L::vectors(start.station(station));
            for plane in planes.iter().cloned().flatten() {
                let wave = Wave::new(quantities[plane], stage);
                for at in (plane..here.len()).step_by(count) {
                    let (value, start) = (here[at], start[at]);
                    let slope = s.add(
                        s.mul(s.splat(weights[0]), s.sub(far[at], value)),
                        s.mul(s.splat(weights[1]), s.sub(near[at], value)),
                    );
                    let rate = wave.rate(s, value, slope, s.splat(r));
                    let change = if stage.order == Order::Second {
                        s.mul(weight, s.add(s.sub(value, start), s.mul(dt, rate)))
                    } else {
                        let place = advanced.len()..advanced.len() + L::WIDTH;
                        sums.resize(sums.len().max(place.end), 0.0);
                        let sum = s.by_lane(|lane| sums[place.start + lane]);
                        sums[place].copy_from_slice(L::numbers(&s.add(s.mul(keeps, sum), s.mul(share, rate))));
                        s.add(s.mul(gathers, sum), s.mul(ahead, rate))
                    };
                    advanced.extend_from_slice(L::numbers(&s.add(start, change)));
                }
            }
        }
    }
}

impl Outgoing {
    pub fn new(stack: Stack, radial: &RadialGrid, simd: SimdLevel) -> Self {
        let cells = std::array::from_fn(|n| {
            let index = (radial.cells - OUTER_CELLS + n) as isize;
            let nodes = [-2, -1, 0].map(|back| radial.center(index + back));
            (nodes[2], derivative_weights(&nodes, nodes[2], 1))
        });
        Self {
            quantities: stack.variables().map(|variable| variable.quantity).collect(),
            simd,
            cells,
            advanced: Vec::new(),
            sums: Vec::new(),
        }
    }

    /// Advances some `planes` of waves by one stage, for [`Self::impose`]. Their ghosts must be current.
    pub fn advance(&mut self, fields: &[Planes], planes: &[Range<usize>], stage: &Stage) {
        let simd = self.simd;
        simd.run(Advance { boundary: self, fields, planes, stage });
    }

    /// Overwrites what the kernels left in the outer cells of the `planes` given to [`Self::advance`].
    pub fn impose(&self, fields: &mut Planes, planes: &[Range<usize>]) {
        let (extent, row_length) = (fields.extent(), fields.count() * fields.extent().lanes);
        let mut vectors = self.advanced.chunks_exact(extent.lanes);
        for column in extent.columns - OUTER_CELLS..extent.columns {
            let (station, segment) = extent.locate(column);
            let (numbers, segments) = (fields.station_mut(station), extent.segments());
            for plane in planes.iter().cloned().flatten() {
                for (row, vector) in (0..extent.band_rows() as usize).zip(&mut vectors) {
                    for lane in (0..extent.bands).map(|band| band * segments + segment) {
                        numbers[row * row_length + plane * extent.lanes + lane] = vector[lane];
                    }
                }
            }
        }
    }
}
