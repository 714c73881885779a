//! Finds and replaces names in snippets and helper files, for the tools that rename. Text that is
//! not Rust is left alone. Call these under `with_deep_stack`.

mod imports;
mod strings;

use std::collections::BTreeSet;

use devs_codegen::__private::rust::{
    Word, each_word, edited, identifier, mark, name_of, tokenize, variable_edits, word,
};
pub use devs_codegen::__private::rust::{definitions, is_taken};
use proc_macro2::TokenTree;

pub use self::imports::Imports;
pub use self::strings::{Literal, strings};

/// Renames a parameter or a state variable.
pub fn variable(code: &str, old: &str, new: &str) -> Option<String> {
    edited(code, variable_edits(code, old, new))
}

fn replaced(code: &str, old: &str, mut replacement: impl FnMut(&Word) -> Option<String>) -> Option<String> {
    let mut edits = Vec::new();
    each_word(code, |word| {
        edits.extend(
            (word.name == old).then(|| replacement(word)).flatten().map(|new| (word.range.clone(), new)),
        );
    });
    edited(code, edits)
}

/// The names in `code` that may be those of types.
pub fn path_starts(code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    each_word(code, |word| names.extend(word.starts_path().then(|| word.name.clone())));
    names
}

/// The names in `code` that follow a dot and may be those of fields.
pub fn members(code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    each_word(code, |word| names.extend((word.is_member() && !word.is_called()).then(|| word.name.clone())));
    names
}

/// Renames a struct or an enum.
pub fn data_type(code: &str, old: &str, new: &str) -> Option<String> {
    replaced(code, old, |word| word.starts_path().then(|| identifier(new)))
}

/// Renames a variant of the enum `owner`, also where an import or an alias leads to it. `outer` has
/// those that the code sees without holding them.
pub fn variant(code: &str, (owner, old, new): (&str, &str, &str), outer: &Imports) -> Option<String> {
    let imports = Imports::of(code, outer);
    let mut places = imports.leaves(owner, old);
    each_word(code, |word| {
        let at = word.range.start;
        let is_meant = word.name == old
            && !imports.is_in_statement(at)
            && match word.qualifier() {
                _ if word.starts_path() => !word.is_called() && imports.means_variant(at, owner, old),
                qualifier => qualifier.is_some_and(|qualifier| imports.type_at(at, &qualifier) == owner),
            };
        places.extend(is_meant.then(|| word.range.clone()));
    });
    edited(code, places.into_iter().map(|place| (place, identifier(new))).collect())
}

/// Renames a field of the struct `owner`. For each `x.old`, `is_owner` is asked about `x`: the
/// name of a variable or a field, or of a type where it is `self`.
pub fn field(
    code: &str,
    (owner, old, new): (&str, &str, &str),
    outer: &Imports,
    mut is_owner: impl FnMut(Option<&str>) -> bool,
) -> Option<String> {
    let (mut edits, imports) = (Vec::new(), Imports::of(code, outer));
    each_word(code, |found| {
        let is_in_literal =
            || found.braced_by.is_some_and(|name| imports.type_at(found.range.start, name) == owner);
        let is_modifier =
            |token: &&TokenTree| word(Some(token)).is_some_and(|word| word == "ref" || word == "mut");
        let modifiers = found.before.iter().rev().take_while(is_modifier).count();
        let starts_item = found.back(modifiers + 1).is_none_or(|token| mark(Some(token)) == ',');
        if found.name != old {
        } else if found.is_member() && !found.is_called() {
            let receiver = found.receiver();
            let receiver =
                receiver.as_deref().map(|name| found.own_type.filter(|_| name == "self").unwrap_or(name));
            edits.extend(is_owner(receiver).then(|| (found.range.clone(), identifier(new))));
        } else if is_in_literal() && starts_item && found.is_label() {
            edits.push((found.range.clone(), identifier(new)));
        } else if is_in_literal()
            && starts_item
            && found.after.first().is_none_or(|next| mark(Some(next)) == ',')
        {
            let start =
                found.back(modifiers).map_or(found.range.start, |first| first.span().byte_range().start);
            edits.push((start..start, format!("{}: ", identifier(new))));
        }
    });
    edited(code, edits)
}

