//! rustc's errors, in the terms of someone who writes XML and never sees the generated code.

use std::ops::Range;

const NOT_DATA: &str =
    "mark the port or variable `opaque=\"true\"`, or derive `Clone`, `Debug` and serde's traits for its type";
const NO_CRATES: &str = "a model can use `std`, `serde`, `devs_runtime` with its `rand` and `rand_distr`, and its own \
    helper files; declare any other crate with `<crate name version>`";
const READ_ONLY: &str =
    "a `<send>` or a guard cannot change the state; only read here, and change it in a `<do>`";
const DRAWS: &str = "`rng` has `uniform(a, b)`, `exponential(mean)`, `normal(mean, sd)`, `chance(p)`, \
    and for integers `random_range(a..b)`";

/// An error of rustc, by byte ranges of the generated file.
#[derive(Debug, Default)]
pub struct RustError {
    /// The message.
    pub title: String,
    /// The places with their labels, the main one first.
    pub places: Vec<(Range<usize>, String)>,
    /// The notes below it.
    pub help: Vec<String>,
    /// The paths that it proposes to import.
    pub imports: Vec<String>,
}

impl RustError {
    /// Whether it is about an undeclared name or a bare variant, of which `check` warns.
    pub(crate) fn is_unknown_name(&self) -> bool {
        ["cannot find value `", "pattern binding `"].iter().any(|start| self.title.starts_with(start))
    }

    /// The variable that it finds changed in one of our methods that take `&self`. `written` is the
    /// text at its place, which tells those from the methods of a helper file.
    pub(crate) fn read_only_variable(&self, written: &str) -> Option<&str> {
        let is_ours = self.title.ends_with("behind a `&` reference") && !written.contains("self.");
        let (_, place) = self.title.split_once("self.").filter(|_| is_ours)?;
        place.split(['`', '.', '[']).next()
    }

    pub(crate) fn advice(&self, written: &str) -> Vec<String> {
        if self.read_only_variable(written).is_some() {
            return vec![READ_ONLY.to_owned()];
        }
        let method = self.title.strip_prefix("no method named `").and_then(|rest| rest.split_once('`'));
        let paths = |form: fn(&String) -> String| Vec::from_iter(self.imports.iter().map(form)).join(" or ");
        let own = match method {
            Some(_) if !self.imports.is_empty() => Some(format!(
                "begin the `<do>`, or a helper file, with {}",
                paths(|path| format!("`use {path};`"))
            )),
            Some(("gen_range", rest)) if rest.contains("`Random<") => {
                return vec!["write `rng.random_range(a..b)`".to_owned()];
            }
            Some((_, rest)) if rest.contains("`Random<") => Some(DRAWS.to_owned()),
            _ if !self.imports.is_empty() => Some(format!("write {}", paths(|path| format!("`{path}`")))),
            _ => None,
        };
        let notes = self.help.iter().filter(|help| !help.contains("other types implement"));
        // The runtime's advice is for those who write the macros themselves.
        let notes = notes.map(|help| match help {
            _ if help.contains("#[devs(opaque)]") => NOT_DATA,
            _ if help.contains("cargo add") || help.contains("Cargo.toml") => NO_CRATES,
            _ => help,
        });
        notes.map(str::to_owned).chain(own).collect()
    }
}
