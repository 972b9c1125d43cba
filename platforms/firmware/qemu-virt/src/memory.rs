//! The heap, and how far it and the call stack have been used.

use core::alloc::{GlobalAlloc, Layout};
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use embedded_alloc::LlffHeap;
use hopwise_firmware::Memory;

const UNTOUCHED: u32 = 0x5afe_57ac;

// riscv-rt's linker script defines these.
unsafe extern "C" {
    static __sheap: u8;
    static __eheap: u8;
    static __estack: u8;
    static __sstack: u8;
}

#[global_allocator]
static HEAP: Heap = Heap { first_fit: LlffHeap::empty(), highest: AtomicUsize::new(0) };

struct Heap {
    first_fit: LlffHeap,
    /// Unlike a count of bytes, the highest address ever used includes what gaps have wasted.
    highest: AtomicUsize,
}

// SAFETY: both calls go unchanged to an allocator that keeps the contract.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        let block = unsafe { self.first_fit.alloc(layout) };
        self.highest.fetch_max(block.addr() + layout.size(), Relaxed);
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { self.first_fit.dealloc(block, layout) }
    }
}

/// # Safety
///
/// Call it once, before anything allocates.
pub unsafe fn init() {
    // SAFETY: the linker keeps this range for the heap, and the caller calls only once.
    unsafe { HEAP.first_fit.init(heap().start, heap().len()) };
    // SAFETY: it writes only below the stack pointer, where nothing lives, and calls nothing.
    unsafe {
        core::arch::asm!(
            "2: sw {pattern}, 0({word})",
            "addi {word}, {word}, 4",
            "bltu {word}, sp, 2b",
            word = inout(reg) stack().start => _,
            pattern = in(reg) UNTOUCHED,
        );
    }
}

pub fn free_heap() -> usize {
    HEAP.first_fit.free()
}

pub fn usage() -> Memory {
    // SAFETY: the words are aligned RAM, and the search stops at the first that has been used.
    let is_used = |&word: &usize| unsafe { (word as *const u32).read_volatile() } != UNTOUCHED;
    let deepest = stack().step_by(4).find(is_used).unwrap_or(stack().end);
    let mut memory = Memory::default();
    memory.heap_size = heap().len();
    memory.heap_peak = HEAP.highest.load(Relaxed).saturating_sub(heap().start);
    memory.stack_size = stack().len();
    memory.stack_peak = stack().end - deepest;
    memory
}

fn heap() -> Range<usize> {
    &raw const __sheap as usize..&raw const __eheap as usize
}

fn stack() -> Range<usize> {
    &raw const __estack as usize..&raw const __sstack as usize
}
