//! The controls that the runtime brings, for `<control use>`.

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
