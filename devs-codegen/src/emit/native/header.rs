//! `devs.h`: a counterpart for each type that crosses, and each model's interface.

use std::collections::{BTreeSet, HashSet};

use super::{c_name, has_ports, models};
use crate::document::{DataType, Direction, Model};
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;

/// The types of the ports and parameters of all the models in C.
fn roots<'a>(symbols: &Symbols<'a>) -> Vec<&'a Ty> {
    let references = models(symbols.document).flat_map(|(model, _)| {
        model.ports.iter().map(|port| &port.ty).chain(model.variables.iter().map(|param| &param.ty))
    });
    references.map(|reference| reference.ty.get()).collect()
}

/// The structs and enums that can cross to C.
pub(crate) fn declared_types<'a>(symbols: &Symbols<'a>) -> Vec<&'a DataType> {
    let (mut pending, mut reached) = (roots(symbols), BTreeSet::new());
    while let Some(ty) = pending.pop() {
        pending.extend(ty.arguments());
        if let Ty::Declared(name) = ty
            && reached.insert(name)
        {
            pending.extend(symbols.data[name.as_str()].members.iter().map(|field| field.ty.ty.get()));
        }
    }
    symbols.document.data.iter().filter(|data| reached.contains(&data.name.value)).collect()
}

/// A type as part of another's name.
fn stem(ty: &Ty) -> String {
    let head = match ty {
        Ty::Container("Option", _) => "Option".to_owned(),
        Ty::Container(..) => "Vec".to_owned(),
        Ty::Array(_, length) => format!("Array{length}"),
        Ty::Tuple(parts) => format!("Tuple{}", parts.len()),
        other => other.head().to_owned(),
    };
    std::iter::once(head).chain(ty.arguments().iter().map(stem)).collect::<Vec<_>>().join("_")
}

pub(super) fn c_type(ty: &Ty) -> String {
    match ty {
        Ty::Scalar("f64") => "double".to_owned(),
        Ty::Scalar("f32") => "float".to_owned(),
        Ty::Scalar("bool") => "bool".to_owned(),
        Ty::Scalar("char") => "uint32_t".to_owned(),
        Ty::Scalar("String") => "devs_text".to_owned(),
        Ty::Scalar("usize") => "size_t".to_owned(),
        Ty::Scalar("isize") => "ptrdiff_t".to_owned(),
        Ty::Scalar(integer) => format!("{}int{}_t", integer[..1].replace('i', ""), &integer[1..]),
        Ty::Declared(name) => c_name(name),
        other => stem(other),
    }
}

fn bag_of(ty: &Ty) -> Ty {
    Ty::Container("Vec", vec![ty.clone()])
}

/// The functions that the file of a model in C must define: their names, and their prototypes.
pub(crate) fn prototypes(model: &Model) -> Vec<(String, String)> {
    let (name, ty) = (&model.name, c_name(&model.name));
    let all = [
        (true, format!("{ty} *"), "create", format!("const {name}_parameters *parameters, devs_context *cx")),
        (true, "double ".to_owned(), "start", format!("{ty} *self, devs_context *cx")),
        (
            has_ports(model, Direction::Output),
            "void ".to_owned(),
            "output",
            format!("const {ty} *self, devs_context *cx"),
        ),
        (true, "double ".to_owned(), "internal", format!("{ty} *self, devs_context *cx")),
        (
            has_ports(model, Direction::Input),
            "double ".to_owned(),
            "external",
            format!("{ty} *self, const {name}_inputs *inputs, devs_context *cx"),
        ),
        (true, "void ".to_owned(), "destroy", format!("{ty} *self")),
    ];
    let needed = all.into_iter().filter(|(is_needed, ..)| *is_needed);
    let spelt = |(_, result, verb, arguments)| {
        (format!("{name}_{verb}"), format!("{result}{name}_{verb}({arguments})"))
    };
    needed.map(spelt).collect()
}

