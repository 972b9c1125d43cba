//! Memory for virtio's rings. Devices see the same addresses as the processor.
//!
//! virtio-drivers asks for two pages for each queue, which would take 40 of the 128 kB. With the
//! modern layout it uses only the start of each: 150 bytes for a queue of 8, aligned to 16. So each
//! "page" here is a small block. Cargo.toml pins the version for which that holds, and the board
//! refuses legacy devices, which do need whole pages.

use alloc::alloc::{Layout, alloc_zeroed, dealloc, handle_alloc_error};
use core::ptr::NonNull;

use virtio_drivers::{BufferDirection, Hal, PhysAddr};

pub const MAX_QUEUE_SIZE: usize = 8;

#[repr(align(16))]
struct Block(#[expect(dead_code, reason = "only its layout is used")] [u8; 160]);

pub struct Dma;

// SAFETY: blocks are zeroed and unaliased, and hold all that the driver touches, as argued above.
unsafe impl Hal for Dma {
    fn dma_alloc(pages: usize, _: BufferDirection) -> (PhysAddr, NonNull<u8>) {
        assert_eq!(pages, 1, "only the legacy layout takes more");
        let layout = Layout::new::<Block>();
        // SAFETY: the layout's size is not zero.
        let block = NonNull::new(unsafe { alloc_zeroed(layout) });
        let block = block.unwrap_or_else(|| handle_alloc_error(layout));
        (block.as_ptr() as PhysAddr, block)
    }

    unsafe fn dma_dealloc(_: PhysAddr, block: NonNull<u8>, _: usize) -> i32 {
        // SAFETY: the caller got this block from `dma_alloc`.
        unsafe { dealloc(block.as_ptr(), Layout::new::<Block>()) };
        0
    }

    unsafe fn mmio_phys_to_virt(address: PhysAddr, _: usize) -> NonNull<u8> {
        NonNull::new(address as *mut u8).expect("no device lies at address 0")
    }

    unsafe fn share(buffer: NonNull<[u8]>, _: BufferDirection) -> PhysAddr {
        buffer.cast::<u8>().as_ptr() as PhysAddr
    }

    unsafe fn unshare(_: PhysAddr, _: NonNull<[u8]>, _: BufferDirection) {}
}
