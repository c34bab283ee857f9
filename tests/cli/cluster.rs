//! What a cluster does to a job: its launchers, file systems, signals and kills.
