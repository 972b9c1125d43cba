//! A member of the mesh gone wrong: it has the key, so its frames get past the envelope.

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305, XNonce};
use hopwise_stack::wire::{Frame, Sealed};

pub(crate) const SECRET: [u8; 32] = [7; 32];

/// The version, the cipher and the length.
const ENVELOPE_BYTES: usize = 3;

/// Changes what a frame encloses, and leaves it authentic and of the length that it states.
pub(super) fn rewrite(frame: &mut Vec<u8>, change: impl FnOnce(&mut Vec<u8>)) {
    if let Some(mut contents) = open(frame) {
        let sealed = Sealed::parse(frame).expect("it opened");
        let (mut header, nonce) = (sealed.header.to_vec(), nonce(&sealed));
        change(&mut contents);
        let length = header.len() + contents.len() + sealed.tag.len();
        state_length(&mut header, length);
        let tag = cipher().encrypt_inout_detached(&nonce, &header, contents[..].as_mut().into());
        *frame = [&header[..], &contents, &tag.expect("it is short")].concat();
    } else if Frame::parse(frame).is_ok() {
        let mut contents = frame.split_off(ENVELOPE_BYTES);
        change(&mut contents);
        state_length(frame, ENVELOPE_BYTES + contents.len());
        frame.extend(contents);
    } else {
        // Plain IP has no envelope.
        change(frame);
    }
}

/// What a sealed frame encloses.
pub(crate) fn open(frame: &[u8]) -> Option<Vec<u8>> {
    let sealed = Sealed::parse(frame).ok()?;
    let (mut contents, tag) = (sealed.ciphertext.to_vec(), sealed.tag.into());
    let buffer = contents[..].as_mut().into();
    cipher().decrypt_inout_detached(&nonce(&sealed), sealed.header, buffer, &tag).ok()?;
    Some(contents)
}

fn cipher() -> XChaCha20Poly1305 {
    XChaCha20Poly1305::new(&SECRET.into())
}

/// The header ends with the boot nonce and the counter.
fn nonce(sealed: &Sealed<'_>) -> XNonce {
    let mut nonce = XNonce::default();
    nonce[..12].copy_from_slice(&sealed.header[4..16]);
    nonce[16..].copy_from_slice(&sealed.header[16..]);
    nonce
}

fn state_length(frame: &mut [u8], length: usize) {
    frame[1..ENVELOPE_BYTES].copy_from_slice(&(length as u16).to_be_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recorded;

    #[test]
    fn it_seals_as_the_stack_does() {
        for frame in recorded::sealed_frames() {
            let mut rewritten = frame.clone();
            rewrite(&mut rewritten, |contents| contents.push(1));
            assert_eq!(open(&rewritten).unwrap().last(), Some(&1));
            rewrite(&mut rewritten, |contents| contents.truncate(contents.len() - 1));
            assert_eq!(rewritten, frame);
        }
    }
}
