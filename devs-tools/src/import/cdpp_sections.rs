//! The text of a CD++ model: `[sections]` of `key : value` lines, after `#include` and `#Macro`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use devs_files::Decoded;

use super::Includer;
use super::foreign::Notes;
use devs_codegen::__private::neighbour;

/// Includes and macros may stand within one another this deep.
const DEEPEST: usize = 64;

/// What all files and the uses of macros may add up to.
const MOST_LINES: usize = 2_000_000;

pub struct Entry {
    pub place: String,
    pub key: String,
    pub value: String,
}

pub struct Section {
    pub place: String,
    pub name: String,
    pub entries: Vec<Entry>,
    /// About how much memory its entries take.
    pub bytes: usize,
}

impl Section {
    /// The entries with this key, in any case.
    pub fn all(&self, key: &str) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.key.eq_ignore_ascii_case(key))
    }
}

/// In the order of the text. Two sections of one name are one.
#[derive(Default)]
pub struct Sections {
    pub all: Vec<Section>,
    positions: HashMap<String, usize>,
}

impl Sections {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(&name.to_lowercase()).copied()
    }
}

/// A place, and the text there.
type Line = (String, String);

struct Reader<'a, 'i> {
    include: &'a mut Includer<'i>,
    notes: &'a mut Notes,
    seen: HashSet<PathBuf>,
    macros: HashMap<String, Rc<[Line]>>,
    sections: Sections,
    current: Option<usize>,
    lines: usize,
    bytes: usize,
    read_bytes: usize,
}

pub fn read(path: &Path, text: &str, include: &mut Includer, notes: &mut Notes) -> Result<Sections, String> {
    let seen = HashSet::from([path.canonicalize().unwrap_or_else(|_| path.to_owned())]);
    let (macros, sections) = Default::default();
    let mut reader =
        Reader { include, notes, seen, macros, sections, current: None, lines: 0, bytes: 0, read_bytes: 0 };
    reader.file(path, text, 0)?;
    Ok(reader.sections)
}

