//! Turns recorded arithmetic into the operations of `math::lanes::Lanes`.
//!
//! Fusing multiplications into additions here, and not in the compiler, gives every instruction set the same roundings.

use std::collections::{HashMap, HashSet};

use crate::symbol::{Node, NodeId, Place, Symbol, node, take_nodes};

pub struct Operation {
    pub result: NodeId,
    pub method: &'static str,
    pub operands: Vec<NodeId>,
}

/// The operations of one kernel, each after those that it needs.
pub struct Program {
    pub nodes: Vec<Node>,
    pub operations: Vec<Operation>,
    pub stores: Vec<(Place, NodeId)>,
}

impl Program {
    /// Takes over all that has been recorded.
    pub fn new(stores: Vec<(Place, NodeId)>) -> Self {
        let mut uses = vec![0; stores.iter().map(|&(_, id)| id + 1).max().unwrap_or_default()];
        stores.iter().for_each(|&(_, id)| uses[id] += 1);
        for id in (0..uses.len()).rev() {
            if uses[id] > 0 {
                node(id).operands().into_iter().for_each(|operand| uses[operand] += 1);
            }
        }
        let needed: Vec<_> = (0..uses.len()).filter(|&id| uses[id] > 0).collect();
        let mut lowering = Lowering { uses, demand: HashMap::new(), done: HashSet::new(), operations: Vec::new() };
        needed.iter().for_each(|&id| lowering.note_demand(id));
        // The order of the source keeps independent work together; single products wait until they are needed.
        for &id in &needed {
            if lowering.fusible(id).is_none() || stores.iter().any(|&(_, stored)| stored == id) {
                lowering.lower(id);
            }
        }
        Self { nodes: take_nodes(), operations: lowering.operations, stores }
    }

    /// A fused multiply-add counts two.
    pub fn flops(&self) -> usize {
        let flops = |operation: &Operation| match operation.method {
            "plus_product" | "minus_product" | "product_minus" => 2,
            "add" | "sub" | "mul" | "div" | "sqrt" => 1,
            _ => 0,
        };
        self.operations.iter().map(flops).sum()
    }
}

/// Whether a value is the same at every point, so that the compiler takes it out of the loop.
fn is_uniform(id: NodeId) -> bool {
    match node(id) {
        Node::Load(_) | Node::Radial(_) | Node::Cotangent => false,
        other => other.operands().into_iter().all(is_uniform),
    }
}

struct Lowering {
    uses: Vec<usize>,
    /// The number of sums that could fuse their product, were this factor of it scaled by this power of two.
    demand: HashMap<(NodeId, u64), usize>,
    done: HashSet<NodeId>,
    operations: Vec<Operation>,
}

impl Lowering {
    /// The factors of a product that nothing else needs, and which can therefore be fused into a sum.
    fn fusible(&self, id: NodeId) -> Option<[NodeId; 2]> {
        match node(id) {
            Node::Product(a, b) if self.uses.get(id) == Some(&1) => Some([a, b]),
            _ => None,
        }
    }

    fn note_demand(&mut self, id: NodeId) {
        if let Node::Sum(_, ratio, b) = node(id) {
            for factor in self.fusible(b).into_iter().flatten() {
                *self.demand.entry((factor, f64::from_bits(ratio).abs().to_bits())).or_default() += 1;
            }
        }
    }

    /// Factors of `scale` times their product. The scale goes where it is free, or else where it serves most often.
    fn absorbing(&self, scale: f64, [x, y]: [NodeId; 2]) -> [NodeId; 2] {
        let merit = |id| (is_uniform(id), self.demand[&(id, scale.to_bits())]);
        let (scaled, other) = if merit(x) >= merit(y) { (x, y) } else { (y, x) };
        [(Symbol::of(node(scaled)) * scale).settled(), other]
    }

    fn lower(&mut self, id: NodeId) {
        if !self.done.insert(id) {
            return;
        }
        let (method, operands) = match node(id) {
            Node::Constant(_) | Node::Load(_) | Node::Radial(_) | Node::Cotangent | Node::Parameter(_) => return,
            Node::Sum(a, ratio, b) => self.sum(a, f64::from_bits(ratio), b),
            Node::Product(a, b) => ("mul", vec![a, b]),
            Node::Quotient(a, b) => ("div", vec![a, b]),
            Node::Sqrt(a) => ("sqrt", vec![a]),
            Node::Abs(a) => ("abs", vec![a]),
            Node::AtLeast(a, b) => ("at_least", vec![a, b]),
            Node::AtMost(a, b) => ("at_most", vec![a, b]),
            Node::Curve(_, a) => ("map", vec![a]),
            Node::IfBelow(all) => ("if_below", all.to_vec()),
        };
        operands.iter().for_each(|&operand| self.lower(operand));
        self.operations.push(Operation { result: id, method, operands });
    }

    fn sum(&self, a: NodeId, ratio: f64, b: NodeId) -> (&'static str, Vec<NodeId>) {
        match (ratio, self.fusible(a), self.fusible(b)) {
            (_, _, Some(factors)) => {
                let [x, y] = self.absorbing(ratio.abs(), factors);
                (if ratio > 0.0 { "plus_product" } else { "minus_product" }, vec![a, x, y])
            }
            (1.0, Some([x, y]), None) => ("plus_product", vec![b, x, y]),
            (-1.0, Some([x, y]), None) => ("product_minus", vec![x, y, b]),
            (1.0, None, None) => ("add", vec![a, b]),
            (-1.0, None, None) => ("sub", vec![a, b]),
            _ => ("plus_product", vec![a, b, Symbol::from(ratio).settled()]),
        }
    }
}
