//! The clock, and waiting for it or for a device.
//!
//! No interrupt is ever taken. One that is enabled and pending ends `wfi` all the same, so none can
//! be lost between a last look at the devices and the sleep.

use hopwise_firmware::Instant;
use riscv::register::mie;

use crate::register::*;

const TICKS_PER_MICROSECOND: u64 = 10;

pub fn init() {
    PLIC_THRESHOLD.write(0);
    // SAFETY: interrupts stay off in `mstatus`, so no handler runs.
    unsafe {
        mie::set_mtimer();
        mie::set_mext();
    }
}

pub fn wake_on(interrupt: u8) {
    plic_priority(interrupt).write(1);
    PLIC_ENABLE.write(PLIC_ENABLE.read() | 1 << interrupt);
}

pub fn now() -> Instant {
    loop {
        let (high, low) = (TIME_HIGH.read(), TIME_LOW.read());
        if high == TIME_HIGH.read() {
            let ticks = u64::from(high) << 32 | u64::from(low);
            return Instant::from_micros(ticks / TICKS_PER_MICROSECOND);
        }
    }
}

/// Sleeps until the deadline or a device's interrupt, unless `is_ready` says that there is work.
pub fn until(deadline: Option<Instant>, is_ready: impl FnOnce() -> bool) {
    let interrupt = PLIC_CLAIM.read();
    if interrupt != 0 {
        PLIC_CLAIM.write(interrupt);
    }
    if is_ready() {
        return;
    }
    let ticks =
        deadline.map_or(u64::MAX, |at| at.as_micros().saturating_mul(TICKS_PER_MICROSECOND));
    TIMER_COMPARE_HIGH.write((ticks >> 32) as u32);
    TIMER_COMPARE_LOW.write(ticks as u32);
    riscv::asm::wfi();
}
