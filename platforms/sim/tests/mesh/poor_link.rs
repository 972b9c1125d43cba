use hopwise_sim::Path;

use super::*;

fn unicast_loss(loss: f64) -> Path {
    Path { unicast_loss: loss, ..Path::default() }
}

fn assert_settles_on(mut mesh: Mesh, path: &[NodeId]) {
    let to = *path.last().unwrap();
    mesh.stream(A, to, 1000);
    for _ in 0..40 {
        mesh.stream(A, to, 200);
        assert_eq!(mesh.path(A, to), path);
    }
    mesh.run_until_idle();
    assert_each_arrived_once(&mesh, A, to);
}

#[test]
fn traffic_leaves_a_link_that_passes_only_broadcasts_well() {
    for setup in default_setups() {
        let mut mesh = setup.mesh(&[(A, B), (B, C), (C, D)]);
        mesh.connect(A, D, unicast_loss(0.75));
        assert_settles_on(mesh, &[A, B, C, D]);
    }
}

#[test]
fn a_relay_bypasses_its_own_degraded_link() {
    for setup in default_setups() {
        let mut mesh = setup.mesh(&[(A, B), (B, C), (C, D), (B, E), (E, F), (F, C)]);
        mesh.stream(A, D, 2200);
        assert_eq!(mesh.path(A, D), [A, B, C, D]);
        mesh.connect(B, C, unicast_loss(0.5));
        assert_settles_on(mesh, &[A, B, E, F, C, D]);
    }
}

#[test]
fn a_source_leaves_a_path_that_degrades_further_on() {
    for setup in default_setups() {
        let mut mesh = setup.mesh(&[(A, B), (B, D), (A, C), (C, E), (E, D)]);
        mesh.stream(A, D, 2200);
        assert_eq!(mesh.path(A, D), [A, B, D]);
        mesh.connect(B, D, unicast_loss(0.4));
        assert_settles_on(mesh, &[A, C, E, D]);
    }
}

#[test]
fn a_flow_keeps_to_one_of_two_paths_with_unequal_delay() {
    for setup in default_setups() {
        let mut mesh = setup.diamond();
        mesh.connect(B, D, Path { delay: ms(15), ..Path::default() });
        mesh.stream(A, D, 1000);
        mesh.run_until_idle();
        assert_eq!(mesh.delivered(D), mesh.sent(A));
    }
}

#[test]
fn a_costly_link_is_used_last_and_left_again() {
    let mut mesh = Setup::default().mesh(&[(A, B), (B, E), (A, C), (C, D), (D, E)]);
    mesh.stream(A, E, 20);
    assert_eq!(mesh.next_hop(A, E), B);
    mesh.set_link(B, |link| link.cost = 20);
    mesh.stream(A, E, 400);
    assert_eq!(mesh.next_hop(A, E), C);

    mesh.cut(C, D);
    mesh.stream(A, E, 2000);
    assert_eq!(mesh.next_hop(A, E), B);

    mesh.connect(C, D, Path::default());
    mesh.stream(A, E, 200 * 33);
    assert_eq!(mesh.next_hop(A, E), C);
    assert_each_arrived_once(&mesh, A, E);
}
