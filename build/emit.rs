//! Wraps each kernel's statements in the items that `evolve::sweep` expects.

use std::cell::RefCell;

use crate::common::layout::Reach;
use crate::common::variables::{Stack, Symmetry, Variable};
use crate::kernels::{INTERIOR, pirk, readings};
use crate::listing::Listing;
use crate::lowering::Program;
use crate::matter::Matter;
use crate::point::Point;

/// A `KernelSet` for each model.
pub fn source(models: &[(&str, &dyn Matter)]) -> String {
    let mut bodies = Bodies::default();
    let mut sets = String::new();
    for (name, matter) in models {
        let each: Vec<_> = matter.symmetries().iter().map(|&symmetry| bodies.kernels(*matter, symmetry)).collect();
        sets += &format!("pub static {name}: KernelSet = KernelSet(&[{}]);\n", each.join(",\n"));
    }
    let items = bodies.0.iter().enumerate().map(|(n, body)| format!("struct Body{n};\nimpl Body for Body{n} {body}\n"));
    items.collect::<String>() + &sets
}

/// The distinct implementations of `Body`. Models that store the same planes share the spacetime's.
#[derive(Default)]
struct Bodies(Vec<String>);

impl Bodies {
    fn kernels(&mut self, matter: &dyn Matter, symmetry: Symmetry) -> String {
        let (stack, scratch_planes) = (Stack { symmetry, matter: matter.variables() }, matter.scratch_planes(symmetry));
        let mut kernel = |reach, driver: &dyn Fn(&Point)| self.kernel(Point::new(stack, scratch_planes), reach, driver);
        let mut explicit: Vec<_> =
            matter.preparations(symmetry).iter().map(|step| kernel(step.reach, &step.driver)).collect();
        explicit.push(kernel(INTERIOR, &|p| pirk::explicit(p, matter)));
        let transport = kernel(INTERIOR, &|p| pirk::transport(p, matter));
        let implicit = kernel(INTERIOR, &|p| pirk::implicit(p, matter));
        let inspect = kernel(INTERIOR, &|p| readings::inspect(p, matter));
        let constraints = kernel(INTERIOR, &|p| readings::constraints(p, matter));
        let names = RefCell::new(Vec::new());
        let portrait = kernel(INTERIOR, &|p| *names.borrow_mut() = readings::portrait(p, matter));
        let variables: String = stack.matter.iter().map(spell).collect();
        format!(
            "Kernels {{ stack: Stack {{ symmetry: Symmetry::{symmetry:?}, matter: &[{variables}] }}, \
             scratch_planes: {scratch_planes}, explicit: &[{}], transport: {transport}, implicit: {implicit}, \
             inspect: {inspect}, constraints: {constraints}, portrait: {portrait}, portrait_names: &{:?} }}",
            explicit.join(", "),
            names.into_inner()
        )
    }

    fn kernel(&mut self, point: Point, reach: Reach, driver: &dyn Fn(&Point)) -> String {
        driver(&point);
        let program = Program::new(point.take_stores());
        let (Listing { code, constants, rows }, flops) = (Listing::new(&point, &program), program.flops());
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
        format!("Kernel {{ run: run::<Body{number}>, flops: {flops}, rows: {rows:?}, reach: {reach:?} }}")
    }
}

fn spell(Variable { name, carried_name, quantity, nature, indices }: &Variable) -> String {
    format!(
        "Variable {{ name: {name:?}, carried_name: {carried_name:?}, quantity: Quantity::{quantity:?}, \
         nature: Nature::{nature:?}, indices: &{indices:?} }}, "
    )
}
