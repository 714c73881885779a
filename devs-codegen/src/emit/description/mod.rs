//! What the generated binary would say to `--describe`, worked out from the XML so that nothing need be
//! compiled. Wherever only the binary can tell, or would report an error, the answer is `None`.

mod values;

use std::collections::{BTreeMap, HashSet};

use devs_core::description::{self as described, Description, Detail};

use self::values::Scope;
use super::kinds::message_name;
use super::names::{Names, ROLES};
use crate::check::Words;
use crate::document::{Atomic, Body, Coupled, End, Index, Loop, Repeat, Variable};
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;
use crate::rust::snippet::{Meaning, Shape, Snippet};
use crate::source::Text;

/// Beyond these, the compiled binary is quicker, and knows the limits.
const MOST_STEPS: usize = 200_000;
const DEEPEST: usize = 200;

struct Describer<'a> {
    symbols: &'a Symbols<'a>,
    names: Names,
    detail: Detail,
    instances: Vec<described::Instance>,
    steps_left: usize,
}

/// Where an instance stands.
#[derive(Default)]
struct Place {
    path: String,
    name: String,
    depth: usize,
    alike: usize,
}

/// The components of a coupled model by name, each with its place among them and its count.
type Rows<'a> = BTreeMap<&'a str, (usize, usize)>;

pub(crate) fn describe<'a>(symbols: &'a Symbols<'a>, words: &Words, detail: Detail) -> Option<Description> {
    let document = symbols.document;
    if !document.presets.is_empty() {
        return None;
    }
    let names = Names::new(symbols, words);
    let mut describer = Describer { symbols, names, detail, instances: Vec::new(), steps_left: MOST_STEPS };
    describer.instance(symbols.id(&document.settings.top)?, &[], &Scope::new(), Place::default())?;
    let mut description = Description::default();
    for control in &document.controls {
        // The kernel lists a control's opaque variables too.
        if control.uses.is_some() || control.variables.iter().any(|variable| variable.opaque) {
            return None;
        }
        let (mut variables, _) = describer.variables(&control.variables, &[], &Scope::new())?;
        variables.iter_mut().for_each(|variable| variable.ty = None);
        description.controls.push((control.name.to_string(), control.enabled, variables));
    }
    for (id, model) in document.models.iter().enumerate() {
        if matches!(model.body, Body::Family(_)) {
            let members =
                symbols.members(id).into_iter().map(|member| symbols.model(member).name.to_string());
            description.families.push((model.name.to_string(), members.collect()));
        }
    }
    description.experiments = document.experiments.iter().map(|each| each.name.to_string()).collect();
    Some(Description { instances: describer.instances, ..description })
}

