//! A function of a positive number over many decades, sampled so that its value takes no logarithm and no search.

/// The nodes are the doubles whose mantissas end in this many zeros: 128 to each octave.
const DROPPED_BITS: u32 = 45;

#[derive(Debug)]
pub struct Lookup {
    dropped_bits: u32,
    first: u64,
    values: Vec<f64>,
}

impl Lookup {
    /// Outside `least` to `most` it is constant.
    pub fn new(least: f64, most: f64, function: impl Fn(f64) -> f64) -> Self {
        Self::sampled(DROPPED_BITS, least, most, function)
    }

    /// From 1 to 2, in 2 to the power `bits` equal pieces.
    pub fn over_one_octave(bits: u32, function: impl Fn(f64) -> f64) -> Self {
        Self::sampled(f64::MANTISSA_DIGITS - 1 - bits, 1.0, 2.0, function)
    }

    fn sampled(dropped_bits: u32, least: f64, most: f64, function: impl Fn(f64) -> f64) -> Self {
        let (first, last) = (least.to_bits() >> dropped_bits, (most.to_bits() >> dropped_bits) + 1);
        let values = (first..=last).chain([last]).map(|node| function(f64::from_bits(node << dropped_bits)));
        Self { dropped_bits, first, values: values.collect() }
    }

    /// Linear between the nodes. Any argument is safe.
    #[inline(always)]
    pub fn at(&self, argument: f64) -> f64 {
        let (bits, values) = (self.dropped_bits, &self.values);
        let span = (values.len() as i64 - 2) << bits;
        let place = (argument.to_bits() as i64).saturating_sub((self.first << bits) as i64).max(0).min(span);
        let (node, rest) = ((place >> bits) as usize, place & ((1 << bits) - 1));
        // 2 to the power −`bits`, which spares a division.
        let scale = f64::from_bits(u64::from(1023 - bits) << 52);
        values[node] + (values[node + 1] - values[node]) * (rest as f64 * scale)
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
