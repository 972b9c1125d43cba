//! Text in aligned columns.

use std::fmt::Display;
use std::io::{self, Write};

use tabwriter::TabWriter;

/// Writes rows of cells, each column as wide as its widest cell.
pub(crate) fn write<const N: usize>(
    out: &mut impl Write,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    write_except(out, headings, &[], rows)
}

/// The same, without the columns that have these headings.
pub(crate) fn write_except<const N: usize>(
    out: &mut impl Write,
    headings: [&str; N],
    hidden: &[&str],
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let shown = |row: [String; N]| {
        let cells = row.into_iter().zip(headings).filter(|(_, heading)| !hidden.contains(heading));
        cells.map(|(cell, _)| cell).collect()
    };
    write_rows(out, [headings.map(str::to_owned)].into_iter().chain(rows).map(shown))
}

/// The same, for a table whose columns depend on what there is to show.
pub(crate) fn write_rows(
    out: &mut impl Write,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    let mut columns = TabWriter::new(out);
    for row in rows {
        writeln!(columns, "{}", row.join("\t"))?;
    }
    columns.flush()
}

/// A cell is never empty, so that `awk` counts the columns right.
pub(crate) fn or_dash(value: Option<impl Display>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| value.to_string())
}
