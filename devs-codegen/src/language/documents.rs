//! The root element, what it brings in, and data types.

use devs_files::grammar::Value::*;
use devs_files::grammar::{Form, element, optional, rare, required};

use super::name;

pub(super) fn rows() -> Vec<Form> {
    vec![
        element(
            "devs",
            "model",
            "A model. The main file needs `version` and `top`; an included one does not.",
        )
        .with(&[
            rare("version", Words(&["1"])),
            optional("top", Model),
            optional("name", Text),
            optional("until", Time).hint("no limit"),
            rare("semantics", Words(&["parallel", "classic"])).hint("parallel"),
            rare("resolution", Number("double")).hint("1e-9"),
            rare("lock", File).hint("the model's name, with .lock"),
        ]),
        element(
            "include",
            "include",
            "Brings in another document's declarations, with any `prefix` in front of their names.",
        )
        .within("devs")
        .with(&[required("href", Text), optional("prefix", Text)]),
        element("crate", "crate", "A published crate, which snippets, types and helper files may use.")
            .within("devs")
            .with(&[
                required("name", Text),
                required("version", Text).hint("1.2"),
                rare("features", Text),
                rare("default-features", Flag).hint("true"),
            ]),
        element("rust", "helper", "A file of helper code in Rust.")
            .within("devs")
            .with(&[required("src", File)]),
        element("struct", "struct", "A data type with fields.").within("devs").with(&[name("type")]),
        element("field", "field", "A field of a struct.")
            .within("struct")
            .with(&[name("member"), required("type", Type)]),
        element("enum", "enum", "A data type with variants. The first is the default.")
            .within("devs")
            .with(&[name("type")]),
        element("variant", "variant", "A variant of an enum.").within("enum").with(&[name("member")]),
    ]
}
