//! Carries out recorded nodes, lowered operations and listed statements on plain numbers.

use std::collections::HashMap;

use crate::common::layout::Bank;
use crate::common::real::Real;
use crate::lanes::{Lanes, Single};
use crate::listing::Listing;
use crate::lowering::Program;
use crate::point::PLANES;
use crate::symbol::{Node, NodeId, Place, Symbol};

/// The planes, and then one each of the parameters, the radial rows and the cotangent.
pub const INPUTS: usize = PLANES + 3;

pub fn place(bank: Bank, plane: usize) -> Place {
    Place { bank, plane, dr: 0, dtheta: 0 }
}

pub fn input_symbols() -> [Symbol; INPUTS] {
    let others = [Node::Parameter(0), Node::Radial(1), Node::Cotangent];
    std::array::from_fn(|n| Symbol::of(if n < PLANES { Node::Load(place(Bank::Now, n)) } else { others[n - PLANES] }))
}

/// Lowers a kernel that stores the results in the first planes of `Bank::Next`.
pub fn lower(results: &[Symbol]) -> Program {
    Program::new(results.iter().enumerate().map(|(n, result)| (place(Bank::Next, n), result.settled())).collect())
}

fn leaf(node: Node, inputs: &[f64]) -> Option<f64> {
    match node {
        Node::Constant(bits) => Some(f64::from_bits(bits)),
        Node::Load(place) => Some(inputs[place.plane]),
        Node::Parameter(slot) => Some(inputs[PLANES + slot]),
        Node::Radial(row) => Some(inputs[PLANES + row]),
        Node::Cotangent => Some(inputs[PLANES + 2]),
        _ => None,
    }
}

/// The value of each node, with nothing fused.
pub fn run_nodes(nodes: &[Node], inputs: &[f64]) -> Vec<f64> {
    let mut v: Vec<f64> = Vec::new();
    for &node in nodes {
        v.push(match node {
            Node::Sum(a, ratio, b) => v[a] + f64::from_bits(ratio) * v[b],
            Node::Product(a, b) => v[a] * v[b],
            Node::Quotient(a, b) => v[a] / v[b],
            Node::Sqrt(a) => v[a].sqrt(),
            Node::Abs(a) => v[a].abs(),
            Node::AtLeast(a, b) => v[a].at_least(v[b]),
            Node::AtMost(a, b) => v[a].at_most(v[b]),
            Node::IfBelow([a, b, c, d]) => v[a].if_below(v[b], v[c], v[d]),
            _ => leaf(node, inputs).unwrap(),
        });
    }
    v
}

fn call(method: &str, operands: &[f64]) -> f64 {
    match (method, operands) {
        ("add", &[a, b]) => Single.add(a, b),
        ("sub", &[a, b]) => Single.sub(a, b),
        ("mul", &[a, b]) => Single.mul(a, b),
        ("div", &[a, b]) => Single.div(a, b),
        ("plus_product", &[a, b, c]) => Single.plus_product(a, b, c),
        ("minus_product", &[a, b, c]) => Single.minus_product(a, b, c),
        ("product_minus", &[a, b, c]) => Single.product_minus(a, b, c),
        ("sqrt", &[a]) => Single.sqrt(a),
        ("abs", &[a]) => Single.abs(a),
        ("at_least", &[a, b]) => Single.at_least(a, b),
        ("at_most", &[a, b]) => Single.at_most(a, b),
        ("if_below", &[a, b, c, d]) => Single.if_below(a, b, c, d),
        _ => panic!("no method {method} takes {operands:?}"),
    }
}

/// What the program stores. It panics if an operation comes before one that it needs, or twice.
pub fn run_operations(program: &Program, inputs: &[f64]) -> Vec<f64> {
    let mut done = HashMap::new();
    let value = |done: &HashMap<NodeId, f64>, id: NodeId| leaf(program.nodes[id], inputs).unwrap_or_else(|| done[&id]);
    for operation in &program.operations {
        let operands: Vec<_> = operation.operands.iter().map(|&id| value(&done, id)).collect();
        assert_eq!(done.insert(operation.result, call(operation.method, &operands)), None);
    }
    program.stores.iter().map(|&(_, id)| value(&done, id)).collect()
}

/// The planes after the statements have run in place: all banks are one array, as some are in a step.
pub fn run_statements(listing: &Listing, inputs: &[f64]) -> Vec<f64> {
    let (mut planes, mut named) = (inputs[..PLANES].to_vec(), HashMap::new());
    let number = |word: &str| word.parse::<usize>().unwrap();
    for line in listing.code.lines() {
        let words = line.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["p", "store", .., plane, name] => planes[number(plane)] = named[name],
            ["let", name, ref expression @ ..] => {
                let value = match *expression {
                    ["p", "load", .., plane] => planes[number(plane)],
                    ["p", "radial", "s", n] | ["s", "splat", "p", "parameters", n] => inputs[PLANES + number(n)],
                    ["p", "cotangent", "s"] => inputs[PLANES + 2],
                    ["s", "splat", "p", "constants", slot] => listing.constants[number(slot)],
                    ["s", method, ref names @ ..] => {
                        call(method, &Vec::from_iter(names.iter().map(|&name| named[name])))
                    }
                    _ => panic!("{line}"),
                };
                named.insert(name, value);
            }
            _ => panic!("{line}"),
        }
    }
    planes
}
