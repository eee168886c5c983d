//! Sets glibc's allocator up for a short process that handles large buffers.

use std::ptr::without_provenance_mut;

const HUGE_PAGE_BYTES: usize = 2 << 20;
/// Enough for a few seconds through a built-in space. Only the pages that are used cost memory.
const HEAP_BYTES: usize = 15 * HUGE_PAGE_BYTES;
/// What nearly every job uses.
const EARLY_PAGES: usize = 6;

/// Call it before any thread starts. It returns work for a core that has none yet.
///
/// Page faults are otherwise half of a short render's time, so freed buffers are used again, and the
/// start of the heap lies in huge pages. All threads share that heap: one for each would also take
/// 64 MB of a limited address space, at any moment, behind the back of `memory::reserve`.
#[expect(unsafe_code, reason = "glibc's interface is C")]
pub fn prepare() -> impl FnOnce() + Send {
    // SAFETY: no other thread allocates yet, and the block is freed once. A refusal by any of these
    // calls leaves things as they were.
    let start = unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HEAP_BYTES + HUGE_PAGE_BYTES) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * HEAP_BYTES as i32);
        let block = std::hint::black_box(libc::malloc(HEAP_BYTES));
        libc::free(block);
        (!block.is_null()).then(|| block.addr().next_multiple_of(HUGE_PAGE_BYTES))
    };
    let advise = move |first_page: usize, bytes: usize, advice| {
        if let Some(address) = start.map(|start| start + first_page * HUGE_PAGE_BYTES) {
            // SAFETY: neither kind of advice changes a byte, whoever has the pages by then.
            unsafe { libc::madvise(without_provenance_mut(address), bytes, advice) };
        }
    };
    advise(0, HEAP_BYTES - HUGE_PAGE_BYTES, libc::MADV_HUGEPAGE);
    // A page at a time, since the heap cannot grow meanwhile.
    move || (0..EARLY_PAGES).for_each(|at| advise(at, HUGE_PAGE_BYTES, libc::MADV_POPULATE_WRITE))
}
