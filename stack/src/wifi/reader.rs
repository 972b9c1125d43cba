//! The fields that radiotap and 802.11 headers are made of. Numbers are little-endian.

use super::WifiError;

/// Takes fields off the front of a slice.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    position: usize,
    /// What it means to run out of bytes.
    shortage: WifiError,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8], shortage: WifiError) -> Self {
        Self { rest: bytes, position: 0, shortage }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn bytes(&mut self, count: usize) -> Result<&'a [u8], WifiError> {
        let field = self.rest.split_off(..count).ok_or(self.shortage)?;
        self.position += count;
        Ok(field)
    }

    /// Skips to the next multiple of `alignment`, counted from the start of the slice.
    pub(super) fn align(&mut self, alignment: usize) -> Result<(), WifiError> {
        self.bytes(self.position.next_multiple_of(alignment) - self.position).map(drop)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], WifiError> {
        self.bytes(N)?.try_into().map_err(|_| self.shortage)
    }

    pub(super) fn u8(&mut self) -> Result<u8, WifiError> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn u16(&mut self) -> Result<u16, WifiError> {
        self.array().map(u16::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Result<u32, WifiError> {
        self.array().map(u32::from_le_bytes)
    }

    /// Reads a part only if it is `present`.
    pub(super) fn optional<T>(
        &mut self,
        present: bool,
        read: impl FnOnce(&mut Self) -> Result<T, WifiError>,
    ) -> Result<Option<T>, WifiError> {
        present.then(|| read(self)).transpose()
    }
}
