//! Writes a trace down, with comments that say what each step did.

use std::collections::BTreeMap;
use std::net::IpAddr;

use hopwise_sim::NodeId;
use hopwise_stack::wire::{Body, Frame};
use hopwise_stack::{Instant, RouteReport, SuccessorReport};

use crate::trace::FORMAT;
use crate::world::World;
use crate::{Step, Trace};

const COMMENT_COLUMN: usize = 18;

/// Runs `trace` as far as its first failure. The text parses as the steps that were taken.
pub fn narrate(trace: &Trace) -> String {
    let mut text = format!("{FORMAT}\n{}\n", trace.setup);
    let mut world = World::new(&trace.setup);
    for &step in &trace.steps {
        let mut remarks = Vec::new();
        if let Step::Frame(_, place) = step {
            remarks.push(world.air().payload(place).map_or("no such frame".into(), contents));
        }
        let before = world.clone();
        let result = world.take(step);
        if let Step::Expect(..) = step {
            remarks.extend(new_links(&before, &world));
        }
        remarks.extend(changes(&routes(&before), &routes(&world)));
        text += &annotate(step, &remarks);
        if let Err(failure) = result {
            return text + &format!("# FAILED: {failure}\n");
        }
    }
    text + "# No loop and no stall.\n"
}

fn annotate(step: Step, remarks: &[String]) -> String {
    if remarks.is_empty() {
        return format!("{step}\n");
    }
    let next_line = format!("\n{:COMMENT_COLUMN$} # ", "");
    format!("{step:COMMENT_COLUMN$} # {}\n", remarks.join(&next_line))
}

fn contents(payload: &[u8]) -> String {
    match Frame::parse(payload).map(|frame| frame.body) {
        Ok(Body::Control { messages, .. }) => {
            let kinds: Vec<_> =
                messages.iter().filter_map(|each| Some(each.kind?.name())).collect();
            kinds.join(", ")
        }
        Ok(Body::Data(_)) => "data".into(),
        Ok(Body::Empty) => "acknowledgement".into(),
        Err(error) => error.to_string(),
    }
}

fn new_links(before: &World, after: &World) -> Vec<String> {
    let is_linked = |world: &World, a, b| world.air().reaches(a, b) && world.air().reaches(b, a);
    let pairs = after.ids().flat_map(|a| after.ids().map(move |b| (a, b))).filter(|(a, b)| a < b);
    let new = pairs.filter(|&(a, b)| is_linked(after, a, b) && !is_linked(before, a, b));
    new.map(|(a, b)| format!("joins {a} and {b}")).collect()
}

/// Each node's route to each destination, in words.
type Routes = BTreeMap<(NodeId, IpAddr), String>;

fn routes(world: &World) -> Routes {
    let of_node = |id| {
        let routes = world.node(id).routes(world.now()).into_iter();
        routes.map(move |route| ((id, route.destination), describe(world, &route)))
    };
    world.ids().flat_map(of_node).collect()
}

fn describe(world: &World, route: &RouteReport) -> String {
    let successor = |successor: &SuccessorReport| {
        let id = NodeId::at(successor.neighbour.address)?;
        let is_gone = world.node(id).boot_id() != successor.neighbour.boot;
        Some(if is_gone { format!("an earlier {id}") } else { id.to_string() })
    };
    let mut successors: Vec<_> = route.successors.iter().filter_map(successor).collect();
    successors.sort();
    let label = route.label.as_ref().map(|label| format!(", label {label}"));
    let ends = route.successors.first().and_then(|successor| successor.ends);
    let ends = ends.map(|ends| format!(", ends at {:?}", ends.since(Instant::default())));
    format!(
        "via {}{}{}",
        successors.join(" or "),
        label.unwrap_or_default(),
        ends.unwrap_or_default()
    )
}

fn changes(before: &Routes, after: &Routes) -> Vec<String> {
    let lost = before.keys().filter(|key| !after.contains_key(key)).map(|key| (key, "no route"));
    let new = after.iter().filter(|&(key, route)| before.get(key) != Some(route));
    lost.chain(new.map(|(key, route)| (key, route.as_str())))
        .map(|(&(id, destination), route)| format!("{id} to {}: {route}", name(destination)))
        .collect()
}

/// The letter of the node that has this address.
pub(crate) fn name(address: IpAddr) -> String {
    let owner = (0..26).map(NodeId).find(|id| id.ipv4() == address);
    owner.map_or_else(|| address.to_string(), |id| id.to_string())
}
