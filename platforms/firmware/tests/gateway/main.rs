//! A gateway on a board made of queues and a virtual clock. `tests/firmware` has it in QEMU.

mod board;
mod frames;
mod lan;
mod mutations;
mod status;
