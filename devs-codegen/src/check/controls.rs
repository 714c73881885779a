//! Controls: their rules, their actions, and instances of other controls.

use super::Checker;
use super::patterns::{Lookup, Traffic, Types, likely_types, listed};
use super::reach::Structure;
use super::snippets::{INFINITIES, Scope};
use crate::document::{Control, ControlAction, ControlRule, Effect, Event, Index, Path, Target, TypeRef};
use crate::read::parse_pattern;
use crate::resolve::ready;
use crate::resolve::symbols::by_name;
use crate::resolve::types::Ty;
use crate::rust::snippet::{Meaning, Snippet};
use crate::source::Text;

impl<'a> Checker<'a> {
    pub(super) fn control(&mut self, control: &Control, structure: &Structure<'a>) {
        if let Some(template) = &control.uses {
            return self.control_instance(control, template, structure);
        }
        let variables = by_name(&control.variables);
        let scope = Scope::new(&variables).with(Meaning::Rng);
        self.initialisers(&control.variables, &scope);
        for rule in &control.rules {
            let lookup = Lookup { structure, optional: rule.optional || !structure.is_known() };
            self.rule_snippets(rule, &scope);
            self.actions_after_deletion(rule);
            let (ty, traffic) = match &rule.event {
                Event::Message { ty, from, to } => {
                    self.fixed_indexes(from.iter().chain(to));
                    let traffic = self.traffic(from.as_ref(), to.as_ref(), lookup);
                    (self.message_type(rule, ty, &traffic, lookup), traffic)
                }
                Event::Schedule { of, model } => {
                    self.fixed_indexes(of);
                    self.atomic_models(of.as_ref(), model.as_ref(), lookup);
                    (&Ty::Unknown, Traffic::default())
                }
                Event::Every { .. } => (&Ty::Unknown, Traffic::default()),
            };
            for effect in rule.effects() {
                match effect {
                    Effect::Wake(of) => self.atomic_models(Some(&of.path), None, lookup),
                    Effect::Redirect(to) | Effect::Copy { to, value: None, .. } => {
                        self.forwarding_target(to, ty, &traffic, lookup);
                    }
                    Effect::Copy { to, value, .. } | Effect::Inject { to, value } => {
                        self.valued_target(to, value, ty, lookup);
                    }
                    Effect::Switch { control, .. }
                        if !self.symbols.controls.contains_key(control.as_str()) =>
                    {
                        self.diagnostics
                            .error(control.span, format!("unknown control `{control}`"))
                            .suggest(control, self.symbols.controls.keys());
                    }
                    _ => {}
                }
            }
        }
    }

    fn rule_snippets(&mut self, rule: &ControlRule, scope: &Scope) {
        let mut scope = match &rule.event {
            Event::Message { .. } => scope.with(Meaning::Msg),
            Event::Schedule { .. } => scope.with(Meaning::Advance),
            Event::Every { period, first, times } => {
                [period].into_iter().chain(first).for_each(|time| self.time(time, scope));
                self.optional(times, scope);
                scope.clone()
            }
        };
        self.guard(&rule.guard, &mut scope);
        for ControlAction { repeat, effect, .. } in &rule.actions {
            let inner = self.repeat(repeat, &scope);
            for index in effect.target().into_iter().flat_map(|to| to.path.indexes()) {
                self.expression(index, &inner);
            }
            match effect {
                Effect::Modify(value) | Effect::Assert(value) | Effect::Log(value) => {
                    self.expression(value, &inner);
                }
                Effect::Delay(time) | Effect::Advance(time) => self.time(time, &inner),
                Effect::Copy { value, after, .. } => {
                    self.optional(value, &inner);
                    after.iter().for_each(|after| self.time(after, &inner));
                }
                Effect::Inject { value, .. } => self.optional(value, &inner),
                Effect::Do(code) => self.statements(code, (!repeat.is_once()).then_some(&inner), &mut scope),
                Effect::Drop | Effect::Stop | Effect::Switch { .. } => {}
                Effect::Redirect(_) | Effect::Wake(_) => {}
            }
        }
    }

