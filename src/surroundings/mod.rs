//! What lies around the collapse: flat space, or an expanding universe. Whatever differs between the two is asked of them,
//! so that nothing else needs to know which it is.

mod ambient;
mod contract;
mod entry;
mod flat;
mod friedmann;
mod growth;

pub use self::ambient::Ambient;
pub use self::contract::{Dilution, Surroundings};
pub use self::entry::{Crossing, Entry, Epoch, Primordial};
pub use self::flat::Flat;
pub use self::friedmann::Friedmann;
pub use self::growth::{Forecast, Growth, Hole};
