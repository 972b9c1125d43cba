//! Random meshes under random faults. The harness panics at any loop; afterwards, all must heal.

use hopwise_sim::Path;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const NODES: u16 = 6;

#[derive(Clone, Debug)]
enum Step {
    Send { from: NodeId, to: NodeId },
    Connect(NodeId, NodeId, Path),
    Cut(NodeId, NodeId),
    Deafen(NodeId, NodeId),
    Restart(NodeId),
    Pause(NodeId),
    Wait(Duration),
}

fn node() -> impl Strategy<Value = NodeId> {
    (0..NODES).prop_map(NodeId)
}

fn faulty_path() -> impl Strategy<Value = Path> {
    (0.0..0.4, 0.0..0.3, prop_oneof![Just(0), 0..20u64, 0..600u64]).prop_map(
        |(loss, duplication, jitter)| Path { duplication, jitter: ms(jitter), ..Path::lossy(loss) },
    )
}

fn step() -> impl Strategy<Value = Step> {
    // Few destinations, so that discoveries for one of them cross.
    let destination = prop_oneof![4 => Just(A), 1 => Just(B), 1 => Just(C)];
    prop_oneof![
        10 => (node(), destination).prop_map(|(from, to)| Step::Send { from, to }),
        5 => (node(), node(), faulty_path()).prop_map(|(a, b, path)| Step::Connect(a, b, path)),
        4 => (node(), node()).prop_map(|(a, b)| Step::Cut(a, b)),
        2 => (node(), node()).prop_map(|(a, b)| Step::Deafen(a, b)),
        2 => node().prop_map(Step::Restart),
        1 => node().prop_map(Step::Pause),
        8 => prop_oneof![4 => 0..20u64, 4 => 0..500u64, 1 => 0..12_000u64].prop_map(|t| Step::Wait(ms(t))),
    ]
}

fn setup() -> impl Strategy<Value = Setup> {
    let protocol = prop_oneof![Just(Protocol::Dos), Just(Protocol::Aodv), select(Protocol::ALL)];
    (protocol, any::<(u64, [bool; 3])>()).prop_map(|(protocol, (seed, options))| {
        let [is_paper, is_radio, is_cramped] = options;
        let mut setup =
            Setup { protocol, seed, ..if is_paper { paper() } else { Setup::default() } };
        if is_cramped {
            // An AODV relay needs both ends and both neighbours.
            let is_aodv = protocol == Protocol::Aodv || protocol.needs_positions();
            let limits = &mut setup.limits;
            (limits.destinations, limits.neighbours, limits.requests, limits.packets) =
                (2 + 2 * usize::from(is_aodv), 3, 4, 12);
        }
        if is_radio { on_radio(setup) } else { setup }
    })
}

fn apply(mesh: &mut Mesh, step: Step) {
    match step {
        Step::Send { from, to } => mesh.send(from, to, 1),
        Step::Connect(a, b, path) => mesh.connect(a, b, path),
        Step::Cut(a, b) => mesh.cut(a, b),
        Step::Deafen(a, b) => mesh.deafen(a, b),
        Step::Restart(id) => mesh.restart(id),
        Step::Pause(id) => mesh.pause(id, ms(200)),
        Step::Wait(duration) => mesh.run_for(duration),
    }
}

/// Leaves a clean line.
fn heal(mesh: &mut Mesh) {
    for (a, b) in
        mesh.ids().flat_map(|a| (0..NODES).map(move |b| (a, NodeId(b)))).collect::<Vec<_>>()
    {
        mesh.cut(a, b);
    }
    (1..NODES).for_each(|id| mesh.connect(NodeId(id - 1), NodeId(id), Path::default()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 560,
        max_shrink_iters: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_fault_makes_a_loop_or_a_lasting_stall(setup in setup(), steps in vec(step(), 20..150)) {
        let mut mesh = setup.line(NODES);
        steps.into_iter().for_each(|step| apply(&mut mesh, step));

        heal(&mut mesh);
        for _ in 0..30 {
            mesh.send(F, A, 1);
            mesh.run_for(seconds(1));
        }
        assert!(mesh.delivered(A).contains(mesh.sent(F).last().unwrap()));

        mesh.run_until_asleep();
        assert!(mesh.ids().all(|id| mesh.node(id).packets_held() == 0));
    }
}
