//! The public samples, against figures that our code had no part in.

use std::path::PathBuf;

use hopwise_sim::input::{read_flows, read_movement};
use hopwise_sim::scenario::Traffic;

use crate::assert_at;

fn corpus() -> Option<PathBuf> {
    let corpus = std::env::var_os("HOPWISE_CORPUS").map(PathBuf::from);
    if corpus.is_none() {
        println!("SKIP: HOPWISE_CORPUS is not set");
    }
    corpus
}

/// Each position is the last node's `X_` and `Y_` in ns-2.35, after `log-movement` at that time.
#[test]
fn nodes_are_where_ns2_puts_them() {
    let Some(corpus) = corpus() else { return };
    for (file, nodes, at_s, position) in [
        ("mobility/setdest-v1.tcl", 5, 7.5, (202.419246, 237.243343)),
        ("mobility/setdest-v1.tcl", 5, 40.0, (163.221582, 219.107465)),
        ("mobility/setdest-v2.tcl", 5, 7.5, (365.568819, 127.947147)),
        ("mobility/setdest-v2.tcl", 5, 40.0, (606.762206, 191.748628)),
        ("mobility/bonnmotion-rwp_10.ns_movements", 10, 260.0, (199.347558, 429.067608)),
        ("mobility/bonnmotion-rwp_10.ns_movements", 10, 555.5, (295.483240, 406.616403)),
        ("mobility/ns3-default.ns_movements", 2, 33.3, (190.0, 196.868554)),
        ("mobility/ns3-default.ns_movements", 2, 88.8, (130.0, 157.320579)),
        ("scenarios/n50-pause300-1.ns_movements", 50, 899.5, (1042.523021, 148.679521)),
        ("scenarios/n100-pause0-1.ns_movements", 100, 899.5, (849.987742, 201.339494)),
    ] {
        let tracks = read_movement(&corpus.join(file)).unwrap();
        assert_eq!(tracks.len(), nodes, "{file}");
        assert_at(&tracks[nodes - 1], at_s, position);
    }
}

#[test]
fn bonnmotions_two_forms_agree() {
    // Its export keeps nodes off the edge of ns-2's world.
    const BORDER_M: f64 = 10.0;
    let Some(corpus) = corpus() else { return };
    let [native, exported] = ["movements.gz", "ns_movements"].map(|form| {
        read_movement(&corpus.join(format!("mobility/bonnmotion-rwp_10.{form}"))).unwrap()
    });
    assert_eq!(native.len(), exported.len());
    for (native, exported) in native.iter().zip(&exported) {
        for at_s in (0..=600).map(f64::from) {
            let (x, y) = native.position(at_s);
            assert_at(exported, at_s, (x + BORDER_M, y + BORDER_M));
        }
    }
}

#[test]
fn a_flow_file_holds_the_packets_that_ns2_sent() {
    let Some(corpus) = corpus() else { return };
    let flows = read_flows(&corpus.join("scenarios/n50-flows10-1.csv"), 50).unwrap();
    let packets = flows.iter().map(|flow| {
        assert_eq!(flow.traffic, Traffic::Cbr { packets_per_second: 4.0, bytes: 512 });
        (flow.stop - flow.start).as_millis().div_ceil(250)
    });
    assert_eq!(packets.sum::<u128>(), 35_601);
}
