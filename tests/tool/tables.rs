//! Tables and distributions as a model's inputs.

use crate::support::Project;

const MODEL: &str = r#"<devs version="1" top="Top">
  <enum name="Size"><variant name="Small"/><variant name="Large"/></enum>
  <struct name="Part">
    <field name="name" type="String"/>
    <field name="size" type="Size"/>
    <field name="time" type="Distribution"/>
    <field name="price" type="Option&lt;f64>"/>
  </struct>
  <atomic name="Maker">
    <table name="parts" type="Part" src="parts.csv"/>
    <state name="made" type="usize"/>
    <state name="times" type="Stream"/>
    <output name="out" type="Part"/>
    <phase name="making" lasts="parts.get(made).map_or(f64::INFINITY, |part| times.draw(&amp;part.time))">
      <timeout><send port="out" value="parts[made].clone()"/><do>made += 1;</do></timeout>
    </phase>
  </atomic>
  <coupled name="Top">
    <param name="pause" type="f64" default="7"/>
    <output name="out" type="Part"/>
    <component name="maker" model="Maker"/>
    <component name="plain" model="Source"><set name="distribution" value="uniform(2, 2)"/><set name="limit" value="2"/></component>
    <component name="computed" model="Delay"><set name="distribution" value="constant(pause + 1.0)"/></component>
    <component name="quoted" model="Delay"><set name="distribution" value='"weighted(3: 1)"'/></component>
    <component name="sink" model="Sink"/>
    <couple from="maker.out" to="out"/>
    <couple from="plain.out" to="computed.in"/>
    <couple from="computed.out" to="quoted.in"/>
    <couple from="quoted.out" to="sink.in"/>
  </coupled>
</devs>"#;

fn project() -> Project {
    let project = Project::empty();
    project.write("model.xml", MODEL);
    project.write(
        "parts.csv",
        "name,size,time,price\nbolt,Small,1.5,0.25\n\"nut, \"\"wing\"\"\",Large,\"uniform(2, 2)\",\n",
    );
    project
}

/// The time, name and price of each part that is made.
fn made(project: &Project, flags: &[&str]) -> Vec<(f64, String, Option<f64>)> {
    let rows = project.devs([&["run", "model.xml", "--format", "jsonl"], flags].concat()).succeeds();
    let row = |line| {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        (
            row["t"].as_f64().unwrap(),
            row["value"]["name"].as_str().unwrap().to_owned(),
            row["value"]["price"].as_f64(),
        )
    };
    rows.lines().map(row).collect()
}

#[test]
fn a_flag_replaces_a_table_and_a_sweep_notices() {
    let project = project();
    assert_eq!(made(&project, &[]), [(1.5, "bolt".into(), Some(0.25)), (3.5, "nut, \"wing\"".into(), None)]);

    project.write("other.csv", "\u{feff}Price;Name;Time;Size\r\n1,5;Schraube;4;Large\r\n;;;\r\n");
    assert_eq!(made(&project, &["--table", "maker.parts=other.csv"]), [(4.0, "Schraube".into(), Some(1.5))]);

    project.write("bad.csv", "name,size,time\nbolt,Small,1\nnut,Lrage,2\n");
    project
        .devs(["run", "model.xml", "--table", "maker.parts=bad.csv"])
        .fails(1, &["bad.csv", "3", "`size`", "Lrage"]);
    project.devs(["run", "model.xml", "--table", "maker.part=bad.csv"]).fails(2, &["did you mean `parts`"]);

    let unused = project.devs(["run", "model.xml", "--table", "makr.parts=other.csv"]).stderr;
    assert!(unused.contains("did you mean") && !unused.contains("Schraube"), "{unused}");

    let sweep = |more: &[&str]| {
        let flags = [
            "sweep",
            "model.xml",
            "--table",
            "maker.parts=other.csv",
            "--measure",
            "maker.made",
            "-o",
            "study",
        ];
        project.devs([&flags, more].concat())
    };
    sweep(&[]).succeeds();
    let results = project.read("study/results.csv");
    sweep(&[]).succeeds();
    project.write("other.csv", "name,size,time\nbolt,Small,1\n");
    sweep(&[]).fails(1, &["different settings or tables"]);
    assert_eq!(project.read("study/results.csv"), results);
}

