//! Many runs: every case with several seeds, on this machine, in shards, or on a Slurm cluster.
//!
//! A [`Plan`] numbers the runs. Worker processes make them, and each appends its results to a
//! journal. The tables and the report are made from the journals alone, and so depend neither on
//! who made a run nor on when.

mod baseline;
mod cases;
mod charts;
mod factors;
mod figure;
mod flags;
pub mod fuzzing;
mod idle;
#[cfg(feature = "python")]
mod in_turn;
mod journal;
mod kept;
mod latin;
mod picture;
mod plan;
mod pool;
mod precision;
mod rehearsal;
mod report;
mod results;
mod slurm;
mod trial;
mod unmatched;
mod values;
mod warm_up;
mod worker;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use self::baseline::Baseline;
use self::figure::Figure;
use self::flags::Shard;
pub use self::flags::{command, parse_given};
use self::journal::{Folder, Sharing};
use self::picture::{Chart, Style};
use self::plan::Plan;
use self::precision::{MOST_REPLICATIONS, Precision};
use self::results::Results;
pub use self::worker::{WORKER, work};
use crate::formats::text::counted;
use crate::process::failure::{Failure, note};
use crate::process::interrupt;
use crate::run::model::Model;

pub fn main(model: &dyn Model, arguments: &[OsString]) -> Result<(), Failure> {
    let outline = model.outline()?;
    let matches = flags::parse(&outline, arguments)?;
    let mut plan = match matches.get_one::<PathBuf>("plan") {
        Some(path) => Plan::load(path)?,
        None => Plan::new(model, &outline, &matches)?,
    };
    let figures = Figure::all(&plan, &crate::run::flags::all::<String>(&matches, "plot"))?;
    let baseline = Baseline::new(&plan, &crate::run::flags::all(&matches, "baseline"))?;
    if !matches.contains_id("plan") {
        rehearsal::rehearse(model, &outline, &plan)?;
        idle::warn_of_replaced_settings(&plan, arguments);
    }
    interrupt::listen();
    let mut study = Study {
        #[cfg(feature = "python")]
        model,
        matches: &matches,
        figures,
        baseline,
        is_first_round: true,
    };
    while let Some(replications) = round(&plan, &study)? {
        (plan.replications, study.is_first_round) = (replications, false);
        plan.check().map_err(Failure::Usage)?;
    }
    Ok(())
}

/// What a sweep does with its runs.
struct Study<'a> {
    #[cfg(feature = "python")]
    model: &'a dyn Model,
    matches: &'a ArgMatches,
    figures: Vec<Figure>,
    baseline: Option<Baseline>,
    is_first_round: bool,
}

/// Makes the plan's runs. Then it writes the results, or returns the replications that the precision needs.
fn round(plan: &Plan, study: &Study) -> Result<Option<usize>, Failure> {
    let matches = study.matches;
    let shard = matches.get_one::<Shard>("shard").copied();
    let is_on_slurm = matches.get_one::<String>("on").is_some_and(|place| place == "slurm");
    let sharing = if shard.is_some() || is_on_slurm { Sharing::WithShards } else { Sharing::Alone };
    let path = matches.get_one::<PathBuf>("output").map_or(Path::new("."), PathBuf::as_path);
    let folder = Folder::open(path, plan, sharing, &crate::run::flags::guard(matches))?;

    let retry = matches.get_flag("retry");
    if is_on_slurm {
        slurm::run(plan, &folder, &flags::cluster(matches), retry)?;
    } else {
        run_here(plan, &folder, study, shard)?;
    }
    if matches.contains_id("plan") {
        return Ok(None);
    }
    let ledger = folder.read()?;
    let own = || (0..plan.runs()).filter(|&run| shard.is_none_or(|shard| shard.holds(run)));
    let failure = ledger.failures(own()).map(|(count, run, error)| {
        format!(
            "{count} of {} failed; the first was {}: {error}",
            counted(own().count(), "run"),
            plan.label(run)
        )
    });
    let mut faults = Vec::from_iter(failure);
    match ledger.complete().map_err(|missing| counted(missing, "run")) {
        Ok(records) => {
            let mut results = Results::new(plan, records, study.baseline.as_ref());
            let precision = matches.get_one::<Precision>("precision").copied();
            results.precision = precision;
            faults.extend(precision.and_then(|_| precision::why_unchecked(&results)));
            if let Some(shortfall) = precision.and_then(|precision| precision.shortfall(&results)) {
                let most = matches
                    .get_one::<u32>("max-replications")
                    .map_or(MOST_REPLICATIONS, |&most| most as usize);
                if plan.replications < most {
                    note(format_args!("Going on: {}", shortfall.text));
                    return Ok(Some(shortfall.replications.min(most)));
                }
                faults.push(format!(
                    "the precision is not reached: {}; --max-replications allows more",
                    shortfall.text
                ));
            }
            publish(&results, &study.figures, &folder)?;
            faults.extend(results.unmatched.faults);
        }
        Err(missing) if shard.is_some() => {
            note(format_args!("This shard is done; the others still have {missing} to make"));
        }
        Err(missing) => return Err(Failure::Fault(format!("the journals lack {missing}"))),
    }
    Failure::of_all(faults).map(|()| None)
}

