//! A configuration as text, and how two of them differ.

use toml::Value;

use super::keys::{name_of, section_of};
use super::schema::Config;

/// The keys outside `[output]` and `[parallel]` that only say where a run ends.
const LIMITS: [&str; 4] = ["evolution.t_end", "evolution.max_steps", "evolution.stop_on_fate", "evolution.settle_mass"];

impl Config {
    /// Every key as TOML. Reading it back gives this configuration, to the last bit.
    pub fn to_toml(&self) -> String {
        let mut lines = Vec::new();
        let entries = self.entries();
        for section in entries.chunk_by(|a, b| section_of(&a.0) == section_of(&b.0)) {
            lines.push(format!("[{}]", section_of(&section[0].0)));
            lines.extend(section.iter().map(|(key, value)| match value {
                Some(value) => format!("{} = {}", name_of(key), spell(value)),
                None => format!("# {} is automatic", name_of(key)),
            }));
            lines.push(String::new());
        }
        lines.join("\n")
    }

    /// `key = value` for a number, to six digits.
    pub(crate) fn assignment(&self, key: &str) -> String {
        match self.entries().into_iter().find(|(known, _)| known == key).and_then(|(_, value)| value) {
            Some(Value::Float(number)) => format!("{key} = {:?}", format!("{number:.6e}").parse().unwrap_or(number)),
            value => format!("{key} = {}", value.as_ref().map_or("automatic".into(), spell)),
        }
    }

    /// The matter and its data in words, but for the key `varied`.
    pub(crate) fn describe_matter(&self, varied: &str) -> String {
        let headline = self.data().model().conduct().headline;
        let is_told = |key: &str| {
            matches!(key.split_once('.'), Some(("matter" | "initial_data", name)) if name != varied)
                || headline.contains(&key)
        };
        let words = self.entries().into_iter().filter_map(|(key, value)| match value? {
            Value::Array(rows) => (!rows.is_empty()).then(|| format!("{} rows of {key}", rows.len())),
            _ => is_told(&key).then(|| self.assignment(&key).split_once('.').map_or(key, |(_, rest)| rest.to_owned())),
        });
        words.collect::<Vec<_>>().join(", ")
    }

    /// The same fitted run with the automatic choices of physics and grid written out, safe from later changes of default.
    pub(crate) fn pinned(&self) -> Self {
        let mut pinned = self.clone();
        pinned.automatic.clear();
        pinned.grid.n_theta = Some(self.n_theta());
        pinned.grid.zoom_rays = Some(self.zoom_rays());
        pinned.grid.zoom_cells = Some(self.zoom_cells());
        pinned.evolution.slicing = Some(self.slicing().name.into());
        pinned.evolution.order = Some(self.order().number());
        pinned.evolution.slow_shift = Some(self.slow_shift());
        pinned.evolution.local_steps = Some(self.local_steps());
        pinned
    }

    /// The keys of physics and grid that differ from `earlier`, each as "key from old to new". Empty if this
    /// configuration can continue a run of `earlier`.
    pub(crate) fn physics_changed_from(&self, earlier: &Self) -> Vec<String> {
        let is_free = |key: &str| LIMITS.contains(&key) || matches!(section_of(key), "output" | "parallel");
        let brief = |value: Option<Value>| match value {
            Some(Value::Array(rows)) => format!("a table of {} rows", rows.len()),
            Some(value) => spell(&value),
            None => "automatic".into(),
        };
        let earlier = earlier.pinned().entries();
        let pairs = self.pinned().entries().into_iter().filter_map(|new| {
            // A key that only one of them has goes with a key that differs.
            Some((earlier.iter().find(|old| old.0 == new.0)?.clone(), new))
        });
        pairs
            .filter(|(old, new)| old != new && !is_free(&old.0))
            .map(|((key, old), (_, new))| format!("{key} from {} to {}", brief(old), brief(new)))
            .collect()
    }
}

fn spell(value: &Value) -> String {
    match value {
        // The shortest digits that give the same bits, with an exponent where that is shorter.
        Value::Float(number) => format!("{number:?}"),
        Value::Array(rows) if rows.first().is_some_and(Value::is_array) => {
            format!("[\n{}]", rows.iter().map(|row| format!("    {},\n", spell(row))).collect::<String>())
        }
        Value::Array(row) => format!("[{}]", row.iter().map(spell).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}
