//! Data types, and atomic, coupled and family models.

use super::changes;
use super::element::{Element, Form};
use crate::document::{
    Atomic, Body, Component, Coupled, Coupling, Data, DataMember, DataType, Direction, Instance, Model,
    Phase, Port, Rule, Send, Slot, Step, Trigger, TypeRef, Variable,
};
use crate::source::Text;

pub(super) const PARAM: Form = ("param", "name type default opaque");
pub(super) const STATE: Form = ("state", "name type init opaque");
pub(super) const SET: Form = ("set", "name value");
pub(super) const DO: Form = ("do", "if");
const INPUT: Form = ("input", "name type opaque object");
const OUTPUT: Form = ("output", "name type opaque object");
const ATOMIC_OUTPUT: Form = ("output", "name type opaque object retain answer");
const ON: Form = ("on", "port if to");
const FEEDTHROUGH: Form = ("feedthrough", "port if");
const SEND: Form = ("send", "port value if each");
const CHANGE: Form = ("change", "at");

pub(super) fn type_ref(text: Option<Text>) -> TypeRef {
    TypeRef { text, ty: Slot::default() }
}

pub(super) fn data(text: Text) -> Data {
    Data { text, value: Slot::default() }
}

pub(super) fn data_type(element: Element) -> DataType {
    let is_enum = element.tag() == "enum";
    let form = if is_enum { ("variant", "name") } else { ("field", "name type") };
    let member = |member: Element| DataMember {
        name: member.leaf().required("name"),
        doc: member.doc(),
        ty: type_ref((!is_enum).then(|| member.required("type"))),
    };
    DataType {
        name: element.required("name"),
        doc: element.doc(),
        is_enum,
        members: element.children(&[form]).into_iter().map(member).collect(),
    }
}

pub(super) fn variable(element: Element) -> Variable {
    Variable {
        name: element.leaf().required("name"),
        doc: element.doc(),
        ty: type_ref(Some(element.required("type"))),
        is_param: element.tag() == "param",
        opaque: element.flag("opaque"),
        default: element.untrimmed("default").map(data),
        init: element.snippet("init"),
    }
}

pub(super) fn port(element: Element, direction: Direction) -> Port {
    Port {
        name: element.leaf().required("name"),
        doc: element.doc(),
        direction,
        ty: type_ref(element.optional("type")),
        opaque: element.flag("opaque"),
        object: element.flag("object"),
        retain: element.flag("retain"),
        answer: element.snippet("answer"),
    }
}

/// Reads the variables and ports, and hands the other children to `body`.
pub(super) fn model(element: Element, forms: &[Form], body: impl FnOnce(Vec<Element>) -> Body) -> Model {
    let name = element.required("name");
    let (mut variables, mut ports, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for child in element.children(forms) {
        match child.tag() {
            "param" | "state" => variables.push(variable(child)),
            "input" => ports.push(port(child, Direction::Input)),
            "output" => ports.push(port(child, Direction::Output)),
            _ => others.push(child),
        }
    }
    Model { name, doc: element.doc(), variables, ports, body: body(others) }
}

pub(super) fn atomic(element: Element) -> Model {
    if let Some(ty) = element.optional("type") {
        element.refuse(ty.span, "only a ready model has a `type`", "name one with `use`, or remove `type`");
    }
    if let Some(src) = element.optional("src") {
        return super::native::declaration(element, src);
    }
    if let Some(path) = element.optional("rust") {
        if let Some(confluent) = element.optional("confluent") {
            let title = "a model bound with `rust` has its own confluent transition";
            element.refuse(confluent.span, title, "remove `confluent`");
        }
        return model(element, &[PARAM, INPUT, OUTPUT], |_| Body::Bound(path));
    }
    let forms = [PARAM, INPUT, ATOMIC_OUTPUT, STATE, ("phase", "name lasts"), ON, FEEDTHROUGH];
    model(element, &forms, |children| {
        let order = element.choice("confluent", &["internal-first", "external-first"]);
        let external_first = order == Some("external-first");
        let mut atomic = Atomic { external_first, ..Atomic::default() };
        let (phases, general): (Vec<_>, Vec<_>) =
            children.into_iter().partition(|child| child.tag() == "phase");
        for (index, phase) in phases.into_iter().enumerate() {
            let (name, lasts) = (phase.required("name"), phase.snippet("lasts"));
            atomic.phases.push(Phase { name, doc: phase.doc(), lasts });
            let rules = phase.children(&[("timeout", "if to"), ON, FEEDTHROUGH]);
            atomic.rules.extend(rules.into_iter().map(|child| rule(child, Some(index))));
        }
        atomic.rules.extend(general.into_iter().map(|child| rule(child, None)));
        Body::Atomic(atomic)
    })
}

fn rule(element: Element, phase: Option<usize>) -> Rule {
    let (trigger, forms): (_, &[Form]) = match element.tag() {
        "timeout" => (Trigger::Timeout, &[SEND, DO, CHANGE]),
        "on" => (Trigger::On(element.required("port")), &[SEND, DO, CHANGE]),
        _ => (Trigger::FeedThrough(element.required("port")), &[SEND]),
    };
    let (mut sends, mut steps) = (Vec::new(), Vec::new());
    for child in element.children(forms) {
        match child.tag() {
            "send" if element.tag() == "on" => child.refuse(
                child.span(),
                "`<on>` cannot `<send>`",
                "send from the `<timeout>` of a phase that lasts 0, or use `<feedthrough>`",
            ),
            "send" => sends.push(Send {
                port: child.leaf().required("port"),
                value: child.snippet("value"),
                repeat: child.repeat(),
            }),
            "do" => steps.push(Step::Do { guard: child.snippet("if"), code: child.code() }),
            _ => steps.push(Step::Change(changes::change(child))),
        }
    }
    let (guard, to) = (element.snippet("if"), element.optional("to"));
    Rule { span: element.span(), trigger, phase, guard, to, sends, steps }
}

pub(super) fn instance(element: Element) -> Instance {
    let set = |set: Element| (set.leaf().required("name"), set.required_snippet("value"));
    let sets = element.children(&[SET]).into_iter().map(set).collect();
    Instance { model: element.required("model"), sets }
}

pub(super) fn coupled(element: Element) -> Model {
    let component = ("component", "name model count if");
    let couple = ("couple", "from to map if each");
    model(element, &[PARAM, INPUT, OUTPUT, component, couple, ("select", "order")], |children| {
        let mut coupled = Coupled::default();
        for child in children {
            match child.tag() {
                "component" => coupled.components.push(Component {
                    name: child.required("name"),
                    doc: child.doc(),
                    instance: instance(child),
                    count: child.snippet("count"),
                    guard: child.snippet("if"),
                }),
                "couple" => coupled.couplings.push(Coupling {
                    span: child.leaf().span(),
                    from: child.end(child.required("from")),
                    to: child.end(child.required("to")),
                    map: child.snippet("map"),
                    repeat: child.repeat(),
                }),
                _ if coupled.select.is_some() => child.refuse(
                    child.span(),
                    "a coupled model has one `<select>`",
                    "list all the components in one `order`",
                ),
                _ => coupled.select = Some(child.order()),
            }
        }
        Body::Coupled(coupled)
    })
}

pub(super) fn family(element: Element) -> Model {
    model(element, &[("member", "model")], |members| {
        Body::Family(members.into_iter().map(|member| member.leaf().required("model")).collect())
    })
}
