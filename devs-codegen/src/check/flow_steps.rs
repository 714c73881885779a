//! The steps of a flow.

use std::collections::HashSet;

use super::snippets::Scope;
use super::{Checker, SNIPPET_NAMES};
use crate::document::flows::{
    Awaited, Deed, Flow, FlowStep, Flows, Need, Start, StationKind, Target, Wait, nested,
};
use crate::resolve::types::Ty;
use crate::rust::snippet::{Meaning, Snippet};
use crate::source::{Span, Text};

/// As many as the macro takes.
const MOST_BRANCHES: usize = 250;

#[derive(Clone, Copy)]
pub(super) struct Surroundings<'f> {
    pub id: usize,
    pub flows: &'f Flows,
    pub flow: &'f Flow,
    pub port_types: &'f HashSet<Ty>,
    pub is_in_loop: bool,
}

/// Whether an entity never comes to the end of these steps.
fn diverges(steps: &[FlowStep]) -> bool {
    steps.iter().filter(|step| step.guard.is_none()).any(|step| match &step.deed {
        Deed::Break | Deed::Continue | Deed::End => true,
        Deed::If(branches) => {
            branches.iter().any(|(test, _)| test.is_none())
                && branches.iter().all(|(_, steps)| diverges(steps))
        }
        _ => false,
    })
}

fn waits(steps: &[FlowStep]) -> impl Iterator<Item = &Wait> {
    nested(steps).filter_map(|step| match &step.deed {
        Deed::Wait(wait) => Some(&**wait),
        _ => None,
    })
}

