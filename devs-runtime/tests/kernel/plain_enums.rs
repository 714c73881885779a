//! `#[data]` has serde code of its own for an enum without fields. It must act as serde's derive does.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::value::{Error, MapAccessDeserializer, MapDeserializer};
use serde::de::{DeserializeOwned, IntoDeserializer};

mod ours {
    #[devs_runtime::data]
    pub enum Light {
        Red = 7,
        #[serde(rename = "grün")]
        Green,
        r#Amber,
    }
}

mod derived {
    #[derive(Debug, serde::Serialize, serde::Deserialize)]
    pub enum Light {
        Red = 7,
        #[serde(rename = "grün")]
        Green,
        r#Amber,
    }
}

/// What comes of reading good and bad input in every form, and of writing it again.
fn readings<T: Debug + Serialize + DeserializeOwned>() -> Vec<String> {
    let texts =
        [r#""Red""#, r#""grün""#, r#""Amber""#, r#""Green""#, r#"{"Red":null}"#, r#"{"Red":1}"#, "0", "[]"];
    let from_json =
        texts.map(|text| serde_json::from_str::<T>(text).map(|light| serde_json::to_string(&light).unwrap()));
    let from_indexes =
        [0_u32, 1, 2, 3].map(|index| T::deserialize(IntoDeserializer::<Error>::into_deserializer(index)));
    let from_bytes = [&b"Amber"[..], b"\xff"].map(|name| {
        T::deserialize(MapAccessDeserializer::new(MapDeserializer::<_, Error>::new([(name, ())].into_iter())))
    });
    let from_truth = T::deserialize(IntoDeserializer::<Error>::into_deserializer(true));
    vec![
        format!("{from_json:?}"),
        format!("{from_indexes:?}"),
        format!("{from_bytes:?}"),
        format!("{from_truth:?}"),
    ]
}

#[test]
fn a_plain_enum_is_read_and_written_as_a_derived_one_is() {
    assert_eq!(readings::<ours::Light>(), readings::<derived::Light>());
}
