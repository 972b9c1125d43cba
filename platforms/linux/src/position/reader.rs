//! The thread that reads a receiver, and opens it again whenever it is lost.

use std::io::{self, ErrorKind, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, bounded};
use hopwise_position::{Fix, Reading, Receiver};

use super::{gpsd, nmea};
use crate::os::{Interest, Poller, Waker};

const NEWS_IN_TRANSIT: usize = 32;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);
/// The rest after each read. It gathers a serial line's bytes, and holds an endless source to
/// 400 kB/s, which is four times the fastest line.
const BREATHER: Duration = Duration::from_millis(10);
const READ_BYTES: usize = 4096;

pub(super) enum News {
    Opened,
    Fix(Fix),
    NoFix,
    NoReceiver,
    /// A file has been played to its end.
    Ended,
    Failed(String),
}

/// Dropping it stops the thread.
pub(super) struct Reader {
    receiver: Receiver,
    news: crossbeam_channel::Receiver<News>,
    bad_sentences: Arc<AtomicUsize>,
    stop: Waker,
}

impl Reader {
    pub(super) fn start(receiver: Receiver, wake_loop: Waker) -> io::Result<Self> {
        let (sender, news) = bounded(NEWS_IN_TRANSIT);
        let reader = Self { receiver, news, bad_sentences: Arc::default(), stop: Waker::new()? };
        let worker = Worker {
            news: sender,
            wake_loop,
            bad_sentences: reader.bad_sentences.clone(),
            stop: reader.stop.clone(),
        };
        let receiver = reader.receiver.clone();
        thread::Builder::new().name("position".to_owned()).spawn(move || worker.run(&receiver))?;
        Ok(reader)
    }

    pub(super) fn receiver(&self) -> &Receiver {
        &self.receiver
    }

    /// Later news brings its own wake-up.
    pub(super) fn take_news(&self) -> Vec<News> {
        self.news.try_iter().take(NEWS_IN_TRANSIT).collect()
    }

    pub(super) fn bad_sentences(&self) -> u64 {
        self.bad_sentences.load(Relaxed) as u64
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.stop.wake();
    }
}

/// Why reading has ceased.
pub(super) enum End {
    /// For good.
    Stopped,
    /// For this reason, and it is worth another try.
    Failed(String),
}

pub(super) struct Worker {
    news: Sender<News>,
    wake_loop: Waker,
    bad_sentences: Arc<AtomicUsize>,
    stop: Waker,
}

impl Worker {
    fn run(&self, receiver: &Receiver) -> Result<(), End> {
        let mut pause = FIRST_PAUSE;
        loop {
            let began = Instant::now();
            let outcome = match receiver {
                Receiver::Gpsd(address) => gpsd::follow(self, address),
                Receiver::Nmea { path, baud } => nmea::follow(self, path, *baud),
            };
            let Err(End::Failed(cause)) = outcome else { return outcome };
            self.tell(News::Failed(cause))?;
            if began.elapsed() > LONGEST_PAUSE {
                pause = FIRST_PAUSE;
            }
            self.sleep(pause)?;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    pub(super) fn tell(&self, news: News) -> Result<(), End> {
        self.news.send(news).map_err(|_| End::Stopped)?;
        self.wake_loop.wake();
        Ok(())
    }

    pub(super) fn pass_on(&self, reading: Reading) -> Result<(), End> {
        self.tell(match reading {
            Reading::Fix(fix) => News::Fix(fix),
            Reading::NoFix => News::NoFix,
            Reading::NoReceiver => News::NoReceiver,
            // Noise must not wake the loop.
            Reading::Bad => {
                self.bad_sentences.fetch_add(1, Relaxed);
                return Ok(());
            }
        })
    }

    /// Hands over what a non-blocking input gives, until it ends or fails.
    pub(super) fn read_to_end(
        &self,
        input: &mut (impl Read + AsRawFd),
        mut take: impl FnMut(&[u8]) -> Result<(), End>,
    ) -> Result<io::Result<()>, End> {
        let mut buffer = [0; READ_BYTES];
        loop {
            self.wait(Some(input.as_raw_fd()), None)?;
            match input.read(&mut buffer) {
                Ok(0) => return Ok(Ok(())),
                Ok(count) => take(&buffer[..count])?,
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(error) => return Ok(Err(error)),
            }
            self.sleep(BREATHER)?;
        }
    }

    pub(super) fn sleep(&self, time: Duration) -> Result<(), End> {
        self.wait(None, Some(time))
    }

    fn wait(&self, input: Option<RawFd>, timeout: Option<Duration>) -> Result<(), End> {
        let mut poller = Poller::new();
        poller.watch(&self.stop, Interest::Read, true);
        input.iter().for_each(|input| poller.watch(input, Interest::Read, false));
        match poller.wait(timeout).map(|mut ready| ready.any(|is_stop| is_stop)) {
            Ok(true) => return Err(End::Stopped),
            Ok(false) => {}
            // The kernel is short of memory.
            Err(_) => thread::sleep(FIRST_PAUSE),
        }
        Ok(())
    }
}
