//! The program as its users run it: real processes, real ranks, real files.

mod analysis;
mod campaigns;
mod support;
