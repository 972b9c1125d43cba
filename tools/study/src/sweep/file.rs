//! Reads a sweep's TOML, and refuses what is wrong with its line.

use std::collections::BTreeMap;
use std::path::Path;

use hopwise_sim::scenario::Spec;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use super::setting::{Setting, describe};
use super::source::{Source, stem};
use super::table::PublishedTable;
use crate::design::{Axis, Described, Design, Part, check_name};
use crate::reference::Reference;
use crate::selection::Seeds;

const VERSION: i64 = 1;
const MAX_REFERENCES: usize = 1000;

type Table = BTreeMap<Spanned<String>, Value>;

/// Read first, since another version may have other keys.
#[derive(Deserialize)]
struct Preamble {
    version: Option<Spanned<Value>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: i64,
    title: Option<String>,
    source: Option<String>,
    seeds: Option<Spanned<Value>>,
    #[serde(default)]
    set: Table,
    #[serde(default)]
    scenario: Vec<Spanned<Table>>,
    #[serde(default)]
    variant: Vec<Spanned<Table>>,
    axis: Option<AxisTable>,
    #[serde(default)]
    reference: Vec<Spanned<Reference>>,
    #[serde(default)]
    table: Vec<PublishedTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AxisTable {
    key: String,
    label: Option<String>,
    values: Spanned<Vec<Spanned<Value>>>,
}

/// What each scenario, variant and point of a [`Design`] does to a run.
#[derive(Default)]
pub(super) struct Recipe {
    pub common: Vec<Setting>,
    pub scenarios: Vec<Base>,
    pub variants: Vec<Vec<Setting>>,
    pub points: Vec<Vec<Setting>>,
}

pub(super) struct Base {
    pub spec: Spec,
    pub settings: Vec<Setting>,
    pub offset: usize,
}

pub(super) fn read(source: &Source) -> anyhow::Result<(Design, Recipe, Seeds)> {
    check_version(source)?;
    let file: File = parse(source)?;
    let common = settings(file.set);
    let design = Design {
        title: file.title.unwrap_or_else(|| source.stem()),
        settings: described(&common),
        scenarios: Vec::new(),
        variants: Vec::new(),
        axis: None,
        references: Vec::new(),
    };
    let mut reader = Reader { source, design, recipe: Recipe { common, ..Recipe::default() } };
    file.scenario.into_iter().try_for_each(|table| reader.add_scenario(table))?;
    file.variant.into_iter().try_for_each(|table| reader.add_variant(table))?;
    file.axis.into_iter().try_for_each(|table| reader.add_axis(table))?;
    reader.complete_grid()?;
    let mut references = file.reference;
    for table in &file.table {
        references.extend(table.references(source, &reader.design)?);
    }
    for mut reference in references {
        let cited = &mut reference.get_mut().source;
        *cited = cited.take().or_else(|| file.source.clone());
        reader.add_reference(reference)?;
    }
    Ok((reader.design, reader.recipe, seeds(source, file.seeds)?))
}

fn parse<T: DeserializeOwned>(source: &Source) -> anyhow::Result<T> {
    toml::from_str(&source.text)
        .map_err(|error| source.error(error.span().map_or(0, |span| span.start), error.message()))
}

fn check_version(source: &Source) -> anyhow::Result<()> {
    let Some(version) = parse::<Preamble>(source)?.version else {
        return Err(source.error(0, format!("a sweep starts with `version = {VERSION}`")));
    };
    if version.get_ref().as_integer() != Some(VERSION) {
        let cause = format!("this hopwise reads only sweeps of `version = {VERSION}`");
        return Err(source.error(version.span().start, cause));
    }
    Ok(())
}

fn seeds(source: &Source, given: Option<Spanned<Value>>) -> anyhow::Result<Seeds> {
    let Some(given) = given else { return Ok(Seeds::default()) };
    describe(given.get_ref()).parse().map_err(|cause| source.error(given.span().start, cause))
}

fn settings(table: Table) -> Vec<Setting> {
    let settings = table.into_iter().map(|(key, value)| Setting {
        offset: Some(key.span().start),
        key: key.into_inner(),
        value,
    });
    let mut settings: Vec<_> = settings.flat_map(Setting::flatten).collect();
    settings.sort_by_key(|setting| setting.offset);
    settings
}

pub(super) fn described(settings: &[Setting]) -> Described {
    settings.iter().map(|setting| (setting.key.clone(), describe(&setting.value))).collect()
}

struct Reader<'a> {
    source: &'a Source,
    design: Design,
    recipe: Recipe,
}

