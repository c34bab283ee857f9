//! The range of some numbers.

/// The least and the greatest, unless there are none.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    values.into_iter().map(|value| [value; 2]).reduce(|[least, most], [value, _]| [least.min(value), most.max(value)])
}
