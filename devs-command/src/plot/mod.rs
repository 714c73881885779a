//! `devs plot`: a trace as a picture, with a phase timeline above the trajectories of the state.

mod draw;
mod pattern;
mod read;
mod selection;
mod subject;
mod survey;
mod tracks;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};

use self::selection::Selection;
use self::survey::Survey;
use self::tracks::Tracks;
use crate::terminal;

#[derive(clap::Args)]
pub struct Options {
    /// A file that `--trace` or `--format` wrote, as CSV or JSON Lines
    #[arg(value_name = "FILE")]
    trace: PathBuf,
    /// The picture, as SVG [default: the trace's name, with .svg]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw only these models, variables or ports, such as `server`, `node*.energy` or `census.counts.1`
    #[arg(long, value_name = "PATTERN")]
    show: Vec<String>,
    /// The time at the left edge [default: the first in the trace]
    #[arg(long, value_name = "T")]
    from: Option<f64>,
    /// The time at the right edge [default: the last in the trace]
    #[arg(long, value_name = "T")]
    to: Option<f64>,
}

pub fn plot(options: &Options) -> Result<ExitCode> {
    let (trace, shown) = (&options.trace, options.trace.display());
    let output = options.output.clone().unwrap_or_else(|| trace.with_extension("svg"));
    let is_file = trace.metadata().with_context(|| format!("cannot read {shown}"))?.is_file();
    ensure!(is_file, "{shown} must be a file, for it is read twice");
    let guard = crate::output::guard(trace);
    guard.check(&output).map_err(anyhow::Error::msg)?;
    if let Some(other) = output.extension().filter(|end| !end.eq_ignore_ascii_case("svg")) {
        bail!("a picture ends in .svg, not .{}", other.display());
    }

    let bounds = options.from.unwrap_or(f64::NEG_INFINITY)..=options.to.unwrap_or(f64::INFINITY);
    let mut survey = Survey::new(bounds, &options.show);
    read::read(trace, &mut |time, fact| survey.add(time, fact))?;
    let (start, end) = window(survey.span.with_context(|| format!("{shown} is empty"))?, options)?;
    let nothing = format!("no phase and no number from time {start} to {end}");
    let (names, candidates) = (survey.names(), survey.candidates());
    ensure!(!names.is_empty(), "{shown} has {nothing}");
    let picks = |wanted: &str| names.iter().any(|name| pattern::reach(wanted, name).is_some());
    if let Some(idle) = options.show.iter().find(|wanted| !picks(wanted)) {
        bail!("in {shown}, --show `{idle}` picks {nothing}; {}", pattern::help(idle, &names));
    }

    let selection = Selection::new(candidates, !options.show.is_empty());
    let mut tracks = Tracks::new(start..end, &selection);
    read::read(trace, &mut |time, fact| tracks.add(time, fact))?;
    let picture = tracks.finish();
    if picture.lanes.is_empty() && picture.panels.is_empty() {
        bail!("{shown} has {nothing}{}", if options.show.is_empty() { "" } else { " that --show picks" });
    }
    let title = trace.file_name().unwrap_or_default().to_string_lossy();
    let svg = draw::svg(&title, &picture)?;
    crate::output::write(&output, &svg, &guard)?;
    terminal::status("Drew", output.display());
    if !selection.left_out.is_empty() {
        let left_out = pattern::listed(selection.left_out.into_iter());
        terminal::show(&format!("There was no room for {left_out}; --show picks what to draw.\n"));
    }
    Ok(ExitCode::SUCCESS)
}

fn window((first, last): (f64, f64), options: &Options) -> Result<(f64, f64)> {
    let start = options.from.unwrap_or(first);
    // A run of one instant still gets a width.
    let end = options.to.unwrap_or(if last > first { last } else { first + first.max(1.0) });
    ensure!(start < end && (end - start).is_finite(), "there is no time to draw from {start} to {end}");
    Ok((start, end))
}
