//! Plans in CSV: a row for each point, with its time or the speed on the way to it.

use std::ops::Range;

use hopwise_input::{Column, DecimalMark, Mistake, Row, Sheet, quoted};

use super::earth::checked_location;
use super::itinerary::Itinerary;
use super::limits::{self, MOST_POINTS, SECONDS};
use super::{Clock, Plan, timestamp};
use crate::Location;

#[rustfmt::skip]
const COLUMNS: [Column; 6] = [
    Column::required(&["latitude", "lat", "latitude_deg", "lat_deg"]),
    Column::required(&["longitude", "lon", "lng", "long", "longitude_deg", "lon_deg", "lng_deg"]),
    Column::optional(&[
        "altitude", "alt", "elevation", "ele", "height",
        "altitude_m", "alt_m", "elevation_m", "ele_m", "height_m",
        "altitude_ft", "alt_ft", "elevation_ft", "ele_ft", "height_ft",
    ]),
    Column::optional(&[
        "time", "t", "time_s", "t_s", "time_sec", "seconds", "elapsed", "elapsed_s",
        "timestamp", "datetime", "time_utc", "utc",
    ]),
    Column::optional(&[
        "speed", "speed_m_s", "speed_mps", "speed_km_h", "speed_kph", "speed_mph",
        "speed_kn", "speed_kt", "speed_kts", "speed_knots",
    ]),
    Column::optional(&["hold", "hold_s"]),
];

/// From 2001 to 2286: far more than a plan may last, so no count from the start is taken for one.
const UNIX_TIMES: Range<f64> = 1e9..1e10;

const MOST_LINES: usize = 5 * MOST_POINTS;
const LONGEST_LINE: usize = 64 << 10;

pub(super) fn parse(text: &str) -> Result<Plan, Mistake> {
    check_size(text)?;
    let sheet = Sheet::read(text, COLUMNS, MOST_POINTS)?;
    let reader = Reader { names: sheet.names, mark: sheet.decimal_mark };
    match (sheet.names, &sheet.rows[..]) {
        ([.., Some(_), _, _], rows) => reader.by_time(rows),
        ([.., Some(_), _], rows) | (_, rows @ [_]) => reader.by_speed(rows),
        _ => Err(Mistake::on(sheet.header_line)(
            "there is no column time or speed; add time, in seconds from the start, \
             or speed, in m/s"
                .to_owned(),
        )),
    }
}

/// Empty rows and cells are no points, yet each costs time and memory.
fn check_size(text: &str) -> Result<(), Mistake> {
    for (number, line) in (1..).zip(text.lines()) {
        let mistake = Mistake::on(number);
        if number > MOST_LINES {
            return Err(mistake(format!("there are more than the limit of {MOST_LINES} lines")));
        } else if line.len() > LONGEST_LINE {
            return Err(mistake(format!("it is longer than the limit of {LONGEST_LINE} bytes")));
        }
    }
    Ok(())
}

struct Reader {
    names: [Option<&'static str>; 6],
    mark: DecimalMark,
}

const LATITUDE: usize = 0;
const LONGITUDE: usize = 1;
const ALTITUDE: usize = 2;
const TIME: usize = 3;
const SPEED: usize = 4;
const HOLD: usize = 5;

impl Reader {
    fn by_time(&self, rows: &[Row<6>]) -> Result<Plan, Mistake> {
        let on_first = Mistake::on(rows[0].line);
        let (clock, begins_s) = self.time(&rows[0]).map_err(&on_first)?;
        let start = self.location(&rows[0]).map_err(on_first)?;
        self.each_row(
            rows,
            Itinerary::starting(start, begins_s),
            clock,
            |itinerary, row| match self.time(row)? {
                (own, at_s) if own == clock => itinerary.arrive(self.location(row)?, at_s),
                _ => Err("dates and seconds from the start are mixed; use one or the other".into()),
            },
        )
    }

    fn by_speed(&self, rows: &[Row<6>]) -> Result<Plan, Mistake> {
        let start = self.location(&rows[0]).map_err(Mistake::on(rows[0].line))?;
        let mut speed = None;
        self.each_row(rows, Itinerary::starting(start, 0.0), Clock::SinceStart, |itinerary, row| {
            speed = self.optional(row, SPEED)?.or(speed);
            let to = self.location(row)?;
            if to == itinerary.here() {
                return Ok(());
            }
            itinerary.travel(to, speed.ok_or("speed is empty here and in every row above")?)
        })
    }

    fn each_row(
        &self,
        rows: &[Row<6>],
        mut itinerary: Itinerary,
        clock: Clock,
        mut reach: impl FnMut(&mut Itinerary, &Row<6>) -> Result<(), String>,
    ) -> Result<Plan, Mistake> {
        for row in rows {
            reach(&mut itinerary, row)
                .and_then(|()| itinerary.hold(self.optional(row, HOLD)?.unwrap_or(0.0)))
                .map_err(Mistake::on(row.line))?;
        }
        Ok(itinerary.finish(clock))
    }

    fn location(&self, row: &Row<6>) -> Result<Location, String> {
        let (latitude, longitude) = (self.number(row, LATITUDE)?, self.number(row, LONGITUDE)?);
        checked_location(latitude, longitude, self.optional(row, ALTITUDE)?)
    }

    fn time(&self, row: &Row<6>) -> Result<(Clock, f64), String> {
        let cell = &row.cells[TIME];
        let is_utc = self.names[TIME].is_some_and(|name| name.ends_with("utc"));
        match (timestamp::with_zone(cell), timestamp::without_zone(cell)) {
            (Some(at_s), _) => Ok((Clock::Unix, at_s)),
            (_, Some(at_s)) if is_utc => Ok((Clock::Unix, at_s)),
            (_, Some(_)) => Err(format!(
                "time {} has no zone; add Z for UTC, or an offset such as +02:00",
                quoted(cell)
            )),
            _ if cell.contains([':', '/']) => Err(format!(
                "time must be seconds from the start, or written as in {}, not {}",
                timestamp::EXAMPLE,
                quoted(cell)
            )),
            _ => match self.number(row, TIME)? {
                at_s if UNIX_TIMES.contains(&at_s) => Ok((Clock::Unix, at_s)),
                at_s => Ok((Clock::SinceStart, limits::check("time", at_s, SECONDS)?)),
            },
        }
    }

    fn optional(&self, row: &Row<6>, column: usize) -> Result<Option<f64>, String> {
        (!row.cells[column].is_empty()).then(|| self.number(row, column)).transpose()
    }

    fn number(&self, row: &Row<6>, column: usize) -> Result<f64, String> {
        let name = self.names[column].unwrap_or_default();
        let number = self.mark.parse(&row.cells[column]);
        Ok(number.map_err(|cause| format!("{name} {cause}"))? * unit(name))
    }
}

/// What turns a column's values into metres or metres a second.
fn unit(name: &str) -> f64 {
    match name.split_once('_').unwrap_or_default().1 {
        "ft" => 0.3048,
        "km_h" | "kph" => 1000.0 / 3600.0,
        "mph" => 1609.344 / 3600.0,
        "kn" | "kt" | "kts" | "knots" => 1852.0 / 3600.0,
        _ => 1.0,
    }
}
