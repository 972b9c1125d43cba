//! The commands of docs/deploying.md work as printed, each on the machine that its marker names.

use std::{env, fs};

use hopwise_tests::hopwise::binary;
use hopwise_tests::{A, B, C, D, Host, Network, Process, repository, wait_for, wait_until};

const MARKER: &str = "<!-- tested on ";

/// Runs each block that appears as the file `next`, and leaves its exit status in `status`.
const SHELL: &str = r#"
    mount -t tmpfs tmpfs /run || exit
    desk=$PWD
    scp() { cp -p "$1" "${2#*:}"; }
    while sleep 0.02; do
        [ -e $desk/next ] || continue
        mv $desk/next $desk/block
        failed=0; trap 'failed=1' ERR; . $desk/block; trap - ERR
        echo $failed >$desk/ended; mv $desk/ended $desk/status
    done"#;

/// A root shell on one machine, with a /run and an /etc/hopwise of its own.
struct Terminal<'a> {
    host: &'a Host,
    shell: Process,
}

impl<'a> Terminal<'a> {
    fn open(name: &str, host: &'a Host) -> Self {
        let programs = binary().parent().unwrap().display().to_string();
        let mut command = host.command("unshare");
        // With process ids of its own, whatever the shell starts ends with it.
        command.args(["--mount", "--pid", "--mount-proc", "--kill-child", "bash", "-c", SHELL]);
        command.env("PATH", format!("{programs}:{}", env::var("PATH").unwrap()));
        Self { host, shell: Process::spawn(name, command.current_dir(host.file(""))) }
    }

    fn run(&self, block: &str) -> bool {
        let block = block.replace(" /etc/hopwise", &format!(" {}", etc(self.host)));
        fs::write(self.host.file("typing"), format!("set -v\n{block}set +v\n")).unwrap();
        fs::rename(self.host.file("typing"), self.host.file("next")).unwrap();
        let status = wait_for("the block ends", || fs::read(self.host.file("status")).ok());
        fs::remove_file(self.host.file("status")).unwrap();
        status == b"0\n"
    }
}

fn etc(host: &Host) -> String {
    host.file("etc").display().to_string()
}

#[test]
fn the_guide_leads_from_two_machines_to_a_mesh_with_a_gateway() {
    let network = Network::new(4, &[]);
    let [house, barn, internet, camera] = [A, B, C, D].map(|host| &network[host]);
    house.cable(&["eth0"], barn, &["eth0"]);
    house.cable(&["eth1", "100.64.0.2/24"], internet, &["eth0", "100.64.0.1/24", "192.0.2.1/32"]);
    house.run("ip route add default via 100.64.0.1");
    barn.cable(&["eth1", "192.168.2.1/24"], camera, &["eth0", "192.168.2.20/24"]);
    camera.run("ip route add default via 192.168.2.1");
    let terminals =
        [("house", house), ("barn", barn)].map(|(name, at)| (name, Terminal::open(name, at)));
    let guide = fs::read_to_string(repository().join("docs/deploying.md")).unwrap();
    let guide = guide.replace("barn:/etc/hopwise", &format!("barn:{}", etc(barn)));

    for marked in guide.split(MARKER).skip(1) {
        let (place, rest) = marked.split_once(" -->\n```sh\n").expect("a block follows a marker");
        let (block, _) = rest.split_once("```").expect("the block ends");
        for (_, terminal) in terminals.iter().filter(|(name, _)| place.contains(name)) {
            // A person takes a moment between a change and looking at its effect.
            if place.ends_with("until it works") {
                wait_until(block, || terminal.run(block));
            } else {
                assert!(terminal.run(block), "this failed on {place}:\n{block}");
            }
        }
    }

    assert_eq!(guide.matches("```sh").count(), guide.matches(MARKER).count());
    camera.run("ping -n -c 1 -w 30 192.0.2.1");
    for (_, terminal) in &terminals {
        assert!(terminal.run("hopwise status | grep 'sealed, with 1 key'\n"));
        let log = terminal.shell.log();
        assert!(!log.contains("WARN") && !log.contains("ERROR"));
    }
}
