//! The fields of a table's rows, found by asking their type what it would read.

use std::cell::Cell;

use serde::de::value::{Error, MapDeserializer};
use serde::de::{DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};

use super::json_reader::Reader;

/// What the runner needs to read a parameter from a CSV file.
#[derive(Debug)]
pub struct TableInfo {
    pub fields: fn() -> Vec<FieldInfo>,
    /// Reads the JSON of one row.
    pub check_row: fn(&str) -> Result<(), String>,
}

#[derive(Clone, Copy, Default)]
pub struct FieldInfo {
    pub name: &'static str,
    /// `bool`, `i64` for any integer, `f64` for any float, `String`, or empty for another type.
    pub type_name: &'static str,
    pub is_optional: bool,
}

impl TableInfo {
    pub const fn of<Row: DeserializeOwned>() -> Self {
        let check_row = |json: &str| {
            Reader::json(json).and_then(Row::deserialize).map(drop).map_err(|error| error.to_string())
        };
        Self { fields: fields::<Row>, check_row }
    }
}

fn fields<Row: DeserializeOwned>() -> Vec<FieldInfo> {
    let field = |place| {
        let found = Cell::new(None);
        let _ = Row::deserialize(RowProbe { place, found: &found });
        found.get()
    };
    (0..).map_while(field).collect()
}

/// Offers a struct just one of its fields.
struct RowProbe<'a> {
    place: usize,
    found: &'a Cell<Option<FieldInfo>>,
}

/// Notes what a field's type asks for, and then ends the reading.
struct FieldProbe<'a>(FieldInfo, &'a Cell<Option<FieldInfo>>);

impl<'de> Deserializer<'de> for RowProbe<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::custom("not a struct"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let probe = |&name| (name, FieldProbe(FieldInfo { name, ..FieldInfo::default() }, self.found));
        visitor.visit_map(MapDeserializer::new(names.get(self.place).map(probe).into_iter()))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl IntoDeserializer<'_, Error> for FieldProbe<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! note {
    ($($type_name:literal: $($method:ident)*;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
            self.1.set(Some(FieldInfo { type_name: $type_name, ..self.0 }));
            Err(Error::custom("noted"))
        }
    )*)*};
}

impl<'de> Deserializer<'de> for FieldProbe<'_> {
    type Error = Error;

    note! {
        "": deserialize_any;
        "bool": deserialize_bool;
        "i64": deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
            deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128;
        "f64": deserialize_f32 deserialize_f64;
        "String": deserialize_char deserialize_str deserialize_string;
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(Self(FieldInfo { is_optional: true, ..self.0 }, self.1))
    }

    serde::forward_to_deserialize_any! {
        bytes byte_buf unit unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
