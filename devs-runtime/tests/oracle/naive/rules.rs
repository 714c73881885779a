//! Event control, with every pattern matched afresh for every event.

use super::rounds::variant;
use super::routing::{Fresh, Letter};
use super::tree::{Port, TOP};
use super::{Fatal, Naive};
use crate::plan::{ControlPlan, Side};
use crate::script::{Action, Aim, Director, MODEL_TARGETS, Occasion, PORT_TARGETS};

struct Timer {
    due: u64,
    period: u64,
    firings_left: usize,
}

pub struct Control {
    director: Director,
    is_enabled: bool,
    timers: Vec<Timer>,
}

impl Control {
    fn due(&self, rule: usize) -> Option<u64> {
        (self.is_enabled && self.timers[rule].firings_left > 0).then_some(self.timers[rule].due)
    }
}

fn matches_names(pattern: &[&str], path: &[&str]) -> bool {
    match (pattern, path) {
        ([], _) => path.is_empty(),
        (["**", rest @ ..], _) => (0..=path.len()).any(|skipped| matches_names(rest, &path[skipped..])),
        (_, []) => false,
        ([wanted, rest @ ..], [name, below @ ..]) => {
            let is_instance = wanted.strip_suffix("*]").is_some_and(|start| name.starts_with(start));
            (*wanted == "*" || wanted == name || is_instance) && matches_names(rest, below)
        }
    }
}

fn filled(patterns: &[&str], aim: Aim) -> String {
    patterns[aim.target].replace('?', &aim.index.to_string())
}

impl Naive {
    pub(super) fn add_control(&mut self, plan: &ControlPlan) {
        let director = Director::new(plan);
        let timers = [plan.first, director.period(1)].into_iter().enumerate().map(|(rule, first)| Timer {
            due: self.ticks(first),
            period: self.ticks(director.period(rule)),
            firings_left: plan.times[rule],
        });
        let timers = timers.collect();
        self.controls.push(Control { director, is_enabled: plan.is_enabled, timers });
    }

    fn matches_model(&self, pattern: &str, number: u64) -> bool {
        let names: Vec<_> = pattern.split('/').filter(|name| !name.is_empty()).collect();
        matches_names(&names, &self.structure.path_to(number))
    }

    fn matches_port(&self, pattern: &str, port: Port) -> bool {
        let (path, name) = pattern.split_once('.').unwrap_or(("", pattern));
        pattern.is_empty() || ((name == "*" || name == port.name) && self.matches_model(path, port.owner))
    }

    fn targets(&mut self, aim: Aim) -> Vec<Port> {
        let pattern = filled(&PORT_TARGETS, aim);
        let ports = self.structure.top.all().into_iter().flat_map(|node| node.ports.iter().copied());
        let receives = |port: &Port| (port.side == Side::Output) == (port.owner == TOP);
        let mut found: Vec<_> =
            ports.filter(receives).filter(|&port| self.matches_port(&pattern, port)).collect();
        // Inputs of coupled models count only if no end of a route matches.
        let is_end = |port: &Port| port.owner == TOP || self.node(port.owner).atom.is_some();
        if found.iter().any(is_end) {
            found.retain(is_end);
        }
        self.note(["no target", "one target", "many targets"][found.len().min(2)]);
        found
    }

    pub(super) fn rules_from(&self, from: Port) -> Vec<(usize, bool)> {
        let all = (0..self.controls.len()).flat_map(|position| [(position, true), (position, false)]);
        all.filter(|&rule| self.matches_port(self.filter_of(rule)[0], from)).collect()
    }

    /// Those among `rules` that also accept the end of a route.
    pub(super) fn rules_to(&self, to: Port, rules: &[(usize, bool)]) -> Vec<(usize, bool)> {
        let accepts = |&rule: &(usize, bool)| {
            let [_, target, carries] = self.filter_of(rule);
            (carries.is_empty() || carries == to.type_name()) && self.matches_port(target, to)
        };
        rules.iter().copied().filter(accepts).collect()
    }

    fn filter_of(&self, (position, is_typed): (usize, bool)) -> [&'static str; 3] {
        let ControlPlan { typed, untyped, .. } = self.controls[position].director.plan;
        if is_typed { [typed[0], typed[1], "u64"] } else { untyped }
    }

