//! Extrapolation along a ladder of grids, each twice as fine as the one before.

use super::estimate::{Derived, Estimate};

/// The scheme's errors are of second order in time and of third and fourth order in space.
const ORDER_PAIRS: [(f64, f64); 3] = [(2.0, 3.0), (2.0, 4.0), (3.0, 4.0)];
const REGULAR_ORDERS: std::ops::RangeInclusive<f64> = 1.5..=4.5;

#[derive(Clone, Debug)]
pub struct Limit {
    pub value: Estimate,
    /// From the finest three rungs, if their differences are significant and of one sign.
    pub observed_order: Option<f64>,
    pub method: &'static str,
}

fn richardson(coarse: f64, fine: f64, order: f64) -> f64 {
    fine + (fine - coarse) / (order.exp2() - 1.0)
}

/// `rungs` go from coarse to fine.
pub fn extrapolate(rungs: &[Estimate]) -> Derived<Limit> {
    let [middle, fine] = *rungs.last_chunk().ok_or("fewer than two grids give a value")?;
    let change = fine.value - middle.value;
    let noise = fine.error.hypot(middle.error);
    let limit = |value: f64, error: f64, observed_order, method| {
        Ok(Limit { value: Estimate::new(value, error.hypot(fine.error)), observed_order, method })
    };
    let Some(&[coarse, ..]) = rungs.last_chunk::<3>() else {
        let value = if change.abs() > noise { richardson(middle.value, fine.value, 2.0) } else { fine.value };
        return limit(value, change, None, "two grids: the error is their difference");
    };
    let earlier_change = middle.value - coarse.value;
    if change.abs() <= noise {
        let error = change.abs().max(earlier_change.abs() / 12.0);
        return limit(fine.value, error, None, "the finest grid: the next agrees within the errors");
    }

    let two_terms = ORDER_PAIRS.map(|(first, second)| {
        richardson(richardson(coarse.value, middle.value, first), richardson(middle.value, fine.value, first), second)
    });
    let with_spread = |value: f64| Estimate::new(value, noise / 3.0).widened_by(two_terms);
    let order = Some((earlier_change / change).log2()).filter(|order| order.is_finite());
    match order.filter(|order| REGULAR_ORDERS.contains(order)) {
        Some(regular) => {
            let found = with_spread(richardson(middle.value, fine.value, regular));
            limit(found.value, found.error, order, "observed order; the error spans fits of orders 2 to 4")
        }
        None => {
            let found = with_spread(two_terms[0]);
            // Below first order, what remains exceeds the last change.
            let remainder = order.filter(|&order| order < 1.0).map_or(1.0, |order| 1.0 / (order.max(0.3).exp2() - 1.0));
            let error = found.error.max(remainder * change.abs());
            limit(
                found.value,
                error,
                order,
                "irregular order: orders 2 and 3 removed; the error covers the last change",
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(error: impl Fn(f64) -> f64) -> Limit {
        extrapolate(&[1.0, 0.5, 0.25].map(|h| Estimate::new(7.0 + error(h), 1e-12))).unwrap()
    }

    #[test]
    fn a_pure_order_is_observed_and_removed() {
        let found = limit(|h| 1e-3 * h.powi(3));
        assert!((found.observed_order.unwrap() - 3.0).abs() < 1e-6 && (found.value.value - 7.0).abs() < 1e-12);
    }

    #[test]
    fn the_error_holds_when_orders_cancel() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let (second, higher) = (random.f64() - 0.5, 4.0 * (random.f64() - 0.5));
            let order = random.i32(3..=4);
            let found = limit(|h| 1e-3 * (second * h * h + higher * h.powi(order))).value;
            assert!((found.value - 7.0).abs() <= 1.001 * found.error, "{found}");
        }
    }

    #[test]
    fn one_grid_is_no_ladder() {
        assert!(extrapolate(&[Estimate::new(1.0, 0.1)]).is_err());
    }
}
