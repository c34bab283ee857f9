//! The equations against a naive evaluation that shares none of their code or their form.
//!
//! [`sample`] draws random smooth fields. [`adm`] and [`valencia`] evaluate the plain 3+1 and four-dimensional
//! equations on them in Cartesian coordinates, with the exact derivatives of [`jet`].

#![expect(dead_code, reason = "the equations are compiled without the kernels that call them")]

#[path = "../../common/mod.rs"]
mod common;
#[path = "../../src/gauge/build/equations.rs"]
mod gauge;
#[path = "../../src/matter/maxwell/build"]
mod maxwell_field {
    pub mod equations;
}
#[path = "../../src/matter/fluid/build"]
mod perfect_fluid {
    pub mod equations;
    pub mod riemann;
}
#[path = "../../src/matter/scalar/build"]
mod scalar_field {
    pub mod equations;
}
#[path = "../../build/spacetime/mod.rs"]
mod spacetime;

mod adm;
mod curvature;
mod einstein;
mod fluid;
mod jet;
mod maxwell;
mod recovery;
mod sample;
mod scalar;
mod shock_tubes;
mod valencia;
