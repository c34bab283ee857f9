//! One time step of a level, at either order.

use std::ops::Range;

use super::kernels::Kernel;
use super::outgoing::Stage;
use super::solver::Solver;
use super::sweep::Copies;
use crate::common::layout::Parameter;
use crate::common::order::Order;
use crate::gauge::{Course, Gauge};
use crate::grid::{Evolved, Nature};
use crate::surroundings::Ambient;

/// Nothing else damps a smooth fluid at fourth order, and a weak shock sheds ripples that the origin focuses. So it gets this
/// many times the waves' dissipation, about that of upwinding, as far as one step bears it.
const MATTER_DISSIPATION: f64 = 6.0;
const MOST_MATTER_DISSIPATION: f64 = 0.7;

impl Solver<'_> {
    /// From the time `t`. Collective.
    pub fn step(&mut self, t: f64, dt: f64, course: Course) {
        if self.tile.r.is_empty() {
            return;
        }
        let (order, method) = (self.order(), &self.blueprint.method);
        let (ambient, slicing) = (method.surroundings.step(t, dt, order), method.slicing);
        let of_matter = (MATTER_DISSIPATION * method.dissipation).min(MOST_MATTER_DISSIPATION);
        let [of_waves, of_matter] =
            [method.dissipation, of_matter].map(|share| share * course.mean.speed * ambient.damping);
        self.work.set(Parameter::Dt, dt);
        self.work.set(Parameter::DissipationSpeed, of_waves);
        self.work.set(Parameter::MatterDissipation, of_matter);
        self.work.set(Parameter::Damping, ambient.damping);
        for (number, (copies, weights)) in Copies::of(order).zip(order.stages()).enumerate() {
            let gauge = if order == Order::Second { course.mean } else { course.at(weights.time) };
            let (lapse_speed, ambient) = (slicing.far_speed(gauge), ambient.stages[number]);
            let stage = Stage { order, number, copies, dt, gauge, lapse_speed, ambient };
            self.set_gauge(gauge, &ambient[0]);
            match order {
                Order::Second => self.partially_implicit(&stage),
                Order::Fourth => self.classical(&stage),
            }
        }
        if let Some(factors) = ambient.correction {
            self.rescale(&factors);
        }
    }

    fn set_gauge(&mut self, gauge: Gauge, ambient: &Ambient) {
        self.work.set(Parameter::Speed, gauge.speed);
        self.work.set(Parameter::ShiftSpeed, gauge.shift_speed);
        self.work.set(Parameter::ShiftDrag, gauge.drag);
        self.work.set(Parameter::DragSoftening, gauge.softening);
        self.work.set(Parameter::InverseCore, gauge.inverse_core);
        self.set_slicing(gauge);
        self.work.set(Parameter::AmbientTraceK, ambient.trace_k);
        self.work.set(Parameter::UniformDrag, ambient.shift_drag());
    }

    /// The explicit variables need no derivative of the implicit ones, so one exchange serves a stage. Between steps the
    /// ghosts of the explicit variables are current and those of the implicit ones are not.
    fn partially_implicit(&mut self, stage: &Stage) {
        let (Copies { now, next }, (explicit, completion)) = (stage.copies, self.blueprint.method.kernels.sweeps());
        let (waves, implicit) = (self.wave_planes.clone(), self.implicit_planes.clone());
        self.work.set(Parameter::IsPredictor, f64::from(stage.number == 0));
        self.update(explicit, &[waves], stage);
        self.apply_filter(next, self.explicit_planes.clone());

        self.exchange(&[(next, self.explicit_planes.clone()), (now, implicit.clone())]);
        self.update(completion, std::slice::from_ref(&implicit), stage);
        self.apply_filter(next, implicit);
    }

    /// One sweep and one exchange. All ghosts are current between stages.
    fn classical(&mut self, stage: &Stage) {
        let (kernels, all, next) = (self.blueprint.method.kernels, 0..self.implicit_planes.end, stage.copies.next);
        let (roughen, damp) = kernels.dissipation.split_at(1);
        let stages_left = stage.order.stages().len() - 1 - stage.number;
        let parameters = [Parameter::Ahead, Parameter::Gathers, Parameter::Keeps, Parameter::Share];
        parameters.into_iter().zip(stage.weights()).for_each(|(parameter, weight)| self.work.set(parameter, weight));
        if stages_left == 0 {
            self.work.sweep(damp, stage.copies);
        }
        self.update(kernels.stage, &[self.wave_planes.clone(), self.implicit_planes.clone()], stage);
        self.apply_filter(next, all.clone());
        if stages_left == 1 {
            self.work.sweep(roughen, stage.copies);
            self.exchange(&[(next, all.clone()), (Copies::ROUGH, all)]);
        } else {
            self.exchange(&[(next, all)]);
        }
    }

    /// A sweep, after which these planes of `waves` obey the outer boundary.
    fn update(&mut self, kernels: &[Kernel], waves: &[Range<usize>], stage: &Stage) {
        if let Some(outgoing) = &mut self.outgoing {
            outgoing.advance(&self.work.fields, waves, stage);
        }
        self.work.sweep(kernels, stage.copies);
        if let Some(outgoing) = &self.outgoing {
            outgoing.impose(&mut self.work.fields[stage.copies.next], waves);
        }
    }

    fn rescale(&mut self, factors: &Ambient) {
        for (plane, variable) in self.stack.variables().enumerate() {
            let factor = match (variable.quantity, variable.nature) {
                (Evolved::InversePsi2, _) => factors.inverse_psi2,
                (Evolved::TraceK, _) => factors.trace_k,
                (_, Nature::Density | Nature::Current) => factors.energy,
                _ => continue,
            };
            self.work.fields[0].scale(plane, factor);
        }
    }
}
