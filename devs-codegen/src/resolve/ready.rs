//! The controls, models and types that the runtime brings.

use crate::resolve::types::Ty;

type Params = &'static [(&'static str, &'static str)];

const ON_MESSAGES: Params = &[("from", "String"), ("to", "String"), ("type", "String"), ("optional", "bool")];
const ON_SCHEDULES: Params = &[("of", "String"), ("model", "String"), ("optional", "bool")];

/// The controls of `devs-cosim`.
const OUTSIDE_CONTROLS: [(&str, Params, Params); 3] = [
    (
        "Ns2Network",
        ON_MESSAGES,
        &[
            ("replaces", "String"),
            ("nodes", PLACES),
            ("size", "u32"),
            ("script", "String"),
            ("trace", "String"),
            ("seed", "u32"),
            ("linger", "f64"),
            ("patience", "f64"),
        ],
    ),
    (
        "Federate",
        ON_MESSAGES,
        &[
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
        ],
    ),
    ("Part", &[], &[("models", "String"), ("patience", "f64")]),
];

const TEXTS: &str = "Vec<String>";
const TEXTS_BY_NAME: &str = "BTreeMap<String, String>";
const PLACES: &str = "BTreeMap<String, (f64, f64)>";

const CONTROLS: [(&str, Params, Params); 6] = [
    ("Delay", ON_MESSAGES, &[("by", "f64")]),
    ("RandomDelay", ON_MESSAGES, &[("min", "f64"), ("max", "f64"), ("mean", "f64")]),
    ("Loss", ON_MESSAGES, &[("chance", "f64")]),
    ("Link", ON_MESSAGES, &[("bandwidth", "f64"), ("size", "f64"), ("latency", "f64"), ("capacity", "u64")]),
    ("Outage", ON_MESSAGES, &[("start", "f64"), ("end", "f64")]),
    ("Jitter", ON_SCHEDULES, &[("spread", "f64")]),
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    CONTROLS.iter().chain(&OUTSIDE_CONTROLS).map(|(name, ..)| *name)
}

pub(crate) fn is_outside_control(control: &str) -> bool {
    OUTSIDE_CONTROLS.iter().any(|(name, ..)| *name == control)
}

fn param_type(spelt: &'static str) -> Ty {
    let by_name = |value| Ty::Container("BTreeMap", vec![Ty::Scalar("String"), value]);
    match spelt {
        TEXTS => Ty::Container("Vec", vec![Ty::Scalar("String")]),
        TEXTS_BY_NAME => by_name(Ty::Scalar("String")),
        PLACES => by_name(Ty::Tuple(vec![Ty::Scalar("f64"); 2])),
        scalar => Ty::Scalar(scalar),
    }
}

pub(crate) fn params(control: &str) -> Option<Vec<(&'static str, Ty)>> {
    let (_, binding, own) = CONTROLS.iter().chain(&OUTSIDE_CONTROLS).find(|(name, ..)| *name == control)?;
    Some(binding.iter().chain(*own).map(|&(name, ty)| (name, param_type(ty))).collect())
}

/// Where the ready models and their types lie.
pub(crate) const MODULE: &str = "devs_runtime::models";

/// They have `Default` and serde's traits.
pub(crate) const TYPES: [&str; 6] = ["Job", "Tally", "TimeWeighted", "Quantiles", "Distribution", "Stream"];

/// Stands for the type that a generic model carries.
pub(crate) const ITEM: &str = "T";
pub(crate) const HOLDING_ITEM: &str = "<T>";

/// The one ready model of `devs-cosim`, and its module. A document that uses it sees that as `ns2`.
pub(crate) const NS2: &str = "Ns2";
pub(crate) const NS2_MODULE: &str = "devs_cosim::ns2";

pub(crate) struct ReadyModel {
    pub name: &'static str,
    pub inputs: Params,
    pub outputs: Params,
    pub params: Params,
}

impl ReadyModel {
    pub fn is_generic(&self) -> bool {
        self.inputs.iter().any(|(_, ty)| *ty == ITEM || ty.contains(HOLDING_ITEM))
    }

    pub fn module(&self) -> &'static str {
        if self.name == NS2 { NS2_MODULE } else { MODULE }
    }
}

pub(crate) static MODELS: [ReadyModel; 8] = [
    ReadyModel {
        name: "Source",
        inputs: &[],
        outputs: &[("out", "Job")],
        params: &[("period", "f64"), ("variation", "f64"), ("limit", "u64")],
    },
    ReadyModel {
        name: "Queue",
        inputs: &[("in", ITEM), ("ready", "()")],
        outputs: &[("out", ITEM), ("dropped", ITEM)],
        params: &[("capacity", "u64"), ("lifo", "bool")],
    },
    ReadyModel {
        name: "Server",
        inputs: &[("in", ITEM)],
        outputs: &[("out", ITEM), ("ready", "()"), ("dropped", ITEM)],
        params: &[("service", "f64"), ("variation", "f64"), ("servers", "u32")],
    },
    ReadyModel {
        name: "Delay",
        inputs: &[("in", ITEM)],
        outputs: &[("out", ITEM)],
        params: &[("by", "f64"), ("variation", "f64")],
    },
    ReadyModel {
        name: "Router",
        inputs: &[("in", ITEM)],
        outputs: &[
            ("out0", ITEM),
            ("out1", ITEM),
            ("out2", ITEM),
            ("out3", ITEM),
            ("out4", ITEM),
            ("out5", ITEM),
            ("out6", ITEM),
            ("out7", ITEM),
        ],
        params: &[("weights", "Vec<f64>"), ("random", "bool")],
    },
    ReadyModel { name: "Sink", inputs: &[("in", "Job")], outputs: &[], params: &[] },
    ReadyModel { name: "Meter", inputs: &[("in", "f64")], outputs: &[], params: &[] },
    ReadyModel {
        name: NS2,
        inputs: &[
            ("stop", "usize"),
            ("start", "ns2::Traffic<T>"),
            ("send", "ns2::Packet<T>"),
            ("tcl", "String"),
            ("measure", "usize"),
        ],
        outputs: &[("received", "ns2::Packet<T>"), ("energy", "ns2::Energy")],
        params: &[
            ("nodes", "Vec<(f64, f64)>"),
            ("script", "String"),
            ("trace", "String"),
            ("seed", "u32"),
            ("linger", "f64"),
            ("patience", "f64"),
        ],
    },
];

pub(crate) fn model(name: &str) -> Option<&'static ReadyModel> {
    MODELS.iter().find(|ready| ready.name == name)
}

/// The ready type that this whole path names.
pub(crate) fn type_at(path: &str) -> Option<&'static str> {
    let name = path.strip_prefix(MODULE)?.strip_prefix("::")?;
    TYPES.into_iter().find(|known| *known == name)
}

/// Whether a document may use this model without declaring it.
pub fn is_ready_model(name: &str) -> bool {
    MODELS.iter().any(|ready| ready.name == name)
}

/// Whether a document may use this type without declaring it.
pub fn is_ready_type(name: &str) -> bool {
    TYPES.contains(&name)
}

/// Whether this ready model carries a document's own `Job`, unless it is given another type.
pub fn carries_jobs(name: &str) -> bool {
    MODELS.iter().any(|ready| ready.name == name && ready.is_generic() && name != NS2)
}

/// The names of the models that `devs` brings.
pub fn ready_models() -> Vec<&'static str> {
    MODELS.iter().map(|ready| ready.name).collect()
}

/// The names of the controls that `devs` brings.
pub fn ready_controls() -> Vec<&'static str> {
    names().collect()
}