impl Reader<'_> {
    fn add_scenario(&mut self, table: Spanned<Table>) -> anyhow::Result<()> {
        let offset = table.span().start;
        let mut table = table.into_inner();
        let name = self.take_text(&mut table, "name")?;
        let description = described(&settings(table.clone()));
        let (spec, origin) = self.take_spec(&mut table, offset)?;
        let name = name.unwrap_or(origin);
        self.check_name(&name, &self.design.scenarios)?;
        self.design.scenarios.push(Part { name: name.into_inner(), settings: description });
        self.recipe.scenarios.push(Base { spec, settings: settings(table), offset });
        Ok(())
    }

    /// The preset or file that a scenario starts from, and the name that this suggests.
    fn take_spec(&self, table: &mut Table, at: usize) -> anyhow::Result<(Spec, Spanned<String>)> {
        let (spec, origin) =
            match (self.take_text(table, "preset")?, self.take_text(table, "file")?) {
                (Some(preset), None) => (Spec::preset(preset.get_ref()), preset),
                (None, Some(file)) => {
                    let path = Path::new(file.get_ref());
                    (
                        Spec::load(&self.source.folder().join(path)),
                        Spanned::new(file.span(), stem(path)),
                    )
                }
                _ => {
                    return Err(self
                        .source
                        .error(at, "a scenario needs either `preset` or `file`"));
                }
            };
        Ok((spec.map_err(|cause| self.source.error(origin.span().start, cause))?, origin))
    }

    fn add_variant(&mut self, table: Spanned<Table>) -> anyhow::Result<()> {
        let offset = table.span().start;
        let mut table = table.into_inner();
        let name = self.take_text(&mut table, "name")?;
        let name = name.ok_or_else(|| self.source.error(offset, "a variant needs a `name`"))?;
        self.check_name(&name, &self.design.variants)?;
        self.push_variant(name.into_inner(), settings(table));
        Ok(())
    }

    fn push_variant(&mut self, name: String, settings: Vec<Setting>) {
        self.design.variants.push(Part { name, settings: described(&settings) });
        self.recipe.variants.push(settings);
    }

    fn add_axis(&mut self, AxisTable { key, label, values }: AxisTable) -> anyhow::Result<()> {
        if values.get_ref().is_empty() {
            return Err(self.source.error(values.span().start, "an axis needs a value or more"));
        }
        let mut axis = Axis { label: label.unwrap_or_else(|| key.clone()), key, values: vec![] };
        for value in values.into_inner() {
            let (offset, name) = (value.span().start, describe(value.get_ref()));
            check_name(&name, axis.values.iter()).map_err(|why| self.source.error(offset, why))?;
            axis.values.push(name);
            let (key, value) = (axis.key.clone(), value.into_inner());
            self.recipe.points.push(Setting { key, value, offset: Some(offset) }.flatten());
        }
        self.design.axis = Some(axis);
        Ok(())
    }

    fn complete_grid(&mut self) -> anyhow::Result<()> {
        if self.design.scenarios.is_empty() {
            return Err(self.source.error(0, "a sweep needs a [[scenario]] or more"));
        }
        if self.design.variants.is_empty() {
            self.push_variant("as-given".to_owned(), Vec::new());
        }
        self.design.check_size().map_err(|cause| self.source.error(0, cause))
    }

    fn add_reference(&mut self, reference: Spanned<Reference>) -> anyhow::Result<()> {
        let offset = reference.span().start;
        if self.design.references.len() == MAX_REFERENCES {
            return Err(self.source.error(offset, format!("over {MAX_REFERENCES} references")));
        }
        reference.get_ref().check(&self.design).map_err(|why| self.source.error(offset, why))?;
        self.design.references.push(reference.into_inner());
        Ok(())
    }

    fn take_text(&self, table: &mut Table, key: &str) -> anyhow::Result<Option<Spanned<String>>> {
        match table.remove_entry(key) {
            None => Ok(None),
            Some((found, Value::String(text))) => Ok(Some(Spanned::new(found.span(), text))),
            Some((found, _)) => {
                Err(self.source.error(found.span().start, format!("`{key}` is text, in quotes")))
            }
        }
    }

    fn check_name(&self, name: &Spanned<String>, earlier: &[Part]) -> anyhow::Result<()> {
        check_name(name.get_ref(), earlier.iter().map(|part| &part.name))
            .map_err(|cause| self.source.error(name.span().start, cause))
    }
}
