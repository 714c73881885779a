//! Why a measure has no value, and whether that may change.

use super::functions::Function;
use crate::process::failure::Failure;
use crate::run::model::Growth;

/// Why a measure has no value.
pub enum Absence {
    /// A structure change may still bring the model.
    Model(String),
    /// A structure change may still bring a model with this variable.
    Variable(String),
    /// No run can have it.
    Wrong(String),
    /// The variable may still get such an entry.
    Entry(String),
    /// The list may still grow that long, or the empty map get that key.
    Element(String),
}

impl Absence {
    pub fn cause(&self) -> &str {
        let (Self::Model(cause)
        | Self::Variable(cause)
        | Self::Wrong(cause)
        | Self::Entry(cause)
        | Self::Element(cause)) = self;
        cause
    }

    /// Refuses a measure that is absent at the start and must stay so. Another may deserve a warning.
    pub fn at_start(&self, measure: &str, growth: Growth) -> Result<Option<String>, Failure> {
        let cause = self.cause();
        let name = Function::split(measure)
            .map_or(measure, |(_, inner, _)| inner)
            .split('.')
            .nth(1)
            .unwrap_or_default();
        let kinds = growth.unwrap_or_default().iter();
        let owners =
            kinds.filter(|kind| kind.info.variables.iter().any(|variable| variable.name == name)).count();
        let may_come = match self {
            Self::Model(_) => growth.is_some(),
            Self::Variable(_) => owners > 0,
            // The model's successor may have a variable of this name and another type.
            _ => owners > 1,
        };
        match (self, may_come) {
            (Self::Element(_), _) | (Self::Variable(_), true) => Ok(None),
            (Self::Entry(_), _) | (_, true) => {
                Ok(Some(format!("the measure `{measure}` has no value at the start: {cause}")))
            }
            _ => Err(Failure::Usage(format!("--measure `{measure}`: {cause}"))),
        }
    }
}
