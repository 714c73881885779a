//! What the atomic models and the controls decide. Both simulators run these same scripts.
//!
//! Every decision hashes all that was seen before, so one wrong value spreads through the run.

use crate::dice::{Dice, mix};
use crate::plan::{ControlPlan, Kind};

/// Coarse, so that events often coincide. Sums of them never lie halfway between two tenths.
const SPANS: [f64; 10] = [0.0, 0.0, 0.04, 0.1, 0.2, 0.26, 0.3, 0.5, 0.5, 1.0];

/// After this many turns a model falls silent, which ends every zero-time loop.
const TURNS: u32 = 14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decision {
    After(f64),
    Keep,
    Ignore,
}

pub type Bag = Vec<(&'static str, u64)>;

#[derive(Clone, Debug, Default)]
pub struct Actor {
    pub id: u64,
    pub turn: u32,
    state: u64,
    /// A parameter that requests set.
    pub bias: u64,
}

impl Actor {
    pub fn new(id: u64) -> Self {
        Self { id, turn: 0, state: id, bias: 0 }
    }

    fn dice(&self, purpose: u64) -> Dice {
        Dice(mix(self.state, purpose))
    }

    fn advance(&self) -> f64 {
        let mut dice = self.dice(0);
        if self.turn >= TURNS || dice.one_in(7) {
            f64::INFINITY
        } else if self.turn > 0 && dice.one_in(800) {
            dice.pick(&[-0.04, -0.3, f64::NAN])
        } else {
            dice.pick(&SPANS)
        }
    }

    pub fn start(&mut self, now: f64) -> f64 {
        self.state = mix(self.state, now.to_bits());
        self.advance()
    }

    fn messages(mut dice: Dice, kind: Kind, counts: &[usize]) -> Bag {
        let (ports, bound) = if kind == Kind::Misfit { (["m", "y"], 9) } else { (["x", "y"], u64::MAX) };
        (0..dice.pick(counts)).map(|_| (dice.pick(&ports), dice.value() % bound)).collect()
    }

    pub fn sends(&self, kind: Kind) -> Bag {
        Self::messages(self.dice(1), kind, &[0, 1, 1, 2, 3])
    }

    pub fn feed_through(&self, message: u64, now: f64) -> Bag {
        Self::messages(self.dice(mix(message, now.to_bits())), Kind::Relay, &[0, 1, 1, 2])
    }

    pub fn answer(&self, now: f64) -> u64 {
        self.dice(now.to_bits()).value()
    }

    /// A timeout if the bag is empty. Also gives the line for the model's history.
    pub fn react(&mut self, now: f64, elapsed: f64, bag: &Bag) -> (Decision, String) {
        self.turn += 1;
        self.state ^= self.bias;
        self.state = bag.iter().fold(mix(self.state, elapsed.to_bits()), |state, item| mix(state, item.1));
        let decision = match (self.dice(2).below(12), bag.is_empty()) {
            (0..=2, false) => Decision::Keep,
            (3..=4, false) => Decision::Ignore,
            _ => Decision::After(self.advance()),
        };
        (decision, format!("turn {} at {now} after {elapsed}: {bag:?} -> {decision:?}", self.turn))
    }
}

/// The patterns of a control's targets, as `controls.rs` declares them.
pub const PORT_TARGETS: [&str; 6] = ["cell[?].a", "**/cell[*].b", "x", "relay[*].a", "net[?].a", "*/*.b"];
pub const MODEL_TARGETS: [&str; 3] = ["**", "cell[?]", "net[*]/*"];

#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub target: usize,
    /// Fills the pattern's `[?]`.
    pub index: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Modify(u64),
    Delay(f64),
    Drop,
    Redirect(Aim),
    /// With no value, of the message itself.
    Copy(Aim, Option<u64>, f64),
    Advance(f64),
    Inject(Aim, u64),
    Wake(Aim),
    Switch(usize, bool),
    Stop,
}

#[derive(Clone, Copy, Debug)]
pub enum Occasion {
    Typed(u64),
    Untyped,
    Schedule(f64),
    Every(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Director {
    pub plan: ControlPlan,
    dice: Dice,
    firings: [u64; 2],
    /// Copies can feed themselves through a feed-through port, so they are rationed.
    copies: usize,
}

impl Director {
    pub fn new(plan: &ControlPlan) -> Self {
        Self { plan: plan.clone(), dice: Dice(plan.seed), ..Self::default() }
    }

    pub fn period(&self, rule: usize) -> f64 {
        Dice(mix(self.plan.seed + rule as u64, self.firings[rule])).pick(&[0.1, 0.26, 0.5, 0.5, 1.0])
    }

    fn aim(&mut self, targets: &[&str]) -> Aim {
        Aim { target: self.dice.below(targets.len()), index: self.dice.below(3) }
    }

    fn on_message(&mut self, is_typed: bool) -> Option<Action> {
        let may_send = is_typed || self.plan.untyped[2] == "u64";
        Some(match self.dice.below(24) {
            0..=2 if is_typed => Action::Modify(self.dice.value()),
            3..=6 => Action::Delay(self.dice.pick(&SPANS)),
            7 => self.dice.pick(&[Action::Drop, Action::Delay(f64::INFINITY)]),
            8 if may_send => Action::Redirect(self.aim(&PORT_TARGETS)),
            9..=10 if may_send && self.copies < 30 => {
                self.copies += 1;
                let value = is_typed.then(|| self.dice.value());
                Action::Copy(self.aim(&PORT_TARGETS), value, self.dice.pick(&SPANS))
            }
            _ => return None,
        })
    }

    fn action(&mut self, occasion: Occasion) -> Option<Action> {
        let odds = if matches!(occasion, Occasion::Every(_)) { 6 } else { 60 };
        if self.dice.one_in(odds) {
            let switch = Action::Switch(self.dice.below(self.plan.peers), !self.dice.one_in(3));
            return Some(if self.dice.one_in(6) { Action::Stop } else { switch });
        }
        match occasion {
            Occasion::Typed(_) => self.on_message(true),
            Occasion::Untyped => self.on_message(false),
            // A passive model is seldom revived, or its turns would never end.
            Occasion::Schedule(f64::INFINITY) => self.dice.one_in(20).then_some(Action::Advance(0.5)),
            Occasion::Schedule(advance) => {
                let changed = self.dice.pick(&[advance + 0.1, advance * 2.0, 0.0, f64::INFINITY]);
                self.dice.one_in(5).then_some(Action::Advance(changed))
            }
            Occasion::Every(_) if self.dice.one_in(2) => Some(Action::Wake(self.aim(&MODEL_TARGETS))),
            Occasion::Every(_) => Some(Action::Inject(self.aim(&PORT_TARGETS), self.dice.value())),
        }
    }

    /// What a rule does, and the line for the log.
    pub fn fire(&mut self, occasion: Occasion, now: f64) -> (Vec<Action>, String) {
        match occasion {
            Occasion::Every(rule) => self.firings[rule] += 1,
            Occasion::Typed(value) => self.dice = Dice(mix(self.dice.0, value)),
            Occasion::Untyped | Occasion::Schedule(_) => {}
        }
        let mut actions: Vec<_> = (0..2).filter_map(|_| self.action(occasion)).collect();
        let is_final = |action: &Action| matches!(action, Action::Drop | Action::Delay(f64::INFINITY));
        if let Some(last) = actions.iter().position(is_final) {
            actions.truncate(last + 1);
        }
        let line = format!("rule of {} at {now}: {occasion:?} -> {actions:?}", self.plan.seed);
        (actions, line)
    }
}
