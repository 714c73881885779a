//! The scripted control, written with the macros for the kernel to run.

use devs_runtime::prelude::*;

use crate::plan::control_name;
use crate::script::{Action, Aim, Director, MODEL_TARGETS, Occasion, PORT_TARGETS};

#[derive(Control)]
pub struct Scripted {
    #[devs(param, opaque)]
    pub director: Director,
    #[devs(to = "cell[?].a")]
    one_cell: Target<u64>,
    #[devs(to = "**/cell[*].b")]
    all_cells: Target<u64>,
    #[devs(to = "x")]
    top_output: Target<u64>,
    #[devs(to = "relay[*].a")]
    relays: Target<u64>,
    #[devs(to = "net[?].a")]
    one_net: Target<u64>,
    #[devs(to = "*/*.b")]
    second_level: Target<u64>,
    #[devs(to = "cell[?].a")]
    untyped_one_cell: Target,
    #[devs(to = "**/cell[*].b")]
    untyped_all_cells: Target,
    #[devs(to = "x")]
    untyped_top_output: Target,
    #[devs(to = "relay[*].a")]
    untyped_relays: Target,
    #[devs(to = "net[?].a")]
    untyped_one_net: Target,
    #[devs(to = "*/*.b")]
    untyped_second_level: Target,
    #[devs(to = "**")]
    all_sleepers: Target,
    #[devs(to = "cell[?]")]
    one_sleeper: Target,
    #[devs(to = "net[*]/*")]
    nested_sleepers: Target,
}

fn aimed<'a, T, const N: usize>(
    targets: [&'a mut Target<T>; N],
    patterns: [&str; N],
    aim: Aim,
) -> &'a mut Target<T> {
    let target = targets.into_iter().nth(aim.target).unwrap();
    if patterns[aim.target].contains('?') {
        target.aim(&[aim.index]);
    }
    target
}

impl Scripted {
    fn typed_ports(&mut self, aim: Aim) -> &mut Target<u64> {
        let Self { one_cell, all_cells, top_output, relays, one_net, second_level, .. } = self;
        aimed([one_cell, all_cells, top_output, relays, one_net, second_level], PORT_TARGETS, aim)
    }

    fn untyped_ports(&mut self, aim: Aim) -> &mut Target {
        let targets = [
            &mut self.untyped_one_cell,
            &mut self.untyped_all_cells,
            &mut self.untyped_top_output,
            &mut self.untyped_relays,
            &mut self.untyped_one_net,
            &mut self.untyped_second_level,
        ];
        aimed(targets, PORT_TARGETS, aim)
    }

    fn sleepers(&mut self, aim: Aim) -> &mut Target {
        aimed([&mut self.all_sleepers, &mut self.one_sleeper, &mut self.nested_sleepers], MODEL_TARGETS, aim)
    }

    fn decide(&mut self, occasion: Occasion, cx: &mut Steering) -> Vec<Action> {
        let (actions, line) = self.director.fire(occasion, cx.now());
        cx.log(line);
        actions
    }

    fn perform(&mut self, action: Action, cx: &mut Steering) {
        match action {
            Action::Copy(aim, Some(value), after) => cx.inject_after(self.typed_ports(aim), value, after),
            Action::Copy(aim, None, after) => cx.copy(self.untyped_ports(aim), after),
            Action::Inject(aim, value) => cx.inject(self.typed_ports(aim), value),
            Action::Wake(aim) => cx.wake(self.sleepers(aim)),
            Action::Switch(control, true) => cx.enable(control_name(control)),
            Action::Switch(control, false) => cx.disable(control_name(control)),
            Action::Stop => cx.stop(),
            other => unreachable!("{other:?} belongs to another kind of rule"),
        }
    }

    fn tick(&mut self, rule: usize, cx: &mut Steering) {
        for action in self.decide(Occasion::Every(rule), cx) {
            self.perform(action, cx);
        }
    }
}

#[rules]
impl Scripted {
    #[message(from = self.director.plan.typed[0], to = self.director.plan.typed[1], optional)]
    fn typed(&mut self, message: &mut Transit<u64>, cx: &mut Steering) {
        for action in self.decide(Occasion::Typed(*message.value()), cx) {
            match action {
                Action::Modify(value) => message.modify(value),
                Action::Delay(by) => message.delay(by),
                Action::Drop => message.drop(),
                Action::Redirect(aim) => message.redirect(self.typed_ports(aim)),
                other => self.perform(other, cx),
            }
        }
    }

    #[message(
        from = self.director.plan.untyped[0],
        to = self.director.plan.untyped[1],
        type = self.director.plan.untyped[2],
        optional
    )]
    fn untyped(&mut self, message: &mut Transit, cx: &mut Steering) {
        for action in self.decide(Occasion::Untyped, cx) {
            match action {
                Action::Delay(by) => message.delay(by),
                Action::Drop => message.drop(),
                Action::Redirect(aim) => message.redirect(self.untyped_ports(aim)),
                other => self.perform(other, cx),
            }
        }
    }

    #[schedule(of = self.director.plan.schedule[0], model = self.director.plan.schedule[1], optional)]
    fn schedule(&mut self, advance: &mut f64, cx: &mut Steering) {
        for action in self.decide(Occasion::Schedule(*advance), cx) {
            match action {
                Action::Advance(changed) => *advance = changed,
                other => self.perform(other, cx),
            }
        }
    }

    #[every(
        period = self.director.period(0),
        first = self.director.plan.first,
        times = self.director.plan.times[0]
    )]
    fn starting_at_first(&mut self, cx: &mut Steering) {
        self.tick(0, cx);
    }

    #[every(period = self.director.period(1), times = self.director.plan.times[1])]
    fn starting_after_period(&mut self, cx: &mut Steering) {
        self.tick(1, cx);
    }
}
