//! Many runs: searches for a threshold, scans over a list, and studies of several families.
//!
//! Whatever a campaign has finished is on disk, and repeating its command does the rest.

mod error_bars;
mod family;
mod groups;
mod layout;
mod other_grids;
mod queue;
mod scan;
mod scheme;
mod search;
mod side_by_side;
mod status;
mod study;

pub use error_bars::{ErrorBars, refine, run_error_bars};
pub use family::{Completion, Demands, Family};
pub use layout::{Side, Spacing};
pub use scan::{chosen_indices, scan_list};
pub use search::{Search, search};
pub use status::status;
pub use study::{Study, is_study, study};