pub(super) fn header(symbols: &Symbols) -> String {
    let mut header = Header {
        symbols,
        names: String::new(),
        types: String::new(),
        seen: HashSet::new(),
        pending: Vec::new(),
    };
    let interfaces: String =
        models(symbols.document).map(|(model, native)| header.interface(model, native.is_cpp)).collect();
    while let Some(ty) = header.pending.pop() {
        header.define(&ty);
    }
    format!("{}\n{}{}{interfaces}\n#endif\n", include_str!("prelude.h"), header.names, header.types)
}

struct Header<'a> {
    symbols: &'a Symbols<'a>,
    /// Every type is named before any is defined, since a struct may hold a list of itself.
    names: String,
    types: String,
    seen: HashSet<String>,
    pending: Vec<Ty>,
}

/// C has no struct without fields.
fn body(fields: Vec<String>) -> String {
    let fields = if fields.is_empty() { vec!["char unused;".to_owned()] } else { fields };
    format!("{{\n{}}}", fields.iter().map(|field| format!("    {field}\n")).collect::<String>())
}

impl Header<'_> {
    /// Defines a type, after all that it holds, and returns its name.
    fn define(&mut self, ty: &Ty) -> String {
        let name = c_type(ty);
        if matches!(ty, Ty::Scalar(_)) || !self.seen.insert(name.clone()) {
            return name;
        }
        let fields = match ty {
            Ty::Declared(declared) => {
                let data = self.symbols.data[declared.as_str()];
                if data.is_enum {
                    let variants = data.members.iter().map(|variant| format!("{declared}_{}", variant.name));
                    let variants = variants.collect::<Vec<_>>().join(", ");
                    self.names += &format!("typedef uint32_t {name};\nenum {{ {variants} }};\n");
                    return name;
                }
                let fields = data.members.iter();
                fields.map(|field| self.field(field.ty.ty.get(), &field.name)).collect()
            }
            Ty::Container("Option", parts) => {
                vec!["bool is_some;".to_owned(), self.field(&parts[0], "value")]
            }
            Ty::Container(_, parts) => {
                let item = c_type(&parts[0]);
                self.pending.push(parts[0].clone());
                vec![format!("const {item} *items;"), "size_t length;".into(), format!("DEVS_RANGE({item})")]
            }
            Ty::Array(item, length) => vec![format!("{} items[{length}];", self.define(item))],
            _ => (0..)
                .zip(ty.arguments())
                .map(|(place, part)| self.field(part, &format!("_{place}")))
                .collect(),
        };
        self.names += &format!("typedef struct {name} {name};\n");
        self.types += &format!("\nstruct {name} {};\n", body(fields));
        name
    }

    fn field(&mut self, ty: &Ty, name: &str) -> String {
        format!("{} {};", self.define(ty), c_name(name))
    }

    fn interface(&mut self, model: &Model, is_cpp: bool) -> String {
        let (name, ty) = (&model.name, c_name(&model.name));
        let parameters = model.variables.iter().map(|param| self.field(param.ty.ty.get(), &param.name));
        let parameters = body(parameters.collect());
        let bags = model.ports(Direction::Input).map(|port| match port.ty.ty.get() {
            unit if *unit == Ty::UNIT => format!("devs_signals {};", c_name(&port.name)),
            carried => self.field(&bag_of(carried), &port.name),
        });
        let bags = body(bags.collect());
        let mut text = format!(
            "\n/* The model {name} */\n\ntypedef struct {parameters} {name}_parameters;\n\n\
             typedef struct {bags} {name}_inputs;\n"
        );
        for (place, port) in model.ports(Direction::Output).enumerate() {
            let (argument, address) = match port.ty.ty.get() {
                unit if *unit == Ty::UNIT => (String::new(), "cx"),
                carried => (format!(", {} value", self.define(carried)), "&value"),
            };
            text += &format!(
                "\nstatic inline void {name}_send_{}(devs_context *cx{argument}) {{ \
                 cx->send(cx->host, {place}, {address}); }}\n",
                port.name
            );
        }
        if !is_cpp {
            text += &format!("\ntypedef struct {ty} {ty};\n");
            text.extend(prototypes(model).into_iter().map(|(_, prototype)| prototype + ";\n"));
        }
        text
    }
}
