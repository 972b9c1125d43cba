//! The parts that a build for a small router may leave out.
//!
//! Settings that need a missing part are refused. The code that would start it tests one of these
//! constants too, which lets the linker drop all that lies behind.

/// Whether this build takes `--capture`.
pub const HAS_CAPTURES: bool = cfg!(feature = "captures");

/// Whether this build takes `--position`.
pub const HAS_POSITIONS: bool = cfg!(feature = "positions");
