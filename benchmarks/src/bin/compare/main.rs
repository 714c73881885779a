//! Runs the whole comparison, and prints it as Markdown tables.

mod chart;
mod dynamics;
mod engines;
mod examples;
mod files;
mod flows;
mod lab;
mod partitions;
mod report;
mod repository;
mod tooling;
mod traces;
mod waiting;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use lab::Lab;
use report::Report;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Group {
    Devstone,
    Ring,
    Gpt,
    Line,
    Kinds,
    Memory,
    Churn,
    Traces,
    Examples,
    Controls,
    Threads,
    Partitions,
    Simpy,
    Crowd,
    Sweep,
    Compile,
    Waiting,
    Repository,
    Files,
    Refusals,
}

/// Compares devs with xdevs, xdevs-no-std, NeXosim, SimPy and bare loops, side by side in one run
#[derive(Parser)]
struct Arguments {
    /// Run only these groups
    groups: Vec<Group>,
    /// Keep the best of this many runs
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// Draw the times per transition into this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
    /// Use this `devs` command, and build none
    #[arg(long)]
    devs: Option<PathBuf>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let (lab, mut report) = (
        Lab::new(arguments.repeats, arguments.groups != [Group::Waiting], arguments.devs)?,
        Report::default(),
    );
    for group in Group::value_variants()
        .iter()
        .filter(|group| arguments.groups.contains(group) || arguments.groups.is_empty())
    {
        let measure = match group {
            Group::Devstone => engines::devstone,
            Group::Ring => engines::ring,
            Group::Gpt => engines::gpt,
            Group::Churn => dynamics::churn,
            Group::Line => engines::line,
            Group::Kinds => engines::kinds,
            Group::Memory => engines::memory,
            Group::Traces => traces::rows,
            Group::Examples => examples::speeds,
            Group::Controls => dynamics::controls,
            Group::Threads => dynamics::threads,
            Group::Partitions => partitions::phold,
            Group::Simpy => flows::against_simpy,
            Group::Crowd => flows::crowd,
            Group::Sweep => tooling::sweep,
            Group::Compile => tooling::compile,
            Group::Waiting => waiting::compare,
            Group::Repository => repository::edits,
            Group::Files => files::growth,
            Group::Refusals => files::refusals,
        };
        measure(&lab, &mut report)?;
    }
    print!("{report}");
    arguments.chart.map_or(Ok(()), |path| chart::draw(&report.timings, &path))
}
