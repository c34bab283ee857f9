//! The few vector operations that the kernels use, with the same roundings on every instruction set.

use pulp::Simd;
use pulp::bytemuck::{self, Pod, Zeroable};

use crate::common::real::Real;

/// An instruction set. The methods mean what they do in [`Real`].
pub trait Lanes: Copy {
    type Vector: Pod;
    const WIDTH: usize = size_of::<Self::Vector>() / size_of::<f64>();

    /// `numbers` must be whole, aligned vectors.
    #[inline(always)]
    fn vectors(numbers: &[f64]) -> &[Self::Vector] {
        bytemuck::cast_slice(numbers)
    }

    #[inline(always)]
    fn numbers(vector: &Self::Vector) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(vector))
    }

    #[inline(always)]
    fn by_lane(self, value: impl Fn(usize) -> f64) -> Self::Vector {
        let mut vector = [Self::Vector::zeroed()];
        bytemuck::cast_slice_mut(&mut vector).iter_mut().zip(0..).for_each(|(to, lane)| *to = value(lane));
        vector[0]
    }

    /// Lane by lane, and so slow.
    #[inline(always)]
    fn map(self, a: Self::Vector, function: impl Fn(f64) -> f64) -> Self::Vector {
        self.by_lane(|lane| function(Self::numbers(&a)[lane]))
    }

    fn splat(self, value: f64) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// a + xy, a − xy and xy − a, each rounded once.
    fn plus_product(self, a: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    fn minus_product(self, a: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    fn product_minus(self, x: Self::Vector, y: Self::Vector, a: Self::Vector) -> Self::Vector;
    fn sqrt(self, a: Self::Vector) -> Self::Vector;
    fn abs(self, a: Self::Vector) -> Self::Vector;
    fn at_least(self, a: Self::Vector, floor: Self::Vector) -> Self::Vector;
    fn at_most(self, a: Self::Vector, ceiling: Self::Vector) -> Self::Vector;
    fn if_below(self, a: Self::Vector, bound: Self::Vector, then: Self::Vector, other: Self::Vector) -> Self::Vector;
}

/// Every method must be inlined into the function that enables the instruction set.
macro_rules! operations {
    ($($name:ident($this:ident, $($argument:ident),+) => $value:expr;)+) => {$(
        #[inline(always)]
        fn $name($this, $($argument: Self::Vector),+) -> Self::Vector {
            $value
        }
    )+};
}

/// One number at a time.
#[derive(Clone, Copy)]
#[cfg_attr(not(simd = "scalar"), allow(dead_code))]
pub struct Single;

impl Lanes for Single {
    type Vector = f64;

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }

    operations! {
        add(self, a, b) => a + b;
        sub(self, a, b) => a - b;
        mul(self, a, b) => a * b;
        div(self, a, b) => a / b;
        plus_product(self, a, x, y) => x.mul_add(y, a);
        minus_product(self, a, x, y) => (-x).mul_add(y, a);
        product_minus(self, x, y, a) => x.mul_add(y, -a);
        sqrt(self, a) => a.sqrt();
        abs(self, a) => Real::abs(a);
        at_least(self, a, floor) => a.at_least(floor);
        at_most(self, a, ceiling) => a.at_most(ceiling);
        if_below(self, a, bound, then, other) => a.if_below(bound, then, other);
    }
}

/// The full width of one of `pulp`'s instruction sets.
#[derive(Clone, Copy)]
pub struct Wide<S>(pub S);

/// Only x86's max and min treat NaN and −0 as [`Real`] demands.
const NATIVE_EXTREMES: bool = cfg!(target_arch = "x86_64");

// `pulp`'s own abs and neg are not always inlined, and a call halves a kernel's speed.
impl<S: Simd> Lanes for Wide<S> {
    type Vector = S::f64s;

    #[inline(always)]
    fn splat(self, value: f64) -> S::f64s {
        self.0.splat_f64s(value)
    }

    operations! {
        add(self, a, b) => self.0.add_f64s(a, b);
        sub(self, a, b) => self.0.sub_f64s(a, b);
        mul(self, a, b) => self.0.mul_f64s(a, b);
        div(self, a, b) => self.0.div_f64s(a, b);
        plus_product(self, a, x, y) => self.0.mul_add_f64s(x, y, a);
        minus_product(self, a, x, y) => self.0.negate_mul_add_f64s(x, y, a);
        product_minus(self, x, y, a) => self.0.mul_add_f64s(x, y, self.0.xor_f64s(a, self.splat(-0.0)));
        sqrt(self, a) => self.0.sqrt_f64s(a);
        abs(self, a) => self.0.and_f64s(a, self.splat(f64::from_bits(u64::MAX >> 1)));
        at_least(self, a, floor) =>
            if NATIVE_EXTREMES { self.0.max_f64s(floor, a) } else { self.if_below(a, floor, floor, a) };
        at_most(self, a, ceiling) =>
            if NATIVE_EXTREMES { self.0.min_f64s(ceiling, a) } else { self.if_below(ceiling, a, ceiling, a) };
        if_below(self, a, bound, then, other) => self.0.select_f64s(self.0.less_than_f64s(a, bound), then, other);
    }
}
