//! Link quality follows the share of attempts that are lost, although retries hide the loss.

use hopwise_tests::hopwise::{IBSS, MESH_POINT, MONITOR};
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, Mesh, Network};

/// The estimate remembers only some thirty attempts, so one reading is noisy.
const READINGS: u32 = 12;
/// About four standard deviations of their mean. The three losses cannot pass for each other.
const TOLERANCE: f64 = 0.12;

#[test]
fn a_monitor_has_it_from_each_status() {
    let network = Network::of_radios(2, &[(A, B)]);
    let mesh = Mesh::start_with(&network, MONITOR);

    assert_quality_follows_loss(&network, &mesh, "status");
}

#[test]
fn an_ibss_member_has_it_from_station_statistics() {
    let network = Network::of_radios(2, &[(A, B)]);
    let mesh = Mesh::start_with(&network, IBSS);

    assert_quality_follows_loss(&network, &mesh, "stations");
}

#[test]
fn a_mesh_point_has_it_from_a_monitor_beside() {
    let network = Network::of_radios(2, &[(A, B)]);
    let mesh = Mesh::start_with(&network, MESH_POINT);
    mesh.add_monitor_beside(A);

    assert_quality_follows_loss(&network, &mesh, "monitor");
}

fn assert_quality_follows_loss(network: &Network, mesh: &Mesh<'_>, source: &str) {
    let probe = Probe::start(&network[A], &network[B]);
    let reading = || {
        probe.wait_for_more(20);
        mesh.node(A).neighbour(B).expect("A knows B").quality
    };
    assert_eq!(reading(), 1.0, "with no loss");

    for loss_percent in [20, 50] {
        network.air().change_range(|range| range.set_loss_percent(A, B, loss_percent));
        probe.wait_for_more(40);

        let quality = (0..READINGS).map(|_| reading()).sum::<f64>() / f64::from(READINGS);
        let expected = 1.0 - f64::from(loss_percent) / 100.0;
        assert!((quality - expected).abs() < TOLERANCE, "{quality} at {loss_percent}% loss");
    }

    let link = mesh.node(A).link();
    assert_eq!((&*link.feedback, link.retries_from.as_deref()), ("radio", Some(source)));
}
