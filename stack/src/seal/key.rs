//! Mesh keys, and all of the cryptography.

use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305, XNonce};
use serde::{Deserialize, Serialize};

use crate::wire::{Counter, Seal, Sealed};
use crate::{BootNonce, ConfigError, DropReason, MAX_KEYS};

/// The secret that admits a node to a mesh.
#[derive(Clone)]
pub struct Key {
    cipher: XChaCha20Poly1305,
    print: KeyPrint,
}

/// Tells a key from others, and gives nothing of it away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeyPrint(u32);

impl Key {
    /// Wraps `secret`, which must come from a real source of entropy.
    pub fn new(secret: [u8; 32]) -> Self {
        let cipher = XChaCha20Poly1305::new(&secret.into());
        // No frame has this nonce, since theirs have zeros in the middle.
        let tag = cipher.encrypt_inout_detached(&[0xff; 24].into(), &[], (&mut [][..]).into());
        let [a, b, c, d, ..]: [u8; 16] = tag.expect("an empty message can be sealed").into();
        Self { print: KeyPrint(u32::from_be_bytes([a, b, c, d])), cipher }
    }

    /// What a capture holds in its place.
    #[doc(hidden)]
    pub fn print(&self) -> KeyPrint {
        self.print
    }

    fn id(&self) -> u8 {
        self.print.key_id()
    }
}

impl KeyPrint {
    /// Spares a receiver the keys that cannot fit. Two keys may share one.
    pub fn key_id(self) -> u8 {
        self.0.to_be_bytes()[0]
    }
}

impl fmt::Display for KeyPrint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Key").finish_non_exhaustive()
    }
}

/// The keys of one node. The first seals, and all open. A snapshot of the node has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Keyring(Vec<Key>);

impl Keyring {
    pub(crate) fn new(keys: &[Key]) -> Result<Self, ConfigError> {
        match keys.len() {
            1..=MAX_KEYS => Ok(Self(keys.to_vec())),
            count => Err(ConfigError::KeyCount(count)),
        }
    }

    /// Appends a sealed frame around what `enclose` appends, or with no key, nothing.
    pub(super) fn seal(
        &self,
        nonce: BootNonce,
        counter: Counter,
        out: &mut Vec<u8>,
        enclose: impl FnOnce(&mut Vec<u8>),
    ) {
        let Some(key) = self.0.first() else { return };
        let (seal, start) = (Seal { key_id: key.id(), nonce, counter }, out.len());
        out.extend([0; Seal::HEADER_BYTES]);
        enclose(out);
        let (header, contents) = out[start..].split_at_mut(Seal::HEADER_BYTES);
        header.copy_from_slice(&seal.header(contents.len()));
        let tag = key.cipher.encrypt_inout_detached(&full_nonce(seal), header, contents.into());
        out.extend(tag.expect("a frame is far below the cipher's limit"));
    }

    pub(super) fn open(
        &self,
        frame: &Sealed<'_>,
        contents: &mut Vec<u8>,
    ) -> Result<(), DropReason> {
        frame.open(&self.0, contents)
    }

    pub(crate) fn prints(&self) -> Vec<KeyPrint> {
        self.0.iter().map(Key::print).collect()
    }
}

impl Sealed<'_> {
    /// Replaces `contents` with what the frame encloses. This says nothing of its freshness.
    pub fn open(&self, keys: &[Key], contents: &mut Vec<u8>) -> Result<(), DropReason> {
        let (nonce, tag) = (full_nonce(self.seal), self.tag.into());
        let mut refusal = DropReason::WrongKey;
        for Key { cipher, .. } in keys.iter().filter(|key| key.id() == self.seal.key_id) {
            contents.clear();
            contents.extend_from_slice(self.ciphertext);
            let buffer = contents[..].as_mut().into();
            match cipher.decrypt_inout_detached(&nonce, self.header, buffer, &tag) {
                Ok(()) => return Ok(()),
                Err(_) => refusal = DropReason::Forged,
            }
        }
        Err(refusal)
    }
}

impl Hash for Keyring {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// XChaCha20 derives a key from the mesh key and the first sixteen bytes, so each run of each
/// sender has its own.
fn full_nonce(seal: Seal) -> XNonce {
    let mut nonce = XNonce::default();
    nonce[..12].copy_from_slice(&seal.nonce.0);
    nonce[16..].copy_from_slice(&seal.counter.to_bytes());
    nonce
}

#[cfg(test)]
mod tests {
    use alloc::format;
    use alloc::string::String;

    use super::*;
    use crate::LinkId;

    /// Made with libsodium, from the layout in docs/wire.md.
    const SEALED: &str =
        "11002c840102030405060708090a0b0c0280000000000102a88a870d34a9a4f2d13537b983585efe82f9f3e5";

    #[test]
    fn seals_as_another_implementation_does() {
        let keys = Keyring::new(&[Key::new([7; 32])]).unwrap();
        let nonce = BootNonce([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
        let counter = Counter { link: LinkId::new(2), is_broadcast: true, count: 0x102 };
        let (mut frame, mut contents) = (Vec::new(), Vec::new());
        keys.seal(nonce, counter, &mut frame, |out| out.extend(b"mesh"));
        assert_eq!(String::from_iter(frame.iter().map(|byte| format!("{byte:02x}"))), SEALED);

        frame.extend(b"padding");
        let parsed = Sealed::parse(&frame).unwrap();
        assert_eq!((parsed.seal.counter, keys.open(&parsed, &mut contents)), (counter, Ok(())));
        assert_eq!(contents, b"mesh");
    }

    #[test]
    fn keys_that_share_an_id_are_each_tried() {
        let first = Key::new([0; 32]);
        let secrets =
            (1..u16::MAX).map(|n| core::array::from_fn(|place| n.to_be_bytes()[place % 2]));
        let twin = secrets.map(Key::new).find(|key| key.id() == first.id()).unwrap();
        let counter = Counter { link: LinkId::new(0), is_broadcast: false, count: 0 };
        let (mut frame, mut contents) = (Vec::new(), Vec::new());
        Keyring([twin.clone()].into())
            .seal(BootNonce([0; 12]), counter, &mut frame, |out| out.push(1));

        let mut open =
            |keys: Vec<Key>| Keyring(keys).open(&Sealed::parse(&frame).unwrap(), &mut contents);
        assert_eq!(open([first.clone()].into()), Err(DropReason::Forged));
        assert_eq!(open([first, twin].into()), Ok(()));
        assert_eq!(contents, [1]);
    }
}
