//! The ways in which the firmware stops.

use core::fmt;
use core::panic::PanicInfo;

use riscv::register::{mcause, mepc, mtval};

use crate::console;
use crate::register::FINISHER;

const EXIT_WITH_1: u32 = 1 << 16 | 0x3333;
const RESET: u32 = 0x7777;

/// Ends QEMU, since another start would go no better.
pub fn refuse(why: fmt::Arguments<'_>) -> ! {
    console::log(format_args!("cannot start: {why}"));
    finish(EXIT_WITH_1)
}

/// Unused while .cargo/config.toml makes each panic an illegal instruction.
#[panic_handler]
fn reset_after_panic(panic: &PanicInfo<'_>) -> ! {
    console::log(format_args!("fault: {panic}"));
    finish(RESET)
}

// Interrupts only end `wfi`, so every trap is a fault. It may be an overflow of the call stack, on
// which riscv-rt's own entry would fault again.
core::arch::global_asm!(
    ".section .trap.start, \"ax\"",
    ".balign 4",
    ".global _start_trap",
    "_start_trap:",
    "la sp, _stack_start",
    "tail {}",
    sym reset_after_trap,
);

extern "C" fn reset_after_trap() -> ! {
    let (cause, at, address) = (mcause::read().bits(), mepc::read(), mtval::read());
    console::log(format_args!("fault: trap {cause} at {at:#x}, on the address {address:#x}"));
    finish(RESET)
}

fn finish(command: u32) -> ! {
    FINISHER.write(command);
    loop {
        riscv::asm::wfi();
    }
}
