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

const MOST_TRACES: usize = 12;

#[derive(clap::Args)]
pub struct Options {
    /// A file that `--trace` or `--format` wrote, as CSV or JSON Lines; several are drawn over each other
    #[arg(value_name = "FILE", required = true)]
    traces: Vec<PathBuf>,
    /// The picture, as SVG [default: the first trace's name, with .svg]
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
    let traces = &options.traces;
    ensure!(
        traces.len() <= MOST_TRACES,
        "at most {MOST_TRACES} traces fit into one picture, not {}",
        traces.len()
    );
    let shown = traces.iter().map(|trace| trace.display().to_string()).collect::<Vec<_>>().join(" with ");
    let output = options.output.clone().unwrap_or_else(|| traces[0].with_extension("svg"));
    for trace in traces {
        let is_file = trace.metadata().with_context(|| format!("cannot read {}", trace.display()))?.is_file();
        ensure!(!trace.is_dir(), "{0} is a folder; name the traces in it, as in {0}/*.csv", trace.display());
        ensure!(is_file, "{} must be a file, for it is read twice", trace.display());
    }
    let guard = crate::output::guard(&traces[0]).with(&traces[1..], "a trace that is drawn");
    guard.check(&output).map_err(anyhow::Error::msg)?;
    if let Some(other) = output.extension().filter(|end| !end.eq_ignore_ascii_case("svg")) {
        bail!("a picture ends in .svg, not .{}", other.display());
    }

    let bounds = options.from.unwrap_or(f64::NEG_INFINITY)..=options.to.unwrap_or(f64::INFINITY);
    let mut survey = Survey::new(bounds, &options.show);
    let mut last_times = Vec::new();
    for trace in traces {
        let mut last = None;
        read::read(trace, &mut |time, fact| survey.add(*last.insert(time), fact))?;
        last_times.push(last.with_context(|| format!("{} is empty", trace.display()))?);
    }
    let (start, end) = window(survey.span.unwrap_or_default(), options)?;
    let nothing = format!("no phase and no number from time {start} to {end}");
    let (names, candidates) = (survey.names(), survey.candidates());
    ensure!(!names.is_empty(), "{shown} has {nothing}");
    let picks = |wanted: &str| names.iter().any(|name| pattern::reach(wanted, name).is_some());
    if let Some(idle) = options.show.iter().find(|wanted| !picks(wanted)) {
        bail!("in {shown}, --show `{idle}` picks {nothing}; {}", pattern::help(idle, &names));
    }

    let selection = Selection::new(candidates, !options.show.is_empty());
    let names = names_of(traces);
    let mut tracks = Tracks::new(start..end, &selection, if names.len() > 1 { &names } else { &[] });
    for (trace, last) in traces.iter().zip(last_times) {
        read::read(trace, &mut |time, fact| tracks.add(time, fact))?;
        tracks.end_run(if traces.len() > 1 { last } else { end });
    }
    let picture = tracks.finish();
    if picture.lanes.is_empty() && picture.controls.is_empty() && picture.panels.is_empty() {
        bail!("{shown} has {nothing}{}", if options.show.is_empty() { "" } else { " that --show picks" });
    }
    let svg = draw::svg(&names.join(", "), &picture)?;
    crate::output::write(&output, &svg, &guard)?;
    terminal::status("Drew", output.display());
    if !selection.left_out.is_empty() {
        let left_out = pattern::listed(selection.left_out.into_iter());
        terminal::show(&format!("There was no room for {left_out}; --show picks what to draw.\n"));
    }
    Ok(ExitCode::SUCCESS)
}

/// The files' own names, unless two are the same.
fn names_of(traces: &[PathBuf]) -> Vec<String> {
    let own = Vec::from_iter(
        traces.iter().map(|trace| trace.file_name().unwrap_or_default().to_string_lossy().into_owned()),
    );
    let is_unique = own.iter().enumerate().all(|(place, name)| !own[..place].contains(name));
    if is_unique { own } else { traces.iter().map(|trace| trace.display().to_string()).collect() }
}

fn window((first, last): (f64, f64), options: &Options) -> Result<(f64, f64)> {
    let start = options.from.unwrap_or(first);
    // A run of one instant still gets a width.
    let end = options.to.unwrap_or(if last > first { last } else { first + first.max(1.0) });
    ensure!(start < end && (end - start).is_finite(), "there is no time to draw from {start} to {end}");
    Ok((start, end))
}
