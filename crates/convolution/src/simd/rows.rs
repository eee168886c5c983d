//! Ways into rows of memory whose bounds are checked once. In the multiply loop, a check of every
//! index costs a third of the instructions.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

/// Four rows of one length, which lie `stride` items apart, and one column of them.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, T, const WIDTH: usize> {
    items: *const T,
    /// The last item at which the first row may begin.
    last: usize,
    /// Of the column in each row, in bytes.
    offsets: [usize; 4],
    column: usize,
    len: usize,
    borrowed: PhantomData<&'a [T]>,
}

impl<'a, T, const WIDTH: usize> Rows<'a, T, WIDTH> {
    /// The rows are taken in this `order`. Each has at least `WIDTH` items from the column on.
    #[inline(always)]
    pub fn new(
        items: &'a [T],
        stride: usize,
        len: usize,
        column: usize,
        order: [usize; 4],
    ) -> Self {
        let extent = stride.saturating_mul(3).saturating_add(len);
        assert!(column <= len && WIDTH <= len - column && extent <= items.len());
        let mut offsets = order;
        for offset in &mut offsets {
            *offset = (*offset % 4 * stride + column) * size_of::<T>();
        }
        let last = items.len() - extent;
        Self { items: items.as_ptr(), last, offsets, column, len, borrowed: PhantomData }
    }

    /// The rows that begin at this item.
    #[inline(always)]
    pub fn at(mut self, first: usize) -> Self {
        assert!(first <= self.last);
        (self.items, self.last) = (self.items.wrapping_add(first), self.last - first);
        self
    }

    /// The beginning of [`Self::rest`].
    #[inline(always)]
    pub fn get(&self, row: usize) -> &'a [T; WIDTH] {
        // SAFETY: all four rows lie in the borrowed slice, and are long enough.
        unsafe { &*self.items.byte_add(self.offsets[row]).cast() }
    }

    /// A row from the column on.
    #[inline(always)]
    pub fn rest(&self, row: usize) -> &'a [T] {
        // SAFETY: as in `get`.
        unsafe {
            std::hint::assert_unchecked(self.len - self.column >= WIDTH);
            std::slice::from_raw_parts(
                self.items.byte_add(self.offsets[row]),
                self.len - self.column,
            )
        }
    }

    /// A row from the column on, and then from its beginning.
    #[inline(always)]
    pub fn ring(&self, row: usize) -> Ring<'a, T> {
        const { assert!(WIDTH > 0) };
        let next = self.items.wrapping_byte_add(self.offsets[row]);
        let start = next.wrapping_sub(self.column);
        Ring { next, start, end: start.wrapping_add(self.len), items: PhantomData }
    }
}

/// Goes round a row for ever, without a branch.
#[derive(Clone, Copy)]
pub(crate) struct Ring<'a, T> {
    next: *const T,
    start: *const T,
    end: *const T,
    items: PhantomData<&'a [T]>,
}

impl<'a, T> Ring<'a, T> {
    #[inline(always)]
    pub fn next(&mut self) -> &'a T {
        let (item, after) = (self.next, self.next.wrapping_add(1));
        self.next = select_unpredictable(after == self.end, self.start, after);
        // SAFETY: `next` begins inside the borrowed row, and returns to its start from its end.
        unsafe { &*item }
    }
}

/// The first `len` of every `stride` items. The compiler knows them to be equally long.
#[inline(always)]
pub(crate) fn parts<T, const N: usize>(items: &[T], stride: usize, len: usize) -> [&[T]; N] {
    let mut parts = [&items[..len]; N];
    for (index, part) in parts.iter_mut().enumerate().skip(1) {
        *part = &items[index * stride..][..len];
    }
    parts
}

#[inline(always)]
pub(crate) fn parts_mut<T, const N: usize>(
    mut items: &mut [T],
    stride: usize,
    len: usize,
) -> [&mut [T]; N] {
    let mut parts: [&mut [T]; N] = std::array::from_fn(|_| Default::default());
    for (index, part) in parts.iter_mut().enumerate() {
        let whole;
        (whole, items) = items.split_at_mut(if index + 1 < N { stride } else { len });
        *part = &mut whole[..len];
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    const ITEMS: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

    #[test]
    fn rows_come_in_their_order_and_a_ring_wraps() {
        let rows = Rows::<_, 2>::new(&ITEMS, 4, 3, 1, [3, 4, 5, 6]).at(1);
        assert_eq!((rows.get(0), rows.rest(1)), (&[14, 15], &[2, 3][..]));
        let mut ring = rows.ring(2);
        assert_eq!([(); 5].map(|()| *ring.next()), [6, 7, 5, 6, 7]);
    }

    #[test]
    #[should_panic = "first <= self.last"]
    fn rows_cannot_move_past_the_end() {
        Rows::<_, 2>::new(&ITEMS, 4, 3, 1, [0; 4]).at(1).at(1);
    }
}
