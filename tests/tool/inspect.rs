//! `metrics`, `draw`, and a binary's description of itself.

use serde_json::{Value, json};

use crate::support::{Outcome, Project, devs, repository};

fn metrics(project: &Project, arguments: &str) -> Value {
    let all = ["metrics", "--format", "json"].into_iter().chain(arguments.split(' '));
    serde_json::from_str(&project.devs(all).succeeds()).unwrap()
}

const PLANT: &str = r#"<devs version="1" top="Plant">
  <atomic name="Tool">
    <param name="rate" type="f64"/><input name="in"/><output name="out"/><state name="made" type="u8"/>
    <phase name="idle"><on port="in" if='"&lt;a>" != "b"' to="busy"/></phase>
    <phase name="busy" lasts="1"><timeout to="idle"><send port="out"/></timeout></phase>
  </atomic>
  <coupled name="Cell">
    <param name="depth" type="u8"/><input name="in"/><output name="out"/>
    <component name="first" model="Tool"/><component name="second" model="Tool"/>
    <component name="inner" model="Cell" if="depth > 0"/>
    <couple from="in" to="first.in"/><couple from="first.out" to="second.in"/>
    <couple from="second.out" to="first.in"/><couple from="second.out" to="out"/>
  </coupled>
  <family name="Station"><member model="Cell"/><member model="Tool"/></family>
  <coupled name="Plant">
    <input name="in"/><input name="spare"/><output name="out"/>
    <component name="a" model="Station"/><component name="b" model="Cell"/><component name="c" model="Tool" count="9"/>
    <couple from="in" to="a.in"/><couple from="in" to="b.in"/><couple from="in" to="c[*].in"/>
    <couple from="a.out" to="b.in"/><couple from="b.out" to="out"/>
  </coupled>
</devs>"#;

#[test]
fn metrics_count_what_is_written_in_a_file_or_a_repository() {
    let project = Project::empty();
    project.write("plant.xml", PLANT);
    project.devs(["repo", "--db", "plant.db", "import", "plant.xml"]).succeeds();
    let expected = json!({
        "model": "Plant", "children": 3, "total_children": 9, "input_ports": 2, "output_ports": 1,
        "total_ports": 3, "internal_couplings": 1, "input_couplings": 3, "output_couplings": 1,
        "total_couplings": 5, "fan_in": 2, "fan_out": 3, "depth": 2, "all_couplings": 13, "parameters": 0,
        "state_variables": 0, "variables": 0, "phases": 0, "rules": 0, "all_variables": 12, "all_phases": 10,
        "all_rules": 10,
    });
    for file in ["plant.xml", "plant.db"] {
        assert_eq!(metrics(&project, file), expected);
        let tool = metrics(&project, &format!("{file} --model Tool"));
        assert_eq!(["depth", "variables", "phases", "rules"].map(|name| &tool[name]), [0, 2, 2, 2]);
        project.devs(["metrics", file, "--model", "Toll"]).fails(1, &["did you mean `Tool`?"]);
    }
}

