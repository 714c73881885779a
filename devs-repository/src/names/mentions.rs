//! The names that a declaration mentions. They are indexed, so that its users are found at once.

use std::collections::{BTreeSet, HashSet};

use devs_codegen::__private::{carries_jobs, quoted_includes};
use devs_tools::markup::Element;
use devs_tools::rename;

use crate::names::paths::words;
use crate::names::roles::{Role, each_site, type_parameters};

/// As what a name is mentioned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum As {
    Model,
    /// A name in a type or a snippet that may be a data type's.
    Type,
    /// After a dot in a snippet.
    Field,
    /// A name in a path that only a whole simulation can resolve.
    Path,
    File,
    /// A helper file defines it.
    Definition,
    /// A helper file imports it.
    Import,
}

impl As {
    pub fn word(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Type => "type",
            Self::Field => "field",
            Self::Path => "path",
            Self::File => "file",
            Self::Definition => "definition",
            Self::Import => "import",
        }
    }
}

pub(crate) type Mentions = BTreeSet<(As, String)>;

pub(crate) fn named(mentions: &Mentions, role: As) -> impl Iterator<Item = &str> {
    mentions.iter().filter(move |(own, _)| *own == role).map(|(_, name)| name.as_str())
}

pub(crate) fn mentions(declaration: &Element) -> Mentions {
    let mut found = Mentions::new();
    let mut note =
        |role, names: &mut dyn Iterator<Item = String>| found.extend(names.map(|name| (role, name)));
    let mut variables = HashSet::new();
    each_site(declaration, &mut |site| {
        // The sites of one model or control follow each other.
        if matches!(&*site.element().tag, "atomic" | "coupled" | "control") {
            let own = site.element().children.iter().filter(|each| each.declares() == Some("variable"));
            variables = own.map(|each| each.name().to_owned()).collect();
        }
        let is_variable =
            |name: &str| variables.contains(name) && site.inside(&["atomic", "coupled", "control"]).is_some();
        let is_far = declaration.tag == "devs" || site.inside(&["change"]).is_some();
        for (_, role, value) in site.values() {
            let mut whole = std::iter::once(value.trim().to_owned());
            let mut all_words = words(value).map(|word| value[word].to_owned());
            match role {
                Role::Model => note(As::Model, &mut whole),
                Role::File => note(As::File, &mut whole),
                Role::Type => note(As::Type, &mut rename::path_starts(value).into_iter()),
                Role::Parameter | Role::Data if is_far => note(As::Path, &mut all_words),
                _ if role.is_path() && is_far => note(As::Path, &mut all_words),
                _ => {}
            }
            let has_indexes = role == Role::Output || role.is_path() && role != Role::Cases;
            if role == Role::Code || has_indexes && value.contains('[') {
                note(As::Type, &mut rename::path_starts(value).into_iter().filter(|name| !is_variable(name)));
                note(As::Field, &mut rename::members(value).into_iter());
            }
        }
    });
    if declaration.get("use").is_some_and(carries_jobs) && declaration.get("type").is_none() {
        found.insert((As::Type, "Job".to_owned()));
    }
    let text = &declaration.text;
    if declaration.name().ends_with(".rs") {
        let role = |is_own| if is_own { As::Definition } else { As::Import };
        found.extend(rename::definitions(text).into_iter().map(|(name, is_own)| (role(is_own), name)));
    } else {
        found.extend(quoted_includes(text).into_iter().map(|name| (As::File, text[name].to_owned())));
    }
    for name in declaration.get("outside").unwrap_or_default().split(' ').chain(type_parameters(declaration))
    {
        found.remove(&(As::Type, name.to_owned()));
    }
    found
}
