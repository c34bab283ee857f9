//! Wraps each kernel's statements in the items that `evolve::sweep` expects.

use std::cell::RefCell;

use crate::common::layout::{Bank, Reach, SCRATCH_REACH};
use crate::common::order::Order;
use crate::common::variables::{Stack, Symmetry, Variable};
use crate::kernels::{INTERIOR, readings, rk4, stage};
use crate::listing::{Listing, streams};
use crate::lowering::Program;
use crate::matter::Matter;
use crate::point::Point;
use crate::symbol::Place;

/// A `KernelSet` for each model.
pub fn source(models: &[(&str, &dyn Matter)]) -> String {
    let mut bodies = Bodies::default();
    let mut sets = String::new();
    for (name, matter) in models {
        let cases =
            matter.symmetries().iter().flat_map(|&symmetry| [(symmetry, Order::Second), (symmetry, Order::Fourth)]);
        let each: Vec<_> = cases.map(|(symmetry, order)| bodies.kernels(*matter, symmetry, order)).collect();
        sets += &format!("pub static {name}: KernelSet = KernelSet(&[{}]);\n", each.join(",\n"));
    }
    let items = bodies.0.iter().enumerate().map(|(n, body)| format!("struct Body{n};\nimpl Body for Body{n} {body}\n"));
    items.collect::<String>() + &sets
}

struct Recording {
    job: &'static str,
    point: Point,
    program: Program,
    reach: Reach,
}

/// The distinct implementations of `Body`. Models that store the same planes share the spacetime's.
#[derive(Default)]
struct Bodies(Vec<String>);

impl Bodies {
    fn kernels(&mut self, matter: &dyn Matter, symmetry: Symmetry, order: Order) -> String {
        let (stack, work_planes) = (Stack { symmetry, matter: matter.variables() }, matter.work_planes(symmetry));
        let reaching = |job, reach, driver: &dyn Fn(&Point)| {
            let mut point = Point::new(stack, order, work_planes);
            point.is_strained = matter.strains_coordinates();
            driver(&point);
            Recording { job, program: Program::new(point.take_stores()), point, reach }
        };
        let record = |job, driver: &dyn Fn(&Point)| reaching(job, INTERIOR, driver);
        let mut explicit: Vec<_> =
            matter.preparations(symmetry).iter().map(|step| reaching(step.job, step.reach, &step.driver)).collect();
        explicit.push(record("explicit", &|p| stage::explicit(p, matter)));
        let completion = [
            record("transport", &|p| stage::transport(p, matter)),
            record("implicit", &|p| stage::implicit(p, matter)),
        ];
        let (stage, dissipation) = match order {
            Order::Second => (format!("{}, {}", self.sweep(&explicit), self.sweep(&completion)), String::new()),
            Order::Fourth => {
                explicit.extend(completion);
                let dissipation = [record("roughen", &rk4::roughen), record("damp", &rk4::damp)];
                let dissipation = dissipation.map(|recording| self.sweep(&[recording]));
                (self.sweep(&explicit), dissipation.join(", "))
            }
        };
        let inspect = self.sweep(&[record("inspect", &|p| readings::inspect(p, matter))]);
        let constraints = self.sweep(&[record("constraints", &|p| readings::constraints(p, matter))]);
        let names = RefCell::new(Vec::new());
        let portrait = self.sweep(&[record("portrait", &|p| *names.borrow_mut() = readings::portrait(p, matter))]);
        let variables: String = stack.matter.iter().map(spell).collect();
        format!(
            "Kernels {{ stack: Stack {{ symmetry: Symmetry::{symmetry:?}, matter: &[{variables}] }}, \
             order: Order::{order:?}, work_planes: {work_planes:?}, stage: &[{stage}], \
             dissipation: &[{dissipation}], \
             inspect: {inspect}, constraints: {constraints}, portrait: {portrait}, portrait_names: &{:?} }}",
            names.into_inner()
        )
    }

    /// Kernels that take turns. They share the prefetching of all their planes by their lengths.
    fn sweep(&mut self, recordings: &[Recording]) -> String {
        let mut places: Vec<_> = recordings.iter().flat_map(|recording| streams(&recording.program)).collect();
        places.sort_by_key(|place| (place.bank as usize, place.plane));
        places.dedup();
        let total: usize = recordings.iter().map(|recording| recording.program.operations.len()).sum();
        let mut done = 0;
        let kernels = recordings.iter().map(|recording| {
            let before = done;
            done += recording.program.operations.len();
            let [from, to] = [before, done].map(|operations| operations * places.len() / total.max(1));
            self.kernel(recording, &places[from..to])
        });
        kernels.collect::<Vec<_>>().join(", ")
    }

    fn kernel(&mut self, Recording { job, point, program, reach }: &Recording, prefetched: &[Place]) -> String {
        let (Listing { code, constants, stencil }, flops) = (Listing::new(point, program, prefetched), program.flops());
        let fills_scratch = program.stores.iter().any(|(place, _)| place.bank == Bank::Scratch);
        assert!(!fills_scratch || reach.r[1] <= SCRATCH_REACH, "the ring holds no more");
        let code = if code.is_empty() { "let _ = (s, p);".to_owned() } else { format!("unsafe {{\n{code}}}") };
        let body = format!(
            "{{\n\
             #[allow(clippy::approx_constant)]\n\
             const CONSTANTS: &[f64] = &{constants:?};\n\
             #[inline(always)]\n\
             unsafe fn at<L: Lanes>(s: L, p: &Cursor) {{ {code} }}\n}}"
        );
        let number = self.0.iter().position(|known| *known == body).unwrap_or_else(|| {
            self.0.push(body);
            self.0.len() - 1
        });
        format!(
            "Kernel {{ job: {job:?}, body: {number}, run: run::<Body{number}>, flops: {flops}, stencil: {stencil:?}, \
             reach: {reach:?} }}"
        )
    }
}

fn spell(Variable { name, carried_name, quantity, nature, indices, flips }: &Variable) -> String {
    format!(
        "Variable {{ name: {name:?}, carried_name: {carried_name:?}, quantity: Evolved::{quantity:?}, \
         nature: Nature::{nature:?}, indices: &{indices:?}, flips: {flips:?} }}, "
    )
}