#[test]
fn pictures_tell_the_sorts_of_models_and_couplings_apart() {
    let project = Project::empty();
    project.write("plant.xml", PLANT);
    let draw = |arguments: &str| {
        project.devs(["draw", "plant.xml"].into_iter().chain(arguments.split(' '))).succeeds()
    };
    let cell = draw("--model Cell");
    let svg = devs_tools::markup::Element::parse(&cell).unwrap();
    let of_class = |class| svg.descendants().filter(move |element| element.get("class") == Some(class));
    let corners = |class| Vec::from_iter(of_class(class).map(|block| block.children[0].get("rx").is_some()));
    assert_eq!((corners("atomic"), corners("coupled")), (vec![false, false], vec![true]));
    let dashes = |class| Vec::from_iter(of_class(class).map(|wire| wire.get("stroke-dasharray").is_some()));
    assert_eq!((dashes("feedback"), dashes("coupling")), (vec![true], vec![false; 3]));

    assert!(draw("--model Tool").contains(r#">in? ["&lt;a>" != "b"]<"#));
    assert!(draw("--all --format dot").contains(r#"label="in? [\"<a>\" != \"b\"]""#));
    project.devs(["draw", "plant.xml", "-o", "plant.png"]).fails(1, &[".svg"]);
}

#[test]
fn each_arrow_between_phases_runs_through_the_middle_of_its_own_label() {
    let project = Project::empty();
    let guard = "waiting.iter().any(|floor| floor == here)";
    let model = format!(
        r#"<devs version="1" top="Lift"><atomic name="Lift"><input name="at"/><output name="move"/>
          <phase name="deciding" lasts="0"><timeout if="{guard}" to="moving"><send port="move"/></timeout></phase>
          <phase name="moving"><on port="at" to="deciding"/></phase>
        </atomic></devs>"#
    );
    project.write("lift.xml", &model);
    let svg = project.devs(["draw", "lift.xml"]).succeeds();
    let svg = devs_tools::markup::Element::parse(&svg).unwrap();
    let arrows = svg.descendants().filter_map(|path| path.get("marker-end").and(path.get("d")));
    let labels = svg.descendants().filter(|rect| rect.get("stroke") == Some("none")).skip(1);
    let pairs = Vec::from_iter(arrows.zip(labels));
    assert_eq!(pairs.len(), 2);
    for (arrow, label) in pairs {
        let [x, y, width, height] =
            ["x", "y", "width", "height"].map(|name| label.get(name).unwrap().parse::<f64>().unwrap());
        let numbers = Vec::from_iter(arrow.split([' ', 'M', 'C', 'L']).flat_map(str::parse::<f64>));
        let [x1, y1, x2, y2] = numbers[6..10] else { unreachable!() };
        assert!(x1 == x2 && (x1 - x - width / 2.0).abs() < 0.2, "{arrow}");
        assert!(y1.min(y2) < y && y1.max(y2) > y + height, "{arrow}");
    }
}

#[test]
fn a_built_model_describes_itself_as_a_model() {
    let project = Project::empty();
    let described = |model: &str| {
        let xml = Outcome::of(devs(&repository("")).args(["run", model, "--describe=xml"])).succeeds();
        project.write("described.xml", &xml);
        project.devs(["check", "described.xml"]).succeeds();
        xml
    };
    described("examples/gpt/model.xml");
    let (copy, original) = (metrics(&project, "described.xml"), repository("examples/gpt/model.xml"));
    let original = metrics(&project, &original.display().to_string());
    for figure in ["model", "total_children", "total_ports", "internal_couplings", "fan_out", "all_variables"]
    {
        assert_eq!(copy[figure], original[figure], "{figure}");
    }
    assert!(described("tests/conformance/core-arrays/model.xml").contains(" each=\"i in 0.."));
    for case in ["core-recursion", "core-family", "core-names", "dynamic-spawner"] {
        described(&format!("tests/conformance/{case}/model.xml"));
    }
}

#[test]
fn rules_without_phases_and_controls_are_drawn() {
    let project = Project::empty();
    let model = r#"<devs version="1" top="Line">
      <atomic name="Gate">
        <input name="in" type="u8"/><output name="out" type="u8"/>
        <feedthrough port="in" if="msg > 1"><send port="out" value="msg"/></feedthrough>
      </atomic>
      <coupled name="Line"><component name="gate" model="Gate"/></coupled>
      <control name="Jam" enabled="false"><message from="gate.out"><drop/></message></control>
    </devs>"#;
    project.write("model.xml", model);
    for format in ["svg", "dot"] {
        let picture = project.devs(["draw", "model.xml", "--all", "--format", format]).succeeds();
        for words in ["> 1] / out!", "Jam (off)", "message from gate.out / drop"] {
            assert_eq!(picture.matches(words).count(), 1, "{words} in {picture}");
        }
    }
}

#[test]
fn a_phase_diagram_marks_structure_changes() {
    let project = Project::empty();
    let model = r#"<devs version="1" top="Town">
      <atomic name="Cell">
        <phase name="alive" lasts="1">
          <timeout if="now > 5.0"><change><removeModel name="self"/></change></timeout>
          <timeout><change><removeModel name="self" if="now > 2.0"/></change></timeout>
        </phase>
      </atomic>
      <coupled name="Town"><component name="cell" model="Cell"/></coupled>
    </devs>"#;
    project.write("model.xml", model);
    let svg = project.devs(["draw", "model.xml", "--model", "Cell"]).succeeds();
    assert!(
        svg.contains(">timeout [now > 5.0] / remove self<") && svg.contains(">↻ timeout / change<"),
        "{svg}"
    );
}

#[test]
fn the_compiler_knows_the_interfaces_that_devs_cosim_has() {
    use devs_core::info::{Direction, VariableInfo, VariableRole};
    use devs_runtime::{Component, Control};
    use devs_tools::markup::Element;

    let parameters = |variables: &'static [VariableInfo]| -> Vec<_> {
        let all = variables.iter().filter(|variable| variable.role == VariableRole::Parameter);
        all.map(|variable| (variable.name, variable.type_name)).collect()
    };
    for info in [devs_cosim::Ns2Network::INFO, devs_cosim::Federate::INFO, devs_cosim::Part::INFO] {
        let mut both = [
            devs_codegen::__private::ready_control_parameters(info.name).unwrap().to_vec(),
            parameters(info.variables),
        ];
        both.iter_mut().for_each(|list| list.sort_unstable());
        assert_eq!(both[0], both[1]);
    }

    // The generated code makes rustc compare the types.
    let root = Element::new("devs").with("version", "1").with("top", "Ns2");
    let (known, info) = (&devs_tools::examine(&root, &[]).survey.models[0], devs_cosim::ns2::Ns2::<()>::INFO);
    let names = |list: &[devs_tools::survey::Typed]| Vec::from_iter(list.iter().map(|it| it.name.clone()));
    let mut ports = Vec::from_iter(info.ports);
    ports.sort_by_key(|port| port.position);
    let side =
        |direction| Vec::from_iter(ports.iter().filter(|it| it.direction == direction).map(|it| it.name));
    assert_eq!(names(&known.inputs), side(Direction::Input));
    assert_eq!(names(&known.outputs), side(Direction::Output));
    assert_eq!(names(&known.parameters), Vec::from_iter(parameters(info.variables).iter().map(|it| it.0)));
}
