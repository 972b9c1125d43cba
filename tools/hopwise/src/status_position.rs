//! The lines of `hopwise status` about the node's position.

use std::io::{self, Write};

use hopwise_linux::report::Position;

pub(crate) fn write(position: &Position, protocol: &str, out: &mut impl Write) -> io::Result<()> {
    match (&position.reason, place(position)) {
        (None, place) => writeln!(out, "position   {}", place.unwrap_or_default())?,
        (Some(reason), place) => {
            let outcome = if position.used { ", so routing predicts nothing" } else { "" };
            writeln!(out, "position   NONE{outcome}: {reason}")?;
            place.iter().try_for_each(|place| writeln!(out, "fix        {place}"))?;
        }
    }
    if !position.sources.is_empty() {
        write!(out, "source     {}", position.sources.join(" and "))?;
        if position.bad_sentences > 0 {
            write!(out, "; bad sentences: {}", position.bad_sentences)?;
        }
        if position.bad_sentences > 0 && position.state == "waiting" {
            write!(out, " (is the baud rate or the address right?)")?;
        }
        if !position.used {
            write!(out, "; unused, since {protocol} takes no positions in this profile")?;
        }
        writeln!(out)?;
    }
    if !position.neighbours_beyond_range.is_empty() {
        let neighbours = position.neighbours_beyond_range.join(" ");
        writeln!(
            out,
            "too far    {neighbours}: heard beyond the range; check it, and the positions"
        )?;
    }
    if !position.neighbours_without.is_empty() {
        let neighbours = position.neighbours_without.join(" ");
        writeln!(
            out,
            "unplaced   {neighbours}: no position, so routes that way are not predicted"
        )?;
    }
    Ok(())
}

fn place(position: &Position) -> Option<String> {
    let mut text = format!("{:.6},{:.6}", position.latitude?, position.longitude?);
    text.extend(position.altitude_m.map(|altitude| format!(", {altitude:.0} m up")));
    text.extend(position.speed_m_s.map(|speed| format!(", {speed:.1} m/s")));
    text.extend(position.age_s.map(|age| format!(", {age:.1} s old")));
    Some(text)
}
