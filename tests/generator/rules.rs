//! What the generator saves, and what a listing tells the sweep.

use crate::common::layout::{Bank, Reach};
use crate::common::real::Real;
use crate::listing::{Listing, streams};
use crate::machine::{input_symbols, lower, place, run_operations, run_statements};
use crate::point::Point;
use crate::symbol::{Node, Place, Symbol};

const NUMBERS: [f64; 7] = [1.5, -2.25, 7.0, 0.5, 3.0, 4.0, 5.0];

/// The operations that the results need, which are functions of three planes.
fn methods<const N: usize>(results: impl Fn(Symbol, Symbol, Symbol) -> [Symbol; N]) -> Vec<&'static str> {
    let [x, y, z, ..] = input_symbols();
    lower(&results(x, y, z)).operations.iter().map(|operation| operation.method).collect()
}

#[test]
fn zeros_ones_and_unused_values_cost_nothing() {
    assert_eq!(methods(|x, y, z| [x * 1.0 + (y / z).sqrt() * Symbol::zero() + y]), ["add"]);
    assert_eq!(methods(|x, y, _| [x * y - y * x, (Symbol::from(9.0).sqrt() - 3.0) * x]), [""; 0]);
}

#[test]
fn multiples_of_one_difference_share_it() {
    assert_eq!(methods(|x, y, _| [(x - y) / (y * 2.0 - x * 2.0) * -2.0]), ["sub", "div"]);
}

#[test]
fn a_product_is_fused_unless_something_else_needs_it() {
    assert_eq!(methods(|x, y, z| [x + y * z]), ["plus_product"]);
    assert_eq!(methods(|x, y, z| [x - y * z]), ["minus_product"]);
    assert_eq!(methods(|x, y, z| [x + y * z, y * z]), ["mul", "add"]);
    let [x, y, z, ..] = input_symbols();
    assert_eq!(lower(&[(x + y * z).abs().sqrt()]).flops(), 3);
}

#[test]
fn dividing_by_a_constant_is_multiplying_by_its_reciprocal() {
    let [x, ..] = input_symbols();
    let program = lower(&[x / Symbol::from(-3.0)]);
    assert_eq!(program.operations[0].method, "mul");
    assert_eq!(run_operations(&program, &NUMBERS), [-0.5]);
}

#[test]
fn a_constant_is_stored_after_the_last_load_of_its_plane() {
    let [x, y, ..] = input_symbols();
    let listing = Listing::new(&Point, &lower(&[x * y, x + y, Symbol::from(6.0)]), &[]);
    assert_eq!(run_statements(&listing, &NUMBERS), [-3.375, -0.75, 6.0, 0.5]);
}

#[test]
fn a_listing_knows_its_stencil_and_prefetches_each_plane_once() {
    let load = |plane, dr, dtheta| Symbol::of(Node::Load(Place { dr, dtheta, ..place(Bank::Now, plane) }));
    let program = lower(&[load(1, -2, 0) * load(1, 1, 0) / load(2, 0, -1)]);
    let mut planes: Vec<_> = streams(&program).collect();
    planes.sort_by_key(|place| place.plane);
    planes.dedup();
    assert_eq!(planes, [place(Bank::Next, 0), place(Bank::Now, 1), place(Bank::Now, 2)]);
    let listing = Listing::new(&Point, &program, &planes);
    assert_eq!(listing.stencil, Reach { r: [2, 1], theta: [1, 0] });
    assert_eq!(listing.code.matches("p.prefetch").count(), 3);
    // One row back in θ is as many vectors as there are planes.
    assert!(listing.code.contains("p.load(s, Bank::Now, 0, -2)"), "{}", listing.code);
}

#[test]
#[should_panic(expected = "the halo is two cells wide")]
fn a_load_beyond_the_halo_stops_the_build() {
    let far = Symbol::of(Node::Load(Place { dr: 3, ..place(Bank::Now, 0) }));
    Listing::new(&Point, &lower(&[far.sqrt()]), &[]);
}
