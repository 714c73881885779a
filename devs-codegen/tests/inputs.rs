//! Files as editors save them, documents of any size, and the builder for `build.rs`.

use std::fmt::Write;
use std::fs;
use std::time::{Duration, Instant};

use devs_codegen::Config;
use tempfile::TempDir;

/// The generated Rust, or the errors.
fn compile(xml: impl AsRef<[u8]>) -> Result<String, String> {
    let directory = TempDir::new().unwrap();
    let model = directory.path().join("model.xml");
    fs::write(&model, xml).unwrap();
    Config::new().out_dir(directory.path()).compile(model).map_err(|error| error.to_string())?;
    Ok(fs::read_to_string(directory.path().join("model.rs")).unwrap())
}

fn with_body(body: &str) -> String {
    format!(r#"<devs version="1" top="A"><atomic name="A">{body}</atomic></devs>"#)
}

fn with_do(code: &str) -> String {
    with_body(&format!(r#"<input name="in"/><state name="n" type="u8"/><on port="in"><do>{code}</do></on>"#))
}

#[test]
fn every_encoding_gives_the_same_rust() {
    let xml = with_body("\n<doc>Größe</doc>\n");
    let expected = compile(&xml).unwrap();
    assert!(expected.contains("/// Größe"));
    let declared = |label| format!("<?xml version='1.0' encoding='{label}'?>{xml}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let latin1 = |text: &str| text.chars().map(|letter| letter as u8).collect::<Vec<_>>();
    let variants = [
        format!("\u{feff}{xml}").into_bytes(),
        xml.replace('\n', "\r\n").into_bytes(),
        format!("<!DOCTYPE devs>{xml}").into_bytes(),
        declared("UTF-16").into_bytes(),
        utf16(&format!("\u{feff}{}", declared("UTF-16")), u16::to_le_bytes),
        utf16(&xml, u16::to_be_bytes),
        latin1(&declared("ISO-8859-1")),
        latin1(&xml),
    ];
    for variant in variants {
        assert_eq!(compile(variant).as_ref(), Ok(&expected));
    }
    assert!(compile(declared("klingon")).unwrap_err().contains("unknown encoding `klingon`"));
}

#[test]
fn descriptions_do_not_become_doctests() {
    let rust = compile(with_body("<doc>a\n\n    indented\n```\nfenced\n```\n~~~</doc>")).unwrap();
    assert!(rust.contains("/// a\n///\n/// indented\n") && !rust.contains("```") && !rust.contains("~~~"));
}

#[test]
fn comments_and_layout_of_a_snippet_survive() {
    let rust = compile(with_do("\n  // n stays n\n  if n > 0 {\n    n -= 1 /* why */\n  }\n")).unwrap();
    let lines = ["// n stays n", "if self.n > 0 {", "  self.n -= 1 /* why */", "}"];
    assert!(rust.contains(&lines.join("\n            ")), "{rust}");
}

#[test]
fn absurd_nesting_is_an_error_and_not_a_crash() {
    let deep = |open: &str, close: &str, depth| format!("{}n{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in [("(", ")"), ("{", "}"), ("!", ""), ("n + ", ""), ("|a, b| ", ""), ("vec![", "]")] {
        assert!(compile(with_do(&deep(open, close, 600))).is_ok());
        assert!(compile(with_do(&deep(open, close, 20_000))).unwrap_err().contains("too deeply nested"));
    }
    assert!(compile(with_do(&deep("!", "", 7_900))).is_ok());
    let ty = format!(r#"<state name="a" type="{}"/>"#, deep("Vec&lt;", ">", 1_900).replace('n', "u8"));
    assert!(compile(with_body(&ty)).is_ok());
    assert!(compile(with_body(&deep("<phase>", "</phase>", 50_000))).unwrap_err().contains("nested deeper"));
}

#[test]
fn no_damage_to_a_model_causes_a_panic() {
    let directory = TempDir::new().unwrap();
    let damaged = directory.path().join("damaged.xml");
    let library = fs::read_to_string("tests/diagnostics/parts/library.xml").unwrap();
    fs::create_dir(directory.path().join("parts")).unwrap();
    fs::write(directory.path().join("parts/library.xml"), library).unwrap();
    for name in ["changes", "controls", "couplings", "snippets", "warnings"] {
        let xml = fs::read_to_string(format!("tests/diagnostics/{name}.xml")).unwrap();
        let starts = xml.match_indices("=\"").map(|(at, _)| at + 2);
        for (start, new) in starts.zip(["", "é[", "**", "self", "a.b[0].", "&#10;/"].into_iter().cycle()) {
            let end = start + xml[start..].find('"').unwrap();
            fs::write(&damaged, format!("{}{new}{}", &xml[..start], &xml[end..])).unwrap();
            if let Err(error) = Config::new().out_dir(directory.path()).compile(&damaged) {
                assert!(error.to_string().contains("--> "), "{error}");
            }
        }
    }
}

/// Each level holds the next, a struct holds the next, and a control looks through all of them.
fn tower(levels: usize) -> String {
    let mut xml = String::from(r#"<devs version="1" top="C0">"#);
    for level in 0..levels {
        let next = level + 1;
        let ports = r#"<input name="in" type="u64"/><output name="out" type="u64"/>"#;
        write!(
            xml,
            r#"<struct name="S{level}"><field name="next" type="Vec&lt;S{next}>"/></struct>
            <atomic name="A{level}">{ports}<feedthrough port="in"><send port="out" value="msg + 1"/></feedthrough></atomic>
            <coupled name="C{level}">{ports}
              <component name="a" model="A{level}"/><component name="c" model="C{next}"/>
              <couple from="in" to="a.in"/><couple from="a.out" to="c.in"/><couple from="c.out" to="out"/>
            </coupled>"#
        )
        .unwrap();
    }
    xml + &format!(
        r#"<struct name="S{levels}"><field name="x" type="f64"/></struct>
        <coupled name="C{levels}"><input name="in" type="u64"/><output name="out" type="u64"/></coupled>
        <control name="Probe"><message from="**.out"><assert that="msg > 0"/></message></control></devs>"#
    )
}

#[test]
fn the_time_grows_in_step_with_the_document() {
    let time = |levels| -> Duration {
        let xml = tower(levels);
        let once = |_| {
            let start = Instant::now();
            compile(&xml).unwrap();
            start.elapsed()
        };
        (0..2).map(once).min().unwrap()
    };
    let (small, large) = (time(50), time(800));
    // Sixteen times the size; were it quadratic, that would be 256 times as long.
    assert!(large < small * 80, "{small:?}, then {large:?}");
}

#[test]
fn the_builder_keeps_a_hand_written_file() {
    let directory = TempDir::new().unwrap();
    let (model, rust) = (directory.path().join("model.xml"), directory.path().join("model.rs"));
    fs::write(&model, with_body("")).unwrap();
    fs::write(&rust, "struct Mine;").unwrap();
    let error = Config::new().out_dir(directory.path()).compile(&model).unwrap_err();
    assert!(error.to_string().contains("edited by hand"));
    assert_eq!(fs::read_to_string(rust).unwrap(), "struct Mine;");
}

#[test]
fn only_a_function_takes_the_name_setup() {
    let has = |xml: String, name: &str| compile(xml).unwrap().contains(&format!("pub fn {name}()"));
    assert!(has(with_do("let setup = 2; n += setup;"), "setup"));
    assert!(has(with_body(r#"<param name="setup" type="f64"/><phase name="p" lasts="setup"/>"#), "setup"));
    assert!(has(with_do("n += setup();"), "setup_"));
}
