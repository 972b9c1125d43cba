//! The page of `hopwise`, or of one of its commands.

use std::io;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

pub(super) fn page_name(command: &Command) -> &str {
    command.get_display_name().unwrap_or(command.get_name())
}

pub(super) fn page(command: &Command) -> io::Result<Vec<u8>> {
    // clap_mangen's own synopsis shows each flag as if it took no value.
    let usage = command.clone().render_usage().to_string().replace("Usage: ", "");
    let (man, mut page) = (Man::new(command.clone().override_usage(usage)), Vec::new());
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if let Some(notes) = command.get_after_help() {
        notes_section(&notes.to_string()).to_writer(&mut page)?;
    }
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
        page.extend(include_bytes!("overview.roff"));
    } else {
        page.extend(b".SH \"SEE ALSO\"\n.BR hopwise (1),\n.BR hopwise.toml (5)\n");
    }
    Ok(page)
}

/// clap_mangen would run the lines of an example together.
fn notes_section(notes: &str) -> Roff {
    let mut section = Roff::new();
    section.control("SH", ["NOTES"]);
    for line in notes.lines() {
        if line.is_empty() {
            section.control("PP", []);
        } else if line.starts_with(' ') {
            section.control("EX", []).text([roman(line)]).control("EE", []);
        } else {
            section.text([roman(line)]);
        }
    }
    section
}
