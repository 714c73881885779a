//! Why something could not be done.

use std::fmt;

use serde::Serialize;

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

/// A message names this many places, and counts the rest.
const MOST_PLACES: usize = 30;

/// A refusal or a failure. Either way the repository is as it was.
#[derive(Clone, Debug, Serialize)]
pub struct Error {
    /// What a client may do about it.
    pub kind: ErrorKind,
    /// The cause.
    pub message: String,
    /// The places concerned.
    pub faults: Vec<Fault>,
}

/// What sort of error it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ErrorKind {
    /// It would break a rule, or names what is not there.
    Refused,
    /// With `cascade` it would go through, and take the listed places with it.
    InUse,
    /// What it edits has changed since the client saw it.
    Stale,
    /// An import declares something else under a name that is taken.
    Clash,
    /// The database failed, or is not ours.
    Storage,
}

/// Something that is wrong with one element, or that it stands in the way of.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    /// The element.
    pub address: String,
    /// Its attribute, or `text`, if the fault lies in one.
    pub attribute: Option<String>,
    /// It is more than a warning.
    pub is_error: bool,
    /// What is wrong.
    pub title: String,
    /// More about it.
    pub help: Vec<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>, faults: Vec<Fault>) -> Self {
        Self { kind, message: message.into(), faults }
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message, Vec::new())
    }

    pub(crate) fn storage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Storage, message, Vec::new())
    }

    pub(crate) fn within(self, context: impl fmt::Display) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }
}

impl Fault {
    pub(crate) fn error(address: String, attribute: Option<&str>, title: impl Into<String>) -> Self {
        let attribute = attribute.map(str::to_owned);
        Self { address, attribute, is_error: true, title: title.into(), help: Vec::new() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.address, self.title)?;
        self.help.iter().try_for_each(|help| write!(formatter, "\n    {help}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)?;
        self.faults.iter().take(MOST_PLACES).try_for_each(|fault| write!(formatter, "\n  {fault}"))?;
        match self.faults.len().saturating_sub(MOST_PLACES) {
            0 => Ok(()),
            rest => write!(formatter, "\n  and {rest} more"),
        }
    }
}

impl std::error::Error for Error {}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::storage(error.to_string())
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::storage(format!("the record of changes is damaged: {error}"))
    }
}

impl From<devs_codegen::Error> for Error {
    fn from(error: devs_codegen::Error) -> Self {
        let text = error.to_string();
        Self::refused(text.strip_prefix("error: ").unwrap_or(&text))
    }
}
