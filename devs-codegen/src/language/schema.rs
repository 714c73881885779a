//! Writes the tables of models and of change files as one XML Schema.

use devs_files::escape;
use devs_files::grammar::{Attribute, CHANGE_FILE, Form, Grammar, Value};

use super::LANGUAGE;

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- The XML Schema of devs: models, whose root is <devs>, and change files, whose root is <changes>. -->
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="devs" type="devs"/>
  <xs:element name="changes" type="outside.changes"/>
  <xs:complexType name="doc" mixed="true">
    <xs:annotation><xs:documentation>A description, which becomes a doc comment.</xs:documentation></xs:annotation>
    <xs:sequence><xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>
    <xs:anyAttribute namespace="http://www.w3.org/XML/1998/namespace" processContents="skip"/>
  </xs:complexType>
  <xs:simpleType name="value.name">
    <xs:restriction base="xs:token">
      <xs:pattern value="[A-Za-z_&#xAA;-&#x10FFFF;][A-Za-z0-9_&#xAA;-&#x10FFFF;]*"/>
    </xs:restriction>
  </xs:simpleType>
  <xs:simpleType name="value.time">
    <xs:restriction base="xs:token">
      <xs:pattern value="\+?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+\-]?[0-9]+)?|inf|Inf|INF|infinity|Infinity|INFINITY)"/>
    </xs:restriction>
  </xs:simpleType>
"#;

/// The text of the schema.
pub fn xml_schema() -> String {
    let mut schema = HEAD.to_owned();
    for (grammar, prefix) in [(&*LANGUAGE, ""), (&*CHANGE_FILE, "outside.")] {
        schema.extend(grammar.forms().iter().map(|form| complex_type(grammar, prefix, form)));
    }
    schema + "</xs:schema>\n"
}

fn annotation(help: &str) -> String {
    let mut text = "<xs:annotation><xs:documentation>".to_owned();
    escape(help, None, &mut text);
    text + "</xs:documentation></xs:annotation>"
}

/// A schema cannot choose children by an attribute, so it allows those of all variants.
fn complex_type(grammar: &Grammar, prefix: &str, form: &Form) -> String {
    let places = [form.id].into_iter().chain(form.variants.iter().map(|(_, place)| *place));
    let mut children: Vec<&Form> = Vec::new();
    for child in places.flat_map(|place| grammar.children(place)) {
        if children.iter().all(|known| known.tag != child.tag) {
            children.push(child);
        }
    }
    let child = |it: &&Form| format!("      <xs:element name=\"{}\" type=\"{prefix}{}\"/>\n", it.tag, it.id);
    let mixed = if form.text.is_some() { " mixed=\"true\"" } else { "" };
    [
        format!("  <xs:complexType name=\"{prefix}{}\"{mixed}>\n    {}\n", form.id, annotation(form.help)),
        "    <xs:choice minOccurs=\"0\" maxOccurs=\"unbounded\">\n".to_owned(),
        "      <xs:element name=\"doc\" type=\"doc\"/>\n".to_owned(),
        children.iter().map(child).collect(),
        "    </xs:choice>\n".to_owned(),
        form.attributes.iter().map(attribute).collect(),
        "  </xs:complexType>\n".to_owned(),
    ]
    .concat()
}

fn attribute(attribute: &Attribute) -> String {
    let (ty, inside) = match attribute.value {
        Value::Words(words) => {
            let listed: String =
                words.iter().map(|word| format!("<xs:enumeration value=\"{word}\"/>")).collect();
            (
                None,
                format!(
                    "<xs:simpleType><xs:restriction base=\"xs:token\">{listed}</xs:restriction></xs:simpleType>"
                ),
            )
        }
        Value::Number(ty) => (Some(format!("xs:{ty}")), String::new()),
        other => {
            let (ty, help) = simple_type(other);
            (Some(ty.to_owned()), help.map(annotation).unwrap_or_default())
        }
    };
    let ty = ty.map(|ty| format!(" type=\"{ty}\"")).unwrap_or_default();
    let usage = if attribute.is_required { " use=\"required\"" } else { "" };
    let end =
        if inside.is_empty() { "/>".to_owned() } else { format!(">\n      {inside}\n    </xs:attribute>") };
    format!("    <xs:attribute name=\"{}\"{ty}{usage}{end}\n", attribute.name)
}

/// The type of a value, and a line of help for it.
fn simple_type(value: Value) -> (&'static str, Option<&'static str>) {
    use Value::*;
    let text = |help| ("xs:string", Some(help));
    match value {
        Text | Cases | Refers(_) | Words(_) | Number(_) => ("xs:string", None),
        Flag => ("xs:boolean", None),
        Time => ("value.time", Some("A time from 0 on, or `inf`.")),
        Declares(_) => ("value.name", Some("An identifier: a letter or `_`, then letters, digits and `_`.")),
        Model | Control | Phase | Input | Parameter | HeldPort => ("value.name", None),
        Output => text("`port`, or of an array `port[index]` or `port[*]`."),
        Code => text("Rust, which sees parameters and state variables by their names."),
        Type => text("A Rust type, a declared type, or a name such as `xs:double`."),
        Data => text("A number, `true`, bare text, a variant's name, or JSON."),
        File => text("A file, relative to the one that names it."),
        Source | Sink => text(
            "`port`, `name.port`, `name[index].port` or `name[*].port`. An array's port has an index too.",
        ),
        Components | Arrival => text("`name` or `name[index]`. An order has several, between spaces."),
        Models => {
            text("Names between slashes, such as `net/node[2]`. A pattern may hold `*`, `name[*]` and `**`.")
        }
        RouteStart | RouteEnd | Ports | Members => {
            text("A path that may hold `*`, `name[*]` and `**`. A port or a variable follows a dot.")
        }
        Shown => text("A number, or a variable with its fields."),
    }
}
