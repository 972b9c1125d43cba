//! The registers of the board's simple devices, at the addresses in QEMU's hw/riscv/virt.c.

use core::marker::PhantomData;

pub const FINISHER: Register<u32> = Register::at(0x10_0000);

pub const TIMER_COMPARE_LOW: Register<u32> = Register::at(0x200_4000);
pub const TIMER_COMPARE_HIGH: Register<u32> = Register::at(0x200_4004);
pub const TIME_LOW: Register<u32> = Register::at(0x200_bff8);
pub const TIME_HIGH: Register<u32> = Register::at(0x200_bffc);

/// These three are for the first hart's machine mode.
pub const PLIC_ENABLE: Register<u32> = Register::at(0xc00_2000);
pub const PLIC_THRESHOLD: Register<u32> = Register::at(0xc20_0000);
pub const PLIC_CLAIM: Register<u32> = Register::at(0xc20_0004);

pub const UART_DATA: Register<u8> = Register::at(0x1000_0000);
pub const UART_LINE_STATUS: Register<u8> = Register::at(0x1000_0005);

pub fn plic_priority(interrupt: u8) -> Register<u32> {
    Register::at(0xc00_0000 + 4 * usize::from(interrupt))
}

pub struct Register<T>(usize, PhantomData<T>);

impl<T> Register<T> {
    const fn at(address: usize) -> Self {
        Self(address, PhantomData)
    }

    pub fn read(&self) -> T {
        // SAFETY: only this file makes registers, each of a device and of that device's width.
        unsafe { (self.0 as *const T).read_volatile() }
    }

    pub fn write(&self, value: T) {
        // SAFETY: as for `read`, and none of these registers makes its device touch memory.
        unsafe { (self.0 as *mut T).write_volatile(value) }
    }
}
