//! Diagrams as SVG. The tree's writer does the escaping.

use super::{Block, BlockGraph, ControlBox, Diagram, Frame, LINE, PhaseGraph, PlacedBlock, Point};
use crate::markup::Element;

const INK: &str = "#1f2933";
const FAINT: &str = "#5f6c7b";
const WIRE: &str = "#3e4c59";
const FEEDBACK: &str = "#c2410c";
const ATOMIC: (&str, &str) = ("#e8f1fb", "#2563a8");
const COUPLED: (&str, &str) = ("#e9f6ec", "#2f7d46");
const CONTROL: (&str, &str) = ("#f6f0fb", "#7c3aad");
const DASHES: &str = "6 4";

fn shape(tag: &str, numbers: &[(&str, f64)]) -> Element {
    let rounded = |value: f64| ((value * 10.0).round() / 10.0).to_string();
    numbers.iter().fold(Element::new(tag), |shape, &(name, value)| shape.with(name, rounded(value)))
}

fn rectangle(frame: Frame, radius: f64, (fill, stroke): (&str, &str)) -> Element {
    let Frame { x, y, width, height } = frame;
    let plain = shape("rect", &[("x", x), ("y", y), ("width", width), ("height", height)]);
    let painted = plain.with("fill", fill).with("stroke", stroke);
    if radius > 0.0 { painted.with("rx", radius.to_string()) } else { painted }
}

/// `y` is the middle of the line.
fn text(content: &str, x: f64, y: f64, anchor: &str) -> Element {
    Element {
        text: content.to_owned(),
        ..shape("text", &[("x", x), ("y", y + 4.0)]).with("text-anchor", anchor)
    }
}

fn heading(content: &str, x: f64, y: f64, anchor: &str) -> Element {
    text(content, x, y, anchor).with("font-weight", "bold")
}

fn dot(at: Point, radius: f64, fill: &str) -> Element {
    shape("circle", &[("cx", at.x), ("cy", at.y), ("r", radius)]).with("fill", fill)
}

fn arrow(data: &str, colour: &str, is_dashed: bool) -> Element {
    let head = if colour == FEEDBACK { "url(#feedback)" } else { "url(#forward)" };
    let line = Element::new("path").with("d", data).with("fill", "none").with("stroke", colour);
    let line = line.with("stroke-width", "1.3").with("marker-end", head);
    if is_dashed { line.with("stroke-dasharray", DASHES) } else { line }
}

fn label(frame: Frame, lines: &[String]) -> Element {
    let mut group = Element::new("g").with("fill", FAINT).child(rectangle(frame, 0.0, ("white", "none")));
    let placed = lines.iter().zip(0..).map(|(line, row)| (line, frame.y + (f64::from(row) + 0.5) * LINE));
    group.children.extend(placed.map(|(line, y)| text(line, frame.centre().x, y, "middle")));
    group
}

/// `outward` is the direction in which the names go, and by how much.
fn ports<'a>(names: &'a [String], points: &'a [Point], outward: f64) -> impl Iterator<Item = Element> + 'a {
    let anchor = if outward > 0.0 { "start" } else { "end" };
    let both =
        move |(name, at): (&String, &Point)| [dot(*at, 3.0, INK), text(name, at.x + outward, at.y, anchor)];
    names.iter().zip(points).flat_map(both)
}

/// Lines of text in a box whose left side is at `x`, from the height `top` down.
fn listed(lines: &[String], x: f64, top: f64) -> impl Iterator<Item = Element> {
    let line =
        move |(line, row): (&String, u32)| text(line, x + 12.0, top + (f64::from(row) + 0.5) * LINE, "start");
    lines.iter().zip(0..).map(line)
}

fn titled(class: &str, outline: Element, frame: Frame, title: &str, lines: &[String]) -> Element {
    let mut group = Element::new("g").with("class", class).child(outline);
    group.children.push(heading(title, frame.centre().x, frame.y + 14.0, "middle"));
    group.children.extend(listed(lines, frame.x, frame.y + 26.5));
    group
}

fn control((control, &frame): (&ControlBox, &Frame)) -> Element {
    let outline = rectangle(frame, 4.0, CONTROL).with("stroke-dasharray", DASHES);
    titled("control", outline, frame, &control.title(), &control.lines)
}

