//! Network namespaces without names.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{self, Command};
use std::sync::Arc;
use std::{panic, thread};

use nix::sched::{CloneFlags, setns, unshare};
use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::Signal;

use crate::Outcome;

/// A network namespace held only by a file descriptor.
///
/// Having no name, it cannot collide with another run's, and the kernel removes it with all its
/// interfaces however this process ends.
pub struct Namespace {
    handle: Arc<File>,
}

impl Namespace {
    /// Creates a namespace that holds only its loopback interface.
    pub fn create() -> Self {
        let handle = on_another_thread(|| {
            unshare(CloneFlags::CLONE_NEWNET).expect("creating a network namespace needs root");
            File::open("/proc/thread-self/ns/net").expect("open the new namespace")
        });
        let namespace = Self { handle: Arc::new(handle) };
        namespace.run("ip link set lo up");
        namespace
    }

    /// Runs `job` inside the namespace. Sockets that it opens stay there.
    pub fn enter<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        on_another_thread(|| {
            setns(&self.handle, CloneFlags::CLONE_NEWNET).expect("enter the namespace");
            job()
        })
    }

    /// Prepares a program to run inside the namespace. It dies with the thread that starts it.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let handle = self.handle.clone();
        let move_in = move || {
            setns(&handle, CloneFlags::CLONE_NEWNET)?;
            Ok(set_pdeathsig(Signal::SIGKILL)?)
        };
        let mut command = Command::new(program);
        command.env("LC_ALL", "C");
        // SAFETY: between fork and exec, `move_in` makes two system calls and neither allocates
        // nor locks.
        unsafe { command.pre_exec(move_in) };
        command
    }

    /// Runs a command line, split at spaces, to its end.
    pub fn try_run(&self, line: &str) -> Outcome {
        let mut words = line.split_whitespace();
        let program = words.next().expect("a command line names a program");
        Outcome::of(self.command(program).args(words))
    }

    /// Runs a command line that must succeed, and returns its standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.try_run(line).expect_success()
    }

    /// Sets a kernel parameter, named by its path under `/proc/sys/net`.
    pub fn sysctl(&self, name: &str, value: u32) {
        self.enter(|| fs::write(format!("/proc/sys/net/{name}"), value.to_string()))
            .unwrap_or_else(|error| panic!("set {name}: {error}"));
    }

    /// A path by which other programs, such as `ip`, can name the namespace.
    pub(crate) fn path(&self) -> String {
        format!("/proc/{}/fd/{}", process::id(), self.handle.as_raw_fd())
    }
}

/// A namespace belongs to a thread, so a throwaway one leaves the caller where it was.
fn on_another_thread<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| scope.spawn(job).join()).unwrap_or_else(|why| panic::resume_unwind(why))
}
