//! Runs a sweep as a Slurm job array, in which each task is a shard.
//!
//! The journals tell what is done, and `squeue` whether anything still runs. So no accounting is
//! needed, and a sweep that was killed while it waited finds its job again by name.
//! Where several clusters share a login, each question names the cluster that took the job.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::journal::{Folder, is_taken, open_for_appending};
use super::plan::{Plan, digest, program};
use crate::formats::text::counted;
use crate::process::failure::{Failure, note};
use crate::process::interrupt;
use crate::process::progress::Progress;

/// All that varies is an argument, so no name or value is ever read as shell code.
const SCRIPT: &str = r#"#!/bin/sh
folder=$1 shards=$2
shift 2
exec "$folder/slurm/simulation" sweep --plan "$folder/slurm/plan.json" --output "$folder" \
    --shard "$((SLURM_ARRAY_TASK_ID + 1))/$shards" "$@"
"#;

const FIRST_POLL: Duration = Duration::from_millis(500);
const LONGEST_POLL: Duration = Duration::from_secs(20);
const NAP: Duration = Duration::from_millis(50);

/// Holds the name of the cluster that has a job of this sweep, which is empty for the local one.
const PLACEMENT: &str = "slurm/cluster";

/// A busy controller may fail to answer, but not this often in a row.
const MOST_SILENCES: u32 = 10;

pub struct Cluster {
    pub tasks: usize,
    /// In each task.
    pub jobs: u16,
    pub resubmissions: u32,
    /// For `sbatch`.
    pub options: Vec<String>,
}

impl Cluster {
    /// The value of `--clusters` for `sbatch`, which is empty for the local cluster.
    fn requested(&self) -> String {
        let variable = || std::env::var("SBATCH_CLUSTERS").ok();
        clusters_option(&self.options).map(str::to_owned).or_else(variable).unwrap_or_default()
    }

    /// The tightest limit of the clusters among which `sbatch` chooses.
    fn most_tasks(&self) -> Result<usize, Failure> {
        // `scontrol` asks one cluster at a time.
        let requested = self.requested();
        requested
            .split(',')
            .map(|name| if name == "all" { "" } else { name })
            .try_fold(usize::MAX, |most, name| {
                Ok(most.min(most_tasks(&slurm_on(name, "scontrol", &["show", "config"])?)))
            })
    }
}

struct Array<'a> {
    plan: &'a Plan,
    folder: &'a Folder<'a>,
    cluster: &'a Cluster,
    /// The folder's absolute path.
    root: PathBuf,
    name: String,
}

pub fn run(plan: &Plan, folder: &Folder, cluster: &Cluster, retry: bool) -> Result<(), Failure> {
    let root =
        folder.path().canonicalize().map_err(|error| Failure::of_file("find", folder.path(), error))?;
    let name = format!("devs-{}", digest(root.as_os_str().as_encoded_bytes()));
    let array = Array { plan, folder, cluster, root, name };
    let home = array.root.join("slurm");
    fs::create_dir_all(&home).map_err(|error| Failure::of_file("create", &home, error))?;
    let lock = open_for_appending(&home.join("lock"))?;
    if is_taken(lock.try_lock()) {
        return Err(folder.busy());
    }
    // An empty journal marks the folder as this sweep's while its tasks are still in the queue.
    folder.read()?;
    drop(folder.journal("slurm")?);
    // The earlier call may have had other options, or have been killed before it could note the cluster.
    let placement = fs::read_to_string(array.root.join(PLACEMENT)).unwrap_or_else(|_| cluster.requested());
    if array.is_active(&placement)? {
        note("Waiting for the Slurm job that an earlier call submitted");
        array.wait(&placement)?;
    }
    array.forget_placement();
    if array.pending(retry)?.is_empty() {
        return Ok(());
    }
    let shards = cluster.tasks.min(plan.runs()).min(cluster.most_tasks()?);
    if shards == 0 {
        return Err(Failure::Fault(
            "this cluster allows no job arrays; submit jobs with --shard K/N".to_owned(),
        ));
    }
    array.install()?;
    let unfinished =
        |retry| Ok::<BTreeSet<_>, Failure>(array.pending(retry)?.iter().map(|run| run % shards).collect());
    let (mut tasks, mut job) = (unfinished(retry)?, String::new());
    for attempt in 0..=cluster.resubmissions {
        let placement;
        (job, placement) = array.submit(&tasks, shards, retry)?;
        let place = if placement.is_empty() { String::new() } else { format!(" on the cluster {placement}") };
        let verb = if attempt == 0 { "Submitted" } else { "Resubmitted" };
        note(format_args!("{verb} {} of {shards} tasks as Slurm job {job}{place}", tasks.len()));
        array.wait(&placement)?;
        array.forget_placement();
        tasks = unfinished(false)?;
        if tasks.is_empty() {
            return Ok(());
        }
    }
    let log = home.join(format!("{job}_{}.log", tasks.first().copied().unwrap_or_default()));
    let said = fs::read_to_string(&log).unwrap_or_default();
    let said =
        said.lines().last().map_or_else(|| "is empty or missing".to_owned(), |line| format!("ends: {line}"));
    Err(Failure::Fault(format!(
        "{} of {shards} Slurm tasks did not finish; the same command submits them again\n  {} {said}",
        tasks.len(),
        log.display()
    )))
}

