//! The errors of the grid, as `run`, `search` and `analyze` print them.
