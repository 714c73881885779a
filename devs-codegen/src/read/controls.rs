//! `<control>`, its rules and their actions.

use super::element::Element;
use super::models::{data, type_ref, variable};
use crate::document::{Control, ControlAction, ControlRule, Effect, Event, Slot, Target};

pub(super) fn control(element: Element) -> Control {
    let mut control = Control {
        name: element.required("name"),
        doc: element.doc(),
        enabled: element.boolean("enabled").unwrap_or(true),
        variables: Vec::new(),
        rules: Vec::new(),
        uses: element.optional("use"),
        sets: Vec::new(),
        message_type: Slot::default(),
    };
    for child in element.children() {
        match child.tag() {
            "param" | "table" | "state" => control.variables.push(variable(child)),
            "set" => {
                let value = child.untrimmed("value").unwrap_or_else(|| child.required("value"));
                control.sets.push((child.leaf().required("name"), data(value)));
            }
            _ => control.rules.push(rule(child)),
        }
    }
    control
}

fn rule(element: Element) -> ControlRule {
    let pattern =
        |attribute, has_port| element.optional(attribute).map(|text| element.pattern(text, has_port));
    let event = match element.tag() {
        "message" => {
            let ty = type_ref(element.optional("type"));
            Event::Message { ty, from: pattern("from", true), to: pattern("to", true) }
        }
        "schedule" => {
            let model = element.optional("model");
            Event::Schedule { of: pattern("of", false), model }
        }
        _ => {
            let period = element.required_snippet("period");
            let (first, times) = (element.snippet("first"), element.snippet("times"));
            Event::Every { period, first, times }
        }
    };
    let action =
        |child: Element| ControlAction { span: child.span(), repeat: child.repeat(), effect: effect(child) };
    let actions = element.children().into_iter();
    ControlRule {
        span: element.span(),
        doc: element.doc(),
        event,
        optional: element.flag("optional"),
        guard: element.snippet("if"),
        actions: actions.map(action).collect(),
    }
}

fn effect(element: Element) -> Effect {
    if element.tag() == "do" {
        return Effect::Do(element.code());
    }
    let target = |attribute, has_port| Target {
        path: element.pattern(element.required(attribute), has_port),
        ty: type_ref(element.optional("type")),
    };
    match element.leaf().tag() {
        "modify" => Effect::Modify(element.required_snippet("value")),
        "delay" => Effect::Delay(element.required_snippet("by")),
        "drop" => Effect::Drop,
        "redirect" => Effect::Redirect(target("to", true)),
        "copy" => Effect::Copy {
            to: target("to", true),
            value: element.snippet("value"),
            after: element.snippet("after"),
        },
        "advance" => Effect::Advance(element.required_snippet("value")),
        "inject" => Effect::Inject { to: target("to", true), value: element.snippet("value") },
        "wake" => Effect::Wake(target("of", false)),
        "assert" => Effect::Assert(element.required_snippet("that")),
        "log" => Effect::Log(element.required_snippet("value")),
        "stop" => Effect::Stop,
        switch => Effect::Switch { control: element.required("control"), on: switch == "enable" },
    }
}
