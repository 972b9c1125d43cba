//! Mesh keys, and all of the cryptography.

use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305, XNonce};

use crate::wire::{Counter, Seal, Sealed};
use crate::{BootNonce, ConfigError, DropReason, MAX_KEYS};

/// The secret that admits a node to a mesh.
#[derive(Clone)]
pub struct Key {
    cipher: XChaCha20Poly1305,
    /// Spares a receiver the keys that cannot fit. Two keys may share one.
    id: u8,
}

impl Key {
    /// Wraps `secret`, which must come from a real source of entropy.
    pub fn new(secret: [u8; 32]) -> Self {
        let cipher = XChaCha20Poly1305::new(&secret.into());
        // No frame has this nonce, since theirs have zeros in the middle.
        let tag = cipher.encrypt_inout_detached(&[0xff; 24].into(), &[], (&mut [][..]).into());
        Self { id: tag.expect("an empty message can be sealed")[0], cipher }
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
        let (seal, start) = (Seal { key_id: key.id, nonce, counter }, out.len());
        out.extend([0; Seal::HEADER_BYTES]);
        enclose(out);
        let (header, contents) = out[start..].split_at_mut(Seal::HEADER_BYTES);
        header.copy_from_slice(&seal.header(contents.len()));
        let tag = key.cipher.encrypt_inout_detached(&full_nonce(seal), header, contents.into());
        out.extend(tag.expect("a frame is far below the cipher's limit"));
    }

    /// Replaces `contents` with what the frame encloses.
    pub(super) fn open(
        &self,
        frame: &Sealed<'_>,
        contents: &mut Vec<u8>,
    ) -> Result<(), DropReason> {
        let (nonce, tag) = (full_nonce(frame.seal), frame.tag.into());
        let mut refusal = DropReason::WrongKey;
        for Key { cipher, .. } in self.0.iter().filter(|key| key.id == frame.seal.key_id) {
            contents.clear();
            contents.extend_from_slice(frame.ciphertext);
            match cipher.decrypt_inout_detached(
                &nonce,
                frame.header,
                contents[..].as_mut().into(),
                &tag,
            ) {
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
