//! The Rust side of a model in C or C++. The layouts here are those of the generated `devs.h`.

pub mod convert;
pub mod instance;

/// Lets a declared struct cross to C. The fields are all of its own, in the header's order.
#[doc(hidden)]
#[macro_export]
macro_rules! __c_struct {
    ($name:ty { $($field:ident: $ty:ty),* }) => {
        const _: () = {
            use $crate::__private::{Arena as __Arena, Convert as __Convert};

            #[repr(C)]
            pub struct __Raw {
                $($field: <$ty as __Convert>::Raw,)*
            }

            impl __Convert for $name {
                type Raw = __Raw;

                fn lend(&self, arena: &mut __Arena) -> __Raw {
                    __Raw { $($field: __Convert::lend(&self.$field, arena),)* }
                }

                unsafe fn read(raw: &__Raw) -> ::std::result::Result<Self, ::std::string::String> {
                    // SAFETY: what holds for the struct holds for its fields.
                    ::std::result::Result::Ok(Self { $($field: unsafe { __Convert::read(&raw.$field) }?,)* })
                }
            }
        };
    };
}

/// Lets a declared enum cross to C, as the number of its variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __c_enum {
    ($name:ty { $($variant:ident),* }) => {
        impl $crate::__private::Convert for $name {
            type Raw = ::std::primitive::u32;

            fn lend(&self, _: &mut $crate::__private::Arena) -> Self::Raw {
                *self as ::std::primitive::u32
            }

            unsafe fn read(raw: &::std::primitive::u32) -> ::std::result::Result<Self, ::std::string::String> {
                let variant = [$(Self::$variant),*].get(*raw as ::std::primitive::usize).copied();
                variant.ok_or_else(|| ::std::format!("`{}` has no variant {raw}", ::std::stringify!($name)))
            }
        }
    };
}
