//! Data unlike the paper's: right, or flagged.
