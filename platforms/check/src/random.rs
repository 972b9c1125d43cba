//! Long runs of random steps. A seed decides everything about its run.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use hopwise_sim::NodeId;
use hopwise_stack::Medium;

use crate::fix::Fix;
use crate::shrink::shrink;
use crate::step::Fate;
pub use crate::world::{Foresight, Tally};
use crate::world::{PATIENCE, World};
use crate::{Counterexample, Setup, Step, Subject, Trace};

const STEPS: usize = 200;

/// Makes one run for each seed, until one fails.
pub fn check(subject: &Subject, seeds: Range<u64>) -> Result<Tally, Box<Counterexample>> {
    let mut tally = Tally::default();
    for (runs, seed) in (1..).zip(seeds) {
        let mut random = Rng::with_seed(seed);
        let setup = draw_setup(subject, &mut random);
        let mut world = World::new(&setup);
        world.tally = tally;
        let mut chooser = Chooser::new(&setup, random);
        let (opening, ending) = (chooser.opening(), chooser.ending(&setup));

        let mut steps = Vec::new();
        let mut take = |world: &mut World, step| {
            steps.push(step);
            world.take(step).is_ok()
        };
        let passes = opening.into_iter().all(|step| take(&mut world, step))
            && (0..STEPS).all(|_| {
                let step = chooser.next(&world);
                take(&mut world, step)
            })
            && ending.into_iter().all(|step| take(&mut world, step));
        if !passes {
            return Err(shrink(Trace { setup, steps }, runs).into());
        }
        tally = world.tally;
    }
    Ok(tally)
}

fn draw_setup(subject: &Subject, random: &mut Rng) -> Setup {
    let mut setup = Setup::new(subject.clone());
    setup.nodes = random.u16(3..=6);
    setup.medium = if random.bool() { Medium::Wire } else { Medium::Radio };
    setup.seed = random.u64(..1000);
    let limits = &mut setup.limits;
    for limit in [&mut limits.destinations, &mut limits.neighbours, &mut limits.requests] {
        if random.u8(..4) == 0 {
            *limit = random.usize(1..=3);
        }
    }
    setup
}

#[derive(Clone, Copy)]
enum Kind {
    Send,
    Frame(Fate),
    Relink,
    Mute,
    Flap,
    Restart,
    Position,
    /// Only a source that keeps sending probes its route, replaces it, or leaves it in time.
    Stream,
    Pause,
    LongPause,
}

struct Chooser {
    random: Rng,
    nodes: u16,
    /// Most packets go here, so that their routes get in each other's way.
    destination: NodeId,
    /// The kinds of step in this run, each repeated as often as it is likely.
    kinds: Vec<Kind>,
    has_positions: bool,
    /// Steps that are already chosen, the next one last.
    planned: Vec<Step>,
}

impl Chooser {
    /// Each run leaves out some kinds of fault, since one kind often wipes out another's traces.
    fn new(setup: &Setup, mut random: Rng) -> Self {
        let always = [(Kind::Send, 10), (Kind::Frame(Fate::Deliver), 30), (Kind::Pause, 12)];
        let faults = [
            (Kind::Frame(Fate::Lose), 10),
            (Kind::Frame(Fate::Duplicate), 4),
            (Kind::Frame(Fate::Hold), 4),
            (Kind::Relink, 6),
            (Kind::Mute, 1),
            (Kind::Flap, 2),
            (Kind::Restart, 2),
            (Kind::LongPause, 3),
        ];
        let kinds = always.into_iter().chain(faults.into_iter().filter(|_| random.u8(..3) > 0));
        let has_positions = setup.subject.has_positions();
        let predicting = [(Kind::Position, 8), (Kind::Stream, 1)];
        let kinds = kinds.chain(predicting.into_iter().filter(|_| has_positions));
        let kinds = kinds.flat_map(|(kind, weight)| std::iter::repeat_n(kind, weight)).collect();
        let destination = NodeId(setup.nodes - 1);
        Self { random, nodes: setup.nodes, destination, kinds, has_positions, planned: Vec::new() }
    }

    /// A line, with up to three more links.
    fn opening(&mut self) -> Vec<Step> {
        let mut steps: Vec<_> =
            (1..self.nodes).map(|id| Step::Join(NodeId(id - 1), NodeId(id))).collect();
        for _ in 0..self.random.u8(..=3) {
            let (a, b) = self.pair();
            steps.push(Step::Join(a, b));
        }
        if self.has_positions {
            steps.extend((0..self.nodes).map(|id| self.position(NodeId(id))));
        }
        steps
    }

    /// Every node must reach the destination, and be reached by it.
    fn ending(&mut self, setup: &Setup) -> Vec<Step> {
        let to = self.destination;
        let mut steps: Vec<_> = (setup.ids().filter(|&from| from != to))
            .flat_map(|from| [Step::Expect(from, to, PATIENCE), Step::Expect(to, from, PATIENCE)])
            .collect();
        self.random.shuffle(&mut steps);
        steps
    }

    fn next(&mut self, world: &World) -> Step {
        if let Some(step) = self.planned.pop() {
            return step;
        }
        let (a, b) = self.pair();
        match self.kinds[self.random.usize(..self.kinds.len())] {
            Kind::Send if a == self.destination || self.random.u8(..5) == 0 => Step::Send(a, b),
            Kind::Send => Step::Send(a, self.destination),
            Kind::Frame(fate) => {
                let places: Vec<_> = world.air().places().collect();
                match self.random.choice(places) {
                    Some(place) => Step::Frame(fate, place),
                    None => Step::Wait(Duration::from_millis(10)),
                }
            }
            Kind::Relink if world.air().reaches(a, b) => Step::Cut(a, b),
            Kind::Relink => Step::Join(a, b),
            Kind::Mute => Step::Mute(a, b),
            Kind::Flap => Step::Flap(a),
            Kind::Restart => {
                if self.has_positions && self.random.u8(..4) > 0 {
                    self.planned = vec![self.position(a)];
                }
                Step::Restart(a)
            }
            Kind::Position => self.position(a),
            Kind::Stream => {
                let send = Step::Send(a, if a == self.destination { b } else { self.destination });
                let pause = Step::Run(Duration::from_millis(self.random.u64(300..4000)));
                self.planned = [send, pause].repeat(self.random.usize(2..8));
                send
            }
            Kind::Pause => self.pause(&[1, 5, 20, 100, 400]),
            Kind::LongPause => self.pause(&[1000, 2000, 3000, 6000, 9000, 20_000]),
        }
    }

    fn position(&mut self, id: NodeId) -> Step {
        Step::Position(id, (self.random.u8(..16) > 0).then(|| Fix::draw(&mut self.random)))
    }

    fn pause(&mut self, millis: &[u64]) -> Step {
        let span = Duration::from_millis(millis[self.random.usize(..millis.len())]);
        if self.random.bool() { Step::Wait(span) } else { Step::Run(span) }
    }

    fn pair(&mut self) -> (NodeId, NodeId) {
        let first = self.random.u16(..self.nodes);
        (NodeId(first), NodeId((first + self.random.u16(1..self.nodes)) % self.nodes))
    }
}
