//! `timeseries.csv`, written a row at a time.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::atomic::write_atomic;
use super::fence::recall_claims_over;
use crate::error::{AtPath, Result};
use crate::storage::Row;

/// The open time series of a run.
pub struct TimeSeries {
    path: PathBuf,
    file: File,
    has_header: bool,
}

impl TimeSeries {
    /// Opens the series with its rows up to `last_step`, dropping what a job wrote after its last checkpoint.
    pub fn open(path: &Path, last_step: Option<u64>) -> Result<Self> {
        let mut kept = Vec::new();
        if let Some(last_step) = last_step {
            let bytes = if path.exists() { fs::read(path).at_path(path)? } else { Vec::new() };
            // A crash may leave anything after the last row that was synced.
            kept.extend(parse(&bytes).into_iter().flatten().take_while(|row| row.step <= last_step));
            if kept.last().is_none_or(|row| row.step < last_step) {
                log::warn!("{} has lost rows up to step {last_step}; it will have a gap", path.display());
            }
        }
        write_atomic(path, encode(&kept, true).at_path(path)?)?;
        let file = File::options().append(true).open(path).at_path(path)?;
        Ok(Self { path: path.to_owned(), file, has_header: !kept.is_empty() })
    }

    /// Appends a row in one write, so that a reader never sees half of it.
    pub fn append(&mut self, row: Row) -> Result<()> {
        // A row that slips past does no harm: a new owner has replaced the file that we have open.
        recall_claims_over(&self.path)?;
        let bytes = encode(&[row], !self.has_header).at_path(&self.path)?;
        self.has_header = true;
        self.file.write_all(&bytes).at_path(&self.path)
    }

    /// Waits until the rows are on the disk.
    pub fn sync(&self) -> Result<()> {
        self.file.sync_data().at_path(&self.path)
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<Row>> {
    parse(&fs::read(path).at_path(path)?).into_iter().collect::<csv::Result<_>>().at_path(path)
}

/// The rows, but for a last one that lacks its line end.
fn parse(bytes: &[u8]) -> Vec<csv::Result<Row>> {
    let whole_lines = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    csv::Reader::from_reader(&bytes[..whole_lines]).deserialize().collect()
}

fn encode(rows: &[Row], with_header: bool) -> csv::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().has_headers(with_header).from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.serialize(row))?;
    writer.into_inner().map_err(|error| error.into_error().into())
}
