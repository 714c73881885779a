//! What the value of each attribute means, as far as it can name something.

use devs_tools::markup::Element;

use crate::store::tables::TEXT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Rust: an expression, statements or loops.
    Code,
    Type,
    Model,
    File,
    Control,
    Phase,
    /// A port of the model itself.
    Input,
    Output,
    /// A parameter of what the parent element creates.
    Parameter,
    /// A value spelt as after `--set`.
    Data,
    /// An end of a coupling, where messages start or where they arrive.
    Source,
    Sink,
    /// Components of one coupled model, separated by spaces.
    Components,
    /// The name that a moved component gets at its destination.
    Arrival,
    /// A port of the coupled model that an operation acts on.
    HeldPort,
    /// A path to models, perhaps with wildcards.
    Models,
    /// A path to ports, where routes start or where they end.
    RouteStart,
    RouteEnd,
    /// A path to ports of either direction.
    Ports,
    /// Paths to variables or ports, each perhaps followed by fields.
    Members,
    /// A table whose first line has those.
    Cases,
    /// A variable of the models that a layer of a view shows, or a field of its messages.
    Shown,
}

/// The element at hand, and what it stands in.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    /// From the declaration down to the element itself.
    pub line: &'a [&'a Element],
    pub trail: &'a [usize],
}

impl<'a> Site<'a> {
    pub fn element(&self) -> &'a Element {
        self.line[self.line.len() - 1]
    }

    pub fn parent(&self) -> Option<&'a Element> {
        self.line.iter().rev().nth(1).copied()
    }

    /// The innermost element with one of these tags that it is, or stands in.
    pub fn inside(&self, tags: &[&str]) -> Option<&'a Element> {
        self.line.iter().rev().find(|element| tags.contains(&element.tag.as_str())).copied()
    }

    fn role(&self, attribute: &str) -> Option<Role> {
        let (element, parent) = (self.element(), self.parent().map_or("", |parent| &parent.tag));
        let is_in_instance = self.line[0].tag == "devs";
        Some(match (element.tag.as_str(), attribute) {
            ("file", TEXT) if element.name().ends_with(".rs") => Role::Code,
            ("cases", TEXT) => Role::Cases,
            ("do", TEXT) => Role::Code,
            ("action", "type") | ("plot", "title") => return None,
            (_, "type" | "rust") => Role::Type,
            (_, "model" | "top" | "member") => Role::Model,
            (_, "src") => Role::File,
            (_, "control") | ("control", "use") => Role::Control,
            (_, "default" | "values") => Role::Data,
            ("set", "value") if parent == "control" => match element.name() {
                "from" => Role::RouteStart,
                "to" => Role::RouteEnd,
                "of" => Role::Models,
                "model" => Role::Model,
                "type" => Role::Type,
                _ => Role::Data,
            }
            .for_ready_control(self),
            ("set", "value") if is_in_instance => Role::Data,
            ("set", "name") if !is_in_instance || parent == "control" => Role::Parameter,
            ("set" | "vary" | "measure", "name") | ("plot", _) => Role::Members,
            ("choose", "name") | (_, "of" | "path") | ("moveModel", "to") => Role::Models,
            ("markers" | "dots", "x" | "y" | "radius" | "by") => Role::Shown,
            ("dots", "port") => Role::Ports,
            ("message", "from") => Role::RouteStart,
            (_, "to") if is_in_instance => Role::RouteEnd,
            ("on" | "timeout", "to") => Role::Phase,
            (_, "from") => Role::Source,
            (_, "to") => Role::Sink,
            ("send", "port") => Role::Output,
            (_, "port") => Role::Input,
            ("addModel" | "removeModel" | "replaceModel" | "moveModel", "name") | (_, "order") => {
                Role::Components
            }
            (_, "as") => Role::Arrival,
            ("addPort" | "removePort", "name") => Role::HeldPort,
            (_, "if" | "each" | "value" | "lasts" | "init" | "answer" | "map" | "count")
            | (_, "period" | "first" | "times" | "by" | "after" | "that") => Role::Code,
            _ => return None,
        })
    }

    /// The attributes that can name something, and its text if that can.
    pub fn values(&self) -> impl Iterator<Item = (&'a str, Role, &'a str)> {
        let element = self.element();
        let attributes = element.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let all = attributes.chain([(TEXT, element.text.as_str())]);
        all.filter_map(|(name, value)| Some((name, self.role(name)?, value)))
    }
}

impl Role {
    /// The parameters of a document's own control are data, whatever they are called.
    fn for_ready_control(self, site: &Site) -> Self {
        let used = site.parent().and_then(|control| control.get("use"));
        let is_own = |control: &Element| control.get("use").is_none() && control.get("name") == used;
        if site.line[0].all("control").any(is_own) { Self::Data } else { self }
    }

    /// Whether its value is a path, which may hold code between brackets.
    pub fn is_path(self) -> bool {
        use Role::*;
        matches!(
            self,
            Source
                | Sink
                | Components
                | Arrival
                | HeldPort
                | Models
                | RouteStart
                | RouteEnd
                | Ports
                | Members
                | Cases
                | Shown
        )
    }
}

/// Calls `visit` for the element that `trail` leads to, if there is one.
pub(crate) fn at_site<T>(declaration: &Element, trail: &[usize], visit: impl FnOnce(Site) -> T) -> Option<T> {
    let line: Vec<_> =
        (0..=trail.len()).map(|depth| declaration.at(&trail[..depth])).collect::<Option<_>>()?;
    Some(visit(Site { line: &line, trail }))
}

/// Calls `visit` for a declaration and each element in it.
pub(crate) fn each_site(declaration: &Element, visit: &mut dyn FnMut(Site)) {
    fn descend<'a>(line: &mut Vec<&'a Element>, trail: &mut Vec<usize>, visit: &mut dyn FnMut(Site)) {
        visit(Site { line, trail });
        for (index, child) in line[line.len() - 1].children.iter().enumerate() {
            line.push(child);
            trail.push(index);
            descend(line, trail, visit);
            line.pop();
            trail.pop();
        }
    }
    descend(&mut vec![declaration], &mut Vec::new(), visit);
}
