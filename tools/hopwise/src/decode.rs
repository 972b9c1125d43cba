//! `hopwise decode`: a line for each frame of a capture.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use hopwise_pcap::{Decoder, Fault, Reader, Style};
use log::warn;

use crate::key_file;

const STANDARD_INPUT: &str = "-";
/// Lines are written once there are so many bytes of them, or before any wait for input.
const BATCH_BYTES: usize = 64 << 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A pcap or pcapng file, gzipped or not; `-` for standard input
    file: PathBuf,

    /// Print a JSON object for each frame
    #[arg(long)]
    json: bool,

    /// Open sealed frames with the keys in this file; repeatable
    #[arg(long, value_name = "FILE")]
    key_file: Vec<PathBuf>,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let style = if args.json { Style::Json } else { Style::Text };
    let decoder = Decoder::new(style, key_file::read_all(&args.key_file)?);
    let output = RefCell::new(Output { lines: Vec::new(), out });
    let outcome = decode(&args.file, decoder, &output);
    // Whole frames come before any complaint, and a failure to write is not the capture's fault.
    output.borrow_mut().flush()?;
    outcome.with_context(|| match args.file.to_str() {
        Some(STANDARD_INPUT) => "standard input".into(),
        _ => args.file.display().to_string(),
    })
}

fn decode(path: &Path, mut decoder: Decoder, output: &RefCell<Output<'_>>) -> anyhow::Result<()> {
    let mut reader = Reader::new(FlushFirst { input: open(path)?, output })?;
    let mut unsupported = BTreeSet::new();
    while let Some(frame) = reader.next_frame()? {
        let mut output = output.borrow_mut();
        if let Some(Fault::LinkType(link_type)) = decoder.write_line(&frame, &mut output.lines)
            && unsupported.insert(link_type)
        {
            warn!("{link_type} is not supported, so its frames show only their times and lengths");
        }
        if output.lines.len() >= BATCH_BYTES {
            output.flush()?;
        }
    }
    Ok(())
}

fn open(path: &Path) -> anyhow::Result<Box<dyn Read>> {
    if path != STANDARD_INPUT {
        return Ok(Box::new(File::open(path)?));
    }
    anyhow::ensure!(
        !io::stdin().is_terminal(),
        "it is a terminal; pipe a capture in, or name a file"
    );
    Ok(Box::new(io::stdin().lock()))
}

struct Output<'a> {
    lines: Vec<u8>,
    out: &'a mut dyn Write,
}

impl Output<'_> {
    /// After a failure the lines stay, so the next flush fails too.
    fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.lines)?;
        self.out.flush()?;
        self.lines.clear();
        Ok(())
    }
}

/// Input that may be a live pipe, behind which the output must not lag.
struct FlushFirst<'a, 'out> {
    input: Box<dyn Read>,
    output: &'a RefCell<Output<'out>>,
}

impl Read for FlushFirst<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.output.borrow_mut().flush()?;
        self.input.read(buffer)
    }
}
