//! One run, from the command line to the statistics.

#[cfg(feature = "full")]
mod batches;
pub mod describe;
mod describe_xml;
mod findings;
#[cfg(feature = "full")]
pub mod flags;
pub mod options;
pub mod trace;

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use devs_core::description::Detail;
use devs_files::{check_writable, write_whole};
use devs_runtime::__private::Moment;
use devs_runtime::Statistics;

use self::findings::Findings;
use self::options::Options;
use self::trace::{Trace, Watch};
use crate::process::failure::{Failure, note};
use crate::process::interrupt;
use crate::process::progress::Progress;
use crate::run::drive::{Advance, Audience, Course, Ending, Limits, drive};
use crate::run::input::Input;
use crate::run::model::{Model, Outline, Run, TextFile};
use crate::run::output::Printer;
#[cfg(feature = "full")]
use crate::run::{
    parallel::Partitioning,
    periods::{Division, Periods},
    position::Position,
    saving::Saver,
};

/// What only the full runner takes: the files of `--changes`, `--input`, `--replay` and `--save`, the warm-up, and partitions.
#[derive(Default)]
pub struct Files {
    changes: Vec<TextFile>,
    input: Option<Input<'static>>,
    replay: Option<Box<Advance>>,
    #[cfg(feature = "full")]
    saver: Option<Saver>,
    #[cfg(feature = "full")]
    division: Division,
    #[cfg(feature = "full")]
    partitioning: Option<Partitioning>,
}

pub fn perform(model: &dyn Model, outline: &Outline, options: &Options, files: Files) -> Result<(), Failure> {
    #[cfg(feature = "full")]
    let (is_saved, saver) = (files.saver.is_some(), files.saver);
    #[cfg(not(feature = "full"))]
    let is_saved = false;
    let (Options { settings, measures, .. }, changes, input, replay) =
        (options, files.changes, files.input, files.replay);
    #[cfg(feature = "full")]
    if let Some(partitioning) = files.partitioning.as_ref().filter(|it| it.is_described) {
        return partitioning.build(model, settings, &changes).map(drop);
    }
    if let Some(form) = &options.describe {
        let run = model.build(settings, &changes, None)?;
        let listing = match form.as_str() {
            "xml" => describe_xml::xml(outline, &*run)?,
            _ => describe::of_run(outline, &*run, Detail::Full),
        };
        return io::stdout().write_all(listing.as_bytes()).map_err(Failure::of_stdout);
    }
    let growth = outline.growth(settings, &changes).or(replay.as_ref().map(|_| outline.catalog));
    let course = Course {
        limits: options.limits,
        input,
        pace: options.pace,
        grid: options.trace_scope.sample,
        replay,
        start: settings.start().0,
        is_saved,
    };
    // Tried now, so that a wrong path does not waste the run.
    let stats = options.stats.as_deref();
    stats.map_or(Ok(()), |path| {
        check_writable(path).map_err(|error| Failure::of_file("write", path, error))
    })?;
    let trace = options.trace.as_deref().map(|path| {
        let watch = Watch::new(&options.trace_scope, outline)?;
        // Models are traced from their creation, so only a trial finds a mistake in the flags
        // before an earlier trace is overwritten.
        let trial = model.build(settings, &changes, Some(watch.checker()))?;
        Findings::at_start(&*trial, measures, growth)?;
        #[cfg(feature = "full")]
        Periods::new(&*trial, files.division, course.start.warm_up, is_saved)?;
        let is_live = course.pace.is_some() || course.input.as_ref().is_some_and(Input::is_stream);
        Trace::create(path, watch, outline, is_live)
    });
    let mut trace = trace.transpose()?;

    let started = Instant::now();
    #[cfg(feature = "full")]
    let split = files.partitioning.map_or(Ok(None), |it| it.build(model, settings, &changes))?;
    #[cfg(not(feature = "full"))]
    let split = None;
    let mut run = match split {
        Some(run) => run,
        None => model.build(settings, &changes, trace.as_ref().map(Trace::observer))?,
    };
    let build_time = started.elapsed();
    let findings = Findings::at_start(&*run, measures, growth)?;
    findings.warn_at_start();
    trace.iter_mut().try_for_each(|trace| trace.begin(&mut *run))?;
    #[cfg(feature = "full")]
    {
        saver.iter().try_for_each(|saver| saver.check(&mut *run))?;
        if let Some(cause) = settings.restored.as_ref().and_then(|_| crate::run::saving::why_over(&mut *run))
        {
            note(format_args!("warning: {cause}"));
        }
    }
    let mut console = Console {
        #[cfg(feature = "full")]
        periods: Periods::new(&*run, files.division, course.start.warm_up, is_saved)?,
        #[cfg(feature = "full")]
        batches: files.division.batches.map(|_| batches::Batches::default()),
        measures,
        printer: Printer::new(options.format, Box::new(io::stdout().lock()) as _)
            .map_err(Failure::of_stdout)?,
        shares_terminal: io::stdout().is_terminal(),
        progress: Progress::new(),
        limits: course.limits,
        trace,
        has_printed: false,
        #[cfg(feature = "full")]
        saver,
    };

    #[cfg(feature = "python")]
    crate::python::live::note_warm_up(console.periods.warm_up);
    interrupt::listen();
    let started = Instant::now();
    let ending = drive(&mut *run, course, &mut console);
    let run_time = started.elapsed();
    console.progress.step_aside();
    let measured = match ending {
        Ok(_) => console.print_measures(&*run, &findings),
        Err(_) => Ok(Vec::new()),
    };
    let flushed = console.printer.flush().map_err(Failure::of_stdout);

    let is_whole = matches!(ending, Ok(Ending::Finished | Ending::OutOfTime));
    if is_whole {
        run.final_reports().into_iter().for_each(|report| note(format_args!("warning: {report}")));
        findings.warn_of_unused_settings(&*run);
        if let Some(warning) = crate::run::unused::late_change(&*run).filter(|_| !is_saved) {
            note(format_args!("warning: {warning}"));
        }
        if !console.has_printed
            && console.trace.is_none()
            && stats.is_none()
            && measures.is_empty()
            && !is_saved
        {
            findings::explain_silence(&*run);
        }
    }
    let measured = measured.and_then(|faults| if is_whole { Failure::of_all(faults) } else { Ok(()) });
    let traced = console.trace.map_or(Ok(()), |trace| {
        trace.warning(run.now()).into_iter().for_each(|warning| note(format_args!("warning: {warning}")));
        trace.finish(run.now())
    });
    #[cfg(feature = "python")]
    crate::python::statistics(&stats_json(run.statistics(), build_time, run_time));
    let written = stats.map_or(Ok(()), |path| {
        write_whole(path, stats_json(run.statistics(), build_time, run_time))
            .map_err(|error| Failure::of_stream(path, error))
    });
    let ended = ending.and_then(|ending| match ending {
        Ending::Interrupted => Err(Failure::Interrupted(format!("at time {}", run.now()))),
        Ending::Finished | Ending::OutOfTime => Ok(()),
    });
    // A quiet ending must not hide that a file was lost.
    let failures = [ended, flushed, traced, written, measured].into_iter().filter_map(Result::err);
    failures.min_by_key(|failure| !matches!(failure, Failure::Fault(_))).map_or(Ok(()), Err)
}

