//! A function of a positive number over many decades, sampled so that its value takes no logarithm and no search.

/// The nodes are the doubles whose mantissas end in this many zeros: 128 to each octave.
const DROPPED_BITS: u32 = 45;

#[derive(Debug)]
pub struct Lookup {
    first: u64,
    values: Vec<f64>,
}

impl Lookup {
    /// Outside `least` to `most` it is constant.
    pub fn new(least: f64, most: f64, function: impl Fn(f64) -> f64) -> Self {
        let (first, last) = (least.to_bits() >> DROPPED_BITS, (most.to_bits() >> DROPPED_BITS) + 1);
        let values = (first..=last).chain([last]).map(|node| function(f64::from_bits(node << DROPPED_BITS)));
        Self { first, values: values.collect() }
    }

    /// Linear between the nodes. Any argument is safe.
    #[inline(always)]
    pub fn at(&self, argument: f64) -> f64 {
        let span = (self.values.len() as i64 - 2) << DROPPED_BITS;
        let place = (argument.to_bits() as i64).saturating_sub((self.first << DROPPED_BITS) as i64).max(0).min(span);
        let (node, rest) = ((place >> DROPPED_BITS) as usize, place & ((1 << DROPPED_BITS) - 1));
        self.values[node] + (self.values[node + 1] - self.values[node]) * (rest as f64 / (1u64 << DROPPED_BITS) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_function_over_its_range_and_is_constant_beyond() {
        let lookup = Lookup::new(1e-20, 1e20, |x| x.ln().clamp(-40.0, 40.0));
        for x in [3e-17, 0.7, 1.0, 5e16f64] {
            assert!((lookup.at(x) - x.ln()).abs() < 1e-5);
        }
        assert_eq!([0.0, -1.0, 1e300, f64::INFINITY].map(|x| lookup.at(x)), [-40.0, -40.0, 40.0, 40.0]);
        assert!(lookup.at(f64::NAN).is_finite());
    }
}
