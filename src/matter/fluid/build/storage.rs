//! The fluid's variables, and the planes that its kernels hand to each other.

use std::ops::Range;

use super::equations::{Conserved, Primitive};
use crate::common::layout::{Bank, WorkPlanes};
use crate::common::real::Real;
use crate::common::tensor::{PHI, R, THETA};
use crate::common::variables::{Evolved, Symmetry, Variable, variables};
use crate::point::{HERE, Offset, Point};
use crate::symbol::Symbol;

pub const ENERGY: Evolved = Evolved::Explicit(0);
pub const MOMENTUM: Evolved = Evolved::Explicit(1);

pub const VARIABLES: &[Variable] = variables! {
    ENERGY, Density: "energy" [];
    MOMENTUM, Current: "momentum_r" [R], "momentum_theta" [THETA], "momentum_phi" [PHI];
};

/// A group of planes, one per variable.
#[derive(Clone, Copy)]
pub enum Group {
    Primitives,
    RadialCellFlux,
    AngularCellFlux,
    /// Through the face below each cell.
    RadialFaceFlux,
    AngularFaceFlux,
}

/// A single plane for each direction.
#[derive(Clone, Copy)]
pub enum Directed {
    SlowerSound,
    FasterSound,
    /// At the face below each cell.
    Smoothness,
}

pub fn work_planes(symmetry: Symmetry) -> WorkPlanes {
    WorkPlanes {
        scratch: Directed::Smoothness.plane(symmetry, THETA) + 1,
        kept: Group::Primitives.planes(symmetry).end,
    }
}

pub fn conserved(p: &Point) -> Conserved<Symbol> {
    Conserved { energy: p.load(Bank::Now, ENERGY, HERE), momentum: p.load(Bank::Now, MOMENTUM, HERE) }
}

pub fn primitive(p: &Point, at: Offset) -> Primitive<Symbol> {
    let Conserved { energy, momentum } = Group::Primitives.load(p, at);
    Primitive { density: energy, velocity: momentum }
}

impl Group {
    /// The energy's, then those of the momentum's components that the symmetry has.
    fn planes(self, symmetry: Symmetry) -> Range<usize> {
        let count = VARIABLES.iter().filter(|variable| symmetry.stores(variable.indices)).count();
        let number = (self as usize).saturating_sub(Self::RadialCellFlux as usize);
        number * count..(number + 1) * count
    }

    fn bank(self) -> Bank {
        if matches!(self, Self::Primitives) { Bank::Kept } else { Bank::Scratch }
    }

    pub fn load(self, p: &Point, at: Offset) -> Conserved<Symbol> {
        let mut values = self.planes(p.symmetry).map(|plane| p.load_plane(self.bank(), plane, at));
        let mut next = || values.next().unwrap_or_else(Symbol::zero);
        Conserved { energy: next(), momentum: [next(), next(), next()] }
    }

    pub fn store(self, p: &Point, value: &Conserved<Symbol>) {
        for (plane, value) in self.planes(p.symmetry).zip([value.energy].into_iter().chain(value.momentum)) {
            p.store_plane(self.bank(), plane, value);
        }
    }
}

impl Directed {
    fn plane(self, symmetry: Symmetry, direction: usize) -> usize {
        Group::AngularFaceFlux.planes(symmetry).end + direction * (Self::Smoothness as usize + 1) + self as usize
    }

    pub fn load(self, p: &Point, direction: usize, at: Offset) -> Symbol {
        p.load_plane(Bank::Scratch, self.plane(p.symmetry, direction), at)
    }

    pub fn store(self, p: &Point, direction: usize, value: Symbol) {
        p.store_plane(Bank::Scratch, self.plane(p.symmetry, direction), value);
    }
}
