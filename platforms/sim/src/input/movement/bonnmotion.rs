//! BonnMotion's own format: a line for each node, of `time x y` again and again.

use super::{lines, words};
use crate::input::limits::{COORDINATE, MOST_NODES, MOST_WAYPOINTS, TIME};
use crate::input::{DecimalMark, Mistake};
use crate::scenario::{Track, Waypoint};

/// The first line of a file whose waypoints have a height too.
const THREE_DIMENSIONS: &str = "#3D";

pub(super) fn parse(text: &str, mark: DecimalMark) -> Result<Vec<Track>, Mistake> {
    let has_height = text.lines().any(|line| line.trim().eq_ignore_ascii_case(THREE_DIMENSIONS));
    let width = if has_height { 4 } else { 3 };
    let mut tracks = Vec::new();
    let mut waypoints = 0;
    for (number, line) in lines(text) {
        let mistake = Mistake::on(number);
        waypoints += words(line).count() / width;
        if tracks.len() == MOST_NODES || waypoints > MOST_WAYPOINTS {
            let limits = format!("{MOST_NODES} nodes or {MOST_WAYPOINTS} waypoints");
            return Err(mistake(format!("there are more than the limit of {limits}")));
        }
        tracks.push(track(line, width, mark).map_err(mistake)?);
    }
    Ok(tracks)
}

fn track(line: &str, width: usize, mark: DecimalMark) -> Result<Track, String> {
    let words: Vec<_> = words(line).collect();
    if words.is_empty() || !words.len().is_multiple_of(width) {
        let found = words.len();
        return Err(format!(
            "a waypoint is {width} numbers with spaces between, but the line has {found}; \
             is it cut short?"
        ));
    }
    let waypoints = words.chunks(width).map(|words| waypoint(words, mark));
    let waypoints = waypoints.collect::<Result<Vec<_>, _>>()?;
    match waypoints.windows(2).find(|pair| pair[1].at_s < pair[0].at_s) {
        Some(pair) => Err(format!("time goes back from {} to {} s", pair[0].at_s, pair[1].at_s)),
        None => Ok(Track { waypoints }),
    }
}

fn waypoint(words: &[&str], mark: DecimalMark) -> Result<Waypoint, String> {
    Ok(Waypoint {
        at_s: mark.read("a time", words[0], TIME)?,
        x: mark.read("x", words[1], COORDINATE)?,
        y: mark.read("y", words[2], COORDINATE)?,
    })
}
