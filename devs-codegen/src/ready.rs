//! The controls, models and types that the runtime brings.

use crate::types::Ty;

type Params = &'static [(&'static str, &'static str)];

const ON_MESSAGES: Params = &[("from", "String"), ("to", "String"), ("type", "String"), ("optional", "bool")];
const ON_SCHEDULES: Params = &[("of", "String"), ("model", "String"), ("optional", "bool")];

const CONTROLS: [(&str, Params, Params); 6] = [
    ("Delay", ON_MESSAGES, &[("by", "f64")]),
    ("RandomDelay", ON_MESSAGES, &[("min", "f64"), ("max", "f64"), ("mean", "f64")]),
    ("Loss", ON_MESSAGES, &[("chance", "f64")]),
    ("Link", ON_MESSAGES, &[("bandwidth", "f64"), ("size", "f64"), ("latency", "f64"), ("capacity", "u64")]),
    ("Outage", ON_MESSAGES, &[("start", "f64"), ("end", "f64")]),
    ("Jitter", ON_SCHEDULES, &[("spread", "f64")]),
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    CONTROLS.iter().map(|(name, ..)| *name)
}

pub(crate) fn params(control: &str) -> Option<Vec<(&'static str, Ty)>> {
    let (_, binding, own) = CONTROLS.iter().find(|(name, ..)| *name == control)?;
    Some(binding.iter().chain(*own).map(|&(name, ty)| (name, Ty::Scalar(ty))).collect())
}

/// Where the ready models and their types lie.
pub(crate) const MODULE: &str = "devs_runtime::models";

/// They have `Default` and serde's traits.
pub(crate) const TYPES: [&str; 4] = ["Job", "Tally", "TimeWeighted", "Quantiles"];

/// Stands for the type that a generic model carries.
pub(crate) const ITEM: &str = "T";

pub(crate) struct ReadyModel {
    pub name: &'static str,
    pub inputs: Params,
    pub outputs: Params,
    pub params: Params,
}

impl ReadyModel {
    pub fn is_generic(&self) -> bool {
        self.inputs.iter().any(|(_, ty)| *ty == ITEM)
    }
}

pub(crate) static MODELS: [ReadyModel; 7] = [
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
        outputs: &[("out", ITEM), ("ready", "()"), ("rejected", ITEM)],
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
];

/// The ready type that this whole path names.
pub(crate) fn type_at(path: &str) -> Option<&'static str> {
    let name = path.strip_prefix(MODULE)?.strip_prefix("::")?;
    TYPES.into_iter().find(|known| *known == name)
}
