//! Flows with their steps, and resources, stores and containers.

use super::changes;
use super::element::Element;
use super::models::{send, type_ref};
use crate::document::Variable;
use crate::document::flows::{
    Awaited, Deed, Flow, FlowStep, Level, Need, Start, Station, StationKind, Target, Wait,
};
use crate::rust::snippet::Snippet;
use crate::source::Text;

/// A station as snippets, traces and measures see it.
pub(super) fn station_variable(element: Element) -> Variable {
    let (single, span) = match element.tag() {
        "resource" => ("devs_flow::Resource".to_owned(), element.span()),
        "container" => ("devs_flow::Container".to_owned(), element.span()),
        _ => {
            let item = element.required("type");
            (format!("devs_flow::Store<{item}>"), item.span)
        }
    };
    let ty = if element.optional("count").is_some() { format!("Vec<{single}>") } else { single };
    let (name, ty) = (element.leaf().required("name"), type_ref(Some(Text::verbatim(ty, span))));
    Variable {
        name,
        doc: element.doc(),
        ty,
        is_param: false,
        opaque: false,
        default: None,
        init: None,
        table: None,
    }
}

pub(super) fn station(element: Element) -> Station {
    Station {
        name: element.optional("name").unwrap_or_default(),
        kind: match element.tag() {
            "resource" => StationKind::Resource,
            "store" => StationKind::Store,
            _ => StationKind::Container,
        },
        count: element.snippet("count"),
        capacity: level(element, "capacity"),
        init: element.snippet("init"),
        has_overtime: element.boolean("overtime").unwrap_or(true),
    }
}

fn level(element: Element, name: &str) -> Level {
    let [value, schedule, from, period] =
        [name, "schedule", "from", "period"].map(|name| element.snippet(name));
    if let (None, Some(stray)) = (&schedule, from.as_ref().or(period.as_ref())) {
        element.refuse(
            stray.text.span,
            "`from` and `period` belong to a `schedule`",
            "add one, such as `schedule=\"[(0, 2), (8, 5)]\"`",
        );
    }
    Level { value, schedule, from, period }
}

/// Refuses an element that has attributes of both groups.
fn exclude(element: Element, one: &[&str], other: &[&str], help: &str) {
    let given =
        |names: &[&str]| names.iter().find_map(|name| Some(((*name).to_owned(), element.optional(name)?)));
    if let (Some((first, _)), Some((second, text))) = (given(one), given(other)) {
        element.refuse(
            text.span,
            format!("`<{}>` cannot have both `{first}` and `{second}`", element.tag()),
            help,
        );
    }
}

/// Refuses an element that does not have exactly one of two attributes.
fn require_one(element: Element, one: &str, other: &str) {
    exclude(element, &[one], &[other], "keep one of them");
    if element.optional(one).or(element.optional(other)).is_none() {
        element.error(element.span(), format!("`<{}>` needs `{one}` or `{other}`", element.tag()), |error| {
            error
        });
    }
}

pub(super) fn flow(element: Element) -> Flow {
    let sources = ["count", "every", "rate", "schedule"];
    exclude(element, &["on"], &sources, "let a second flow `<start>` this one");
    exclude(element, &["every"], &["rate", "schedule"], "keep one of them");
    exclude(element, &["type"], &["on"], "`msg` has the type of the input");
    exclude(
        element,
        &["type"],
        &sources,
        "`type` is that of the value which `<start>` or `<call>` gives the flow",
    );
    Flow {
        name: element.required("name"),
        doc: element.doc(),
        on: element.optional("on"),
        ty: type_ref(element.optional("type")),
        count: element.snippet("count"),
        every: element.snippet("every"),
        rate: level(element, "rate"),
        steps: steps(element.children()),
    }
}

fn steps(elements: Vec<Element>) -> Vec<FlowStep> {
    elements.into_iter().map(step).collect()
}

/// The children that have this tag, and the others. Those with the tag must stand last.
fn split<'a>(children: Vec<Element<'a>>, tag: &str) -> (Vec<Element<'a>>, Vec<Element<'a>>) {
    if let Some(late) =
        children.iter().skip_while(|child| child.tag() != tag).find(|child| child.tag() != tag)
    {
        late.refuse(
            late.span(),
            format!("a step cannot follow `<{tag}>`"),
            format!("move it above the `<{tag}>`, or out of their parent"),
        );
    }
    children.into_iter().partition(|child| child.tag() == tag)
}

/// The steps of the one element of these, if there is any.
fn only(elements: Vec<Element>) -> Option<Vec<FlowStep>> {
    if let Some(second) = elements.get(1) {
        second.refuse(second.span(), format!("there is one `<{}>` at most", second.tag()), "join the two");
    }
    elements.first().map(|element| steps(element.children()))
}

/// The steps of a block, after a wait `for` the time that it gives.
fn timed(element: Element, children: Vec<Element>) -> Vec<FlowStep> {
    let first = element.snippet("for").map(|time| {
        let (span, awaited) = (time.text.span, Awaited::Time(time));
        let (priority, class, within, balk, name, steps, otherwise) = Default::default();
        let wait = Wait { awaited, priority, class, within, balk, name, steps, otherwise };
        FlowStep { span, guard: None, deed: Deed::Wait(Box::new(wait)) }
    });
    first.into_iter().chain(steps(children)).collect()
}

