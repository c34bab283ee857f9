//! The program as its users run it: real processes, real ranks, real files.

mod analysis;
mod campaigns;
mod cluster;
mod commands;
mod cosmology;
mod depth;
mod digests;
mod error_bars;
mod fates;
mod faults;
mod inputs;
mod json;
mod old_folders;
mod own_fields;
mod resume;
mod runs;
mod same_bits;
mod support;
mod unusual_data;
mod waves;
