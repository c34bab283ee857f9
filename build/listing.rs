//! Writes a kernel's operations out as statements.
//!
//! A kernel has far more live values than the processor has registers, so an input is loaded as late as it can be, and
//! a result is stored as soon as that is safe.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use crate::common::layout::CONSTANT_SLOTS;
use crate::lowering::{Operation, Program};
use crate::point::Point;
use crate::symbol::{Node, NodeId, Place};

/// The bank, the station, and the distance in vectors.
fn arguments(point: &Point, Place { bank, plane, dr, dtheta }: Place) -> String {
    assert!(plane < point.planes(bank) && dr.abs() <= 2, "the halo is two cells wide");
    format!("s, Bank::{bank:?}, {dr}, {}", dtheta * point.planes(bank) as isize + plane as isize)
}

/// On a tile too large for the caches, asks for the planes of the leading station some rows before they are needed.
fn prefetches(point: &Point, places: impl Iterator<Item = Place>) -> String {
    const ROWS_AHEAD: isize = 4;
    let mut leading = BTreeMap::new();
    for Place { bank, plane, dr, .. } in places {
        let place = leading.entry((bank as usize, plane)).or_insert(Place { bank, plane, dr, dtheta: ROWS_AHEAD });
        place.dr = place.dr.max(dr);
    }
    let calls: String =
        leading.into_values().map(|place| format!("p.prefetch({});\n", arguments(point, place))).collect();
    if calls.is_empty() { calls } else { format!("if p.prefetches {{\n{calls}}}\n") }
}

/// The statements of one kernel.
pub struct Listing {
    pub code: String,
    pub constants: Vec<f64>,
    /// The rows that the loads reach.
    pub rows: Range<isize>,
}

impl Listing {
    pub fn new(point: &Point, program: &Program) -> Self {
        let Program { nodes, operations, stores } = program;
        let loads = |operation: &Operation| {
            let places =
                operation.operands.iter().map(|&id| if let Node::Load(place) = nodes[id] { Some(place) } else { None });
            places.flatten().collect::<Vec<_>>()
        };
        let all_loads = || operations.iter().flat_map(loads);
        let rows = all_loads().fold(0..1, |rows, place| rows.start.min(place.dtheta)..rows.end.max(place.dtheta + 1));
        let code = prefetches(point, all_loads().chain(stores.iter().map(|&(place, _)| place)));
        let mut listing = Self { code, constants: Vec::new(), rows };

        // Banks can be the same array, so a store waits for the last load of its plane from any of them.
        let store_after = |&(place, id): &(Place, NodeId)| {
            let must_precede = |operation: &Operation| {
                operation.result == id
                    || loads(operation).iter().any(|load| Place { bank: place.bank, ..*load } == place)
            };
            operations.iter().rposition(must_precede)
        };
        let store_positions: Vec<_> = stores.iter().map(store_after).collect();
        let mut fetched = HashSet::new();
        for (position, Operation { result, method, operands }) in operations.iter().enumerate() {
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
            Node::Cotangent => "s.splat(p.cotangent)".to_owned(),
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
