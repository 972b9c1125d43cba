use hopwise_sim::Path;

use super::*;

#[test]
fn the_only_path_is_kept_at_twenty_percent_loss() {
    for setup in default_setups() {
        let mut mesh = setup.line(4);
        [(A, B), (B, C), (C, D)]
            .into_iter()
            .for_each(|(a, b)| mesh.connect(a, b, Path::lossy(0.2)));
        mesh.stream(A, D, 3000);
        mesh.run_until_idle();
        assert_each_arrived_once(&mesh, A, D);
        let overtaken = mesh.delivered(D).windows(2).filter(|pair| pair[0] > pair[1]).count();
        assert!(overtaken < 30, "{overtaken} packets were overtaken");
    }
}

#[test]
fn quality_follows_the_loss() {
    for loss in [0.0, 0.2, 0.5] {
        let mut mesh = on_radio(Setup::default()).line(2);
        mesh.connect(A, B, Path { unicast_loss: loss, ..Path::default() });
        let samples = (0..100).map(|_| {
            mesh.stream(A, B, 10);
            f64::from(mesh.neighbour(A, B).unwrap().quality)
        });
        // An attempt needs the frame and its acknowledgement.
        let (mean, expected) = (samples.sum::<f64>() / 100.0, (1.0 - loss) * (1.0 - loss));
        assert!((mean - expected).abs() < 0.08, "{mean} at a loss of {loss}");
    }
}

#[test]
fn a_link_that_reorders_and_repeats_frames_still_delivers_in_order() {
    let mut mesh = Mesh::line(2);
    mesh.connect(A, B, Path { jitter: ms(3), duplication: 0.2, ..Path::default() });
    for _ in 0..50 {
        mesh.send(A, B, 10);
        mesh.run_for(ms(10));
    }
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(B), mesh.sent(A));
}

#[test]
fn the_timeout_follows_a_long_round_trip() {
    let mut mesh = Mesh::line(2);
    mesh.stream(A, B, 10);
    mesh.connect(A, B, Path { delay: ms(150), ..Path::default() });
    let send_slowly = |mesh: &mut Mesh| {
        for _ in 0..100 {
            mesh.send(A, B, 1);
            mesh.run_for(ms(100));
        }
        mesh.total(|counters| counters.retransmissions)
    };
    let while_adapting = send_slowly(&mut mesh);
    assert_eq!(send_slowly(&mut mesh), while_adapting);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(B), mesh.sent(A));
}

#[test]
fn a_lasting_rise_in_delay_is_not_taken_for_a_queue() {
    let mut mesh = Mesh::line(2);
    mesh.stream(A, B, 10);
    mesh.connect(A, B, Path { delay: ms(5), ..Path::default() });
    for _ in 0..1000 {
        mesh.send(A, B, 5);
        mesh.run_for(ms(5));
    }
    mesh.run_for(ms(20));
    assert_each_arrived_once(&mesh, A, B);
}
