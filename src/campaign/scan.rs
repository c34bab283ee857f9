//! One run for each value of a list.

use super::family::{Family, Member, Needs, Progress, describe, urgency};
use super::groups::Groups;
use super::queue::Queue;
use super::scheme;
use crate::diagnostics::Fate;
use crate::error::{Error, Result};
use crate::io::SCHEME;
use crate::io::campaign::{Record, ScanRecord, member_name};
use crate::parallel::Comm;

#[derive(Clone, Debug)]
pub struct Scan {
    pub values: Vec<f64>,
    pub refinement: u32,
    /// The one value to run, as a task of a job array.
    pub index: Option<usize>,
    /// As many as there are ranks or values if absent.
    pub groups: Option<usize>,
}

/// Collective. A run that fails or has no initial data does not stop the others; its error is returned at the end.
pub fn scan(family: &Family, scan: &Scan, world: &Comm) -> Result<Progress> {
    let count = scan.values.len();
    let chosen = match scan.index {
        Some(index) => scan.values.get(index..=index).ok_or_else(|| {
            Error::BadInput(format!("--index {index}: the list has {count} values, and indices start from 0"))
        })?,
        None => &scan.values[..],
    };
    let groups = Groups::split(world, scan.groups.unwrap_or(world.size().min(chosen.len())))?;
    let configs = chosen.iter().map(|&value| family.member_config(value, scan.refinement));
    groups.check(&configs.collect::<Result<Vec<_>>>()?[0])?;
    let scheme = world.on_root(|| {
        family.register()?;
        let scheme = scheme::finished_earlier(family, &scan.values, scan.refinement).unwrap_or(SCHEME);
        scheme::announce_scan(family, scheme)?;
        let record = ScanRecord { vary: family.vary, values: scan.values.clone(), refinement: scan.refinement, scheme };
        record.save(&family.folder).map(|()| scheme)
    })?;
    if scheme != SCHEME {
        return Ok(Progress::Finished);
    }

    let mut setbacks = Vec::new();
    let progress = if scan.index.is_some() {
        // The tasks of an array share the folder, and each run guards its own.
        run_value(family, chosen[0], scan.refinement, world, &mut setbacks)?
    } else {
        let queue = Queue::open(&family.folder, &groups)?;
        let mut work = || {
            for &value in chosen {
                let is_ours = groups.own.on_root(|| Ok(!queue.is_halted() && queue.mark(&format!("{value:?}"))?))?;
                if is_ours
                    && run_value(family, value, scan.refinement, &groups.own, &mut setbacks)? == Progress::Interrupted
                {
                    return Ok(Progress::Interrupted);
                }
            }
            Ok(Progress::Finished)
        };
        let outcome = work();
        queue.close(&groups, outcome)?
    };
    if progress == Progress::Finished {
        Setbacks(groups.share(setbacks).concat()).into_result()?;
    }
    Ok(progress)
}

/// Runs one value. What concerns this run alone goes to `setbacks`; a fault of the machine is returned.
pub(super) fn run_value(
    family: &Family,
    value: f64,
    refinement: u32,
    comm: &Comm,
    setbacks: &mut Vec<Error>,
) -> Result<Progress> {
    let name = family.folder.join(member_name(family.vary, value, refinement)).display().to_string();
    match family.run(Member { value, refinement, extensions: 0, needs: Needs::ALL, in_search: None }, comm) {
        Ok((_, summary)) if summary.interrupted => return Ok(Progress::Interrupted),
        Ok((folder, summary)) if summary.fate == Fate::Failed => {
            setbacks.push(Error::Numerical(format!("{}: {}", folder.display(), describe(&summary))));
        }
        Ok((folder, summary)) => log::log!(urgency(&summary), "{}: {}", folder.display(), describe(&summary)),
        Err(Error::BadInput(cause)) => setbacks.push(Error::BadInput(format!("{name}: {cause}"))),
        Err(fault) => return Err(fault),
    }
    Ok(Progress::Finished)
}

/// Errors that concern one run or one family, and do not stop the others.
#[derive(Debug)]
pub struct Setbacks(pub(super) Vec<Error>);

impl Setbacks {
    pub fn into_result(self) -> Result<()> {
        let mut messages: Vec<_> = self.0.iter().map(Error::to_string).collect();
        messages.sort();
        match messages.join("\n") {
            _ if self.0.is_empty() => Ok(()),
            all if self.0.iter().all(|setback| matches!(setback, Error::BadInput(_))) => Err(Error::BadInput(all)),
            all => Err(Error::Numerical(all)),
        }
    }
}
