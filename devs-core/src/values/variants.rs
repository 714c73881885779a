//! Serde for enums without fields, as its derive would do it. Each atomic model has such an enum for its
//! phases, and they all share this code.

use std::fmt;

use serde::de::{self, DeserializeSeed, EnumAccess, Unexpected, VariantAccess, Visitor};
use serde::{Deserializer, Serializer};

/// The name of an enum, and those of its variants.
pub struct Variants(pub &'static str, pub &'static [&'static str]);

impl Variants {
    /// Writes the variant with this index.
    pub fn write<S: Serializer>(&self, index: u32, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit_variant(self.0, index, self.1[index as usize])
    }

    /// Reads the index of a variant.
    #[inline(never)]
    pub fn read<'de, D: Deserializer<'de>>(&self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_enum(self.0, self.1, self)
    }
}

impl<'de> Visitor<'de> for &Variants {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "enum {}", self.0)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<usize, A::Error> {
        let (index, variant) = data.variant_seed(Identifier(self.1))?;
        variant.unit_variant().map(|()| index)
    }
}

struct Identifier(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Identifier {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Identifier {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("variant identifier")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<usize, E> {
        if index < self.0.len() as u64 {
            return Ok(index as usize);
        }
        let expected = format!("variant index 0 <= i < {}", self.0.len());
        Err(E::invalid_value(Unexpected::Unsigned(index), &expected.as_str()))
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        self.visit_bytes(name.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<usize, E> {
        let index = self.0.iter().position(|known| known.as_bytes() == name);
        index.ok_or_else(|| E::unknown_variant(&String::from_utf8_lossy(name), self.0))
    }
}