struct Console<'a> {
    measures: &'a [String],
    printer: Printer,
    shares_terminal: bool,
    progress: Progress,
    limits: Limits,
    trace: Option<Trace>,
    has_printed: bool,
    #[cfg(feature = "full")]
    saver: Option<Saver>,
    #[cfg(feature = "full")]
    periods: Periods,
    #[cfg(feature = "full")]
    batches: Option<batches::Batches>,
}

impl Console<'_> {
    /// Returns the faults of the measures.
    fn print_measures(&mut self, run: &dyn Run, findings: &Findings) -> Result<Vec<String>, Failure> {
        #[cfg(feature = "full")]
        match (self.periods.shortfall(run), &self.batches) {
            (Some(shortfall), Some(_)) => return Ok(vec![shortfall]),
            (None, Some(batches)) => {
                return batches.summarise(run, self.measures, &mut self.printer).map_err(Failure::of_stdout);
            }
            (Some(shortfall), None) if self.saver.is_none() || !self.measures.is_empty() => {
                note(format_args!("warning: {shortfall}, so its statistics have not been restarted"));
            }
            _ => {}
        }
        findings.print_measures(run, &mut self.printer)
    }
}

impl Audience for Console<'_> {
    fn collect(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        let printed = run.print_outputs(&mut self.printer).map_err(Failure::of_stdout)?;
        self.has_printed |= printed > 0;
        if printed > 0 && self.shares_terminal {
            self.progress.step_aside();
        }
        let warnings = run.take_warnings().into_iter().map(|warning| format!("warning: {warning}"));
        for line in warnings.chain(run.take_log()) {
            self.progress.step_aside();
            self.printer.flush().map_err(Failure::of_stdout)?;
            note(line);
        }
        Ok(())
    }

    fn publish(&mut self, run: &dyn Run) -> Result<(), Failure> {
        self.printer.flush().map_err(Failure::of_stdout)?;
        self.progress.update(&|| {
            let (now, steps) = (run.now(), run.statistics().steps);
            let shares = [
                run.end_time().map(|end| now / end),
                self.limits.steps.map(|most| steps as f64 / most as f64),
            ];
            (shares.into_iter().flatten().reduce(f64::max), format!("time {now:.2}, {steps} steps"))
        });
        self.trace.as_ref().map_or(Ok(()), Trace::flush)
    }

    fn sample(&mut self, run: &dyn Run) {
        if let Some(trace) = &self.trace {
            trace.sample(run);
        }
    }

    fn next_visit(&self) -> Moment {
        let next = self.trace.as_ref().map_or(Moment::NEVER, Trace::next_visit);
        #[cfg(feature = "full")]
        let next = next.min(self.periods.next_end());
        next
    }

    fn visit(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        #[cfg(feature = "full")]
        {
            if let Some(batches) = self.batches.as_mut().filter(|_| self.periods.is_batch_over(run)) {
                batches.add(run, self.measures, &mut self.printer).map_err(Failure::of_stdout)?;
            }
            self.periods.pass(run, self.measures)?;
            self.periods.warnings.drain(..).for_each(|warning| note(format_args!("warning: {warning}")));
        }
        self.trace.iter_mut().try_for_each(|trace| trace.visit(run))
    }

    #[cfg(feature = "full")]
    fn rest(&mut self, run: &mut dyn Run, position: Position, is_last: bool) -> Result<(), Failure> {
        #[cfg(feature = "python")]
        crate::python::live::note_warm_up(self.periods.warm_up);
        if self.saver.as_ref().is_some_and(|saver| is_last || saver.is_due()) {
            // All that came before the saved state has been written, even if the run is then killed.
            self.publish(run)?;
            let position = Position { warm_up: self.periods.warm_up, ..position };
            self.saver.iter_mut().try_for_each(|saver| saver.save(run, position))?;
        }
        Ok(())
    }
}

fn stats_json(statistics: Statistics, build_time: Duration, run_time: Duration) -> String {
    let mut json = serde_json::json!(statistics);
    json["build_seconds"] = build_time.as_secs_f64().into();
    json["run_seconds"] = run_time.as_secs_f64().into();
    format!("{json:#}\n")
}
