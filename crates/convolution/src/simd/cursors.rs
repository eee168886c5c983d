//! Two ways through memory whose bounds are checked once. In the multiply loop, a check of every
//! index costs a quarter of the instructions.

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::Range;

/// Four rows of one length.
pub(crate) struct QuadRows<'a, T> {
    items: &'a [T],
    len: usize,
}

impl<'a, T> QuadRows<'a, T> {
    /// Takes rows of `len` off the front of `items`.
    #[inline(always)]
    pub fn take(items: &mut &'a [T], len: usize) -> Self {
        let rows;
        (rows, *items) = items.split_at(len.saturating_mul(4));
        Self { items: rows, len }
    }

    /// Row `index` modulo 4.
    #[inline(always)]
    pub fn row(&self, index: usize) -> &'a [T] {
        let first = index % 4 * self.len;
        // SAFETY: `items` holds four rows of `len`.
        unsafe { self.items.get_unchecked(first..first + self.len) }
    }
}

/// Goes round a slice for ever, without a branch.
pub(crate) struct Ring<'a, T> {
    next: *const T,
    all: Range<*const T>,
    items: PhantomData<&'a [T]>,
}

impl<'a, T> Ring<'a, T> {
    #[inline(always)]
    pub fn new(items: &'a [T], first: usize) -> Self {
        assert!(first < items.len());
        let all = items.as_ptr_range();
        Self { next: all.start.wrapping_add(first), all, items: PhantomData }
    }

    #[inline(always)]
    pub fn next(&mut self) -> &'a T {
        let (item, after) = (self.next, self.next.wrapping_add(1));
        self.next = select_unpredictable(after == self.all.end, self.all.start, after);
        // SAFETY: `next` begins inside the borrowed slice, and returns to its start from its end.
        unsafe { &*item }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_follow_each_other_and_a_ring_wraps() {
        let all: Vec<u8> = (0..25).collect();
        let mut rest = &all[..];
        let [_, rows] = [(); 2].map(|()| QuadRows::take(&mut rest, 3));
        assert_eq!((rows.row(0), rows.row(7), rest), (&all[12..15], &all[21..24], &all[24..]));
        let mut ring = Ring::new(rows.row(1), 2);
        assert_eq!([(); 5].map(|()| *ring.next()), [17, 15, 16, 17, 15]);
    }
}
