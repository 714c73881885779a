//! Traces as a value change dump, for waveform viewers.
//!
//! The format declares every signal first, but a run may add models to the last. So the changes go
//! to a scratch file, which follows the declarations when the run ends.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use devs_runtime::__private::{Clock, Decimal};
use devs_runtime::models::figures;
use devs_runtime::{Direction, Value};
use vcd::{IdCode, TimescaleUnit, VarType, Writer};

use super::{Entry, Format};
use crate::formats::text;

#[derive(Clone, PartialEq)]
enum Level {
    Bit(bool),
    Integer(i64),
    Real(f64),
    Text(String),
    /// Marks each message, since one that repeats the last value is no change.
    Pulse,
}

impl Level {
    fn of(value: Value, now: f64) -> Self {
        let data = text::state_data(value, now);
        let is_float = value.get::<f64>().is_some() || value.get::<f32>().is_some();
        macro_rules! integer {
            ($($ty:ty)*) => { None$(.or_else(|| value.get::<$ty>().map(|&number| number as i64)))* };
        }
        match (value.get::<bool>(), integer!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize)) {
            (Some(&bit), _) => Self::Bit(bit),
            (_, Some(number)) => Self::Integer(number),
            _ if is_float => Self::Real(data.parse().unwrap_or(f64::NAN)),
            _ => Self::Text(text::unquoted(&data).unwrap_or(data)),
        }
    }

    /// Its place in [`KINDS`].
    fn kind(&self) -> usize {
        match self {
            Self::Bit(_) => 0,
            Self::Integer(_) => 1,
            Self::Real(_) => 2,
            Self::Text(_) => 3,
            Self::Pulse => 4,
        }
    }
}

const KINDS: [(VarType, u32); 5] = [
    (VarType::Wire, 1),
    (VarType::Integer, 64),
    (VarType::Real, 64),
    (VarType::String, 1),
    (VarType::Event, 1),
];

/// A signal's scopes, name and kind. A replaced model may give an old name a new kind.
type Key = (Vec<String>, String, usize);

pub struct Waves {
    file: File,
    changes: Writer<BufWriter<File>>,
    signals: BTreeMap<Key, (IdCode, Level)>,
    title: String,
    resolution: f64,
    time: Option<f64>,
}

impl Waves {
    pub fn new(file: File, path: &Path, title: &str, resolution: f64) -> io::Result<Self> {
        let changes = Writer::new(BufWriter::new(devs_files::scratch_beside(path)?));
        Ok(Self { file, changes, signals: BTreeMap::new(), title: identifier(title), resolution, time: None })
    }

    fn set(&mut self, model: &str, group: Option<&str>, name: &str, level: Level) -> io::Result<()> {
        let scopes = model.split('/').filter(|name| !name.is_empty()).chain(group).map(identifier).collect();
        let (key, fresh) =
            ((scopes, identifier(name), level.kind()), IdCode::from(self.signals.len() as u64));
        let code = match self.signals.get_mut(&key) {
            Some((_, last)) if *last == level && level != Level::Pulse => return Ok(()),
            Some((code, last)) => {
                last.clone_from(&level);
                *code
            }
            None => self.signals.entry(key).or_insert((fresh, level.clone())).0,
        };
        match level {
            Level::Bit(bit) => self.changes.change_scalar(code, bit),
            Level::Pulse => self.changes.change_scalar(code, true),
            Level::Integer(number) => {
                // A shorter vector is read with zeros in front.
                let width = (64 - number.leading_zeros()).max(1);
                self.changes.change_vector(code, (0..width).rev().map(|bit| (number >> bit & 1 == 1).into()))
            }
            Level::Real(number) => self.changes.change_real(code, number),
            Level::Text(text) => self.changes.change_string(code, &word(&text)),
        }
    }

