//! `devs metrics`: a model's figures, as a table or as JSON.

use std::process::ExitCode;

use anyhow::Result;
use devs_tools::Metrics;
use devs_tools::survey::Survey;

use super::{Format, Subject};
use crate::terminal;

pub fn metrics(subject: &Subject, format: Format) -> Result<ExitCode> {
    let (survey, name) = subject.survey()?;
    print_metrics(&survey, name, format).map(|()| ExitCode::SUCCESS)
}

pub fn print_metrics(survey: &Survey, name: Option<&str>, format: Format) -> Result<()> {
    let metrics = Metrics::new(survey, survey.find(name).map_err(anyhow::Error::msg)?);
    let json = serde_json::to_string_pretty(&metrics)?;
    // The table is the object's lines, so that the two cannot differ in names or order.
    let row = |line: &str| {
        line.trim()
            .trim_end_matches(',')
            .replace('"', "")
            .split_once(": ")
            .map(|(name, value)| format!("{name:<20}{value}\n"))
    };
    terminal::print(&match format {
        Format::Json => json + "\n",
        Format::Text => json.lines().filter_map(row).collect(),
    })
}
