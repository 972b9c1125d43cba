//! Every sequence of steps, up to a length, from a few chosen beginnings.

use foldhash::HashMap;
use hopwise_sim::NodeId;

use crate::shrink::shrink;
use crate::step::Fate;
use crate::world::{PATIENCE, World};
use crate::{Counterexample, Setup, Step, Subject, Trace};

/// A frame may overtake this many others between the same two nodes.
const MAX_OVERTAKEN: usize = 1;

/// The bounds of one search.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub name: &'static str,
    /// The trace that leads to the first state.
    opening: &'static str,
    /// The steps that may follow at any time.
    moves: &'static str,
    /// What may also happen to each frame in the air.
    fates: &'static [Fate],
    /// The most steps after the opening.
    pub depth: u8,
}

/// A few steps of any kind, in a mesh that has a route.
pub const MIXED: Scope = Scope {
    name: "mixed",
    opening: "nodes=3 destinations=2; join A B; join B C; send A C; run 1s",
    moves: "send A C; send B C; send C A; cut A B; cut B C; join A B; join B C; join A C
            flap B; restart A; restart B; restart C; wait 100ms; wait 6s; run 1s",
    fates: &[Fate::Deliver, Fate::Lose, Fate::Duplicate],
    depth: 5,
};

/// A relay forgets its route, in each way that it can.
pub const FORGETTING: Scope = Scope {
    name: "forgetting",
    opening: "nodes=3 destinations=1; join A B; join B C; send A C; run 1s",
    moves: "send A C; send B C; send B A; cut B C; flap B; restart B; wait 6s; run 100ms",
    fates: &[],
    depth: 6,
};

/// Two searches cross in a triangle, frame by frame.
pub const RACES: Scope = Scope {
    name: "races",
    opening: "nodes=3; join A B; join B C; join A C; send A C; send B C",
    moves: "",
    fates: &[Fate::Deliver, Fate::Lose, Fate::Duplicate],
    depth: 5,
};

pub const SCOPES: [Scope; 3] = [MIXED, FORGETTING, RACES];

/// Visits every state within `scope`, and returns how many there are.
///
/// From each that is short of the full depth, the first node must also be able to reach the last.
pub fn check(subject: &Subject, scope: Scope) -> Result<u64, Box<Counterexample>> {
    let mut opening = Trace { setup: Setup::new(subject.clone()), steps: Vec::new() };
    opening.read(scope.opening).expect("the opening is well formed");
    let Trace { setup, steps: opening } = opening;
    let mut moves = Trace { setup: setup.clone(), steps: Vec::new() };
    moves.read(scope.moves).expect("the moves are well formed");

    let recovery = Step::Expect(NodeId(0), NodeId(setup.nodes - 1), PATIENCE);
    let mut search = Search {
        moves: moves.steps,
        fates: scope.fates,
        recovery,
        explored: HashMap::default(),
        path: Vec::new(),
    };
    let result = (opening.into_iter())
        .try_fold(World::new(&setup), |world, step| search.follow(&world, step))
        .and_then(|world| search.explore(&world, scope.depth));
    let states = search.explored.len() as u64;
    match result {
        Ok(()) => Ok(states),
        Err(Failed) => Err(shrink(Trace { setup, steps: search.path }, states).into()),
    }
}

/// A depth-first search, which keeps only the states on its path and a fingerprint of the rest.
struct Search {
    moves: Vec<Step>,
    fates: &'static [Fate],
    recovery: Step,
    /// How many steps beyond each state have been tried.
    explored: HashMap<u64, u8>,
    path: Vec<Step>,
}

/// The search's path ends in a failure.
struct Failed;

impl Search {
    fn explore(&mut self, world: &World, depth: u8) -> Result<(), Failed> {
        let fingerprint = world.fingerprint();
        let explored = self.explored.get(&fingerprint).copied();
        if explored >= Some(depth) {
            return Ok(());
        }
        self.explored.insert(fingerprint, depth);
        if depth == 0 {
            return Ok(());
        }
        if explored.unwrap_or(0) == 0 {
            self.follow(world, self.recovery)?;
            self.path.pop();
        }
        for step in self.steps_from(world) {
            let next = self.follow(world, step)?;
            self.explore(&next, depth - 1)?;
            self.path.pop();
        }
        Ok(())
    }

    fn follow<'a>(&mut self, world: &World<'a>, step: Step) -> Result<World<'a>, Failed> {
        self.path.push(step);
        let mut next = world.clone();
        next.take(step).map_err(|_| Failed)?;
        Ok(next)
    }

    fn steps_from(&self, world: &World) -> Vec<Step> {
        let places = world.air().places().filter(|place| place.behind <= MAX_OVERTAKEN);
        let frames =
            places.flat_map(|place| self.fates.iter().map(move |&fate| Step::Frame(fate, place)));
        self.moves.iter().copied().chain(frames).collect()
    }
}
