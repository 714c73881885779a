//! One run, from the command line to the statistics.

use std::fs::File;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use devs_runtime::__private::guard;
use devs_runtime::{Kinds, Outcome, Setup, Simulation, Statistics};

use crate::failure::{Failure, note};
use crate::flags::{self, Flags};
use crate::output::Printer;
use crate::{panics, read_changes, text};

/// The kernel runs for about this long between looks at the wall clock and the output.
const SLICE: Duration = Duration::from_millis(2);

pub fn run<K: Kinds>(setup: &dyn Fn() -> Setup<K>) -> Result<(), Failure> {
    let setup = guard(setup).map_err(|cause| {
        Failure::Fault(panics::with_location(format!("in setting up the top model: {cause}")))
    })?;
    let flags = Flags::new(&flags::command(setup.title()).try_get_matches().map_err(Failure::Flags)?);
    let mut setup = flags.apply(setup);
    for path in &flags.changes {
        let changes = read_changes(&text::read(path)?, &path.display().to_string())
            .map_err(|error| Failure::Fault(error.to_string()))?;
        setup = changes.into_iter().fold(setup, |setup, (time, request)| setup.change_at(time, request));
    }

    let started = Instant::now();
    let mut simulation = setup.build()?;
    let build_time = started.elapsed();
    // Opened now, so that a wrong path does not waste the run.
    let stats = flags
        .stats
        .as_ref()
        .map(|path| {
            File::create(path)
                .map(|file| (path, file))
                .map_err(|error| Failure::of_file("write", path, error))
        })
        .transpose()?;
    let started = Instant::now();
    let outcome = drive(&mut simulation, &flags);
    let run_time = started.elapsed();

    if outcome.is_ok() {
        for setting in simulation.unused_settings() {
            note(format_args!("warning: `{setting}` matched no model in this run"));
        }
    }
    let written = stats.map_or(Ok(()), |(path, mut file)| {
        writeln!(file, "{}", stats_json(simulation.statistics(), build_time, run_time))
            .map_err(|error| Failure::of_file("write", path, error))
    });
    outcome.and(written)
}

fn drive<K: Kinds>(simulation: &mut Simulation<K>, flags: &Flags) -> Result<(), Failure> {
    let mut printer = Printer::new(flags.format, io::stdout().lock()).map_err(Failure::of_stdout)?;
    let (started, mut slice_steps) = (Instant::now(), 1);
    loop {
        let (steps_left, slice_start) = (flags.max_steps - simulation.statistics().steps, Instant::now());
        let is_over = steps_left == 0 || (slice_start - started).as_secs_f64() >= flags.max_wall;
        let outcome = simulation.run_for(if is_over { 0 } else { steps_left.min(slice_steps) });
        for output in simulation.outputs() {
            printer.print(output.time(), output.port(), output.value()).map_err(Failure::of_stdout)?;
        }
        printer.flush().map_err(Failure::of_stdout)?;
        simulation.take_log().into_iter().for_each(note);
        if outcome? != Outcome::Paused || is_over {
            return Ok(());
        }
        slice_steps = if slice_start.elapsed() < SLICE {
            (slice_steps * 2).min(1 << 12)
        } else {
            slice_steps.div_ceil(2)
        };
    }
}

fn stats_json(statistics: Statistics, build_time: Duration, run_time: Duration) -> String {
    let mut json = serde_json::json!(statistics);
    json["build_seconds"] = build_time.as_secs_f64().into();
    json["run_seconds"] = run_time.as_secs_f64().into();
    format!("{json:#}")
}
