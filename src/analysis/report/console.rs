//! The main results as text.

use super::words::{HEADLINES, fate_of, type_of};
use crate::analysis::collapse::convergence::{Convergence, Overlay};
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::results::{Continuum, Coverage};
use crate::analysis::collapse::runs::FamilyRuns;
use crate::analysis::estimators::reason::Reason;

pub fn digest(all: &[Measured]) -> String {
    let mut text = String::new();
    for measured in all {
        let FamilyRuns { name, vary, runs, .. } = &measured.family;
        text += &match &runs[..] {
            [run] => format!("{name} ({vary} = {:?}): {}\n", run.value, fate_of(run)),
            _ => format!("{name} (runs: {})\n", runs.len()),
        };
        text.extend(type_of(measured).map(|kind| format!("  {:<14} {kind}\n", "type")));
        for finding in HEADLINES.into_iter().filter_map(|quantity| measured.results.find(quantity)) {
            let line = match (&finding.on_grid, finding.continuum) {
                (Ok(found), Some(Continuum { limit, covers })) => {
                    format!("{} in the continuum ({covers}); {found} on this grid", limit.value)
                }
                (Ok(found), None) => format!("{found} on this grid ({})", Coverage::Fit),
                (Err(Reason::Lacking(reason)), _) if all.len() == 1 && runs.len() > 1 => format!("none: {reason}"),
                _ => continue,
            };
            text += &format!("  {:<14} {line}\n", finding.quantity.key());
        }
        text.extend(measured.family.run_error_bars().iter().map(|line| format!("  {line}\n")));
        for Overlay { column: (_, name, _), observed_order, .. } in
            measured.convergence.iter().flat_map(Convergence::overlays)
        {
            text += &format!("  the {name} converges at order {observed_order:.1}\n");
        }
    }
    text
}
