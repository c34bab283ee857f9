//! A study that `search --each` makes: one search for each value of a key.

use std::path::Path;

use super::file::{Project, Study};
use crate::campaign::family::Family;
use crate::campaign::layout::{Side, Spacing};
use crate::campaign::search::Search;
use crate::config::Each;
use crate::error::{Error, Result};
use crate::input::Account;
use crate::io::campaign::{NamedFamily, Record, SearchRecord, StartRecord, StudyRecord};

/// The holes that give a mass law, and the bracket that the nearest of them needs: where that is a true power law, and where
/// the matter has a scale and the table's law is an effective one.
const ASYMPTOTIC: (Spacing, f64) = (Spacing { far: 1e-2, near: 1e-6, per_decade: 2.0 }, 1e-7);
const EFFECTIVE: (Spacing, f64) = (Spacing { far: 3e-2, near: 9e-5, per_decade: 2.0 }, 2e-6);

impl Study {
    /// `families` are those of the values that this job is to search, each with its index.
    pub fn of_each(each: &Each, families: Vec<(usize, Family)>, search: Search) -> Result<Self> {
        let label = |index: usize| format!("{} = {}", each.label, each.settings[index].value);
        let named: Vec<_> = each
            .names()
            .into_iter()
            .enumerate()
            .map(|(index, name)| NamedFamily { name, label: label(index) })
            .collect();
        let project = |(index, family): (usize, Family)| {
            let (holes, tol) = if family.config.has_effective_mass_law() { EFFECTIVE } else { ASYMPTOTIC };
            let tol = if search.needs.mass { search.tol.min(tol) } else { search.tol };
            // More ranks must not try more values at once, which would give another bracket.
            let search = Search { tol, widen: true, groups: Some(1), keeps_earlier: false, ..search };
            search.validate(&family).map_err(|error| Error::BadInput(format!("{}: {error}", label(index))))?;
            Ok(Project {
                name: named[index].name.clone(),
                label: label(index),
                family,
                search: Some(search),
                spacings: Vec::from_iter(search.needs.mass.then_some((Side::Supercritical, holes))),
                values: Vec::new(),
                snapshots: search.needs.snapshots,
            })
        };
        let projects = families.into_iter().map(project).collect::<Result<_>>()?;
        let title = format!("The threshold against {}", each.label);
        let record = StudyRecord { title, families: named, comparisons: Vec::new(), each: Some(each.clone()) };
        Ok(Self { record, projects, account: Account::default() })
    }
}

/// Refuses a folder that another kind of study, or another key, has filled.
pub(super) fn check_folder(record: &StudyRecord, out: &Path) -> Result<()> {
    let Some(stored) = StudyRecord::load(out).ok().flatten() else { return Ok(()) };
    let what = match (stored.each.as_ref().map(Each::key), record.each.as_ref().map(Each::key)) {
        (stored, wanted) if stored == wanted => return Ok(()),
        (Some(key), _) => format!("a search for each value of {key}"),
        (None, _) => "a study".to_owned(),
    };
    Err(Error::BadInput(format!("{} holds {what}; choose another folder", out.display())))
}

/// The threshold of the family `name`, from what is known so far of its two nearest neighbours in the list.
pub(super) fn guess(record: &StudyRecord, out: &Path, name: &str) -> Option<f64> {
    let own = record.families.iter().position(|family| family.name == name)?;
    let known = |index: usize| {
        let folder = out.join(&record.families[index].name);
        let found = SearchRecord::load(&folder).ok()?.and_then(|search| search.eta_c);
        let started = || StartRecord::load(&folder).ok()?.map(|start| 0.5 * (start.lo + start.hi));
        Some((index as f64 - own as f64, found.or_else(started)?))
    };
    let mut others: Vec<_> = (0..record.families.len()).filter(|&index| index != own).collect();
    others.sort_by_key(|index| index.abs_diff(own));
    let mut nearest = others.into_iter().filter_map(known);
    let (near, at_near) = nearest.next()?;
    // A line is drawn no further than its own length.
    let second = nearest.next().filter(|(far, _)| near.abs() <= (far - near).abs());
    Some(second.map_or(at_near, |(far, at_far)| at_near - near * (at_far - at_near) / (far - near)))
}
