//! Reads what [`json_writer`](super::json_writer) writes, and text without its quotes.
//!
//! `serde_json` splits and checks the text. Only the type that is asked for tells whether `"inf"`
//! is a string or a float, so this reader stands between the two.

use std::borrow::Cow;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserializer, Error as _, IntoDeserializer, MapAccess, Unexpected, Visitor};
use serde_json::value::RawValue;
use serde_json::{Error, Result};

use super::stored::is_exact;

/// Deeper data would overflow the stack of a type that holds itself.
const DEEPEST: u8 = 128;

/// One value.
pub struct Reader<'a> {
    text: Cow<'a, str>,
    /// Text stands without quotes: after `--set`, in a cell, or as a map's key.
    is_bare: bool,
    depth: u8,
}

/// Whether JSON is `null`, perhaps inside some `{"Some":..}`.
pub(super) fn is_null_within_somes(json: &[u8]) -> bool {
    let mut rest = json.iter().copied().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'}');
    loop {
        match rest.next() {
            Some(b'{') if rest.by_ref().take(7).eq(*br#""Some":"#) => {}
            first => return first == Some(b'n') && rest.eq(*b"ull"),
        }
    }
}

/// The entries of an object, in their order.
pub(super) struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

type Items<'a> = SeqDeserializer<std::vec::IntoIter<Reader<'a>>, Error>;
type Fields<'de, 'a> = MapDeserializer<'de, std::vec::IntoIter<(Reader<'a>, Reader<'a>)>, Error>;

impl<'a> Reader<'a> {
    pub fn json(text: &'a str) -> Result<Self> {
        Ok(Self { text: serde_json::from_str::<&RawValue>(text)?.get().into(), is_bare: false, depth: 0 })
    }

    pub fn bare(text: &'a str) -> Self {
        Self { text: text.into(), is_bare: true, depth: 0 }
    }

    fn part<'b>(&self, text: Cow<'b, str>, is_bare: bool) -> Result<Reader<'b>> {
        match self.depth < DEEPEST {
            true => Ok(Reader { text, is_bare, depth: self.depth + 1 }),
            false => Err(Error::custom(format_args!("it is nested more than {DEEPEST} levels deep"))),
        }
    }

    fn items(&self) -> Result<Items<'_>> {
        let items = serde_json::from_str::<Vec<&RawValue>>(&self.text)?.into_iter();
        let items = items.map(|item| self.part(item.get().into(), false)).collect::<Result<Vec<_>>>()?;
        Ok(SeqDeserializer::new(items.into_iter()))
    }

    fn entries(&self) -> Result<Vec<(Reader<'_>, Reader<'_>)>> {
        let mut json = serde_json::Deserializer::from_str(&self.text);
        let entries = json.deserialize_map(Entries).and_then(|entries| json.end().map(|()| entries))?;
        let read = |(key, value): (String, _)| {
            Ok((self.part(key.into(), true)?, self.part(RawValue::get(value).into(), false)?))
        };
        entries.into_iter().map(read).collect()
    }

    fn fields<'de>(&self) -> Result<Fields<'de, '_>> {
        Ok(MapDeserializer::new(self.entries()?.into_iter()))
    }

    fn is_string(&self) -> bool {
        self.is_bare || self.text.starts_with('"')
    }

    fn string(&self, expected: &dyn de::Expected) -> Result<String> {
        match self.is_bare {
            true => Ok(self.text.to_string()),
            false => serde_json::from_str(&self.text).map_err(|_| self.misfit(expected)),
        }
    }

    fn float<F: std::str::FromStr>(&self, expected: &dyn de::Expected, of_bits: fn(u64) -> F) -> Result<F> {
        let nan = self.text.strip_prefix("\"NaN:").filter(|_| is_exact());
        if let Some(bits) = nan.and_then(|bits| u64::from_str_radix(bits.trim_end_matches('"'), 16).ok()) {
            return Ok(of_bits(bits));
        }
        let text = match &*self.text {
            quoted @ (r#""inf""# | r#""-inf""# | r#""NaN""#) => quoted.trim_matches('"'),
            text => text,
        };
        text.parse().map_err(|_| self.misfit(expected))
    }

    fn misfit(&self, expected: &dyn de::Expected) -> Error {
        use serde_json::Value as Json;
        let json = serde_json::from_str(&self.text).unwrap_or_else(|_| Json::from(&*self.text));
        let found = match &json {
            Json::Null => Unexpected::Other("null"),
            Json::Bool(truth) => Unexpected::Bool(*truth),
            Json::Number(number) => (number.as_u64().map(Unexpected::Unsigned))
                .or(number.as_i64().map(Unexpected::Signed))
                .unwrap_or(Unexpected::Float(number.as_f64().unwrap_or_default())),
            Json::String(text) => Unexpected::Str(text),
            Json::Array(_) => Unexpected::Seq,
            Json::Object(_) => Unexpected::Map,
        };
        Error::invalid_type(found, expected)
    }
}

