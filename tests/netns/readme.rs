//! The README's example works as printed.

use std::fs;

use hopwise_tests::{Namespace, Process, repository};

const MARKER: &str = "<!-- tested: namespaces -->";

#[test]
fn the_namespaces_example_gets_its_ping_answered() {
    let readme = fs::read_to_string(repository().join("README.md")).expect("read the README");
    let example = marked_block(&readme).expect("an sh block follows the marker");

    // With a /run of its own, the example's names collide with nothing. With process ids of its
    // own, whatever it starts ends with it.
    let mut command = Namespace::create().command("unshare");
    command.args(["--mount", "--pid", "--mount-proc", "--kill-child", "sh", "-e", "-c"]);
    command.arg(format!("mount -t tmpfs tmpfs /run\n{example}"));
    let mut shell = Process::spawn("the example", command.current_dir(repository()));

    assert!(shell.wait().success());
    assert!(shell.log().contains(" 0% packet loss"));
}

fn marked_block(readme: &str) -> Option<&str> {
    let (_, after_marker) = readme.split_once(MARKER)?;
    let (block, _) = after_marker.trim_start().strip_prefix("```sh\n")?.split_once("```")?;
    Some(block)
}
