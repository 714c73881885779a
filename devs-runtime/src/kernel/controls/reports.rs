//! What controls have done, in words for observers, the log and warnings.

use devs_core::structure::{NodeId, PortId, Structure};

use super::registry::Registry;
use crate::control::steering::Effect;
use crate::control::target::Aim;
use crate::control::transit::Verdict;
use crate::kernel::core::{Core, Subject};
use crate::kernel::observe::Observers;

/// The ports at which a message's route starts and ends.
pub type Route = (PortId, PortId);

fn route_text(structure: &Structure, (from, to): Route) -> String {
    format!("{} -> {}", structure.source_path(from), structure.port_path(to))
}

impl Registry {
    fn aim_text(&self, control: u16, aim: &Aim) -> String {
        let pattern = self.declaration(control).info.targets[usize::from(aim.target)].pattern;
        aim.indexes.iter().fold(pattern.to_owned(), |text, index| text.replacen('?', &index.to_string(), 1))
    }

    pub(super) fn write_log(&mut self, core: &Core, control: u16, route: Option<Route>, text: &str) {
        let route =
            route.map_or_else(String::new, |route| format!(" ({})", route_text(&core.structure, route)));
        self.log.push(format!("{} {}{route}: {text}", core.time(), self.declaration(control).name));
    }

    /// `delay` is what this rule has added.
    pub(super) fn show_verdict(
        &self,
        (core, observers): (&Core, &mut Observers),
        control: u16,
        route: Route,
        verdict: &Verdict,
        delay: f64,
    ) {
        let mut show =
            |action: String| observers.show_control(core.time(), &self.declaration(control).name, &action);
        let route = route_text(&core.structure, route);
        if verdict.is_dropped {
            let is_handed_over = matches!(self.effects[..], [Effect::HandOver { .. }]);
            return show(format!("{} {route}", if is_handed_over { "take" } else { "drop" }));
        }
        if delay != 0.0 {
            show(format!("delay {route} by {delay}"));
        }
        if let Some(aim) = &verdict.redirect {
            show(format!("redirect {route} to {}", self.aim_text(control, aim)));
        }
    }

    pub(super) fn show_effect(
        &self,
        (core, observers): (&Core, &mut Observers),
        control: u16,
        effect: &Effect,
    ) {
        let action = match effect {
            Effect::Inject { aim, after } => {
                format!("inject to {} after {after}", self.aim_text(control, aim))
            }
            Effect::Copy { aim, after } => format!("copy to {} after {after}", self.aim_text(control, aim)),
            Effect::Wake(aim) => format!("wake {}", self.aim_text(control, aim)),
            Effect::Switch { control, enabled: true } => format!("enable {control}"),
            Effect::Switch { control, enabled: false } => format!("disable {control}"),
            Effect::Log(text) => format!("log {text}"),
            Effect::HandOver { .. } => "send outside".to_owned(),
            Effect::Stop => "stop".to_owned(),
        };
        observers.show_control(core.time(), &self.declaration(control).name, &action);
    }

    pub(super) fn show_advance(
        &self,
        (core, observers): (&Core, &mut Observers),
        control: u16,
        slot: u32,
        (before, after): (f64, f64),
    ) {
        let action = format!(
            "advance {} from {before} to {after}",
            core.structure.tree.short_path(NodeId::leaf(slot))
        );
        observers.show_control(core.time(), &self.declaration(control).name, &action);
    }

    #[cold]
    pub(super) fn warn_of_shared_schedule(&self, core: &mut Core, control: u16, slot: u32) {
        core.warn(Subject::SharedSchedule { control, kind: core.kind(slot) }, &|core| {
            format!(
                "the control `{}` changes the schedule of {}, which is the time left until its next item leaves, \
                 and not each item's own time; to vary those, set the model's `variation`, or delay its output",
                self.declaration(control).name,
                core.structure.tree.label(NodeId::leaf(slot))
            )
        });
    }
}
