//! Two routes from one flood. Colours are random, so tests try seeds until they fall as needed.

use fastrand::Rng;

use super::*;

#[test]
fn figure_3_one_flood_finds_a_black_and_a_white_route() {
    let [s, w1, w2, w3, w4, w5, w6, d] = std::array::from_fn(|id| NodeId(id as u16));
    let near = [w1, w2, w3, w4].map(|id| (s, id));
    let far = [(w2, w5), (w3, w5), (w1, w6), (w4, w6), (w5, d), (w6, d)];
    let expected = [route("black", &[w2, w5, d]), route("white", &[w4, w6, d])];
    let mut meshes = (0..1000).map(|seed| {
        let mut mesh = edsr(on_radio(Setup { seed, ..paper() })).mesh(&[&near[..], &far].concat());
        deliver(&mut mesh, s, d);
        mesh
    });
    let mesh = meshes.find(|mesh| routes(mesh, s, d) == expected).expect("some seed gives them");

    assert_eq!(requests(&mesh, s).len(), 1);
    assert_eq!(
        [w1, w2, w3, w4, w5, w6].map(|id| messages(&mesh, id, MessageKind::Request)),
        [1; 6]
    );
    assert_eq!(routes(&mesh, w2, d), [route("black", &[w5, d])]);
    assert_eq!(routes(&mesh, s, w6), [route("white", &[w4, w6])]);
}

/// A diamond whose relays took different colours, or the same one.
fn diamond_with(route_count: usize, setup: &Setup) -> Mesh {
    let mut meshes = (0..100).map(|seed| {
        let mut mesh = edsr(Setup { seed, ..setup.clone() }).diamond();
        deliver(&mut mesh, A, D);
        mesh
    });
    meshes.find(|mesh| routes(mesh, A, D).len() == route_count).expect("some seed gives that")
}

fn both_profiles_and_media() -> [Setup; 4] {
    [Setup::default(), paper(), on_radio(Setup::default()), on_radio(paper())]
}

#[test]
fn the_other_colour_takes_over_from_a_cut_in_either_hop_with_no_new_request() {
    for (setup, hop) in both_profiles_and_media().iter().flat_map(|it| [(it, 0), (it, 1)]) {
        let mut mesh = diamond_with(2, setup);
        // A minute, which is longer than an unused route lasts in the default profile.
        (0..60).for_each(|_| deliver(&mut mesh, A, D));
        let (before, asked) = (mesh.path(A, D), requests(&mesh, A).len());
        mesh.cut(before[hop], before[hop + 1]);
        mesh.send(A, D, 1);
        mesh.run_until_idle();

        deliver(&mut mesh, A, D);
        assert_ne!(mesh.next_hop(A, D), before[1]);
        assert_eq!(requests(&mesh, A).len(), asked);
    }
}

#[test]
fn one_route_ends_the_search() {
    for setup in both_profiles_and_media() {
        let mut mesh = diamond_with(1, &setup);
        mesh.run_until_asleep();
        assert_eq!(requests(&mesh, A).len(), 1);

        let mut neighbours = edsr(setup).line(2);
        deliver(&mut neighbours, A, B);
        assert_eq!(requests(&neighbours, A).len(), 1);
    }
}

/// A random tree, and as many links again.
fn random_links(random: &mut Rng, count: u16) -> Vec<(NodeId, NodeId)> {
    let ends = (1..count).flat_map(|id| [id, id]);
    ends.map(|id| (NodeId(id), NodeId(random.u16(..id)))).collect()
}

#[test]
fn no_nodes_two_routes_share_a_relay_whatever_the_caches_hold() {
    let mut pairs = 0;
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let count = random.u16(5..=12);
        let setup = random.choice(both_profiles_and_media()).unwrap();
        let switches = if random.bool() { &[][..] } else { &[Switch::NoDirtyBits] };
        let setup = with(switches, edsr(Setup { seed, ..setup }));
        let mut mesh = setup.mesh(&random_links(&mut random, count));
        for _ in 0..15 {
            deliver(&mut mesh, NodeId(random.u16(..count)), NodeId(random.u16(..count)));
            for (from, to) in mesh.ids().flat_map(|from| mesh.ids().map(move |to| (from, to))) {
                let held = routes(&mesh, from, to);
                assert!(held.len() <= 2, "seed {seed}: {held:?}");
                if let [(_, black), (_, white)] = &held[..] {
                    let shared = black.iter().filter(|id| white.contains(id));
                    assert!(shared.eq([&to]), "seed {seed}: {from} holds {held:?}");
                    pairs += usize::from(black.len() > 1 && white.len() > 1);
                }
            }
        }
    }
    assert!(pairs > 500, "only {pairs} pairs had relays to compare");
}
