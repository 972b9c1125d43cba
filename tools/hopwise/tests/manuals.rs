//! The man pages and the completions cover the whole command line.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

fn hopwise(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_hopwise")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn commands() -> Vec<String> {
    let help = hopwise(&["-h"]);
    let rows = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = rows.map_while(|row| row.split_whitespace().next());
    let commands: Vec<_> = names.filter(|&name| name != "help").map(str::to_owned).collect();
    assert!(commands.iter().any(|command| command == "run"));
    commands
}

/// Without their dashes.
fn flags(command: &str) -> Vec<String> {
    let help = hopwise(&[command, "-h"]);
    let flags = help.lines().filter_map(|row| row.trim_start().strip_prefix("--"));
    flags.map(|row| row.split([' ', '[']).next().unwrap().to_owned()).collect()
}

fn man_pages() -> TempDir {
    let folder = TempDir::new().unwrap();
    hopwise(&["man-pages", folder.path().to_str().unwrap()]);
    folder
}

fn read(folder: &Path, page: &str) -> String {
    fs::read_to_string(folder.join(page)).unwrap().replace("\\-", "-")
}

#[test]
fn each_command_has_a_page_with_all_its_flags() {
    let folder = man_pages();
    let overview = read(folder.path(), "man1/hopwise.1");
    for command in commands() {
        assert!(overview.contains(&format!("hopwise-{command}(1)")), "{command}");
        let page = read(folder.path(), &format!("man1/hopwise-{command}.1"));
        for flag in flags(&command) {
            assert!(page.contains(&format!("--{flag}")), "{command} --{flag}");
        }
    }
}

#[test]
fn the_configs_page_has_every_setting_and_an_example_that_passes() {
    let folder = man_pages();
    let page = read(folder.path(), "man5/hopwise.toml.5");
    for setting in flags("run").into_iter().filter(|flag| flag != "config") {
        assert!(page.contains(&format!("\\fB{setting}\\fR = ")), "{setting}");
    }

    let (_, example) = page.split_once(".EX\n").unwrap();
    let config = folder.path().join("hopwise.toml");
    fs::write(&config, example.split_once(".EE").unwrap().0).unwrap();
    fs::write(folder.path().join("mesh.key"), hopwise(&["keygen"])).unwrap();
    assert!(hopwise(&["check", config.to_str().unwrap()]).contains("wlan0"));
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hopwise"));
    let output = command.args(["man-pages", "/dev/null/man"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write /dev/null/man/man1/"));
}

#[test]
fn each_shell_is_told_of_every_command_and_flag() {
    for shell in ["bash", "zsh", "fish"] {
        let script = hopwise(&["completions", shell]);
        for word in commands().into_iter().chain(flags("run")) {
            assert!(script.contains(&word), "{shell} lacks {word}");
        }
    }
}
