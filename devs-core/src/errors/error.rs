//! What can go wrong in building or running a simulation.

use std::fmt;

/// The kind of an [`Error`].
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// use devs_runtime::ErrorKind;
///
/// let mut line = Setup::<Model>::new(Line::default()).build()?;
/// let mut request = Request::new();
/// request.remove_model("ghost");
/// assert_eq!(line.apply(request).unwrap_err().kind(), ErrorKind::Refused);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting or an argument is malformed, or names nothing.
    Argument,
    /// A model's components or couplings, or a control's patterns, are impossible, or more than
    /// `max_models` allows.
    Structure,
    /// A request for a structure change was refused. Nothing changed, and the run may go on.
    Refused,
    /// A model or a control panicked, called [`fail`](crate::fail), or failed an assertion.
    /// That includes a call that alone asks for more instances or messages than the limits allow.
    Failed,
    /// A time advance or a delay is NaN or negative.
    BadAdvance,
    /// The run reached a time that the clock cannot count.
    ClockRange,
    /// One instant had too many steps, rounds of changes or messages.
    ZeroTimeLoop,
    /// A message re-entered a feed-through port that was still answering.
    FeedThroughCycle,
    /// A run cannot be saved, or a saved run cannot be restored.
    Saving,
}

/// An error, with the time and the model that it belongs to.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// use devs_runtime::ErrorKind;
///
/// let error = Setup::<Model>::new(Line::default()).set("source.period", "-1").build().unwrap_err();
/// assert_eq!((error.kind(), error.time(), error.path()), (ErrorKind::Failed, Some(0.0), Some("source")));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    kind: ErrorKind,
    cause: String,
    time: Option<f64>,
    path: Option<String>,
    control: Option<String>,
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, cause: cause.into(), time: None, path: None, control: None }))
    }

    #[doc(hidden)]
    pub fn argument(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, cause)
    }

    #[doc(hidden)]
    pub fn at(mut self, time: f64) -> Self {
        self.0.time = Some(time);
        self
    }

    #[doc(hidden)]
    pub fn in_model(mut self, path: String) -> Self {
        self.0.path = Some(path);
        self
    }

    #[doc(hidden)]
    pub fn in_control(mut self, name: &str) -> Self {
        self.0.control = Some(name.to_owned());
        self
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the time and the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The simulated time of the error.
    pub fn time(&self) -> Option<f64> {
        self.0.time
    }

    /// The path of the model at fault; that of the top model is empty.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The name of the control at fault.
    pub fn control(&self) -> Option<&str> {
        self.0.control.as_deref()
    }
}

/// How a message speaks of the model at `path`.
pub fn model_label(path: &str) -> String {
    if path.is_empty() { "the top model".to_owned() } else { format!("model `{path}`") }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = [
            self.time().map(|time| format!("at time {time}")),
            self.control().map(|name| format!("in control `{name}`")),
            self.path().map(|path| format!("in {}", model_label(path))),
        ];
        let places: Vec<String> = places.into_iter().flatten().collect();
        if !places.is_empty() {
            write!(f, "{}: ", places.join(", "))?;
        }
        f.write_str(self.cause())
    }
}

impl std::error::Error for Error {}
