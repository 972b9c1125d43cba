//! One opening of an NMEA source: a device, a FIFO or a log.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, Instant};

use hopwise_position::{Decoder, Pace};
use nix::libc::{O_NOCTTY, O_NONBLOCK};

use super::reader::{End, News, Worker};
use super::serial;

/// An unnamed pipe whose writer has gone ends again as soon as it is opened.
const PAUSE_BETWEEN_WRITERS: Duration = Duration::from_millis(100);

pub(super) fn follow(worker: &Worker, path: &Path, baud: Option<u32>) -> Result<(), End> {
    let failed = |cause: io::Error| {
        let remedy = match cause.kind() {
            ErrorKind::NotFound => "; it will be read when it appears",
            ErrorKind::PermissionDenied => "; give it to the node's user or primary group",
            ErrorKind::IsADirectory => "; give a device or a file",
            _ => "",
        };
        End::Failed(format!("cannot read {}: {cause}{remedy}", path.display()))
    };
    let mut file = open(path).map_err(failed)?;
    let kind = file.metadata().map_err(failed)?.file_type();
    if kind.is_dir() {
        return Err(failed(ErrorKind::IsADirectory.into()));
    }
    if file.is_terminal() {
        serial::set_up(&file, baud).map_err(failed)?;
    }
    worker.tell(News::Opened)?;
    if kind.is_file() {
        play(worker, &mut file)?.map_err(failed)?;
        return worker.tell(News::Ended);
    }

    let mut decoder = Decoder::nmea();
    loop {
        let take =
            |bytes: &[u8]| decoder.read(bytes).try_for_each(|(_, reading)| worker.pass_on(reading));
        worker.read_to_end(&mut file, take)?.map_err(failed)?;
        if !kind.is_fifo() {
            return Err(End::Failed(format!("{} has been unplugged or closed", path.display())));
        }
        // The old end closes only after this, so the next writer always finds a reader.
        file = open(path).map_err(failed)?;
        worker.sleep(PAUSE_BETWEEN_WRITERS)?;
    }
}

/// Waits for neither a FIFO's writer nor a modem's carrier.
fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path)
}

fn play(worker: &Worker, log: &mut File) -> Result<io::Result<()>, End> {
    let (mut decoder, mut pace, began) = (Decoder::nmea(), Pace::default(), Instant::now());
    let mut take = |bytes: &[u8]| {
        decoder.read(bytes).try_for_each(|(time, reading)| {
            worker.sleep(pace.due(time).saturating_sub(began.elapsed()))?;
            worker.pass_on(reading)
        })
    };
    let outcome = worker.read_to_end(log, &mut take)?;
    // The last line may lack its end.
    take(b"\n")?;
    Ok(outcome)
}
