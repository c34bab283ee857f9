//! The ranks, split into groups that work on different runs.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::config::Config;
use crate::error::{Error, Result};
use crate::parallel::Comm;
use crate::simulation::{Plan, check_resources};

pub struct Groups<'a> {
    pub world: &'a Comm,
    /// The ranks of this rank's group: neighbours, so that they tend to share a node.
    pub own: Comm,
    pub index: usize,
    pub count: usize,
}

impl<'a> Groups<'a> {
    /// Collective.
    pub fn split(world: &'a Comm, count: usize) -> Result<Self> {
        let ranks = world.size();
        if !(1..=ranks).contains(&count) {
            return Err(Error::BadInput(format!("--groups {count}: must be from 1 to the number of ranks, {ranks}")));
        }
        let index = world.rank() * count / ranks;
        Ok(Self { world, own: world.split(index), index, count })
    }

    /// Refuses a configuration that some group cannot run, or that the groups of one node cannot run at once.
    pub fn check(&self, config: &Config) -> Result<()> {
        let ranks = self.world.size();
        let sizes = [ranks / self.count, ranks.div_ceil(self.count)];
        self.world.agree(sizes.into_iter().try_for_each(|size| Plan::new(config, size).map(drop)).map_err(
            |error| match error {
                Error::BadInput(cause) if ranks > self.count => {
                    Error::BadInput(format!("{cause} (a run gets {} of the {ranks} ranks; see --groups)", sizes[1]))
                }
                other => other,
            },
        ))?;
        let plan = Plan::new(config, self.own.size());
        self.world.agree(plan.and_then(|plan| check_resources(config, &plan, self.world.ranks_on_node())))
    }

    /// Every group's value, on every rank. Collective.
    pub fn share<T: Serialize + DeserializeOwned + Clone>(&self, own: T) -> Vec<T> {
        let from = |group: usize| {
            let leader = (group * self.world.size()).div_ceil(self.count);
            self.world.broadcast(leader, (self.world.rank() == leader).then(|| own.clone()))
        };
        (0..self.count).map(from).collect()
    }
}
