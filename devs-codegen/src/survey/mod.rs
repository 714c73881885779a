//! A model's structure as plain data, with ready models and families resolved. Metrics and
//! diagrams are made from it, and it runs none of the model's code.

pub(crate) mod findings;

use serde::Serialize;

use crate::document::{self, Body, Direction, Effect, Event, Index, Trigger};
use crate::resolve::symbols::Symbols;
use crate::rust::snippet::Snippet;
use crate::source::Text;

/// Every model of a document.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Survey {
    /// An index of `models`.
    pub top: Option<usize>,
    /// In the order of their declarations, with ready models last.
    pub models: Vec<Model>,
    /// In the order in which they apply.
    pub controls: Vec<Control>,
}

/// What sort of model it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Sort {
    /// With rules of its own, or bound to Rust.
    Atomic,
    /// With components.
    Coupled,
    /// With members, of which it stands for one.
    Family,
}

/// One declared model.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's elements")]
pub struct Model {
    pub name: String,
    pub sort: Sort,
    /// A family shows the ports of its first member.
    pub inputs: Vec<Typed>,
    pub outputs: Vec<Typed>,
    pub parameters: Vec<Typed>,
    pub state: Vec<Typed>,
    pub components: Vec<Component>,
    pub couplings: Vec<Coupling>,
    /// Indexes of the survey's models.
    pub members: Vec<usize>,
    pub phases: Vec<Phase>,
    pub rules: Vec<Rule>,
}

/// A port or a variable.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's attributes")]
pub struct Typed {
    pub name: String,
    /// Spelt alike for equal types.
    pub r#type: String,
    /// A variable's `default` or `init`, or the `count` of an array of ports; `*` for that of a ready model.
    pub value: Option<String>,
}

/// A `<component>`.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's attributes")]
pub struct Component {
    pub name: String,
    /// An index of the survey's models, unless the model is unknown.
    pub model: Option<usize>,
    pub count: Option<String>,
    pub guard: Option<String>,
}

/// A `<couple>`.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's attributes")]
pub struct Coupling {
    pub from: End,
    pub to: End,
    pub delay: Option<String>,
    pub map: Option<String>,
    pub guard: Option<String>,
}

/// One end of a coupling.
#[derive(Clone, Debug, Serialize)]
pub struct End {
    /// Absent for a port of the coupled model itself.
    pub component: Option<String>,
    /// What stands in the brackets.
    pub index: Option<String>,
    /// The port's name.
    pub port: String,
    /// What stands in the brackets behind that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<String>,
}

/// A `<phase>`.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's attributes")]
pub struct Phase {
    pub name: String,
    pub lasts: Option<String>,
}

/// A `<timeout>`, `<on>` or `<feedthrough>`.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's attributes")]
pub struct Rule {
    /// An index of the model's phases; absent for a rule of all phases.
    pub phase: Option<usize>,
    /// Absent for a timeout.
    pub port: Option<String>,
    pub guard: Option<String>,
    pub to: Option<String>,
    /// The ports that it sends on.
    pub sends: Vec<String>,
    /// It may ask for a structure change.
    pub changes: bool,
    /// It always asks, at once, for its own model's removal.
    pub leaves: bool,
}

/// A `<control>`.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the fields are the language's attributes and elements")]
pub struct Control {
    pub name: String,
    pub enabled: bool,
    /// The control of which it is an instance.
    pub uses: Option<String>,
    pub settings: Vec<(String, String)>,
    pub rules: Vec<ControlRule>,
}

/// A `<message>`, `<schedule>` or `<every>`.
#[derive(Clone, Debug, Serialize)]
pub struct ControlRule {
    /// Its tag, and then what it matches, such as `from a.out`.
    pub trigger: Vec<String>,
    /// Its `if`.
    pub guard: Option<String>,
    /// The tag of each, with any target.
    pub actions: Vec<String>,
}

fn code(snippet: &Option<Snippet>) -> Option<String> {
    snippet.as_ref().map(|snippet| snippet.text.value.clone())
}

impl Survey {
    pub(crate) fn new(symbols: &Symbols) -> Self {
        let document = symbols.document;
        let models = (0..document.models.len()).map(|id| model(symbols, id)).collect();
        let controls = document.controls.iter().map(control).collect();
        Self { top: symbols.id(&document.settings.top), models, controls }
    }

    /// The model with this name, or else the top one.
    pub fn find(&self, name: Option<&str>) -> Result<usize, String> {
        let names = || self.models.iter().map(|model| model.name.as_str());
        let Some(name) = name else { return self.top.ok_or_else(|| "there is no top model".to_owned()) };
        names().position(|known| known == name).ok_or_else(|| {
            format!("there is no model `{name}`{}", devs_runtime::__private::hint(name, names()))
        })
    }

    /// The atomic or coupled model that `id` is, when nothing is chosen.
    pub fn default_member(&self, id: usize) -> usize {
        let firsts = std::iter::successors(Some(id), |&id| self.models[id].members.first().copied());
        // A faulty family may be its own first member.
        firsts.take(self.models.len()).last().unwrap_or(id)
    }
}

