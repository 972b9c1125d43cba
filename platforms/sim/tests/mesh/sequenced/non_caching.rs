//! Section II-F: a relay may leave the previous hop's label in the request.

use super::super::frames::sent;
use super::*;

const MAY_CACHE: [Protocol; 4] = [Protocol::Dslr, Protocol::Lsr, Protocol::LsrD, Protocol::LsrDLr];

#[test]
fn in_any_mix_a_request_grows_by_one_label_for_each_relay_that_does_not_cache() {
    let mixes: [&[NodeId]; 8] = [&[], &[B], &[C], &[D], &[B, C], &[B, D], &[C, D], &[B, C, D]];
    for (protocol, mix) in MAY_CACHE.into_iter().flat_map(|it| mixes.map(|mix| (it, mix))) {
        let mut mesh = running(protocol, Setup::default()).line(5);
        mesh.setup_mut().switches.push(Switch::NoCaching);
        mix.iter().for_each(|&id| mesh.restart(id));
        mesh.send(A, E, 1);
        mesh.run_until_idle();

        assert_eq!(mesh.path(A, E), [A, B, C, D, E], "{protocol}, {mix:?}");
        let (_, last) = sent(&mesh, 0, D, MessageKind::Request)[0];
        let trail = Request::parse(last.value).unwrap().computation.trail;
        assert_eq!(trail.len(), 1 + mix.len(), "{protocol}, {mix:?}");
    }
}

#[test]
fn only_a_relay_that_does_not_cache_can_pass_on_the_reply_to_a_request_that_it_forgot() {
    for (protocol, caches) in MAY_CACHE.into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let switches = if caches { &[][..] } else { &[Switch::NoCaching] };
        let mut setup = with(switches, running(protocol, Setup::default()));
        setup.limits.requests = 1;
        let mut script = Script::new(setup, 6);
        let [asked, other] = [script.ask(A, D), script.ask(B, C)];
        let answer = script.carry(&asked, &[X, D]);
        script.carry(&other, &[X]);

        let addressee = script.pass(&answer, X).and_then(|onward| NodeId::at(onward.to));
        assert_eq!(addressee, (!caches).then_some(A), "{protocol}");
    }
}
