//! The release binary on Linux's 802.11 stack, one scenario to a file. They need the radios of
//! `tests/guest`; `tests/run wifi` builds the binary and runs them there.

mod medium;
