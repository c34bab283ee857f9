//! Writes recorded arithmetic out as statements.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use crate::grid::Symmetry;
use crate::symbol::{Node, NodeId, Place};

fn operands(node: Node) -> Vec<NodeId> {
    match node {
        Node::Constant(_) | Node::Load(_) | Node::Radial(_) | Node::Cotangent | Node::Parameter(_) => vec![],
        Node::Sqrt(a) | Node::Abs(a) => vec![a],
        Node::Sum(a, _, b) | Node::Product(a, b) | Node::Quotient(a, b) | Node::AtLeast(a, b) | Node::AtMost(a, b) => {
            vec![a, b]
        }
        Node::IfBelow(all) => all.to_vec(),
    }
}

/// The bank, the station, and the distance in vectors.
fn arguments(symmetry: Symmetry, Place { bank, plane, dr, dtheta }: Place) -> String {
    assert!(plane < bank.planes(symmetry) && dr.abs() <= 2, "the halo is two cells wide");
    format!("s, Bank::{bank:?}, {dr}, {}", dtheta * bank.planes(symmetry) as isize + plane as isize)
}

/// On a tile too large for the caches, asks for the planes of the leading station some rows before they are needed.
fn prefetches<'a>(symmetry: Symmetry, places: impl Iterator<Item = &'a Place>) -> String {
    const ROWS_AHEAD: isize = 4;
    let mut leading = BTreeMap::new();
    for &Place { bank, plane, dr, .. } in places {
        let place = leading.entry((bank as usize, plane)).or_insert(Place { bank, plane, dr, dtheta: ROWS_AHEAD });
        place.dr = place.dr.max(dr);
    }
    let calls: String =
        leading.into_values().map(|place| format!("p.prefetch({});\n", arguments(symmetry, place))).collect();
    if calls.is_empty() { calls } else { format!("if p.prefetches {{\n{calls}}}\n") }
}

/// The statements of one kernel.
pub struct Listing<'a> {
    symmetry: Symmetry,
    nodes: &'a [Node],
    uses: Vec<usize>,
    written: Vec<bool>,
    pub code: String,
    pub flops: usize,
    /// The rows that the loads reach.
    pub rows: Range<isize>,
}

impl<'a> Listing<'a> {
    pub fn new(symmetry: Symmetry, nodes: &'a [Node], stores: &[(Place, NodeId)]) -> Self {
        let mut uses = vec![0; nodes.len()];
        stores.iter().for_each(|&(_, id)| uses[id] += 1);
        for id in (0..nodes.len()).rev() {
            if uses[id] > 0 {
                operands(nodes[id]).into_iter().for_each(|operand| uses[operand] += 1);
            }
        }
        let loads = nodes.iter().zip(&uses).filter_map(|pair| match pair {
            (Node::Load(place), 1..) => Some(place),
            _ => None,
        });
        let code = prefetches(symmetry, loads.chain(stores.iter().map(|(place, _)| place)));
        let written = vec![false; nodes.len()];
        let mut listing = Self { symmetry, nodes, uses, written, code, flops: 0, rows: 0..1 };
        // The order of the source keeps independent work together; loads and single products wait until needed.
        for (id, &node) in nodes.iter().enumerate() {
            if listing.uses[id] > 0 && !operands(node).is_empty() && listing.fusible(id).is_none() {
                listing.write(id);
            }
        }
        // Every load precedes every store, so a kernel may overwrite the point that it reads.
        stores.iter().for_each(|&(_, id)| listing.write(id));
        for &(place, id) in stores {
            writeln!(listing.code, "p.store({}, v{id});", arguments(symmetry, place)).expect("strings take any text");
        }
        listing
    }

    /// The factors of a product that nothing else needs, and which can therefore be fused into a sum.
    fn fusible(&self, id: NodeId) -> Option<(NodeId, NodeId)> {
        match self.nodes[id] {
            Node::Product(a, b) if self.uses[id] == 1 => Some((a, b)),
            _ => None,
        }
    }

    fn write(&mut self, id: NodeId) {
        if std::mem::replace(&mut self.written[id], true) {
            return;
        }
        let expression = match self.nodes[id] {
            Node::Constant(bits) => format!("s.splat(f64::from_bits({bits:#x}))"),
            Node::Load(place) => {
                self.rows = self.rows.start.min(place.dtheta)..self.rows.end.max(place.dtheta + 1);
                format!("p.load({})", arguments(self.symmetry, place))
            }
            Node::Radial(row) => format!("p.radial(s, {row})"),
            Node::Cotangent => "s.splat(p.cotangent)".to_owned(),
            Node::Parameter(slot) => format!("s.splat(p.parameters[{slot}])"),
            Node::Sum(a, ratio, b) => self.sum(a, f64::from_bits(ratio), b),
            Node::Product(a, b) => self.call("mul", 1, &[a, b]),
            Node::Quotient(a, b) => self.call("div", 1, &[a, b]),
            Node::Sqrt(a) => self.call("sqrt", 1, &[a]),
            Node::Abs(a) => self.call("abs", 0, &[a]),
            Node::AtLeast(a, b) => self.call("at_least", 0, &[a, b]),
            Node::AtMost(a, b) => self.call("at_most", 0, &[a, b]),
            Node::IfBelow(all) => self.call("if_below", 0, &all),
        };
        writeln!(self.code, "let v{id} = {expression};").expect("strings take any text");
    }

    /// Fusing here, and not in the compiler, gives every instruction set the same roundings.
    fn sum(&mut self, a: NodeId, ratio: f64, b: NodeId) -> String {
        match (ratio, self.fusible(a), self.fusible(b)) {
            (1.0, _, Some((x, y))) => self.call("plus_product", 2, &[a, x, y]),
            (-1.0, _, Some((x, y))) => self.call("minus_product", 2, &[a, x, y]),
            (1.0, Some((x, y)), None) => self.call("plus_product", 2, &[b, x, y]),
            (-1.0, Some((x, y)), None) => self.call("product_minus", 2, &[x, y, b]),
            (1.0, None, None) => self.call("add", 1, &[a, b]),
            (-1.0, None, None) => self.call("sub", 1, &[a, b]),
            _ => {
                let call = self.call("plus_product", 2, &[a, b]);
                format!("{}, s.splat({ratio:?}))", call.trim_end_matches(')'))
            }
        }
    }

    fn call(&mut self, method: &str, flops: usize, operands: &[NodeId]) -> String {
        self.flops += flops;
        operands.iter().for_each(|&operand| self.write(operand));
        let names: Vec<_> = operands.iter().map(|operand| format!("v{operand}")).collect();
        format!("s.{method}({})", names.join(", "))
    }
}
