//! Writes a kernel's operations out as statements.
//!
//! A kernel has far more live values than the processor has registers, so an input is loaded as late as it can be, and
//! a result is stored as soon as that is safe.

use std::collections::HashSet;

use crate::common::layout::{Bank, CONSTANT_SLOTS, Reach, SCRATCH_REACH};
use crate::lowering::{Operation, Program};
use crate::point::Point;
use crate::symbol::{Node, NodeId, Place};

/// The bank, the station, and the distance in vectors.
fn arguments(point: &Point, Place { bank, plane, dr, dtheta }: Place) -> String {
    assert!(plane < point.planes(bank) && dr.abs() <= 2, "the halo is two cells wide");
    assert!(bank != Bank::Scratch || dr.abs() <= SCRATCH_REACH, "the ring holds no more");
    format!("s, Bank::{bank:?}, {dr}, {}", dtheta * point.planes(bank) as isize + plane as isize)
}

/// One place in each plane that a kernel streams through.
pub fn streams(program: &Program) -> impl Iterator<Item = Place> {
    let loaded = program.operations.iter().flat_map(|operation| loads(program, operation));
    let all = loaded.chain(program.stores.iter().map(|&(place, _)| place));
    all.filter(|place| place.bank != Bank::Scratch).map(|place| Place { dr: 0, dtheta: 0, ..place })
}

fn loads<'a>(program: &'a Program, operation: &'a Operation) -> impl Iterator<Item = Place> + 'a {
    operation
        .operands
        .iter()
        .filter_map(|&id| if let Node::Load(place) = program.nodes[id] { Some(place) } else { None })
}

/// The statements of one kernel.
pub struct Listing {
    pub code: String,
    pub constants: Vec<f64>,
    /// How far the loads reach.
    pub stencil: Reach,
}

impl Listing {
    /// Requests for the `prefetched` planes are spread over the operations, so that memory works while they do.
    pub fn new(point: &Point, program: &Program, prefetched: &[Place]) -> Self {
        let Program { nodes, operations, stores } = program;
        let loads = |operation| loads(program, operation);
        let all_loads = || operations.iter().flat_map(loads);
        let furthest =
            |cells: fn(Place) -> isize| [-1, 1].map(|side| all_loads().fold(0, |most, p| (side * cells(p)).max(most)));
        let stencil = Reach { r: furthest(|place| place.dr), theta: furthest(|place| place.dtheta) };
        let mut listing = Self { code: String::new(), constants: Vec::new(), stencil };

        // Banks can be the same array, so a store waits for the last load of its plane from any of them.
        let store_after = |&(place, id): &(Place, NodeId)| {
            let must_precede = |operation: &Operation| {
                operation.result == id
                    || self::loads(program, operation).any(|load| Place { bank: place.bank, ..load } == place)
            };
            operations.iter().rposition(must_precede)
        };
        let store_positions: Vec<_> = stores.iter().map(store_after).collect();
        let mut fetched = HashSet::new();
        for (position, Operation { result, method, operands }) in operations.iter().enumerate() {
            let [from, to] = [position, position + 1].map(|done| done * prefetched.len() / operations.len());
            for Place { bank, plane, .. } in &prefetched[from..to] {
                listing.code += &format!("p.prefetch(s, Bank::{bank:?}, {plane});\n");
            }
            for &id in operands {
                if fetched.insert(id) {
                    listing.fetch(point, id, nodes[id]);
                }
            }
            let mut names: Vec<_> = operands.iter().map(|operand| format!("v{operand}")).collect();
            if let Node::Curve(number, _) = nodes[*result] {
                names.push(format!("|x| p.curves[{number}].at(x)"));
            }
            listing.code += &format!("let v{result} = s.{method}({});\n", names.join(", "));
            for (&(place, id), _) in stores.iter().zip(&store_positions).filter(|&(_, &after)| after == Some(position))
            {
                listing.code += &format!("p.store({}, v{id});\n", arguments(point, place));
            }
        }
        // What a symmetry makes constant needs no operation.
        for (&(place, id), _) in stores.iter().zip(&store_positions).filter(|(_, after)| after.is_none()) {
            assert!(matches!(nodes[id], Node::Constant(_)), "a kernel computes all that it stores");
            listing.fetch(point, id, nodes[id]);
            listing.code += &format!("p.store({}, v{id});\n", arguments(point, place));
        }
        assert!(listing.constants.len() <= CONSTANT_SLOTS);
        listing
    }

    /// Gives an input its name; a computed value has one already.
    fn fetch(&mut self, point: &Point, id: NodeId, node: Node) {
        let expression = match node {
            Node::Constant(bits) => format!("s.splat(p.constants[{}])", self.constant_slot(f64::from_bits(bits))),
            Node::Load(place) => format!("p.load({})", arguments(point, place)),
            Node::Radial(row) => format!("p.radial(s, {row})"),
            Node::Cotangent => "p.cotangent(s)".to_owned(),
            Node::Parameter(slot) => format!("s.splat(p.parameters[{slot}])"),
            _ => return,
        };
        self.code += &format!("let v{id} = {expression};\n");
    }

    fn constant_slot(&mut self, value: f64) -> usize {
        self.constants.iter().position(|&known| known == value).unwrap_or_else(|| {
            self.constants.push(value);
            self.constants.len() - 1
        })
    }
}
