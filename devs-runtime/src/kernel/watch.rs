//! Showing each observer what it asked to see.

use super::Kernel;
use crate::change::request::Operation;
use crate::control::steering::Effect;
use crate::control::target::Aim;
use crate::control::transit::Verdict;
use crate::{Cause, Error, Event, Kinds, ModelView, Name};
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, PortId, Tree};

/// One pattern, read both as models and as their ports and variables.
pub(crate) struct Watch {
    pub(crate) models: Option<Pattern>,
    pub(crate) members: Pattern,
}

pub(crate) type Callback = Box<dyn FnMut(Event) + Send>;

/// What one observer picks. Its callback lies apart, so that it can be called while the kernel is read.
pub(crate) struct Observer {
    pub(crate) watches: Vec<Watch>,
}

impl Observer {
    pub fn new(patterns: &[&str]) -> Result<Self, Error> {
        let watch = |text: &&str| {
            Ok(Watch {
                models: Pattern::of_models(text).ok(),
                members: Pattern::of_members(text)
                    .map_err(|cause| Error::argument(part_of_variable(text).unwrap_or(cause)))?,
            })
        };
        Ok(Self { watches: patterns.iter().map(watch).collect::<Result<_, Error>>()? })
    }

    /// An empty `member` asks for the whole model.
    fn picks(&self, tree: &Tree, node: NodeId, member: &str) -> bool {
        self.watches.iter().any(|Watch { models, members }| {
            models.as_ref().is_some_and(|models| models.matches(tree, node))
                || members.accepts_member(member) && members.matches(tree, node)
        })
    }
}

/// Explains a pattern that goes on into a variable, as a measure may.
fn part_of_variable(text: &str) -> Option<String> {
    let (path, rest) = text.split_once('.')?;
    let whole = format!("{path}.{}", rest.split_once(['.', '['])?.0);
    Pattern::of_members(&whole).ok()?;
    Some(format!(
        "`{text}` goes on after a variable, which is traced whole: watch `{whole}`, or join levels with `/`"
    ))
}

impl<K: Kinds> Kernel<K> {
    #[inline]
    pub(super) fn is_observed(&self) -> bool {
        !self.observers.is_empty()
    }

    fn watches(&self, observer: &Observer, node: NodeId) -> bool {
        let tree = &self.structure.tree;
        let variables = self.structure.catalog.info(tree.node(node).kind).variables;
        observer.picks(tree, node, "")
            || variables.iter().any(|variable| observer.picks(tree, node, variable.name))
    }

    pub(super) fn is_watched(&self, node: NodeId) -> bool {
        self.observers.iter().any(|observer| self.watches(observer, node))
    }

    pub(super) fn watch_ports(&mut self, node: NodeId) {
        // The root that holds an atomic top model shows that model's ports for it.
        let is_doubled = node != NodeId::ROOT && self.structure.tree.place(node).is_top();
        if self.is_observed() && !is_doubled {
            for port in self.structure.ports(node).collect::<Vec<_>>() {
                let (tree, name) = (&self.structure.tree, &self.structure.spec(port).name);
                let is_picked = self.observers.iter().any(|observer| observer.picks(tree, node, name));
                self.structure.wiring.port_mut(port).set_watched(is_picked);
            }
        }
    }

    fn show(&mut self, event: impl Fn(&Self, &Observer, &mut dyn FnMut(Event))) {
        let mut callbacks = std::mem::take(&mut self.callbacks);
        for (observer, callback) in self.observers.iter().zip(&mut callbacks) {
            event(self, observer, callback);
        }
        self.callbacks = callbacks;
    }

    /// A lone observer is the one that had a port or a model marked as watched.
    fn has_one_observer(&self) -> bool {
        self.observers.len() == 1
    }

    pub(super) fn show_message(&mut self, port: PortId, message: &K::Message) {
        self.show(|kernel, observer, callback| {
            let (spec, owner) = (kernel.structure.spec(port), kernel.structure.wiring.port(port).owner);
            if kernel.has_one_observer() || observer.picks(&kernel.structure.tree, owner, &spec.name) {
                callback(Event::Message {
                    time: kernel.time(),
                    model: kernel.view(owner),
                    port: &spec.name,
                    direction: spec.direction,
                    value: K::message_value(message),
                });
            }
        });
    }

