//! Writes, reads and replays captures.
