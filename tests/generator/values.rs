//! Each pass of the generator keeps the value of an expression.

use std::collections::BTreeSet;

use crate::expression::Expression;
use crate::listing::Listing;
use crate::machine::{INPUTS, input_symbols, lower, run_nodes, run_operations, run_statements};
use crate::point::{PLANES, Point};
use crate::symbol::take_nodes;

const DRAWS: u64 = 3000;

fn expressions() -> impl Iterator<Item = Expression> {
    (0..DRAWS).map(|seed| Expression::draw(seed, INPUTS))
}

/// The last values, one for each plane.
fn results<T>(mut values: Vec<T>) -> Vec<T> {
    values.split_off(values.len() - PLANES)
}

#[test]
fn simplifying_changes_no_digit() {
    for expression in expressions() {
        let ids: Vec<_> = expression.values(&input_symbols()).iter().map(|symbol| symbol.settled()).collect();
        let recorded = run_nodes(&take_nodes(), &expression.inputs);
        let simplified: Vec<_> = ids.iter().map(|&id| recorded[id]).collect();
        assert_eq!(simplified, expression.values(&expression.inputs), "{expression:?}");
    }
}

#[test]
fn lowering_changes_only_the_rounding() {
    let (mut methods, mut sharp) = (BTreeSet::new(), 0);
    for expression in expressions() {
        let program = lower(&results(expression.values(&input_symbols())));
        methods.extend(program.operations.iter().map(|operation| operation.method));
        let expected = results(expression.values(&expression.inputs));
        let bounds = results(expression.rounding_bounds());
        for (n, lowered) in run_operations(&program, &expression.inputs).into_iter().enumerate() {
            assert!((lowered - expected[n]).abs() <= bounds[n], "{lowered} for {}: {expression:?}", expected[n]);
            sharp += usize::from(bounds[n] <= 1e-12 * expected[n].abs().max(1.0));
        }
    }
    assert_eq!(methods.len(), 12, "the draws reach only {methods:?}");
    assert!(sharp as f64 > 0.9 * DRAWS as f64 * PLANES as f64, "only {sharp} bounds are sharp");
}

#[test]
fn a_listing_that_overwrites_its_inputs_gives_the_values_of_its_operations() {
    let mut listed = 0;
    for expression in expressions() {
        let program = lower(&results(expression.values(&input_symbols())));
        // Kernels store what they compute; `rules` has the constants.
        let is_computed = |id: usize| !program.nodes[id].operands().is_empty();
        if program.stores.iter().all(|&(_, id)| is_computed(id)) {
            let listing = Listing::new(&Point, &program, &[]);
            let inputs = &expression.inputs;
            assert_eq!(run_statements(&listing, inputs), run_operations(&program, inputs), "{}", listing.code);
            listed += 1;
        }
    }
    assert!(listed > DRAWS / 3, "{listed}");
}
