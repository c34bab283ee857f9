//! One run for each value of a list.

use std::ops::Range;

use super::family::{Completion, Demands, Family, Member, describe, urgency};
use super::groups::Groups;
use super::queue::Queue;
use super::scheme;
use crate::error::{Error, Result};
use crate::io::FolderLock;
use crate::io::campaign::{Record, Refusal, ScanRecord};
use crate::parallel::Comm;
use crate::simulation::preflight;
use crate::storage::{Fate, SCHEME};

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
pub fn scan(family: &Family, scan: &Scan, world: &Comm) -> Result<Completion> {
    let Scan { ref values, refinement, index, groups } = *scan;
    let list = ScanRecord { vary: family.vary, values: values.clone(), refinement, ..ScanRecord::default() };
    scan_list(std::slice::from_ref(family), &list, index, groups, world)
}

/// Which of `count` values a job runs.
pub fn chosen_indices(count: usize, index: Option<usize>) -> Result<Range<usize>> {
    match index {
        Some(index) if index < count => Ok(index..index + 1),
        Some(index) => {
            Err(Error::BadInput(format!("--index {index}: the list has {count} values, and indices start from 0")))
        }
        None => Ok(0..count),
    }
}

/// As [`scan`], for a `list` that may set other keys too. The `families` share a folder, and have the settings of all the
/// values that are to be run.
pub fn scan_list(
    families: &[Family],
    list: &ScanRecord,
    index: Option<usize>,
    groups: Option<usize>,
    world: &Comm,
) -> Result<Completion> {
    let (chosen, names, refinement) = (chosen_indices(list.values.len(), index)?, list.names(), list.refinement);
    let folder = &families[0].folder;
    let family_of = |index: usize| {
        let own = families.iter().find(|family| family.settings == list.settings_of(index));
        own.expect("the caller has made a family for each value")
    };
    let groups = Groups::split(world, groups.unwrap_or(world.size().min(chosen.len())))?;
    for at in chosen.clone() {
        match family_of(at).member_config(list.values[at], refinement) {
            Ok(config) => groups.check(&config)?,
            // A task of an array goes on, so that the folder tells why its value has no run.
            Err(_) if index.is_some() => {}
            Err(error) => return Err(error),
        }
    }
    let scheme = world.on_root(|| {
        families.iter().try_for_each(Family::register)?;
        let is_plain = list.settings.is_empty();
        let scheme = is_plain.then(|| scheme::finished_earlier(&families[0], &list.values, refinement));
        let scheme = scheme.flatten().unwrap_or(SCHEME);
        scheme::announce_scan(&families[0], scheme)?;
        ScanRecord { scheme, ..list.clone() }.enter(folder).map(|()| scheme)
    })?;
    if scheme != SCHEME {
        return Ok(Completion::Finished);
    }

    let mut setbacks = Vec::new();
    let mut run = |at: usize, comm: &Comm| run_value(family_of(at), list.values[at], refinement, comm, &mut setbacks);
    let progress = if let Some(index) = index {
        let twin = (0..names.len()).find(|&other| other != index && names[other] == names[index]);
        // The tasks of an array share the folder, and each run guards its own.
        let progress = match (run(index, world), twin) {
            (Err(error), Some(twin)) if FolderLock::is_in_use(&error) => {
                log::info!("index {index} has the same value as index {twin}, and leaves the run to that task");
                Completion::Finished
            }
            (ended, _) => ended?,
        };
        // A task of another array may have replaced the list in the same instant, without having seen it.
        world.on_root(|| match ScanRecord::load(folder) {
            Ok(Some(current)) => ScanRecord { scheme, ..list.clone() }.keep_beside(&current, folder),
            _ => Ok(()),
        })?;
        progress
    } else {
        let queue = Queue::open(folder, &groups)?;
        let work = || {
            for at in chosen {
                let is_ours = groups.own.on_root(|| Ok(!queue.is_halted() && queue.mark(&names[at])?))?;
                if is_ours && run(at, &groups.own)? == Completion::Interrupted {
                    return Ok(Completion::Interrupted);
                }
            }
            Ok(Completion::Finished)
        };
        let outcome = work();
        queue.close(&groups, outcome)?
    };
    if progress == Completion::Finished {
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
) -> Result<Completion> {
    let name = family.folder.join(family.member_name(value, refinement)).display().to_string();
    match family.run(Member { value, refinement, extensions: 0, needs: Demands::ALL, in_search: None }, comm) {
        Ok((_, summary)) if summary.interrupted => return Ok(Completion::Interrupted),
        Ok((folder, summary)) if summary.fate == Fate::Failed => {
            setbacks.push(Error::Numerical(format!("{}: {}", folder.display(), describe(&summary))));
        }
        Ok((folder, summary)) => log::log!(urgency(&summary), "{}: {}", folder.display(), describe(&summary)),
        Err(Error::BadInput(cause)) => {
            comm.on_root(|| record_refusal(family, value, refinement, &cause))?;
            setbacks.push(Error::BadInput(format!("{name}: {cause}")));
        }
        Err(fault) => return Err(fault),
    }
    Ok(Completion::Finished)
}

/// Leaves the `cause` for `status`, unless the run has a folder to speak for it.
fn record_refusal(family: &Family, value: f64, refinement: u32, cause: &str) -> Result<()> {
    let run = family.member_folder(value, refinement);
    if run.exists() {
        return Ok(());
    }
    // Otherwise the ranks or the memory of this job were at fault.
    let has_no_data = family.member_config(value, refinement).and_then(|config| preflight(&config)).is_err();
    Refusal { cause: cause.to_owned(), has_no_data }.save(&run)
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
