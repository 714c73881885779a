//! What must hold for any bytes at all. The fuzzer and the seeded tests both call these.
//!
//! Each returns whether the bytes were taken, and panics if a property fails.

use devs_codegen::__private::{Job, error_count, with_deep_stack};
use devs_files::decode;
use devs_runner::{read_changes, write_changes};
use devs_runtime::prelude::*;
use devs_tools::import::{Import, import};
use devs_tools::markup::Element;

#[derive(Atomic)]
pub struct Sign {
    input: Input<String>,
    out: Output<String>,
    #[devs(param)]
    text: String,
    #[devs(param, default = 1.0)]
    wait: f64,
}

impl Behavior for Sign {}

#[coupled(self.input -> sign.input, sign.out -> self.out)]
pub struct Street {
    input: Input<String>,
    out: Output<String>,
    sign: Sign,
}

#[coupled(net.out -> self.out)]
pub struct Town {
    out: Output<String>,
    net: Street,
}

kinds! { pub enum Model { atomic: Sign; coupled: Street, Town; messages: String; } }

const NEXT_FILE: &str = "=== next file ===\n";

/// The generated Rust, or the report. The model can reach no file but `other.xml` and `helper.rs`,
/// whose texts may follow its own.
fn compile(xml: &str) -> Result<String, String> {
    let texts: Vec<_> =
        ["m.xml", "other.xml", "helper.rs"].into_iter().zip(xml.splitn(3, NEXT_FILE)).collect();
    let job = Job { model: "m.xml".as_ref(), changes: &[], embedded: false };
    let compiled = job.compile_texts(&texts).map_err(|error| {
        let is_placed = texts.iter().any(|(name, _)| error.to_string().contains(name));
        assert!(error_count(&error) > 0 && is_placed, "{error}");
        error.to_string()
    })?;
    compiled.warnings(false);
    // The tokenizer keeps each text until its thread ends.
    let rust = &compiled.rust;
    assert!(with_deep_stack(|| rust.parse::<proc_macro2::TokenStream>().is_ok()), "{rust}");
    Ok(compiled.rust)
}

/// Any text gives a model or a diagnostic, and writing it and reading it back changes nothing.
pub fn model(bytes: &[u8]) -> bool {
    let Ok(source) = decode(bytes) else { return false };
    let rust = compile(&source.text).ok();
    if let Some(tree) = Element::parse(&source.text).ok().filter(|_| !source.text.contains(NEXT_FILE)) {
        let xml = tree.to_xml();
        assert_eq!(Element::parse(&xml).unwrap(), tree, "{xml}");
        assert!(rust.is_none() || compile(&xml).ok() == rust, "{xml}");
    }
    rust.is_some()
}

/// A change file is refused, or reads back as it was written and can be applied.
pub fn changes(bytes: &[u8]) -> bool {
    let Ok(source) = decode(bytes) else { return false };
    let requests = match read_changes::<Model>(&source.text, "c.xml") {
        Ok(requests) => requests,
        Err(error) => {
            assert!(error.to_string().starts_with("c.xml:"), "{error}");
            return false;
        }
    };
    let written =
        |requests: &[(f64, Request<Model>)]| write_changes(requests.iter().map(|(time, each)| (*time, each)));
    if let Ok(xml) = written(&requests) {
        assert_eq!(written(&read_changes::<Model>(&xml, "c.xml").unwrap()).unwrap(), xml);
    }
    let setup = requests
        .into_iter()
        .fold(Setup::new(Town::default()), |setup, (time, each)| setup.apply_at(time, each));
    no_panic(setup.build().and_then(|mut run| run.run()));
    true
}

/// The kernel turns a panic into an error of this kind, and these models have no code to fail in.
fn no_panic<T>(outcome: Result<T, devs_runtime::Error>) -> bool {
    outcome.inspect_err(|error| assert_ne!(error.kind(), devs_runtime::ErrorKind::Failed, "{error}")).is_ok()
}

/// A path or a pattern is refused or taken, by the kernel and in every attribute that holds one.
pub fn pattern(bytes: &[u8]) -> bool {
    let Ok(text) = str::from_utf8(bytes) else { return false };
    let town = || Setup::<Model>::new(Town::default());
    let setups = [town().set(text, "1"), town().choose(text, "Sign"), town().observe(&[text], |_| {})];
    let taken = setups.map(|setup| no_panic(setup.build()));
    let run = town().build().unwrap();
    let is_viewed = no_panic(run.view(text)) | no_panic(run.views(text));

    let quoted = Element::new("a").with("b", text).to_xml();
    let value = quoted.trim_start_matches("<a b=").trim_end().trim_end_matches("/>");
    let _ = compile(&format!(
        "<devs version='1' top='Town'><atomic name='Sign'><input name='input'/><output name='out'/>\
         <on port='input'><change><moveModel name={value} to={value} each={value}/></change></on></atomic>\
         <coupled name='Town'><component name='sign' model='Sign' count='2'/><couple from={value} to={value}/>\
         <select order={value}/></coupled>\
         <control name='C'><message from={value}><copy to={value}/></message><schedule of={value}/></control></devs>"
    ));
    is_viewed || taken.contains(&true)
}

/// What is imported passes `check`, and imported events are valid input. No file is included.
pub fn foreign(bytes: &[u8]) -> bool {
    let Ok(source) = decode(bytes) else { return false };
    let Ok(imported) = import("in".as_ref(), source, &mut |_, _| Err("no such file".to_owned())) else {
        return false;
    };
    match imported.import {
        Import::Model(root) => drop(compile(&root.to_xml()).unwrap_or_else(|report| panic!("{report}"))),
        Import::Events(events) => {
            assert_eq!(devs_runner::__private::count_events(events.to_csv().into()), Ok(events.count()))
        }
    }
    true
}

/// A table of cases has a cell for each name in each row, or is refused by name.
pub fn cases(bytes: &[u8]) -> bool {
    devs_runner::__private::read_cases(|| Setup::<Model>::new(Town::default()), bytes.to_vec())
        .inspect(|(names, rows)| assert!(!rows.is_empty() && rows.iter().all(|row| row.len() == names.len())))
        .inspect_err(|error| assert!(error.contains("cases"), "{error}"))
        .is_ok()
}

/// Input is read to its end, or refused by name.
pub fn events(bytes: &[u8]) -> bool {
    devs_runner::__private::count_events(bytes.to_vec())
        .inspect_err(|error| assert!(error.contains("events"), "{error}"))
        .is_ok()
}
