//! The last page of flash, which holds a file of settings as it was saved.

const PAGE_BYTES: usize = 4096;

// memory.x defines it.
unsafe extern "C" {
    static _settings: [u8; PAGE_BYTES];
}

pub fn page() -> &'static [u8] {
    // SAFETY: memory.x sets this many bytes aside, and nothing writes to flash.
    unsafe { &_settings }
}
