//! What cannot be done is refused before anything changes, with the place and the cause.

use hopwise_tests::hopwise::{binary, run, try_run, try_run_unprivileged};
use hopwise_tests::{A, Network, Outcome, RADIO};

#[test]
fn what_the_radio_cannot_do() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    run(host, "radio wlan0 --mode mesh-point --channel 1");
    let before = host.configuration();

    for (flags, place, cause) in [
        ("ibss --channel 13", "wlan0 cannot send on channel 13", "only listen there"),
        ("ibss --channel 52", "wlan0 cannot send on channel 52", "radar"),
        ("ibss --channel 169", "wlan0 cannot send on channel 169", "close it"),
        ("ibss --channel 33", "not have that channel", "it can on 1, 2, 3, 4, 5, 6, 7,"),
        ("ibss --channel 1 --mtu 575", "MTU of wlan0", "from 576 to 2304, not 575"),
        ("monitor --channel 1 --mtu 576", "in monitor mode, the MTU of wlan0", "not 576"),
        ("monitor --channel 1 --mtu 2305", "MTU of wlan0", "to 2304, not 2305"),
    ] {
        try_run(host, &format!("radio wlan0 --mode {flags}")).assert_refused(1, &[place, cause]);
    }

    assert_eq!(host.configuration(), before);
}

#[test]
fn the_lowest_and_highest_mtu_are_taken() {
    let network = Network::of_radios(1, &[]);
    // Below 1280 the kernel takes IPv6 off an interface, and above it starts IPv6 afresh.
    for mtu in [576, 2304] {
        run(&network[A], &format!("radio wlan0 --mode ibss --channel 1 --mtu {mtu}"));

        assert_eq!(network[A].mtu(RADIO), mtu);
    }
    assert_eq!(network[A].run("ip -6 address show wlan0"), "");
}

#[test]
fn wrong_usage() {
    let network = Network::of_radios(1, &[]);
    for (flags, place, cause) in [
        ("managed --channel 1", "--mode", "the modes are monitor, ibss and mesh-point"),
        ("ibss --channel 15", "--channel", "1 to 14, 32 to 177"),
        ("ibss --channel 1 --rate 7", "--rate", "the rates are 1, 2, 5.5,"),
        ("ibss --channel 1 --mtu big", "--mtu", "'big'"),
        ("ibss --channel 1 --passive", "--passive", "goes with --mode monitor"),
        ("monitor --channel 1 --with-monitor", "--with-monitor", "ibss or mesh-point"),
    ] {
        let outcome = try_run(&network[A], &format!("radio wlan0 --mode {flags}"));
        outcome.assert_refused(2, &[place, cause]);
    }
}

#[test]
fn what_is_no_radio() {
    let network = Network::of_radios(1, &[]);
    network[A].run("ip link add br0 type bridge");
    for (name, cause) in [
        ("wlan9", "there is no interface wlan9;"),
        ("lo", "lo is not an 802.11 radio;"),
        ("br0", "br0 is not an 802.11 radio, and needs no set-up to serve as --link br0;"),
    ] {
        for command in ["doctor", "radio --mode ibss --channel 1"] {
            let outcome = try_run(&network[A], &format!("{command} {name}"));
            outcome.assert_refused(1, &[cause, "the radios here are wlan0"]);
        }
    }
}

#[test]
fn a_user_without_the_capability() {
    let network = Network::of_radios(1, &[]);
    let before = network[A].configuration();

    let outcome = try_run_unprivileged(&network[A], "radio wlan0 --mode ibss --channel 1");

    outcome.assert_refused(1, &["setting wlan0 up needs CAP_NET_ADMIN", "setcap"]);
    assert_eq!(network[A].configuration(), before);
}

#[test]
fn a_name_that_the_monitor_needs() {
    let network = Network::of_radios(1, &[]);
    let (host, name) = (&network[A], super::monitor_name(&network[A]));
    host.run(&format!("ip link add {name} type bridge"));
    let before = host.configuration();

    let outcome = try_run(host, "radio wlan0 --mode ibss --channel 1 --with-monitor");

    outcome.assert_refused(1, &[&format!("the monitor beside wlan0 needs the name {name}")]);
    assert_eq!(host.configuration(), before);
}

#[test]
fn a_radio_that_rfkill_has_blocked() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    let with_own_sysfs = |script: &str| {
        let script = format!("mount -t sysfs sysfs /sys && {script}");
        Outcome::of(host.command("unshare").args(["--mount", "bash", "-c", &script]).arg(binary()))
    };
    with_own_sysfs("echo 1 >/sys/class/net/wlan0/phy80211/rfkill*/soft").expect_success();
    let (before, set_up) = (host.configuration(), "radio wlan0 --mode ibss --channel 1");

    let outcome = with_own_sysfs(&format!("\"$0\" {set_up}"));
    outcome.assert_refused(1, &["wlan0 is blocked by rfkill", "rfkill unblock wlan"]);
    assert_eq!(host.configuration(), before);

    let diagnosis = with_own_sysfs("\"$0\" doctor wlan0 --json").expect_success();
    assert!(diagnosis.contains(r#""blocked":"soft""#), "{diagnosis}");

    try_run(host, set_up).assert_refused(1, &["wlan0 is blocked by rfkill"]);
    assert!(!host.is_up(RADIO));
}
