//! What is compiled: a user's file, and behind it the table of functions that Rust calls.

use super::header::c_type;
use super::{HEADER, c_name, has_ports, symbol};
use crate::document::{Direction, Model, Native};
use crate::resolve::types::Ty;

pub(super) fn unit(file: &str, models: &[(&Model, &Native)]) -> String {
    let glue: String = models.iter().map(|(model, native)| glue(model, native.is_cpp)).collect();
    format!("#include \"{HEADER}\"\n#include \"{file}\"\n{glue}")
}

/// The statements that fill `devs_value` with the parameters.
fn parameters(model: &Model) -> String {
    let fields = model.variables.iter().enumerate().map(|(place, param)| {
        let (field, ty) = (c_name(&param.name), c_type(param.ty.ty.get()));
        format!("    devs_value.{field} = *(const {ty} *)devs_lists[{place}].items;\n")
    });
    format!("    {}_parameters devs_value;\n{}", model.name, fields.collect::<String>())
}

/// The statements that fill `devs_value` with the bags.
fn bags(model: &Model) -> String {
    let fields = model.ports(Direction::Input).enumerate().map(|(place, port)| {
        let (field, ty) = (c_name(&port.name), port.ty.ty.get());
        let length = format!("    devs_value.{field}.length = devs_lists[{place}].length;\n");
        match *ty == Ty::UNIT {
            true => length,
            false => {
                format!(
                    "{length}    devs_value.{field}.items = (const {} *)devs_lists[{place}].items;\n",
                    c_type(ty)
                )
            }
        }
    });
    format!("    {}_inputs devs_value;\n{}", model.name, fields.collect::<String>())
}

fn glue(model: &Model, is_cpp: bool) -> String {
    let (name, ty, symbol) = (&model.name, c_name(&model.name), symbol(model));
    let this = format!("({}{ty} *)devs_self", if is_cpp { "" } else { "struct " });
    // The user's code for one verb, as an expression that cannot throw.
    let call = |verb: &str| {
        let (value, constant) =
            (if is_cpp { "devs_value, " } else { "&devs_value, " }, format!("(const {ty} *)devs_self"));
        let given = if matches!(verb, "create" | "external") { value } else { "" };
        let guarded = |cx, call| format!("devs_guard({cx}, [&] {{ return {call}; }})");
        match (is_cpp, verb) {
            (false, "create") => format!("{name}_create({given}cx)"),
            (false, "destroy") => format!("{name}_destroy({this})"),
            (false, _) => format!("{name}_{verb}({this}, {given}cx)"),
            (true, "create") => guarded("cx", format!("new {ty}({given}cx)")),
            (true, "destroy") => guarded("nullptr", format!("delete {this}")),
            (true, "output") => guarded("cx", format!("({constant})->output(cx)")),
            (true, _) => guarded("cx", format!("({this})->{verb}({given}cx)")),
        }
    };
    let output = if has_ports(model, Direction::Output) { call("output") } else { "(void)cx".to_owned() };
    let external = if has_ports(model, Direction::Input) { call("external") } else { "DEVS_KEEP".to_owned() };
    let (create, start, internal, destroy) =
        (call("create"), call("start"), call("internal"), call("destroy"));
    let (parameters, bags, linkage) =
        (parameters(model), bags(model), if is_cpp { "extern \"C\" " } else { "" });
    format!(
        "
static void *{symbol}_create(const devs_list *devs_lists, devs_context *cx) {{
{parameters}    return {create};
}}

static double {symbol}_start(void *devs_self, devs_context *cx) {{
    return {start};
}}

static void {symbol}_output(void *devs_self, devs_context *cx) {{
    {output};
}}

static double {symbol}_internal(void *devs_self, devs_context *cx) {{
    return {internal};
}}

static double {symbol}_external(void *devs_self, const devs_list *devs_lists, devs_context *cx) {{
{bags}    return {external};
}}

static void {symbol}_destroy(void *devs_self) {{
    {destroy};
}}

{linkage}const devs_functions {symbol} = {{
    {symbol}_create,
    {symbol}_start,
    {symbol}_output,
    {symbol}_internal,
    {symbol}_external,
    {symbol}_destroy,
}};
"
    )
}
