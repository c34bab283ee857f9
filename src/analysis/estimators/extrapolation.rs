//! Extrapolation along a ladder of grids.

use super::reason::Derived;
use crate::common::order::Order;
use crate::math::estimate::Estimate;
use crate::math::roots::bisect;

/// PIRK2's errors are of second order in time and of third and fourth order in space.
const LEADING_ORDER: f64 = 2.0;
const ORDER_PAIRS: [(f64, f64); 3] = [(2.0, 3.0), (2.0, 4.0), (3.0, 4.0)];
const REGULAR_ORDERS: std::ops::RangeInclusive<f64> = 1.5..=4.5;
/// Shocks and the edges of vacuum converge at this order, and may take over on grids finer than any at hand.
const LEAST_ORDER: f64 = 1.0;
const FAST_ORDER: f64 = 3.5;
/// What the scheme of fourth order shows if the solution is smooth and the grids resolve it.
const SMOOTH_ORDERS: std::ops::RangeInclusive<f64> = 3.5..=5.0;
/// What then remains: a share of the correction, from the dissipation and from regrids at other times; and one of the
/// distance from the limit at the observed order. The first is for a ladder that reaches twice the user's cells.
const SCATTER: f64 = 0.05;
const HIGHER_ORDERS: f64 = 0.4;

/// The constraints of a smooth solution converge at least at this order, and those of one with a shock hardly at all.
const SMOOTH_CONSTRAINTS: f64 = 2.3;

/// What the errors on a ladder are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Regime {
    SecondOrder,
    /// Of the fourth order. With a shock, three grids may show that order by chance.
    Smooth,
    Shocked,
}

impl Regime {
    /// From each grid's factor and the violation of the constraints on it, where that is known.
    pub fn of(order: Order, violations: impl IntoIterator<Item = (f64, Option<f64>)>) -> Self {
        let mut grids = Vec::from_iter(violations);
        grids.sort_by(|a, b| a.0.total_cmp(&b.0));
        grids.dedup_by_key(|grid| grid.0);
        match (order, grids.last_chunk()) {
            (Order::Second, _) => Self::SecondOrder,
            (_, Some(&[(coarse, Some(greater)), (fine, Some(lesser))]))
                if greater > lesser * libm::pow(fine / coarse, SMOOTH_CONSTRAINTS) =>
            {
                Self::Smooth
            }
            _ => Self::Shocked,
        }
    }
}

/// How many times finer a grid is than some other, and what it gives.
pub type OnGrid = (f64, Estimate);

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub value: Estimate,
    /// From the finest three rungs, if their differences are significant and of one sign.
    pub observed_order: Option<f64>,
    pub method: &'static str,
}

/// The size of an error of this order on a grid.
fn term(rung: &OnGrid, order: f64) -> f64 {
    libm::pow(rung.0, -order)
}

/// What remains of an error of this order on the `fine` grid, over its change from the `coarse` one.
fn lever(coarse: &OnGrid, fine: &OnGrid, order: f64) -> f64 {
    term(fine, order) / (term(coarse, order) - term(fine, order))
}

/// The limit if the error has one order. The rungs' own errors are carried along.
fn richardson(coarse: &OnGrid, fine: &OnGrid, order: f64) -> Estimate {
    let lever = lever(coarse, fine, order);
    let value = fine.1.value + lever * (fine.1.value - coarse.1.value);
    Estimate::new(value, libm::hypot((1.0 + lever) * fine.1.error, lever * coarse.1.error))
}

/// The limit if the error is a sum of two orders.
fn two_orders([coarse, middle, fine]: &[OnGrid; 3], (first, second): (f64, f64)) -> f64 {
    // Removing the first order leaves a multiple of the second in each pair of grids.
    let rest = |coarse: &OnGrid, fine: &OnGrid| {
        term(fine, second) + lever(coarse, fine, first) * (term(fine, second) - term(coarse, second))
    };
    let (earlier, later) = (richardson(coarse, middle, first).value, richardson(middle, fine, first).value);
    later + (later - earlier) * rest(middle, fine) / (rest(coarse, middle) - rest(middle, fine))
}

/// The last difference between grids of these `factors` over the one before, for an error of this order.
pub fn shrinkage(factors: [f64; 3], order: f64) -> f64 {
    let [coarse, middle, fine] = factors.map(|factor| libm::pow(factor, -order));
    (middle - fine) / (coarse - middle)
}

/// The order at which that is `ratio`.
pub fn observed_order(factors: [f64; 3], ratio: f64) -> f64 {
    bisect(|order| shrinkage(factors, order) > ratio, [-20.0, 21.0], 60)[0]
}