fn run_here(plan: &Plan, folder: &Folder, study: &Study, shard: Option<Shard>) -> Result<(), Failure> {
    let matches = study.matches;
    let (ledger, retry) = (folder.read()?, matches.get_flag("retry") && study.is_first_round);
    let own = (0..plan.runs()).filter(|&run| shard.is_none_or(|shard| shard.holds(run)));
    let (pending, done): (Vec<_>, Vec<_>) = own.partition(|&run| ledger.is_pending(run, retry));
    drop(ledger);
    if !done.is_empty() && study.is_first_round {
        let (all, verb) =
            (counted(done.len() + pending.len(), "run"), if done.len() == 1 { "is" } else { "are" });
        note(format_args!("Resuming: {} of {all} {verb} done", done.len()));
    }
    #[cfg(feature = "python")]
    if crate::python::sweeps_in_turn() {
        let (model, outline) = (study.model, &study.model.outline()?);
        return in_turn::run(
            &trial::Trials { model, outline, plan, folder: folder.path() },
            folder,
            &pending,
            done.len(),
        );
    }
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let jobs = matches.get_one::<u16>("jobs").map_or_else(cores, |&jobs| jobs.into());
    let name = shard
        .map_or_else(|| "local".to_owned(), |shard| format!("shard-{}-of-{}", shard.number, shard.count));
    pool::run(plan, folder, &name, jobs, pending, done.len())
}

fn publish(results: &Results, figures: &[Figure], folder: &Folder) -> Result<(), Failure> {
    folder.publish("results.csv", &results.runs_csv()?)?;
    folder.publish("summary.csv", &results.summary_csv()?)?;
    let findings = warm_up::findings(results);
    let mut charts: Vec<_> = Vec::new();
    for chart in figures.iter().flat_map(|figure| figure.charts(results)) {
        // A histogram is the same, whichever name its usual plot would be over.
        let is_repeated = |known: &Chart| {
            chart.style == Style::Bars
                && (&known.title, &known.legend_title) == (&chart.title, &chart.legend_title)
        };
        charts.extend(
            (figures.iter().any(|it| !it.is_usual) || !charts.iter().any(is_repeated)).then_some(chart),
        );
    }
    let all = charts.iter().chain(findings.iter().map(|finding| &finding.chart));
    let pictures = all.map(|chart| Ok((chart.svg().map_err(Failure::Fault)?, chart.caption.clone())));
    let pictures = pictures.collect::<Result<Vec<_>, Failure>>()?;
    let picture_name = |number: usize| format!("plot-{number}.svg");
    for (number, (svg, _)) in (1..).zip(&pictures) {
        folder.publish(&picture_name(number), svg.as_bytes())?;
    }
    // An earlier call may have drawn more.
    let mut stale = (pictures.len() + 1..).map(|number| folder.path().join(picture_name(number)));
    stale.find(|path| std::fs::remove_file(path).is_err());
    folder.publish(
        "report.html",
        report::html(results, pictures.split_at(charts.len()), &findings).as_bytes(),
    )?;
    if results.plan.division.warm_up.is_some() {
        note(warm_up::verdict(results, &findings));
    }
    results.warnings().into_iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let (runs, path) = (counted(results.plan.runs(), "run"), folder.path().display());
    note(format_args!("Wrote results.csv ({runs}), summary.csv and report.html in {path}"));
    Ok(())
}
