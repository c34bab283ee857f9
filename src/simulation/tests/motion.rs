//! Data in motion: a weak pulse against the exact one, and the constraints of strong data as the grid sees them.

use super::*;

fn grid(level: f64) -> String {
    format!("grid.zoom=false grid.r_out=24 grid.n_r={} grid.stretch={}", 120.0 * level, 1.02_f64.powf(level.recip()))
}

#[test]
fn a_weak_pulse_follows_the_exact_solution_at_the_schemes_order() {
    let (eta, center) = (1e-7, 4.0);
    // r φ = F(t + r) − F(t − r), so that φ = 2 F′(t) at the origin, with F(x) = ½ η x exp(−(x ∓ center)²).
    let exact = |t: f64, motion: f64| {
        let x = t + motion * center;
        eta * (1.0 - 2.0 * t * x) * (-x * x).exp()
    };
    let error = |motion: f64, order: u32, level: f64| {
        let data = format!(
            "matter.model=scalar initial_data.eta={eta} initial_data.r_c={center} initial_data.motion={motion}"
        );
        let (_, rows) = rows(&format!(
            "{data} {} evolution.order={order} evolution.stop_on_fate=false evolution.t_end=8",
            grid(level)
        ));
        rows.iter().map(|row| (row.field_center - exact(row.t, motion)).abs() / eta).fold(0.0, f64::max)
    };
    for (order, most) in [(4, 1e-3), (2, 2e-2)] {
        let [coarse, fine] = [2.0, 4.0].map(|level| error(-1.0, order, level));
        let observed = (coarse / fine).log2();
        println!("order {order}: off by {coarse:.1e} and {fine:.1e}, which is order {observed:.2}");
        assert!(fine < most && observed > f64::from(order) - 0.3);
    }
    assert!(error(1.0, 4, 2.0) < 1e-3);
}

#[test]
fn the_constraints_of_strong_data_converge_at_fourth_order() {
    let pulse = "matter.model=scalar initial_data.eta=0.07 initial_data.r_c=3 initial_data.motion=-1";
    let ball = "initial_data.eta=0.08 initial_data.motion=-0.4";
    for (data, t_end, rays) in [
        (pulse.to_owned(), 2.0, 0.0),
        (format!("{pulse} initial_data.aspect=1.2 scalar.mass=0.5"), 0.0, 12.0),
        (format!("{ball} initial_data.epsilon=0"), 0.0, 0.0),
        (format!("{ball} initial_data.epsilon=1 initial_data.omega=0.2"), 0.0, 8.0),
    ] {
        let [coarse, fine] = [1.0, 2.0].map(|level: f64| {
            let cells = (rays * level).max(1.0);
            let (_, rows) = rows(&format!("{data} {} grid.n_theta={cells} evolution.t_end={t_end}", grid(1.5 * level)));
            let last = rows.last().unwrap();
            [last.hamiltonian_l2, last.momentum_l2]
        });
        let orders = [0, 1].map(|n| (coarse[n] / fine[n]).log2());
        println!("{data}: the constraints fall to {fine:?} at the orders {orders:.2?}");
        assert!(orders.iter().all(|&order| order > 3.7), "{data}");
    }
}
