//! Warnings about what the language allows, but a user is unlikely to mean.

use rustc_hash::FxHashSet;

/// What a warning is about. A run gives one for each, however many models it concerns.
#[derive(PartialEq, Eq, Hash)]
pub enum Subject {
    SharedSchedule { control: u16, kind: u16 },
    ResetParameter { kind: u16, parameter: usize },
    LostState { kind: u16, variable: usize },
    RestartedTimer { kind: u16 },
    LostMessage,
    ExcessiveChance,
    KeptState { kind: u16, parameter: usize },
    OpaqueStatistic { variable: &'static str },
    OverriddenChange { setting: usize },
}

#[derive(Default)]
pub struct Warnings {
    given: FxHashSet<Subject>,
    untaken: Vec<String>,
}

impl Warnings {
    pub fn is_given(&self, subject: &Subject) -> bool {
        self.given.contains(subject)
    }

    pub fn give(&mut self, subject: Subject, text: String) {
        if self.given.insert(subject) {
            self.untaken.push(text);
        }
    }

    /// Counts the subject as given, for one that is costly to look into. Returns whether it is new.
    pub fn is_first_look(&mut self, subject: Subject) -> bool {
        self.given.insert(subject)
    }

    pub fn add(&mut self, text: String) {
        self.untaken.push(text);
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.untaken)
    }
}
