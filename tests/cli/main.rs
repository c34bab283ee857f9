//! The program as its users run it: real processes, real ranks, real files.

mod analysis;
mod campaigns;
mod commands;
mod faults;
mod resume;
mod runs;
mod same_bits;
mod support;
