//! Controls, their rules and their actions.

use devs_files::grammar::Value::*;
use devs_files::grammar::{Form, element, optional, rare, required};

use super::{IF, OPTIONAL, REPEAT, models, name};

pub(super) fn rows() -> Vec<Form> {
    [rules(), actions()].concat()
}

fn rules() -> Vec<Form> {
    let control =
        "Rules that act on a model without touching it; with `use`, an instance of another control.";
    let rule = |tag, noun, help| element(tag, noun, help).within("control").holds("actions");
    vec![
        element("control", "control", control)
            .within("devs")
            .with(&[name("control"), optional("enabled", Flag).hint("true"), optional("use", Control)])
            .variant("use", "controlInstance"),
        element("set", "setting", "Sets a parameter of the control from data.")
            .id("controlSet")
            .within("controlInstance")
            .with(&[required("name", Parameter), required("value", Data)]),
        rule("message", "message rule", "Fires for each message, `msg`, on each whole route that matches.")
            .with(&[
                optional("from", RouteStart).hint("any port"),
                optional("to", RouteEnd).hint("any port"),
                optional("type", Type).hint("any type"),
                IF,
                OPTIONAL,
            ]),
        rule("schedule", "schedule rule", "Fires whenever a matching model sets its time advance, `ta`.")
            .with(&[optional("of", Models).hint("net/node[*]"), optional("model", Model), IF, OPTIONAL]),
        rule("every", "periodic rule", "Fires periodically.").with(&[
            required("period", Code),
            optional("first", Code),
            optional("times", Code),
            IF.rare(),
            OPTIONAL,
        ]),
    ]
}

fn actions() -> Vec<Form> {
    let action = |tag, within, help| element(tag, tag, help).within(within);
    let (to, value, guard) = (required("to", RouteEnd), required("value", Code), IF.rare());
    let switch = [required("control", Control), guard];
    vec![
        action("modify", "message", "Replaces the message.").with(&[value, guard]),
        action("delay", "message", "Delays the message. Delays add up, and `inf` deletes.")
            .with(&[required("by", Code), guard]),
        action("drop", "message", "Deletes the message.").with(&[IF]),
        action("redirect", "message", "Sends the message elsewhere.").with(&[to, guard]),
        action("copy", "message", "Sends a copy, or another value.")
            .with(&[to, optional("value", Code), optional("after", Code), rare("type", Type)])
            .with(&REPEAT),
        action("advance", "schedule", "Replaces the time advance. `inf` suspends the model.")
            .with(&[value, guard]),
        action("inject", "every", "Sends a new message.")
            .with(&[to, optional("value", Code), rare("type", Type)])
            .with(&REPEAT),
        action("wake", "every", "Lets a suspended model time out now.")
            .with(&[required("of", Models).hint("net/node[*]")])
            .with(&REPEAT),
        models::code().id("controlDo").within("actions"),
        element("assert", "assertion", "Stops the run with an error unless `that` holds.")
            .within("actions")
            .with(&[required("that", Code), guard]),
        action("log", "actions", "Writes a value to stderr.").with(&[value, guard]),
        action("enable", "actions", "Switches a control on.").with(&switch),
        action("disable", "actions", "Switches a control off.").with(&switch),
        action("stop", "actions", "Ends the run after the current step.").with(&[IF]),
    ]
}
