//! Results as CSV, for spreadsheets and plotting programs.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde_json::Value;

use crate::design::CellName;
use crate::metric::Metric;
use crate::results::{Results, Run};
use crate::summary::{Row, Summary};

const NAME_COLUMNS: [&str; 3] = ["scenario", "variant", "at"];

/// A row for each run, and a column for every number that any outcome has.
pub fn runs(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let keys = results.runs.values().flat_map(|run| numbers(run).into_keys());
    let mut keys = Vec::from_iter(keys.collect::<BTreeSet<_>>());
    keys.sort_by_key(|key| key.contains('.'));

    let mut csv = csv::Writer::from_writer(out);
    let headings = NAME_COLUMNS.into_iter().chain(["seed"]).chain(keys.iter().map(String::as_str));
    write_row(&mut csv, headings.map(as_text))?;
    for run in results.runs.values() {
        let mut numbers = numbers(run);
        // An outcome leaves out the messages and drops that it has none of.
        let cells = keys.iter().map(|key| numbers.remove(key).unwrap_or_else(|| "0".to_owned()));
        write_row(&mut csv, names(&run.name).chain([run.seed.to_string()]).chain(cells))?;
    }
    csv.flush()
}

/// A row for each cell, with every metric's mean and the ends of its interval.
pub fn means(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    let counts = NAME_COLUMNS.into_iter().chain(["seeds", "table_loops"]).map(str::to_owned);
    let columns = |metric: Metric| ["", "_low", "_high"].map(|end| metric.key().to_owned() + end);
    write_row(&mut csv, counts.chain(Metric::ALL.into_iter().flat_map(columns)))?;
    for row in &summary.rows {
        let counts = [row.seeds.to_string(), row.table_loops.to_string()];
        let means = Metric::ALL.into_iter().flat_map(|metric| mean_cells(row, metric));
        write_row(&mut csv, names(&row.name).chain(counts).chain(means))?;
    }
    csv.flush()
}

/// csv's own conversion hides the kind of an I/O error, by which a closed pipe is known.
fn write_row(
    csv: &mut csv::Writer<&mut dyn Write>,
    cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    csv.write_record(cells).map_err(|error| match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    })
}

fn mean_cells(row: &Row, metric: Metric) -> [String; 3] {
    let mean = row.means.get(&metric);
    let (low, high) = mean.and_then(|mean| mean.interval).unzip();
    [mean.map(|mean| mean.value), low, high].map(|n| n.map(|n| n.to_string()).unwrap_or_default())
}

fn names(name: &CellName) -> impl Iterator<Item = String> {
    [&name.scenario, &name.variant, name.at.as_deref().unwrap_or("")].map(as_text).into_iter()
}

/// An outcome's numbers by their dotted keys. One that is undefined is empty.
fn numbers(run: &Run) -> BTreeMap<String, String> {
    let mut outcome = serde_json::json!(run.outcome);
    outcome[Metric::GoodputKbitS.key()] = Metric::GoodputKbitS.of(&run.outcome).into();
    let mut found = BTreeMap::new();
    let mut unseen = vec![(String::new(), outcome)];
    while let Some((key, value)) = unseen.pop() {
        match value {
            Value::Object(fields) => {
                let prefix = if key.is_empty() { key } else { key + "." };
                unseen
                    .extend(fields.into_iter().map(|(key, value)| (prefix.clone() + &key, value)));
            }
            Value::Number(number) => found.extend([(key, number.to_string())]),
            Value::Null => found.extend([(key, String::new())]),
            _ => {}
        }
    }
    found
}

/// An apostrophe keeps a spreadsheet from taking a name for a formula.
fn as_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_numbers_stay_numbers() {
        for formula in ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "-inf"] {
            assert_eq!(as_text(formula), format!("'{formula}"));
        }
        for harmless in ["dos-paper", "-5", "0.5", ""] {
            assert_eq!(as_text(harmless), harmless);
        }
    }
}
