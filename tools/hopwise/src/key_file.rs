//! Mesh keys as text: one a line, each `hopwise-key-1:` and the Base64 of 32 bytes and their CRC.
//!
//! No message from here quotes a line, since it may be most of a key.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use base64ct::{Base64UrlUnpadded, Encoding};
use hopwise_input::InputError;
use hopwise_stack::{Key, MAX_KEYS};
use log::warn;

use crate::small_file;

/// What a key of any version starts with.
const MARK: &str = "hopwise-key-";
const VERSION: &str = "1";
const OPEN_TO_OTHERS: u32 = 0o006;

pub(crate) type Secret = [u8; 32];

pub(crate) fn encode(secret: &Secret) -> String {
    let checked = [&secret[..], &checksum(secret)].concat();
    format!("{MARK}{VERSION}:{}", Base64UrlUnpadded::encode_string(&checked))
}

/// Whether text that belongs elsewhere has a key in it, and so must not be quoted.
pub(crate) fn holds_key(text: &str) -> bool {
    let after_version = |rest: &str| rest.trim_start_matches(char::is_numeric).starts_with(':');
    text.split(MARK).skip(1).any(after_version)
}

/// The keys of all the files, in order. One that is repeated counts once.
pub(crate) fn read_all(paths: &[PathBuf]) -> anyhow::Result<Vec<Key>> {
    let mut secrets = Vec::new();
    for path in paths {
        anyhow::ensure!(
            !holds_key(&path.to_string_lossy()),
            "--key-file takes the name of a file, not the key itself; put the key in a file"
        );
        read(path, &mut secrets)?;
        warn_if_exposed(path);
    }
    Ok(secrets.into_iter().map(Key::new).collect())
}

fn read(path: &Path, secrets: &mut Vec<Secret>) -> Result<(), InputError> {
    let text = small_file::read(path)?;
    let lines = text.lines().map(without_comment).zip(1..);
    let mut keys = lines.filter(|(line, _)| !line.is_empty()).peekable();
    if keys.peek().is_none() {
        return Err(InputError::in_file(path, "holds no key; make one with `hopwise keygen`"));
    }
    for (line, number) in keys {
        let secret = decode(line).map_err(|cause| InputError::on_line(path, number, cause))?;
        if !secrets.contains(&secret) {
            secrets.push(secret);
        }
        if secrets.len() > MAX_KEYS {
            let cause = format!("a node holds at most {MAX_KEYS} keys; remove an old one");
            return Err(InputError::on_line(path, number, cause));
        }
    }
    Ok(())
}

fn without_comment(line: &str) -> &str {
    line.split_once('#').map_or(line, |(before, _)| before).trim()
}

fn decode(line: &str) -> Result<Secret, &'static str> {
    const DAMAGED: &str = "this key is mistyped or cut short; copy it again, alone on its line";

    let (version, encoded) = line.strip_prefix(MARK).and_then(|rest| rest.split_once(':')).ok_or(
        "this is not a key from `hopwise keygen`, which starts with `hopwise-key-1:`; \
         a comment starts with #",
    )?;
    if version != VERSION {
        return Err("this hopwise reads only keys that start with `hopwise-key-1:`; upgrade it");
    }
    let bytes = Base64UrlUnpadded::decode_vec(encoded).map_err(|_| DAMAGED)?;
    match bytes.split_first_chunk() {
        Some((secret, check)) if check == checksum(secret) => Ok(*secret),
        _ => Err(DAMAGED),
    }
}

fn checksum(secret: &Secret) -> [u8; 4] {
    crc32fast::hash(secret).to_be_bytes()
}

/// The file's group is left to its owner: that is how a node under `--user` gets to read it.
fn warn_if_exposed(path: &Path) {
    if path.metadata().is_ok_and(|file| file.mode() & OPEN_TO_OTHERS != 0) {
        warn!("{} is open to every user of this machine; use `chmod o-rw` on it", path.display());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes 0 to 31, encoded with Python's base64 and zlib.
    const COUNTING: &str = "hopwise-key-1:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh-RJn6K";

    #[test]
    fn the_format_stays_as_it_is() {
        let secret = std::array::from_fn(|index| index as u8);
        assert_eq!(encode(&secret), COUNTING);
        assert_eq!(decode(COUNTING), Ok(secret));
    }

    #[test]
    fn every_wrong_or_missing_character_is_noticed() {
        for place in 0..COUNTING.len() {
            let (before, after) = (&COUNTING[..place], &COUNTING[place + 1..]);
            assert!(decode(&format!("{before}{after}")).is_err());
            for typed in ' '..='~' {
                let line = format!("{before}{typed}{after}");
                assert_eq!(decode(&line).is_ok(), line == COUNTING, "{line}");
            }
        }
    }

    #[test]
    fn a_key_is_told_from_a_file_that_is_named_like_one() {
        assert!(holds_key(&format!("key-file = \"{COUNTING}\"")));
        assert!(!holds_key("/etc/hopwise-key-1.txt"));
    }
}
