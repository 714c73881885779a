//! The `.ma` files of CD++, in which letter case means nothing.

use std::collections::{HashMap, HashSet};

use devs_files::cdpp_events::{doubt, seconds};

use super::cdpp_sections::{Section, Sections};
use super::foreign::{End, Foreign, Link, Model, Network, Notes};
use super::value::Value;

const STRUCTURE_KEYS: [&str; 5] = ["components", "in", "out", "link", "select"];

/// Each name as it was first spelt.
#[derive(Default)]
struct Spellings(HashMap<(String, String), String>);

impl Spellings {
    /// `space` tells whose name it is.
    fn of(&mut self, space: &str, name: &str) -> String {
        self.0.entry((space.to_lowercase(), name.to_lowercase())).or_insert_with(|| name.to_owned()).clone()
    }
}

#[derive(Clone, Copy)]
enum Progress {
    Unreached,
    Open,
    Read(usize),
    /// It holds the parameters of an atomic model.
    Used,
}

struct Reader<'a> {
    sections: &'a Sections,
    progress: Vec<Progress>,
    spellings: Spellings,
    models: Vec<Model>,
    /// The atomic models, by name and class. Equal names share their section, and so their model.
    atomics: HashMap<(String, String), usize>,
    notes: &'a mut Notes,
}

/// The words of all entries with this key, each with its place.
fn words<'a>(section: &'a Section, key: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    section.all(key).flat_map(|entry| names(&entry.value).map(|word| (word, entry.place.as_str())))
}

/// No name starts as a comment does in other `.ini` files.
fn names(value: &str) -> impl Iterator<Item = &str> {
    let words = value.split(|letter: char| letter.is_whitespace() || letter == ',' || letter == '"');
    words.filter(|word| !word.is_empty()).take_while(|word| !word.starts_with(['#', ';']))
}

fn refuse_cells(sections: &Sections) -> Result<(), String> {
    let is_cellular = |section: &&Section| {
        words(section, "type").any(|(ty, _)| ty.eq_ignore_ascii_case("cell"))
            || section.all("localtransition").next().is_some()
    };
    match sections.all.iter().find(is_cellular) {
        Some(Section { place, name, .. }) => Err(format!(
            "{place}: `{name}` is a Cell-DEVS model, and Cell-DEVS is not supported; \
             write the cell as an `<atomic>`, and the grid with `count` and `each`"
        )),
        None => Ok(()),
    }
}

pub fn read(file: &str, sections: &Sections, notes: &mut Notes) -> Result<Foreign, String> {
    refuse_cells(sections)?;
    let top = sections.position("top").ok_or_else(|| {
        format!("{file} is not XML of VLE or SESM, and has no `[top]` as a model of CD++ does")
    })?;
    let progress = vec![Progress::Unreached; sections.all.len()];
    let (spellings, models, atomics) = Default::default();
    let mut reader = Reader { sections, progress, spellings, models, atomics, notes };
    reader.hierarchy(top)?;
    reader.notes.add(
        &sections.all[top].place,
        "ties are broken in the order of `components`, as in stand-alone CD++",
    );
    for (section, _) in
        sections.all.iter().zip(&reader.progress).filter(|(_, state)| matches!(state, Progress::Unreached))
    {
        reader.notes.add(
            &section.place,
            format_args!("`[{}]` belongs to no component, and is left out", section.name),
        );
    }
    Ok(Foreign {
        doc: "Imported from CD++. Times are in seconds.".to_owned(),
        is_classic: true,
        port_type: Some("f64"),
        roots: vec![reader.models.len() - 1],
        models: reader.models,
        ..Foreign::default()
    })
}

