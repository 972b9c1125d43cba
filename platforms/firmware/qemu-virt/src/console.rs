//! The serial console.

use core::fmt::{self, Write};

use crate::register::{UART_DATA, UART_LINE_STATUS};

const READY_TO_SEND: u8 = 1 << 5;

pub fn log(line: fmt::Arguments<'_>) {
    // The UART has no way to fail.
    let _ = write!(Uart, "hopwise: {line}\r\n");
}

struct Uart;

impl Write for Uart {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            while UART_LINE_STATUS.read() & READY_TO_SEND == 0 {}
            UART_DATA.write(byte);
        }
        Ok(())
    }
}