fn model(symbols: &Symbols, id: usize) -> Model {
    let (declared, face) = (symbols.model(id), symbols.model(symbols.face(id)));
    let ports = |direction| {
        let typed = |port: &document::Port| Typed {
            name: port.name.value.clone(),
            r#type: port.wire().to_string(),
            value: port.is_array.then(|| code(&port.count).unwrap_or_else(|| "*".to_owned())),
        };
        face.ports(direction).map(typed).collect()
    };
    let variables = |is_param| {
        let typed = |variable: &document::Variable| Typed {
            name: variable.name.value.clone(),
            r#type: variable.ty.ty.get().to_string(),
            value: variable.default.as_ref().map(|data| data.text.value.clone()).or(code(&variable.init)),
        };
        declared.variables.iter().filter(|variable| variable.is_param == is_param).map(typed).collect()
    };
    let mut model = Model {
        name: declared.name.value.clone(),
        sort: Sort::Atomic,
        inputs: ports(Direction::Input),
        outputs: ports(Direction::Output),
        parameters: variables(true),
        state: variables(false),
        components: Vec::new(),
        couplings: Vec::new(),
        members: Vec::new(),
        phases: Vec::new(),
        rules: Vec::new(),
    };
    if let Body::Atomic(atomic) = &declared.body {
        let phase =
            |phase: &document::Phase| Phase { name: phase.name.value.clone(), lasts: code(&phase.lasts) };
        model.phases = atomic.phases.iter().map(phase).collect();
        model.rules = atomic.rules.iter().map(rule).collect();
    } else if let Body::Coupled(coupled) = &declared.body {
        let component = |component: &document::Component| Component {
            name: component.name.value.clone(),
            model: symbols.id(&component.instance.model),
            count: code(&component.count),
            guard: code(&component.guard),
        };
        model.sort = Sort::Coupled;
        model.components = coupled.components.iter().map(component).collect();
        model.couplings = coupled.couplings.iter().map(coupling).collect();
    } else if let Body::Family(members) = &declared.body {
        model.sort = Sort::Family;
        model.members = members.iter().filter_map(|member| symbols.id(member)).collect();
    }
    model
}

fn rule(rule: &document::Rule) -> Rule {
    let changes = || rule.steps.iter().filter_map(document::Step::change);
    Rule {
        phase: rule.phase,
        port: match &rule.trigger {
            Trigger::Timeout => None,
            Trigger::On(port) | Trigger::FeedThrough(port) => Some(port.value.clone()),
        },
        guard: code(&rule.guard),
        to: rule.to.as_ref().map(|to| to.value.clone()),
        sends: rule.sends.iter().map(|send| send.port.value.clone()).collect(),
        changes: changes().next().is_some(),
        leaves: changes().any(document::Change::removes_requester),
    }
}

fn control(control: &document::Control) -> Control {
    let setting = |(name, data): &(Text, document::Data)| (name.value.clone(), data.text.value.clone());
    Control {
        name: control.name.value.clone(),
        enabled: control.enabled,
        uses: control.uses.as_ref().map(|name| name.value.clone()),
        settings: control.sets.iter().map(setting).collect(),
        rules: control.rules.iter().map(control_rule).collect(),
    }
}

fn control_rule(rule: &document::ControlRule) -> ControlRule {
    let path = |word, path: &Option<document::Path>| Some(format!("{word} {}", path.as_ref()?.text.value));
    let (tag, matches) = match &rule.event {
        Event::Message { from, to, .. } => ("message", [path("from", from), path("to", to)]),
        Event::Schedule { of, model } => {
            ("schedule", [path("of", of), model.as_ref().map(|model| format!("model {}", model.value))])
        }
        Event::Every { period, first, .. } => {
            ("every", [Some(period.text.value.clone()), code(first).map(|first| format!("from {first}"))])
        }
    };
    let action = |effect: &Effect| {
        let tag = match effect {
            Effect::Modify(_) => "modify",
            Effect::Delay(_) => "delay",
            Effect::Drop => "drop",
            Effect::Redirect(_) => "redirect to",
            Effect::Copy { .. } => "copy to",
            Effect::Advance(_) => "advance",
            Effect::Inject { .. } => "inject to",
            Effect::Wake(_) => "wake",
            Effect::Do(_) => "do",
            Effect::Assert(_) => "assert",
            Effect::Log(_) => "log",
            Effect::Stop => "stop",
            Effect::Switch { control, on } => {
                return format!("{} {}", if *on { "enable" } else { "disable" }, control.value);
            }
        };
        effect.target().map_or_else(|| tag.to_owned(), |target| format!("{tag} {}", target.path.text.value))
    };
    ControlRule {
        trigger: [tag.to_owned()].into_iter().chain(matches.into_iter().flatten()).collect(),
        guard: code(&rule.guard),
        actions: rule.effects().map(action).collect(),
    }
}

fn coupling(coupling: &document::Coupling) -> Coupling {
    let inside = |index: &Index| match index {
        Index::None => None,
        Index::All => Some("*".to_owned()),
        Index::At(index) => Some(index.text.value.clone()),
    };
    let end = |end: &document::End| End {
        component: end.component.as_ref().map(|segment| segment.name.value.clone()),
        index: end.component.as_ref().and_then(|segment| inside(&segment.index)),
        port: end.port.value.clone(),
        element: inside(&end.element),
    };
    Coupling {
        from: end(&coupling.from),
        to: end(&coupling.to),
        delay: code(&coupling.delay),
        map: code(&coupling.map),
        guard: code(&coupling.repeat.guard),
    }
}
