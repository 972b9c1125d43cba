//! Finds named columns of numbers in CSV, however a spreadsheet or a person laid it out.

use csv::{ReaderBuilder, StringRecord};

use crate::{DecimalMark, Mistake, quoted};

const DELIMITERS: [u8; 5] = *b",;\t| ";
/// How many rows of titles and notes may stand above the header.
const MOST_TITLE_ROWS: usize = 50;
/// The header is sought once for each delimiter, so only this far into the file.
const MOST_TITLE_BYTES: usize = 256 << 10;
/// Those to the right of these are not looked at.
const MOST_COLUMNS: usize = 4096;

/// A column to look for.
#[derive(Clone, Copy)]
pub struct Column {
    /// Messages use the first.
    names: &'static [&'static str],
    is_required: bool,
}

impl Column {
    pub const fn required(names: &'static [&'static str]) -> Self {
        Self { names, is_required: true }
    }

    pub const fn optional(names: &'static [&'static str]) -> Self {
        Self { names, is_required: false }
    }
}

pub struct Sheet<const N: usize> {
    pub header_line: usize,
    /// Which of its names each column goes by, if it is there.
    pub names: [Option<&'static str>; N],
    pub rows: Vec<Row<N>>,
    pub decimal_mark: DecimalMark,
}

pub struct Row<const N: usize> {
    pub line: usize,
    /// In the order in which the columns were asked for. Those of absent columns are empty.
    pub cells: [String; N],
}

/// A line of the file that is neither blank nor a comment.
struct Record {
    line: usize,
    cells: Vec<String>,
}

struct Header<const N: usize> {
    record: Record,
    delimiter: u8,
    found: [Option<(usize, &'static str)>; N],
}

impl<const N: usize> Sheet<N> {
    pub fn read(text: &str, columns: [Column; N], most_rows: usize) -> Result<Self, Mistake> {
        let header = Header::find(text, columns)?;
        let mut rows = Vec::new();
        for record in records(text, header.delimiter).filter(|record| header.is_above(record)) {
            let mistake = Mistake::on(record.line);
            if rows.len() == most_rows {
                return Err(mistake(format!("there are more than the limit of {most_rows} rows")));
            }
            rows.push(header.row(&record).map_err(mistake)?);
        }
        if rows.is_empty() {
            return Err(Mistake::on(header.record.line)("no row follows the header".to_owned()));
        }
        if !text.ends_with('\n') {
            check_last_cell(text, &rows)?;
        }
        Ok(Self {
            header_line: header.record.line,
            names: header.found.map(|found| found.map(|(_, name)| name)),
            decimal_mark: decimal_mark(&rows, header.delimiter),
            rows,
        })
    }
}

impl<const N: usize> Header<N> {
    /// The header is the row that, split at one of the delimiters, names the most columns.
    fn find(text: &str, columns: [Column; N]) -> Result<Self, Mistake> {
        let text = &text[..text.floor_char_boundary(MOST_TITLE_BYTES)];
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            records(text, delimiter).take(MOST_TITLE_ROWS + 1).map(move |each| (each, delimiter))
        });
        let missing = |record: &Record| {
            columns.iter().filter(|&&column| record.positions(column).next().is_none()).count()
        };
        let required = columns.iter().filter(|column| column.is_required);
        let required: Vec<_> = required.map(|column| column.names[0]).collect();
        let advice = format!("a header must name the columns {}", required.join(","));
        let Some((record, delimiter)) = candidates.min_by_key(|(record, _)| missing(record)) else {
            return Err(Mistake::on(1)(format!("the file is empty; {advice}")));
        };
        let mistake = Mistake::on(record.line);
        let mut found = [None; N];
        for (found, column) in found.iter_mut().zip(columns) {
            let name = column.names[0];
            *found = match record.positions(column).collect::<Vec<_>>()[..] {
                [only] => Some(only),
                [] if !column.is_required => None,
                [] => return Err(mistake(format!("there is no column {name}; {advice}"))),
                _ => return Err(mistake(format!("two columns are named {name}"))),
            };
        }
        Ok(Self { record, delimiter, found })
    }