/// Models that were written on Windows spell the names of files in any case, and with `\`.
pub fn read_neighbour(holder: &Path, name: &str) -> Result<(PathBuf, Decoded), String> {
    let path = neighbour(holder, &name.replace('\\', "/"));
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let is_alike = |found: &PathBuf| {
        found.file_name().zip(path.file_name()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    let alike = || folder.read_dir().ok()?.flatten().map(|entry| entry.path()).filter(is_alike).min();
    let path = if path.exists() { None } else { alike() }.unwrap_or_else(|| path.clone());
    if path.exists() && !path.is_file() {
        return Err(format!("{} is not a regular file", path.display()));
    }
    devs_files::read_text(&path).map(|text| (path, text))
}

/// `#Word(argument)` as the word in lower case, and the argument. Quotes serve as brackets.
fn directive(line: &str) -> Option<(String, &str)> {
    let rest = line.strip_prefix('#')?.trim_start();
    let (word, argument) =
        rest.split_at(rest.find(|letter: char| !letter.is_alphabetic()).unwrap_or(rest.len()));
    Some((word.to_lowercase(), argument.trim_matches([' ', '\t', '(', ')', '"', '<', '>'])))
}

/// In a model, `#` starts a directive and not a comment.
pub fn uncommented(line: &str) -> &str {
    line.split('%').next().unwrap_or_default().trim()
}

impl Reader<'_, '_> {
    fn file(&mut self, path: &Path, text: &str, depth: usize) -> Result<(), String> {
        let numbered = (1..).zip(text.lines().map(uncommented)).filter(|(_, line)| !line.is_empty());
        let mut lines = numbered.map(|(number, line)| (format!("{}:{number}", path.display()), line));
        while let Some((place, line)) = lines.next() {
            self.count(&place, line, depth)?;
            match directive(line) {
                Some((word, name)) if word == "include" => self.include(path, name, &place, depth)?,
                Some((word, name)) if word == "beginmacro" => {
                    let mut body = Vec::new();
                    for (place, line) in lines
                        .by_ref()
                        .take_while(|(_, line)| directive(line).is_none_or(|(word, _)| word != "endmacro"))
                    {
                        self.count(&place, line, depth)?;
                        body.push((place, line.to_owned()));
                    }
                    self.macros.insert(name.to_lowercase(), body.into());
                }
                _ => self.line(&place, line, depth)?,
            }
        }
        Ok(())
    }

    fn count(&mut self, place: &str, line: &str, depth: usize) -> Result<(), String> {
        (self.lines, self.bytes) = (self.lines + 1, self.bytes + line.len());
        if depth > DEEPEST {
            Err(format!("{place}: includes and macros are nested deeper than the limit of {DEEPEST} levels"))
        } else if self.lines > MOST_LINES {
            Err(format!("{place}: the model has more than the limit of {MOST_LINES} lines"))
        } else if self.bytes.max(self.read_bytes) > devs_files::MOST_BYTES {
            Err(format!("{place}: {}", devs_files::too_large("the model, with its includes and macros,")))
        } else {
            Ok(())
        }
    }

    /// A file that is reached twice counts once.
    fn include(&mut self, holder: &Path, name: &str, place: &str, depth: usize) -> Result<(), String> {
        match (self.include)(holder, name) {
            Err(cause) => self.notes.add(place, format_args!("the included `{name}` is left out: {cause}")),
            Ok((path, Decoded { text, warning })) => {
                // Reading costs time, even where the file is known or holds only comments.
                self.read_bytes += text.len();
                if self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                    warning.into_iter().for_each(|doubt| self.notes.add(place, doubt.at(name)));
                    let around = self.current;
                    self.file(&path, &text, depth + 1)?;
                    self.current = around;
                }
            }
        }
        Ok(())
    }

    fn line(&mut self, place: &str, line: &str, depth: usize) -> Result<(), String> {
        const USE: &str = "#macro(";
        let used = line
            .to_ascii_lowercase()
            .find(USE)
            .and_then(|at| Some((&line[..at], line[at + USE.len()..].split_once(')')?)));
        let Some((before, (name, after))) = used else {
            self.plain_line(place, line);
            return Ok(());
        };
        self.plain_line(place, before.trim());
        match self.macros.get(&name.trim().to_lowercase()).cloned() {
            Some(body) => body.iter().try_for_each(|(place, line)| {
                self.count(place, line, depth + 1)?;
                self.line(place, line, depth + 1)
            })?,
            None => self.notes.add(place, format_args!("the macro `{name}` is not defined, and is left out")),
        }
        self.count(place, after, depth + 1)?;
        self.line(place, after.trim(), depth + 1)
    }

    fn plain_line(&mut self, place: &str, line: &str) {
        if line.is_empty() {
            return;
        }
        let name = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).map(str::trim);
        if let Some(name) = name.filter(|name| !name.contains(',')) {
            let Sections { all, positions } = &mut self.sections;
            self.current = Some(*positions.entry(name.to_lowercase()).or_insert_with(|| {
                all.push(Section {
                    place: place.to_owned(),
                    name: name.to_owned(),
                    entries: Vec::new(),
                    bytes: 0,
                });
                all.len() - 1
            }));
            return;
        }
        self.current
            .into_iter()
            .for_each(|at| self.sections.all[at].bytes += size_of::<Entry>() + line.len());
        let is_key = |key: &str| key.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let entries =
            self.current.filter(|_| !line.starts_with('#')).map(|at| &mut self.sections.all[at].entries);
        match (entries, line.split_once(':').filter(|(key, _)| is_key(key))) {
            (Some(entries), Some((key, value))) => {
                entries.push(Entry {
                    place: place.to_owned(),
                    key: key.trim().to_owned(),
                    value: value.trim().to_owned(),
                });
            }
            // A value may go on over several lines.
            (Some(entries), None) if !entries.is_empty() => {
                entries.last_mut().into_iter().for_each(|last| last.value.extend([" ", line]));
            }
            _ => self.notes.add(place, format_args!("the line `{line}` is left out")),
        }
    }
}
