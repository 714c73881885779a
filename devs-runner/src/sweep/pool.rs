//! Hands the runs of a sweep to worker processes, and replaces those that crash.

use std::collections::{HashSet, VecDeque};
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use super::journal::{Folder, Journal, Record};
use super::plan::{Plan, program};
use super::worker::{ANSWER, WORKER};
use crate::formats::text::counted;
use crate::process::failure::Failure;
use crate::process::interrupt;
use crate::process::progress::Progress;

/// Batches grow to about this length, so that short runs do not wait for their orders.
const BATCH_TIME: Duration = Duration::from_millis(50);
const NAP: Duration = Duration::from_millis(50);

enum News {
    BatchDone,
    Failed(String),
    Gone,
}

/// One of the `--jobs`.
struct Job {
    journal: Journal,
    worker: Option<Child>,
    batch: Vec<usize>,
    /// The time, and the length of the journal, when the batch was given.
    given: (Instant, u64),
    size: usize,
}

/// However the sweep ends, its workers end first.
impl Drop for Job {
    fn drop(&mut self) {
        if let Some(worker) = &mut self.worker {
            let _ = worker.kill();
            let _ = worker.wait();
        }
    }
}

struct Pool<'a> {
    plan: &'a Plan,
    folder: &'a Folder<'a>,
    orders: String,
    sender: Sender<(usize, News)>,
    jobs: Vec<Job>,
    pending: VecDeque<usize>,
    done: usize,
    /// The runs whose worker was killed from outside once.
    killed: HashSet<usize>,
}

/// Makes the `pending` runs; `done` others count for the progress.
pub fn run(
    plan: &Plan,
    folder: &Folder,
    name: &str,
    jobs: usize,
    pending: Vec<usize>,
    done: usize,
) -> Result<(), Failure> {
    let total = done + pending.len();
    let job = |number| {
        let journal = folder.journal(&format!("{name}.{number}"))?;
        Ok(Job { journal, worker: None, batch: Vec::new(), given: (Instant::now(), 0), size: 1 })
    };
    let jobs = (1..=jobs.min(pending.len())).map(job).collect::<Result<Vec<_>, Failure>>()?;
    let (sender, news) = mpsc::channel();
    let (orders, pending) = (plan.to_json() + "\n", pending.into());
    let mut pool = Pool { plan, folder, orders, sender, jobs, pending, done, killed: HashSet::new() };
    let mut progress = Progress::new();
    (0..pool.jobs.len()).try_for_each(|job| pool.assign(job))?;
    while pool.done < total {
        let heard = news.recv_timeout(NAP);
        if interrupt::is_requested() {
            return Err(pool.interrupted());
        }
        match heard {
            Ok((job, News::BatchDone)) => pool.advance(job)?,
            Ok((job, News::Gone)) => pool.recover(job)?,
            Ok((_, News::Failed(cause))) => return Err(Failure::Fault(cause)),
            Err(_) => {}
        }
        progress
            .update(&|| (Some(pool.done as f64 / total as f64), format!("{} of {total} runs", pool.done)));
    }
    pool.jobs
        .iter()
        .try_for_each(|job| job.journal.file.sync_data().map_err(|error| job.journal.failure(error)))
}

