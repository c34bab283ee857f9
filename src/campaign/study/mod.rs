//! A study: a search and a scan for each of several families, spread over groups of ranks.

mod each;
mod file;

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::family::{Completion, tidy};
use super::groups::Groups;
use super::queue::Queue;
use super::scan::{Setbacks, run_value};
use super::scheme;
use super::search::{Search, narrowed, search};
use crate::error::{Error, Result};
use crate::io::campaign::{FamilyRecord, Record, ScanRecord, SearchRecord, StudyRecord, is_run_folder};
use crate::parallel::Comm;
use crate::simulation::Plan;
use crate::storage::SCHEME;
use file::Project;
pub use file::{Study, is_study};

/// How long an idle group waits before it looks for work again.
const POLL: Duration = Duration::from_millis(250);

/// Collective. A family that gets stuck does not stop the others. A job that `is_task` of an array has one family, and
/// leaves the rest of the folder to the other tasks.
pub fn study(
    study: &Study,
    out: &Path,
    groups: Option<usize>,
    is_task: bool,
    world: &Comm,
) -> Result<(Completion, Setbacks)> {
    let (projects, record) = (&study.projects, &study.record);
    // A search of a table has one group, and the ranks that it cannot use wait for the runs that follow it.
    let useful =
        |project: &Project| record.each.as_ref().map_or(world.size(), |_| Plan::useful_ranks(&project.family.config));
    let fewest = world.size().div_ceil(projects.iter().map(useful).min().unwrap_or(1));
    let groups = Groups::split(world, groups.unwrap_or(world.size().min(projects.len()).max(fewest)))?;
    projects.iter().try_for_each(|project| groups.check(&project.family.config))?;
    if world.on_root(|| is_run_folder(out) || out.join(FamilyRecord::FILE).exists()) {
        return Err(Error::BadInput(format!("{} holds a run, scan or search; choose another folder", out.display())));
    }
    world.on_root(|| each::check_folder(record, out))?;
    let home = if is_task { projects[0].family.folder.join(".task") } else { out.to_owned() };
    let queue = Queue::open(&home, &groups)?;
    let registered = world.on_root(|| {
        projects.iter().try_for_each(|project| project.family.register())?;
        record.save(out)
    });
    let mut worker = Worker { projects, record, out, queue: &queue, comm: &groups.own, setbacks: Vec::new() };
    let outcome = registered.and_then(|()| worker.work());
    let setbacks = worker.setbacks;
    let progress = queue.close(&groups, outcome);
    if is_task && world.is_root() {
        // It is empty, unless another task has just taken it.
        let _ = std::fs::remove_dir(&home);
    }
    Ok((progress?, Setbacks(groups.share(setbacks).concat())))
}

#[derive(Serialize, Deserialize)]
enum Task {
    /// Find the threshold of this project, and lay out its scan.
    Search(usize),
    Run(usize, f64),
    /// Another group's search may yet yield runs.
    Wait,
    Stop,
}

struct Worker<'a> {
    projects: &'a [Project],
    record: &'a StudyRecord,
    out: &'a Path,
    queue: &'a Queue,
    comm: &'a Comm,
    setbacks: Vec<Error>,
}

