//! Says what a replay had to take for granted.

use super::subject::Subject;
use super::{cues, run};
use crate::replay::Options;
use crate::survey::{Survey, Tally};

const MAX_HOSTS_NAMED: usize = 8;

pub(super) fn at_start(survey: &Survey, subject: &Subject, options: &Options) -> Vec<String> {
    let Subject { member, config, stations, .. } = subject;
    let reason = match options.node {
        Some(_) => "",
        None if subject.is_recorder => ", which wrote this file",
        None => ", the busiest; --as chooses another",
    };
    let mut texts = vec![format!("the node is {}{reason}", member.label())];
    if member.name().is_none() {
        let name = config.addresses[0].addr();
        texts.push(format!("it never gives its address, and is called {name} here"));
    }

    let addresses = Vec::from_iter(config.addresses.iter().map(ToString::to_string)).join(" and ");
    let ids = match member.is_plain() {
        true => String::new(),
        false => format!(", with boot id {}", subject.boot_id(0)),
    };
    texts.push(format!("it holds {addresses}{ids}, and starts with empty tables"));
    let switches = String::from_iter(config.switches.iter().map(|switch| format!(", {switch}")));
    let remark = if options.profile.is_some() { "" } else { "; --profile chooses another" };
    texts.push(format!(
        "it runs {}{switches}, in the {} profile{remark}",
        config.protocol, config.profile
    ));
    if subject.uses_positions() {
        let range = match subject.range_m {
            Some(range_m) => format!("its range is {range_m} m"),
            None => "its range is not shown, so its own links are predicted to last".to_owned(),
        };
        texts.push(format!("its course is that of its latest request or reply, and {range}"));
    }
    if stations.len() > 1 {
        texts.push(format!("its {} links are one", stations.len()));
    }
    if subject.outside.exists() {
        let hosts = &subject.outside.hosts;
        let mut names = Vec::from_iter(hosts.keys().take(MAX_HOSTS_NAMED).map(ToString::to_string));
        if hosts.len() > names.len() {
            names.push(format!("and {} more", hosts.len() - names.len()));
        }
        texts.push(format!(
            "it has a link outside the capture, which never fails, with {} one hop away",
            names.join(", ")
        ));
    }
    texts.push(match &subject.earshot {
        Some(near) => format!(
            "it hears only the {} that it exchanges frames with, and none while its frames to that one fail",
            counted(near.len() as u64, "station")
        ),
        None => "it hears all that the capture holds".to_owned(),
    });
    texts.extend(about_the_file(&survey.summary.tally));
    texts
}

fn about_the_file(tally: &Tally) -> impl Iterator<Item = String> {
    let unopened = tally.unopened + tally.forged;
    told([
        (tally.sealed - unopened, "sealed frame", "fresh, and no handshake is needed"),
        (unopened, "frame", "lost, for want of the right key"),
        (
            tally.cut,
            "frame",
            "cut by the snap length; an open packet is filled up with zeros, and all else is lost",
        ),
        (tally.malformed, "malformed frame", "of no consequence"),
        (tally.untimed, "frame", "without a time, and 1 ms later than the one before"),
        (tally.backwards, "frame", "stamped too early, and as late as the one before"),
    ])
}

pub(super) fn at_end(
    cues: &cues::Counts,
    run: &run::Counts,
) -> impl Iterator<Item = String> + use<> {
    told([
        (cues.out_of_earshot + run.behind_a_cut, "frame", "out of its earshot"),
        (cues.originated, "packet", "from its host, just as the real node is seen to send"),
        (
            cues.from_outside,
            "packet",
            "from that outside link, just as the real node is seen to relay",
        ),
        (run.stand_in_packets, "empty packet", "from its host, where the real node sought a route"),
        (
            run.echoes.adopted,
            "answer",
            "given the stack's own label or stamp, in place of the real node's",
        ),
        (run.echoes.unasked, "answer", "left out, since the stack sent no such request"),
        (
            run.outcomes_shown,
            "frame",
            "sent with the outcome of the real node's frame at that time",
        ),
        (run.outcomes_assumed, "frame", "sent with the last known outcome, or else acknowledged"),
    ])
}

/// A sentence for each count that is not zero.
fn told<const N: usize>(
    counts: [(u64, &'static str, &'static str); N],
) -> impl Iterator<Item = String> {
    counts.into_iter().filter(|&(count, ..)| count > 0).map(|(count, noun, rest)| {
        format!("{} {} {rest}", counted(count, noun), if count == 1 { "is" } else { "are" })
    })
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