impl<'a> Describer<'a> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left.checked_sub(steps).map(|left| self.steps_left = left)
    }

    /// `outer` is the scope of the `sets`.
    fn instance(&mut self, id: usize, sets: &[(Text, Snippet)], outer: &Scope, place: Place) -> Option<()> {
        let Place { path, name, depth, alike } = place;
        let model = self.symbols.model(*self.symbols.members(id).first().filter(|_| depth < DEEPEST)?);
        self.spend(1).filter(|()| model.ports.iter().all(|port| !port.is_array))?;
        let (variables, scope) = self.variables(&model.variables, sets, outer)?;
        let ports = model.ports.iter().map(|port| {
            [port.direction.word().to_owned(), port.name.to_string(), message_name(&port.wire())]
        });
        let (ports, own) = (ports.collect(), self.instances.len());
        let (couplings, model_name) = (Vec::new(), model.name.to_string());
        self.instances.push(described::Instance {
            path,
            name,
            depth,
            model: model_name,
            alike,
            ports,
            variables,
            couplings,
        });
        match &model.body {
            Body::Atomic(atomic) if model.flows().is_none() => starts_plainly(atomic, &scope).then_some(()),
            Body::Coupled(coupled) => {
                let rows = self.components(coupled, &scope, own)?;
                self.instances[own].couplings = self.couplings(coupled, &rows, &scope)?;
                Some(())
            }
            _ => None,
        }
    }

    /// Those that are listed, and the scope that they make.
    fn variables(
        &self,
        declared: &[Variable],
        sets: &[(Text, Snippet)],
        outer: &Scope,
    ) -> Option<(Vec<described::Variable>, Scope)> {
        let (mut listed, mut scope) = (Vec::new(), Scope::new());
        let (parameters, state): (Vec<_>, Vec<_>) = declared.iter().partition(|variable| variable.is_param);
        for variable in parameters.into_iter().chain(state) {
            let ty = variable.ty.ty.get();
            let value =
                match (sets.iter().find(|(name, _)| name.as_str() == variable.name.as_str()), &variable.init)
                {
                    (Some((_, set)), _) if variable.is_param => {
                        values::evaluate(self.symbols, set, ty, outer)
                    }
                    (_, Some(init)) => values::evaluate(self.symbols, init, ty, &scope),
                    _ => values::default(self.symbols, variable),
                };
            if !variable.opaque && (variable.is_param || self.detail == Detail::Full) {
                // Such a type goes by an alias.
                let rust = Some(self.names.ty(ty)).filter(|_| !ROLES.contains(&ty.head()))?;
                listed.push(described::Variable {
                    name: variable.name.to_string(),
                    is_parameter: variable.is_param,
                    ty: Some(
                        rust.replace("r#", "")
                            .split_whitespace()
                            .collect::<String>()
                            .replace("::devs_runtime::models::", ""),
                    ),
                    value: value.clone()?,
                });
            }
            scope.extend(value.map(|value| (variable.name.to_string(), (value, ty.clone()))));
        }
        Some((listed, scope))
    }

    /// Describes the first of each row. `own` is the place of their parent among the instances.
    fn components(&mut self, coupled: &'a Coupled, scope: &Scope, own: usize) -> Option<Rows<'a>> {
        let mut rows = Rows::new();
        for component in &coupled.components {
            let is_present =
                component.guard.as_ref().map_or(Some(true), |guard| values::truth(guard, scope))?;
            let alike = match &component.count {
                Some(count) if is_present => values::whole(count, scope)?,
                _ => is_present.into(),
            };
            rows.insert(component.name.as_str(), (rows.len(), alike));
            if alike == 0 {
                continue;
            }
            let (mut name, mut scope, parent) =
                (component.name.to_string(), scope.clone(), &self.instances[own]);
            if component.count.is_some() {
                name += "[0]";
                scope.insert("index".to_owned(), ("0".to_owned(), Ty::Scalar("usize")));
            }
            let path = if parent.depth == 0 { name.clone() } else { format!("{}/{name}", parent.path) };
            let (place, before) = (Place { path, name, depth: parent.depth + 1, alike }, self.steps_left);
            self.instance(
                self.symbols.id(&component.instance.model)?,
                &component.instance.sets,
                &scope,
                place,
            )?;
            self.spend((before - self.steps_left).checked_mul(alike - 1)?)?;
        }
        Some(rows)
    }

    /// In the kernel's order: by the component that they start from, its port's name, and then as they were made.
    fn couplings(&mut self, coupled: &Coupled, rows: &Rows, scope: &Scope) -> Option<Vec<(String, String)>> {
        let (mut made, mut seen) = (Vec::new(), HashSet::new());
        for coupling in coupled.couplings.iter().filter(|_| self.detail == Detail::Full).collect::<Vec<_>>() {
            for scope in self.repetitions(&coupling.repeat, scope)? {
                let (sources, targets) =
                    (ends(&coupling.from, rows, &scope)?, ends(&coupling.to, rows, &scope)?);
                self.spend(sources.len().checked_mul(targets.len())?)?;
                for (source, from) in &sources {
                    for (target, to) in &targets {
                        let is_refused = self.symbols.document.settings.classic && source == target;
                        if is_refused || !seen.insert((from.clone(), to.clone())) {
                            return None;
                        }
                        made.push(((*source, coupling.from.port.as_str()), (from.clone(), to.clone())));
                    }
                }
            }
        }
        made.sort_by_key(|(order, _)| *order);
        Some(made.into_iter().map(|(_, ends)| ends).collect())
    }

    /// The scope of each repetition whose `if` holds.
    fn repetitions(&mut self, repeat: &Repeat, scope: &Scope) -> Option<Vec<Scope>> {
        let mut scopes = vec![scope.clone()];
        for Loop { variable, start, end, inclusive } in &repeat.each {
            for mut scope in std::mem::take(&mut scopes) {
                let range =
                    values::whole(start, &scope)?..values::whole(end, &scope)? + usize::from(*inclusive);
                // A repetition costs many times what a model does.
                self.spend(range.len().checked_mul(10)?)?;
                for number in range {
                    scope.insert(variable.to_string(), (number.to_string(), Ty::Scalar("usize")));
                    scopes.push(scope.clone());
                }
            }
        }
        let mut kept = Vec::new();
        for scope in scopes {
            if repeat.guard.as_ref().map_or(Some(true), |guard| values::truth(guard, &scope))? {
                kept.push(scope);
            }
        }
        Some(kept)
    }
}

/// The row and the index of a component; `None` for the coupled model itself.
type Owner = Option<(usize, usize)>;

/// Each port that an end stands for.
fn ends(end: &End, rows: &Rows, scope: &Scope) -> Option<Vec<(Owner, String)>> {
    let Some(segment) = &end.component else { return Some(vec![(None, end.port.to_string())]) };
    let (name, port, &(row, count)) = (&segment.name, &end.port, rows.get(segment.name.as_str())?);
    let at = |index| (Some((row, index)), format!("{name}[{index}].{port}"));
    match &segment.index {
        Index::None => (count == 1).then(|| vec![(Some((row, 0)), format!("{name}.{port}"))]),
        Index::All => Some((0..count).map(at).collect()),
        Index::At(index) => Some(vec![at(values::whole(index, scope).filter(|index| *index < count)?)]),
    }
}

/// Whether entering the first phase leaves the variables as they are, and is not sure to fail.
fn starts_plainly(atomic: &Atomic, scope: &Scope) -> bool {
    let Some(lasts) = atomic.phases.first().and_then(|phase| phase.lasts.as_ref()) else { return true };
    let known = match lasts.shape() {
        Shape::Name(name) => scope.get(name).map(|(value, _)| value.as_str()),
        _ => Some(lasts.text.as_str()),
    };
    let is_number =
        |name: &String| matches!(scope.get(name), Some((_, Ty::Scalar(scalar))) if *scalar != "String");
    let mut variables = lasts.analysis.get().uses.iter().filter(|used| used.meaning == Meaning::Variable);
    known.and_then(|time| time.parse::<f64>().ok()).is_none_or(|time| time >= 0.0)
        && !lasts.text.contains(['&', ';'])
        && variables.all(|used| is_number(&used.name) && !used.is_written)
}
