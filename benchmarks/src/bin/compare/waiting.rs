//! How long `devs run` keeps a user waiting, beside the first release.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::lab::{Lab, timed};
use crate::report::{Report, Target};
use crate::tooling::many_types;

const RELEASE: &str = "377ab7a";
const SNIPPET: &str = "job = msg;";

/// The release's command, from the history of this repository. It is built only once.
fn released(lab: &Lab) -> Result<PathBuf> {
    let (folder, archive) = (lab.home.join("target").join(RELEASE), lab.scratch.path().join("release.tar"));
    let command = folder.join("target/release/devs");
    if !command.exists() {
        eprintln!("building the command of release {RELEASE}");
        fs::create_dir_all(&folder)?;
        timed(
            Command::new("git")
                .current_dir(lab.home.join(".."))
                .args(["archive", RELEASE, "-o"])
                .arg(&archive),
        )?;
        timed(Command::new("tar").current_dir(&folder).arg("xf").arg(&archive))?;
        let build = ["build", "--release", "--locked", "--target-dir=target", "--bin=devs"];
        timed(Command::new(env!("CARGO")).current_dir(&folder).args(build))?;
    }
    Ok(command)
}

pub fn compare(lab: &Lab, report: &mut Report) -> Result<()> {
    let commands = [("released", released(lab)?), ("current", lab.devs().get_program().into())];
    // The seconds of each command, which has a cache of its own.
    let run = |model: &Path| {
        let [released, current] = commands.each_ref().map(|(cache, program)| {
            let mut devs = Command::new(program);
            devs.env("DEVS_CACHE_DIR", lab.scratch.path().join(cache));
            timed(devs.arg("run").arg(model).args(["--max-steps", "10"]))
        });
        anyhow::Ok([released?, current?])
    };
    let (model, text) = (lab.scratch.path().join("edited.xml"), fs::read_to_string(lab.model("gpt"))?);
    ensure!(text.contains(SNIPPET), "the model has no `{SNIPPET}` to edit");
    let best_of_versions = |version: &dyn Fn(u32) -> String| {
        (1..=lab.repeats).try_fold([f64::INFINITY; 2], |[released, current], turn| {
            fs::write(&model, version(turn))?;
            run(&model).map(|seconds| [released.min(seconds[0]), current.min(seconds[1])])
        })
    };
    let mut find = |what: &str, [released, current]: [f64; 2], target| {
        eprintln!("measured `devs run`, {what}");
        report.find(format!("`devs run`, {what}: seconds"), current, Target::None);
        report.find(format!("`devs run`, {what}: times release 0.1.0"), current / released, target);
    };

    fs::write(&model, &text)?;
    find("empty cache", run(&model)?, Target::AtMost(0.5));
    find("nothing changed", best_of_versions(&|_| text.clone())?, Target::None);
    let commented = |turn| "<!-- A comment. -->\n".repeat(turn as usize) + &text;
    find("a comment added", best_of_versions(&commented)?, Target::None);
    let edited = |turn| commented(lab.repeats).replace(SNIPPET, &format!("job = msg + {turn};"));
    find("one snippet edited", best_of_versions(&edited)?, Target::AtMost(0.4));
    find("1,000 model types", run(&many_types(lab, 1000)?)?, Target::AtMost(0.333));
    Ok(())
}
