//! What the stored files hold, and all that is known of their earlier formats. `io` reads and writes them.

mod row;
mod summary;
mod upgrade;
mod versions;

pub use self::row::Row;
pub use self::summary::{Fate, Remnant, RunErrorBars, Summary};
pub use self::upgrade::upgrade_checkpoint;
pub use self::versions::{FORMAT_VERSION, SCHEME, first_scheme, mixed_schemes};
