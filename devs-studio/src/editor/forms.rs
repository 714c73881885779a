//! The table of the language, as the page needs it for its forms.

use devs_codegen::__private::LANGUAGE;
use devs_files::grammar::{Attribute, Form, Value};
use serde_json::{Value as Json, json};

/// The rows by their ids, in the shape of `Form` in `web/types.d.ts`.
pub fn table() -> Json {
    LANGUAGE.forms().iter().map(|form| (form.id, row(form))).collect()
}

fn row(form: &Form) -> Json {
    // The page never sees an include, since the files are joined. The version is fixed.
    let children = |place| LANGUAGE.children(place).map(|it| it.id).filter(|id| *id != "include").collect();
    let attributes = form.attributes.iter().filter(|it| (form.id, it.name) != ("devs", "version"));
    let text = form.text.map(|value| devs_files::grammar::optional("#text", value));
    let variants = form.variants.iter().map(|&(attribute, place)| json!([attribute, children(place)]));
    let own: Json = children(form.id);
    json!({
        "tag": form.tag,
        "noun": form.noun,
        "declares": form.declares(),
        "attributes": text.iter().chain(attributes).map(attribute).collect::<Json>(),
        "children": own,
        "variants": variants.collect::<Json>(),
    })
}

fn attribute(attribute: &Attribute) -> Json {
    let (kind, words) = match attribute.value {
        Value::Flag => ("flag", Vec::new()),
        Value::Words(words) => ("words", words.to_vec()),
        Value::Refers(tags) => ("parts", tags.split(' ').collect()),
        Value::Phase => ("part", vec!["phase"]),
        Value::Input => ("part", vec!["input"]),
        Value::Output => ("part", vec!["output"]),
        Value::Model => ("model", Vec::new()),
        Value::Control => ("control", Vec::new()),
        Value::Parameter => ("parameter", Vec::new()),
        Value::Type => ("type", Vec::new()),
        Value::File => ("file", Vec::new()),
        _ => ("text", Vec::new()),
    };
    let Attribute { name, is_required, is_rare, hint, .. } = attribute;
    json!({ "name": name, "kind": kind, "words": words, "is_required": is_required, "is_rare": is_rare, "hint": hint })
}
