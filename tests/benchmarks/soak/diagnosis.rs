//! Where to look when a trial loses packets.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;
use std::time::Duration;

use hopwise_tests::HostId;
use hopwise_tests::traffic::Departure;
use tabwriter::TabWriter;

use super::figures::{CROSSING, has_path};
use super::timeline::Timeline;
use super::trial::Trial;

const GAPS_SHOWN: usize = 20;
const HOSTS_SHOWN: usize = 6;
/// A router may still be dealing with a change that is this old.
const AFTERMATH: Duration = Duration::from_secs(3);

/// Owed packets of one flow that were lost with none delivered between them.
struct Gap {
    flow: (HostId, HostId),
    time: Range<Duration>,
    lost: usize,
}

/// Writes the crashes, the largest gaps in flows, and who dropped what.
pub(super) fn write(trial: &Trial, out: impl Write) -> io::Result<()> {
    let mut out = TabWriter::new(out).padding(3);
    writeln!(out, "\n== {}", trial.contender)?;
    for (host, log) in &trial.remains.crashes {
        writeln!(out, "Node {} crashed or hung. Its log:\n{log}", host.0)?;
    }

    let mut gaps = gaps(trial);
    writeln!(out, "Gaps in flows: {}", gaps.len())?;
    gaps.sort_by_key(|gap| Reverse(gap.lost));
    gaps.truncate(GAPS_SHOWN);
    gaps.sort_by_key(|gap| gap.time.start);
    for Gap { flow: (from, to), time, lost } in gaps {
        let (start, end) = (time.start.as_secs_f64(), time.end.as_secs_f64());
        let changes = changes_around(time.start, &trial.timeline);
        writeln!(out, "{start:.2} to {end:.2} s\t{} → {}\t{lost} lost\t{changes}", from.0, to.0)?;
    }

    writeln!(out, "Drops, of packets owed or not:")?;
    for (reason, by_host) in &trial.remains.drops {
        let mut hosts: Vec<_> = by_host.iter().collect();
        hosts.sort_by_key(|&(_, count)| Reverse(count));
        let most =
            hosts.iter().take(HOSTS_SHOWN).map(|(host, count)| format!("{count} at {}", host.0));
        let total = trial.remains.dropped(reason);
        writeln!(out, "{reason}\t{total}\t{}", most.collect::<Vec<_>>().join(", "))?;
    }
    out.flush()
}

fn gaps(trial: &Trial) -> Vec<Gap> {
    let (mut closed, mut open) = (Vec::new(), BTreeMap::new());
    for journey in &trial.journeys {
        let Departure { at, from, to } = journey.departure;
        let flow = (from, to);
        if journey.arrivals.is_empty() && has_path(journey, CROSSING, &trial.timeline) {
            let gap = open.entry(flow).or_insert(Gap { flow, time: at..at, lost: 0 });
            gap.time.end = at;
            gap.lost += 1;
        } else {
            closed.extend(open.remove(&flow));
        }
    }
    closed.extend(open.into_values());
    closed
}

fn changes_around(moment: Duration, timeline: &Timeline) -> String {
    let changes = timeline.changes_in(moment.saturating_sub(AFTERMATH)..moment + CROSSING);
    let told = changes.iter().map(|(at, change)| format!("{change} at {:.2}", at.as_secs_f64()));
    told.collect::<Vec<_>>().join(", ")
}
