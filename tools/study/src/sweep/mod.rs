//! A sweep: scenarios, times variants, times the values of an axis.

mod file;
mod key_place;
mod setting;
mod source;
mod table;

use std::collections::BTreeMap;

use anyhow::ensure;
use hopwise_sim::scenario::Scenario;

pub use self::setting::Setting;
pub(crate) use self::setting::describe;
pub use self::source::Source;

use self::file::{Base, Recipe};
use crate::design::{Cell, Design};
use crate::selection::{Plan, RunId, Seeds, Selection};
use crate::{UsageError, fingerprint};

pub struct Sweep {
    /// Those that the file asks for.
    pub seeds: Seeds,
    pub(crate) design: Design,
    /// A fingerprint of all that goes into each cell's runs, with what its files hold.
    pub(crate) inputs: BTreeMap<Cell, String>,
    source: Source,
    recipe: Recipe,
    overrides: Vec<Setting>,
}

impl Sweep {
    /// Resolves every cell, so that a mistake in the last one shows now, and not hours later.
    pub fn new(source: Source, overrides: Vec<Setting>) -> anyhow::Result<Self> {
        let (mut design, recipe, seeds) = file::read(&source)?;
        let overrides: Vec<_> = overrides.into_iter().flat_map(Setting::flatten).collect();
        design.settings.extend(file::described(&overrides));
        let mut sweep = Self { seeds, design, inputs: BTreeMap::new(), source, recipe, overrides };
        sweep.check_for_clashes()?;
        let inputs = sweep.design.cells().map(|cell| Ok((cell, sweep.fingerprint(cell)?)));
        sweep.inputs = inputs.collect::<anyhow::Result<_>>()?;
        Ok(sweep)
    }

    pub fn plan(&self, selection: &Selection) -> Result<Plan, UsageError> {
        selection.plan(&self.design)
    }

    /// Each run reads its files again, and must not be stored under what they held before.
    pub(crate) fn scenario_as_planned(&self, id: RunId) -> anyhow::Result<Scenario> {
        let scenario = self.scenario(id)?;
        ensure!(
            self.fingerprint(id.cell)? == self.inputs[&id.cell],
            "an input file of `{}` changed during the sweep; put it back and run the sweep again, \
             or add --discard-stale",
            self.design.name(id.cell)
        );
        Ok(scenario)
    }

    fn scenario(&self, RunId { seed, cell }: RunId) -> anyhow::Result<Scenario> {
        let base = &self.recipe.scenarios[cell.scenario];
        // Later ones win.
        let settings: Vec<&Setting> = (self.recipe.common.iter())
            .chain(&base.settings)
            .chain(&self.overrides)
            .chain(&self.recipe.variants[cell.variant])
            .chain(self.recipe.points.get(cell.point).into_iter().flatten())
            .collect();
        self.resolve(base, &settings, seed).map_err(|error| {
            // To blame is the first setting that brings this very error about.
            let cause = error.to_string();
            let fails_so = |&count: &usize| {
                self.resolve(base, &settings[..count], seed).is_err_and(|e| e.to_string() == cause)
            };
            match (0..settings.len()).find(fails_so).unwrap_or(settings.len()) {
                0 => self.source.error(base.offset, cause),
                count => self.blame(settings[count - 1], &cause),
            }
        })
    }

    fn resolve(&self, base: &Base, settings: &[&Setting], seed: u32) -> anyhow::Result<Scenario> {
        let mut spec = base.spec.clone();
        spec.set("seed", seed.into())?;
        settings.iter().try_for_each(|setting| setting.apply(&mut spec, self.source.folder()))?;
        Ok(spec.resolve()?)
    }

    /// One seed's scenario stands for all. Its name may hold a path, and changes no outcome.
    fn fingerprint(&self, cell: Cell) -> anyhow::Result<String> {
        let scenario = self.scenario(RunId { seed: 1, cell })?;
        Ok(fingerprint::of(&Scenario { name: String::new(), ..scenario }))
    }

    /// Refuses a setting that would be overruled, though the report would show it as in force.
    fn check_for_clashes(&self) -> anyhow::Result<()> {
        let of_variants = self.recipe.variants.iter().flatten();
        let is_axis = |key: &str| self.recipe.points.iter().flatten().any(|it| it.key == key);
        let mut others = of_variants.clone().chain(&self.overrides);
        if let Some(setting) = others.find(|setting| is_axis(&setting.key)) {
            return Err(self.blame(setting, &format!("`{}` is the sweep's axis", setting.key)));
        }
        let is_varied = |key: &str| of_variants.clone().any(|setting| setting.key == key);
        match self.overrides.iter().find(|setting| is_varied(&setting.key)) {
            Some(setting) => Err(self.blame(setting, "the sweep's variants set this key")),
            None => Ok(()),
        }
    }

    fn blame(&self, setting: &Setting, cause: &str) -> anyhow::Error {
        match setting.offset {
            Some(offset) => {
                let own_offset = key_place::find(&self.source.text, offset, &setting.key);
                self.source.error(own_offset.unwrap_or(offset), cause)
            }
            None => {
                UsageError(format!("{}={}: {cause}", setting.key, describe(&setting.value))).into()
            }
        }
    }
}
