//! The few Tcl commands in which setdest, BonnMotion, SUMO and ns-3 write movement for ns-2.

use super::ns2_motion::{Axis, Motion, Order};
use super::{lines, words};
use crate::input::limits::{COORDINATE, MOST_NODES, SPEED, TIME};
use crate::input::{DecimalMark, Mistake, quoted};
use crate::scenario::Track;

struct Command {
    node: usize,
    /// `None` for one that runs as the script is read, before time starts.
    at_s: Option<f64>,
    order: Order,
}

/// All that the script tells one node.
struct Itinerary {
    /// Where the script first names this node, or one with a higher number.
    line: usize,
    commands: Vec<Command>,
}

pub(super) fn parse(text: &str, mark: DecimalMark) -> Result<Vec<Track>, Mistake> {
    let mut nodes = Vec::new();
    for (line, code) in lines(text) {
        for code in code.split(';') {
            let Some(command) = command(code, mark).map_err(Mistake::on(line))? else { continue };
            if command.node >= nodes.len() {
                nodes.resize_with(command.node + 1, || Itinerary { line, commands: Vec::new() });
            }
            nodes[command.node].commands.push(command);
        }
    }
    if nodes.is_empty() {
        return Err(Mistake::on(1)("the file has no nodes".to_owned()));
    }
    nodes.into_iter().enumerate().map(|(node, itinerary)| itinerary.track(node)).collect()
}

impl Itinerary {
    fn track(mut self, node: usize) -> Result<Track, Mistake> {
        for (axis, name) in [(Axis::X, "X_"), (Axis::Y, "Y_")] {
            let sets_it = |each: &Command| matches!(each.order, Order::Set(set, _) if set == axis);
            if !self.commands.iter().any(sets_it) {
                return Err(Mistake::on(self.line)(format!(
                    "node {node} has no position: `$node_({node}) set {name}` is missing \
                     (nodes count from 0, with no gaps)"
                )));
            }
        }
        // Stable, since ns-2 runs the commands of one moment in the order of the script.
        let time = |command: &Command| command.at_s.unwrap_or(f64::NEG_INFINITY);
        self.commands.sort_by(|a, b| time(a).total_cmp(&time(b)));
        let mut motion = Motion::default();
        for Command { at_s, order, .. } in self.commands {
            motion.obey(at_s.unwrap_or(0.0), order);
        }
        Ok(motion.into_track())
    }
}

/// `None` for a command that moves no node on the plane.
fn command(code: &str, mark: DecimalMark) -> Result<Option<Command>, String> {
    let count = |symbol| code.matches(symbol).count();
    if !count('"').is_multiple_of(2) || count('{') != count('}') {
        return Err("a quote or brace is not closed; is the line cut short?".to_owned());
    }
    let lower_case = code.to_ascii_lowercase();
    let words: Vec<_> = words(&lower_case).map(|word| word.trim_start_matches('\\')).collect();
    let (at_s, words) = match &words[..] {
        [] => return Ok(None),
        ["$ns_" | "$ns", "at", time, rest @ ..] => (Some(mark.read("the time", time, TIME)?), rest),
        untimed => (None, untimed),
    };
    let (node, order) = match words {
        // setdest's hop counts, for ns-2's all-knowing observer.
        ["$god_", ..] | ["set", "god_", ..] => return Ok(None),
        [_, "set", "z_", z] => return mark.read("Z_", z, COORDINATE).map(|_| None),
        [node, "set", "x_", x] => (node, Order::Set(Axis::X, mark.read("X_", x, COORDINATE)?)),
        [node, "set", "y_", y] => (node, Order::Set(Axis::Y, mark.read("Y_", y, COORDINATE)?)),
        [node, "setdest", x, y, speed] => {
            let target = [mark.read("x", x, COORDINATE)?, mark.read("y", y, COORDINATE)?];
            (node, Order::Head { target, speed: mark.read("the speed", speed, SPEED)? })
        }
        _ => {
            return Err(format!(
                "{} is neither `$node_(N) set X_ METRES` nor \
                 `$ns_ at TIME \"$node_(N) setdest X Y SPEED\"`",
                quoted(code.trim())
            ));
        }
    };
    Ok(Some(Command { node: node_number(node)?, at_s, order }))
}

fn node_number(word: &str) -> Result<usize, String> {
    let number = word.strip_prefix("$node_(").or_else(|| word.strip_prefix("$node("));
    let number = number.and_then(|rest| rest.strip_suffix(')')?.parse().ok());
    number.filter(|&number| number < MOST_NODES).ok_or_else(|| {
        format!("{} is not a node from `$node_(0)` to `$node_({})`", quoted(word), MOST_NODES - 1)
    })
}
