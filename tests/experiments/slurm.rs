//! `--on slurm`, against the cluster that `.ci/slurm` sets up: two nodes, and arrays of at most six.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::sweep::RANDOM;
use super::{finish, signal};
use crate::support::{Outcome, Project};

/// The second of its three runs waits until it may go on.
const STUCK: &str = "sweep --vary desk.trouble=none,wait,chatter --set desk.diary=diary --measure sink.count \
    --on slurm -o out";

/// The tasks that are queued or running in this project's folder.
fn tasks(project: &Project) -> Vec<String> {
    let queue =
        Outcome::of(Command::new("squeue").args(["--noheader", "--array", "--format=%i %Z"])).succeeds();
    let folder = project.path("").canonicalize().unwrap();
    let jobs = queue.lines().filter_map(|line| line.split_once(' '));
    jobs.filter(|(_, directory)| folder == std::path::Path::new(directory))
        .map(|(job, _)| job.to_owned())
        .collect()
}

fn kill_the_stuck_task(project: &Project) {
    project.await_text("diary", "waiting");
    let stuck = tasks(project).into_iter().find(|task| task.ends_with("_1")).unwrap();
    Outcome::of(Command::new("scancel").arg(stuck)).succeeds();
}

fn assert_each_ran_once(project: &Project) {
    let diary = project.read("diary");
    let mut runs: Vec<_> = diary.lines().filter(|line| *line != "waiting").collect();
    runs.sort_unstable();
    assert_eq!(runs, ["chatter plain", "none plain", "wait plain"]);
    assert_eq!(project.read("out/results.csv").lines().count(), 4);
}

#[test]
fn without_slurm_the_sweep_says_what_it_needs() {
    let project = Project::empty();
    project.shop("run").succeeds();
    Outcome::of(project.shop_command(STUCK).env("PATH", "")).fails(1, &["needs Slurm's commands"]);
}

/// Stands in for Slurm's commands where jobs go to the cluster `far`. A job runs when `squeue` has
/// listed it once and `hold` is gone. The real thing needs an accounting database.
const FAR_CLUSTER: &str = r#"#!/bin/sh
tool=${0##*/}
echo "$tool $1" >>calls
case "$tool $1" in
"scontrol --clusters=far") echo "MaxArraySize = 1" ;;
scontrol*) echo "MaxArraySize = 9" ;;
sbatch*) while [ "${1#-}" != "$1" ]; do shift; done; echo "$@" >job; echo "17;far" ;;
"scancel --clusters=far") rm job ;;
"squeue --clusters="*far)
    echo "CLUSTER: far"
    if [ -e hold ] && [ -e job ]; then echo 17_0
    elif [ -e job ]; then echo 17_0; SLURM_ARRAY_TASK_ID=0 sh $(cat job) >/dev/null 2>&1; rm job
    fi ;;
esac
"#;

#[test]
fn a_job_on_another_cluster_is_awaited_found_again_and_cancelled_there() {
    let project = Project::empty();
    project.shop("run").succeeds();
    for tool in ["sbatch", "squeue", "scancel", "scontrol"] {
        project.write(tool, FAR_CLUSTER);
        std::fs::set_permissions(project.path(tool), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:{}", project.path("").display(), std::env::var("PATH").unwrap());
    let sweep = |options: &str, log: &str| {
        let flags = format!("sweep --replications 2 --measure sink.count --on slurm -o out {options}");
        let log = std::fs::File::create(project.path(log)).unwrap();
        project.shop_command(flags.trim()).env("PATH", &path).stderr(log).spawn().unwrap()
    };
    project.write("hold", "");
    let first = sweep("--sbatch=--clusters=near,far", "first");
    project.await_text("first", "Submitted 1 of 1 tasks as Slurm job 17 on the cluster far");
    signal(&first, "KILL");
    finish(first);

    let second = sweep("", "second");
    project.await_text("second", "Waiting for the Slurm job");
    signal(&second, "INT");
    assert_eq!(finish(second).status, Some(130));
    assert!(!project.path("job").exists());

    std::fs::remove_file(project.path("hold")).unwrap();
    assert_eq!(finish(sweep("--sbatch=-Mfar", "third")).status, Some(0), "{}", project.read("third"));
    assert_eq!(project.read("out/results.csv"), "seed,sink.count,error\n0,4,\n1,4,\n");
    assert_eq!(project.read("calls").matches("sbatch").count(), 2);
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn an_array_within_the_limit_gives_the_local_results() {
    let project = Project::empty();
    let folder = "a b;$(touch x)'%j";
    let mut command = project.shop_command(&format!("{RANDOM} --on slurm --sbatch=--time=5"));
    Outcome::of(command.args(["-o", folder])).fails(0, &["Submitted 6 of 6 tasks"]);
    project.shop(&format!("{RANDOM} -o local")).succeeds();
    assert_eq!(project.read(&format!("{folder}/results.csv")), project.read("local/results.csv"));
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 2);
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn options_reach_sbatch_and_both_nodes_serve_one_sweep() {
    let project = Project::empty();
    let sweep = "sweep --set desk.trouble=node --set desk.diary=diary --measure sink.count --on slurm -o out";
    project.shop(&format!("{sweep} --sbatch=--partition=nowhere")).fails(1, &["`sbatch` failed", "nowhere"]);
    project.shop(&format!("{sweep} --sbatch=--nodelist=one")).succeeds();
    project.shop(&format!("{sweep} --sbatch=--nodelist=two --replications 2")).succeeds();
    assert_eq!(project.read("diary").lines().collect::<BTreeSet<_>>(), ["node plain", "one", "two"].into());
    assert_eq!(project.read("out/results.csv"), "seed,sink.count,error\n0,4,\n1,4,\n");
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn only_a_failed_task_is_submitted_again() {
    let project = Project::empty();
    let child = project.start_shop(STUCK);
    kill_the_stuck_task(&project);
    project.await_text("diary", "none plain");
    while project.read("diary").matches("waiting").count() < 2 {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    project.write("diary.go", "");
    finish(child).fails(0, &["Submitted 3 of 3", "Resubmitted 1 of 3"]);
    assert_each_ran_once(&project);
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn the_same_command_takes_up_what_has_failed() {
    let project = Project::empty();
    let child = project.start_shop(&format!("{STUCK} --resubmit 0"));
    kill_the_stuck_task(&project);
    finish(child).fails(1, &["1 of 3 Slurm tasks did not finish", "_1.log"]);
    project.write("diary.go", "");
    project.shop(STUCK).fails(0, &["Submitted 1 of 3"]);
    assert_each_ran_once(&project);
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn a_killed_sweep_finds_its_job_again_and_ctrl_c_cancels_it() {
    let project = Project::empty();
    let first = project.start_shop(STUCK);
    project.await_text("diary", "waiting");
    signal(&first, "KILL");
    finish(first);

    let log = std::fs::File::create(project.path("log")).unwrap();
    let second = project.shop_command(STUCK).stderr(log).spawn().unwrap();
    project.await_text("log", "Waiting for the Slurm job");
    signal(&second, "INT");
    assert_eq!(finish(second).status, Some(130));
    assert!(!project.read("log").contains("Submitted"));
    while !tasks(&project).is_empty() {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    project.write("diary.go", "");
    project.shop(STUCK).succeeds();
    assert_each_ran_once(&project);
}