impl Array<'_> {
    fn pending(&self, retry: bool) -> Result<Vec<usize>, Failure> {
        let ledger = self.folder.read()?;
        Ok((0..self.plan.runs()).filter(|&run| ledger.is_pending(run, retry)).collect())
    }

    /// The nodes run a copy, which a later build or a cleaned cache cannot change.
    fn install(&self) -> Result<(), Failure> {
        let copy = self.root.join("slurm/simulation");
        devs_files::install(&program()?, &copy).map_err(|error| Failure::of_file("write", &copy, error))?;
        self.folder.publish("slurm/plan.json", self.plan.to_json().as_bytes())?;
        self.folder.publish("slurm/task.sh", SCRIPT.as_bytes())
    }

    /// Returns the job's number and its cluster.
    fn submit(
        &self,
        tasks: &BTreeSet<usize>,
        shards: usize,
        retry: bool,
    ) -> Result<(String, String), Failure> {
        let jobs = self.cluster.jobs;
        let mut arguments: Vec<OsString> = vec![format!("--cpus-per-task={jobs}").into()];
        arguments.push(format!("--output={}", log_pattern(&self.root)).into());
        arguments.extend(self.cluster.options.iter().map(OsString::from));
        let ours = [format!("--job-name={}", self.name), format!("--array={}", ranges(tasks))];
        arguments.extend(ours.map(OsString::from));
        arguments.extend(["--parsable".into(), "--open-mode=append".into()]);
        arguments.extend([self.root.join("slurm/task.sh").into(), self.root.clone().into()]);
        arguments.extend([shards.to_string().into(), format!("--jobs={jobs}").into()]);
        arguments.extend(retry.then(|| "--retry".into()));
        let answer = slurm("sbatch", &arguments)?;
        let (job, placement) = job_and_cluster(&answer)
            .ok_or_else(|| Failure::Fault(format!("`sbatch` named no job, but said `{}`", answer.trim())))?;
        self.folder.publish(PLACEMENT, placement.as_bytes())?;
        Ok((job.to_owned(), placement.to_owned()))
    }

    /// A cluster whose job has ended need not be there for the next call.
    fn forget_placement(&self) {
        let _ = fs::remove_file(self.root.join(PLACEMENT));
    }

    fn is_active(&self, placement: &str) -> Result<bool, Failure> {
        let arguments = ["--me", "--noheader", "--all", "--format=%i", &format!("--name={}", self.name)];
        // The name of a cluster may head its jobs, even where it has none.
        let is_job = |line: &str| !line.trim().is_empty() && !line.starts_with("CLUSTER:");
        Ok(slurm_on(placement, "squeue", &arguments)?.lines().any(is_job))
    }

    fn wait(&self, placement: &str) -> Result<(), Failure> {
        let (mut progress, mut pause, mut silences) = (Progress::new(), FIRST_POLL, 0);
        let total = self.plan.runs();
        loop {
            let (done, asked) = (total - self.pending(false)?.len(), Instant::now());
            while asked.elapsed() < pause {
                if interrupt::is_requested() {
                    slurm_on(placement, "scancel", &["--me", &format!("--name={}", self.name)])?;
                    return Err(Failure::Interrupted(format!(
                        "after {}; the Slurm job is cancelled, and the same command resumes the sweep",
                        counted(done, "run")
                    )));
                }
                progress.update(&|| (Some(done as f64 / total as f64), format!("{done} of {total} runs")));
                std::thread::sleep(NAP);
            }
            pause = pause.mul_f64(1.15).min(LONGEST_POLL);
            match self.is_active(placement) {
                Ok(false) => return Ok(()),
                Ok(true) => silences = 0,
                Err(failure) if silences == MOST_SILENCES => return Err(failure),
                Err(_) => silences += 1,
            }
        }
    }
}

