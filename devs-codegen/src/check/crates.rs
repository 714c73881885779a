//! `<crate>`: the published crates that a model uses.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::Checker;
use crate::document::Dependency;

/// A model has these without declaring them.
const PROVIDED: [&str; 7] = ["std", "core", "alloc", "serde", "rand", "rand_distr", "devs_runtime"];

/// The name by which Rust code knows a crate.
fn rust_name(package: &str) -> String {
    package.replace('-', "_")
}

impl Checker<'_> {
    /// What passes may be put into a manifest as it is.
    pub(super) fn crates(&mut self) {
        let is_word =
            |text: &str, marks: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c));
        let all = &self.symbols.document.crates;
        for (place, Dependency { name, version, features, .. }) in all.iter().enumerate() {
            let in_rust = rust_name(name);
            let is_twin =
                |other: &&Dependency| other.name.value != name.value && rust_name(&other.name) == in_rust;
            let help = if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !is_word(name, "-_") {
                Some("the name of a crate is an ASCII letter, then letters, digits, `-` and `_`".to_owned())
            } else if PROVIDED.contains(&in_rust.as_str()) {
                Some("every model can use it already; remove this element".to_owned())
            } else if in_rust == "devs" || in_rust.starts_with("devs_") {
                Some("the crates of `devs` come with the command".to_owned())
            } else if self.symbols.is_our_module(&in_rust) || self.symbols.data.contains_key(in_rust.as_str())
            {
                Some(format!("a helper file or a type is called `{in_rust}` too, and would hide it"))
            } else {
                all[..place].iter().find(is_twin).map(|twin| format!("it is declared as `{}` too", twin.name))
            };
            if let Some(help) = help {
                self.diagnostics
                    .error(name.span, format!("`{name}` cannot be declared as a crate"))
                    .help(help);
            }
            if let Err(cause) = semver::VersionReq::parse(version) {
                self.diagnostics
                    .error(version.span, format!("`{version}` is not a version: {cause}"))
                    .help("write it as in `Cargo.toml`: `1.2`, `=1.2.3` or `>=1.2, &lt;1.5`");
            }
            for feature in features.iter().filter(|feature| !is_word(feature, "-_+.")) {
                self.diagnostics
                    .error(feature.span, format!("`{feature}` cannot be the name of a feature"))
                    .help("list the features with spaces or commas between them");
            }
        }
    }
}

/// A crate, with all that the model's files ask of it. It prints as its line of a manifest.
#[derive(Clone, Debug, Default)]
pub struct Crate {
    name: String,
    versions: BTreeSet<String>,
    features: BTreeSet<String>,
    has_default_features: bool,
}

impl Crate {
    /// One for each name, in the order of the names.
    pub(crate) fn merged(declared: &[Dependency]) -> Vec<Self> {
        let mut crates = BTreeMap::<_, Self>::new();
        for Dependency { name, version, features, has_default_features } in declared {
            let merged = crates.entry(name.as_str()).or_default();
            merged.name = name.to_string();
            let comparators = semver::VersionReq::parse(version).unwrap_or_default().comparators;
            merged.versions.extend(comparators.iter().map(ToString::to_string));
            merged.features.extend(features.iter().map(ToString::to_string));
            merged.has_default_features |= has_default_features;
        }
        crates.into_values().collect()
    }

    /// Whether the text of a manifest seems to have it as a dependency.
    pub fn is_in(&self, manifest: &str) -> bool {
        let keys = manifest.lines().filter(|line| !line.trim_start().starts_with('#'));
        let mut words =
            keys.flat_map(|line| line.split('=').next()).flat_map(|key| key.split(['.', '[', ']']));
        words.any(|word| rust_name(word.trim().trim_matches('"')) == rust_name(&self.name))
    }
}

impl fmt::Display for Crate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let versions = Vec::from_iter(self.versions.iter().map(String::as_str)).join(", ");
        write!(
            formatter,
            "{} = {{ version = {:?}",
            self.name,
            if versions.is_empty() { "*" } else { &versions }
        )?;
        if !self.features.is_empty() {
            write!(formatter, ", features = {:?}", Vec::from_iter(&self.features))?;
        }
        formatter.write_str(if self.has_default_features { " }" } else { ", default-features = false }" })
    }
}
