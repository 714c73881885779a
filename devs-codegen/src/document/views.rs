//! `<view>`: what the studio draws on a map. It becomes no code.

use super::Path;
use crate::source::Text;

#[derive(Debug)]
pub(crate) struct View {
    pub name: Text,
    pub layers: Vec<Layer>,
}

/// `<markers>`, whose pattern names models, or `<dots>`, whose pattern names ports.
#[derive(Debug)]
pub(crate) struct Layer {
    pub pattern: Path,
    /// `x`, `y` and any `radius`: each a number, or names with dots between them.
    pub numbers: Vec<Text>,
    pub by: Option<Text>,
    pub optional: bool,
}
