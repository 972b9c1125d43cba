use super::*;

#[test]
fn a_longer_two_way_path_is_used() {
    // The link A–B works in one direction only, and so would the path A–B–C–D.
    for (listener, speaker) in [(A, B), (B, A)] {
        for setup in default_setups() {
            let mut mesh = setup.mesh(&[(A, B), (B, C), (C, D), (A, E), (E, F), (F, B)]);
            mesh.deafen(listener, speaker);
            mesh.stream(A, D, 600);
            mesh.run_until_idle();
            assert_eq!(mesh.delivered(D), mesh.sent(A));
            assert_eq!(mesh.path(A, D), [A, E, F, B, C, D]);
        }
    }
}
