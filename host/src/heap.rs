//! Sets glibc's allocator up for a short process that handles large buffers.

/// Enough for a few seconds through a built-in space. Only the pages that are used cost memory.
const HEAP_BYTES: usize = 30 << 20;
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Call it before any thread starts.
///
/// Page faults are otherwise half of a short render's time, so freed buffers are used again, and the
/// start of the heap lies in huge pages. All threads share that heap: one for each would also take
/// 64 MB of a limited address space, at any moment, behind the back of `memory::reserve`.
#[expect(unsafe_code, reason = "glibc's interface is C")]
pub fn prepare() {
    // SAFETY: no other thread allocates yet, the advice changes no byte, and it stays inside the
    // block, which is freed once. A refusal by any of these calls leaves things as they were.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HEAP_BYTES + HUGE_PAGE_BYTES) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * HEAP_BYTES as i32);
        let block = libc::malloc(HEAP_BYTES);
        if !block.is_null() {
            let start = block.byte_add(block.addr().wrapping_neg() % HUGE_PAGE_BYTES);
            libc::madvise(start, HEAP_BYTES - HUGE_PAGE_BYTES, libc::MADV_HUGEPAGE);
            libc::free(block);
        }
    }
}
