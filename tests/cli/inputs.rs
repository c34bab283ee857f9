//! Input as people and their programs write it.
