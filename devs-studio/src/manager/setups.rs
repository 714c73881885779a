//! What the next run of each instance starts with. All browsers share it, as they share the model.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

const LONGEST_QUOTE: usize = 60;

#[derive(Default, Serialize)]
pub struct Setups {
    revision: u64,
    /// Keys and values, in the order in which they were first set, since a later flag beats an earlier one.
    instances: BTreeMap<String, Vec<(String, String)>>,
}

/// A new value for one field. An absent value is an empty field.
#[derive(Deserialize)]
pub struct Entry {
    instance: String,
    key: String,
    /// What the field showed when the user began to change it.
    seen: Option<String>,
    value: Option<String>,
}

fn check_flag(key: &str, typed: &str) -> Result<(), String> {
    let wanted = match key {
        "flag until" | "flag max-wall" if !typed.parse().is_ok_and(|time: f64| time >= 0.0) => {
            "a number from 0 up, such as 2.5"
        }
        "flag max-steps" | "flag seed" if typed.parse::<u64>().is_err() => "a whole number from 0 up",
        _ => return Ok(()),
    };
    Err(format!("`{typed}` is not {wanted}"))
}

impl Setups {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn change(&mut self, Entry { instance, key, seen, value }: Entry) -> Result<(), String> {
        if let Some(typed) = value.as_deref().map(str::trim).filter(|typed| !typed.is_empty()) {
            check_flag(&key, typed)?;
        }
        let entries = self.instances.entry(instance).or_default();
        let place = entries.iter().position(|(known, _)| *known == key);
        let current = place.map(|place| &entries[place].1);
        if current != seen.as_ref() && current != value.as_ref() {
            return Err(match current {
                None => "another browser has cleared this meanwhile".to_owned(),
                Some(text) if text.len() > LONGEST_QUOTE => {
                    "another browser has changed this meanwhile".to_owned()
                }
                Some(text) => format!("another browser has set this to `{text}` meanwhile"),
            });
        }
        match (place, value) {
            (Some(place), Some(value)) => entries[place].1 = value,
            (Some(place), None) => drop(entries.remove(place)),
            (None, value) => entries.extend(value.map(|value| (key, value))),
        }
        self.revision += 1;
        Ok(())
    }
}
