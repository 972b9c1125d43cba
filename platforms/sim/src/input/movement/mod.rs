//! Movement files, told apart by what they hold.

mod bonnmotion;
mod ns2;
mod ns2_motion;

use std::path::Path;

use super::{DecimalMark, InputError, Mistake, quoted, read_text};
use crate::scenario::Track;

/// Reads a track for each node, from an ns-2 script or from BonnMotion's own format.
pub fn read_movement(path: &Path) -> Result<Vec<Track>, InputError> {
    parse(&read_text(path)?).map_err(|mistake| mistake.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Track>, Mistake> {
    let words =
        lines(text).filter(|(_, line)| line.contains(',')).flat_map(|(_, line)| words(line));
    let mark = DecimalMark::of(words);
    let Some((number, first)) = lines(text).next() else {
        return Err(Mistake::on(1)("the file has no nodes".to_owned()));
    };
    if lines(text).any(|(_, line)| line.contains('$')) {
        ns2::parse(text, mark)
    } else if first.starts_with(|each: char| each.is_ascii_digit() || "+-.".contains(each)) {
        bonnmotion::parse(text, mark)
    } else {
        Err(Mistake::on(number)(format!(
            "{} is neither ns-2 movement, as in `$node_(0) set X_ 10`, nor BonnMotion's `time x y`",
            quoted(first)
        )))
    }
}

/// The lines that are not blank, with their numbers and without their comments.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let code = text.lines().map(|line| line.split_once('#').map_or(line, |(code, _)| code).trim());
    (1..).zip(code).filter(|(_, line)| !line.is_empty())
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_between = |each: char| each.is_whitespace() || matches!(each, '"' | '{' | '}' | ';');
    line.split(is_between).filter(|word| !word.is_empty())
}
