//! Data types, and atomic, coupled and family models.

use super::element::Element;
use super::{changes, flows};
use crate::document::{
    Atomic, Body, Component, Coupled, Coupling, Data, DataMember, DataType, Direction, Instance, Model,
    Phase, Port, Rule, Segment, Send, Slot, Step, TableFile, Trigger, TypeRef, Variable,
};
use crate::source::Text;

pub(super) fn type_ref(text: Option<Text>) -> TypeRef {
    TypeRef { text, ty: Slot::default() }
}

pub(super) fn data(text: Text) -> Data {
    Data { text, value: Slot::default() }
}

pub(super) fn data_type(element: Element) -> DataType {
    let is_enum = element.tag() == "enum";
    let member = |member: Element| DataMember {
        name: member.leaf().required("name"),
        doc: member.doc(),
        ty: type_ref((!is_enum).then(|| member.required("type"))),
    };
    DataType {
        name: element.required("name"),
        doc: element.doc(),
        is_enum,
        members: element.children().into_iter().map(member).collect(),
    }
}

pub(super) fn variable(element: Element) -> Variable {
    if element.tag() == "table" {
        let row_type = element.leaf().required("type");
        return Variable {
            name: element.required("name"),
            doc: element.doc(),
            ty: type_ref(Some(Text::verbatim(format!("Vec<{row_type}>"), row_type.span))),
            is_param: true,
            opaque: false,
            default: Some(data(element.required("src"))),
            init: None,
            table: Some(TableFile { row_type, content: None }),
        };
    }
    Variable {
        name: element.leaf().required("name"),
        doc: element.doc(),
        ty: type_ref(Some(element.required("type"))),
        is_param: element.tag() == "param",
        opaque: element.flag("opaque"),
        default: element.untrimmed("default").map(data),
        init: element.snippet("init"),
        table: None,
    }
}

pub(super) fn port(element: Element, direction: Direction) -> Port {
    let count = element.snippet("count");
    Port {
        name: element.leaf().required("name"),
        doc: element.doc(),
        direction,
        ty: type_ref(element.optional("type")),
        opaque: element.flag("opaque"),
        object: element.flag("object"),
        retain: element.flag("retain"),
        answer: element.snippet("answer"),
        is_array: count.is_some(),
        count,
    }
}

/// Reads the variables and ports, and hands the other children to `body`.
pub(super) fn model(element: Element, body: impl FnOnce(Vec<Element>) -> Body) -> Model {
    let name = element.required("name");
    let (mut variables, mut ports, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for child in element.children() {
        match child.tag() {
            "param" | "table" | "state" => variables.push(variable(child)),
            "resource" | "store" | "container" => {
                variables.push(flows::station_variable(child));
                others.push(child);
            }
            "input" => ports.push(port(child, Direction::Input)),
            "output" => ports.push(port(child, Direction::Output)),
            _ => others.push(child),
        }
    }
    Model { name, doc: element.doc(), variables, ports, body: body(others) }
}

pub(super) fn atomic(element: Element) -> Model {
    if let Some(ty) = element.optional("type") {
        element.refuse(
            ty.span,
            "only a model with `use` has a `type`",
            "name a ready or generic model with `use`, or declare a type parameter with `generic`",
        );
    }
    if let Some(src) = element.optional("src") {
        return super::native::declaration(element, src);
    }
    if let Some(path) = element.optional("rust") {
        if let Some(confluent) = element.optional("confluent") {
            let title = "a model bound with `rust` has its own confluent transition";
            element.refuse(confluent.span, title, "remove `confluent`");
        }
        return model(element, |_| Body::Bound(path));
    }
    model(element, |children| {
        let order = element.choice("confluent");
        let external_first = order == Some("external-first");
        let mut atomic = Atomic { external_first, ..Atomic::default() };
        let (mut phases, mut general) = (Vec::new(), Vec::new());
        for child in children {
            match child.tag() {
                "phase" => phases.push(child),
                "flow" => atomic.flows.flows.push(flows::flow(child)),
                "resource" | "store" | "container" => atomic.flows.stations.push(flows::station(child)),
                _ => general.push(child),
            }
        }
        if let Some(confluent) = element.optional("confluent").filter(|_| !atomic.flows.is_empty()) {
            element.refuse(
                confluent.span,
                "flows have their own order within an instant",
                "remove `confluent`",
            );
        }
        for (index, phase) in phases.into_iter().enumerate() {
            let (name, lasts) = (phase.required("name"), phase.snippet("lasts"));
            atomic.phases.push(Phase { name, doc: phase.doc(), lasts });
            let rules = phase.children();
            atomic.rules.extend(rules.into_iter().map(|child| rule(child, Some(index))));
        }
        atomic.rules.extend(general.into_iter().map(|child| rule(child, None)));
        Body::Atomic(atomic)
    })
}

fn rule(element: Element, phase: Option<usize>) -> Rule {
    let trigger = match element.tag() {
        "timeout" => Trigger::Timeout,
        "on" => Trigger::On(element.required("port")),
        _ => Trigger::FeedThrough(element.required("port")),
    };
    let (mut sends, mut steps) = (Vec::new(), Vec::new());
    for child in element.children() {
        match child.tag() {
            "send" => sends.push(send(child)),
            "do" => steps.push(Step::Do { guard: child.snippet("if"), code: child.code() }),
            _ => steps.push(Step::Change(changes::change(child))),
        }
    }
    let (guard, to) = (element.snippet("if"), element.optional("to"));
    Rule { span: element.span(), trigger, phase, guard, to, sends, steps }
}

pub(super) fn send(element: Element) -> Send {
    let Segment { name, index } = element.leaf().output();
    Send { port: name, element: index, value: element.snippet("value"), repeat: element.repeat() }
}

pub(super) fn instance(element: Element) -> Instance {
    let set = |set: Element| (set.leaf().required("name"), set.required_snippet("value"));
    let sets = element.children().into_iter().map(set).collect();
    Instance { model: element.required("model"), sets }
}

pub(super) fn coupled(element: Element) -> Model {
    model(element, |children| {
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
                    delay: child.snippet("delay"),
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
    model(element, |members| {
        Body::Family(members.into_iter().map(|member| member.leaf().required("model")).collect())
    })
}
