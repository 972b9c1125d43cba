//! The hopwise gateway on QEMU's 32-bit RISC-V `virt` board. docs/porting.md shows how to run it.

#![no_std]
#![no_main]

extern crate alloc;

mod board;
mod console;
mod dma;
mod fault;
mod memory;
mod nic;
mod protection;
mod register;
mod ring;
mod settings;
mod sleep;

use hopwise_firmware::StartError;

use board::Virt;
use fault::refuse;

#[riscv_rt::entry]
fn main() -> ! {
    protection::lock();
    // SAFETY: this runs once, and nothing has allocated yet.
    unsafe { memory::init() };
    sleep::init();

    let board = Virt::probe().unwrap_or_else(|cause| refuse(format_args!("{cause}")));
    match hopwise_firmware::run(board, settings::page()) {
        StartError::Settings(error) => refuse(format_args!("settings: {error}")),
        error => refuse(format_args!("{error}")),
    }
}
