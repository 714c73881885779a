//! Gives a coupling something to end at where its port or component is not there, so that it is drawn.

use devs_tools::survey::{Component, End, Model, Sort, Survey, Typed};

/// The survey, in which the model `name` has a stand-in for each end that is missing. Its name ends in `?`.
pub fn with_stand_ins(survey: &Survey, name: &str) -> Survey {
    let mut survey = survey.clone();
    let Ok(holder) = survey.find(Some(name)) else { return survey };
    let mut couplings = std::mem::take(&mut survey.models[holder].couplings);
    for coupling in &mut couplings {
        attach(&mut survey, holder, &mut coupling.from, true);
        attach(&mut survey, holder, &mut coupling.to, false);
    }
    survey.models[holder].couplings = couplings;
    survey
}

fn attach(survey: &mut Survey, holder: usize, end: &mut End, is_source: bool) {
    let is_input = is_source == end.component.is_none();
    let Some(name) = &end.component else { return add_port(&mut survey.models[holder], is_input, end) };
    let components = &mut survey.models[holder].components;
    let place = components.iter().position(|component| component.name == *name).unwrap_or_else(|| {
        components.push(Component { name: name.clone(), model: None, count: None, guard: None });
        components.len() - 1
    });
    // The other components of that model must not get the port too.
    let mut own = components[place].model.map_or_else(unknown, |id| survey.models[id].clone());
    let port = end.port.clone();
    add_port(&mut own, is_input, end);
    if end.port != port {
        survey.models[holder].components[place].model = Some(survey.models.len());
        survey.models.push(own);
    }
}

fn add_port(model: &mut Model, is_input: bool, end: &mut End) {
    let ports = if is_input { &mut model.inputs } else { &mut model.outputs };
    if ports.iter().all(|port| port.name != end.port) {
        end.port.push('?');
    }
    if ports.iter().all(|port| port.name != end.port) {
        ports.push(Typed { name: end.port.clone(), r#type: "?".to_owned(), value: None });
    }
}

fn unknown() -> Model {
    let (inputs, outputs, parameters, state, components, couplings, members, phases, rules) =
        Default::default();
    let (name, sort) = ("?".to_owned(), Sort::Atomic);
    Model { name, sort, inputs, outputs, parameters, state, components, couplings, members, phases, rules }
}
