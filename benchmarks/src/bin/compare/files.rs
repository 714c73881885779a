//! What large files cost, and how soon what is too large is refused.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use wait4::Wait4;

use crate::lab::Lab;
use crate::report::Report;
use crate::report::Target::{self, AtMost};

/// A text for each number below `count`, in which `#` is the number and `$` the next.
fn each(count: usize, item: &str) -> String {
    let numbered = |number: usize| {
        item.replace('#', &number.to_string()).replace('$', &((number + 1) % count).to_string())
    };
    (0..count).map(|number| numbered(number) + "\n").collect()
}

fn document(body: String) -> String {
    format!("<devs version='1' top='Top'>{body}</devs>")
}

const PORTS: &str = "<input name='in' type='u64'/><output name='out' type='u64'/>";

fn types(count: usize) -> String {
    let behaviour = "<state name='sum' type='u64'/><on port='in'><do>sum += msg;</do></on>";
    let models = each(count, &format!("<atomic name='M#'>{PORTS}{behaviour}</atomic>"));
    let parts = each(count, "<component name='m#' model='M#'/><couple from='m#.out' to='m$.in'/>");
    document(format!("{models}<coupled name='Top'>{parts}</coupled>"))
}

fn phases(count: usize) -> String {
    let phase = "<state name='s#' type='u64'/><phase name='p#' lasts='1'><timeout to='p$'><do>s# += 1;</do></timeout></phase>";
    document(format!("<atomic name='Top'>{}</atomic>", each(count, phase)))
}

fn vpz(count: usize) -> String {
    let models = each(
        count,
        "<model name='m#' type='atomic' dynamics='d'><in><port name='in'/></in><out><port name='out'/></out></model>",
    );
    let links = each(
        count,
        "<connection type='internal'><origin model='m#' port='out'/><destination model='m$' port='in'/></connection>",
    );
    format!(
        "<vle_project><structures><model name='top' type='coupled'><submodels>{models}</submodels>\
         <connections>{links}</connections></model></structures></vle_project>"
    )
}

fn ma(count: usize) -> String {
    format!(
        "[top]\n{}{}",
        each(count, "components : m#@M\nlink : out@m# in@m$"),
        each(count, "[m#]\nrate : #")
    )
}

fn changes(count: usize) -> String {
    format!(
        "<changes>{}</changes>",
        each(count, "<change at='#'><addModel name='new[#]' model='Echo'/></change>")
    )
}

fn events(count: usize) -> String {
    format!("t;port;value\n{}", each(count, "#,5;in;1"))
}

/// The processor seconds and the peak megabytes of a command that must end with `status`.
fn cost(command: &mut Command, status: i32) -> Result<[f64; 2]> {
    // On Linux a child starts with its parent's peak, which the texts have raised.
    let _ = fs::write("/proc/self/clear_refs", "5");
    let usage = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
    ensure!(usage.status.code() == Some(status), "{command:?} ended with {}", usage.status);
    Ok([(usage.rusage.utime + usage.rusage.stime).as_secs_f64(), usage.rusage.maxrss as f64 / 1e6])
}

/// A word of `devs`, or a flag of the simulation.
fn command(lab: &Lab, word: &str) -> Result<Command> {
    let mut command = if word.starts_with("--") { Command::new(lab.built("hazards")?) } else { lab.devs() };
    command.arg(word);
    Ok(command)
}

pub fn growth(lab: &Lab, report: &mut Report) -> Result<()> {
    eprintln!("measuring large files");
    let path = lab.scratch.path().join("large");
    for (what, word, count, text) in [
        ("model types", "check", 2_000, types as fn(usize) -> String),
        ("phases and variables", "check", 2_000, phases),
        ("VLE models", "import", 5_000, vpz),
        ("CD++ models", "import", 5_000, ma),
        ("changes", "--changes", 20_000, changes),
        ("events", "--input", 100_000, events),
    ] {
        let measure = |count| -> Result<[f64; 2]> {
            fs::write(&path, text(count))?;
            let mut megabytes = 0.0;
            let seconds = lab.best_of(|| {
                let [seconds, peak] = cost(command(lab, word)?.arg(&path), 0)?;
                megabytes = peak;
                Ok(seconds)
            })?;
            Ok([seconds, megabytes])
        };
        let (usual, tenfold) = (measure(count)?, measure(10 * count)?);
        for (at, unit) in ["seconds", "MB"].into_iter().enumerate() {
            report.find(format!("`{word}`, {} {what}: {unit}", 10 * count), tenfold[at], Target::None);
            report.find(format!("the same over {count} {what}"), tenfold[at] / usual[at], AtMost(15.0));
        }
    }
    Ok(())
}

pub fn refusals(lab: &Lab, report: &mut Report) -> Result<()> {
    eprintln!("measuring refusals");
    let mut refuse = |what: &str, command: &mut Command| -> Result<()> {
        let [seconds, megabytes] = cost(command, 1)?;
        report.find(format!("refusing {what}: seconds"), seconds, AtMost(5.0));
        report.find(format!("refusing {what}: MB"), megabytes, AtMost(1000.0));
        Ok(())
    };
    let path = lab.scratch.path().join("refused.xml");
    let (entity, uses) = ("x".repeat(10_000), "&a;".repeat(2_000));
    let brackets = format!("{}0{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    for (what, text) in [
        ("entities of 20 MB", format!("<!DOCTYPE devs [<!ENTITY a '{entity}'>]>{}", document(uses))),
        ("a million nested elements", document("<a>".repeat(1_000_000) + &"</a>".repeat(1_000_000))),
        ("a million unknown elements", document("<a/>".repeat(1_000_000))),
        (
            "a million nested brackets",
            document(format!("<atomic name='Top'><phase name='p' lasts='{brackets}'/></atomic>")),
        ),
    ] {
        fs::write(&path, text)?;
        refuse(what, command(lab, "check")?.arg(&path))?;
    }
    refuse("a file without end", command(lab, "check")?.arg("/dev/zero"))?;
    for (what, setting) in [
        ("a count of 4,000,000,000", "count=4000000000"),
        ("a model that holds itself", "width=1"),
        ("a model that holds itself 1,000 times", "width=1000"),
        ("messages that double", "echoes=2"),
        ("messages that grow a thousandfold", "echoes=1000"),
    ] {
        refuse(what, command(lab, "--set")?.arg(setting))?;
    }
    Ok(())
}
