//! The numbers that say which release a stored file belongs to.

use crate::warning::Warning;

/// Of every file that a run or campaign stores.
pub const FORMAT_VERSION: u32 = 5;

/// Of the numerical scheme. It rises with every change that moves a threshold on a given grid.
pub const SCHEME: u32 = 7;

/// What a file without such a number was made with.
pub fn first_scheme() -> u32 {
    1
}

/// For a run that began under `scheme`, if that is not this release's.
pub fn mixed_schemes(scheme: u32) -> Option<Warning> {
    let message = format!(
        "this run began under scheme {scheme} and went on under scheme {SCHEME}; very near the threshold, its fate may be \
         that of neither"
    );
    (scheme != SCHEME).then(|| Warning::new("mixed_schemes", message))
}