impl Reader<'_> {
    /// The section of a component that is coupled. Only an atomic one is written `name@Class`.
    fn coupled_section(&self, component: &str) -> Option<usize> {
        self.sections.position(component).filter(|_| !component.contains('@'))
    }

    /// Reads each coupled model after those that it holds. Benchmarks nest them by the thousand.
    fn hierarchy(&mut self, top: usize) -> Result<(), String> {
        let (sections, mut copied) = (self.sections, 0);
        let mut open = vec![(top, words(&sections.all[top], "components"))];
        self.progress[top] = Progress::Open;
        while let Some((at, parts)) = open.last_mut() {
            let Some((part, place)) = parts.next() else {
                self.progress[*at] = Progress::Read(self.coupled(&sections.all[*at]));
                open.pop();
                continue;
            };
            // Each use of a section copies its parameters.
            let name = part.split('@').next().unwrap_or_default();
            copied +=
                sections.position(name).filter(|_| part.contains('@')).map_or(0, |at| sections.all[at].bytes);
            if copied > devs_files::MOST_BYTES {
                return Err(format!(
                    "{place}: {}",
                    devs_files::too_large("the sum of all components' parameters")
                ));
            }
            let Some(inner) = self.coupled_section(part) else { continue };
            match self.progress[inner] {
                Progress::Open => return Err(format!("{place}: `{part}` contains itself without end")),
                Progress::Read(_) => {}
                Progress::Unreached | Progress::Used => {
                    self.progress[inner] = Progress::Open;
                    open.push((inner, words(&sections.all[inner], "components")));
                }
            }
        }
        Ok(())
    }

    /// The ports and the parameters that a section gives a model of `class`.
    fn declared(&mut self, class: String, section: Option<&Section>, place: &str) -> Model {
        let Some(section) = section else {
            return Model { class, place: place.to_owned(), ..Model::default() };
        };
        let mut ports = |key| words(section, key).map(|(port, _)| self.spellings.of(&class, port)).collect();
        let (inputs, outputs) = (ports("in"), ports("out"));
        let (mut texts, mut positions) = (Vec::<(String, String, &str)>::new(), HashMap::new());
        for entry in
            section.entries.iter().filter(|entry| !STRUCTURE_KEYS.contains(&&*entry.key.to_lowercase()))
        {
            let key = self.spellings.of(&format!("{class} parameter"), &entry.key);
            // CD++ joins the values of a repeated key.
            let position = *positions.entry(key.clone()).or_insert(texts.len());
            match texts.get_mut(position) {
                Some((_, text, _)) => text.extend([" ", &entry.value]),
                None => texts.push((key, entry.value.clone(), &entry.place)),
            }
        }
        let parameters = texts
            .into_iter()
            .map(|(key, text, place)| (key, value(text.trim(), place, self.notes)))
            .collect();
        Model { place: section.place.clone(), class, inputs, outputs, parameters, ..Model::default() }
    }

    fn component(&mut self, written: &str, place: &str) -> usize {
        if let Some(Progress::Read(id)) = self.coupled_section(written).map(|at| self.progress[at]) {
            return id;
        }
        let (name, class) = written.split_once('@').unwrap_or_else(|| {
            self.notes.add(
                place,
                format_args!("`{written}` has neither a class nor a section, and is taken as atomic"),
            );
            (written, written)
        });
        let key = (name.to_lowercase(), class.to_lowercase());
        if let Some(&id) = self.atomics.get(&key) {
            return id;
        }
        let section = self.sections.position(name).map(|at| {
            if matches!(self.progress[at], Progress::Unreached) {
                self.progress[at] = Progress::Used;
            }
            &self.sections.all[at]
        });
        for entry in section
            .iter()
            .flat_map(|section| ["components", "link", "select"].into_iter().flat_map(|key| section.all(key)))
        {
            self.notes
                .add(&entry.place, format_args!("`{}` is left out, since `{written}` is atomic", entry.key));
        }
        let class = self.spellings.of("class", class);
        let doc = format!("In CD++, the class `{class}`.");
        let model = Model { doc, has_hidden_ports: true, ..self.declared(class, section, place) };
        self.models.push(model);
        self.atomics.insert(key, self.models.len() - 1);
        self.models.len() - 1
    }

    fn coupled(&mut self, section: &Section) -> usize {
        let (mut network, mut parts) = (Network::default(), HashMap::new());
        for (written, place) in words(section, "components") {
            let (name, id) = (written.split('@').next().unwrap_or_default(), self.component(written, place));
            let (name, _) = parts.entry(name.to_lowercase()).or_insert((name, id));
            network.components.push(((*name).to_owned(), id));
        }
        let model = self.declared(section.name.clone(), Some(section), &section.place);
        for entry in section.all("link") {
            let ends: Vec<_> = names(&entry.value).collect();
            let (pairs, odd) = ends.as_chunks::<2>();
            for pair in pairs {
                let [from, to] = pair.map(|end| {
                    let (port, owner) = end.split_once('@').unwrap_or((end, &section.name));
                    let part = parts.get(&owner.to_lowercase()).filter(|_| end.contains('@'));
                    let (component, class) = match part {
                        Some(&(name, id)) => (Some(name), self.models[id].class.as_str()),
                        None => (
                            Some(owner).filter(|owner| owner.to_lowercase() != section.name.to_lowercase()),
                            owner,
                        ),
                    };
                    End { component: component.map(str::to_owned), port: self.spellings.of(class, port) }
                });
                network.links.push(Link { place: entry.place.clone(), from, to });
            }
            if let [end] = odd {
                self.notes
                    .add(&entry.place, format_args!("the link of `{end}` has one end only, and is left out"));
            }
        }
        for entry in section.all("select") {
            self.notes.add(&entry.place, "`select` is left out, since CD++ reads it only for cells");
        }
        let mut listed = HashSet::new();
        let order = network.components.iter().map(|(name, _)| name).filter(|name| listed.insert(*name));
        network.select = order.filter(|_| parts.len() > 1).cloned().collect();
        self.models.push(Model { network: Some(network), ..model });
        self.models.len() - 1
    }
}

/// All numbers of CD++ are real, and so are its times.
fn value(text: &str, place: &str, notes: &mut Notes) -> Value {
    let is_numeral = |word: &str| !word.starts_with(char::is_alphabetic) || word.eq_ignore_ascii_case("inf");
    let number = |word: &str| seconds(word).or_else(|| word.parse().ok().filter(|_| is_numeral(word)));
    let words: Vec<_> = text.split_whitespace().collect();
    let numbers: Vec<f64> = words.iter().map_while(|word| number(word)).collect();
    let (read, rest) = words.split_at(numbers.len());
    // Words may follow a time, such as a unit, and a comment may follow any number.
    let is_remark = |word: &&str| word.starts_with(['#', ';']) || seconds(words[0]).is_some();
    if numbers.is_empty() || !rest.first().is_none_or(is_remark) {
        return Value::Text(text.to_owned());
    }
    read.iter().filter_map(|word| doubt(word)).for_each(|doubt| notes.add(place, doubt));
    if !rest.is_empty() {
        notes.add(place, format_args!("`{}` after `{}` is left out", rest.join(" "), read.join(" ")));
    }
    match numbers[..] {
        [number] => Value::Real(number),
        _ => Value::list(numbers.into_iter().map(|number| Ok(Value::Real(number))).collect())
            .unwrap_or_else(|_| Value::Text(text.to_owned())),
    }
}