/// Whether a helper file declares a field of this name in a struct of its own.
pub fn declares_field(code: &str, name: &str) -> bool {
    let has_it = |item: &syn::Item| {
        let syn::Item::Struct(data) = item else { return false };
        data.fields.iter().any(|field| field.ident.as_ref().is_some_and(|field| name_of(field) == name))
    };
    tokenize(code).and_then(syn::parse2::<syn::File>).is_ok_and(|file| file.items.iter().any(has_it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_told_from_fields_methods_functions_and_text() {
        let renamed = |code| variable(code, "n", "type").unwrap_or_else(|| "same".to_owned());
        assert_eq!(renamed("n + job.n + n.n() + n(1)"), "r#type + job.n + r#type.n() + n(1)");
        assert_eq!(renamed("Job { n, m: n }"), "Job { n: r#type, m: r#type }");
        assert_eq!(renamed("let k = n; // n\n log(\"n\");"), "let k = r#type; // n\n log(\"n\");");
        assert_eq!(renamed("format!(\"{{n}} {n:>n$} {nn}\")"), "format!(\"{{n}} {type:>type$} {nn}\")");
        assert_eq!(renamed("i in 0..n, _ in n..=i"), "i in 0..r#type, _ in r#type..=i");
        assert_eq!(renamed("let Some(k) = n"), "let Some(k) = r#type");
        assert_eq!(renamed("Job { n: 1 }.n"), "same");
    }

    #[test]
    fn types_and_variants_are_renamed_where_they_are_meant() {
        let code = "Vec::<Job>::new(); Kind::Job; x.Job; crate::Job { Job: 1 }";
        assert_eq!(
            data_type(code, "Job", "T").unwrap(),
            "Vec::<T>::new(); Kind::Job; x.Job; crate::T { Job: 1 }"
        );
        let code = "match x { _ => r#match::new() }";
        assert_eq!(data_type(code, "match", "T").unwrap(), "match x { _ => T::new() }");
        assert!(path_starts(code).contains("match") && !path_starts("match x {}").contains("match"));
        let code = "impl Kind { fn f() -> Self { Other::A; Self::A } } fn g() { Kind::A; Self::A }";
        let expected = "impl Kind { fn f() -> Self { Other::A; Self::B } } fn g() { Kind::B; Self::A }";
        assert_eq!(variant(code, ("Kind", "A", "B"), &Imports::default()).unwrap(), expected);
    }

    /// `@` marks the variant, and `A` is something else.
    #[test]
    fn a_variant_is_found_through_imports_and_aliases() {
        for marked in [
            "fn f() { use Kind::*; match k { @ => 1, _ => 2 } } fn g() { A }",
            "use Kind::{self as K, @, C}; fn f() { @; K::@; <Kind>::@; Other::A; x.A }",
            "use super::Kind::@ as First; fn f() { First; A }",
            "type K = L; type L = crate::Kind; fn f() { use K::*; @ == K::@ }",
            "use Kind::*; enum Own { A } fn f() { use Own::*; A } fn g() { use std::cmp::*; @ }",
            "use Kind::*; fn f() { use Other::A; A } fn g() { const A: u8 = 1; A } fn h() { matches!(k, @) }",
        ] {
            let renamed = variant(&marked.replace('@', "A"), ("Kind", "A", "B"), &Imports::default());
            assert_eq!(renamed.unwrap(), marked.replace('@', "B"));
        }
        let mut outer = Imports::default();
        outer.see("fn f() { use Kind::*; }");
        assert_eq!(variant("k == A", ("Kind", "A", "B"), &outer), None);
        outer.see("use Kind::A;");
        assert_eq!(variant("k == A", ("Kind", "A", "B"), &outer).unwrap(), "k == B");
    }

    #[test]
    fn strings_are_told_from_comments_and_by_who_takes_them() {
        let code = r##"/// "a"
            let n = 0..network.count("b") + x.network.count(r#"c"#); network.contains(format!("d[{i}]")); '"'"##;
        let found: Vec<_> =
            strings(code).into_iter().map(|it| (&code[it.content], it.names_component)).collect();
        assert_eq!(found, [("b", true), ("c", false), ("d[{i}]", true)]);
    }

    #[test]
    fn a_field_is_renamed_in_literals_patterns_and_on_its_owner() {
        let renamed = |code| {
            field(code, ("Job", "id", "key"), &Imports::default(), |receiver| receiver == Some("jobs"))
                .unwrap()
        };
        assert_eq!(renamed("Job { id: id, a: id }; Car { id }"), "Job { key: id, a: id }; Car { id }");
        assert_eq!(
            renamed("let Job { mut id, .. } = Job { id };"),
            "let Job { key: mut id, .. } = Job { key: id };"
        );
        assert_eq!(
            renamed("jobs[0].id + jobs.pop().unwrap().id + car.id + jobs.id()"),
            "jobs[0].key + jobs.pop().unwrap().key + car.id + jobs.id()"
        );
    }
}
