//! Real nodes' captures replay exactly, and never hold the node up.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::thread;

use hopwise_tests::hopwise::{self, key_file, keygen, replay};
use hopwise_tests::traffic::{Download, Probe, ping};
use hopwise_tests::{A, B, C, D, Host, Mesh, Network, wait_for, wait_until};
use nix::sched::{CloneFlags, unshare};

fn path(host: &Host, name: &str) -> String {
    host.file(name).display().to_string()
}

fn frames_lost(mesh: &Mesh) -> u64 {
    mesh.node(A).status().counters["capture_frames_lost"]
}

#[test]
fn a_sealed_run_with_faults_and_a_new_key_replays_from_each_file() {
    let (old, new) = (keygen(), keygen());
    let network = Network::diamond();
    let mut mesh = Mesh::empty(&network);
    for host in network.hosts() {
        let (keys, capture) = (key_file(host, &[&old, &new]), path(host, "node.pcapng"));
        fs::write(&capture, "").unwrap();
        let size = ["--capture-size", "50kB", "--capture-files", "1000"];
        mesh.start_node(
            host.id,
            &[&["--key-file", &keys, "--capture", &capture], &size[..]].concat(),
        );
    }
    network.medium().set_loss_percent(5);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    network.medium().cut(network.medium().next_hop(A), D);
    let keys = key_file(&network[A], &[&new, &old]);
    mesh.reload(A).unwrap();
    probe.wait_for_more(100);
    mesh.node(A).trace(D.ipv6());
    for state in ["down", "up"] {
        network[A].run(&format!("ip link set {} {state}", network[A].links[0]));
        wait_until(&format!("A's link is {state}"), || mesh.node(A).link().up == (state == "up"));
    }
    probe.wait_for_more(100);
    probe.finish();

    for host in network.hosts() {
        let counters = mesh.node(host.id).status().counters;
        assert!(mesh.terminate(host.id).success());
        let older = (1..).map(|age| host.file(&format!("node.{age}.pcapng")));
        let files =
            [host.file("node.pcapng")].into_iter().chain(older.take_while(|it| it.exists()));
        let files = Vec::from_iter(files);
        let matched = files.iter().map(|file| replay(file, &["--key-file", &keys]).frames_matched);

        assert!(matched.sum::<u64>() >= counters["frames_sent"]);
        assert_eq!(counters["capture_frames_lost"], 0);
        assert!(files.len() > 2 || [B, C].contains(&host.id));
        for file in files {
            assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
            let bytes = fs::read(file).unwrap();
            let text = String::from_utf8_lossy(&bytes);
            assert!([&old, &new].iter().all(|key| !text.contains(&key.trim()[key.len() - 20..])));
        }
    }
}

#[test]
fn a_killed_node_leaves_a_whole_file_which_its_next_run_keeps() {
    let network = Network::new(2, &[(A, B)]);
    let flags = ["--capture", &path(&network[A], "node.pcapng"), "--capture-files", "2"];
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &flags);
    mesh.start_node(B, &[]);
    ping(&network[A], B.ipv4()).assert_answered();
    let capture = network[A].file("node.pcapng");
    wait_until("an idle node has written all", || {
        let sent = mesh.node(A).status().counters["frames_sent"];
        let replayed = hopwise::try_run(&network[A], &format!("replay {}", capture.display()));
        replayed.stdout.contains(&format!("match: all {sent}."))
    });
    mesh.kill(A);
    mesh.start_node(A, &flags);

    let first_run = replay(&network[A].file("node.1.pcapng"), &[]);
    assert!(first_run.frames_matched > 1 && first_run.kinds.contains("successor_added"));
    for _ in 0..2 {
        mesh.terminate(A);
        mesh.start_node(A, &flags);
    }
    assert!(!network[A].file("node.2.pcapng").exists());
}

#[test]
fn udp_links_and_nodes_without_a_host_replay() {
    let network = Network::routed();
    let mut mesh = Mesh::empty(&network);
    for (id, flags) in [
        (B, ["--no-tun", "--link", "udp:[::]:4000"]),
        (A, ["--tun=hop0", "--link", "udp:0.0.0.0:4000,192.168.1.2:4000"]),
        (C, ["--tun=hop0", "--link", "udp:[::]:4000,[fd00:2::2]:4000,keepalive"]),
    ] {
        mesh.start_node(
            id,
            &[&flags[..], &["--capture", &path(&network[id], "node.pcapng")]].concat(),
        );
    }
    ping(&network[A], C.ipv6()).assert_answered();
    ping(&network[A], B.ipv4()).assert_answered();

    for id in [A, B, C] {
        mesh.terminate(id);
        assert!(replay(&network[id].file("node.pcapng"), &[]).frames_matched > 2);
    }
}

