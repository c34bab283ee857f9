//! Folders begun under another numerical scheme, which has other thresholds. Their runs stay where they are, and
//! never stand beside new ones in a bracket or a list.

use super::family::Family;
use crate::error::Result;
use crate::io::campaign::{FamilyRecord, Record, member_name, summary_if_any};
use crate::storage::SCHEME;

/// The other scheme under which every one of `values` has been run to its end, if there is one.
pub(super) fn finished_earlier(family: &Family, values: &[f64], refinement: u32) -> Option<u32> {
    let scheme_of = |&value: &f64| {
        let plain = family.folder.join(member_name(family.vary, value, refinement));
        let summary = summary_if_any(&plain).ok()?.filter(|summary| !summary.interrupted)?;
        let is_redone = family.member_folder(value, refinement).exists();
        (summary.scheme != SCHEME && !is_redone).then_some(summary.scheme)
    };
    let scheme = scheme_of(values.first()?)?;
    values.iter().all(|value| scheme_of(value) == Some(scheme)).then_some(scheme)
}

/// Says what becomes of the folder's earlier runs, now that the runs of `scheme` stand for the scan's values.
pub(super) fn announce_scan(family: &Family, scheme: u32) -> Result<()> {
    let begun = FamilyRecord::load(&family.folder)?.map_or(SCHEME, |record| record.scheme);
    let folder = family.folder.display();
    if scheme != SCHEME {
        log::warn!("{folder}: every value was run under numerical scheme {scheme}; all are kept, and none is redone");
    } else if begun != SCHEME {
        log::warn!(
            "{folder}: begun under numerical scheme {begun}, and this is scheme {SCHEME}. The earlier runs are kept, and \
             analyzed apart; those on the list are redone, in folders ending in _scheme{SCHEME}"
        );
    }
    Ok(())
}

/// The same for a search that was begun under `earlier`.
pub(super) fn search_notice(earlier: u32, is_kept: bool) -> String {
    if is_kept {
        return format!(
            "the bracket was found under numerical scheme {earlier}; it is kept, and none of its runs is redone"
        );
    }
    format!(
        "begun under numerical scheme {earlier}, and this is scheme {SCHEME}. The earlier runs are kept, and show where \
         to look; the bracket is redone from new runs alone"
    )
}