impl Pool<'_> {
    fn interrupted(&self) -> Failure {
        Failure::Interrupted(format!(
            "after {}; the same command resumes the sweep",
            counted(self.done, "run")
        ))
    }

    fn advance(&mut self, number: usize) -> Result<(), Failure> {
        let job = &mut self.jobs[number];
        let fitting = job.batch.len() as f64 * BATCH_TIME.div_duration_f64(job.given.0.elapsed());
        job.size = (fitting as usize).clamp(1, job.size.saturating_mul(4));
        self.done += std::mem::take(&mut job.batch).len();
        self.assign(number)
    }

    fn assign(&mut self, number: usize) -> Result<(), Failure> {
        if self.pending.is_empty() {
            return Ok(());
        }
        // Towards the end the batches shrink, so that all jobs finish together.
        let share = self.pending.len().div_ceil(4 * self.jobs.len());
        let job = &mut self.jobs[number];
        job.size = job.size.min(share);
        job.batch = self.pending.drain(..job.size).collect();
        job.given = (Instant::now(), job.journal.len()?);
        let mut text = job.batch.iter().map(|run| format!("{run} ")).collect::<String>() + "\n";
        if job.worker.is_none() {
            let started = start(program()?.as_ref(), &job.journal, number, self.sender.clone());
            job.worker =
                Some(started.map_err(|error| Failure::Fault(format!("cannot start a worker: {error}")))?);
            text.insert_str(0, &self.orders);
        }
        // A worker that has died is reported by the thread that listens to it.
        let stdin = job.worker.as_mut().and_then(|worker| worker.stdin.as_mut());
        let _ = stdin.map(|stdin| stdin.write_all(text.as_bytes()));
        Ok(())
    }

    /// Blames the first run of the batch that the journal lacks.
    fn recover(&mut self, number: usize) -> Result<(), Failure> {
        let job = &mut self.jobs[number];
        let Some(mut worker) = job.worker.take() else { return Ok(()) };
        let status = worker.wait().map_err(|error| Failure::Fault(format!("lost a worker: {error}")))?;
        if job.batch.is_empty() {
            return Ok(());
        }
        let mut made = 0;
        job.journal.mend(self.folder, job.given.1, &mut |_, _| made += 1)?;
        let mut rest: VecDeque<_> = std::mem::take(&mut job.batch).into_iter().skip(made).collect();
        self.done += made;
        match (death(status), rest.front().copied()) {
            (Death::Asked, _) => return Err(self.interrupted()),
            (Death::Killed, Some(run)) if self.killed.insert(run) => {}
            (_, None) => {}
            (_, Some(run)) => {
                let record = Record::failed(self.plan, run, format!("the run ended its process ({status})"));
                record.append_to(&job.journal.file).map_err(|error| job.journal.failure(error))?;
                rest.pop_front();
                self.done += 1;
            }
        }
        rest.into_iter().rev().for_each(|run| self.pending.push_front(run));
        self.assign(number)
    }
}

enum Death {
    /// By Ctrl-C or a scheduler, whose signal is also on its way to the sweep.
    Asked,
    /// By a person, or for want of memory, which may be another run's fault.
    Killed,
    Crashed,
}

#[cfg(unix)]
fn death(status: ExitStatus) -> Death {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGTERM};
    match std::os::unix::process::ExitStatusExt::signal(&status) {
        Some(SIGINT | SIGTERM | SIGHUP | SIGQUIT) => Death::Asked,
        Some(SIGKILL) => Death::Killed,
        _ => Death::Crashed,
    }
}

#[cfg(not(unix))]
fn death(status: ExitStatus) -> Death {
    const CONTROL_C_EXIT: i32 = 0xC000_013A_u32.cast_signed();
    match status.code() {
        Some(CONTROL_C_EXIT) => Death::Asked,
        Some(1) => Death::Killed,
        _ => Death::Crashed,
    }
}

fn start(
    program: &std::path::Path,
    journal: &Journal,
    job: usize,
    sender: Sender<(usize, News)>,
) -> io::Result<Child> {
    let mut command = Command::new(program);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, std::env::args_os().next().unwrap_or_default());
    // A panic is recorded as its run's error, and a backtrace for each would bury the terminal.
    command.arg(WORKER).arg(&journal.path).env("RUST_BACKTRACE", "0");
    let mut worker = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let stdout = worker.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
    std::thread::Builder::new().spawn(move || listen(stdout, &|news| drop(sender.send((job, news)))))?;
    Ok(worker)
}

fn listen(stdout: ChildStdout, tell: &dyn Fn(News)) {
    for line in BufReader::new(stdout).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        let (printed, answer) =
            line.rsplit_once(ANSWER).map_or((&*line, None), |(text, answer)| (text, Some(answer)));
        if answer.is_none() || !printed.is_empty() {
            let _ = writeln!(io::stdout(), "{printed}");
        }
        match answer {
            Some("") => tell(News::BatchDone),
            Some(cause) => tell(News::Failed(cause.to_owned())),
            None => {}
        }
    }
    tell(News::Gone);
}
