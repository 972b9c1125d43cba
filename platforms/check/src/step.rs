//! The things that can be done to a mesh, and how they are written.

use std::fmt;
use std::time::Duration;

use hopwise_sim::NodeId;

use crate::fix::Fix;
use crate::span::{parse_span, span_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The first node's host sends a packet to the second.
    Send(NodeId, NodeId),
    /// Something happens to one frame in the air, if there is such a frame.
    Frame(Fate, Place),
    /// Two nodes come into range of each other.
    Join(NodeId, NodeId),
    /// They go out of range. Frames already in the air stay there.
    Cut(NodeId, NodeId),
    /// The first node's frames stop reaching the second.
    Mute(NodeId, NodeId),
    /// A node's interface goes down and comes up again.
    Flap(NodeId),
    /// A node loses all that it knew.
    Restart(NodeId),
    /// A node is told where it is, or that this is no longer known.
    Position(NodeId, Option<Fix>),
    /// Time passes and timers run, but no frame arrives.
    Wait(Duration),
    /// Time passes and timers run, and every frame that is not held arrives promptly.
    Run(Duration),
    /// Faults stop, and a packet from the first node must reach the second within the time.
    Expect(NodeId, NodeId, Duration),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Deliver,
    Lose,
    /// It arrives, and also stays in the air.
    Duplicate,
    /// [`Step::Run`] passes it over.
    Hold,
}

/// Names a frame in the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub from: NodeId,
    pub to: NodeId,
    /// How many older frames are on their way between the two.
    pub behind: usize,
}

impl Fate {
    const ALL: [Self; 4] = [Self::Deliver, Self::Lose, Self::Duplicate, Self::Hold];

    fn name(self) -> &'static str {
        match self {
            Self::Deliver => "deliver",
            Self::Lose => "lose",
            Self::Duplicate => "duplicate",
            Self::Hold => "hold",
        }
    }
}

impl Step {
    /// Reads a step for a mesh of so many `nodes`.
    pub(crate) fn parse(text: &str, nodes: u16) -> Result<Self, String> {
        let node = |name| parse_node(name, nodes);
        let unknown = || "this is not a step; docs/checker.md lists them".to_string();
        Ok(match *text.split_whitespace().collect::<Vec<_>>() {
            [_, a, b, ..] if a == b => return Err(format!("`{a}` is named twice")),
            ["send", a, b] => Self::Send(node(a)?, node(b)?),
            ["join", a, b] => Self::Join(node(a)?, node(b)?),
            ["cut", a, b] => Self::Cut(node(a)?, node(b)?),
            ["mute", a, b] => Self::Mute(node(a)?, node(b)?),
            ["flap", a] => Self::Flap(node(a)?),
            ["restart", a] => Self::Restart(node(a)?),
            ["position", a, "lost"] => Self::Position(node(a)?, None),
            ["position", a, place, ref rest @ ..] => {
                Self::Position(node(a)?, Some(Fix::parse(place, rest)?))
            }
            ["wait", span] => Self::Wait(parse_span(span)?),
            ["run", span] => Self::Run(parse_span(span)?),
            ["expect", a, b, span] => Self::Expect(node(a)?, node(b)?, parse_span(span)?),
            [verb, from, to, ref rest @ ..] => {
                let fate = Fate::ALL.into_iter().find(|fate| fate.name() == verb);
                let behind = match rest {
                    [] => 0,
                    [count] => count.parse().map_err(|_| format!("`{count}` is not a count"))?,
                    _ => return Err(unknown()),
                };
                let fate = fate.ok_or_else(unknown)?;
                Self::Frame(fate, Place { from: node(from)?, to: node(to)?, behind })
            }
            _ => return Err(unknown()),
        })
    }

    /// The same step, between other nodes.
    pub(crate) fn rename(self, mut new: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Send(a, b) => Self::Send(new(a), new(b)),
            Self::Frame(fate, Place { from, to, behind }) => {
                Self::Frame(fate, Place { from: new(from), to: new(to), behind })
            }
            Self::Join(a, b) => Self::Join(new(a), new(b)),
            Self::Cut(a, b) => Self::Cut(new(a), new(b)),
            Self::Mute(a, b) => Self::Mute(new(a), new(b)),
            Self::Flap(a) => Self::Flap(new(a)),
            Self::Restart(a) => Self::Restart(new(a)),
            Self::Position(a, fix) => Self::Position(new(a), fix),
            Self::Wait(_) | Self::Run(_) => self,
            Self::Expect(a, b, span) => Self::Expect(new(a), new(b), span),
        }
    }
}

fn parse_node(name: &str, nodes: u16) -> Result<NodeId, String> {
    let found = (0..nodes).map(NodeId).find(|id| id.to_string() == name);
    found.ok_or_else(|| format!("`{name}` is not one of the nodes A to {}", NodeId(nodes - 1)))
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::Send(a, b) => format!("send {a} {b}"),
            Self::Frame(fate, Place { from, to, behind }) => match behind {
                0 => format!("{} {from} {to}", fate.name()),
                _ => format!("{} {from} {to} {behind}", fate.name()),
            },
            Self::Join(a, b) => format!("join {a} {b}"),
            Self::Cut(a, b) => format!("cut {a} {b}"),
            Self::Mute(a, b) => format!("mute {a} {b}"),
            Self::Flap(a) => format!("flap {a}"),
            Self::Restart(a) => format!("restart {a}"),
            Self::Position(a, Some(fix)) => format!("position {a} {fix}"),
            Self::Position(a, None) => format!("position {a} lost"),
            Self::Wait(span) => format!("wait {}", span_text(span)),
            Self::Run(span) => format!("run {}", span_text(span)),
            Self::Expect(a, b, span) => format!("expect {a} {b} {}", span_text(span)),
        })
    }
}
