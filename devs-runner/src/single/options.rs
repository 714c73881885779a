//! What the command line asks of one run, besides the files to read.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::run::drive::Limits;
use crate::run::model::Settings;
use crate::run::output::Format;
use crate::single::trace::Scope;

/// Through this variable the `devs` command passes [`Options`], as JSON, to a binary that cannot read flags.
pub const OPTIONS_VARIABLE: &str = "DEVS_OPTIONS";

/// Each field stands for the flag of its name.
#[derive(Serialize, Deserialize)]
pub struct Options {
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
    pub(crate) pace: Option<f64>,
    pub(crate) format: Format,
    pub(crate) measures: Vec<String>,
    pub(crate) stats: Option<PathBuf>,
    pub(crate) trace: Option<PathBuf>,
    pub(crate) trace_scope: Scope,
    pub(crate) describe: Option<String>,
}
