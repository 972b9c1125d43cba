//! Setting a serial line up for a receiver.

use std::fs::File;
use std::io;

use nix::sys::termios::{self, BaudRate, ControlFlags, FlushArg, SetArg};

/// Without a rate, the line keeps the one that it has.
pub(super) fn set_up(line: &File, baud: Option<u32>) -> io::Result<()> {
    let mut mode = termios::tcgetattr(line)?;
    // Above all this ends the echo, which would send the receiver its own sentences.
    termios::cfmakeraw(&mut mode);
    mode.control_flags |= ControlFlags::CLOCAL | ControlFlags::CREAD;
    if let Some(baud) = baud {
        termios::cfsetspeed(&mut mode, rate(baud).ok_or(io::ErrorKind::InvalidInput)?)?;
    }
    termios::tcsetattr(line, SetArg::TCSANOW, &mode)?;
    // What came before may be of any age.
    Ok(termios::tcflush(line, FlushArg::TCIFLUSH)?)
}

fn rate(baud: u32) -> Option<BaudRate> {
    Some(match baud {
        4800 => BaudRate::B4800,
        9600 => BaudRate::B9600,
        19_200 => BaudRate::B19200,
        38_400 => BaudRate::B38400,
        57_600 => BaudRate::B57600,
        115_200 => BaudRate::B115200,
        230_400 => BaudRate::B230400,
        460_800 => BaudRate::B460800,
        921_600 => BaudRate::B921600,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_rate_that_a_user_may_give_can_be_set() {
        assert!(hopwise_position::BAUD_RATES.into_iter().all(|baud| super::rate(baud).is_some()));
    }
}
