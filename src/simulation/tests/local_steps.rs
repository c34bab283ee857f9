//! Local time steps against one step for all cells.

use super::*;

#[test]
fn local_steps_change_far_less_than_the_grid_does() {
    let fluid = "initial_data.eta=1.0185 initial_data.r_c=0 initial_data.epsilon=0";
    let scalar = "matter.model=scalar initial_data.eta=0.3033 initial_data.r_c=0";
    for data in [fluid, scalar, &format!("{scalar} evolution.order=2")] {
        let mut levels = 0;
        let local = run_observed(data, |evolution| levels = levels.max(evolution.saved_progress().levels.len()));
        let [global, finer] = ["evolution.local_steps=false", "grid.zoom_cells=40 grid.n_r=500 grid.stretch=1.007"]
            .map(|change| relative_error(run(&format!("{data} {change}")).rho_max, local.rho_max));
        println!("{levels} levels change ρ_max by {global:.1e}, a finer grid by {finer:.1e}");
        assert!(levels > 1 && global < 0.01 * finer);
    }
}
