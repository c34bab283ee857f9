//! Small runs that the tests share, and what it means for two runs to be the same.

use crate::support::Sandbox;

/// A coarse aspherical collapse with filter and zoom. It regrids, and finds a horizon before it ends.
pub const COLLAPSE: &str = "
initial_data = { eta = 1.2, epsilon = 0.5, r_c = 0 }
grid = { n_r = 64, n_theta = 6, stretch = 1.06 }
evolution = { t_end = 10 }
output = { timeseries_every = 8, snapshot_dt = 3 }
";

/// Weak data with tiny steps: a run that goes on until it is stopped.
pub const ENDLESS: &str = "
initial_data = { eta = 0.1, epsilon = 0, r_c = 0 }
grid = { n_r = 64, stretch = 1.06 }
evolution = { courant = 1e-4, stop_on_fate = false, t_end = 1e9 }
output = { timeseries_every = 64 }
";

impl Sandbox {
    /// A sandbox that holds `collapse.toml` and `endless.toml`.
    pub fn with_configs() -> Self {
        let sandbox = Self::new();
        sandbox.write("collapse.toml", COLLAPSE);
        sandbox.write("endless.toml", ENDLESS);
        sandbox
    }

    pub fn steps(&self, run: &str) -> u64 {
        self.json(&format!("{run}/summary.json"))["steps"].as_u64().unwrap()
    }

    /// The step of the first row in which a column differs from the start.
    #[track_caller]
    pub fn first_change(&self, run: &str, column: &str) -> u64 {
        let series = self.columns(&format!("{run}/timeseries.csv"));
        let row = series[column].iter().position(|&value| value != series[column][0]);
        series["step"][row.unwrap_or_else(|| panic!("{column} never changes"))] as u64
    }

    /// Whether a run that is going on has got past its initial slice.
    pub fn is_under_way(&self, run: &str) -> bool {
        std::fs::read_to_string(self.path(run).join("timeseries.csv")).is_ok_and(|rows| rows.lines().count() > 2)
    }

    /// Asserts equal summaries (with the digest), time series and snapshots, to the last bit.
    #[track_caller]
    pub fn assert_same_run(&self, run: &str, reference: &str) {
        let summary = |run: &str| {
            let mut summary = self.json(&format!("{run}/summary.json"));
            summary["ranks"].take();
            summary["wall_seconds"].take();
            summary
        };
        assert_eq!(summary(run), summary(reference), "{run}");
        for file in ["timeseries.csv", "snapshots/snapshots.xdmf"] {
            let [ours, theirs] = [run, reference].map(|run| self.read(&format!("{run}/{file}")));
            assert_eq!(ours.lines().zip(theirs.lines()).find(|(a, b)| a != b), None, "{run}/{file}");
            assert_eq!(ours.len(), theirs.len(), "{run}/{file}");
        }
        let snapshots = self.list(&format!("{run}/snapshots"));
        assert_eq!(snapshots, self.list(&format!("{reference}/snapshots")), "{run}");
        for name in snapshots.iter().filter(|name| name.ends_with(".h5")) {
            let fields = |run: &str| {
                let file = hdf5::File::open(self.path(&format!("{run}/snapshots/{name}"))).unwrap();
                file.datasets()
                    .unwrap()
                    .iter()
                    .map(|set| (set.name(), set.read_raw::<f64>().unwrap()))
                    .collect::<Vec<_>>()
            };
            let difference = std::iter::zip(fields(run), fields(reference)).find(|(a, b)| a != b);
            assert_eq!(difference.map(|((field, _), _)| field), None, "{run}/snapshots/{name}");
        }
    }

    /// Asserts that a stopped run of `endless.toml` continues to the state of an unbroken one.
    #[track_caller]
    pub fn assert_endless_run_resumes(&self, run: &str) {
        let steps = self.columns(&format!("{run}/timeseries.csv"))["step"].last().unwrap() + 100.0;
        let args = format!("run endless.toml --set evolution.max_steps={steps}");
        self.run(&format!("{args} --out {run} --resume")).exits(0).says(&["resuming from"]);
        self.run(&format!("{args} --out {run}-unbroken")).exits(0);
        self.assert_same_run(run, &format!("{run}-unbroken"));
    }
}