#[test]
fn a_full_disk_costs_only_the_capture_and_it_goes_on_afterwards() {
    let network = Network::new(2, &[(A, B)]);
    let disk = path(&network[A], "disk");
    fs::create_dir(&disk).unwrap();
    let scenario = || {
        // Only this thread and its children see the disk, which goes when they do.
        unshare(CloneFlags::CLONE_NEWNS).unwrap();
        network[A].run("mount --make-rprivate /");
        network[A].run(&format!("mount -t tmpfs -o size=32m small {disk}"));
        let (capture, ballast) = (format!("{disk}/node.pcapng"), format!("{disk}/ballast"));
        fs::write(&ballast, vec![0; (32 << 20) - 100_000]).unwrap();
        let mut mesh = Mesh::empty(&network);
        mesh.start_node(A, &["--capture", &capture]);
        mesh.start_node(B, &[]);

        let probe = Probe::start(&network[A], &network[B]);
        wait_until("frames are left out", || frames_lost(&mesh) > 100);
        mesh.wait_for_log(A, "No space left on device");
        fs::remove_file(ballast).unwrap();
        mesh.wait_for_log(A, "the capture goes on");
        probe.wait_for_more(50);
        probe.finish().assert_exactly_once();

        mesh.terminate(A);
        assert!(replay(Path::new(&capture), &[]).kinds.contains("gap"));
    };
    thread::scope(|scope| scope.spawn(scenario).join()).unwrap();
}

#[test]
fn a_stalled_writer_holds_up_neither_traffic_nor_the_end() {
    let network = Network::new(2, &[(A, B)]);
    let pipe = path(&network[A], "pipe");
    network[A].run(&format!("mkfifo {pipe}"));
    let _idle_reader = File::options().read(true).write(true).open(&pipe).unwrap();
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &["--capture", &pipe]);
    mesh.start_node(B, &[]);

    let download = Download::start(&network[A], &network[B], B.ipv4());
    wait_until("frames are left out", || frames_lost(&mesh) > 0);
    download.wait_for_more(1_000_000);
    download.assert_intact();

    assert!(mesh.terminate(A).success());
}

#[test]
fn each_reader_of_a_named_pipe_gets_a_capture_from_a_start() {
    let network = Network::new(2, &[(A, B)]);
    let pipe = path(&network[A], "pipe");
    network[A].run(&format!("mkfifo {pipe}"));
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &["--capture", &pipe]);
    mesh.start_node(B, &[]);
    let _probe = Probe::start(&network[A], &network[B]);

    for _ in 0..2 {
        let lost = frames_lost(&mesh);
        wait_until("the node finds no reader", || frames_lost(&mesh) > lost);
        // A reader that comes just as the node gives up gets nothing.
        let read = || network[A].run(&format!("timeout 30 od -N4 -tx1 -An {pipe}"));
        let start = wait_for("the node writes", || Some(read()).filter(|it| !it.trim().is_empty()));
        assert_eq!(start.trim(), "0a 0d 0d 0a");
    }
}

#[test]
fn a_node_that_may_not_write_to_the_folder_starts_its_one_file_over() {
    let network = Network::new(2, &[(A, B)]);
    let folder = network[A].file("theirs");
    fs::create_dir(&folder).unwrap();
    fs::set_permissions(&folder, PermissionsExt::from_mode(0o555)).unwrap();
    let capture = folder.join("node.pcapng");
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &["--capture", capture.to_str().unwrap(), "--capture-size", "20kB"]);
    mesh.start_node(B, &[]);
    mesh.wait_for_log(A, "the capture cannot rotate");
    let probe = Probe::start(&network[A], &network[B]);
    probe.wait_for_more(200);
    probe.finish();
    mesh.terminate(A);

    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(replay(&capture, &[]).frames_matched < 200);
}

#[test]
fn a_capture_that_cannot_be_created_is_refused() {
    let network = Network::new(2, &[(A, B)]);
    let mut command = hopwise::node_command(&network[A], &["--capture", "/no/such/folder/x"]);
    hopwise_tests::Outcome::of(&mut command).assert_refused(1, &["/no/such/folder/x", "--capture"]);
}