fn block(block: &Block, placed: &PlacedBlock) -> Element {
    let (class, radius, colours) =
        if block.is_coupled { ("coupled", 12.0, COUPLED) } else { ("atomic", 0.0, ATOMIC) };
    let (frame, middle) = (placed.frame, placed.frame.centre().x);
    let mut parts = Vec::new();
    if block.is_counted {
        let behind =
            |by: f64| rectangle(Frame { x: frame.x + by, y: frame.y - by, ..frame }, radius, colours);
        parts.extend([behind(6.0), behind(3.0)]);
    }
    parts
        .extend([rectangle(frame, radius, colours), heading(&block.title, middle, frame.y + 15.0, "middle")]);
    if !block.subtitle.is_empty() {
        parts.push(text(&block.subtitle, middle, frame.y + 14.0 + LINE, "middle").with("fill", FAINT));
    }
    parts.extend(ports(&block.inputs, &placed.inputs, 8.0).chain(ports(
        &block.outputs,
        &placed.outputs,
        -8.0,
    )));
    parts.extend(listed(
        &block.lines,
        frame.x,
        frame.y + frame.height - 5.0 - block.lines.len() as f64 * LINE,
    ));
    Element { children: parts, ..Element::new("g").with("class", class) }
}

fn blocks(graph: &BlockGraph) -> (Vec<Element>, (f64, f64)) {
    let layout = graph.layout();
    let frame = layout.frame;
    let mut parts = vec![
        rectangle(frame, 14.0, ("none", FAINT)),
        heading(&graph.title, frame.x + 14.0, frame.y + 18.0, "start"),
    ];
    parts.extend(graph.blocks.iter().zip(&layout.blocks).map(|(each, placed)| block(each, placed)));
    parts.extend(layout.wires.iter().map(|route| match route.is_feedback {
        true => arrow(&route.path, FEEDBACK, true).with("class", "feedback"),
        false => arrow(&route.path, WIRE, false).with("class", "coupling"),
    }));
    let labelled = layout.wires.iter().filter(|route| !route.lines.is_empty());
    parts.extend(labelled.map(|route| label(route.label, &route.lines)));
    parts.extend(graph.controls.iter().zip(&layout.controls).map(control));
    parts.extend(ports(&graph.inputs, &layout.inputs, -8.0).chain(ports(
        &graph.outputs,
        &layout.outputs,
        8.0,
    )));
    (parts, (layout.width, layout.height))
}

fn phases(graph: &PhaseGraph) -> (Vec<Element>, (f64, f64)) {
    let layout = graph.layout();
    let mut parts =
        vec![rectangle(layout.frame, 0.0, ("none", FAINT)), heading(&graph.title, 18.0, 26.0, "start")];
    let arrows = || graph.transitions.iter().zip(&layout.transitions);
    parts.extend(arrows().map(|(each, (path, _))| arrow(path, WIRE, each.is_timeout)));
    parts.extend(arrows().map(|(each, (_, frame))| label(*frame, &each.lines)));
    for (state, &frame) in graph.states.iter().zip(&layout.states) {
        let colours = if state.is_any { ("#f4f5f7", FAINT) } else { ("#fdf6e3", "#a16207") };
        parts.push(titled("phase", rectangle(frame, 10.0, colours), frame, &state.title, &state.lines));
    }
    parts.extend(graph.controls.iter().zip(&layout.controls).map(control));
    let Point { x, y } = layout.start;
    parts.extend([dot(layout.start, 4.5, INK), arrow(&format!("M{x:.1} {y:.1}v22"), WIRE, false)]);
    (parts, (layout.width, layout.height))
}

fn arrow_head(id: &str, colour: &str) -> Element {
    let numbers = [("refX", 10.0), ("refY", 4.0), ("markerWidth", 8.0), ("markerHeight", 8.0)];
    let marker =
        shape("marker", &numbers).with("id", id).with("orient", "auto").with("markerUnits", "userSpaceOnUse");
    marker.child(Element::new("path").with("d", "M0 0.5L8 4L0 7.5z").with("fill", colour))
}

pub(super) fn picture(diagrams: &[Diagram]) -> String {
    let (mut groups, mut width, mut height) = (Vec::new(), 0.0_f64, 0.0);
    for diagram in diagrams {
        let (children, size) = match diagram {
            Diagram::Blocks(graph) => blocks(graph),
            Diagram::Phases(graph) => phases(graph),
        };
        groups.push(Element {
            children,
            ..Element::new("g").with("transform", format!("translate(0 {height})"))
        });
        (width, height) = (width.max(size.0.ceil()), height + size.1.ceil() + 8.0);
    }
    let mut svg = shape("svg", &[("width", width), ("height", height)])
        .with("xmlns", "http://www.w3.org/2000/svg")
        .with("viewBox", format!("0 0 {width} {height}"))
        .with("font-family", "Helvetica, Arial, sans-serif")
        .with("font-size", "12")
        .with("fill", INK)
        .child(
            Element::new("defs").child(arrow_head("forward", WIRE)).child(arrow_head("feedback", FEEDBACK)),
        )
        .child(rectangle(Frame { x: 0.0, y: 0.0, width, height }, 0.0, ("white", "none")));
    svg.children.extend(groups);
    svg.to_xml()
}