    fn set_variable(&mut self, time: f64, model: &str, name: &str, value: Value) -> io::Result<()> {
        let Some(figures) = figures(value, time) else {
            return self.set(model, None, name, Level::of(value, time));
        };
        let mut known = figures.into_iter().filter(|(_, figure)| !figure.is_nan());
        known.try_for_each(|(figure, number)| self.set(model, Some(name), figure, Level::Real(number)))
    }

    fn assemble(&mut self) -> io::Result<()> {
        let mut out = Writer::new(BufWriter::new(&self.file));
        out.comment(&format!("one step of this dump is {:?} units of simulated time", self.resolution))?;
        let (count, unit) = timescale(self.resolution);
        out.timescale(count, unit)?;
        out.add_module(&self.title)?;
        let mut open: &[String] = &[];
        for ((scopes, name, kind), (code, _)) in &self.signals {
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            open[shared..].iter().try_for_each(|_| out.upscope())?;
            scopes[shared..].iter().try_for_each(|scope| out.add_module(scope))?;
            out.var_def(KINDS[*kind].0, KINDS[*kind].1, *code, name, None)?;
            open = scopes;
        }
        (0..=open.len()).try_for_each(|_| out.upscope())?;
        out.enddefinitions()?;
        self.changes.flush()?;
        let changes = self.changes.writer().get_mut();
        changes.rewind()?;
        io::copy(changes, out.writer())?;
        out.writer().flush()
    }
}

impl Format for Waves {
    fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()> {
        if self.time.replace(time) != Some(time) {
            let moment =
                Clock::new(self.resolution).zip(Decimal::of(time)).map(|(clock, time)| clock.nearest(time));
            self.changes.timestamp(moment.map_or(0, |moment| moment.tick()))?;
        }
        match entry {
            Entry::Message { model, port, direction, value } => {
                let group = Some(if *direction == Direction::Input { "inputs" } else { "outputs" });
                if value.get::<()>().is_none() {
                    self.set(model, group, port, Level::of(*value, time))?;
                }
                self.set(model, group, &format!("{port}!"), Level::Pulse)
            }
            Entry::State { model, phase, variables, .. } => {
                phase.iter().try_for_each(|phase| self.set(model, None, "phase", Level::of(*phase, time)))?;
                variables.iter().try_for_each(|(name, value)| self.set_variable(time, model, name, *value))
            }
            Entry::Change { network, operation } => {
                self.set(network, None, "structure", Level::Text((*operation).to_owned()))
            }
            Entry::Control { control, action } => {
                self.set("", Some("controls"), control, Level::Text((*action).to_owned()))?;
                self.set("", Some("controls"), &format!("{control}!"), Level::Pulse)
            }
            Entry::End => self.assemble(),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.changes.flush()
    }
}

/// A unit of simulated time is shown as a second, where the format has a unit for the tick.
fn timescale(resolution: f64) -> (u32, TimescaleUnit) {
    use TimescaleUnit::{FS, MS, NS, PS, S, US};
    let exponent = usize::try_from(resolution.log10().round() as i32 + 15).ok();
    let scale =
        |exponent: usize| Some(([1, 10, 100][exponent % 3], *[FS, PS, NS, US, MS, S].get(exponent / 3)?));
    exponent.and_then(scale).unwrap_or((1, S))
}

/// A name as one token that is no keyword. Viewers undo no escapes in names, but read UTF-8.
fn identifier(name: &str) -> String {
    let name =
        name.replace(|letter: char| letter.is_whitespace() || letter.is_control() || letter == '$', "_");
    if name.is_empty() { "_".to_owned() } else { name }
}

/// Text as one token that is no keyword, with the octal escapes that viewers undo.
fn word(text: &str) -> String {
    let mut word = String::new();
    for byte in if text.is_empty() { " " } else { text }.bytes() {
        if byte.is_ascii_graphic() && !matches!(byte, b'\\' | b'$') {
            word.push(byte.into());
        } else {
            let _ = write!(word, "\\{byte:03o}");
        }
    }
    word
}
