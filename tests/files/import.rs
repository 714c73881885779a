//! `devs import`, on the files in `foreign`.

use devs_tools::markup::Element;

use crate::support::{Project, repository};

impl Project {
    /// Imports a file as `model.xml`, and returns the notes.
    fn import(&self, name: &str) -> String {
        let mut command = self.command();
        command
            .current_dir(repository("tests/files/foreign"))
            .args(["import", name, "-o"])
            .arg(self.path("model.xml"));
        let said = crate::support::Outcome::of(&mut command).fails(0, &[]).stderr;
        assert_eq!(self.devs(["check", "model.xml"]).fails(0, &[]).stderr, "Checked model.xml\n");
        assert!(self.devs(["draw", "model.xml", "--all"]).succeeds().contains("<svg"));
        self.devs(["repo", "--db", &format!("{name}.db"), "import", "model.xml"]).succeeds();
        said
    }

    /// Each coupling, with the model that has it.
    fn couplings(&self) -> Vec<String> {
        let root = Element::parse(&self.read("model.xml")).unwrap();
        let of = |model: &Element| {
            let spelt = |couple: &Element| {
                format!("{}: {} {}", model.name(), couple.get("from").unwrap(), couple.get("to").unwrap())
            };
            model.all("couple").map(spelt).collect::<Vec<_>>()
        };
        root.children.iter().flat_map(of).collect()
    }
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[test]
fn a_vle_project_keeps_its_structure_and_its_values_and_lists_the_rest() {
    let project = Project::empty();
    let notes = project.import("pond.vpz");
    assert_eq!(
        project.couplings(),
        [
            "Model0: in _0.in",
            "Model0: _0.out self_",
            "TopModel: fish_0_2.in fish_0.in",
            "TopModel: fish_0.in _0.in",
            "TopModel: _0.self_ catch_size"
        ]
    );
    assert_holds(
        &project.read("model.xml"),
        &[r#"name="Étang" top="TopModel" until="12.5""#, r#"<atomic name="Fry">"#, "the view `daily`"],
    );
    assert_holds(
        &notes,
        &[
            "pond.vpz:5: the component `fish-0` is now `fish_0_2`",
            "the parameter `index` is now `index_`",
            "pond.vpz:17: the attribute `debug` of `<model>` is left out",
            "pond.vpz:30: the coupling from `heron.out` to `0.in` is left out: there is no component `heron`",
            "the code of the dynamics `fish` (library `Fish`, package `pond`) is left out",
            "the run begins at 0, and not at 5",
            "the seed 7",
            "the further value 0.5 of `growth rate`",
            "`kind` has two values; carp is left out",
            "`rule` mixes types",
            "`unset` has no value",
            "the condition `winter` (ice = [0.1,0.2]), which no model uses, is left out",
            "the observable `mass`",
            "`<replicas>` in `<experiment>` is left out",
        ],
    );
    let trace = ["run", "model.xml", "--describe"];
    assert_holds(
        &project.devs(trace).succeeds(),
        &[
            r#""\"fry\" & \\eggs""#,
            r#""Bubbles""#,
            r#""carp""#,
            "0.25",
            "[[1.0,2.0],[3.0,4.5]]",
            r#"{"carp":2.0,"pike":3.5}"#,
            "inf",
        ],
    );
}

#[test]
fn a_cdpp_model_is_read_in_any_case_with_its_includes_and_runs_on_its_events() {
    let project = Project::empty();
    let notes = project.import("TOLL.MA");
    assert_eq!(
        project.couplings(),
        [
            "Plaza: arrive left.in",
            "Plaza: arrive right.in",
            "Plaza: left.out done",
            "Plaza: right.out done",
            "TOP: car plaza.arrive",
            "TOP: plaza.done paid",
            "TOP: plaza.done sign.count",
            "TOP: sign.full Full",
        ]
    );
    assert_holds(
        &project.read("model.xml"),
        &[
            r#"<param name="service" type="f64" default="2.5"/>"#,
            r#"<param name="fares" type="Vec&lt;f64>" default="[1.0,2.0,3.5]"/>"#,
            r#"<set name="service" value="60.0"/>"#,
            r#"<set name="kind" value='Some("cash only".into())'/>"#,
        ],
    );
    assert_holds(
        &notes,
        &[
            "`arrive` of `Plaza` is declared as an output, but coupled as an input; it is now an input",
            "TOLL.MA:13: the coupling from `car` to `paid` is left out: it passes through no component",
            "TOLL.MA:20: the coupling from `left.out` to `done` is left out: it is there already",
            "TOLL.MA:33: `[spare]` belongs to no component",
            "2 atomic models, 2 coupled models, 4 components, 8 couplings",
        ],
    );

    let events = repository("tests/files/foreign/TOLL.EV");
    project.command().arg("import").arg(&events).args(["-o", "events.csv"]).output().unwrap();
    assert!(project.read("events.csv").ends_with("\nt,port,value\n0.25,car,2.5\n10,CAR,1\n"));
    for input in [events.to_str().unwrap(), "events.csv"] {
        project.devs(["run", "model.xml", "--input", input, "--stats", "stats.json"]).succeeds();
        let stats: serde_json::Value = serde_json::from_str(&project.read("stats.json")).unwrap();
        assert_eq!(
            [&stats["time"], &stats["messages"], &stats["models"]].map(|figure| figure.as_f64().unwrap()),
            [10.0, 4.0, 3.0]
        );
    }
}

/// The model or the events that a text becomes, and the notes.
fn imported(text: &str) -> (String, String) {
    let project = Project::empty();
    project.write("in", text);
    assert!(crate::properties::foreign(text.as_bytes()));
    let outcome = project.devs(["import", "in"]).fails(0, &[]);
    (outcome.stdout, outcome.stderr)
}

#[test]
fn a_vle_project_is_read_as_leniently_as_vle_reads_it() {
    let project = |attributes: &str, engine: &str, ports: &str| {
        imported(&format!(
            r#"<vle_project><structures><model name="a" type="atomic" dynamics="d" conditions="c"/></structures>
               <dynamics><dynamic name="" library="l"/></dynamics><experiment name="e" {attributes}><conditions>
               <condition name="simulation_engine">{engine}</condition><condition name="c">{ports}</condition>
               <condition name=""/></conditions></experiment></vle_project>"#
        ))
    };
    let engine = r#"<port name="duration"><double>1.1</double></port>"#;
    for stale in ["1,1", "7", "soon"] {
        let (model, notes) = project(&format!(r#"duration="{stale}" begin="0,0""#), engine, "");
        assert_holds(&model, &[r#"until="1.1""#]);
        assert_holds(
            &notes,
            &[&format!(r#"`duration="{stale}"` is left out, since `simulation_engine` says 1.1"#)],
        );
    }
    assert_holds(&project(r#"duration="7""#, "", "").0, &[r#"until="7""#]);
    assert!(!project(r#"duration="1,1""#, "", "").0.contains("until="));

    let ports = r#"<port name="m"><map><key name=""><integer>1</integer></key><key name=" "><integer>2.9</integer></key></map></port>
        <port name="x"><double>1.5e1,5</double></port><port name="b"><boolean>True</boolean></port>
        <port name=""><tuple>1, 2</tuple></port>"#;
    let (model, notes) = project("", engine, ports);
    assert_holds(&model, &[r#""":1"#, r#"" ":2"#, r#"default="15""#, r#"default="false""#, "[1.0,2.0]"]);
    assert_holds(&notes, &["`2.9` is read as 2", "VLE ignores the `,5`", "`True` is read as false"]);
}

#[test]
fn cdpp_breaks_ties_in_the_order_of_components_and_ignores_units() {
    let (model, notes) = imported(
        "[top]\ncomponents : b@Gen\ncomponents : a@Gen c@Gen\nselect : a b\n\
         [a]\nperiod : 0:0:0:165s\n[b]\nperiod : 0:0:0:165\n[c]\nperiod : 0:0:0:165 ms\nlabel : 5 apples",
    );
    assert_holds(
        &model,
        &[
            r#"semantics="classic""#,
            r#"<select order="b a c"/>"#,
            r#"type="f64" default="0.165""#,
            "\"5 apples\"",
        ],
    );
    assert!(!model.contains(r#"<set name="period""#), "{model}");
    assert_holds(
        &notes,
        &["in:4: `select` is left out", "in:6: `0:0:0:165s` is read as 0.165 s", "in:10: `ms`"],
    );
    assert_holds(&imported("[top]\ncomponents : a@A").0, &[r#"semantics="classic""#]);

    let (model, notes) = imported("[top]\ncomponents : a@A\nlink : out@a in@a");
    assert!(!model.contains("semantics=") && notes.contains("in:3: the semantics is parallel"), "{notes}");
}

#[test]
fn event_files_have_comments_of_both_kinds() {
    let text = "# time port value\n#0:0:9:0 in 9\n0:0:2:0 in 2 # late\n  % early\n0:0:0:5ms in 1\n";
    let (events, notes) = imported(text);
    assert!(events.ends_with("t,port,value\n0.005,in,1\n2,in,2\n"), "{events}");
    assert_holds(&notes, &["in:5: `0:0:0:5ms` is read as 0.005 s"]);
    assert_eq!(devs_runner::__private::count_events(text.into()), Ok(2));
}

#[test]
fn instances_of_an_sesm_template_share_a_model_whose_input_and_output_share_a_name() {
    let project = Project::empty();
    let notes = project.import("office.xml");
    assert_eq!(project.couplings(), ["Office: line Printer_4.LAN", "Office: Printer_4.LAN Printer_11.LAN"]);
    assert_holds(
        &notes,
        &["`<variable name=\"pages\">` in `<outport>` is left out", "1 atomic model, 1 coupled model"],
    );
}

#[test]
fn what_cannot_be_imported_is_refused_with_its_cause_and_writes_nothing() {
    let project = Project::empty();
    let bomb: String = (1..40)
        .map(|n| format!("#BeginMacro(m{n})\n#Macro(m{0})\n#Macro(m{0})\n#EndMacro\n", n - 1))
        .collect();
    for (text, words) in [
        (
            "[top]\ncomponents : a\n[A]\nTYPE : Cell\n".to_owned(),
            "in:3: `A` is a Cell-DEVS model, and Cell-DEVS is not supported",
        ),
        (
            "[top]\ncomponents : a\n[a]\ncomponents : Top\n".to_owned(),
            "in:4: `Top` contains itself without end",
        ),
        ("#BeginMacro(a)\n#Macro(a)\n#EndMacro\n[top]\n#Macro(a)".to_owned(), "nested deeper than the limit"),
        (
            format!("#BeginMacro(m0)\n#EndMacro\n{bomb}[top]\n#Macro(m39)"),
            "more than the limit of 2000000 lines",
        ),
        ("0:0:1:0 in 1\n0:0:2:0 in =1+1".to_owned(), "in:2: `=1+1` is not a number"),
        (
            "<vle_project>\n<structures><model type='atomic'/></structures></vle_project>".to_owned(),
            "in:2: `<model>` needs the attribute `name`",
        ),
        ("<devs/>".to_owned(), "needs no import"),
        ("<html/>".to_owned(), "neither a VLE nor an SESM model"),
        ("a,b\n1,2".to_owned(), "has no `[top]`"),
    ] {
        project.write("in", &text);
        project.devs(["import", "in", "-o", "out.xml"]).fails(1, &[words]);
        assert!(!project.path("out.xml").exists());
    }
}

#[test]
fn a_model_that_was_filled_in_is_not_overwritten() {
    let project = Project::empty();
    project.import("pond.vpz");
    project.import("office.xml");
    let edited = project.read("model.xml").replace("passive", "idle");
    project.write("model.xml", &edited);
    project.write("a.ma", "[top]\ncomponents : a@A");
    for (output, cause) in [("model.xml", "edited by hand"), ("a.ma", "the input of this command")] {
        project.devs(["import", "a.ma", "-o", output]).fails(1, &[cause]);
    }
    assert_eq!(project.read("model.xml"), edited);
    assert!(project.devs(["import", "a.ma"]).succeeds().contains(r#"<component name="a" model="A"/>"#));
}
