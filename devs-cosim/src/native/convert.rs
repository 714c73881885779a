//! Values on their way to C and back. Whatever C may fill with any bits is checked when it is read.

use std::any::Any;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::mem::MaybeUninit;

/// Keeps what C is shown alive until its call returns.
#[derive(Default)]
pub struct Arena(Vec<Box<dyn Any>>);

/// A list, a text, or the messages at a port.
#[repr(C)]
pub struct Slice {
    items: *const c_void,
    length: usize,
}

impl Arena {
    fn keep<T: 'static>(&mut self, items: Vec<T>) -> Slice {
        let slice = Slice { items: items.as_ptr().cast(), length: items.len() };
        self.0.push(Box::new(items));
        slice
    }

    /// The values, side by side as C has them.
    pub fn list<'a, T: Convert>(&mut self, values: impl IntoIterator<Item = &'a T>) -> Slice {
        let items = values.into_iter().map(|value| value.lend(self)).collect();
        self.keep::<T::Raw>(items)
    }
}

impl Slice {
    /// # Safety
    ///
    /// Unless it is null, `items` points to `length` values of this type.
    unsafe fn items<T>(&self) -> Result<&[T], String> {
        let (items, length) = (self.items.cast::<T>(), self.length);
        match length {
            0 => Ok(&[]),
            _ if items.is_null() || !items.is_aligned() || length > isize::MAX as usize / size_of::<T>() => {
                Err(format!("a list or a text of length {length} has no valid address"))
            }
            // SAFETY: the caller's promise.
            _ => Ok(unsafe { std::slice::from_raw_parts(items, length) }),
        }
    }
}

/// A type that has a counterpart in C.
pub trait Convert: Sized + 'static {
    /// The counterpart.
    type Raw: 'static;

    /// The value for C, valid for as long as `arena` is.
    fn lend(&self, arena: &mut Arena) -> Self::Raw;

    /// A copy of a value of C's.
    ///
    /// # Safety
    ///
    /// Each pointer in `raw` is null, or points to what the header says.
    unsafe fn read(raw: &Self::Raw) -> Result<Self, String>;
}

macro_rules! scalars {
    ($($ty:ty as $raw:ty: $read:expr;)*) => {$(
        impl Convert for $ty {
            type Raw = $raw;

            fn lend(&self, _: &mut Arena) -> $raw {
                (*self).into()
            }

            unsafe fn read(raw: &$raw) -> Result<Self, String> {
                $read(*raw)
            }
        }
    )*};
    ($($ty:ty),*) => { scalars! { $($ty as $ty: Ok;)* } };
}

scalars!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);
scalars! {
    bool as u8: |raw| Ok(raw != 0);
    char as u32: |raw| char::from_u32(raw).ok_or_else(|| format!("{raw} is not a Unicode character"));
}

/// C sees only how many such messages there are.
impl Convert for () {
    type Raw = ();

    fn lend(&self, _: &mut Arena) {}

    unsafe fn read(_: &()) -> Result<Self, String> {
        Ok(())
    }
}

impl Convert for String {
    type Raw = Slice;

    /// A zero follows, which the length does not count.
    fn lend(&self, arena: &mut Arena) -> Slice {
        Slice { length: self.len(), ..arena.keep(self.bytes().chain([0]).collect()) }
    }

    unsafe fn read(raw: &Slice) -> Result<Self, String> {
        // SAFETY: the caller's promise.
        let bytes = unsafe { raw.items() }?;
        Self::from_utf8(bytes.to_vec()).map_err(|_| "a text is not UTF-8".to_owned())
    }
}

macro_rules! lists {
    ($($list:ident),*) => {$(
        impl<T: Convert> Convert for $list<T> {
            type Raw = Slice;

            fn lend(&self, arena: &mut Arena) -> Slice {
                arena.list(self)
            }

            unsafe fn read(raw: &Slice) -> Result<Self, String> {
                // SAFETY: the caller's promise.
                unsafe { raw.items()?.iter().map(|item| T::read(item)).collect() }
            }
        }
    )*};
}

lists!(Vec, VecDeque);

#[repr(C)]
pub struct Optional<T> {
    is_some: u8,
    value: MaybeUninit<T>,
}

impl<T: Convert> Convert for Option<T> {
    type Raw = Optional<T::Raw>;

    fn lend(&self, arena: &mut Arena) -> Self::Raw {
        let value = self.as_ref().map_or(MaybeUninit::zeroed(), |value| MaybeUninit::new(value.lend(arena)));
        Optional { is_some: self.is_some().into(), value }
    }

    unsafe fn read(raw: &Self::Raw) -> Result<Self, String> {
        // SAFETY: the value is there if C says so.
        (raw.is_some != 0).then(|| unsafe { T::read(raw.value.assume_init_ref()) }).transpose()
    }
}

impl<T: Convert, const N: usize> Convert for [T; N] {
    type Raw = [T::Raw; N];

    fn lend(&self, arena: &mut Arena) -> Self::Raw {
        self.each_ref().map(|item| item.lend(arena))
    }

    unsafe fn read(raw: &Self::Raw) -> Result<Self, String> {
        // SAFETY: the caller's promise.
        let items = raw.iter().map(|item| unsafe { T::read(item) }).collect::<Result<Vec<_>, _>>()?;
        items.try_into().map_err(|_| "an array has changed its length".to_owned())
    }
}

macro_rules! tuples {
    ($($raw:ident($($place:tt $part:ident),*);)*) => {$(
        #[repr(C)]
        pub struct $raw<$($part),*>($($part),*);

        impl<$($part: Convert),*> Convert for ($($part,)*) {
            type Raw = $raw<$($part::Raw),*>;

            fn lend(&self, arena: &mut Arena) -> Self::Raw {
                $raw($(self.$place.lend(arena)),*)
            }

            unsafe fn read(raw: &Self::Raw) -> Result<Self, String> {
                // SAFETY: the caller's promise.
                unsafe { Ok(($($part::read(&raw.$place)?,)*)) }
            }
        }
    )*};
}

tuples! {
    Pair(0 A, 1 B);
    Triple(0 A, 1 B, 2 C);
    Quadruple(0 A, 1 B, 2 C, 3 D);
}
