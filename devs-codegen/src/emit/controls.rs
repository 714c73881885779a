//! A control: its struct, with a field for each target, and a method for each rule.

use super::changes::{indexed, joined};
use super::code::string_literal;
use super::data::renaming;
use super::names::Namer;
use super::snippets::{Context, Setting};
use super::{Emitter, SNIPPET_LINTS};
use crate::document::{Control, ControlAction, ControlRule, Effect, Event, Path, Target};
use crate::resolve::ready::is_outside_control;
use crate::resolve::symbols::by_name;
use crate::resolve::types::Ty;
use crate::rust::snippet::{Meaning, Snippet};

/// A pattern as the runtime reads it, with `[?]` for an index that is computed.
fn pattern(path: &Path) -> String {
    let models = joined(&path.segments, "/", "?");
    string_literal(&match path.port.as_ref().map(|port| indexed(port, &path.element, "?")) {
        // Without a dot, the runtime takes a name with an index for a component.
        Some(port) if models.is_empty() && !port.contains('[') => port,
        Some(port) => format!("{models}.{port}"),
        None => models,
    })
}

fn reads_msg(action: &ControlAction) -> bool {
    action.snippets().any(|snippet| snippet.reads(Meaning::Msg))
}

impl Emitter<'_> {
    pub(super) fn control(&mut self, control: &Control) {
        let (devs, ty) = (self.names.devs.clone(), self.names.controls[control.name.as_str()].clone());
        self.item(&control.name, &control.doc);
        self.code.line(format!("#[derive({devs}::Control)]"));
        self.attribute([
            renaming(&ty, &control.name),
            (!control.enabled).then(|| "enabled = false".to_owned()),
        ]);
        self.code.open(format!("pub struct {ty} {{"));
        self.variable_fields(&control.variables);
        let (mut namer, mut fields) = (Namer::beside(&control.variables), Vec::new());
        for target in control.rules.iter().flat_map(ControlRule::effects).filter_map(Effect::target) {
            let field = namer.fresh(&format!("target_{}", fields.len() + 1), "_");
            self.code.line(format!("#[devs(to = {})]", pattern(&target.path)));
            self.code.line(format!("{field}: {},", self.generic("Target", target.ty.ty.get())));
            fields.push(field);
        }
        self.code.end(1);
        self.code.gap();
        self.code.open(format!("#[{devs}::rules]\n{SNIPPET_LINTS}\nimpl {ty} {{"));
        let variables = by_name(&control.variables);
        let setting = Setting::new(&variables);
        if self.needs_init(&control.variables) {
            self.code
                .open(format!("#[init]\nfn init(&mut self, {}: &mut {devs}::Steering) {{", self.names.cx));
            self.initialisers(&control.variables, setting);
            self.code.end(1);
        }
        let mut fields = fields.into_iter();
        for (index, rule) in control.rules.iter().enumerate() {
            self.rule(rule, index + 1, &mut fields, setting);
        }
        self.code.end(1);
    }

    /// A type of the runtime whose argument is left out for messages of any type.
    fn generic(&self, name: &str, ty: &Ty) -> String {
        let devs = &self.names.devs;
        if ty.is_known() {
            format!("{devs}::{name}<{}>", self.names.ty(ty))
        } else {
            format!("{devs}::{name}")
        }
    }

    /// The kind of the rule, the options of its attribute, and its method's own parameter.
    fn signature(&self, event: &Event, setting: Setting) -> (&'static str, Vec<String>, String) {
        let given =
            |name: &str, path: &Option<Path>| path.as_ref().map(|path| format!("{name} = {}", pattern(path)));
        // `check` has looked for dead patterns, and knows more than the runtime does.
        let optional = Some("optional".to_owned());
        let (kind, options, parameter) = match event {
            Event::Message { ty, from, to } => {
                let transit = self.generic("Transit", ty.ty.get());
                let parameter = format!("{}: &mut {transit}, ", self.names.message);
                ("message", [given("from", from), given("to", to), optional], parameter)
            }
            Event::Schedule { of, model } => {
                let model = model.as_ref().map(|name| format!("model = {}", string_literal(name)));
                let parameter = format!("ta: &mut {}, ", self.names.standard("f64"));
                ("schedule", [given("of", of), model, optional], parameter)
            }
            Event::Every { period, first, times } => {
                let setting = Setting { context: Context::Every, ..setting };
                let options = [
                    Some(format!("period = {}", self.time(period, setting))),
                    first.as_ref().map(|first| format!("first = {}", self.time(first, setting))),
                    times.as_ref().map(|times| format!("times = {}", self.integer(times, setting))),
                ];
                ("every", options, String::new())
            }
        };
        (kind, options.into_iter().flatten().collect(), parameter)
    }

    fn rule(
        &mut self,
        rule: &ControlRule,
        number: usize,
        fields: &mut impl Iterator<Item = String>,
        setting: Setting,
    ) {
        let (kind, options, parameter) = self.signature(&rule.event, setting);
        let (devs, cx, message) =
            (self.names.devs.clone(), self.names.cx.clone(), self.names.message.clone());
        let ty = match &rule.event {
            Event::Message { ty, .. } => ty.ty.get(),
            _ => &Ty::Unknown,
        };
        let setting = setting.keeping_msg(!self.is_copy(ty));
        self.code.gap();
        self.code.origin(rule.span);
        self.code.doc(&rule.doc);
        self.code.line(format!("#[{kind}({})]", options.join(", ")));
        self.code.open(format!("fn {kind}_{number}(&mut self, {parameter}{cx}: &mut {devs}::Steering) {{"));
        let current = match self.is_copy(ty) {
            true => format!("*{message}.value()"),
            false => format!("{message}.value().clone()"),
        };
        if rule.snippets().any(|snippet| snippet.reads(Meaning::Msg)) {
            self.code.line(format!("let mut msg = {current};"));
        }
        let blocks = self.guard(&rule.guard, setting);
        let last_reader = rule.actions.iter().rposition(reads_msg);
        for (index, ControlAction { repeat, effect, .. }) in rule.actions.iter().enumerate() {
            let blocks = self.repeat(repeat, setting);
            let field = effect.target().and_then(|_| fields.next()).unwrap_or_default();
            let is_read_again = last_reader.is_some_and(|last| last > index);
            self.aim(effect.target(), &field, setting);
            match effect {
                Effect::Do(code) => {
                    self.statements(code, setting.keeping_msg(setting.keeps_msg && is_read_again))
                }
                _ => self.code.line(self.effect(effect, &field, ty, setting)),
            }
            let has_more = index + 1 < rule.actions.len();
            match effect {
                Effect::Modify(_) if is_read_again => self.code.line(format!("msg = {current};")),
                Effect::Drop if has_more => self.code.line("return;"),
                Effect::Delay(_) if has_more => {
                    self.code.line(format!("if {message}.is_dropped() {{\n    return;\n}}"))
                }
                _ => {}
            }
            self.code.end(blocks);
        }
        self.code.end(blocks + 1);
    }

    fn aim(&mut self, target: Option<&Target>, field: &str, setting: Setting) {
        let indexes = target.map(|target| self.computed_indexes(target.path.indexes(), setting));
        if let Some(indexes) = indexes.filter(|indexes| !indexes.is_empty()) {
            self.code.line(format!("self.{field}.aim(&[{}]);", indexes.join(", ")));
        }
    }

    fn effect(&self, effect: &Effect, field: &str, ty: &Ty, setting: Setting) -> String {
        let (cx, message) = (&self.names.cx, &self.names.message);
        let time = |time| self.time(time, setting);
        let value = |value: &Option<Snippet>, to: &Target| {
            value.as_ref().map(|value| self.value(value, to.ty.ty.get(), setting))
        };
        match effect {
            Effect::Modify(value) => format!("{message}.modify({});", self.value(value, ty, setting)),
            Effect::Delay(by) => format!("{message}.delay({});", time(by)),
            Effect::Drop => format!("{message}.drop();"),
            Effect::Redirect(_) => format!("{message}.redirect(&self.{field});"),
            Effect::Copy { to, value: given, after } => {
                let after = after.as_ref().map_or_else(|| "0.0".to_owned(), time);
                match value(given, to).or_else(|| ty.is_known().then(|| format!("{message}.value().clone()")))
                {
                    Some(value) => format!("{cx}.inject_after(&mut self.{field}, {value}, {after});"),
                    None => format!("{cx}.copy(&self.{field}, {after});"),
                }
            }
            Effect::Advance(value) => format!("*ta = {};", time(value)),
            Effect::Inject { to, value: given } => {
                format!("{cx}.inject(&mut self.{field}, {});", value(given, to).as_deref().unwrap_or("()"))
            }
            Effect::Wake(_) => format!("{cx}.wake(&self.{field});"),
            Effect::Assert(that) => {
                format!("{cx}.assert({}, {});", self.splice(that, setting), string_literal(&that.text))
            }
            Effect::Log(value) => {
                let is_text = self.is_text(value, setting)
                    || value.text.as_str() == "msg" && *ty == Ty::Scalar("String");
                let style = if is_text { "{}" } else { "{:?}" };
                format!("{cx}.log(format_args!({style:?}, {}));", self.splice(value, setting))
            }
            Effect::Switch { control, on } => {
                format!("{cx}.{}({});", if *on { "enable" } else { "disable" }, string_literal(control))
            }
            Effect::Stop => format!("{cx}.stop();"),
            Effect::Do(_) => String::new(),
        }
    }

    /// The type of a control, or of the one that it is an instance of.
    pub(super) fn control_type(&self, control: &Control) -> String {
        match (self.symbols.template(control), &control.uses) {
            (None, Some(ready)) if is_outside_control(ready) => format!("::devs_cosim::{ready}"),
            (None, Some(ready)) => format!("{}::controls::{ready}", self.names.devs),
            (template, _) => self.names.controls[template.unwrap_or(control).name.as_str()].clone(),
        }
    }

    /// The call that adds a control to the setup.
    pub(super) fn control_setup(&self, control: &Control) -> String {
        let ty = self.control_type(control);
        if control.uses.is_none() {
            return format!(".control({ty}::default())");
        }
        let sets = control.sets.iter().map(|(name, data)| match control.message_type.get() {
            known if known.is_known() && name.as_str() == "type" => {
                format!(".with_type({}.to_owned())", string_literal(&super::kinds::message_name(known)))
            }
            _ => format!(".with_{name}({})", self.data(data)),
        });
        let name = string_literal(&control.name);
        let is_type_enabled = self.symbols.template(control).is_none_or(|template| template.enabled);
        let switch = match (is_type_enabled, control.enabled) {
            (true, false) => format!(".disable({name})"),
            (false, true) => format!(".enable({name})"),
            _ => String::new(),
        };
        format!(".control_as({name}, {ty}::default(){}){switch}", sets.collect::<String>())
    }
}
