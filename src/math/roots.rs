//! Where a condition changes.

/// Halves a `bracket` so many times. `is_below` holds at its first end and not at its second, and so for the result.
pub fn bisect(mut is_below: impl FnMut(f64) -> bool, mut bracket: [f64; 2], halvings: usize) -> [f64; 2] {
    for _ in 0..halvings {
        let middle = 0.5 * (bracket[0] + bracket[1]);
        bracket[usize::from(!is_below(middle))] = middle;
    }
    bracket
}
