//! Wraps each kernel's statements in the items that `evolve::sweep` expects.

use crate::grid::Symmetry;
use crate::kernels::Driver;
use crate::listing::Listing;
use crate::lowering::Program;
use crate::point::Point;

const SYMMETRIES: [Symmetry; 3] = [Symmetry::Spherical, Symmetry::Axial, Symmetry::Rotating];

/// One type per kernel and symmetry, and the `Kernel` enum that picks among them.
pub fn source(kernels: &[(&str, Driver)]) -> String {
    let (mut types, mut variants, mut arms) = (String::new(), String::new(), String::new());
    for (name, driver) in kernels {
        variants += &format!("{name}, ");
        for symmetry in SYMMETRIES {
            let point = Point::new(symmetry);
            driver(&point);
            let program = Program::new(point.into_stores());
            let (Listing { code, constants, rows }, flops) = (Listing::new(symmetry, &program), program.flops());
            let code = if code.is_empty() { "let _ = (s, p);".to_owned() } else { format!("unsafe {{\n{code}}}") };
            let body = format!("{name}{symmetry:?}");
            types += &format!(
                "struct {body};\n\
                 impl Body for {body} {{\n\
                 const FLOPS: usize = {flops};\n\
                 const ROWS: Range<isize> = {rows:?};\n\
                 #[allow(clippy::approx_constant)]\n\
                 const CONSTANTS: &[f64] = &{constants:?};\n\
                 #[inline(always)]\n\
                 unsafe fn at<L: Lanes>(s: L, p: &Cursor) {{ {code} }}\n}}\n"
            );
            arms += &format!("(Self::{name}, Symmetry::{symmetry:?}) => Entry::of::<{body}>(),\n");
        }
    }
    format!(
        "{types}#[derive(Clone, Copy, Debug, PartialEq, Eq)]\npub enum Kernel {{ {variants}}}\n\
         impl Kernel {{ fn entry(self, symmetry: Symmetry) -> Entry {{ match (self, symmetry) {{\n{arms}}} }} }}\n"
    )
}
