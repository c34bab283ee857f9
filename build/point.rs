//! The grid as a kernel sees it from one point: loads, finite differences and stores.

use std::cell::RefCell;

use crate::common::frame::{Field, Frame, Partials};
use crate::common::geometry::Metric;
use crate::common::layout::{
    Bank, Derivative, NEIGHBOURS, Parameter, Radial, Reading, WorkPlanes, angular_slot, matter_slot, stencil_row,
};
use crate::common::order::Order;
use crate::common::real::Real;
use crate::common::tensor::{R, THETA, Tensor, Vector};
use crate::common::variables::{Evolved, Parity, Stack, Symmetry, Variable};
use crate::spacetime::coupling::Background;
use crate::spacetime::fields::Spacetime;
use crate::symbol::{Node, NodeId, Place, Symbol};

/// Cells along r and θ from the present point.
pub type Offset = [isize; 2];
pub const HERE: Offset = [0, 0];

pub fn offset(direction: usize, cells: isize) -> Offset {
    if direction == R { [cells, 0] } else { [0, cells] }
}

/// A tensor of symbols whose components can be picked by their indices.
pub trait Components: Tensor<Symbol> {
    fn component(&self, indices: &[usize]) -> Symbol;
}

impl Components for Symbol {
    fn component(&self, _: &[usize]) -> Symbol {
        *self
    }
}

impl<C: Components> Components for [C; 3] {
    fn component(&self, indices: &[usize]) -> Symbol {
        self[indices[0]].component(&indices[1..])
    }
}

pub struct Point {
    pub symmetry: Symmetry,
    pub order: Order,
    pub is_strained: bool,
    stack: Stack,
    work_planes: WorkPlanes,
    stores: RefCell<Vec<(Place, NodeId)>>,
}

impl Point {
    pub fn new(stack: Stack, order: Order, work_planes: WorkPlanes) -> Self {
        Self { symmetry: stack.symmetry, order, is_strained: false, stack, work_planes, stores: RefCell::default() }
    }

    pub fn take_stores(&self) -> Vec<(Place, NodeId)> {
        self.stores.take()
    }

    pub fn planes(&self, bank: Bank) -> usize {
        bank.planes(self.stack, self.work_planes)
    }

