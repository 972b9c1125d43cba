//! Runs the real tshark with the dissector.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../wireshark/hopwise");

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
    let script = format!("lua_script:{FOLDER}/hopwise.lua");
    run_at_home(tempfile::tempdir().unwrap().path(), &[arguments, &["-X", &script]].concat())
}

/// Like [`run`], with the dissector copied into the user's plugin folder.
pub(crate) fn run_with_plugin(arguments: &[&str]) -> String {
    let home = tempfile::tempdir().unwrap();
    let plugins = home.path().join(".local/lib/wireshark/plugins");
    fs::create_dir_all(&plugins).unwrap();
    assert!(Command::new("cp").args(["-r", FOLDER]).arg(plugins).status().unwrap().success());
    run_at_home(home.path(), arguments)
}

/// With a home of its own, neither the user's preferences nor their plugins take part.
fn run_at_home(home: &Path, arguments: &[&str]) -> String {
    let mut tshark = Command::new("tshark");
    tshark.env("HOME", home).env("WIRESHARK_CONFIG_DIR", home);
    let output = tshark.args(arguments).arg("-n").output().unwrap();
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
