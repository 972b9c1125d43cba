//! `hopwise sweep` and `hopwise report`, through the real binary, with tiny scenarios.

mod browser;
mod desk;
mod mistakes;
mod report;
mod resume;
mod shards;
mod sweep;
