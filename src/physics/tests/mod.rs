//! The equations against a naive evaluation that shares none of their code or their form.
//!
//! [`sample`] draws random smooth fields. [`adm`] and [`valencia`] evaluate the plain 3+1 and four-dimensional
//! equations on them in Cartesian coordinates, with the exact derivatives of [`jet`].

mod adm;
mod fluid;
mod jet;
mod recovery;
mod sample;
mod shock_tubes;
mod spacetime;
mod valencia;
