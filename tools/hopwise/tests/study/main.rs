//! `hopwise sweep` and `hopwise report`, through the real binary, with tiny scenarios.

mod averages;
mod browser;
mod desk;
mod edsr;
mod mistakes;
mod report;
mod resume;
mod shards;
mod sweep;
