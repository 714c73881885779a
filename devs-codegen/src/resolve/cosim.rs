//! The interfaces of the model and the controls of `devs-cosim`.
//!
//! They are written out, since depending on that crate would make every build script compile the
//! runner. A test in `tests/tool/inspect.rs` compares them with the crate's own.

use super::ready::{NS2, ReadyModel, Typed};

pub(super) const TEXTS: &str = "Vec<String>";
pub(super) const TEXTS_BY_NAME: &str = "BTreeMap<String,String>";
pub(super) const PLACES: &str = "BTreeMap<String,(f64,f64)>";

const ON_MESSAGES: [(&str, &str); 4] =
    [("from", "String"), ("to", "String"), ("type", "String"), ("optional", "bool")];
const OF_NS2: [(&str, &str); 5] =
    [("script", "String"), ("trace", "String"), ("seed", "u32"), ("linger", "f64"), ("patience", "f64")];

pub(super) fn controls() -> [(&'static str, Typed); 3] {
    let network = [("replaces", "String"), ("nodes", PLACES), ("size", "u32")];
    let federate = [
        ("name", "String"),
        ("inputs", TEXTS),
        ("outputs", TEXTS_BY_NAME),
        ("relay", "String"),
        ("replaces", "String"),
        ("run", "String"),
        ("federates", "usize"),
        ("broker", "String"),
        ("port", "u16"),
        ("interface", "String"),
        ("transport", "String"),
        ("patience", "f64"),
    ];
    [
        ("Ns2Network", [&ON_MESSAGES[..], &network, &OF_NS2].concat()),
        ("Federate", [&ON_MESSAGES[..], &federate].concat()),
        ("Part", vec![("models", "String"), ("patience", "f64")]),
    ]
}

pub(super) fn ns2() -> ReadyModel {
    ReadyModel {
        name: NS2,
        inputs: vec![
            ("stop", "usize"),
            ("start", "ns2::Traffic<T>"),
            ("send", "ns2::Packet<T>"),
            ("tcl", "String"),
            ("measure", "usize"),
        ],
        outputs: vec![("received", "ns2::Packet<T>"), ("energy", "ns2::Energy")],
        arrays: Vec::new(),
        params: [&[("nodes", "Vec<(f64, f64)>")][..], &OF_NS2].concat(),
    }
}
