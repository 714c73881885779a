//! A model at its start, as `--describe` lists it. A binary gets it from the kernel, and the compiler
//! from the XML where it can.

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// For `--help`, without state and couplings.
    Brief,
    Full,
}

#[derive(Default)]
pub struct Description {
    /// Each before its components. The first of a row of like components stands for the row.
    pub instances: Vec<Instance>,
    /// Each with whether it is enabled.
    pub controls: Vec<(String, bool, Vec<Variable>)>,
    /// Each with its members.
    pub families: Vec<(String, Vec<String>)>,
    pub experiments: Vec<String>,
}

pub struct Instance {
    pub path: String,
    pub name: String,
    pub depth: usize,
    pub model: String,
    /// The length of its row.
    pub alike: usize,
    /// Each with its direction, name and type.
    pub ports: Vec<[String; 3]>,
    pub variables: Vec<Variable>,
    pub couplings: Vec<(String, String)>,
}

pub struct Variable {
    pub name: String,
    pub is_parameter: bool,
    pub ty: Option<String>,
    /// Spelt as after `--set`.
    pub value: String,
}