/// The last `--clusters` or `-M` among the options of `sbatch`.
fn clusters_option(options: &[String]) -> Option<&str> {
    let values = options.iter().enumerate().filter_map(|(at, option)| match option.as_str() {
        "--clusters" | "--cluster" | "-M" => options.get(at + 1).map(String::as_str),
        _ => ["--clusters=", "--cluster=", "-M"].into_iter().find_map(|start| option.strip_prefix(start)),
    });
    values.map(str::trim).next_back()
}

/// Reads `id` or `id;cluster`. A site's wrapper of `sbatch` may print other lines too.
fn job_and_cluster(answer: &str) -> Option<(&str, &str)> {
    let lines = answer.lines().map(str::trim).map(|line| line.split_once(';').unwrap_or((line, "")));
    lines.rev().find(|(job, _)| job.parse::<u64>().is_ok())
}

/// Asks these clusters, or the local one if there are none.
fn slurm_on(clusters: &str, tool: &str, arguments: &[&str]) -> Result<String, Failure> {
    let option = (!clusters.is_empty()).then(|| format!("--clusters={clusters}").into());
    slurm(tool, &option.into_iter().chain(arguments.iter().map(OsString::from)).collect::<Vec<_>>())
}

fn slurm(tool: &str, arguments: &[OsString]) -> Result<String, Failure> {
    let mut command = Command::new(tool);
    // These would filter the queue, and so hide the job.
    let filters = std::env::vars_os()
        .map(|(name, _)| name)
        .filter(|name| ["SQUEUE_", "SCANCEL_"].iter().any(|start| name.to_string_lossy().starts_with(start)));
    filters.fold(&mut command, Command::env_remove);
    let output = command.args(arguments).stdin(Stdio::null()).output().map_err(|error| {
        Failure::Fault(format!("cannot run `{tool}`: {error}; --on slurm needs Slurm's commands on the PATH"))
    })?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(Failure::Fault(format!(
            "`{tool}` failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}

/// The most tasks that one array may have, from `scontrol show config`.
fn most_tasks(configuration: &str) -> usize {
    let settings = configuration.replace(' ', "");
    let limits = settings.split(['\n', ',']).filter_map(|setting| {
        let mut parts = setting.rsplit('=');
        let (limit, name) = (parts.next()?, parts.next()?);
        matches!(name, "MaxArraySize" | "max_array_tasks").then(|| limit.trim().parse().ok())?
    });
    limits.min().unwrap_or(usize::MAX)
}

/// Slurm expands `%` in the name of a log, and drops a backslash.
fn log_pattern(root: &Path) -> String {
    let folder = root.join("slurm").display().to_string();
    match folder.contains('\\') {
        true => format!("{}/tasks.log", folder.replace('\\', "\\\\")),
        false => format!("{}/%A_%a.log", folder.replace('%', "%%")),
    }
}

/// Numbers as `0-3,7`.
fn ranges(numbers: &BTreeSet<usize>) -> String {
    let numbers: Vec<_> = numbers.iter().copied().collect();
    let rows = numbers.chunk_by(|a, b| a + 1 == *b).map(|row| match row {
        [first, .., last] => format!("{first}-{last}"),
        _ => row[0].to_string(),
    });
    rows.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_limit_of_the_cluster_counts() {
        assert_eq!(most_tasks("KillWait = 30 sec\nMaxArraySize            = 1001\n"), 1001);
        assert_eq!(most_tasks("MaxArraySize = 1001\nSchedulerParameters = max_array_tasks=50,defer\n"), 50);
    }

    #[test]
    fn clusters_are_found_in_each_spelling_and_in_the_answer() {
        for options in ["-M a,b", "-Ma,b --time=5", "--clusters a,b", "-M c --clusters=a,b", "--cluster=a,b"]
        {
            let options: Vec<_> = options.split(' ').map(str::to_owned).collect();
            assert_eq!(clusters_option(&options), Some("a,b"), "{options:?}");
        }
        assert_eq!(clusters_option(&["--cluster-constraint=gpu".to_owned()]), None);
        assert_eq!(job_and_cluster("17\n"), Some(("17", "")));
        assert_eq!(job_and_cluster("Welcome; 3 nodes are down\n17;far\nbye\n"), Some(("17", "far")));
        assert_eq!(job_and_cluster(""), None);
    }

    #[test]
    fn tasks_are_listed_as_ranges() {
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10].into()), "0-3,7,9-10");
    }
}
