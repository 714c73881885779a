//! Writes data as JSON that reads back as an equal value.
//!
//! It spells what `serde_json` spells, and also the three things that JSON has no form for: a float
//! that is not finite is the string `"inf"`, `"-inf"` or `"NaN"`; a map's key that is no string is a
//! string of its JSON; and `Some` of a value that is `null` is `{"Some":null}`.

use serde::ser::{self, Serialize};
use serde_json::{Error, Result};

use super::json_reader::is_null_within_somes;
use super::stored::{has_bare_literals, is_exact};

pub struct Writer<'a>(pub &'a mut Vec<u8>);

/// A list or an object that is being written.
pub struct Open<'a> {
    out: &'a mut Vec<u8>,
    is_empty: bool,
    closing: &'static str,
}

impl<'a> Writer<'a> {
    fn open(self, opening: u8, closing: &'static str) -> Result<Open<'a>> {
        self.0.push(opening);
        Ok(Open { out: self.0, is_empty: true, closing })
    }

    /// Starts the object whose one key is a variant's name.
    fn variant(self, name: &str) -> Result<Self> {
        self.0.push(b'{');
        serde_json::to_writer(&mut *self.0, name)?;
        self.0.push(b':');
        Ok(self)
    }

    fn non_finite(self, float: f64, bits: u64) -> Result<()> {
        let text = if float.is_nan() && is_exact() { format!("NaN:{bits:x}") } else { float.to_string() };
        if has_bare_literals() {
            self.0.extend(text.bytes());
            return Ok(());
        }
        serde_json::to_writer(self.0, &text)
    }

    fn finish_some(out: &mut Vec<u8>, start: usize) {
        if matches!(out.get(start), Some(b'n' | b'{')) && is_null_within_somes(&out[start..]) {
            out.splice(start..start, *br#"{"Some":"#);
            out.push(b'}');
        }
    }
}

macro_rules! as_serde_json {
    ($($method:ident($ty:ty)),*) => {$(
        fn $method(self, value: $ty) -> Result<()> {
            serde_json::Serializer::new(self.0).$method(value)
        }
    )*};
}

impl<'a> ser::Serializer for Writer<'a> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Open<'a>;
    type SerializeTuple = Open<'a>;
    type SerializeTupleStruct = Open<'a>;
    type SerializeTupleVariant = Open<'a>;
    type SerializeMap = Open<'a>;
    type SerializeStruct = Open<'a>;
    type SerializeStructVariant = Open<'a>;

    as_serde_json!(
        serialize_bool(bool),
        serialize_char(char),
        serialize_str(&str),
        serialize_bytes(&[u8]),
        serialize_i8(i8),
        serialize_i16(i16),
        serialize_i32(i32),
        serialize_i64(i64),
        serialize_i128(i128),
        serialize_u8(u8),
        serialize_u16(u16),
        serialize_u32(u32),
        serialize_u64(u64),
        serialize_u128(u128)
    );

    fn serialize_f32(self, float: f32) -> Result<()> {
        if float.is_finite() {
            serde_json::to_writer(self.0, &float)
        } else {
            self.non_finite(float.into(), float.to_bits().into())
        }
    }

    fn serialize_f64(self, float: f64) -> Result<()> {
        if float.is_finite() {
            serde_json::to_writer(self.0, &float)
        } else {
            self.non_finite(float, float.to_bits())
        }
    }

    fn serialize_unit(self) -> Result<()> {
        self.0.extend(b"null");
        Ok(())
    }

    fn serialize_none(self) -> Result<()> {
        self.serialize_unit()
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let start = self.0.len();
        value.serialize(Writer(self.0)).map(|()| Self::finish_some(self.0, start))
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Result<()> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<()> {
        let out = self.variant(variant)?.0;
        value.serialize(Writer(out)).map(|()| out.push(b'}'))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Open<'a>> {
        self.open(b'[', "]")
    }

    fn serialize_tuple(self, _: usize) -> Result<Open<'a>> {
        self.open(b'[', "]")
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Open<'a>> {
        self.open(b'[', "]")
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Open<'a>> {
        self.variant(name)?.open(b'[', "]}")
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Open<'a>> {
        self.open(b'{', "}")
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Open<'a>> {
        self.open(b'{', "}")
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Open<'a>> {
        self.variant(name)?.open(b'{', "}}")
    }
}

impl Open<'_> {
    fn next(&mut self) -> Writer<'_> {
        if !std::mem::take(&mut self.is_empty) {
            self.out.push(b',');
        }
        Writer(self.out)
    }

    /// Makes a key of what was written from `start` on.
    fn finish_key(&mut self, start: usize) -> Result<()> {
        if self.out.get(start) != Some(&b'"') && !has_bare_literals() {
            let json = self.out.split_off(start);
            serde_json::to_writer(&mut *self.out, &String::from_utf8_lossy(&json))?;
        }
        self.out.push(b':');
        Ok(())
    }

    fn close(self) -> Result<()> {
        self.out.extend(self.closing.bytes());
        Ok(())
    }
}

macro_rules! compound {
    ($($name:ident::$method:ident($($key:ident)?)),*) => {$(
        impl ser::$name for Open<'_> {
            type Ok = ();
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<()> {
                let out = self.next().0;
                $(serde_json::to_writer(&mut *out, $key).map(|()| out.push(b':'))?;)?
                value.serialize(Writer(out))
            }

            fn end(self) -> Result<()> {
                self.close()
            }
        }
    )*};
}

compound!(
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(key),
    SerializeStructVariant::serialize_field(key)
);

impl ser::SerializeMap for Open<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        let start = self.next().0.len();
        key.serialize(Writer(self.out))?;
        self.finish_key(start)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        value.serialize(Writer(self.out))
    }

    fn end(self) -> Result<()> {
        self.close()
    }
}
