//! Atomic models: phases, rules and what they send.

use std::collections::{HashMap, HashSet};

use super::Checker;
use super::snippets::{INFINITIES, Scope};
use crate::document::{Atomic, Direction, Model, Rule, Send, Step, Trigger, Variable};
use crate::resolve::types::Ty;
use crate::rust::snippet::{Meaning, Snippet};
use crate::source::Span;

const SENDS_FIRST: &str =
    "a `<send>` runs before every `<do>` of its rule, wherever it stands; compute the value in the `<send>`";

impl Checker<'_> {
    pub(super) fn atomic(&mut self, id: usize, atomic: &Atomic, port_types: &HashSet<Ty>) {
        let symbols = self.symbols;
        let model = symbols.model(id);
        let scope = Scope::new(symbols.variables(id)).with(Meaning::Network);
        let drawing = scope.with(Meaning::Rng);
        self.initialisers(&model.variables, &drawing);
        self.synchronised_outputs(model, &scope);
        self.declare("phase", atomic.phases.iter().map(|phase| &phase.name));
        let timeouts = atomic.rules.iter().filter(|rule| matches!(rule.trigger, Trigger::Timeout));
        let timed: HashSet<_> = timeouts.filter_map(|rule| rule.phase).collect();
        for (index, phase) in atomic.phases.iter().enumerate() {
            let Some(lasts) = &phase.lasts else { continue };
            self.time(lasts, &drawing);
            if !timed.contains(&index) && !INFINITIES.contains(&lasts.text.as_str()) {
                self.diagnostics
                    .warning(lasts.text.span, format!("the phase `{}` has no `<timeout>`", phase.name))
                    .help("the run stops with an error if this time runs out");
            }
        }
        let phases: HashSet<_> = atomic.phases.iter().map(|phase| phase.name.as_str()).collect();
        for rule in &atomic.rules {
            if let Some(to) = rule.to.as_ref().filter(|to| !phases.contains(to.as_str())) {
                let title = format!("`{}` has no phase `{to}`", model.name);
                self.diagnostics.error(to.span, title).suggest(to, &phases);
            }
            self.rule(id, rule, &scope, port_types);
        }
        self.rival_rules(&atomic.rules);
        if model.flows().is_some() {
            self.flows(id, atomic, port_types);
        }
    }

    pub(super) fn initialisers(&mut self, variables: &[Variable], scope: &Scope) {
        let initialised = || variables.iter().filter_map(|each| Some((&each.name, each.init.as_ref()?)));
        let mut unset: HashSet<_> = initialised().map(|(name, _)| name.as_str()).collect();
        let mut scope = scope.clone();
        scope.is_init = true;
        for (name, init) in initialised() {
            self.expression(init, &scope);
            for early in init.analysis.get().uses.iter().filter(|used| unset.contains(&*used.name)) {
                let title = format!("`{}` is read before its `init` has run", early.name);
                self.diagnostics
                    .error(init.text.span_of(early.range.clone()), title)
                    .help("state variables are initialised in the order of their declarations");
            }
            unset.remove(name.as_str());
        }
    }

    fn synchronised_outputs(&mut self, model: &Model, scope: &Scope) {
        for port in model.ports(Direction::Output) {
            self.optional(&port.answer, scope);
            if [port.retain, port.answer.is_some(), port.object].iter().filter(|is| **is).count() > 1 {
                self.diagnostics
                    .error(port.name.span, format!("`{}` synchronises in more than one way", port.name))
                    .help("keep one of `retain`, `answer` and `object`");
            }
        }
    }

    fn rule(&mut self, id: usize, rule: &Rule, scope: &Scope, port_types: &HashSet<Ty>) {
        let mut scope = match &rule.trigger {
            Trigger::Timeout => scope.clone(),
            Trigger::On(name) | Trigger::FeedThrough(name) => {
                let port = self.port_named(id, Direction::Input, name);
                let feeds_through = matches!(rule.trigger, Trigger::FeedThrough(_));
                if feeds_through && port.is_some_and(|port| port.object) {
                    self.diagnostics
                        .error(name.span, format!("the object port `{name}` cannot feed through"))
                        .help("it keeps the object, which takes a transition; use `<on>`");
                } else if feeds_through && port.is_some_and(|port| port.is_array) {
                    self.diagnostics
                        .error(name.span, format!("the array of ports `{name}` cannot feed through"))
                        .help("use `<on>`, and a phase that lasts 0");
                }
                let mut scope = scope.with(Meaning::Msg);
                if port.map_or(name.contains('['), |port| port.is_array) {
                    scope.bind_index("index");
                }
                scope
            }
        };
        self.guard(&rule.guard, &mut scope);
        let mut transition = scope.with(Meaning::Rng);
        for step in &rule.steps {
            match step {
                Step::Do { guard, code } => self.guarded_statements(guard, code, &mut transition),
                Step::Change(change) => self.change(change, &transition, port_types),
            }
        }
        let bound = transition.locals.into_iter().chain(transition.hidden.into_iter().map(|(name, _)| name));
        scope.hidden.extend(bound.map(|name| (name, SENDS_FIRST)));
        rule.sends.iter().for_each(|send| self.send(id, send, &scope));
        self.overtaken_writes(rule);
    }

    pub(super) fn guarded_statements(&mut self, guard: &Option<Snippet>, code: &Snippet, scope: &mut Scope) {
        let mut inner = scope.clone();
        self.guard(guard, &mut inner);
        self.statements(code, guard.is_some().then_some(&inner), scope);
    }

    /// A `<send>` that reads what a `<do>` above it changes seems to see the change.
    fn overtaken_writes(&mut self, rule: &Rule) {
        let mut first_writes = HashMap::new();
        for code in rule.steps.iter().flat_map(Step::snippets) {
            for used in code.analysis.get().uses.iter().filter(|used| used.is_written) {
                first_writes.entry(&*used.name).or_insert_with(|| code.text.span_of(used.range.clone()));
            }
        }
        for send in &rule.sends {
            let mut uses = send
                .snippets()
                .flat_map(|code| code.analysis.get().uses.iter().map(move |used| (code, used)));
            let overtaken = uses.find_map(|(code, used)| {
                let write = first_writes.get(&*used.name).filter(|write| **write < send.port.span)?;
                Some((&used.name, code.text.span_of(used.range.clone()), *write))
            });
            if let Some((name, read, write)) = overtaken {
                self.diagnostics
                    .warning(read, format!("this `<send>` sees `{name}` as it was before the `<do>`"))
                    .related(write, "this runs after all sends, wherever it stands")
                    .help("compute the new value in the `<send>`; if the old one is meant, put the `<send>` first");
            }
        }
    }

    pub(super) fn send(&mut self, id: usize, send: &Send, scope: &Scope) {
        let scope = self.repeat(&send.repeat, scope);
        self.optional(&send.value, &scope);
        send.element.expression().into_iter().for_each(|index| self.expression(index, &scope));
        let Some(port) = self.port_named(id, Direction::Output, &send.port) else { return };
        self.port_index(&send.port, port.length(), &send.element, send.repeat.is_once());
        let ty = port.ty.ty.get();
        if send.value.is_none() && ty.differs_from(&Ty::UNIT) {
            self.diagnostics
                .error(send.port.span, "this `<send>` needs a `value`")
                .label(format!("`{}` carries `{ty}`", port.name));
        }
    }

    /// Rules that hide one another.
    fn rival_rules(&mut self, rules: &[Rule]) {
        let mut first_on_port: HashMap<&str, &Rule> = HashMap::new();
        let mut unguarded: HashMap<_, Span> = HashMap::new();
        for rule in rules {
            let port = match &rule.trigger {
                Trigger::Timeout => None,
                Trigger::On(port) | Trigger::FeedThrough(port) => Some(port.as_str()),
            };
            let first = port.map_or(rule, |port| *first_on_port.entry(port).or_insert(rule));
            if matches!(first.trigger, Trigger::On(_)) != matches!(rule.trigger, Trigger::On(_)) {
                let port = port.unwrap_or_default();
                self.diagnostics
                    .error(rule.span, format!("`{port}` has both `<on>` and `<feedthrough>` rules"))
                    .related(first.span, "the other kind")
                    .help("a feed-through port causes no transition; use a second input");
            } else if let Some(&earlier) = unguarded.get(&(rule.phase, port)) {
                self.diagnostics
                    .warning(rule.span, "this rule is never chosen")
                    .related(earlier, "this one comes first and has no `if`");
            } else if rule.guard.is_none() {
                unguarded.insert((rule.phase, port), rule.span);
            }
        }
    }
}
