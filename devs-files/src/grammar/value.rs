//! The kinds of value that an attribute can have.

/// What a value means. From this follow its type in the XML Schema, its field in the studio, and
/// the names that renaming follows in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// Any text, which names nothing.
    Text,
    /// `true` or `false`.
    Flag,
    /// One of these words.
    Words(&'static [&'static str]),
    /// A number of this XML Schema type.
    Number(&'static str),
    /// A time from 0 on, or `inf`.
    Time,
    /// The element's own name, which is unique among its siblings of this name space. At the top of a
    /// document, `model` and `type` are the spaces that documents share in a repository. Snippets see
    /// the names of the space `variable`.
    Declares(&'static str),
    /// Names of elements that the same model holds. This has the tags that those may have, between spaces.
    Refers(&'static str),
    /// Rust: an expression, statements or loops.
    Code,
    /// A type, or several between commas.
    Type,
    /// A value spelt as after `--set`.
    Data,
    /// A file that belongs to the model, relative to the one that names it.
    File,
    /// The name of a model.
    Model,
    /// The name of a control.
    Control,
    /// A phase of the model itself.
    Phase,
    /// An input of the model itself.
    Input,
    /// An output of the model itself.
    Output,
    /// A parameter of what the parent element creates.
    Parameter,
    /// The end of a coupling at which messages start.
    Source,
    /// The end of a coupling at which messages arrive.
    Sink,
    /// Components of one coupled model, separated by spaces.
    Components,
    /// The name that a moved component gets at its destination.
    Arrival,
    /// A port of the coupled model that an operation acts on.
    HeldPort,
    /// A path to models, perhaps with wildcards.
    Models,
    /// A path to the ports at which routes start.
    RouteStart,
    /// A path to the ports at which routes end.
    RouteEnd,
    /// A path to ports of either direction.
    Ports,
    /// Paths to variables or ports, each perhaps followed by fields.
    Members,
    /// A table whose first line has such paths.
    Cases,
    /// A variable of the models that a layer of a view shows, or a field of its messages.
    Shown,
}

impl Value {
    /// Whether it is made of paths, which may hold code between brackets.
    pub fn is_path(self) -> bool {
        use Value::*;
        matches!(self, Source | Sink | Components | Arrival | HeldPort)
            || matches!(self, Models | RouteStart | RouteEnd | Ports | Members | Cases | Shown)
    }

    /// Whether it can refer to something that is declared elsewhere.
    pub fn can_refer(self) -> bool {
        use Value::*;
        !matches!(self, Text | Flag | Words(_) | Number(_) | Time | Declares(_))
    }
}