fn step(element: Element) -> FlowStep {
    let deed = match element.tag() {
        "do" => Deed::Do(element.code()),
        "let" => Deed::Let {
            name: element.leaf().required("name"),
            ty: type_ref(Some(
                element.optional("type").unwrap_or_else(|| Text::verbatim("f64", element.span())),
            )),
            is_typed: element.optional("type").is_some(),
            value: element.required_snippet("value"),
        },
        "send" => return FlowStep { span: element.span(), guard: None, deed: Deed::Send(send(element)) },
        "change" => Deed::Change(changes::change(element)),
        "release" => Deed::Release(Box::new(need(element.leaf()))),
        "breakdown" => Deed::Breakdown(Box::new(need(element)), timed(element, element.children())),
        "start" => Deed::Start { start: start(element.leaf()), name: element.optional("name") },
        "interrupt" => {
            require_one(element.leaf(), "entity", "flow");
            Deed::Interrupt {
                entity: element.snippet("entity"),
                flow: element.optional("flow"),
                cause: element.optional("cause"),
            }
        }
        "try" => {
            let (handlers, others) = split(element.children(), "interrupted");
            if handlers.is_empty() {
                element.refuse(
                    element.span(),
                    "`<try>` needs an `<interrupted>`",
                    "put one last in it; it may be empty",
                );
            }
            Deed::Try { steps: steps(others), handler: only(handlers).unwrap_or_default() }
        }
        "if" => branches(element),
        "loop" => {
            exclude(element, &["each"], &["while"], "put `<break if=\"..\"/>` inside it");
            let mut loops = element.repeat().each.into_iter();
            let each = loops.next();
            if let Some(second) = loops.next() {
                element.refuse(
                    second.variable.span,
                    "a `<loop>` has one variable",
                    "put a second `<loop>` inside it",
                );
            }
            Deed::Loop { each, condition: element.snippet("while"), steps: steps(element.children()) }
        }
        "break" | "continue" | "end" => match element.leaf().tag() {
            "break" => Deed::Break,
            "continue" => Deed::Continue,
            _ => Deed::End,
        },
        _ => Deed::Wait(Box::new(wait(element))),
    };
    FlowStep { span: element.span(), guard: element.snippet("if"), deed }
}

fn branches(element: Element) -> Deed {
    let (alternatives, own) = split(element.children(), "else");
    if let Some(late) = alternatives.iter().skip_while(|each| each.optional("if").is_some()).nth(1) {
        late.refuse(late.span(), "this `<else>` is never chosen", "the one before it has no `if`");
    }
    let alternatives = alternatives.into_iter().map(|each| (each.snippet("if"), steps(each.children())));
    Deed::If([(Some(element.required_snippet("test")), steps(own))].into_iter().chain(alternatives).collect())
}

fn target(element: Element, attribute: &str) -> Target {
    Target { name: element.required(attribute), index: element.snippet("index") }
}

fn need(element: Element) -> Need {
    Need { resource: target(element, "resource"), units: element.snippet("units") }
}

fn start(element: Element) -> Start {
    Start { flow: element.required("flow"), value: element.snippet("value") }
}

fn wait(element: Element) -> Wait {
    let (others, children): (Vec<_>, Vec<_>) =
        element.children().into_iter().partition(|child| child.tag() == "also");
    let (otherwise, mut children) = split(children, "otherwise");
    let [priority, class, within, balk, value, amount] =
        ["priority", "class", "within", "balk", "value", "amount"].map(|name| element.snippet(name));
    if let (Some(stray), None, None) = (otherwise.first(), &within, &balk) {
        stray.refuse(stray.span(), "this `<otherwise>` is never chosen", "give the step `within` or `balk`");
    }
    let awaited = match element.tag() {
        "wait" => {
            require_one(element, "for", "until");
            let time = || {
                Awaited::Time(
                    element
                        .snippet("for")
                        .unwrap_or_else(|| Snippet::new(Text::verbatim("0", element.span()))),
                )
            };
            element.snippet("until").map_or_else(time, Awaited::Condition)
        }
        "use" | "acquire" => Awaited::Units {
            needs: [need(element)]
                .into_iter()
                .chain(others.into_iter().map(|also| need(also.leaf())))
                .collect(),
            preempt: element.snippet("preempt"),
            displaced: element.choice("displaced"),
            is_scoped: element.tag() == "use",
        },
        "put" => Awaited::Put { to: target(element, "to"), value, amount },
        "get" => {
            let [filter, count, most] = ["filter", "count", "most"].map(|name| element.snippet(name));
            Awaited::Get { from: target(element, "from"), filter, count, most, amount }
        }
        "call" => Awaited::Call(start(element)),
        "join" => Awaited::Join(element.snippet("entity")),
        "batch" => Awaited::Batch { size: element.required_snippet("size"), after: element.snippet("after") },
        _ => Awaited::First(std::mem::take(&mut children).into_iter().map(branch).collect()),
    };
    let steps = if element.tag() == "wait" { steps(children) } else { timed(element, children) };
    Wait {
        awaited,
        priority,
        class,
        within,
        balk,
        name: element.optional("name"),
        steps,
        otherwise: only(otherwise),
    }
}

/// One of the waits in a `<first>`.
fn branch(element: Element) -> FlowStep {
    for (name, text) in
        ["within", "balk", "if"].into_iter().filter_map(|name| Some((name, element.optional(name)?)))
    {
        element.refuse(
            text.span,
            format!("a wait in `<first>` cannot have `{name}`"),
            "give that to the `<first>`",
        );
    }
    step(element)
}
