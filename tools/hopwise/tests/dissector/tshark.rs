//! Runs the real tshark with the dissector.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

const DISSECTOR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../wireshark/hopwise.lua");

/// The values of each field that one frame has, in order.
pub(crate) type Fields = BTreeMap<String, Vec<String>>;

/// Says `SKIP` if it is not.
pub(crate) fn is_installed() -> bool {
    let is_installed = Command::new("tshark").arg("--version").output().is_ok();
    if !is_installed {
        println!("SKIP: tshark is not on the PATH");
    }
    is_installed
}

pub(crate) fn run(arguments: &[&str]) -> String {
    // Neither the user's preferences nor an installed copy of the dissector may take part.
    let home = tempfile::tempdir().unwrap();
    let mut tshark = Command::new("tshark");
    tshark.env("HOME", home.path()).env("WIRESHARK_CONFIG_DIR", home.path());
    tshark.args(arguments).args(["-n", "-X", &format!("lua_script:{DISSECTOR}")]);
    let output = tshark.output().unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !complaints.contains("Lua"), "{complaints}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Names lose their `hopwise.`. Any Lua error fails the test.
pub(crate) fn dissect(capture: &Path, options: &[&str], names: &[String]) -> Vec<Fields> {
    let mut arguments = vec!["-r", capture.to_str().unwrap(), "-T", "fields", "-E", "aggregator=~"];
    arguments.extend(options);
    arguments.extend(["-e", "_ws.lua.error"]);
    arguments.extend(names.iter().flat_map(|name| ["-e", name]));
    let output = run(&arguments);
    let frames = output.lines().enumerate().map(|(place, line)| {
        let mut columns = line.split('\t');
        assert_eq!(columns.next(), Some(""), "a Lua error in frame {}: {line}", place + 1);
        let present = names.iter().zip(columns).filter(|(_, values)| !values.is_empty());
        let field = |(name, values): (&String, &str)| {
            let name = name.strip_prefix("hopwise.").unwrap_or(name);
            (name.to_owned(), values.split('~').map(str::to_owned).collect())
        };
        present.map(field).collect()
    });
    frames.collect()
}
