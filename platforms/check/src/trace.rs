//! A run that can be written down and repeated.

use std::str::FromStr;

use crate::world::World;
use crate::{Failure, Setup, Step, Subject};

/// How a written trace begins.
pub(crate) const FORMAT: &str = "trace-format=1";

const MAX_STEPS: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub setup: Setup,
    pub steps: Vec<Step>,
}

impl Trace {
    /// The first failure, with the number of steps that it took.
    pub fn failure(&self) -> Option<(usize, Failure)> {
        let mut world = World::new(&self.setup);
        (1..).zip(&self.steps).find_map(|(taken, &step)| Some((taken, world.take(step).err()?)))
    }

    /// Adds settings and steps, which lines or semicolons divide. `#` begins a comment.
    pub(crate) fn read(&mut self, text: &str) -> Result<(), String> {
        for (number, line) in (1..).zip(text.lines()) {
            let code = line.split_once('#').map_or(line, |(code, _comment)| code);
            for item in code.split(';').map(str::trim).filter(|item| !item.is_empty()) {
                self.read_item(item)
                    .map_err(|cause| format!("line {number}: `{item}`: {cause}"))?;
            }
        }
        Ok(())
    }

    fn read_item(&mut self, item: &str) -> Result<(), String> {
        if item.contains('=') {
            return item.split_whitespace().try_for_each(|setting| self.read_setting(setting));
        }
        if self.steps.len() == MAX_STEPS {
            return Err(format!("a trace has at most {MAX_STEPS} steps"));
        }
        self.steps.push(Step::parse(item, self.setup.nodes)?);
        Ok(())
    }

    fn read_setting(&mut self, setting: &str) -> Result<(), String> {
        match setting.split_once('=') {
            _ if !self.steps.is_empty() => Err("settings go before the first step".into()),
            _ if setting == FORMAT => Ok(()),
            Some(("trace-format", _)) => Err(format!("this version reads only {FORMAT}")),
            Some((name, value)) => self.setup.set(name, value),
            None => Err(format!("`{setting}` is not of the form name=value")),
        }
    }
}

impl FromStr for Trace {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut trace = Self { setup: Setup::new(Subject::default()), steps: Vec::new() };
        trace.read(text)?;
        trace.setup.subject.validate()?;
        if trace.steps.is_empty() {
            return Err("the trace has no steps".into());
        }
        Ok(trace)
    }
}