    pub(super) fn show_transition(&mut self, slot: u32, cause: Cause) {
        self.show(|kernel, observer, callback| {
            let (tree, node) = (&kernel.structure.tree, NodeId::leaf(slot));
            if kernel.has_one_observer() || kernel.watches(observer, node) {
                let model: ModelView = kernel.view(node);
                let watched: Vec<_> =
                    model.state().filter(|(name, _)| observer.picks(tree, node, name)).collect();
                callback(Event::Transition {
                    time: kernel.time(),
                    model,
                    cause,
                    watched: &watched,
                    next: kernel.next_time_of(slot),
                });
            }
        });
    }

    /// If there is an observer: what `self` means in each of the requester's ancestors.
    #[inline]
    pub(super) fn holders_to_show(&self, requester: Option<NodeId>) -> Option<Vec<(NodeId, Name)>> {
        let tree = &self.structure.tree;
        let self_and_ancestors =
            || requester.into_iter().flat_map(|requester| tree.self_and_ancestors(requester));
        self.is_observed()
            .then(|| self_and_ancestors().map(|node| (tree.node(node).parent, tree.name(node))).collect())
    }

    /// The path of the network, and the operation in words, with `self` spelt out.
    #[cold]
    pub(super) fn describe(
        &self,
        network: NodeId,
        operation: &Operation<K>,
        holders: &[(NodeId, Name)],
    ) -> (String, String) {
        let holder = holders.iter().find(|(parent, _)| *parent == network).map(|(_, name)| name);
        let spell = |word: &str| match word.strip_prefix("self").zip(holder) {
            Some((port, holder)) if port.is_empty() || port.starts_with('.') => format!("{holder}{port}"),
            _ => word.to_owned(),
        };
        (
            self.structure.tree.path(network),
            operation.to_string().split(' ').map(spell).collect::<Vec<_>>().join(" "),
        )
    }

    #[inline]
    pub(super) fn show_changes(&mut self, changes: &[(String, String)]) {
        for (network, operation) in changes {
            self.show(|kernel, _, callback| {
                callback(Event::Change { time: kernel.time(), network, operation })
            });
        }
    }

    pub(super) fn show_control(&mut self, control: u16, action: &str) {
        self.show(|kernel, _, callback| {
            callback(Event::Control {
                time: kernel.time(),
                control: &kernel.controls.entry(control).name,
                action,
            })
        });
    }

    fn aim_text(&self, control: u16, aim: &Aim) -> String {
        let pattern = self.controls.entry(control).info.targets[usize::from(aim.target)].pattern;
        aim.indexes.iter().fold(pattern.to_owned(), |text, index| text.replacen('?', &index.to_string(), 1))
    }

    pub(super) fn show_verdict(
        &mut self,
        control: u16,
        (from, to): (PortId, PortId),
        verdict: &Verdict,
        delay: f64,
    ) {
        let route = format!("{} -> {}", self.structure.port_path(from), self.structure.port_path(to));
        if verdict.is_dropped {
            let is_handed_over = matches!(self.controls.effects[..], [Effect::HandOver { .. }]);
            let action = if is_handed_over { "take" } else { "drop" };
            return self.show_control(control, &format!("{action} {route}"));
        }
        if delay != 0.0 {
            self.show_control(control, &format!("delay {route} by {delay}"));
        }
        if let Some(aim) = &verdict.redirect {
            self.show_control(control, &format!("redirect {route} to {}", self.aim_text(control, aim)));
        }
    }

    pub(super) fn show_effect(&mut self, control: u16, effect: &Effect) {
        let action = match effect {
            Effect::Inject { aim, after } => {
                format!("inject to {} after {after}", self.aim_text(control, aim))
            }
            Effect::Copy { aim, after } => format!("copy to {} after {after}", self.aim_text(control, aim)),
            Effect::Wake(aim) => format!("wake {}", self.aim_text(control, aim)),
            Effect::Switch { control, enabled } => {
                format!("{} {control}", if *enabled { "enable" } else { "disable" })
            }
            Effect::Log(text) => format!("log {text}"),
            Effect::HandOver { .. } => "send outside".to_owned(),
            Effect::Stop => "stop".to_owned(),
        };
        self.show_control(control, &action);
    }
}
