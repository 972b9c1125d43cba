//! Appends values to a line. `write!` would take most of the time that decoding does.

use std::fmt::Display;
use std::io::Write;
use std::net::{IpAddr, SocketAddr};

use hopwise_stack::{BootId, LinkAddress};

/// Appends each of the values to a `&mut Vec<u8>`.
macro_rules! put {
    ($out:expr, $($value:expr),+) => {{
        $($crate::decode::text::Text::put(&$value, $out);)+
    }};
}

/// A value whose text needs no escaping in JSON. No byte of a frame is ever shown as a character.
pub(super) trait Text {
    fn put(&self, out: &mut Vec<u8>);

    fn put_json(&self, out: &mut Vec<u8>) {
        out.push(b'"');
        self.put(out);
        out.push(b'"');
    }
}

/// A value that is rare enough to go through `Display`.
pub(super) struct Shown<T>(pub(super) T);

/// The last `N` decimal digits.
pub(super) struct Digits<const N: usize>(pub(super) u32);

/// A finite number, with `N` decimals.
#[cfg(any(feature = "aodv", feature = "dos"))]
pub(super) struct Decimal<const N: usize>(pub(super) f64);

/// Two hexadecimal digits for each byte.
pub(super) struct Hex<const N: usize>(pub(super) [u8; N]);

/// Values with spaces between them, or a JSON array.
pub(super) struct List<I>(pub(super) I);

macro_rules! integers {
    ($($integer:ty),+) => {$(
        impl Text for $integer {
            fn put(&self, out: &mut Vec<u8>) {
                itoa::Buffer::new().format(*self).put(out);
            }

            fn put_json(&self, out: &mut Vec<u8>) {
                self.put(out);
            }
        }
    )+};
}
integers!(i8, u8, u16, u32, u64, usize);

impl Text for &str {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }
}

impl Text for bool {
    fn put(&self, out: &mut Vec<u8>) {
        put!(out, if *self { "true" } else { "false" });
    }

    fn put_json(&self, out: &mut Vec<u8>) {
        self.put(out);
    }
}

impl<T: Text> Text for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.put(out),
            None => out.push(b'-'),
        }
    }

    fn put_json(&self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.put_json(out),
            None => "null".put(out),
        }
    }
}

impl<T: Display> Text for Shown<T> {
    fn put(&self, out: &mut Vec<u8>) {
        write!(out, "{}", self.0).expect("a vector takes everything");
    }
}

impl<const N: usize> Text for Digits<N> {
    fn put(&self, out: &mut Vec<u8>) {
        let (mut digits, mut rest) = ([0; N], self.0);
        for digit in digits.iter_mut().rev() {
            (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        out.extend_from_slice(&digits);
    }
}

#[cfg(any(feature = "aodv", feature = "dos"))]
impl<const N: usize> Text for Decimal<N> {
    fn put(&self, out: &mut Vec<u8>) {
        Shown(format_args!("{:.N$}", self.0)).put(out);
    }

    fn put_json(&self, out: &mut Vec<u8>) {
        self.put(out);
    }
}

fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xf].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}

impl<const N: usize> Text for Hex<N> {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.0.map(hex_digits).as_flattened());
    }
}

impl<I: Iterator<Item: Text> + Clone> Text for List<I> {
    fn put(&self, out: &mut Vec<u8>) {
        for (index, item) in self.0.clone().enumerate() {
            put!(out, if index == 0 { "" } else { " " }, item);
        }
    }

    fn put_json(&self, out: &mut Vec<u8>) {
        out.push(b'[');
        for (index, item) in self.0.clone().enumerate() {
            put!(out, if index == 0 { "" } else { "," });
            item.put_json(out);
        }
        out.push(b']');
    }
}

impl Text for BootId {
    fn put(&self, out: &mut Vec<u8>) {
        Hex(self.get().to_be_bytes()).put(out);
    }
}

impl Text for IpAddr {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::V4(address) => {
                let [a, b, c, d] = address.octets();
                put!(out, a, ".", b, ".", c, ".", d);
            }
            Self::V6(address) => Shown(address).put(out),
        }
    }
}

impl Text for SocketAddr {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::V4(_) => put!(out, self.ip(), ":", self.port()),
            Self::V6(_) => put!(out, "[", self.ip(), "]:", self.port()),
        }
    }
}

impl Text for LinkAddress {
    fn put(&self, out: &mut Vec<u8>) {
        match (self, self.socket()) {
            (Self::Mac(mac), _) => {
                let groups = mac.map(hex_digits).map(|[high, low]| [b':', high, low]);
                out.extend_from_slice(&groups.as_flattened()[1..]);
            }
            (_, Some(socket)) => socket.put(out),
            _ => "broadcast".put(out),
        }
    }
}
