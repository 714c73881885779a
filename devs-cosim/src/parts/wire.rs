//! What travels between a run and its parts: JSON, in the commands of HELICS.
//!
//! A command is a C string, so a binary format would have to be encoded as text again.
//! Only the first process has a clock, so the parts need no grants, which take ten times as long.

use devs_runner::__private::data_text;
use devs_runtime::__private::{Plan, crossing};
use devs_runtime::{Kinds, Value};
use serde::{Deserialize, Serialize};

use crate::helics::library::Federate;
use crate::helics::session::{BrokerAddress, LOOPBACK};

/// The variable that tells a process which part it is.
pub const ASSIGNMENT: &str = "DEVS_PART";

pub const MAIN: &str = "main";

/// A command must fit the buffer of the transport.
const PIECE: usize = 3000;

#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub part: usize,
    pub port: u16,
    pub resolution: f64,
    pub max_messages: u64,
}

pub fn name_of(part: usize) -> String {
    format!("part{part}")
}

pub fn broker_address(port: u16) -> BrokerAddress {
    BrokerAddress {
        transport: "tcp".into(),
        interface: LOOPBACK.into(),
        host: LOOPBACK.into(),
        port: Some(port),
    }
}

/// A value as text, with a check that it reads back as itself.
#[derive(Serialize, Deserialize)]
pub struct Encoded {
    pub text: String,
    print: u64,
}

/// Of the debug form, and blind to order, since that of a hash table may change.
pub fn fingerprint(value: Value) -> u64 {
    format!("{value:?}").bytes().map(|byte| u64::from(byte).pow(5)).fold(0, u64::wrapping_add)
}

impl Encoded {
    pub fn of(value: Value) -> Self {
        Self { text: crossing(|| data_text(value)), print: fingerprint(value) }
    }

    /// `read` gives the fingerprint of what it has made of the text.
    pub fn read<T>(&self, read: impl FnOnce(&str) -> Result<(T, u64), String>) -> Result<T, String> {
        let read = crossing(|| read(&self.text)).ok().filter(|(_, print)| *print == self.print);
        read.map(|(value, _)| value).ok_or_else(|| {
            format!("the value `{}` cannot pass between processes, because JSON does not keep it", self.text)
        })
    }
}

/// A message at a port.
#[derive(Serialize, Deserialize)]
pub struct PortMessage(u16, u16, Encoded);

impl PortMessage {
    pub fn of<K: Kinds>(port: u16, message: &K::Message) -> Result<Self, String> {
        let (kind, value) = (K::message_type(message), K::message_value(message));
        if value.is_opaque() {
            let name = K::MESSAGES[usize::from(kind)].name;
            return Err(format!("a `{name}` is opaque, so a model in a part can neither send nor get it"));
        }
        Ok(Self(port, kind, Encoded::of(value)))
    }

    pub fn open<K: Kinds>(&self) -> Result<(u16, K::Message), String> {
        self.2.read(|text| {
            let message = K::parse_message(self.1, text)?;
            let print = fingerprint(K::message_value(&message));
            Ok(((self.0, message), print))
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Start {
    pub kind: u16,
    /// Those that differ from the default, by their place.
    pub variables: Vec<(usize, Encoded)>,
    pub stream: u64,
    pub number: u64,
    pub predecessor: Option<u32>,
    pub is_watched: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Job {
    Start(Start),
    Send,
    Receive(PortMessage),
    Transition { is_due: bool, has_input: bool, is_watched: bool },
    Feed(PortMessage),
    Answer(u16),
    Leave,
}

/// The slot of a model, its clock, and what it is to do.
#[derive(Serialize, Deserialize)]
pub struct Order(pub u32, pub (u64, u64), pub Job);

#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub sent: Vec<PortMessage>,
    pub plan: Plan,
    /// As change files: for the end of the step, and for the next timeout.
    pub requests: [Option<String>; 2],
    /// The variables of a watched model, by their place.
    pub state: Vec<(usize, String)>,
}

/// Sends a value in pieces, each marked with its part and with whether more follow.
pub fn send(federate: &Federate, to: &str, part: usize, value: &impl Serialize) -> Result<(), String> {
    let json = serde_json::to_string(value).map_err(|error| error.to_string())?;
    let mut rest = json.as_str();
    while !rest.is_empty() {
        let piece;
        (piece, rest) = rest.split_at(rest.floor_char_boundary(PIECE));
        federate.command(to, &format!("{part}{}{piece}|", if rest.is_empty() { '.' } else { '+' }))?;
    }
    Ok(())
}

/// A piece: its part, its text, and whether it is the last of its value.
pub fn piece(command: &str) -> Result<(usize, String, bool), String> {
    let read = || {
        let (part, rest) = command.split_at(command.find(['.', '+'])?);
        Some((part.parse().ok()?, rest[1..].strip_suffix('|')?.to_owned(), rest.starts_with('.')))
    };
    read().ok_or_else(|| format!("HELICS has brought the unknown command `{command}`"))
}
