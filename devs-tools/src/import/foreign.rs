//! What all the foreign formats say, in their own names.

use std::collections::HashMap;
use std::fmt::Display;

use devs_codegen::__private::Direction;

use super::value::Value;

#[derive(Default)]
pub struct Foreign {
    pub name: String,
    pub doc: String,
    pub until: Option<f64>,
    /// The tool lets one imminent model act at a time.
    pub is_classic: bool,
    /// What every port carries, where the tool has one type of message.
    pub port_type: Option<&'static str>,
    /// Each after those that it holds.
    pub models: Vec<Model>,
    /// The top model, then those that nothing holds.
    pub roots: Vec<usize>,
}

/// One instance of an atomic model, or a coupled model.
#[derive(Default)]
pub struct Model {
    /// The file and the line.
    pub place: String,
    /// The name of its class or template. Atomic models of one class share a declaration.
    pub class: String,
    pub doc: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// Its ports are in code that we do not have, and show only in its couplings.
    pub has_hidden_ports: bool,
    pub parameters: Vec<(String, Value)>,
    pub network: Option<Network>,
}

impl Model {
    pub fn ports(&mut self, direction: Direction) -> &mut Vec<String> {
        if direction == Direction::Input { &mut self.inputs } else { &mut self.outputs }
    }
}

#[derive(Default)]
pub struct Network {
    /// Names and models.
    pub components: Vec<(String, usize)>,
    pub links: Vec<Link>,
    /// The order in which ties are broken, if the file gives one.
    pub select: Vec<String>,
}

pub struct Link {
    pub place: String,
    pub from: End,
    pub to: End,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct End {
    /// None for the coupled model itself.
    pub component: Option<String>,
    pub port: String,
}

impl Display for End {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.component.iter().try_for_each(|component| write!(f, "{component}."))?;
        f.write_str(&self.port)
    }
}

/// What was left out or changed. A sentence that fits many places is said once, with their number.
#[derive(Default)]
pub struct Notes {
    said: Vec<(String, String, usize)>,
    positions: HashMap<String, usize>,
}

impl Notes {
    pub fn add(&mut self, place: &str, sentence: impl Display) {
        let sentence = sentence.to_string().replace(char::is_control, " ");
        let position = *self.positions.entry(sentence.clone()).or_insert(self.said.len());
        match self.said.get_mut(position) {
            Some((.., others)) => *others += 1,
            None => self.said.push((place.to_owned(), sentence, 0)),
        }
    }

    /// In the order of the files.
    pub fn into_lines(mut self) -> Vec<String> {
        let position = |(file, line): (&str, &str)| (file.to_owned(), line.parse::<usize>().ok());
        self.said.sort_by_cached_key(|(place, ..)| place.rsplit_once(':').map(position));
        let line = |(place, sentence, others)| match others {
            0 => format!("{place}: {sentence}"),
            _ => format!("{place}: {sentence} ({} times)", others + 1),
        };
        self.said.into_iter().map(line).collect()
    }
}
