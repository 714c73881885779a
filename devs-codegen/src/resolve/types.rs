//! Types in one normal form, so that equal types compare equal however they were spelt.

use std::fmt;

pub(crate) const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];
const OTHER_SCALARS: [&str; 5] = ["f32", "f64", "bool", "char", "String"];

/// The standard generic types that are understood: name, module, number of arguments.
const CONTAINERS: [(&str, &str, usize); 10] = [
    ("Vec", "vec", 1),
    ("VecDeque", "collections", 1),
    ("Option", "option", 1),
    ("BTreeMap", "collections", 2),
    ("BTreeSet", "collections", 1),
    ("Box", "boxed", 1),
    ("Result", "result", 2),
    ("HashMap", "collections", 2),
    ("HashSet", "collections", 1),
    ("BinaryHeap", "collections", 1),
];

/// The containers that a document names without a path.
pub(crate) const IN_SCOPE: [&str; 7] = ["Vec", "VecDeque", "Option", "BTreeMap", "BTreeSet", "Box", "Result"];

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Ty {
    /// Not resolved; it equals anything, so that one mistake gives one error.
    #[default]
    Unknown,
    /// A number, `bool`, `char` or `String`.
    Scalar(&'static str),
    /// A `<struct>` or an `<enum>`.
    Declared(String),
    Container(&'static str, Vec<Ty>),
    Tuple(Vec<Ty>),
    Array(Box<Ty>, String),
    /// The changed fields of a struct, as they travel between object ports.
    Patch(Box<Ty>),
    /// Any other Rust type, with its arguments.
    Foreign(String, Vec<Ty>),
}

pub(crate) fn scalars() -> impl Iterator<Item = &'static str> {
    INTEGERS.into_iter().chain(OTHER_SCALARS)
}

/// Whether a document may use this type of Rust by its bare name.
pub fn is_standard_type(name: &str) -> bool {
    scalars().chain(IN_SCOPE).any(|known| known == name)
}

/// Derive macros spell these without a path, so a declared type cannot keep such a name in Rust.
pub(crate) fn is_primitive(name: &str) -> bool {
    name == "str" || name != "String" && scalars().any(|scalar| scalar == name)
}

/// The name and the number of arguments of a standard container.
pub(crate) fn container(name: &str) -> Option<(&'static str, usize)> {
    let found = CONTAINERS.iter().find(|(known, ..)| *known == name);
    found.map(|&(name, _, arguments)| (name, arguments))
}

/// The path of a standard type that no declaration can shadow.
pub(crate) fn absolute(name: &str) -> String {
    let module = match CONTAINERS.iter().find(|(known, ..)| *known == name) {
        Some((_, module, _)) => module,
        None if name == "String" => "string",
        None => "primitive",
    };
    format!("::std::{module}::{name}")
}

impl Ty {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    pub fn is_known(&self) -> bool {
        *self != Self::Unknown
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Scalar(name) if INTEGERS.contains(name))
    }

    pub fn differs_from(&self, other: &Self) -> bool {
        self.is_known() && other.is_known() && self != other
    }

    pub fn arguments(&self) -> &[Self] {
        match self {
            Self::Container(_, parts) | Self::Tuple(parts) | Self::Foreign(_, parts) => parts,
            Self::Array(part, _) | Self::Patch(part) => std::slice::from_ref(part),
            Self::Unknown | Self::Scalar(_) | Self::Declared(_) => &[],
        }
    }

    /// Writes the type, with `head` giving the name in front of any `<..>`.
    pub fn spell(&self, head: &dyn Fn(&Self) -> String) -> String {
        let parts: Vec<_> = self.arguments().iter().map(|part| part.spell(head)).collect();
        let list = parts.join(", ");
        match self {
            Self::Tuple(_) if parts.len() == 1 => format!("({list},)"),
            Self::Tuple(_) => format!("({list})"),
            Self::Array(_, length) => format!("[{list}; {length}]"),
            _ if parts.is_empty() => head(self),
            _ => format!("{}<{list}>", head(self)),
        }
    }

    pub fn head(&self) -> &str {
        match self {
            Self::Scalar(name) | Self::Container(name, _) => name,
            Self::Declared(name) | Self::Foreign(name, _) => name,
            Self::Patch(_) => "Patch",
            Self::Unknown | Self::Tuple(_) | Self::Array(..) => "_",
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.spell(&|ty| ty.head().to_owned()))
    }
}
