//! The controls, models and types that `devs` brings. Their interfaces are what the macros have
//! recorded in the runtime. Those of `devs-cosim` are in `cosim`.

use std::any::TypeId;
use std::sync::LazyLock;

use devs_core::info::{Direction, VariableInfo, VariableRole};
use devs_runtime::{Component, Control, controls, models};

use super::cosim;
use crate::document;
use crate::resolve::types::Ty;

/// Pairs of a name and a type.
pub(crate) type Typed = Vec<(&'static str, &'static str)>;

/// Where the ready models and their types lie.
pub(crate) const MODULE: &str = "devs_runtime::models";

/// They have `Default` and serde's traits.
pub(crate) const TYPES: [&str; 6] = ["Job", "Tally", "TimeWeighted", "Quantiles", "Distribution", "Stream"];

/// Stands for the type that a generic model carries.
pub(crate) const ITEM: &str = "T";
pub(crate) const HOLDING_ITEM: &str = "<T>";
pub(crate) const ADDRESSED_ITEM: &str = "(usize, T)";

/// The one ready model of `devs-cosim`, and its module. A document that uses it sees that as `ns2`.
pub(crate) const NS2: &str = "Ns2";
pub(crate) const NS2_MODULE: &str = "devs_cosim::ns2";

/// The argument of a generic model, by which its ports of that type are recognised.
#[derive(Clone)]
struct Item;

pub(crate) static MODELS: LazyLock<Vec<ReadyModel>> = LazyLock::new(|| {
    vec![
        ReadyModel::of::<models::Source>(),
        ReadyModel::of::<models::Queue<Item>>(),
        ReadyModel::of::<models::Server<Item>>(),
        ReadyModel::of::<models::Delay<Item>>(),
        ReadyModel::of::<models::Router<Item>>(),
        ReadyModel::of::<models::Dispatcher<Item>>(),
        ReadyModel::of::<models::Sink>(),
        ReadyModel::of::<models::Meter>(),
        cosim::ns2(),
    ]
});

/// Each with its parameters.
static CONTROLS: LazyLock<Vec<(&str, Typed)>> = LazyLock::new(|| {
    let own = [
        controls::Delay::INFO,
        controls::RandomDelay::INFO,
        controls::Loss::INFO,
        controls::Link::INFO,
        controls::Outage::INFO,
        controls::Jitter::INFO,
    ];
    own.map(|info| (info.name, parameters(info.variables))).into_iter().chain(cosim::controls()).collect()
});

fn parameters(variables: &[VariableInfo]) -> Typed {
    let parameters = variables.iter().filter(|variable| variable.role == VariableRole::Parameter);
    parameters.map(|variable| (variable.name, variable.type_name)).collect()
}

/// The runtime knows a port's type only by its id.
fn message_type(id: TypeId) -> &'static str {
    let known = [
        (TypeId::of::<Item>(), ITEM),
        (TypeId::of::<(usize, Item)>(), ADDRESSED_ITEM),
        (TypeId::of::<models::Job>(), "Job"),
        (TypeId::of::<()>(), "()"),
        (TypeId::of::<f64>(), "f64"),
    ];
    known
        .into_iter()
        .find(|(known, _)| *known == id)
        .expect("this lists every type of a ready model's port")
        .1
}

pub(crate) struct ReadyModel {
    pub name: &'static str,
    pub inputs: Typed,
    pub outputs: Typed,
    /// The ports that are arrays.
    pub arrays: Vec<(Direction, &'static str)>,
    pub params: Typed,
}

impl ReadyModel {
    fn of<M: Component>() -> Self {
        let mut ports = Vec::from_iter(M::INFO.ports);
        ports.sort_by_key(|port| port.position);
        let [inputs, outputs] = [Direction::Input, Direction::Output].map(|direction| {
            let side = ports.iter().filter(|port| port.direction == direction);
            side.map(|port| (port.name, message_type(port.message))).collect()
        });
        let arrays =
            ports.iter().filter(|port| port.is_array).map(|port| (port.direction, port.name)).collect();
        Self { name: M::INFO.name, inputs, outputs, arrays, params: parameters(M::INFO.variables) }
    }

    pub fn is_generic(&self) -> bool {
        self.inputs.iter().any(|(_, ty)| *ty == ITEM || ty.contains(HOLDING_ITEM))
    }

    pub fn is_array(&self, direction: document::Direction, port: &str) -> bool {
        self.arrays.iter().any(|(side, name)| side.to_string() == direction.word() && *name == port)
    }

    pub fn module(&self) -> &'static str {
        if self.name == NS2 { NS2_MODULE } else { MODULE }
    }
}

/// Those of the ready controls.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    CONTROLS.iter().map(|(name, _)| *name)
}

pub(crate) fn is_outside_control(control: &str) -> bool {
    cosim::controls().iter().any(|(name, _)| *name == control)
}

fn param_type(spelt: &'static str) -> Ty {
    let by_name = |value| Ty::Container("BTreeMap", vec![Ty::Scalar("String"), value]);
    match spelt {
        cosim::TEXTS => Ty::Container("Vec", vec![Ty::Scalar("String")]),
        cosim::TEXTS_BY_NAME => by_name(Ty::Scalar("String")),
        cosim::PLACES => by_name(Ty::Tuple(vec![Ty::Scalar("f64"); 2])),
        scalar => Ty::Scalar(scalar),
    }
}

pub(crate) fn params(control: &str) -> Option<Vec<(&'static str, Ty)>> {
    Some(ready_control_parameters(control)?.iter().map(|&(name, ty)| (name, param_type(ty))).collect())
}

/// The names and types of a ready control's parameters.
pub fn ready_control_parameters(control: &str) -> Option<&'static [(&'static str, &'static str)]> {
    CONTROLS.iter().find(|(name, _)| *name == control).map(|(_, parameters)| &parameters[..])
}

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
