//! Turns a guess of the threshold into a narrow bracket that does not depend on the guess.
//!
//! The user's bracket is cut into equal cells, and a few runs find the one that holds the threshold. A good guess saves
//! runs, and any guess ends in the same cell. So a search from there has the same bits whichever neighbours had ended when
//! it began.

use std::collections::BTreeMap;
use std::fs;

use super::history::{Verdict, is_hole};
use super::request::Search;
use super::round::EXTENSIONS;
use crate::campaign::family::{Family, Member};
use crate::config::Parameter;
use crate::error::{AtPath, Error, Result};
use crate::io::FolderLock;
use crate::io::campaign::{Record, StartRecord, Trial};
use crate::parallel::Comm;

/// The widest cell, relative to the greater end of the bracket.
const WIDEST_CELL: f64 = 0.015;
/// The subfolder of the scouts. The two that end the cell become runs of the search, and the rest are deleted.
const SCOUTS: &str = ".scouts";

/// The `search` from its cell; `None` if interrupted. Collective.
pub fn narrowed(family: &Family, search: &Search, guess: Option<f64>, comm: &Comm) -> Result<Option<Search>> {
    let from = |StartRecord { lo, hi }| Some(Search { lo, hi, ..*search });
    let _lock = comm.agree(comm.is_root().then(|| FolderLock::claim(&family.folder)).transpose())?;
    if let Some(start) = comm.on_root(|| StartRecord::load(&family.folder))? {
        return Ok(from(start));
    }
    let scouts = Family { folder: family.folder.join(SCOUTS), ..family.clone() };
    let Search { lo, hi, needs, .. } = *search;
    let cells = ((hi - lo) / (WIDEST_CELL * lo.abs().max(hi.abs()))).ceil();
    let value = |edge: u32| if f64::from(edge) == cells { hi } else { lo + (hi - lo) * f64::from(edge) / cells };
    let first = guess.map(|guess| ((guess - lo) / (hi - lo) * cells) as u32);
    let mut fates = BTreeMap::new();
    let ends = loop {
        let edge = match next_edge(&fates, cells as u32, first, family.vary == Parameter::ETA) {
            Ok(ends) => break ends.map(value),
            Err(edge) => edge,
        };
        let member = Member { value: value(edge), refinement: 0, extensions: EXTENSIONS, needs, in_search: None };
        let verdict = match scouts.run(member, comm) {
            Ok((_, summary)) if summary.interrupted => return Ok(None),
            Ok((folder, summary)) => Verdict::of(&Trial::of(member.value, 0, &folder, &summary)),
            Err(Error::BadInput(_)) => Verdict::Unusable,
            Err(fault) => return Err(fault),
        };
        fates.insert(edge, is_hole(verdict));
    };
    let start = StartRecord { lo: ends[0], hi: ends[1] };
    comm.on_root(|| {
        for [scout, member] in ends.map(|end| [&scouts, family].map(|of| of.member_folder(end, 0))) {
            if scout.exists() && !member.exists() {
                fs::rename(&scout, &member).at_path(&member)?;
            }
        }
        if scouts.folder.exists() {
            fs::remove_dir_all(&scouts.folder).at_path(&scouts.folder)?;
        }
        start.save(&family.folder)
    })?;
    Ok(from(start))
}

/// The edges of the cell, or else the edge to try next. `fates` says which edges made holes, where that is known.
fn next_edge(
    fates: &BTreeMap<u32, Option<bool>>,
    cells: u32,
    first: Option<u32>,
    is_amplitude: bool,
) -> std::result::Result<[u32; 2], u32> {
    // An amplitude disperses below its threshold. For any other key, the ends show which side is which.
    let fate_below = if is_amplitude { Some(false) } else { *fates.get(&0).ok_or(0u32)? };
    if !is_amplitude && (fate_below.is_none() || *fates.get(&cells).ok_or(cells)? == fate_below) {
        return Ok([0, cells]);
    }
    let edges =
        |is_below| fates.iter().filter(move |(_, fate)| (**fate == fate_below) == is_below).map(|(edge, _)| *edge);
    let (below, above) = (edges(true).max(), edges(false).min());
    let (least, most) = (below.map_or(0, |edge| edge + 1), above.map_or(cells + 1, |edge| edge));
    if least >= most {
        let upper = most.clamp(1, cells);
        return Ok([upper - 1, upper]);
    }
    // From the guess in ever longer strides, and by halves once these have passed the threshold.
    let stride = |first: u32| match first.min(cells) {
        first if first < least => 2 * least - first - 1,
        first if first >= most => (2 * most).saturating_sub(first + 1),
        first => first,
    };
    Err(first.map(stride).filter(|edge| (least..most).contains(edge)).unwrap_or((least + most) / 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scout(is_hole: impl Fn(u32) -> bool, first: Option<u32>, is_amplitude: bool) -> ([u32; 2], usize) {
        let mut fates = BTreeMap::new();
        loop {
            match next_edge(&fates, 20, first, is_amplitude) {
                Ok(ends) => return (ends, fates.len()),
                Err(edge) => assert!(fates.insert(edge, Some(is_hole(edge))).is_none()),
            }
        }
    }

    #[test]
    fn every_guess_ends_in_the_same_cell_and_a_good_one_takes_two_runs() {
        for first_hole in 0..=21u32 {
            let upper = first_hole.clamp(1, 20);
            for first in (0..30).map(Some).chain([None]) {
                let (ends, runs) = scout(|edge| edge >= first_hole, first, true);
                assert!(ends == [upper - 1, upper] && runs <= 10, "{ends:?} in {runs} runs from {first:?}");
                assert!(first != Some(upper - 1) || runs <= 2);
                let expected = if upper == first_hole { ends } else { [0, 20] };
                assert_eq!(scout(|edge| edge < first_hole, first, false).0, expected);
            }
        }
    }
}