/// `rungs` go from coarse to fine.
pub fn extrapolate(rungs: &[OnGrid], regime: Regime) -> Derived<Limit> {
    let [middle, fine] = rungs.last_chunk().ok_or("fewer than two grids give a value")?;
    let change = fine.1.value - middle.1.value;
    let is_significant = change.abs() > libm::hypot(fine.1.error, middle.1.error);
    let leading = richardson(middle, fine, LEADING_ORDER);
    let last_step = change.abs() * lever(middle, fine, LEADING_ORDER).max(1.0);
    let limit = |centre: Estimate, doubt: f64, observed_order, method| {
        Ok(Limit { value: Estimate::new(centre.value, libm::hypot(centre.error, doubt)), observed_order, method })
    };
    let Some(three @ [coarse, ..]) = rungs.last_chunk::<3>() else {
        let centre = if is_significant { leading } else { fine.1 };
        // The coarser grid's own error may hide a difference.
        return limit(centre, last_step.max(middle.1.error), None, "two grids: the error is their difference");
    };
    let earlier_change = middle.1.value - coarse.1.value;
    if !is_significant {
        let shrinking = term(fine, LEADING_ORDER) / term(middle, LEADING_ORDER);
        let implied = earlier_change.abs() * lever(coarse, middle, LEADING_ORDER) * shrinking;
        return limit(fine.1, last_step.max(implied), None, "the finest grid: the next agrees within the errors");
    }

    let order =
        (change * earlier_change > 0.0).then(|| observed_order(three.map(|rung| rung.0), change / earlier_change));
    // Differences that fall fast, or irregularly, may be those of errors that cancel.
    let range = earlier_change.abs().max((change + earlier_change).abs());
    let slowest = |centre: f64| (richardson(middle, fine, LEAST_ORDER).value - centre).abs();
    if regime != Regime::SecondOrder {
        let centre = richardson(middle, fine, 4.0);
        return match order {
            Some(smooth) if regime == Regime::Smooth && SMOOTH_ORDERS.contains(&smooth) => {
                let [correction, bend] = [fine.1, richardson(middle, fine, smooth)].map(|to| to.value - centre.value);
                let scatter = SCATTER * (2.0 / fine.0).max(1.0).powi(2);
                // The further it is below four, the likelier a lower order, which leaves all of that distance.
                let hidden = libm::hypot(scatter * correction, HIGHER_ORDERS.max(2.0 * (4.0 - smooth)) * bend);
                limit(centre, hidden, order, "fourth order; the error is a share of the correction")
            }
            Some(regular) if REGULAR_ORDERS.contains(&regular) => {
                limit(centre, slowest(centre.value), order, "no clean fourth order; the error reaches the first")
            }
            Some(fast) if regime == Regime::Smooth && fast > *SMOOTH_ORDERS.end() => {
                let unseen = earlier_change.abs() * shrinkage(three.map(|rung| rung.0), 3.0);
                let doubt = unseen.max(slowest(fine.1.value));
                limit(fine.1, doubt, order, "above fourth order: the finest grid; the error allows for the third")
            }
            _ => {
                let doubt = range.max(slowest(fine.1.value));
                limit(fine.1, doubt, order, "irregular order: the finest grid; the error covers all changes")
            }
        };
    }

    let models = ORDER_PAIRS.map(|orders| two_orders(three, orders));
    let spread = |centre: f64| {
        models.iter().chain([&leading.value]).fold(0.0, |most: f64, other| most.max((other - centre).abs()))
    };
    // Two errors reach as far as the least order.
    let doubt = |centre: f64| libm::hypot(spread(centre), 0.5 * slowest(centre));
    match order.filter(|order| REGULAR_ORDERS.contains(order)) {
        Some(regular) => {
            let centre = richardson(middle, fine, regular);
            let hidden = if regular > FAST_ORDER { 0.5 * range } else { 0.0 };
            limit(
                centre,
                doubt(centre.value).max(hidden),
                order,
                "observed order; the error spans fits of other orders",
            )
        }
        None => {
            let centre = Estimate::new(models[1], leading.error);
            // Where the differences fall slowly, what remains exceeds the last of them.
            let is_slow = order.is_some_and(|order| order < LEAST_ORDER);
            let remainder = if is_slow { lever(middle, fine, LEAST_ORDER) * change.abs() } else { 0.0 };
            // If it is scatter that makes them irregular, the finest grid is the better guess.
            let correction = (centre.value - fine.1.value).abs();
            let doubt = doubt(centre.value).max(last_step).max(remainder).max(correction).max(range);
            limit(centre, doubt, order, "irregular order: orders 2 and 4 removed; the error covers all changes")
        }
    }
}

