//! The checker's command line, for long runs and for replaying a trace.

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser};
use hopwise_check::exhaustive::{self, Coverage, SCOPES, Scope};
use hopwise_check::{Counterexample, Subject, Trace, narrate, random};

/// Searches for routing loops and stalls in the hopwise stack.
///
/// Exits with 1 if it finds one, and prints a trace that `replay` takes. Progress goes to stderr.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Try every sequence of steps within small bounds
    Exhaustive {
        /// Search only this scope
        #[arg(long, value_parser = PossibleValuesParser::new(SCOPES.map(|scope| scope.name)))]
        scope: Option<String>,
        /// The most steps, in place of each scope's own bound. Each costs about ten times the last
        #[arg(long, value_parser = clap::value_parser!(u8).range(1..=12))]
        depth: Option<u8>,
        #[command(flatten)]
        selection: Selection,
    },
    /// Make long runs of random steps
    Random {
        /// Runs for each subject
        #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
        runs: u32,
        /// The seed of the first run
        #[arg(long, default_value_t = 0)]
        seed: u32,
        #[command(flatten)]
        selection: Selection,
    },
    /// Run a trace again, and say what each step does
    Replay(Source),
}

#[derive(Args)]
struct Selection {
    /// Such as protocol=dos, profile=paper, feedback=link, positions=true or switch=no-multipath.
    /// Every protocol, profile and kind of feedback is checked unless one is named
    #[arg(value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Check with each switch in turn
    #[arg(long)]
    each_switch: bool,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
struct Source {
    /// A file that holds the trace
    file: Option<PathBuf>,
    /// The trace itself, with semicolons between its lines
    #[arg(long)]
    trace: Option<String>,
}

impl Selection {
    fn subjects(&self) -> Result<Vec<Subject>, String> {
        let mut subjects = Vec::new();
        let mut refusal = String::new();
        for mut subject in
            if self.each_switch { Subject::switched() } else { Subject::unswitched() }
        {
            for setting in &self.settings {
                let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
                subject.set(name, value).map_err(|cause| format!("`{setting}`: {cause}"))?;
            }
            match subject.validate() {
                Ok(()) if subjects.contains(&subject) => {}
                Ok(()) => subjects.push(subject),
                Err(cause) => refusal = cause,
            }
        }
        if subjects.is_empty() { Err(refusal) } else { Ok(subjects) }
    }
}

impl Source {
    fn read(self) -> Result<Trace, Box<dyn Error>> {
        let Some(file) = self.file else { return Ok(self.trace.unwrap_or_default().parse()?) };
        let text = hopwise_sim::input::read_text(&file)?;
        Ok(text.parse().map_err(|cause| format!("{}: {cause}", file.display()))?)
    }
}

fn search(subjects: &[Subject], scopes: &[Scope]) -> Result<(), Box<Counterexample>> {
    for subject in subjects {
        for &scope in scopes.iter().filter(|scope| scope.suits(subject)) {
            let label = format!("{subject}: {} to depth {}", scope.name, scope.depth);
            let Coverage {
                states,
                after_eviction,
                after_preemption,
                after_fallback,
                recoveries,
                excused,
            } = exhaustive::check(subject, scope)
                .inspect_err(|found| eprintln!("{label}: failed at state {}", found.found_after))?;
            eprintln!(
                "{label}: {states} states, {after_eviction} after an eviction, \
                 {recoveries} recoveries, {excused} excused"
            );
            if scope.has_positions(subject) {
                eprintln!(
                    "{label}: {after_preemption} after a preemption, {after_fallback} after a fallback"
                );
            }
        }
    }
    Ok(())
}

fn sample(subjects: &[Subject], first_seed: u64, runs: u64) -> Result<(), Box<Counterexample>> {
    for subject in subjects {
        let random::Tally { events, delivered, recoveries, excused, slowest_recovery, foresight } =
            random::check(subject, first_seed..first_seed + runs)
                .inspect_err(|found| eprintln!("{subject}: failed in run {}", found.found_after))?;
        eprintln!(
            "{subject}: {runs} runs, {events} events, {delivered} packets delivered, \
             {recoveries} recoveries within {slowest_recovery:?}, {excused} excused"
        );
        if subject.has_positions() {
            eprintln!("{subject}: {foresight}");
        }
    }
    Ok(())
}

/// Returns the trace to show, if there is one.
fn run(command: Command) -> Result<Option<Trace>, Box<dyn Error>> {
    let verdict = match command {
        Command::Exhaustive { scope, depth, selection } => {
            let mut scopes = SCOPES.to_vec();
            scopes.retain(|each| scope.as_ref().is_none_or(|name| name == each.name));
            scopes.iter_mut().for_each(|each| each.depth = depth.unwrap_or(each.depth));
            let subjects = selection.subjects()?;
            if !subjects.iter().any(|subject| scopes.iter().any(|scope| scope.suits(subject))) {
                return Err("no such search: a scope with positions is only for subjects that use positions, \
                            and `positions=true` has no other".into());
            }
            search(&subjects, &scopes)
        }
        Command::Random { runs, seed, selection } => {
            sample(&selection.subjects()?, seed.into(), runs.into())
        }
        Command::Replay(source) => return source.read().map(Some),
    };
    Ok(verdict.err().map(|found| found.trace))
}

fn show(trace: Option<Trace>) -> Result<ExitCode, Box<dyn Error>> {
    let Some(trace) = trace else { return Ok(ExitCode::SUCCESS) };
    io::stdout().write_all(narrate(&trace).as_bytes())?;
    Ok(if trace.failure().is_some() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn main() -> ExitCode {
    run(Command::parse()).and_then(show).unwrap_or_else(|error| {
        eprintln!("hopwise-check: {error}");
        ExitCode::from(2)
    })
}
