//! A board that cannot run safely says why, and stops.

use std::fs;
use std::process::Command;

use hopwise_tests::firmware::{command, image, settings};
use hopwise_tests::hopwise::keygen;
use hopwise_tests::{A, Network, Outcome, Process};

#[test]
fn bad_settings_are_named_by_line_and_cause() {
    let key = keygen();
    let address = "address 10.42.0.1/16";
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (text, cause) in [
        (format!("{address}\n").into_bytes(), "there is no key"),
        (key.clone().into_bytes(), "there is no address"),
        (format!("{address}\n\n{}", &key[..50]).into_bytes(), "line 3: this key is mistyped"),
        (utf16(format!("\u{feff}{address}\r\nlan 10.42.1.1/24")), "line 2: 10.42.1.1/24 overlaps"),
        (format!("{address}\nlan 192.168.3.1/24\n{key}").into_bytes(), "the board has 1"),
        (fs::read(image()).unwrap()[..4000].to_vec(), "not text"),
        (Vec::new(), "there is no address"),
    ] {
        let network = Network::unconnected(1);
        let said = refusal(&mut command(&network[A], &text, &["mesh0"]));
        assert!(said.contains(cause) && !said.contains(&key[20..30]), "{said}");
    }
}

#[test]
fn settings_that_overflow_their_page_are_not_loaded() {
    let network = Network::unconnected(1);

    let outcome = Outcome::of(&mut command(&network[A], &[b'\n'; 4097], &["mesh0"]));

    outcome.assert_refused(2, &["over 4096 bytes"]);
}

#[test]
fn it_does_not_start_without_entropy() {
    let stuck =
        "-object rng-random,id=stuck,filename=/dev/zero -device virtio-rng-device,rng=stuck";
    for (source, cause) in [("", "add `-device virtio-rng-device`"), (stuck, "the same bytes")] {
        let network = Network::unconnected(1);
        let file = network[A].file("settings");
        fs::write(&file, settings(&network[A], &keygen())).unwrap();
        let options = format!(
            "-machine virt -bios none -nodefaults -display none -serial stdio \
             -global virtio-mmio.force-legacy=false -device virtio-net-device \
             -device loader,force-raw=on,addr=0x8003f000,file={} {source}",
            file.display()
        );

        let mut qemu = network[A].command("qemu-system-riscv32");
        let said = refusal(qemu.args(options.split_whitespace()).arg("-kernel").arg(image()));

        assert!(said.contains("no entropy") && said.contains(cause), "{said}");
    }
}

#[track_caller]
fn refusal(command: &mut Command) -> String {
    let mut qemu = Process::spawn("the board", command);
    assert_eq!(qemu.wait().code(), Some(1));
    assert!(qemu.log().contains("cannot start: "));
    qemu.log()
}