impl Worker<'_> {
    fn work(&mut self) -> Result<Completion> {
        loop {
            let progress = match self.comm.on_root(|| self.take_task())? {
                Task::Search(index) => self.search(index)?,
                Task::Run(index, value) => self.run(index, value)?,
                Task::Wait => {
                    std::thread::sleep(POLL);
                    Completion::Finished
                }
                Task::Stop => return Ok(Completion::Finished),
            };
            if progress == Completion::Interrupted {
                return Ok(progress);
            }
        }
    }

    /// Searches come first because they cannot be divided; single runs then fill the gaps.
    fn take_task(&self) -> Result<Task> {
        if self.queue.is_halted() {
            return Ok(Task::Stop);
        }
        for index in 0..self.projects.len() {
            if self.queue.mark(&format!("search-{index}"))? {
                return Ok(Task::Search(index));
            }
        }
        let mut idle = Task::Stop;
        for (index, project) in self.projects.iter().enumerate() {
            if !self.queue.is_marked(&format!("planned-{index}")) {
                idle = Task::Wait;
                continue;
            }
            let scan = ScanRecord::load(&project.family.folder)?.filter(|scan| scan.scheme == SCHEME);
            for value in scan.unwrap_or_default().values {
                if self.queue.mark(&format!("run-{index}-{value:?}"))? {
                    return Ok(Task::Run(index, value));
                }
            }
        }
        Ok(idle)
    }

    fn search(&mut self, index: usize) -> Result<Completion> {
        let project = &self.projects[index];
        log::info!("family {} of {}: {}", index + 1, self.projects.len(), project.name);
        let named = |cause: String| format!("{}: {cause}", project.name);
        let scheme = self.comm.on_root(|| finished_earlier(project))?.unwrap_or(SCHEME);
        let wanted = project.search.map(|wanted| Search { keeps_earlier: scheme != SCHEME, ..wanted });
        match wanted.map(|wanted| self.search_from_neighbours(project, wanted)) {
            Some(Ok(Completion::Interrupted)) => return Ok(Completion::Interrupted),
            Some(Err(Error::BadInput(cause))) => self.setbacks.push(Error::BadInput(named(cause))),
            Some(Err(Error::Numerical(cause))) => self.setbacks.push(Error::Numerical(named(cause))),
            Some(Err(fault)) => return Err(fault),
            Some(Ok(_)) | None => {}
        }
        self.comm.on_root(|| plan_scan(project, scheme).and_then(|()| self.queue.mark(&format!("planned-{index}"))))?;
        Ok(Completion::Finished)
    }

    fn search_from_neighbours(&self, project: &Project, mut wanted: Search) -> Result<Completion> {
        if self.record.each.is_some() {
            let guess = self.comm.on_root(|| each::guess(self.record, self.out, &project.name));
            let Some(narrow) = narrowed(&project.family, &wanted, guess, self.comm)? else {
                return Ok(Completion::Interrupted);
            };
            wanted = narrow;
        }
        search(&project.family, &wanted, self.comm)
    }

    fn run(&mut self, index: usize, value: f64) -> Result<Completion> {
        let project = &self.projects[index];
        let mut family = project.family.clone();
        if !project.values.contains(&value) {
            family.config.output.snapshot_efolds = 0.0;
        }
        let progress = run_value(&family, value, 0, self.comm, &mut self.setbacks)?;
        self.comm.on_root(|| tidy(&family.member_folder(value, 0), true))?;
        Ok(progress)
    }
}

/// The other scheme under which all that the project asks for has been done, if there is one.
fn finished_earlier(project: &Project) -> Result<Option<u32>> {
    let family = &project.family;
    let Some(scan) = ScanRecord::load(&family.folder)?.filter(|scan| scan.scheme != SCHEME) else { return Ok(None) };
    let search = SearchRecord::load(&family.folder)?.unwrap_or_default();
    let is_narrow = |wanted: Search| search.relative_width().is_some_and(|width| width <= wanted.tol);
    let is_bracketed = project.search.is_none_or(|wanted| search.scheme == scan.scheme && is_narrow(wanted));
    let values = wanted_values(project, &search, scan.scheme)?;
    let is_scanned = values.is_empty() || scheme::finished_earlier(family, &values, 0) == Some(scan.scheme);
    Ok((is_bracketed && is_scanned).then_some(scan.scheme))
}

/// The runs of this `scheme` that the project wants beyond its search.
fn wanted_values(project: &Project, search: &SearchRecord, scheme: u32) -> Result<Vec<f64>> {
    let searched: Vec<_> = search.counted().map(|trial| trial.eta).collect();
    let scan = ScanRecord::load(&project.family.folder)?.filter(|scan| scan.scheme == scheme);
    let known = [scan.unwrap_or_default().values, searched.clone()].concat();
    let spaced = project.spacings.iter().flat_map(|(side, spacing)| spacing.values(search, *side, &known));
    Ok(project.values.iter().copied().chain(spaced).filter(|value| !searched.contains(value)).collect())
}

/// Lists those runs, and clears what the search no longer needs.
fn plan_scan(project: &Project, scheme: u32) -> Result<()> {
    let family = &project.family;
    let search = SearchRecord::load(&family.folder)?.unwrap_or_default();
    for trial in search.counted() {
        let is_shown = [search.lo, search.hi].contains(&Some(trial.eta)) || project.values.contains(&trial.eta);
        tidy(&family.folder.join(&trial.folder), project.snapshots && is_shown)?;
    }
    let values = wanted_values(project, &search, scheme)?;
    if !values.is_empty() {
        scheme::announce_scan(family, scheme)?;
    }
    ScanRecord { vary: family.vary, values, scheme, ..ScanRecord::default() }.save(&family.folder)
}
