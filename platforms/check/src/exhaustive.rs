//! Every sequence of steps, up to a length, from a few chosen beginnings.

use foldhash::HashMap;
use hopwise_sim::NodeId;

use crate::shrink::shrink;
use crate::step::Fate;
use crate::world::{PATIENCE, World};
use crate::{Counterexample, Setup, Step, Subject, Trace};

/// A frame may overtake this many others between the same two nodes.
const MAX_OVERTAKEN: usize = 1;
const RECOVERY: Step = Step::Expect(NodeId(0), NodeId(2), PATIENCE);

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
    /// Stands in for this scope where a subject's tables are too small for the opening's packet.
    roomier: Option<&'static Scope>,
}

/// What a search that found no failure has been through.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    pub states: u64,
    /// States in which some node has evicted a destination or a neighbour.
    pub after_eviction: u64,
    /// States in which some source has asked to replace a route that is about to end.
    pub after_preemption: u64,
    /// States in which some search has found no lasting route, and asked for any.
    pub after_fallback: u64,
    /// States from which delivery had to resume, and did.
    pub recoveries: u64,
    /// States from which it was not demanded, because the tables were too small.
    pub excused: u64,
}

/// A few steps of any kind, in a mesh that has a route.
pub const MIXED: Scope = Scope {
    name: "mixed",
    opening: "nodes=3 destinations=2; join A B; join B C; send A C; run 1s",
    moves: "send A C; send B C; send C A; cut A B; cut B C; join A B; join B C; join A C
            flap B; restart A; restart B; restart C; wait 100ms; wait 6s; run 1s",
    fates: &[Fate::Deliver, Fate::Lose, Fate::Duplicate],
    depth: 5,
    roomier: None,
};

/// A relay forgets its route, in each way that it can.
pub const FORGETTING: Scope = Scope {
    name: "forgetting",
    opening: "nodes=3 destinations=1; join A B; join B C; send A C; run 1s",
    moves: "send A C; send B C; send B A; cut B C; flap B; restart B; wait 6s; run 100ms",
    fates: &[],
    depth: 6,
    roomier: Some(&FORGETTING_WITH_ROOM_FOR_TWO),
};

/// An AODV relay needs an entry for each end of a flow, so only a fourth node can crowd one out.
const FORGETTING_WITH_ROOM_FOR_TWO: Scope = Scope {
    name: "forgetting",
    opening: "nodes=4 destinations=2; join A B; join B C; send A C; run 1s; join B D",
    moves: "send A C; send B C; send B D; cut B C; flap B; restart B; wait 6s; run 100ms",
    fates: &[],
    depth: 6,
    roomier: None,
};

/// Two searches cross in a triangle, frame by frame.
pub const RACES: Scope = Scope {
    name: "races",
    opening: "nodes=3; join A B; join B C; join A C; send A C; send B C",
    moves: "",
    fates: &[Fate::Deliver, Fate::Lose, Fate::Duplicate],
    depth: 5,
    roomier: None,
};

/// A has two ways to C. The one through B is said to end in 16 s, and predictions then change.
pub const PREDICTING: Scope = Scope {
    name: "predicting",
    opening: "nodes=4; join A B; join B C; join A D; join B D; join C D
              position A 0m; position B 90m 10m/s; position C 0m; position D 0m
              send A C; run 1s",
    moves: "send A C; send D C; cut C D; restart B; run 100ms; run 11s
            position B 0m; position C 239m 10m/s stuck; position D 300m; position D lost",
    fates: &[],
    depth: 5,
    roomier: None,
};

/// A and B each have 15 s left with C, and are about to offer that route to each other.
pub const DISAGREEING: Scope = Scope {
    name: "disagreeing",
    opening: "nodes=3; join A B; join B C; join A C
              position A 0m; position B 0m; position C 100m 10m/s
              send A C; send B C; deliver B C; deliver C A; deliver C B
              deliver A B; deliver B A",
    moves: "wait 1s; position A 50m; position B 300m",
    fates: &[Fate::Deliver, Fate::Lose],
    depth: 5,
    roomier: None,
};

