//! Buffers that lie side by side in one stretch of memory.
//!
//! With many engines, each call touches more pages than the processor keeps addresses for. So on
//! Linux a large arena asks for huge pages, as many as it fills, and its first buffers lie in them.
//! Smaller arenas share one.

use super::hints::map_pages;
use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// No buffer needs more, and each begins on a cache line.
const ALIGNMENT: usize = 64;

const HUGE_PAGE: usize = 2 << 20;

/// A smaller arena touches too few pages to gain by a huge one.
const LEAST_SHARING: usize = 32 << 10;

/// The huge page that small arenas are being put in, and its bytes that have been given out.
static OPEN_PAGE: Mutex<(Weak<Region>, usize)> = Mutex::new((Weak::new(), 0));

pub(crate) struct Arena {
    region: Option<Arc<Region>>,
    /// The bytes of the region from here to `end` are its own, and still free.
    used: usize,
    end: usize,
}

/// A slice that keeps its arena's memory alive.
pub(crate) struct Buffer<T> {
    items: NonNull<[T]>,
    _region: Option<Arc<Region>>,
}

impl Arena {
    /// Calls `make` twice: first to add up its buffers, which are then empty, and then for real.
    pub fn fit<T>(make: impl Fn(&mut Self) -> T) -> T {
        let mut counting = Self { region: None, used: 0, end: 0 };
        make(&mut counting);
        let (region, start) = Region::with_room_for(counting.used);
        make(&mut Self { region: Some(region), used: start, end: start + counting.used })
    }

    /// Every item is written, so the audio thread never takes a page fault for it.
    pub fn filled<T: Copy>(&mut self, len: usize, value: T) -> Buffer<T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let first = self.used;
        let bytes = Layout::array::<T>(len).expect("a buffer fits the address space").size();
        self.used = first.saturating_add(bytes.next_multiple_of(ALIGNMENT));
        let Some(region) = &self.region else {
            let items = NonNull::slice_from_raw_parts(NonNull::dangling(), 0);
            return Buffer { items, _region: None };
        };
        assert!(self.used <= self.end, "both rounds ask for the same buffers");
        // SAFETY: these bytes are inside the region, aligned, and given to no other buffer.
        let start = unsafe {
            let start = region.start.add(first).cast::<T>();
            let items = std::slice::from_raw_parts_mut(start.cast().as_ptr(), len);
            map_pages(items);
            items.fill(MaybeUninit::new(value));
            start
        };
        let items = NonNull::slice_from_raw_parts(start, len);
        Buffer { items, _region: Some(Arc::clone(region)) }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the items were written, belong to this buffer alone, and last as long as it does.
        unsafe { self.items.as_ref() }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe { self.items.as_mut() }
    }
}

// SAFETY: it owns its items, as a box does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: the same.
unsafe impl<T: Sync> Sync for Buffer<T> {}

struct Region {
    start: NonNull<u8>,
    len: usize,
    /// `None` if the memory is the allocator's.
    mapping: Option<huge_pages::Mapping>,
}

impl Region {
    /// A region, and where in it `len` bytes begin that nobody else has. `len` is whole cache lines.
    fn with_room_for(len: usize) -> (Arc<Self>, usize) {
        if !cfg!(target_os = "linux") || !(LEAST_SHARING..=HUGE_PAGE / 2).contains(&len) {
            return (Arc::new(Self::new(len)), 0);
        }
        let mut open = OPEN_PAGE.lock().unwrap_or_else(PoisonError::into_inner);
        let roomy = if open.1 + len <= HUGE_PAGE { open.0.upgrade() } else { None };
        let page = roomy.unwrap_or_else(|| {
            let page = Arc::new(Self::new(HUGE_PAGE));
            *open = (Arc::downgrade(&page), 0);
            page
        });
        open.1 += len;
        (page, open.1 - len)
    }

    fn new(len: usize) -> Self {
        if let Some((mapping, start)) = huge_pages::map(len) {
            return Self { start, len, mapping: Some(mapping) };
        }
        // SAFETY: the size is not zero.
        let start = NonNull::new(unsafe { alloc(layout(len)) });
        Self { start: start.unwrap_or_else(|| handle_alloc_error(layout(len))), len, mapping: None }
    }
}

fn layout(len: usize) -> Layout {
    Layout::from_size_align(len.max(1), ALIGNMENT).expect("an arena fits the address space")
}

impl Drop for Region {
    fn drop(&mut self) {
        // Nothing stays allocated after the last one, for a library that is about to be unloaded.
        let mut open = OPEN_PAGE.lock().unwrap_or_else(PoisonError::into_inner);
        if open.0.strong_count() == 0 {
            open.0 = Weak::new();
        }
        drop(open);
        if self.mapping.is_none() {
            // SAFETY: `new` allocated it with this layout, and no buffer is left.
            unsafe { dealloc(self.start.as_ptr(), layout(self.len)) }
        }
    }
}

// SAFETY: a region only frees its memory. Reading and writing it is up to the buffers.
unsafe impl Send for Region {}
// SAFETY: the same.
unsafe impl Sync for Region {}

#[cfg(target_os = "linux")]
mod huge_pages {
    use std::ptr::NonNull;

    pub use memmap2::MmapMut as Mapping;

    use super::HUGE_PAGE;

    /// A mapping, and where in it `len` bytes begin on a huge page. The rest is never touched.
    pub fn map(len: usize) -> Option<(Mapping, NonNull<u8>)> {
        let mut mapping =
            Mapping::map_anon(len.checked_add(HUGE_PAGE).filter(|_| len >= HUGE_PAGE)?).ok()?;
        let skipped = mapping.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        // A kernel without huge pages refuses, and then small ones serve.
        let _ =
            mapping.advise_range(memmap2::Advice::HugePage, skipped, len / HUGE_PAGE * HUGE_PAGE);
        let start = NonNull::from(&mut mapping[skipped..]).cast();
        Some((mapping, start))
    }
}

#[cfg(not(target_os = "linux"))]
mod huge_pages {
    pub enum Mapping {}

    pub fn map(_len: usize) -> Option<(Mapping, std::ptr::NonNull<u8>)> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arenas_that_share_a_page_do_not_overlap() {
        let all: Vec<_> = (0..20_u8).map(|n| Arena::fit(|it| it.filled(300_001, n))).collect();
        assert!(all.iter().zip(0..).all(|(bytes, n)| bytes.iter().all(|&byte| byte == n)));
    }

    #[test]
    fn buffers_are_aligned_and_apart_and_outlive_each_other() {
        for len in [0, 5, 100_000, 3 << 20] {
            let (mut bytes, words) = Arena::fit(|it| (it.filled(len, 1_u8), it.filled(9, 7_u64)));
            bytes.fill(2);
            assert_eq!(bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>(), 2 * len);
            drop(bytes);
            assert_eq!((&words[..], words.as_ptr().addr() % ALIGNMENT), (&[7; 9][..], 0));
        }
    }
}