/// For values with a scatter of unknown size. [`extrapolate`] would magnify that, so its limit counts only where they
/// converge regularly, and even that may be chance.
pub fn extrapolate_scattered(rungs: &[OnGrid], regime: Regime) -> Option<Estimate> {
    let Limit { value: limit, observed_order, .. } = extrapolate(rungs, regime).ok()?;
    let [coarse, middle, fine] = rungs.last_chunk()?.map(|rung| rung.1.value);
    if observed_order.is_some_and(|order| REGULAR_ORDERS.contains(&order)) {
        return Some(Estimate::new(limit.value, limit.error.max((fine - middle).abs())));
    }
    let range = coarse.max(middle).max(fine) - coarse.min(middle).min(fine);
    Some(Estimate::new(fine, limit.error.max(range)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LADDERS: [[f64; 3]; 3] = [[1.0, 2.0, 4.0], [1.0, 1.4125, 2.0], [0.5, 1.0, 1.5]];

    fn limit_of(regime: Regime, factors: [f64; 3], error: impl Fn(f64) -> f64) -> Limit {
        extrapolate(&factors.map(|factor| (factor, Estimate::new(7.0 + error(1.0 / factor), 1e-12))), regime).unwrap()
    }

    fn limit(factors: [f64; 3], error: impl Fn(f64) -> f64) -> Limit {
        limit_of(Regime::SecondOrder, factors, error)
    }

    #[test]
    fn a_clean_fourth_order_has_a_sharp_error_that_covers_the_next_orders_and_a_lower_one_that_has_taken_over() {
        let mut random = fastrand::Rng::with_seed(8);
        for factors in LADDERS.repeat(100) {
            let clean = limit_of(Regime::Smooth, factors, |h| 1e-3 * (h.powi(4) + 0.01 * h.powi(6))).value;
            let finest = 1e-3 / factors[2].powi(4);
            assert!((clean.value - 7.0).abs() <= clean.error && clean.error < 0.1 * finest, "{clean}");

            let order = [2, 3, 5, 6][random.usize(..4)];
            let share = if order < 4 { 1.0 + 9.0 * random.f64() } else { 0.6 * random.f64() - 0.3 };
            let found = limit_of(Regime::Smooth, factors, |h| 1e-3 * (h.powi(4) + share * h.powi(order))).value;
            assert!((found.value - 7.0).abs() <= 2.0 * found.error, "{found} for {share} at order {order}");
        }
    }

    #[test]
    fn constraints_that_do_not_converge_forbid_the_sharp_error() {
        let regime =
            |order: i32| Regime::of(Order::Fourth, LADDERS[1].map(|factor| (factor, Some(factor.powi(-order)))));
        assert_eq!([regime(3), regime(1)], [Regime::Smooth, Regime::Shocked]);
        assert_eq!(Regime::of(Order::Fourth, [(1.0, Some(1.0)), (2.0, None)]), Regime::Shocked);
        let [smooth, shocked] = [3, 1].map(|order| limit_of(regime(order), LADDERS[1], |h| h.powi(4)).value.error);
        assert!(shocked > 100.0 * smooth, "{shocked} against {smooth}");
    }

    #[test]
    fn a_pure_order_is_observed_and_removed() {
        for factors in LADDERS {
            let found = limit(factors, |h| 1e-3 * h.powi(3));
            assert!((found.observed_order.unwrap() - 3.0).abs() < 1e-6 && (found.value.value - 7.0).abs() < 1e-12);
        }
    }

    #[test]
    fn the_error_holds_when_orders_cancel() {
        let mut random = fastrand::Rng::with_seed(5);
        for factors in LADDERS.repeat(300) {
            let (second, higher) = (random.f64() - 0.5, 4.0 * (random.f64() - 0.5));
            let order = random.i32(3..=4);
            let found = limit(factors, |h| 1e-3 * (second * h * h + higher * h.powi(order))).value;
            assert!((found.value - 7.0).abs() <= 1.001 * found.error, "{found}");
        }
    }

    #[test]
    fn two_grids_that_agree_by_chance_do_not_hide_the_error() {
        let found = limit([1.0, 2f64.sqrt(), 2.0], |h| 1e-3 * (0.75 * h * h - h.powi(4))).value;
        assert!((found.value - 7.0).abs() <= 1.001 * found.error, "{found}");
    }

    #[test]
    fn two_errors_cover_a_first_order_that_hides_behind_a_higher_one() {
        for share in [0.01, 0.1, 0.3, 1.0, 10.0] {
            let found = limit(LADDERS[1], |h| 1e-3 * (share * h + h.powi(4))).value;
            assert!((found.value - 7.0).abs() <= 2.0 * found.error, "{found} for {share}");
        }
    }

    #[test]
    fn one_grid_is_no_ladder() {
        assert!(extrapolate(&[(1.0, Estimate::new(1.0, 0.1))], Regime::SecondOrder).is_err());
    }
}
