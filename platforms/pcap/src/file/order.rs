//! Numbers in the byte order of whoever wrote the file.

#[derive(Clone, Copy, Default)]
pub(super) enum Order {
    #[default]
    Little,
    Big,
}

/// Callers have checked that the bytes are there.
impl Order {
    pub(super) const BOTH: [Self; 2] = [Self::Little, Self::Big];

    pub(super) fn u16(self, bytes: &[u8], at: usize) -> u16 {
        u16::from_le_bytes(self.field(bytes, at))
    }

    pub(super) fn u32(self, bytes: &[u8], at: usize) -> u32 {
        u32::from_le_bytes(self.field(bytes, at))
    }

    pub(super) fn i64(self, bytes: &[u8], at: usize) -> i64 {
        i64::from_le_bytes(self.field(bytes, at))
    }

    fn field<const N: usize>(self, bytes: &[u8], at: usize) -> [u8; N] {
        let mut field: [u8; N] = *bytes[at..].first_chunk().expect("the length was checked");
        if let Self::Big = self {
            field.reverse();
        }
        field
    }
}
