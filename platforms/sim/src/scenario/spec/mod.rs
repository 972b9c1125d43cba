//! A scenario as its author wrote it: TOML, and overrides on top.

mod entry;
mod faults;
mod load;
mod movement;
mod positions;
mod presets;
mod radio;
mod routing;
mod source;
mod traffic;

use std::path::Path;
use std::time::Duration;

use toml::{Table, Value};

use super::Scenario;
use crate::input::limits::DURATION;
use crate::input::{InputError, quoted, read_text};
use entry::Entry;
use load::LoadPlan;
pub use presets::{PRESETS, Preset};
use source::Source;
use traffic::Plan;

const KEYS: &[&str] = &[
    "version",
    "name",
    "seed",
    "duration",
    "protocol",
    "profile",
    "switches",
    "radio",
    "movement",
    "positions",
    "observe_paths",
    "traffic",
    "load",
    "faults",
];
const DEFAULT_DURATION: Duration = Duration::from_secs(100);

/// A scenario file or a preset, with overrides. Every key has a default, so an empty one runs too.
#[derive(Clone, Debug)]
pub struct Spec {
    source: Option<Source>,
    root: Value,
    /// The keys that were `set`, whose values are not the file's to answer for.
    overridden: Vec<String>,
}

impl Default for Spec {
    fn default() -> Self {
        Self { source: None, root: Table::new().into(), overridden: Vec::new() }
    }
}

impl Spec {
    /// Reads a scenario file. Its keys are checked by [`resolve`](Self::resolve).
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(Source { path: path.into(), text: read_text(path)? })
    }

    /// One of [`PRESETS`].
    pub fn preset(name: &str) -> Result<Self, InputError> {
        let Some(preset) = PRESETS.iter().find(|each| each.name.eq_ignore_ascii_case(name)) else {
            let names: Vec<_> = PRESETS.iter().map(|preset| preset.name).collect();
            let cause = format!("there is no preset {}; use {}", quoted(name), names.join(", "));
            return Err(InputError::in_setting(cause));
        };
        Self::parse(Source { path: preset.name.into(), text: preset.toml.to_owned() })
    }

    fn parse(source: Source) -> Result<Self, InputError> {
        Ok(Self { root: source.table()?.into(), source: Some(source), overridden: Vec::new() })
    }

    /// Overrides one key, such as `movement.pause` or `faults.0.at`. A path is taken as it is.
    ///
    /// A new file or model displaces what the scenario said of the old one.
    pub fn set(&mut self, dotted_key: &str, value: Value) -> Result<(), InputError> {
        match (dotted_key, value.as_str()) {
            ("movement.model", Some(model)) => self.keep_only("movement", movement::keys(model)),
            ("movement.file" | "movement.positions", _) => self.keep_only("movement", &[]),
            ("traffic.file", _) => self.keep_only("traffic", &[]),
            ("load.file", _) => {
                self.keep_only("load", &[]);
                self.keep_only("traffic", &[]);
            }
            _ => {}
        }
        let new_table = self.missing_table(dotted_key);
        *slot(&mut self.root, dotted_key).ok_or_else(|| {
            InputError::in_setting(format!("the scenario has no place for {}", quoted(dotted_key)))
        })? = value;
        self.overridden.extend(new_table.into_iter().chain([dotted_key]).map(str::to_owned));
        Ok(())
    }

    /// The top-level table that setting this key would make, and so must answer for.
    fn missing_table<'a>(&self, dotted_key: &'a str) -> Option<&'a str> {
        let (table, _) = dotted_key.split_once('.')?;
        self.root.get(table).is_none().then_some(table)
    }

    /// Drops a section's other keys, unless they are overrides too.
    fn keep_only(&mut self, section: &str, keys: &[&str]) {
        if let Some(Value::Table(table)) = self.root.get_mut(section) {
            let is_override = |key: &str| self.overridden.contains(&format!("{section}.{key}"));
            table.retain(|key, _| keys.contains(&key) || is_override(key));
        }
    }

    /// Checks every key, reads the files and draws the movement and the flows from the seed.
    pub fn resolve(&self) -> Result<Scenario, InputError> {
        let root = Entry::root(self);
        root.allow(KEYS)?;
        let seed = root.get("seed").or(1, Entry::seed)?;
        let routing = routing::read(&root)?;
        let radio = radio::read(&root.get("radio"))?;
        let movement = movement::read(&root.get("movement"))?;
        let nodes = movement.nodes();
        let plan = Plan::read(&root.get("traffic"), nodes, root.get("load").is_given())?;
        let load = root.get("load").or(None, |table| LoadPlan::read(table, nodes).map(Some))?;
        let duration = duration(&root.get("duration"), &plan, load.as_ref())?;
        Ok(Scenario {
            name: root
                .get("name")
                .or(self.default_name(), |name| name.text().map(str::to_owned))?,
            seed,
            duration,
            protocol: routing.protocol,
            profile: routing.profile,
            switches: routing.switches,
            radio,
            positions: root.get("positions").or(None, |table| positions::read(table).map(Some))?,
            observes_paths: positions::observes_paths(&root, nodes)?,
            flows: plan.flows(nodes, duration, seed)?,
            faults: faults::read(&root.get("faults"), nodes, duration)?,
            load: load.map(|load| load.load(duration)).transpose()?,
            tracks: movement.tracks(duration, seed)?,
        })
    }

    fn default_name(&self) -> String {
        let stem = self.source.as_ref().and_then(|source| source.path.file_stem());
        stem.map_or_else(|| "default".to_owned(), |stem| stem.to_string_lossy().into_owned())
    }

    /// The file that `key` comes from, unless it is an override or lies within one.
    fn source_of(&self, key: &str) -> Option<&Source> {
        let covers = |set: &String| {
            key.strip_prefix(set).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.source.as_ref().filter(|_| !self.overridden.iter().any(covers))
    }
}

fn duration(entry: &Entry, plan: &Plan, load: Option<&LoadPlan>) -> Result<Duration, InputError> {
    if entry.is_given() {
        return entry.number(DURATION).map(Duration::from_secs_f64);
    }
    let of_flows = plan.natural_duration().unwrap_or(DEFAULT_DURATION);
    let natural = match load.map(LoadPlan::natural_duration).transpose()? {
        Some(of_load) if plan.is_empty() => of_load,
        Some(of_load) => of_load.max(of_flows),
        None => of_flows,
    };
    let advice = |cause| entry.error(format!("is needed, since the last flow's stop {cause}"));
    DURATION.check(natural.as_secs_f64()).map(Duration::from_secs_f64).map_err(advice)
}

/// The value at a dotted key, with the tables on the way made as needed.
fn slot<'a>(root: &'a mut Value, dotted_key: &str) -> Option<&'a mut Value> {
    const DEEPEST_KEY: usize = 4;
    dotted_key.split('.').enumerate().try_fold(root, |value, (depth, step)| match value {
        _ if depth >= DEEPEST_KEY => None,
        Value::Table(table) => Some(table.entry(step).or_insert_with(|| Table::new().into())),
        Value::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
        _ => None,
    })
}
