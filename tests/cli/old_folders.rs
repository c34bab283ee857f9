//! Folders that earlier releases wrote.
