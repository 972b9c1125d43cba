//! Replays any capture of a mesh as one of its nodes would have heard it.
//!
//! A survey finds the `subject`. Then `cues` turns the capture into that node's inputs, a little
//! ahead of the `run` that plays them, so that `outcomes` knows how a frame will fare as it leaves.

mod agreement;
mod assumptions;
mod courses;
mod cues;
mod echoes;
mod offer;
mod outcomes;
mod outside;
mod rewrite;
mod run;
mod stand_ins;
mod subject;

use std::time::Duration;

use hopwise_stack::Instant;

use super::{Ending, Options, Print, ReplayError, Source, Summarise};
use crate::survey::{Summary, Survey, Tally, Tap};
use cues::Cues;
use outside::Outside;
use run::Run;
use subject::Subject;

/// `excuse` is why a node's own capture has come here.
pub(super) fn replay(
    source: Source,
    options: &Options,
    excuse: Option<String>,
    summarise: Summarise,
    print: Print,
) -> Result<Ending, ReplayError> {
    reconstruct(source, options, excuse.as_deref(), summarise, print).map_err(|cause| match excuse
        .filter(|_| !matches!(cause, ReplayError::Print(_)))
    {
        Some(excuse) => ReplayError::NeitherWay { excuse, cause: cause.into() },
        None => cause,
    })
}

fn reconstruct(
    source: Source,
    options: &Options,
    excuse: Option<&str>,
    summarise: Summarise,
    print: Print,
) -> Result<Ending, ReplayError> {
    // Who is who may show only after the time at which the replay stops.
    let survey = Survey::of(source()?, &options.keys, None);
    let mut survey = require_mesh(survey)?;
    let summary = match options.until {
        Some(_) => Survey::of(source()?, &options.keys, options.until).summary,
        None => survey.summary.clone(),
    };
    summarise(&narrowed(summary, options)).map_err(ReplayError::Print)?;

    let mut subject = Subject::choose(&survey, options)?;
    if !subject.is_recorder {
        let tap = Tap::new(&options.keys, survey.directory.clone());
        subject.outside = Outside::find(source()?, tap, &subject);
    }
    let mut run = Run::start(&subject, options, print)?;
    let excuse = excuse.map(|excuse| format!("only its frames count, since {excuse}"));
    run.assume(excuse.into_iter().chain(assumptions::at_start(&survey, &subject, options)))?;

    let mut tap = Tap::new(&options.keys, std::mem::take(&mut survey.directory));
    let mut cues = Cues::new(&subject);
    let trouble = play(source, &mut tap, &mut cues, &mut run).err();
    if !matches!(trouble, Some(ReplayError::Print(_))) {
        run.assume(assumptions::at_end(&cues.counts, &run.counts()))?;
    }
    run.finish(trouble)
}

fn play(source: Source, tap: &mut Tap, cues: &mut Cues, run: &mut Run) -> Result<(), ReplayError> {
    let mut reader = source()?;
    let (mut number, mut now) = (0, Duration::ZERO);
    let trouble = loop {
        let frame = match reader.next_frame() {
            Ok(Some(frame)) => frame,
            outcome => break outcome.err(),
        };
        (number, now) = (frame.number, tap.advance(&frame));
        if !run.play(cues, now, false)? {
            return Ok(());
        }
        tap.read(&frame, |heard| cues.note(&heard));
    };
    cues.end(number, now);
    let has_reached_the_end = run.play(cues, now, true)?;
    trouble.filter(|_| has_reached_the_end).map_or(Ok(()), |cause| Err(cause.into()))
}

/// Only the summary. Whatever kept the file from being read to its end is returned after it.
pub(super) fn summary(
    source: Source,
    options: &Options,
    summarise: Summarise,
) -> Result<(), ReplayError> {
    let Survey { summary, trouble, .. } =
        require_mesh(Survey::of(source()?, &options.keys, options.until))?;
    summarise(&narrowed(summary, options)).map_err(ReplayError::Print)?;
    trouble.map_or(Ok(()), |cause| Err(cause.into()))
}

fn narrowed(mut summary: Summary, options: &Options) -> Summary {
    summary.narrow(&options.addresses);
    summary
}

fn require_mesh(survey: Survey) -> Result<Survey, ReplayError> {
    if !survey.members.is_empty() {
        return Ok(survey);
    }
    let Tally { frames, cut, encrypted, .. } = survey.summary.tally;
    let remark = match (survey.trouble, survey.unknown_link_type) {
        (Some(trouble), _) if frames == 0 => return Err(trouble.into()),
        (Some(trouble), _) => format!("; it is {trouble}"),
        (_, Some(link_type)) => format!("; {link_type} is not supported"),
        _ if cut > 0 => format!("; a snap length has cut {cut} of them inside their headers"),
        _ if encrypted > 0 => format!("; 802.11 has encrypted {encrypted} of them"),
        _ => String::new(),
    };
    Err(ReplayError::NoMesh { frames, remark })
}

/// The stack's clock counts from the capture's first frame.
fn instant(elapsed: Duration) -> Instant {
    Instant::default() + elapsed
}