impl<'de> IntoDeserializer<'de, Error> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! forward {
    ($target:ident: $($method:ident($($ty:ty),*)),*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $ty,)* visitor: V) -> Result<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match &*self.text {
            _ if self.is_string() => self.deserialize_string(visitor),
            "null" => visitor.visit_unit(),
            "true" | "false" => self.deserialize_bool(visitor),
            text if text.starts_with(['[', '{']) => self.deserialize_struct("", &[], visitor),
            text if text.contains(['.', 'e', 'E']) => self.deserialize_f64(visitor),
            _ => self.deserialize_i64(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let truth = self.text.parse().map_err(|_| self.misfit(&visitor))?;
        visitor.visit_bool(truth)
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match (self.text.parse(), self.text.parse(), self.text.parse(), self.text.parse()) {
            (Ok(number), ..) => visitor.visit_u64(number),
            (_, Ok(number), ..) => visitor.visit_i64(number),
            (.., Ok(number), _) => visitor.visit_u128(number),
            (.., Ok(number)) => visitor.visit_i128(number),
            _ => Err(self.misfit(&visitor)),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.float(&visitor, f32_of_bits).and_then(|float| visitor.visit_f32(float))
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.float(&visitor, f64::from_bits).and_then(|float| visitor.visit_f64(float))
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.string(&visitor).and_then(|text| visitor.visit_string(text))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.text == "null" { visitor.visit_unit() } else { Err(self.misfit(&visitor)) }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match is_null_within_somes(self.text.as_bytes()) {
            true if self.text.starts_with('{') => visitor.visit_some(self.entries()?.swap_remove(0).1),
            true if self.text == "null" => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        // A wrapper that holds itself would otherwise read the same text for ever.
        visitor.visit_newtype_struct(self.part(Cow::Borrowed(&*self.text), self.is_bare)?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.text.starts_with('[') {
            self.items()?.deserialize_any(visitor)
        } else {
            Err(self.misfit(&visitor))
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.text.starts_with('{') {
            self.fields()?.deserialize_any(visitor)
        } else {
            Err(self.misfit(&visitor))
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if self.text.starts_with('[') { self.deserialize_seq(visitor) } else { self.deserialize_map(visitor) }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if !self.text.starts_with('{') {
            return self.string(&visitor).and_then(|name| visitor.visit_enum(name.into_deserializer()));
        }
        match self.fields()? {
            only if MapAccess::size_hint(&only) == Some(1) => {
                visitor.visit_enum(MapAccessDeserializer::new(only))
            }
            _ => Err(self.misfit(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    forward!(deserialize_i64:
        deserialize_i8(), deserialize_i16(), deserialize_i32(), deserialize_i128(),
        deserialize_u8(), deserialize_u16(), deserialize_u32(), deserialize_u64(), deserialize_u128()
    );
    forward!(deserialize_string: deserialize_char(), deserialize_str(), deserialize_identifier());
    forward!(deserialize_seq: deserialize_tuple(usize), deserialize_tuple_struct(&'static str, usize));
    forward!(deserialize_unit: deserialize_unit_struct(&'static str));
    forward!(deserialize_any: deserialize_bytes(), deserialize_byte_buf());
}

fn f32_of_bits(bits: u64) -> f32 {
    f32::from_bits(bits as u32)
}
