//! A number type that records the arithmetic done with it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::common::layout::Bank;
use crate::common::real::Real;

pub type NodeId = usize;

/// One value of one plane, relative to the present point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub bank: Bank,
    pub plane: usize,
    pub dr: isize,
    pub dtheta: isize,
}

/// One operation. Numbers are kept as their bits, so that equal operations hash alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(u64),
    Load(Place),
    Radial(usize),
    Cotangent,
    Parameter(usize),
    /// The first plus a signed power of two times the second.
    Sum(NodeId, u64, NodeId),
    Product(NodeId, NodeId),
    Quotient(NodeId, NodeId),
    Sqrt(NodeId),
    Abs(NodeId),
    AtLeast(NodeId, NodeId),
    AtMost(NodeId, NodeId),
    IfBelow([NodeId; 4]),
    /// One of the curves that the model's run-time half lists, at this argument.
    Curve(usize, NodeId),
}

impl Node {
    pub fn operands(self) -> Vec<NodeId> {
        match self {
            Self::Constant(_) | Self::Load(_) | Self::Radial(_) | Self::Cotangent | Self::Parameter(_) => vec![],
            Self::Sqrt(a) | Self::Abs(a) | Self::Curve(_, a) => vec![a],
            Self::Sum(a, _, b) | Self::Product(a, b) | Self::Quotient(a, b) => vec![a, b],
            Self::AtLeast(a, b) | Self::AtMost(a, b) => vec![a, b],
            Self::IfBelow(all) => all.to_vec(),
        }
    }
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Node, NodeId>,
}

thread_local! {
    static GRAPH: RefCell<Graph> = RefCell::default();
}

fn intern(node: Node) -> NodeId {
    GRAPH.with_borrow_mut(|Graph { nodes, known }| {
        *known.entry(node).or_insert_with(|| {
            nodes.push(node);
            nodes.len() - 1
        })
    })
}

pub fn node(id: NodeId) -> Node {
    GRAPH.with_borrow(|graph| graph.nodes[id])
}

/// Everything recorded since the last call; each node follows its operands.
pub fn take_nodes() -> Vec<Node> {
    GRAPH.take().nodes
}

/// A recorded value times zero or a signed power of two. Such factors are exact, so they can be put off until a
/// fused multiply-add takes them for free, and x − y and 2y − 2x share one node.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    factor: f64,
    node: NodeId,
}

impl Symbol {
    pub fn of(node: Node) -> Self {
        Self { factor: 1.0, node: intern(node) }
    }

    /// The node that holds this value, factor and all.
    pub fn settled(self) -> NodeId {
        match self.constant() {
            Some(value) => intern(Node::Constant(value.to_bits())),
            None if self.factor == 1.0 => self.node,
            None => intern(Node::Product(intern(Node::Constant(self.factor.to_bits())), self.node)),
        }
    }

    fn constant(self) -> Option<f64> {
        match node(self.node) {
            _ if self.factor == 0.0 => Some(0.0),
            Node::Constant(bits) => Some(self.factor * f64::from_bits(bits)),
            _ => None,
        }
    }

    fn power_of_two(self) -> Option<f64> {
        self.constant().filter(|&value| value == self.factor)
    }

    fn scaled(self, factor: f64) -> Self {
        Self { factor: self.factor * factor, ..self }
    }

    /// Folds an operation on constants, or records it.
    fn binary(self, other: Self, fold: fn(f64, f64) -> f64, node: fn(NodeId, NodeId) -> Node) -> Self {
        match (self.constant(), other.constant()) {
            (Some(a), Some(b)) => fold(a, b).into(),
            _ => Self::of(node(self.settled(), other.settled())),
        }
    }
}

impl From<f64> for Symbol {
    fn from(value: f64) -> Self {
        const SIGN_AND_EXPONENT: u64 = 0xfff << 52;
        let factor = f64::from_bits(value.to_bits() & SIGN_AND_EXPONENT);
        let mantissa = if value == 0.0 { 1.0 } else { value / factor };
        Self::of(Node::Constant(mantissa.to_bits())).scaled(factor)
    }
}

impl Neg for Symbol {
    type Output = Self;

    fn neg(self) -> Self {
        self.scaled(-1.0)
    }
}

impl Add for Symbol {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        // A product goes second, where it can take over the ratio of the factors.
        let rank = |symbol: Self| (matches!(node(symbol.node), Node::Product(..)), symbol.node);
        let (first, second) = match (self.constant(), other.constant()) {
            (Some(a), Some(b)) => return (a + b).into(),
            (Some(0.0), _) => return other,
            (_, Some(0.0)) => return self,
            _ if self.node == other.node => return Self { factor: 1.0, ..self } * (self.factor + other.factor),
            (Some(_), None) => (other, self),
            (None, None) if rank(other) < rank(self) => (other, self),
            _ => (self, other),
        };
        let ratio = second.factor / first.factor;
        let sum = match second.constant() {
            Some(value) => Node::Sum(first.node, 1f64.to_bits(), Self::from(value / first.factor).settled()),
            None => Node::Sum(first.node, ratio.to_bits(), second.node),
        };
        Self::of(sum).scaled(first.factor)
    }
}

impl Sub for Symbol {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Symbol {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if let (Some(a), Some(b)) = (self.constant(), other.constant()) {
            return (a * b).into();
        }
        match (self.power_of_two(), other.power_of_two()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ => Self::of(Node::Product(self.node.min(other.node), self.node.max(other.node)))
                .scaled(self.factor * other.factor),
        }
    }
}

impl Div for Symbol {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        match other.constant() {
            Some(divisor) => self * divisor.recip(),
            None => Self::of(Node::Quotient(self.node, other.node)).scaled(self.factor / other.factor),
        }
    }
}

macro_rules! with_constant {
    ($($operator:ident $method:ident),+) => {$(
        impl $operator<f64> for Symbol {
            type Output = Self;

            fn $method(self, constant: f64) -> Self {
                self.$method(Self::from(constant))
            }
        }
    )+};
}
with_constant!(Add add, Sub sub, Mul mul);

impl Real for Symbol {
    fn sqrt(self) -> Self {
        self.constant().map_or_else(|| Self::of(Node::Sqrt(self.settled())), |value| value.sqrt().into())
    }

    fn abs(self) -> Self {
        self.constant().map_or_else(|| Self::of(Node::Abs(self.node)).scaled(self.factor.abs()), |c| c.abs().into())
    }

    fn at_least(self, floor: Self) -> Self {
        self.binary(floor, f64::at_least, Node::AtLeast)
    }

    fn at_most(self, ceiling: Self) -> Self {
        self.binary(ceiling, f64::at_most, Node::AtMost)
    }

    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self::of(Node::IfBelow([self, bound, then, otherwise].map(Self::settled)))
    }
}