    pub(super) fn switch(&mut self, position: usize, enabled: bool) {
        let earliest = self.now + u64::from(self.steps_now > 0);
        let control = &mut self.controls[position];
        let resumes = enabled && !control.is_enabled;
        control.is_enabled = enabled;
        if resumes {
            for timer in &mut control.timers {
                while timer.due < earliest {
                    timer.due += timer.period;
                }
            }
            self.note("re-enabled");
        }
    }

    /// Does what any rule may do, and returns all the actions.
    fn fire(&mut self, position: usize, occasion: Occasion) -> Vec<Action> {
        if !self.controls[position].is_enabled {
            return Vec::new();
        }
        let now = self.time();
        let (actions, line) = self.controls[position].director.fire(occasion, now);
        self.log.push(line);
        for action in &actions {
            self.note(&variant(action));
            match *action {
                Action::Switch(control, enabled) => self.switch(control, enabled),
                Action::Stop => self.is_stopping = true,
                _ => {}
            }
        }
        actions
    }

    pub(super) fn control(&mut self, Fresh { to, mut value, rules }: Fresh) -> Result<(), Fatal> {
        let (mut delay, mut ends, mut copies) = (0.0, vec![to], Vec::new());
        for (position, is_typed) in rules {
            for action in
                self.fire(position, if is_typed { Occasion::Typed(value) } else { Occasion::Untyped })
            {
                match action {
                    Action::Modify(changed) => value = changed,
                    Action::Delay(by) => delay += by,
                    Action::Drop => delay = f64::INFINITY,
                    Action::Redirect(aim) => ends = self.targets(aim),
                    Action::Copy(aim, own, after) => {
                        copies.push((self.targets(aim), own.unwrap_or(value), after))
                    }
                    _ => {}
                }
            }
            if delay == f64::INFINITY {
                ends.clear();
                break;
            }
        }
        let mut prompt = Vec::new();
        for (ends, value, after) in [(ends, value, delay)].into_iter().chain(copies) {
            for to in ends {
                match self.ticks(after) {
                    0 => prompt.push((to, value)),
                    ticks => self.queue.push(Letter { due: self.now + ticks, to, value, rules: Vec::new() }),
                }
            }
        }
        prompt.into_iter().try_for_each(|(to, value)| self.deliver(to, value))
    }

    pub(super) fn controlled_advance(&mut self, number: u64, mut advance: f64) -> Result<f64, Fatal> {
        for position in 0..self.controls.len() {
            let [of, model] = self.controls[position].director.plan.schedule;
            let is_of_kind = model.is_empty() || model == self.node(number).model_name();
            if is_of_kind && (of.is_empty() || self.matches_model(of, number)) {
                for action in self.fire(position, Occasion::Schedule(advance)) {
                    if let Action::Advance(changed) = action {
                        advance = changed;
                    }
                }
                self.checked(advance)?;
            }
        }
        Ok(advance)
    }

    pub(super) fn next_timer(&self) -> Option<u64> {
        self.controls.iter().flat_map(|control| [control.due(0), control.due(1)]).flatten().min()
    }

    /// One pass in document order. A rule that a later one enables fires in the next pass.
    pub(super) fn fire_timers(&mut self) {
        for position in 0..self.controls.len() {
            for rule in [0, 1] {
                if self.controls[position].due(rule) == Some(self.now) {
                    self.fire_timer(position, rule);
                }
            }
        }
    }

    fn fire_timer(&mut self, position: usize, rule: usize) {
        for action in self.fire(position, Occasion::Every(rule)) {
            match action {
                Action::Inject(aim, value) => {
                    for to in self.targets(aim) {
                        self.queue.push(Letter { due: self.now, to, value, rules: Vec::new() });
                    }
                }
                Action::Wake(aim) => self.wake(&filled(&MODEL_TARGETS, aim)),
                _ => {}
            }
        }
        let period = self.ticks(self.controls[position].director.period(rule));
        let timer = &mut self.controls[position].timers[rule];
        *timer = Timer { due: self.now + period, period, firings_left: timer.firings_left - 1 };
    }

    fn wake(&mut self, pattern: &str) {
        for number in self.atoms_where(|atom| atom.is_suspended) {
            if self.matches_model(pattern, number) {
                self.note("woken");
                self.atom(number).is_suspended = false;
                self.atom(number).next = Some(self.now);
            }
        }
    }
}
