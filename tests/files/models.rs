//! Model XML and change files as editors and other tools write them.

use devs_codegen::__private::Job;
use devs_runner::{read_changes, write_changes};

use crate::properties::Model;
use crate::support::Project;

const PLAIN: &str = r#"<devs version="1" name="Wäscherei" top="Größe" until="inf">
  <atomic name="Größe" confluent="external-first">
    <doc>Wartet – für 5 €</doc>
    <param name="höchstens" type="f64" default="inf"/>
    <input name="ein" type="u8"/>
    <state name="n" type="u8"/>
    <phase name="still" lasts="inf"/>
    <on port="ein"><do>if n &lt; 3 &amp;&amp; now > -inf { n += msg; }</do></on>
  </atomic>
</devs>"#;

/// The generated Rust without its checksum. There must be no warning.
fn rust(xml: &str) -> String {
    let job = Job { model: "m.xml".as_ref(), changes: &[], embedded: false };
    let compiled = job.compile_texts(&[("m.xml", xml)]).unwrap();
    assert_eq!(compiled.warnings(false), "");
    compiled.rust
}

/// The same document in the habits of XML tools.
fn respellings(xml: &str, root: &str) -> [String; 5] {
    let opened = |more: &str| xml.replacen(&format!("<{root}"), &format!("<{root} {more}"), 1);
    let schema =
        r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:d devs.xsd""#;
    [
        format!(
            "<?xml version='1.0'?><!DOCTYPE {root} SYSTEM 'absent.dtd'><?xml-model href='devs.xsd'?>{xml}"
        ),
        format!("<!DOCTYPE {root} [<!ENTITY one '1'>]>{}", xml.replace("\"1\"", "\"&one;\"")),
        opened(&format!(r#"xmlns="urn:d" {schema}"#)),
        opened("xmlns:d='urn:d'").replace('<', "<d:").replace("<d:/", "</d:"),
        xml.replace("=\"", " = \"\n ").replace("\"/>", " \" />").replace("\">", "\t\"><!-- why -->"),
    ]
}

#[test]
fn the_habits_of_xml_tools_change_nothing_in_a_model() {
    let clean = rust(PLAIN);
    let escaped = "n &lt; 3 &amp;&amp; now";
    let others = [
        PLAIN.replace(escaped, "<![CDATA[n < 3 &&]]> <!-- <late> -->now"),
        PLAIN.replace("inf", "INF"),
        PLAIN.replace("inf", "Infinity"),
    ];
    for xml in respellings(PLAIN, "devs").into_iter().chain(others) {
        assert_eq!(rust(&xml), clean, "{xml}");
    }
}

#[test]
fn the_habits_of_xml_tools_change_nothing_in_a_change_file() {
    let plain = r#"<changes version="1"><change at="1"><action type="absoluteLevel" level="0">
        <replaceModel name="ü[2]" model="Sign" carry="true"><set name="wait" value="inf"/></replaceModel>
        <addPort name="p" direction="input" type="xs:string"/></action></change></changes>"#;
    let meaning = |xml: &str| {
        let read = read_changes::<Model>(xml, "c.xml").unwrap();
        write_changes(read.iter().map(|(time, request)| (*time, request))).unwrap()
    };
    assert!(meaning(plain).contains(r#"carry="true""#) && meaning(plain).contains(r#"value="inf""#));
    let others = [plain.replace("inf", "INF"), plain.replace("inf", "Infinity"), plain.replace("true", "1")];
    for xml in respellings(plain, "changes").into_iter().chain(others) {
        assert_eq!(meaning(&xml), meaning(plain), "{xml}");
    }
}

#[test]
fn a_documents_own_infinity_is_left_alone() {
    let xml = PLAIN.replace("höchstens", "INF").replace("-inf", "INF");
    assert!(rust(&xml).contains("> self.INF"));
}

#[test]
fn an_include_may_lie_in_a_folder_with_spaces_however_that_is_spelt() {
    let project = Project::empty();
    std::fs::create_dir(project.path("my parts")).unwrap();
    std::fs::write(project.path("my parts/a b.xml"), b"<devs>\r<atomic name='Gr\xF6\xDFe'/></devs>").unwrap();
    for href in ["my parts/a b.xml", "my%20parts/a%20b.xml", r"my parts\a b.xml"] {
        project.write("model.xml", &format!("<devs version='1' top='Größe'><include href='{href}'/></devs>"));
        for command in ["check", "metrics"] {
            project
                .devs([command, "model.xml"])
                .fails(0, &["warning: my parts/a b.xml:2: the text is not UTF-8"]);
        }
    }
}

#[test]
fn a_change_file_may_be_in_any_encoding_that_a_model_may() {
    let project = Project::empty();
    let model = crate::support::repository("tests/experiments/shop/model.xml");
    let xml = b"<?xml version='1.0' encoding='windows-1251'?>\r<changes><change at='1'>\r<removeModel name='\xE4\xE0'/></change></changes>";
    std::fs::write(project.path("c.xml"), xml).unwrap();
    project
        .devs(["run", model.to_str().unwrap(), "--changes", "c.xml"])
        .fails(1, &["c.xml:2", "no component `да`"]);
}
