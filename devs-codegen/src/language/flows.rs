//! Flows, and the resources, stores and containers that they use.

use devs_files::grammar::Value::*;
use devs_files::grammar::{Attribute, Form, element, optional, rare, required};

use super::{IF, REPEAT, name};

pub(super) fn rows() -> Vec<Form> {
    [declarations(), waits(), actions(), branches()].concat()
}

const SCHEDULE: [Attribute; 3] = [
    rare("schedule", Code).hint("[(0, 2), (8, 5)]"),
    rare("from", Code).hint("row.0"),
    rare("period", Code).hint("no repetition"),
];
const INDEX: Attribute = rare("index", Code);
const UNITS: [Attribute; 3] =
    [required("resource", Refers("resource")), INDEX, rare("units", Code).hint("one")];
const QUEUEING: [Attribute; 2] = [optional("priority", Code).hint("0"), rare("class", Code)];
const PATIENCE: [Attribute; 2] =
    [optional("within", Code).hint("for ever"), rare("balk", Code).hint("never")];
const FOR: Attribute = optional("for", Code);
const NEW_NAME: Attribute = optional("name", Text);

fn declarations() -> Vec<Form> {
    let station = |tag, help, capacity| {
        let attributes =
            [name("variable"), rare("count", Code).hint("one"), optional("capacity", Code).hint(capacity)];
        element(tag, tag, help).within("atomic").with(&attributes)
    };
    let init = optional("init", Code).hint("empty");
    vec![
        station("resource", "Equal units that entities hold for a while, such as staff or machines.", "1")
            .with(&SCHEDULE)
            .with(&[rare("overtime", Flag).hint("true")]),
        station("store", "Items that entities put and get.", "no limit")
            .with(&[required("type", Type), init]),
        station("container", "An amount that entities put and get.", "no limit").with(&[init]),
        element("flow", "flow", "The steps that each of many entities takes, from top to bottom.")
            .within("atomic")
            .holds("steps")
            .with(&[name("flow"), optional("on", Input), optional("count", Code), optional("every", Code)])
            .with(&[optional("rate", Code), rare("type", Type)])
            .with(&SCHEDULE),
    ]
}

/// A step that may stand in `<first>` too, and holds the steps that follow its success.
fn wait(tag: &'static str, help: &'static str, own: &[Attribute]) -> Form {
    element(tag, tag, help).within("steps first").holds("steps givingUp").with(own)
}

fn waits() -> Vec<Form> {
    let displacing = [
        rare("preempt", Code).hint("false"),
        rare("displaced", Words(&["resume", "restart", "interrupt"])).hint("resume"),
    ];
    let (stock, amount) = (Refers("store container"), optional("amount", Code));
    let waits = [
        wait("wait", "Waits `for` a time, or `until` a condition holds.", &[FOR, optional("until", Code)]),
        wait(
            "use",
            "Acquires units, keeps them `for` a time or for the steps inside, and releases them.",
            &UNITS,
        )
        .with(&[FOR])
        .with(&QUEUEING)
        .with(&displacing),
        wait("acquire", "Waits for units of a resource, and keeps them.", &UNITS)
            .with(&QUEUEING)
            .with(&displacing),
        wait(
            "put",
            "Puts an item into a store, or an amount into a container, once there is room.",
            &[required("to", stock), INDEX],
        )
        .with(&[optional("value", Code), amount])
        .with(&QUEUEING),
        wait(
            "get",
            "Waits for items from a store, or for an amount from a container.",
            &[required("from", stock), INDEX],
        )
        .with(&[
            NEW_NAME,
            rare("filter", Code).hint("any item"),
            rare("count", Code),
            rare("most", Code),
            amount,
        ])
        .with(&QUEUEING),
        wait(
            "call",
            "Starts an entity in a flow, and waits for its end.",
            &[required("flow", Refers("flow")), optional("value", Code)],
        ),
        wait(
            "join",
            "Waits for the end of an entity.",
            &[optional("entity", Code).hint("all that this one has started")],
        ),
        wait(
            "batch",
            "Gathers entities, of which the first takes the steps inside for all.",
            &[required("size", Code)],
        )
        .within("steps")
        .with(&[optional("after", Code).hint("only when full"), FOR, NEW_NAME.rare()]),
        element("first", "first of several waits", "Waits for the first of the steps inside.")
            .within("steps")
            .holds("givingUp"),
    ];
    let parts = [
        element("also", "further resource", "Another resource, which is acquired at the same time.")
            .within("use acquire")
            .with(&UNITS),
        element("otherwise", "otherwise", "What an entity does when it gives up. Without this it ends.")
            .within("givingUp")
            .holds("steps"),
    ];
    waits.into_iter().map(|row| row.with(&PATIENCE).with(&[IF.rare()])).chain(parts).collect()
}

fn step(tag: &'static str, help: &'static str, own: &[Attribute]) -> Form {
    element(tag, tag, help).within("steps").with(own).with(&[IF.rare()])
}

fn actions() -> Vec<Form> {
    let flow = optional("flow", Refers("flow"));
    vec![
        element("let", "local variable", "A variable of the entity, for the rest of its block.")
            .within("steps")
            .with(&[required("name", Text), optional("type", Type).hint("f64"), required("value", Code)]),
        element("send", "send", "Sends a message.")
            .id("flowSend")
            .within("steps")
            .with(&[required("port", Output), optional("value", Code)])
            .with(&REPEAT),
        step("release", "Frees units that the entity holds.", &[UNITS[0], INDEX, UNITS[2].hint("all")]),
        step("breakdown", "Takes units off duty `for` a time, or for the steps inside.", &UNITS)
            .holds("steps")
            .with(&[FOR]),
        step(
            "start",
            "Starts an entity in a flow.",
            &[required("flow", flow.value), optional("value", Code), NEW_NAME.rare()],
        ),
        step(
            "interrupt",
            "Interrupts an `entity`, or all those of a `flow`.",
            &[optional("entity", Code), flow, rare("cause", Text)],
        ),
    ]
}

fn branches() -> Vec<Form> {
    vec![
        element("if", "branch", "Takes the steps inside if `test` holds.")
            .within("steps")
            .holds("steps")
            .with(&[required("test", Code)]),
        element("else", "else", "The steps to take if nothing before it was chosen.")
            .within("if")
            .holds("steps")
            .with(&[IF]),
        step(
            "loop",
            "Repeats the steps inside.",
            &[optional("while", Code).hint("for ever"), optional("each", Code).hint("i in 0..n")],
        )
        .holds("steps"),
        step("break", "Leaves the loop.", &[]),
        step("continue", "Starts the next round of the loop.", &[]),
        step("end", "Ends the entity, which frees all that it holds.", &[]),
        step("try", "Steps whose waits may be interrupted.", &[]).holds("steps"),
        element(
            "interrupted",
            "interrupt handler",
            "What an entity does when it is interrupted. It sees `interrupt`.",
        )
        .within("try")
        .holds("steps"),
    ]
}
