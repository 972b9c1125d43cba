//! The radiotap and 802.11 parsers, the injected frame, and the filter for retransmissions.

mod build;
mod check_sequence;
mod frames;
mod injection;
mod properties;
mod radiotap;
mod repeats;
mod tshark;
