//! Every kind of link, and what operators and kernels do to them.

mod link_down;
mod mixed_mtus;
mod shutdown;