    fn actions_after_deletion(&mut self, rule: &ControlRule) {
        let deletes = |action: &ControlAction| match &action.effect {
            Effect::Delay(by) => INFINITIES.contains(&by.text.as_str()) && by.reads(Meaning::Infinity),
            effect => matches!(effect, Effect::Drop),
        };
        let mut rest = rule.actions.iter().skip_while(|action| !(action.repeat.is_once() && deletes(action)));
        if let (Some(deletion), Some(next)) = (rest.next(), rest.next()) {
            self.diagnostics
                .warning(next.span, "this action never runs")
                .related(deletion.span, "this deletes the message, which ends the rule")
                .help("delete the message last");
        }
    }

    /// A rule is bound to its routes and models before any snippet runs.
    fn fixed_indexes<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Path>) {
        for index in patterns.into_iter().flat_map(Path::indexes).filter(|at| at.number().is_none()) {
            self.diagnostics.error(index.text.span, "an index in a rule's pattern is a number or `*`");
        }
    }

    fn message_type<'t>(
        &mut self,
        rule: &ControlRule,
        ty: &'t TypeRef,
        traffic: &Traffic,
        lookup: Lookup,
    ) -> &'t Ty {
        if let Some(text) = &ty.text {
            let written = self.type_named(text);
            return ty.ty.fill(self.seen_type(written, text, &traffic.possible, lookup));
        }
        let modifies = rule.effects().any(|effect| matches!(effect, Effect::Modify(_)));
        if !modifies && !rule.snippets().any(|snippet| snippet.reads(Meaning::Msg)) {
            return ty.ty.get();
        }
        match sole(&traffic.likely) {
            Some(inferred) => return ty.ty.fill(inferred.clone()),
            // The pattern or a port has an error of its own.
            None if traffic.likely.contains(&Ty::Unknown) || !lookup.structure.is_known() => {}
            None if traffic.likely.is_empty() && !rule.optional && !rule.matches_all() => {}
            None => {
                let error =
                    self.diagnostics.error(rule.span, "this rule uses the message, so it needs a `type`");
                if !traffic.likely.is_empty() {
                    error.label(format!("it can match {}", listed(&traffic.likely)));
                }
            }
        }
        ty.ty.get()
    }

    /// What travels when a rule names `written`, given the types that it can see.
    fn seen_type(&mut self, written: Ty, text: &Text, possible: &Types, lookup: Lookup) -> Ty {
        let patch = Ty::Patch(Box::new(written.clone()));
        if possible.iter().all(|ty| ty.differs_from(&written)) && !possible.is_empty() {
            if possible.contains(&patch) {
                return patch;
            }
            if !lookup.optional {
                self.diagnostics
                    .error(text.span, format!("this rule can match no message of type `{written}`"))
                    .suggest(text, possible.iter().map(Ty::to_string));
            }
        }
        written
    }

    /// The target of a message that is sent on as it is.
    fn forwarding_target(&mut self, target: &Target, ty: &Ty, traffic: &Traffic, lookup: Lookup<'_, 'a>) {
        let ports = self.receivers(&target.path, lookup);
        let taken = likely_types(&ports);
        let sent = if ty.is_known() { Types::from([ty.clone()]) } else { traffic.likely.clone() };
        let is_sure = (ty.is_known() || traffic.is_sure) && ports.iter().any(|port| port.site.is_declared);
        let mut pairs = sent.iter().flat_map(|sent| ports.iter().map(move |port| (sent, port)));
        let clashes = match is_sure {
            true => pairs.any(|(sent, port)| port.site.is_declared && sent.differs_from(&port.ty)),
            false => {
                !sent.is_empty() && !ports.is_empty() && pairs.all(|(sent, port)| sent.differs_from(&port.ty))
            }
        };
        if clashes {
            let path = &target.path.text;
            self.diagnostics
                .error(
                    path.span,
                    format!("`{path}` takes {}, but the message is {}", listed(&taken), listed(&sent)),
                )
                .help("narrow the rule with `type`, or translate with `<copy value=\"..\">` and `<drop/>`");
        }
        target.ty.ty.fill(ty.clone());
    }

    /// The target of a new value, which takes its type from the ports.
    fn valued_target(
        &mut self,
        target: &Target,
        value: &Option<Snippet>,
        message: &Ty,
        lookup: Lookup<'_, 'a>,
    ) {
        let ports = self.receivers(&target.path, lookup);
        let (taken, path) = (likely_types(&ports), &target.path.text);
        let ty = match (&target.ty.text, sole(&taken)) {
            (Some(_), _) => self.resolve(&target.ty).clone(),
            (None, Some(ty)) => ty.clone(),
            (None, None) if taken.contains(message) || taken.is_empty() => message.clone(),
            (None, None) => Ty::Unknown,
        };
        let declared = ports.iter().filter(|port| port.site.is_declared);
        let clashes = declared.map(|port| &port.ty).any(|port| port.differs_from(&ty));
        let echoes = value.as_ref().is_some_and(|value| value.text.as_str() == "msg");
        if clashes || !ty.is_known() && taken.len() > 1 {
            self.diagnostics
                .error(path.span, format!("`{path}` takes {}", listed(&taken)))
                .help("all the ports of a target must have the type of its value");
        } else if echoes && ty.differs_from(message) {
            self.diagnostics
                .error(path.span, format!("`{path}` takes `{ty}`, but the message is `{message}`"));
        } else if !ty.is_known() && taken.is_empty() && lookup.optional && lookup.structure.is_known() {
            self.diagnostics
                .error(path.span, format!("the type of `{path}` cannot be told yet"))
                .help("name it with `type=\"..\"`");
        } else if value.is_none() && ty.differs_from(&Ty::UNIT) {
            self.diagnostics
                .error(path.span, "this `<inject>` needs a `value`")
                .label(format!("takes `{ty}`"));
        }
        target.ty.ty.fill(ty);
    }

    fn control_instance(&mut self, control: &Control, template: &Text, structure: &Structure<'a>) {
        let own = self.symbols.template(control);
        let params = own.map(|own| {
            let params = own.variables.iter().filter(|variable| variable.is_param);
            params.map(|param| (param.name.as_str(), param.ty.ty.get().clone())).collect()
        });
        let Some(params): Option<Vec<_>> = params.or_else(|| ready::params(template)) else {
            let controls = self.symbols.document.controls.iter();
            let own = controls.filter(|each| each.uses.is_none()).map(|each| each.name.as_str());
            self.diagnostics
                .error(template.span, format!("unknown control `{template}`"))
                .suggest(template, own.chain(ready::names().collect::<Vec<_>>()));
            return;
        };
        self.set_once(control.sets.iter().map(|(name, _)| name));
        for (name, data) in &control.sets {
            match params.iter().find(|(param, _)| *param == name.as_str()) {
                Some((_, ty)) => self.data(data, ty),
                None => {
                    self.diagnostics
                        .error(name.span, format!("`{template}` has no parameter `{name}`"))
                        .suggest(name, params.iter().map(|(param, _)| param));
                }
            }
        }
        if own.is_none() {
            self.ready_patterns(control, structure);
        }
    }

    /// The parameters of a ready control that bind it are patterns like those of a rule.
    fn ready_patterns(&mut self, control: &Control, structure: &Structure<'a>) {
        let text = |wanted: &str| {
            let (_, data) = control.sets.iter().find(|(name, _)| name.as_str() == wanted)?;
            Some(data.text.trimmed()).filter(|text| !text.is_empty() && !text.starts_with('"'))
        };
        let mut pattern = |name, has_port| {
            let text = text(name)?;
            let parsed = parse_pattern(&text, has_port);
            if let Err(help) = &parsed {
                self.diagnostics.error(text.span, format!("`{text}` is not a pattern")).help(help);
            }
            let is_misread = |path: &Path| !text.contains('.') && !matches!(path.element, Index::None);
            if parsed.as_ref().is_ok_and(is_misread) {
                self.diagnostics
                    .error(text.span, format!("a ready control would take `{text}` for a component"))
                    .help(format!("write `.{text}` for the top model's own port"));
            }
            parsed.ok()
        };
        let (from, to, of) = (pattern("from", true), pattern("to", true), pattern("of", false));
        let is_optional = text("optional").is_some_and(|text| text.as_str() == "true");
        let lookup = Lookup { structure, optional: is_optional || !structure.is_known() };
        self.fixed_indexes(from.iter().chain(&to).chain(&of));
        self.atomic_models(of.as_ref(), text("model").as_ref(), lookup);
        let traffic = self.traffic(from.as_ref(), to.as_ref(), lookup);
        if let Some(text) = text("type") {
            let written = self.type_named(&text);
            let ty = self.seen_type(written, &text, &traffic.possible, lookup);
            control.message_type.fill(ty);
        }
    }
}

fn sole(types: &Types) -> Option<&Ty> {
    types.first().filter(|_| types.len() == 1)
}
