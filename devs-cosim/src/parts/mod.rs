//! Parts of one model in other processes, which are copies of this program.

mod placement;
mod serve;
mod wire;

use std::ffi::OsString;
use std::process::ExitCode;

use devs_runtime::__private::{Attachment, Binding, Call, PartPlan, Rules};
use devs_runtime::{Control, Kinds, Setup, Steering};

use crate::program::PATIENCE;

const HELP: &str = "\nIn other processes:\n      \
    --part <PATTERN>...  Place these models, and all that they hold, in a process of their own";

/// A control that places `models`, and all that they hold, in a process of their own.
///
/// `models` holds patterns, separated by white space. The results are those of one process. The
/// program must begin with [`main`] or [`serve_if_part`].
///
/// ```no_run
/// # use devs_cosim::Part;
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Part; messages: Job; } }
/// fn main() -> std::process::ExitCode {
///     let part = || Part::default().with_models("sink".into());
///     devs_cosim::main(|| Setup::<Model>::new(Line::default()).control(part()).until(10.0))
/// }
/// ```
#[derive(Control, Debug)]
pub struct Part {
    #[devs(param)]
    models: String,
    #[devs(param, default = PATIENCE)]
    patience: f64,
}

fn attachment<K: Kinds>(name: &str, models: &str, patience: f64) -> Attachment<K> {
    Attachment::part(PartPlan { name: name.to_owned(), models: models.to_owned(), patience }, placement::open)
}

impl<K: Kinds> Rules<K> for Part {
    fn bindings(&self) -> Vec<Binding> {
        Vec::new()
    }

    fn steer(&mut self, call: Call<K>, _: &mut Steering) {
        if let Call::Attach(name, wanted) = call {
            *wanted = Some(attachment(name, &self.models, self.patience));
        }
    }
}

/// If this process was started as a [`Part`] of another, does that work and exits. Otherwise it
/// returns at once. Call it first in a `main` that builds its simulation itself.
pub fn serve_if_part<K: Kinds>() {
    if let Ok(assignment) = std::env::var(wire::ASSIGNMENT) {
        let outcome =
            serve::serve::<K>(&assignment).inspect_err(|cause| eprintln!("error: in a part: {cause}"));
        std::process::exit(outcome.is_err().into());
    }
}

/// [`devs_runner::main`] for a simulation that may have [`Part`]s. Each flag `--part PATTERN` adds one.
#[must_use = "return it from `fn main() -> ExitCode`, or a failed run exits with 0"]
pub fn main<K: Kinds>(setup: impl Fn() -> Setup<K> + Sync) -> ExitCode {
    serve_if_part::<K>();
    let (parts, arguments) = take_parts(std::env::args_os());
    let wants_help = arguments.iter().any(|word| word == "--help" || word == "-h") && !is_sweep(&arguments);
    let attach = |setup: Setup<K>, models: &String| setup.attach(attachment(models, models, PATIENCE));
    let status = devs_runner::__private::main_with(|| parts.iter().fold(setup(), attach), arguments);
    if wants_help {
        let _ = std::io::Write::write_all(&mut std::io::stdout(), format!("{HELP}\n").as_bytes());
    }
    status
}

fn is_sweep(arguments: &[OsString]) -> bool {
    arguments.get(1).is_some_and(|word| word == "sweep")
}

/// A sweep keeps the flag, and so refuses it: its workers would not get it.
fn take_parts(mut words: impl Iterator<Item = OsString>) -> (Vec<String>, Vec<OsString>) {
    let (mut parts, mut rest) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        match word.to_str().filter(|_| !is_sweep(&rest)).and_then(|word| word.strip_prefix("--part")) {
            Some("") => parts.push(words.next().unwrap_or_default().to_string_lossy().into_owned()),
            Some(joined) if joined.starts_with('=') => parts.push(joined[1..].to_owned()),
            _ => rest.push(word),
        }
    }
    (parts, rest)
}
