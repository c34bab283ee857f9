//! Shows an analysis: as text, as `analysis.json`, and as a page with figures.

pub mod abundance;
mod advice;
mod console;
mod convergence_figures;
mod critical_figures;
mod echo_figures;
mod figure;
mod gallery;
mod json;
mod layout;
mod map_figures;
mod page;
mod paper_figures;
mod run_figures;
mod scaling_figures;
mod star_figures;
mod tables;
pub mod thresholds;
mod wave_figures;
mod words;

use std::path::{Path, PathBuf};

use super::collapse::Analysis;
use crate::error::{AtPath, Result};
use crate::io::write_json;
use advice::Advice;
use page::Page;

/// Writes the files for the `analysis` of `folders` into `out`, and returns the text.
pub fn write(analysis: &Analysis, folders: &[PathBuf], out: &Path) -> Result<String> {
    let (advice, mut page) = (Advice::of(&analysis.families, folders, out), Page::default());
    let body = layout::compose(&mut page, analysis, &advice);
    std::fs::create_dir_all(out).at_path(out)?;
    write_json(&out.join("analysis.json"), &json::record(analysis, &advice, &page.figure_names()))?;
    analysis.thresholds.iter().try_for_each(|table| thresholds::save_table(table, out))?;
    let path = page.save(&analysis.title, body, out)?;
    let remedies: String = advice.remedies().map(|remedy| format!("{remedy}\n")).collect();
    let table = analysis.thresholds.as_ref().map(|table| thresholds::text(table, out) + "\n").unwrap_or_default();
    Ok(format!("{}{remedies}{table}report: {}", console::digest(&analysis.families), path.display()))
}