/// A's only way to C is said to end in 1.5 s, which is as late as DOS seeks another. D may offer one.
pub const REPLACING: Scope = Scope {
    name: "replacing",
    opening: "nodes=4; join A B; join B C; join A D; join B D
              position A 0m; position B 195m 10m/s; position C 0m; position D 0m
              send A C; run 4s",
    moves: "send A C; send D C; join C D; cut B C; restart B; run 100ms; run 2s
            position B 0m; position D 239m 10m/s stuck; position A lost",
    fates: &[],
    depth: 5,
    roomier: None,
};

pub const SCOPES: [Scope; 6] = [MIXED, FORGETTING, RACES, PREDICTING, DISAGREEING, REPLACING];

impl Scope {
    /// Positions tell nothing new of a subject that has none, and a scope without them would only
    /// repeat another subject's search for one that adds them.
    pub fn suits(self, subject: &Subject) -> bool {
        subject.protocol.needs_positions() || self.has_positions(subject) == subject.adds_positions
    }

    pub fn has_positions(self, subject: &Subject) -> bool {
        self.opening_for(subject).steps.iter().any(|step| matches!(step, Step::Position(..)))
    }

    fn opening_for(self, subject: &Subject) -> Trace {
        let mut opening = Trace { setup: Setup::new(subject.clone()), steps: Vec::new() };
        opening.read(self.opening).expect("the opening is well formed");
        opening
    }

    /// A search that starts with no route would have none to lose, and every recovery excused.
    fn fitted_to(self, subject: &Subject) -> Self {
        match self.roomier {
            Some(&roomier) if overflows(&self.opening_for(subject)) => {
                Self { depth: self.depth, ..roomier }
            }
            _ => self,
        }
    }
}

/// Whether the trace runs without a failure, but evicts and delivers nothing.
fn overflows(trace: &Trace) -> bool {
    let mut world = World::new(&trace.setup);
    trace.steps.iter().all(|&step| world.take(step).is_ok())
        && world.evictions() > 0
        && world.tally.delivered == 0
}

/// Visits every state within `scope`.
///
/// From each that is short of the full depth, A must also be able to reach C.
pub fn check(subject: &Subject, scope: Scope) -> Result<Coverage, Box<Counterexample>> {
    let scope = scope.fitted_to(subject);
    let Trace { setup, steps: opening } = scope.opening_for(subject);
    let mut moves = Trace { setup: setup.clone(), steps: Vec::new() };
    moves.read(scope.moves).expect("the moves are well formed");

    let mut search = Search {
        moves: moves.steps,
        fates: scope.fates,
        explored: HashMap::default(),
        path: Vec::new(),
        coverage: Coverage::default(),
    };
    let result = (opening.into_iter())
        .try_fold(World::new(&setup), |world, step| search.follow(&world, step))
        .and_then(|world| search.explore(&world, scope.depth));
    match result {
        Ok(()) => Ok(search.coverage),
        Err(Failed) => {
            Err(shrink(Trace { setup, steps: search.path }, search.coverage.states).into())
        }
    }
}

/// A depth-first search, which keeps only the states on its path and a fingerprint of the rest.
struct Search {
    moves: Vec<Step>,
    fates: &'static [Fate],
    /// How many steps beyond each state have been tried.
    explored: HashMap<u64, u8>,
    path: Vec<Step>,
    coverage: Coverage,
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
        if explored.is_none() {
            self.coverage.states += 1;
            self.coverage.after_eviction += u64::from(world.evictions() > 0);
            self.coverage.after_preemption += u64::from(world.tally.foresight.preemptions > 0);
            self.coverage.after_fallback += u64::from(world.tally.foresight.fallbacks > 0);
        }
        if depth == 0 {
            return Ok(());
        }
        if explored.unwrap_or(0) == 0 {
            let tally = self.follow(world, RECOVERY)?.tally;
            self.coverage.recoveries += tally.recoveries;
            self.coverage.excused += tally.excused;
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
