//! How long sweeps and the compiler take.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::lab::{Lab, timed};
use crate::report::Report;
use crate::report::Target::{AtLeast, AtMost};

pub fn sweep(lab: &Lab, report: &mut Report) -> Result<()> {
    eprintln!("measuring sweeps");
    let (program, results) = (lab.built("ring")?, lab.scratch.path().join("sweep"));
    let sweep = |flags: &str| {
        lab.best_of(|| {
            let seconds = timed(
                Command::new(&program)
                    .args(["sweep", "--measure", "node[0].sent"])
                    .args(flags.split(' '))
                    .arg("-o")
                    .arg(&results),
            )?;
            fs::remove_dir_all(&results)?;
            Ok(seconds)
        })
    };
    let short_runs = sweep("--vary n=2,3 --until 1 --replications 5000 --jobs 1")?;
    report.find("sweep of 10,000 short runs: ms a run", short_runs * 1e3 / 10_000.0, AtMost(1.0));
    let [one, two] =
        [1, 2].map(|jobs| sweep(&format!("--vary n=10,20 --until 200 --replications 5000 --jobs {jobs}")));
    report.find("sweep: two jobs, times as fast as one", one? / two?, AtLeast(1.8));
    Ok(())
}

/// A chain of `types` different atomic models.
pub fn many_types(lab: &Lab, types: usize) -> Result<PathBuf> {
    let (mut xml, mut top) = (String::from(r#"<devs version="1" top="Top" until="1">"#), String::new());
    for i in 0..types {
        writeln!(
            xml,
            r#"<atomic name="M{i}"><input name="in" type="u64"/><output name="out" type="u64"/><state name="sum" type="u64"/>
               <phase name="idle"><on port="in" to="busy"><do>sum += msg + {i};</do></on></phase>
               <phase name="busy" lasts="1"><timeout to="idle"><send port="out" value="sum"/></timeout></phase></atomic>"#
        )?;
        writeln!(
            top,
            r#"<component name="m{i}" model="M{i}"/><couple from="m{i}.out" to="m{}.in"/>"#,
            (i + 1) % types
        )?;
    }
    let path = lab.scratch.path().join(format!("types-{types}.xml"));
    fs::write(&path, format!(r#"{xml}<coupled name="Top">{top}</coupled></devs>"#))?;
    Ok(path)
}

pub fn compile(lab: &Lab, report: &mut Report) -> Result<()> {
    eprintln!("measuring the compiler");
    let devs = |verb: &str, model: &PathBuf| {
        let mut command = lab.devs();
        command.arg(verb).arg(model);
        command
    };
    let (thousand, larger) = (many_types(lab, 1000)?, many_types(lab, 4000)?);
    let generate = |model| {
        let directory = tempfile::tempdir()?;
        timed(devs("generate", model).arg("-o").arg(directory.path().join("crate")))
    };
    report.find(
        "`devs check`, 1,000 model types: seconds",
        lab.best_of(|| timed(&mut devs("check", &thousand)))?,
        AtMost(1.0),
    );
    let generating = lab.best_of(|| generate(&thousand))?;
    report.find("`devs generate`, 1,000 model types: seconds", generating, AtMost(1.0));
    report.find(
        "`devs generate`, 4,000 types over 1,000",
        lab.best_of(|| generate(&larger))? / generating,
        AtMost(5.0),
    );
    Ok(())
}
