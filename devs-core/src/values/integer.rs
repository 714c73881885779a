//! Indexes, counts and bounds of any integer type.

use std::ops::{Bound, Range, RangeBounds};

use crate::fail;

mod sealed {
    pub trait Sealed: Copy {
        fn widen(self) -> i128;
    }
}

/// Any of Rust's integer types.
#[diagnostic::on_unimplemented(
    message = "an index, a count or a bound must be an integer, not `{Self}`",
    label = "not an integer"
)]
pub trait Integer: sealed::Sealed {}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl sealed::Sealed for $integer {
            #[inline]
            fn widen(self) -> i128 {
                i128::try_from(self).unwrap_or(i128::MAX)
            }
        }
        impl Integer for $integer {}
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl<T: Integer> sealed::Sealed for &T {
    #[inline]
    fn widen(self) -> i128 {
        (*self).widen()
    }
}
impl<T: Integer> Integer for &T {}

/// An integer as an index or a count. A negative one stops the run.
///
/// ```
/// assert_eq!(devs_runtime::index(3i64), 3usize);
/// ```
#[inline]
pub fn index(value: impl Integer) -> usize {
    let wide = value.widen();
    usize::try_from(wide).unwrap_or_else(|_| fail(format_args!("{wide} is not a valid index or count")))
}

/// The indexes from `start` up to, but without, `end`.
///
/// ```
/// assert_eq!(devs_runtime::between(1u8, 4i64), 1..4);
/// assert!(devs_runtime::between(0, -1).is_empty());
/// ```
#[inline]
pub fn between(start: impl Integer, end: impl Integer) -> Range<usize> {
    if end.widen() <= start.widen() { 0..0 } else { index(start)..index(end) }
}

/// The indexes from `start` up to and including `end`.
#[inline]
pub fn through(start: impl Integer, end: impl Integer) -> Range<usize> {
    between(start, end.widen().saturating_add(1))
}

/// The indexes in a range of any integer type. A range without an end stops the run.
///
/// ```
/// assert_eq!(devs_runtime::indexes(1i8..=3), 1..4);
/// ```
#[inline]
pub fn indexes<T: Integer>(range: impl RangeBounds<T>) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(start) => start.widen(),
        Bound::Excluded(start) => start.widen().saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(end) => end.widen().saturating_add(1),
        Bound::Excluded(end) => end.widen(),
        Bound::Unbounded => fail("a range of indexes needs an end"),
    };
    between(start, end)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::errors::failure::guard;

    #[test]
    fn a_negative_end_is_empty_and_a_negative_start_fails() {
        assert_eq!(between(0u8, -1i64), 0..0);
        assert_eq!(indexes(1i8..=3), 1..4);
        assert_eq!(guard(|| between(-1, 2)), Err("-1 is not a valid index or count".into()));
    }
}