    /// The directions in which anything varies.
    pub fn directions(&self) -> &'static [usize] {
        if self.symmetry == Symmetry::Spherical { &[R] } else { &[R, THETA] }
    }

    pub fn parameter(&self, parameter: Parameter) -> Symbol {
        Symbol::of(Node::Parameter(parameter as usize))
    }

    pub fn radial(&self, radial: Radial) -> Symbol {
        Symbol::of(Node::Radial(radial as usize))
    }

    pub fn frame(&self) -> Frame<Symbol> {
        let inverse_r = self.radial(Radial::InverseRadius);
        // A spherical solution is evaluated on the equator.
        let cotangent = if self.symmetry == Symmetry::Spherical { Symbol::zero() } else { Symbol::of(Node::Cotangent) };
        Frame { inverse_r, cot_over_r: inverse_r * cotangent }
    }

    /// One of the numbers that the model's run-time half lists.
    pub fn matter_parameter(&self, number: usize) -> Symbol {
        Symbol::of(Node::Parameter(matter_slot(number)))
    }

    pub fn matter_curve(&self, number: usize, argument: Symbol) -> Symbol {
        Symbol::of(Node::Curve(number, argument.settled()))
    }

    fn place(&self, bank: Bank, quantity: Evolved, indices: &[usize], [dr, dtheta]: Offset) -> Option<Place> {
        let first = if bank == Bank::Carry { self.stack.implicit_planes().start } else { 0 };
        let plane = self.stack.plane(quantity, indices)? - first;
        Some(Place { bank, plane, dr, dtheta: if self.symmetry == Symmetry::Spherical { 0 } else { dtheta } })
    }

    pub fn component(&self, bank: Bank, quantity: Evolved, indices: &[usize], at: Offset) -> Symbol {
        self.place(bank, quantity, indices, at).map_or_else(Symbol::zero, |place| Symbol::of(Node::Load(place)))
    }

    pub fn load<C: Components>(&self, bank: Bank, quantity: Evolved, at: Offset) -> C {
        C::from_components(&[], &|indices| self.component(bank, quantity, indices, at))
    }

    pub fn store<C: Components>(&self, bank: Bank, quantity: Evolved, value: &C) {
        for variable in self.stack.variables().filter(|variable| variable.quantity == quantity) {
            let place = self.place(bank, quantity, variable.indices, HERE).expect("the variable is stored");
            self.stores.borrow_mut().push((place, value.component(variable.indices).settled()));
        }
    }

    pub fn report(&self, reading: Reading, value: Symbol) {
        self.store_plane(Bank::Readings, reading as usize, value);
    }

    pub fn store_plane(&self, bank: Bank, plane: usize, value: Symbol) {
        self.stores.borrow_mut().push((Place { bank, plane, dr: 0, dtheta: 0 }, value.settled()));
    }

    pub fn load_plane(&self, bank: Bank, plane: usize, [dr, dtheta]: Offset) -> Symbol {
        Symbol::of(Node::Load(Place { bank, plane, dr, dtheta }))
    }

    /// In the order of their planes.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        self.stack.variables()
    }

    /// Every stored variable of `Now`.
    pub fn all_variables(&self) -> impl Iterator<Item = Symbol> {
        self.stack.variables().map(|variable| self.component(Bank::Now, variable.quantity, variable.indices, HERE))
    }

    /// The spacetime of `Now`, with `sample` giving each component from its values around the point.
    pub fn background(&self, sample: impl Fn(&dyn Fn(Offset) -> Symbol) -> Symbol) -> Background<Symbol> {
        let of = |quantity| {
            let sample = &sample;
            move |indices: &[usize]| sample(&|at| self.component(Bank::Now, quantity, indices, at))
        };
        Background {
            metric: Metric::new(&Tensor::from_components(&[], &of(Evolved::H))),
            inverse_psi2: of(Evolved::InversePsi2)(&[]),
            lapse: of(Evolved::Lapse)(&[]),
            shift: Tensor::from_components(&[], &of(Evolved::Shift)),
        }
    }

    /// All fields with their derivatives: the metric and gauge from `metric_bank`, the rest from `Now`.
    /// Only what a kernel goes on to use is computed.
    pub fn spacetime(&self, metric_bank: Bank) -> Spacetime<Symbol> {
        Spacetime {
            h: self.field(metric_bank, Evolved::H),
            inverse_psi2: self.field(metric_bank, Evolved::InversePsi2),
            lapse: self.field(metric_bank, Evolved::Lapse),
            shift: self.field(metric_bank, Evolved::Shift),
            a_bar: self.field(Bank::Now, Evolved::ABar),
            trace_k: self.field(Bank::Now, Evolved::TraceK),
            lambda: self.field(Bank::Now, Evolved::Lambda),
            is_strained: self.is_strained,
        }
    }

    /// A field of `Now` whose gradient lacks the partial derivatives, for use with an advecting [`Self::damped`].
    pub fn turning_only<C: Components>(&self, field: &Field<C>) -> Field<C> {
        Field { d: self.frame().connection(&field.value), ..*field }
    }

    pub fn field<C: Components>(&self, bank: Bank, quantity: Evolved) -> Field<C> {
        use Derivative::{First, Second};
        let load = |at: Offset| self.load::<C>(bank, quantity, at);
        self.frame().field(&Partials {
            value: load(HERE),
            dr: self.along_r(First, |i| load([i, 0])),
            dtheta: self.along_theta(quantity, First, |j| load([0, j])),
            dr_dr: self.along_r(Second, |i| load([i, 0])),
            dr_dtheta: self.mixed(quantity, load),
            dtheta_dtheta: self.along_theta(quantity, Second, |j| load([0, j])),
        })
    }

    /// The factors on the fourth differences along r and θ: Kreiss-Oliger dissipation of this `strength`, and what turns
    /// centred advection by the `shift` into third-order upwinding.
    pub fn damping(&self, strength: Symbol, shift: &Vector<Symbol>) -> [Symbol; 2] {
        let dissipation = strength * (1.0 / 16.0);
        let upwinding = self.velocity(shift).map(|velocity| velocity.abs() * (1.0 / 12.0));
        [
            dissipation + upwinding[R],
            dissipation * self.radial(Radial::AngularDissipation)
                + upwinding[THETA] * self.parameter(Parameter::InverseDtheta),
        ]
    }

    fn velocity(&self, shift: &Vector<Symbol>) -> [Symbol; 2] {
        [shift[R], shift[THETA] * self.radial(Radial::InverseRadius)]
    }

    /// The rate of one component from its fourth differences.
    pub fn dissipation(&self, quantity: Evolved, indices: &[usize], damping: [Symbol; 2]) -> Symbol {
        self.damped_component(quantity, indices, damping, None)
    }

    /// `rate`, at second order plus [`Self::damping`]. If `advects`, the same stencil adds β^r ∂_r + β^θ ∂_θ / r.
    pub fn damped<C: Components>(&self, quantity: Evolved, rate: &C, shift: &Vector<Symbol>, advects: bool) -> C {
        let damping = match self.order {
            Order::Second => self.damping(self.parameter(Parameter::DissipationSpeed), shift),
            Order::Fourth => [Symbol::zero(); 2],
        };
        let velocity = advects.then(|| self.velocity(shift));
        C::from_components(&[], &|indices| {
            self.damped_component(quantity, indices, damping, velocity) + rate.component(indices)
        })
    }

    fn damped_component(
        &self,
        quantity: Evolved,
        indices: &[usize],
        damping: [Symbol; 2],
        velocity: Option<[Symbol; 2]>,
    ) -> Symbol {
        let at = |offset| self.component(Bank::Now, quantity, indices, offset);
        let (mut total, odd) = (Symbol::zero(), self.has_odd_harmonics(quantity, indices));
        for direction in [R, THETA] {
            if direction == THETA && velocity.is_none() {
                let pair = |n| at([0, n]) + at([0, -n]) - at(HERE) * 2.0;
                let weight = |n| damping[THETA] * weight(Derivative::Fourth, THETA, odd, n);
                return total - weight(1) * pair(1) - weight(2) * pair(2);
            }
            for cells in NEIGHBOURS {
                let weight = |derivative| weight(derivative, direction, odd, cells);
                let advection =
                    velocity.map_or(Symbol::zero(), |velocity| velocity[direction] * weight(Derivative::First));
                let weight = advection - damping[direction] * weight(Derivative::Fourth);
                total = total + weight * (at(offset(direction, cells)) - at(HERE));
            }
        }
        total
    }

    fn has_odd_harmonics(&self, quantity: Evolved, indices: &[usize]) -> bool {
        let flips = self.variables().any(|variable| variable.quantity == quantity && variable.flips.equator);
        Parity::of(indices).has_odd_harmonics() != flips
    }

    /// Stencils act on differences, so that they give exactly zero on a constant.
    fn along_r<C: Components>(&self, derivative: Derivative, at: impl Fn(isize) -> C) -> C {
        let center = at(0);
        let term = |cells| at(cells).minus(&center).times(weight(derivative, R, false, cells));
        NEIGHBOURS.into_iter().fold(center.zeroed(), |total, cells| total.plus(&term(cells)))
    }

    fn along_theta<C: Components>(&self, quantity: Evolved, derivative: Derivative, at: impl Fn(isize) -> C) -> C {
        let pairs = [1, 2].map(|cells| match derivative {
            Derivative::First => at(cells).minus(&at(-cells)),
            _ => at(cells).plus(&at(-cells)).minus(&at(0).times(Symbol::from(2.0))),
        });
        C::from_components(&[], &|indices| {
            let weight = |cells| weight(derivative, THETA, self.has_odd_harmonics(quantity, indices), cells);
            pairs[0].component(indices) * weight(1) + pairs[1].component(indices) * weight(2)
        })
    }

    /// ∂_r ∂_θ from the diagonals alone: the radial stencil acts on three-point angular derivatives as wide as each
    /// neighbour is far. Their second-order errors then cancel, and it takes half the loads of the full product.
    fn mixed<C: Components>(&self, quantity: Evolved, at: impl Fn(Offset) -> C) -> C {
        C::from_components(&[], &|indices| {
            let across = |i, j: isize| at([i, j]).component(indices) - at([i, -j]).component(indices);
            let weight = |cells: isize| {
                let odd = self.has_odd_harmonics(quantity, indices);
                weight(Derivative::First, R, odd, cells) * weight(Derivative::Mixed, THETA, odd, cells.abs())
            };
            [1, 2].into_iter().fold(Symbol::zero(), |total, n| {
                total + weight(n) * across(n, n) + weight(-n) * across(-n, n) - (weight(n) + weight(-n)) * across(0, n)
            })
        })
    }
}

/// The weight of the neighbour so many `cells` away, for a component of even or of `odd` harmonics.
fn weight(derivative: Derivative, direction: usize, odd: bool, cells: isize) -> Symbol {
    if direction == R {
        let neighbour = NEIGHBOURS.iter().position(|&n| n == cells).expect("it is in the stencil");
        return Symbol::of(Node::Radial(stencil_row(derivative, neighbour)));
    }
    let weight = Symbol::of(Node::Parameter(angular_slot(derivative, odd, cells.unsigned_abs())));
    if derivative == Derivative::First && cells < 0 { -weight } else { weight }
}
