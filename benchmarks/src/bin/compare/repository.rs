//! What one edit costs in a small repository and in a large one.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::lab::{Lab, timed};
use crate::report::Report;
use crate::report::Target::{self, AtMost};

/// Nine atomic templates to each coupled one, and a top model that holds all of those.
fn document(templates: usize) -> Result<String> {
    let (mut xml, mut top) = (String::from(r#"<devs version="1" top="Top">"#), String::new());
    for group in 0..templates / 10 {
        let mut parts = String::new();
        for part in 0..9 {
            writeln!(
                xml,
                r#"<atomic name="M{group}_{part}"><input name="in" type="u64"/><output name="out" type="u64"/>
                   <state name="sum" type="u64"/><phase name="idle"><on port="in" to="busy"><do>sum += msg;</do></on></phase>
                   <phase name="busy" lasts="1"><timeout to="idle"><send port="out" value="sum"/></timeout></phase></atomic>"#
            )?;
            let next = (part + 1) % 9;
            writeln!(
                parts,
                r#"<component name="m{part}" model="M{group}_{part}"/><couple from="m{part}.out" to="m{next}.in"/>"#
            )?;
        }
        writeln!(xml, r#"<coupled name="G{group}">{parts}</coupled>"#)?;
        writeln!(top, r#"<component name="g{group}" model="G{group}"/>"#)?;
    }
    Ok(format!(r#"{xml}<coupled name="Top">{top}</coupled></devs>"#))
}

fn repo(lab: &Lab, database: &Path, arguments: &str) -> Result<f64> {
    timed(
        lab.devs()
            .current_dir(lab.scratch.path())
            .args(["repo", "--db"])
            .arg(database)
            .args(arguments.split(' ')),
    )
}

/// The database, and the seconds that its import took.
fn filled(lab: &Lab, templates: usize) -> Result<(PathBuf, f64)> {
    let database = lab.scratch.path().join(format!("{templates}.db"));
    std::fs::write(lab.scratch.path().join("templates.xml"), document(templates)?)?;
    repo(lab, &database, "import templates.xml").map(|seconds| (database, seconds))
}

/// A ring of this many components, and a chain of as many levels.
fn shapes(size: usize) -> [String; 2] {
    const LEAF: &str = r#"<atomic name="A"><input name="i"/><output name="o"/></atomic>"#;
    let member = |i| {
        format!(r#"<component name="c{i}" model="A"/><couple from="c{i}.o" to="c{}.i"/>"#, (i + 1) % size)
    };
    let level = |i| {
        let below = if i + 1 < size { format!("T{}", i + 1) } else { "A".to_owned() };
        format!(r#"<coupled name="T{i}"><component name="c" model="{below}"/></coupled>"#)
    };
    let ring = format!(r#"<coupled name="T0">{}</coupled>"#, (0..size).map(member).collect::<String>());
    [ring, (0..size).map(level).collect()]
        .map(|body| format!(r#"<devs version="1" top="T0">{LEAF}{body}</devs>"#))
}

/// Work that touches a whole model costs in proportion to its size.
fn growth(lab: &Lab, report: &mut Report) -> Result<()> {
    const WORK: [(&str, usize, &str); 5] = [
        ("import a chain of levels", 1, "import shape.xml"),
        ("import a ring", 0, "import shape.xml"),
        ("rename the ring's port", 0, "rename A/o out"),
        ("delete that port", 0, "delete A/out --cascade"),
        ("delete the ring's template", 0, "delete A --cascade"),
    ];
    for (work, shape, command) in WORK {
        let seconds = |size: usize| {
            std::fs::write(lab.scratch.path().join("shape.xml"), &shapes(size)[shape])?;
            repo(lab, &lab.scratch.path().join(format!("shape{shape}-{size}.db")), command)
        };
        let ratio = seconds(10_000)? / seconds(1_000)?;
        report.find(format!("repository, {work}: 10,000 components over 1,000"), ratio, AtMost(15.0));
    }
    Ok(())
}

pub fn edits(lab: &Lab, report: &mut Report) -> Result<()> {
    const EDITS: [(&str, &str); 4] = [
        ("change a rule", "set M5_4/busy lasts=2"),
        ("rename a port", "rename M5_4/output:out result"),
        ("add a component", "add component name=extra model=M7_1 --to G5"),
        ("delete a template", "delete M5_4 --cascade"),
    ];
    eprintln!("measuring the repository");
    let ((small, _), (large, importing)) = (filled(lab, 100)?, filled(lab, 10_000)?);
    for (work, edit) in EDITS {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..41 {
            for (database, times) in [&small, &large].into_iter().zip(&mut times) {
                times.push(repo(lab, database, edit)?);
                repo(lab, database, "undo")?;
            }
        }
        let [few, many] = times.map(|mut times| *times.select_nth_unstable_by(20, f64::total_cmp).1);
        report.find(format!("repository, {work} among 10,000 templates: ms"), many * 1e3, AtMost(10.0));
        report.find(format!("repository, {work}: 10,000 templates over 100"), many / few, AtMost(1.1));
    }
    report.find("repository, import 10,000 templates: seconds", importing, Target::None);
    report.find(
        "repository, export them: seconds",
        repo(lab, &large, "export Top -o exported.xml")?,
        Target::None,
    );
    growth(lab, report)
}