impl Checker<'_> {
    /// Returns the variables that the steps declare, which end with them.
    pub(super) fn flow_steps(
        &mut self,
        steps: &[FlowStep],
        mut scope: Scope,
        around: Surroundings,
    ) -> Vec<String> {
        let outer = scope.locals.len();
        for step in steps {
            let inner = match (&step.deed, &step.guard) {
                (Deed::Do(code), guard) => {
                    self.guarded_statements(guard, code, &mut scope);
                    continue;
                }
                (_, None) => self.flow_step(step, &mut scope, around),
                (_, guard) => {
                    let mut guarded = scope.clone();
                    self.guard(guard, &mut guarded);
                    let inner = self.flow_step(step, &mut guarded, around);
                    [guarded.locals.split_off(scope.locals.len()), inner].concat()
                }
            };
            scope.hidden.extend(inner.into_iter().map(|name| {
                (name, "a variable ends with the step or the block that declares it; declare it above that")
            }));
        }
        scope.locals.split_off(outer)
    }

    /// Returns the variables of the blocks inside it.
    fn flow_step(&mut self, step: &FlowStep, scope: &mut Scope, around: Surroundings) -> Vec<String> {
        match &step.deed {
            Deed::Do(_) | Deed::End => {}
            Deed::Let { name, ty, value, .. } => {
                self.expression(value, scope);
                self.declare_local(name, scope);
                if self.resolve(ty).is_integer() {
                    scope.indexes.push(name.value.clone());
                }
            }
            Deed::Send(send) => self.send(around.id, send, scope),
            Deed::Change(change) => self.change(change, scope, around.port_types),
            Deed::Wait(wait) => {
                self.misread_acquire(step.span, wait, around);
                return self.wait(step.span, wait, scope, around);
            }
            Deed::Release(need) => self.release(need, scope, around),
            Deed::Breakdown(need, steps) => {
                self.need(need, scope, around);
                return self.flow_steps(steps, scope.clone(), around);
            }
            Deed::Start { start, name } => {
                self.start(start, scope, around);
                name.iter().for_each(|name| self.declare_local(name, scope));
            }
            Deed::Interrupt { entity, flow, .. } => {
                self.optional(entity, scope);
                flow.iter().for_each(|name| _ = self.flow_named(name, around.flows));
            }
            Deed::Try { steps, handler } => {
                let mut handling = scope.clone();
                self.give_local("interrupt", &Text::verbatim("", step.span), &mut handling);
                return [
                    self.flow_steps(steps, scope.clone(), around),
                    self.flow_steps(handler, handling, around),
                ]
                .concat();
            }
            Deed::If(branches) => {
                let inner = branches.iter().flat_map(|(test, steps)| {
                    let mut scope = scope.clone();
                    self.guard(test, &mut scope);
                    self.flow_steps(steps, scope, around)
                });
                return inner.collect();
            }
            Deed::Loop { each, condition, steps } => {
                let mut scope = self.loops(each.as_slice(), scope);
                self.guard(condition, &mut scope);
                let may_end = |step: &FlowStep| matches!(step.deed, Deed::Wait(_) | Deed::Break | Deed::End);
                if each.is_none() && condition.is_none() && !nested(steps).any(may_end) {
                    self.diagnostics
                        .error(step.span, "this loop never ends, and lets no time pass")
                        .help("put a `<wait>` or a `<break>` in it");
                }
                return self.flow_steps(steps, scope, Surroundings { is_in_loop: true, ..around });
            }
            Deed::Break | Deed::Continue if around.is_in_loop => {}
            Deed::Break | Deed::Continue => {
                self.diagnostics
                    .error(step.span, "there is no `<loop>` around this step")
                    .help("`<end/>` ends the entity");
            }
        }
        Vec::new()
    }

    fn declare_local(&mut self, name: &Text, scope: &mut Scope) {
        if !self.is_usable(name) {
            return;
        }
        if SNIPPET_NAMES.contains(&name.as_str()) || scope.locals.contains(&name.value) {
            self.diagnostics.error(name.span, format!("the name `{name}` is taken here")).help(format!(
                "choose another, or give the variable a new value with `<do>{name} = ..;</do>`"
            ));
        }
        self.bind(name, name, 0..name.len(), scope);
        scope.locals.push(name.value.clone());
    }

    fn wait(&mut self, span: Span, wait: &Wait, scope: &mut Scope, around: Surroundings) -> Vec<String> {
        let mut inner = self.awaited(span, wait, scope, around);
        [&wait.priority, &wait.class, &wait.balk]
            .into_iter()
            .for_each(|snippet| self.optional(snippet, scope));
        wait.within.iter().for_each(|time| self.time(time, scope));
        inner.extend(wait.otherwise.iter().flat_map(|steps| self.flow_steps(steps, scope.clone(), around)));
        let mut own = scope.clone();
        wait.name.iter().for_each(|name| self.declare_local(name, &mut own));
        match &wait.name {
            Some(name) if wait.names_for_rest() => {
                if wait.otherwise.as_ref().is_some_and(|steps| !diverges(steps)) {
                    self.diagnostics
                        .error(name.span, format!("`{name}` has no value after the `<otherwise>`"))
                        .help("end that with `<end/>`, `<break/>` or `<continue/>`, or move the steps that need the value into the `<get>`");
                }
                *scope = own;
            }
            name => inner.extend(
                self.flow_steps(&wait.steps, own, around).into_iter().chain(name.iter().map(Text::to_string)),
            ),
        }
        inner
    }

    fn awaited(&mut self, span: Span, wait: &Wait, scope: &Scope, around: Surroundings) -> Vec<String> {
        match &wait.awaited {
            Awaited::Time(time) => self.time(time, scope),
            Awaited::Condition(condition) => self.condition(condition, scope),
            Awaited::Units { needs, preempt, .. } => {
                needs.iter().for_each(|need| _ = self.need(need, scope, around));
                self.optional(preempt, scope);
            }
            Awaited::Put { to, value, amount } => {
                [value, amount].into_iter().for_each(|snippet| self.optional(snippet, scope));
                let is_store = self.stock(to, amount, value.iter().map(|value| &value.text), scope, around);
                if is_store
                    && value.is_none()
                    && self.symbols.item_type(around.id, &to.name).differs_from(&Ty::UNIT)
                {
                    self.diagnostics
                        .error(span, "this `<put>` needs a `value`")
                        .related(to.name.span, "this is a store");
                }
            }
            Awaited::Get { from, filter, count, most, amount } => {
                [count, most, amount].into_iter().for_each(|snippet| self.optional(snippet, scope));
                let of_items = [filter, count, most]
                    .into_iter()
                    .flatten()
                    .map(|snippet| &snippet.text)
                    .chain(&wait.name);
                self.stock(from, amount, of_items, scope, around);
                if let Some(filter) = filter {
                    let mut scope = scope.clone();
                    self.give_local("item", &filter.text, &mut scope);
                    self.condition(filter, &scope);
                }
            }
            Awaited::Call(start) => self.start(start, scope, around),
            Awaited::Join(entity) => self.optional(entity, scope),
            Awaited::Batch { size, after } => {
                self.expression(size, scope);
                after.iter().for_each(|time| self.time(time, scope));
            }
            Awaited::First(branches) => return self.first(span, branches, scope, around),
        }
        Vec::new()
    }

    fn first(
        &mut self,
        span: Span,
        branches: &[FlowStep],
        scope: &Scope,
        around: Surroundings,
    ) -> Vec<String> {
        if !(1..=MOST_BRANCHES).contains(&branches.len()) {
            self.diagnostics.error(span, format!("`<first>` holds from 1 to {MOST_BRANCHES} waits"));
        }
        let mut inner = Vec::new();
        for branch in branches {
            if let Deed::Wait(wait) = &branch.deed {
                inner.extend(self.wait(branch.span, wait, &mut scope.clone(), around));
                inner.extend(wait.name.iter().map(Text::to_string));
            }
        }
        inner
    }

    /// A condition or a filter, which may be tested any number of times.
    fn condition(&mut self, condition: &Snippet, scope: &Scope) {
        let mut scope = scope.without(Meaning::Rng);
        scope.hidden.push(("rng".to_owned(), "this is tested again and again; draw in a `<let>` before it"));
        self.expression(condition, &scope);
        if condition.reads(Meaning::Now) {
            self.diagnostics
                .warning(condition.text.span, "this is not tested when only the time has changed")
                .help("wait `for` the time that is left, or give the step a `within`");
        }
    }

    /// Steps inside an `<acquire>` look as if they were all that the units are held for.
    fn misread_acquire(&mut self, span: Span, wait: &Wait, around: Surroundings) {
        let Awaited::Units { needs, is_scoped: false, .. } = &wait.awaited else { return };
        let is_released = |need: &Need| {
            nested(&around.flow.steps).any(|step| matches!(&step.deed, Deed::Release(other) if other.resource.name.as_str() == need.resource.name.as_str()))
        };
        if !wait.steps.is_empty() && !needs.iter().all(is_released) {
            self.diagnostics
                .warning(span, "the entity keeps these units after the steps inside, until it ends")
                .help("`<use>` releases them after the steps inside it");
        }
    }

    fn release(&mut self, need: &Need, scope: &Scope, around: Surroundings) {
        let name = &need.resource.name;
        let acquires = |wait: &Wait| matches!(&wait.awaited, Awaited::Units { needs, .. } if needs.iter().any(|each| each.resource.name.as_str() == name.as_str()));
        if self.need(need, scope, around) && !waits(&around.flow.steps).any(acquires) {
            self.diagnostics
                .error(name.span, format!("the flow `{}` releases `{name}`, but never acquires it", around.flow.name))
                .help("an entity releases only what it holds itself; what one takes and another returns is a `<container>`");
        }
    }

    /// Returns whether it names a resource.
    fn need(&mut self, need: &Need, scope: &Scope, around: Surroundings) -> bool {
        self.optional(&need.units, scope);
        self.station(&need.resource, &[StationKind::Resource], "resource", scope, around).is_some()
    }

    /// Checks that a step has `amount` for a container, and `of_items` only for a store. Returns whether it is a store.
    fn stock<'t>(
        &mut self,
        target: &Target,
        amount: &Option<Snippet>,
        mut of_items: impl Iterator<Item = &'t Text>,
        scope: &Scope,
        around: Surroundings,
    ) -> bool {
        let (name, kind) = (
            &target.name,
            self.station(
                target,
                &[StationKind::Store, StationKind::Container],
                "store or container",
                scope,
                around,
            ),
        );
        let (span, title, help) = match (kind, amount, of_items.next()) {
            (Some(StationKind::Store), Some(amount), _) => (
                amount.text.span,
                format!("the store `{name}` holds items, not an amount"),
                "`<put>` takes a `value`, and `<get>` a `count`",
            ),
            (Some(StationKind::Container), _, Some(stray)) => (
                stray.span,
                format!("the container `{name}` holds an amount, not items"),
                "give the step only an `amount`",
            ),
            (Some(StationKind::Container), None, None) => {
                (name.span, format!("a step at the container `{name}` needs an `amount`"), "add one")
            }
            _ => return kind == Some(StationKind::Store),
        };
        self.diagnostics.error(span, title).help(help);
        false
    }

    fn station(
        &mut self,
        target: &Target,
        kinds: &[StationKind],
        noun: &str,
        scope: &Scope,
        around: Surroundings,
    ) -> Option<StationKind> {
        let Target { name, index } = target;
        self.optional(index, scope);
        let of_kind = || around.flows.stations.iter().filter(|station| kinds.contains(&station.kind));
        let Some(station) = of_kind().find(|station| station.name.as_str() == name.as_str()) else {
            let error = self
                .diagnostics
                .error(name.span, format!("`{}` has no {noun} `{name}`", self.symbols.model(around.id).name));
            match name.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
                Some((_, index)) => {
                    error.help(format!("an index has an attribute of its own: `index=\"{index}\"`"))
                }
                None if name.contains([' ', ',']) && kinds == [StationKind::Resource] => {
                    error.help("each further resource stands in an `<also>` inside the step")
                }
                None => error.suggest(name, of_kind().map(|station| station.name.as_str())),
            };
            return None;
        };
        match (index, &station.count) {
            (None, Some(_)) => {
                _ = self
                    .diagnostics
                    .error(name.span, format!("`{name}` has a `count`, so this step needs an `index`"))
            }
            (Some(index), None) => {
                _ = self
                    .diagnostics
                    .error(index.text.span, format!("`{name}` has no `count`, and so no `index`"))
            }
            _ => {}
        }
        Some(station.kind)
    }

    fn flow_named<'f>(&mut self, name: &Text, flows: &'f Flows) -> Option<&'f Flow> {
        let found = flows.flow(name);
        if found.is_none() {
            self.diagnostics
                .error(name.span, format!("unknown flow `{name}`"))
                .suggest(name, flows.flows.iter().map(|flow| flow.name.as_str()));
        }
        found
    }

    fn start(&mut self, Start { flow: name, value }: &Start, scope: &Scope, around: Surroundings) {
        self.optional(value, scope);
        let Some(flow) = self.flow_named(name, around.flows) else { return };
        match (self.symbols.message_type(around.id, flow), value) {
            _ if flow.is_own_source() => {
                self.diagnostics
                    .error(name.span, format!("the entities of `{name}` start by themselves"))
                    .help("move its steps into a flow without `count`, `every` and `rate`, and start that from both places");
            }
            (None, Some(value)) => {
                self.diagnostics
                    .error(value.text.span, format!("the flow `{name}` takes no value"))
                    .help("give it a `type`, and it sees the value as `msg`");
            }
            (Some(ty), None) if ty.differs_from(&Ty::UNIT) => {
                self.diagnostics
                    .error(name.span, "this step needs a `value`")
                    .label(format!("`{name}` takes `{ty}`"));
            }
            _ => {}
        }
    }
}