    /// Files that were joined repeat their header.
    fn is_above(&self, record: &Record) -> bool {
        record.line > self.record.line && record.cells != self.record.cells
    }

    fn row(&self, record: &Record) -> Result<Row<N>, String> {
        let (found, expected) = (record.cells.len(), self.record.cells.len());
        let counts = || format!("the header has {expected} cells, but this row has {found}");
        if record.cells.iter().any(|cell| self.has_swallowed_a_row(cell)) {
            Err("a quote is opened, and takes in the rows below".to_owned())
        } else if self.positions().any(|position| position >= found) {
            Err(format!("{}; is it cut short?", counts()))
        } else if record.cells.iter().skip(expected).any(|cell| !cell.is_empty()) {
            Err(format!("{}; does a number have a comma in it?", counts()))
        } else {
            let cell = |(position, _): (usize, _)| record.cells[position].clone();
            let cells = self.found.map(|found| found.map(cell).unwrap_or_default());
            Ok(Row { line: record.line, cells })
        }
    }

    fn positions(&self) -> impl Iterator<Item = usize> {
        self.found.iter().flatten().map(|&(position, _)| position)
    }

    fn has_swallowed_a_row(&self, cell: &str) -> bool {
        let columns = self.positions().count();
        cell.lines().skip(1).any(|line| line.split(char::from(self.delimiter)).count() >= columns)
    }
}

impl Record {
    /// Case and punctuation do not count, so `Start (s)` names `start_s`.
    fn positions(&self, column: Column) -> impl Iterator<Item = (usize, &'static str)> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|each| each.is_alphanumeric()).map(|each| each.to_ascii_lowercase())
        }
        self.cells.iter().enumerate().filter_map(move |(position, cell)| {
            let name = column.names.iter().find(|name| letters(cell).eq(letters(name)))?;
            Some((position, *name))
        })
    }
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // A flexible reader finds no errors in a string.
    reader.into_records().flatten().filter_map(move |record| {
        let cells = record.iter().map(|cell| cell.trim().trim_matches(['"', '\'']));
        // Columns that are lined up with spaces have many between them.
        let cells = cells.filter(|cell| delimiter != b' ' || !cell.is_empty());
        let cells: Vec<_> = cells.take(MOST_COLUMNS).map(str::to_owned).collect();
        let is_comment = cells.iter().find(|cell| !cell.is_empty())?.starts_with('#');
        (!is_comment).then_some(Record { line: first_line(text, &record)?, cells })
    })
}

/// The reader places a record before the empty lines that it skipped to reach it.
fn first_line(text: &str, record: &StringRecord) -> Option<usize> {
    let position = record.position()?;
    let rest = text.as_bytes().get(position.byte() as usize..)?;
    Some(position.line() as usize + rest.iter().take_while(|&&byte| byte == b'\n').count())
}

/// Spreadsheets turn to semicolons where the comma is taken for decimals.
fn decimal_mark<const N: usize>(rows: &[Row<N>], delimiter: u8) -> DecimalMark {
    let cells = || rows.iter().flat_map(|row| &row.cells).map(String::as_str);
    let has = |mark| cells().any(|cell| cell.contains(mark));
    if delimiter == b';' && has(',') && !has('.') {
        DecimalMark::Comma
    } else {
        DecimalMark::of(cells())
    }
}

/// Notices a file that ends in `51`, with no line break, under a column of `512`.
fn check_last_cell<const N: usize>(text: &str, rows: &[Row<N>]) -> Result<(), Mistake> {
    let [.., earlier, previous, last] = rows else { return Ok(()) };
    let is_cut = |&column: &usize| {
        let (cell, above) = (&last.cells[column], &previous.cells[column]);
        let is_usual = *above == earlier.cells[column];
        is_usual && above != cell && above.starts_with(cell) && text.ends_with(cell)
    };
    let Some(column) = (0..N).find(is_cut) else { return Ok(()) };
    Err(Mistake::on(last.line)(format!(
        "the file seems cut short: it ends in {} where the rows above have {}; \
         if that is meant, end the line with a line break",
        quoted(&last.cells[column]),
        quoted(&previous.cells[column])
    )))
}
