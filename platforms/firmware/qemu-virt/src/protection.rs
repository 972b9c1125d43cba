//! Makes the processor hold the firmware to memory.x, as a real part's memory map would.

use riscv::register::{pmpaddr0, pmpaddr1, pmpaddr2, pmpcfg0};

const READ: u8 = 1;
const WRITE: u8 = 1 << 1;
const EXECUTE: u8 = 1 << 2;
/// A naturally aligned region, whose rule binds machine mode too.
const LOCKED_REGION: u8 = 1 << 7 | 3 << 3;

/// The first rule that matches decides: flash, then RAM, then all the rest of QEMU's memory.
pub fn lock() {
    let rules = [READ | EXECUTE, READ | WRITE, 0].map(|rights| LOCKED_REGION | rights);
    // SAFETY: the linker has put all code and data where these rules allow their use.
    unsafe {
        pmpaddr0::write(region(0x8000_0000, 256 << 10));
        pmpaddr1::write(region(0x8004_0000, 128 << 10));
        pmpaddr2::write(region(0x8000_0000, 1 << 31));
        pmpcfg0::write(usize::from_le_bytes([rules[0], rules[1], rules[2], 0]));
    }
}

const fn region(start: usize, size: usize) -> usize {
    start >> 2 | (size / 8 - 1)
}
