//! Atomic, coupled and family models.

use devs_files::grammar::Value::*;
use devs_files::grammar::{self, Form, element, optional, rare, required};

use super::{IF, REPEAT, name};

pub(super) fn rows() -> Vec<Form> {
    [declarations(), structure(), ports(), variables(), behaviour(), changes()].concat()
}

fn declarations() -> Vec<Form> {
    let atomic = "An atomic model: written here, bound to Rust (`rust`) or to C (`src`), or a ready or generic one (`use`).";
    vec![
        element("atomic", "atomic model", atomic)
            .within("devs")
            .with(&[
                name("model"),
                rare("confluent", Words(&["internal-first", "external-first"])).hint("internal-first"),
                rare("generic", Text).hint("T"),
                rare("use", Text),
                rare("type", Type),
                rare("rust", Type),
                rare("src", File),
            ])
            .variant("use", "readyModel")
            .variant("src", "nativeModel")
            .variant("rust", "boundModel"),
        element("coupled", "coupled model", "A model made of components and couplings.")
            .within("devs")
            .with(&[name("model")]),
        element(
            "family",
            "family",
            "Models with equal ports, of which `--choose` picks one. The first is the default.",
        )
        .within("devs")
        .with(&[name("model")]),
        element("member", "member", "A member of a family.")
            .within("family")
            .with(&[required("model", Model)]),
    ]
}

fn structure() -> Vec<Form> {
    vec![
        element("component", "component", "An instance of a model, or `count` of them.")
            .within("coupled")
            .with(&[required("model", Model), name("component"), rare("count", Code).hint("one"), IF.rare()]),
        element("set", "setting", "Gives a parameter of the new model the value of an expression.")
            .within("component addModel replaceModel")
            .with(&[required("name", Parameter), required("value", Code)]),
        element(
            "couple",
            "coupling",
            "A coupling. `map` translates `msg`, and each message takes `delay` on its way.",
        )
        .within("coupled")
        .with(&[required("from", Source), required("to", Sink), optional("map", Code).hint("unchanged")])
        .with(&[optional("delay", Code).hint("none")])
        .with(&REPEAT),
    ]
}

fn ports() -> Vec<Form> {
    let port =
        |tag, help| element(tag, tag, help).with(&[name(tag), optional("type", Type).hint("no value")]);
    let plain = "A port, or `count` of them. Without a type it carries `()`.";
    let synchronising = "An output. With `retain` or `answer` it synchronises new listeners.";
    let (retain, carrying) =
        (rare("retain", Flag), [rare("count", Code).hint("one"), rare("opaque", Flag), rare("object", Flag)]);
    vec![
        port("input", plain).within("atomic boundModel coupled").with(&carrying),
        port("input", plain).id("nativeInput").within("nativeModel"),
        port("output", synchronising).within("atomic").with(&[retain, rare("answer", Code)]).with(&carrying),
        port("output", plain).id("plainOutput").within("boundModel coupled").with(&carrying),
        port("output", synchronising).id("nativeOutput").within("nativeModel").with(&[retain]),
    ]
}

fn variables() -> Vec<Form> {
    let (typed, opaque) = ([name("variable"), required("type", Type)], rare("opaque", Flag));
    let param = element("param", "parameter", "A parameter, which the parent or `--set` may give a value.")
        .with(&typed)
        .with(&[optional("default", Data).hint("the type's default")]);
    vec![
        param.clone().within("atomic boundModel coupled control").with(&[opaque]),
        param.id("nativeParam").within("nativeModel"),
        element(
            "table",
            "table",
            "A parameter that is a `Vec` of structs, with the rows of a CSV file as its default.",
        )
        .within("atomic boundModel coupled control")
        .with(&typed)
        .with(&[required("src", File)]),
        element("state", "state variable", "A state variable.")
            .within("atomic control")
            .with(&typed)
            .with(&[optional("init", Code).hint("the type's default"), opaque]),
        element("select", "select order", "The order in which classic semantics breaks ties.")
            .id("coupledSelect")
            .within("coupled")
            .with(&[required("order", Components)]),
    ]
}

fn behaviour() -> Vec<Form> {
    vec![
        element(
            "phase",
            "phase",
            "A phase. The first is the initial one, and without `lasts` it lasts for ever.",
        )
        .within("atomic")
        .with(&[name("phase"), optional("lasts", Code).hint("for ever")]),
        element(
            "timeout",
            "timeout",
            "What happens when the phase runs out. The first whose `if` holds is chosen.",
        )
        .within("phase")
        .with(&[optional("to", Phase).hint("the same phase"), IF]),
        element("on", "input rule", "What happens for a message, `msg`. Without `to` the schedule stays.")
            .within("atomic phase")
            .with(&[required("port", Input), optional("to", Phase).hint("stay, keep the schedule"), IF]),
        element("feedthrough", "feed-through rule", "Answers a message at once, without a transition.")
            .within("atomic phase")
            .with(&[required("port", Input), IF]),
        element("send", "send", "Sends a message, from the state before the rule.")
            .within("timeout feedthrough")
            .with(&[required("port", Output), optional("value", Code)])
            .with(&REPEAT),
        code().within("timeout on steps"),
    ]
}

/// `<do>`, which has no place yet.
pub(super) fn code() -> Form {
    element("do", "code", "Statements in Rust. Escape `<` and `&`, or use CDATA.")
        .text(Code)
        .with(&[IF.rare()])
}

fn changes() -> Vec<Form> {
    let change =
        element("change", "structure change", "A request, for the end of the step or the next timeout.")
            .within("timeout on steps")
            .holds("operations")
            .with(&[rare("at", Words(&["timeout"]))]);
    let operations = grammar::operations(Code).map(|operation| match operation.tag {
        "addPort" => operation.with(&[rare("object", Flag)]).with(&REPEAT),
        _ => operation.with(&REPEAT),
    });
    [change].into_iter().chain(operations).chain([grammar::action()]).collect()
}
