//! What the ranks hand to an exchange.

/// One neighbour's part in an exchange.
#[derive(Clone)]
pub struct Letters {
    #[cfg_attr(not(feature = "mpi"), expect(dead_code, reason = "one process has no neighbour"))]
    pub rank: usize,
    pub outgoing: Vec<f64>,
    pub incoming: Vec<f64>,
}

/// How a buffer is shared out: each rank's number of values, and where they start.
pub struct Shares {
    pub(super) counts: Vec<i32>,
    pub(super) starts: Vec<i32>,
}

impl Shares {
    pub fn new(counts: impl IntoIterator<Item = usize>) -> Self {
        let mut shares = Self { counts: Vec::new(), starts: Vec::new() };
        shares.set(counts);
        shares
    }

    /// Allocates nothing if the ranks are as many as before.
    pub fn set(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.counts.clear();
        self.counts.extend(counts.into_iter().map(|count| count as i32));
        self.starts.clear();
        self.starts.extend(self.counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))));
    }
}
