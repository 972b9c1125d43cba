//! A repeated step on a thread of its own, which never outlives its owner.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// No traffic source runs longer than this, whatever becomes of the test that started it.
const LIFETIME: Duration = Duration::from_secs(900);

/// How long a step may block before it lets the thread see that it has been told to stop.
pub(crate) const STEP_TIMEOUT: Duration = Duration::from_millis(20);

/// A thread that gathers items of type `T`. Dropping it stops the thread.
pub(crate) struct Background<T> {
    items: Arc<Mutex<Vec<T>>>,
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Background<T> {
    /// Calls `step` again and again, and keeps whatever it returns.
    pub(crate) fn repeat(mut step: impl FnMut() -> Option<T> + Send + 'static) -> Self {
        let items = Arc::new(Mutex::new(Vec::new()));
        let stopping = Arc::new(AtomicBool::new(false));
        let (gathered, told_to_stop) = (items.clone(), stopping.clone());
        let started = Instant::now();
        let thread = thread::spawn(move || {
            while !told_to_stop.load(Ordering::Relaxed) && started.elapsed() < LIFETIME {
                let item = step();
                gathered.lock().unwrap().extend(item);
            }
        });
        Self { items, stopping, thread: Some(thread) }
    }

    /// What has been gathered so far. The thread stalls while the guard is held.
    pub(crate) fn items(&self) -> MutexGuard<'_, Vec<T>> {
        self.items.lock().unwrap()
    }

    /// Stops the thread, and returns all that it gathered.
    pub(crate) fn finish(mut self) -> Vec<T> {
        self.stop().expect("a background thread panicked");
        std::mem::take(&mut self.items())
    }
}

impl<T> Background<T> {
    fn stop(&mut self) -> thread::Result<()> {
        self.stopping.store(true, Ordering::Relaxed);
        self.thread.take().map_or(Ok(()), JoinHandle::join)
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        // The thread has printed its own panic, and a second one here could abort the test run.
        let _ = self.stop();
    }
}
