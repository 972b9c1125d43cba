//! The random numbers that a start needs.

use hopwise_stack::BootNonce;

use crate::{Board, NoEntropy};

pub(crate) struct Seeds {
    pub(crate) nonce: BootNonce,
    pub(crate) jitter: u64,
    pub(crate) tcp: u64,
}

impl Seeds {
    pub(crate) fn draw(board: &mut impl Board) -> Result<Self, NoEntropy> {
        let nonce = BootNonce::new(draw(board)?);
        let (jitter, tcp) = (u64::from_le_bytes(draw(board)?), u64::from_le_bytes(draw(board)?));
        // This catches a generator that is stuck or has no clock. No test could catch a weak one.
        if jitter == tcp {
            return Err(NoEntropy("the source gives the same bytes again and again"));
        }
        Ok(Self { nonce, jitter, tcp })
    }
}

fn draw<const N: usize>(board: &mut impl Board) -> Result<[u8; N], NoEntropy> {
    let mut bytes = [0; N];
    board.entropy(&mut bytes).map(|()| bytes)
}
