//! `devs plot`: a trace as a picture, with a phase timeline above the trajectories of the state.

mod draw;
mod read;
mod tracks;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};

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
    /// Draw only these models, variables or ports, such as `server` or `node*.energy`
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
    ensure!(output.canonicalize().ok() != trace.canonicalize().ok(), "the picture would overwrite {shown}");

    let (start, end) = window(trace, options)?;
    let mut tracks = Tracks::new(start..end, &options.show);
    read::read(trace, &mut |time, fact| tracks.add(time, fact))?;
    let picture = tracks.finish();
    if picture.lanes.is_empty() && picture.curves.is_empty() {
        let picked = if options.show.is_empty() { "" } else { " that --show picks" };
        bail!("{shown} has no phase and no number{picked} from time {start} to {end}");
    }
    let title = trace.file_name().unwrap_or_default().to_string_lossy();
    let svg = draw::svg(&title, &picture)?;
    std::fs::write(&output, svg).with_context(|| format!("cannot write {}", output.display()))?;
    terminal::status("Drew", output.display());
    if picture.is_abridged {
        terminal::show("There was more than fits one picture; --show picks what to draw.\n");
    }
    Ok(ExitCode::SUCCESS)
}

fn window(trace: &Path, options: &Options) -> Result<(f64, f64)> {
    let mut span = None;
    read::read(trace, &mut |time, _| span = Some((span.map_or(time, |(first, _)| first), time)))?;
    let (first, last) = span.with_context(|| format!("{} is empty", trace.display()))?;
    let start = options.from.unwrap_or(first);
    // A run of one instant still gets a width.
    let end = options.to.unwrap_or(if last > first { last } else { first + first.max(1.0) });
    ensure!(start < end && (end - start).is_finite(), "there is no time to draw from {start} to {end}");
    Ok((start, end))
}
