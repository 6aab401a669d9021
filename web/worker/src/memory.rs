//! Allocation that scales with threads. The standard allocator for WebAssembly has one spin lock,
//! which it holds even while it copies, zeroes or grows the memory.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Small blocks have sizes 16, 32, 64 and so on, in this many classes.
const CLASSES: usize = 10;
const ALIGN: usize = 8;
/// Bytes that a thread keeps in each class.
const KEPT: usize = 1 << 20;

/// Set when the memory cannot grow any more.
pub static REFUSED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Per class, a list of free blocks that each begin with a pointer to the next, and its length.
    static FREE: [Cell<(*mut u8, usize)>; CLASSES] =
        const { [const { Cell::new((null_mut(), 0)) }; CLASSES] };
}

/// Lets each thread reuse the small blocks that it frees. Copying and zeroing are left to the
/// trait's own methods, and so happen outside the lock.
pub struct ThreadCached;

/// The class of a small request, and the layout that [`System`] knows its blocks by.
fn class(layout: Layout) -> Option<(usize, Layout)> {
    let size = layout.size().max(16).next_power_of_two();
    let class = size.ilog2() as usize - 4;
    let block = Layout::from_size_align(size, ALIGN).ok()?;
    (class < CLASSES && layout.align() <= ALIGN).then_some((class, block))
}

// SAFETY: every block comes from `System`, with a layout that covers the request and that depends on
// the request alone. It is in at most one list, and only between its `dealloc` and its next `alloc`.
unsafe impl GlobalAlloc for ThreadCached {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let small = class(layout);
        let cached = small.and_then(|(class, _)| {
            FREE.with(|lists| {
                let (head, length) = lists[class].get();
                // SAFETY: `dealloc` wrote a pointer at the start of each block in the list.
                let next = (length > 0).then(|| unsafe { head.cast::<*mut u8>().read() })?;
                lists[class].set((next, length - 1));
                Some(head)
            })
        });
        // SAFETY: the size is not zero, as the caller's is not.
        let block = cached
            .unwrap_or_else(|| unsafe { System.alloc(small.map_or(layout, |class| class.1)) });
        if block.is_null() {
            REFUSED.store(true, Relaxed);
        }
        block
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let small = class(layout);
        let kept = small.is_some_and(|(class, block)| {
            FREE.with(|lists| {
                let (head, length) = lists[class].get();
                let has_room = length * block.size() < KEPT;
                if has_room {
                    // SAFETY: the block is free, aligned for a pointer and larger than one.
                    unsafe { pointer.cast::<*mut u8>().write(head) };
                    lists[class].set((pointer, length + 1));
                }
                has_room
            })
        });
        if !kept {
            // SAFETY: `alloc` asked `System` for this same layout.
            unsafe { System.dealloc(pointer, small.map_or(layout, |small| small.1)) };
        }
    }
}

/// Grows the heap once, ahead of a problem of `size` bytes. Growing a shared memory interrupts
/// every thread, and the allocator would do it a page at a time. Untouched pages cost nothing.
pub fn prepare(size: usize) {
    let mut block = Vec::<u8>::new();
    _ = block.try_reserve_exact(if size < 1 << 16 { 16 << 20 } else { 256 << 20 });
    std::hint::black_box(block);
    REFUSED.store(false, Relaxed);
}
