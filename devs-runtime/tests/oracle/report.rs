//! What can be seen of a simulator after one call of the host program.

use devs_runtime::ErrorKind;

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// The call has no outcome that the contract fixes.
    Done,
    Passive,
    Reached,
    Stopped,
    /// With the path of the model that asked.
    Refused(Option<String>),
    Fatal(ErrorKind),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counts {
    pub time: f64,
    pub steps: u64,
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
    pub messages: u64,
    pub changes: u64,
    pub models: u64,
}

/// One model. Its components come after it, by number.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub path: String,
    pub model: String,
    pub ports: Vec<String>,
    pub couplings: Vec<(String, String)>,
}

impl Outline {
    /// Of the couplings, only the order of those that start at one port has a meaning.
    pub fn normalised(mut self) -> Self {
        self.ports.sort();
        self.couplings.sort_by(|left, right| left.0.cmp(&right.0));
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub ending: Ending,
    pub now: f64,
    pub outputs: Vec<(f64, String, u64)>,
    /// By model id.
    pub history: Vec<(u64, String)>,
    pub log: Vec<String>,
    pub counts: Counts,
    pub next_time: Option<f64>,
    pub structure: Vec<Outline>,
}

fn first_difference<T: PartialEq + std::fmt::Debug>(what: &str, naive: &[T], kernel: &[T]) -> Option<String> {
    let place = (0..naive.len().max(kernel.len())).find(|&place| naive.get(place) != kernel.get(place))?;
    Some(format!(
        "{what}, item {place}:\n   naive {:?}\n  kernel {:?}\n",
        naive.get(place),
        kernel.get(place)
    ))
}

impl Report {
    pub fn is_fatal(&self) -> bool {
        matches!(self.ending, Ending::Fatal(_))
    }

    /// How the kernel's report differs from this one; empty if they agree.
    pub fn differences(&self, kernel: &Self) -> String {
        let mut found = vec![
            first_difference("ending", &[(&self.ending, self.now)], &[(&kernel.ending, kernel.now)]),
            first_difference("outputs", &self.outputs, &kernel.outputs),
        ];
        // How much of a failed step has happened is left open.
        if !self.is_fatal() {
            found.extend([
                first_difference("history", &self.history, &kernel.history),
                first_difference("log", &self.log, &kernel.log),
                first_difference("statistics", &[&self.counts], &[&kernel.counts]),
                first_difference("next time", &[self.next_time], &[kernel.next_time]),
                first_difference("structure", &self.structure, &kernel.structure),
            ]);
        }
        found.into_iter().flatten().collect()
    }
}