#[test]
fn a_sweep_varies_tables_and_distributions() {
    let project = project();
    project.write("one.csv", "name,size,time\nbolt,Small,1\n");
    let varied = ["--vary", "maker.parts=parts.csv,one.csv", "--vary", "quoted.distribution=uniform(1, 1),4"];
    let measures = ["--measure", "maker.made", "--measure", "sink.time.mean", "-o", "study"];
    let sweep = || project.devs([&["sweep", "model.xml"], &varied[..], &measures].concat());
    sweep().succeeds();
    let results = project.read("study/results.csv");
    let expected = [
        r#"parts.csv,"uniform(1, 1)",0,2,9"#,
        "parts.csv,4,0,2,12",
        r#"one.csv,"uniform(1, 1)",0,1,9"#,
        "one.csv,4,0,1,12",
    ];
    assert_eq!(
        results
            .lines()
            .skip(1)
            .map(|row| row.trim_end_matches(',').trim_end_matches(".0"))
            .collect::<Vec<_>>(),
        expected
    );
    project.write("one.csv", "name,size,time\nbolt,Small,2\n");
    sweep().fails(1, &["different cases or tables"]);
}

#[test]
fn a_distribution_is_set_by_a_call_an_expression_or_a_flag() {
    let time = |flags: &[&str]| {
        let run = ["run", "model.xml", "--measure", "sink.time.mean"];
        let outcome = project().devs([&run, flags].concat());
        outcome.stderr.clone() + &outcome.succeeds()
    };
    assert!(time(&[]).contains("mean\t11\n"), "{}", time(&[]));
    assert!(time(&["--set", "quoted.distribution=triangular(5, 5, 5)"]).contains("mean\t13\n"));
}

#[test]
fn check_names_the_line_and_column_of_a_bad_cell() {
    let project = project();
    for (table, words) in [
        (
            "name,size,time\nbolt,Small,1\nnut,Large,lognormal(2)\n",
            &["parts.csv", "3", "`time`", "lognormal(mean, deviation)"][..],
        ),
        ("name,size,time,price\nbolt,Small,1,cheap\n", &["parts.csv", "2", "`price`", "cheap"]),
        ("name,time\nbolt,1\n", &["parts.csv", "`size`"]),
    ] {
        project.write("parts.csv", table);
        project.devs(["check", "model.xml"]).fails(1, words);
    }
}

#[test]
fn the_repository_keeps_a_table_with_its_file() {
    let (project, elsewhere) = (project(), Project::empty());
    let control = r#"<control name="c"><table name="prices" type="Part" src="parts.csv"/></control></devs>"#;
    let set = r#"model="Maker"><set name="parts" value="Vec::new()"/></component>"#;
    project.write("model.xml", &MODEL.replace("</devs>", control).replace(r#"model="Maker"/>"#, set));
    let repo = |arguments: &[&str]| project.devs([&["repo", "--db", "a.db"], arguments].concat());
    repo(&["import", "model.xml"]).succeeds();
    repo(&["rename", "Maker/parts", "plan"]).succeeds();
    repo(&["rename", "type:Part", "Piece"]).succeeds();
    repo(&["rename", "file:parts.csv", "plan.csv"]).succeeds();
    repo(&["delete", "file:plan.csv"]).fails(1, &["Maker", "prices"]);
    repo(&["export", "Top", "-o", &elsewhere.path("model.xml").display().to_string()]).succeeds();
    assert_eq!(elsewhere.read("plan.csv"), project.read("parts.csv"));
    assert!(elsewhere.read("model.xml").contains("plan[made]"));
    elsewhere.devs(["check", "model.xml"]).succeeds();

    let renamed = repo(&["rename", "type:Piece/time", "takes"]);
    assert!(renamed.stderr.contains("plan.csv") && renamed.stderr.contains("`takes`"), "{}", renamed.stderr);
    renamed.succeeds();
    repo(&["export", "Top", "-o", "renamed.xml"]);
    assert!(project.read("renamed.xml").contains("part.takes"));
}

#[test]
fn a_library_with_a_table_takes_a_prefix() {
    let project = project();
    let includes = r#"<include href="model.xml" prefix="A"/><include href="model.xml" prefix="B"/>"#;
    project.write("both.xml", &format!(r#"<devs version="1" top="BTop">{includes}</devs>"#));
    project.devs(["check", "both.xml"]).succeeds();
    project.devs(["repo", "--db", "a.db", "import", "both.xml"]).succeeds();
    project.write("parts.csv", "name,time\nbolt,1\n");
    project.devs(["check", "both.xml"]).fails(1, &["parts.csv", "`size`"]);
}
