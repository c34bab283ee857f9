//! A study: a search and a scan for each of several families, spread over groups of ranks.

mod file;

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::family::{Progress, tidy};
use super::groups::Groups;
use super::queue::Queue;
use super::scan::{Setbacks, run_value};
use super::search::search;
use crate::error::{Error, Result};
use crate::io::campaign::{FamilyRecord, Record, ScanRecord, SearchRecord, is_run_folder};
use crate::parallel::Comm;
use file::Project;
pub use file::Study;

/// How long an idle group waits before it looks for work again.
const POLL: Duration = Duration::from_millis(250);

/// Collective. A family that gets stuck does not stop the others.
pub fn study(study: &Study, out: &Path, groups: Option<usize>, world: &Comm) -> Result<(Progress, Setbacks)> {
    let projects = &study.projects;
    let groups = Groups::split(world, groups.unwrap_or(world.size().min(projects.len())))?;
    projects.iter().try_for_each(|project| groups.check(&project.family.config))?;
    if world.on_root(|| is_run_folder(out) || out.join(FamilyRecord::FILE).exists()) {
        return Err(Error::BadInput(format!("{} holds a run, scan or search; choose another folder", out.display())));
    }
    let queue = Queue::open(out, &groups)?;
    let registered = world.on_root(|| {
        projects.iter().try_for_each(|project| project.family.register())?;
        study.record.save(out)
    });
    let mut worker = Worker { projects, queue: &queue, comm: &groups.own, setbacks: Vec::new() };
    let outcome = registered.and_then(|()| worker.work());
    let setbacks = worker.setbacks;
    Ok((queue.close(&groups, outcome)?, Setbacks(groups.share(setbacks).concat())))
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
    queue: &'a Queue,
    comm: &'a Comm,
    setbacks: Vec<Error>,
}

impl Worker<'_> {
    fn work(&mut self) -> Result<Progress> {
        loop {
            let progress = match self.comm.on_root(|| self.take_task())? {
                Task::Search(index) => self.search(index)?,
                Task::Run(index, value) => self.run(index, value)?,
                Task::Wait => {
                    std::thread::sleep(POLL);
                    Progress::Finished
                }
                Task::Stop => return Ok(Progress::Finished),
            };
            if progress == Progress::Interrupted {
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
            for value in ScanRecord::load(&project.family.folder)?.unwrap_or_default().values {
                if self.queue.mark(&format!("run-{index}-{value:?}"))? {
                    return Ok(Task::Run(index, value));
                }
            }
        }
        Ok(idle)
    }

    fn search(&mut self, index: usize) -> Result<Progress> {
        let project = &self.projects[index];
        log::info!("family {} of {}: {}", index + 1, self.projects.len(), project.name);
        let named = |cause: String| format!("{}: {cause}", project.name);
        match project.search.map(|wanted| search(&project.family, &wanted, self.comm)) {
            Some(Ok(Progress::Interrupted)) => return Ok(Progress::Interrupted),
            Some(Err(Error::BadInput(cause))) => self.setbacks.push(Error::BadInput(named(cause))),
            Some(Err(Error::Numerical(cause))) => self.setbacks.push(Error::Numerical(named(cause))),
            Some(Err(fault)) => return Err(fault),
            Some(Ok(_)) | None => {}
        }
        self.comm.on_root(|| plan_scan(project).and_then(|()| self.queue.mark(&format!("planned-{index}"))))?;
        Ok(Progress::Finished)
    }

    fn run(&mut self, index: usize, value: f64) -> Result<Progress> {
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

/// Lists the runs that the project wants beyond its search, and clears what the search no longer needs.
fn plan_scan(project: &Project) -> Result<()> {
    let family = &project.family;
    let search = SearchRecord::load(&family.folder)?.unwrap_or_default();
    let searched: Vec<_> = search.runs.iter().map(|trial| trial.eta).collect();
    let known = [ScanRecord::load(&family.folder)?.unwrap_or_default().values, searched.clone()].concat();
    let spaced = project.spacings.iter().flat_map(|(side, spacing)| spacing.values(&search, *side, &known));
    let mut values: Vec<_> = project.values.iter().copied().chain(spaced).collect();
    values.retain(|value| !searched.contains(value));
    for trial in &search.runs {
        let is_shown = [search.lo, search.hi].contains(&Some(trial.eta)) || project.values.contains(&trial.eta);
        tidy(&family.folder.join(&trial.folder), project.snapshots && is_shown)?;
    }
    ScanRecord { vary: family.vary, values, refinement: 0 }.save(&family.folder)
}
