//! The stand-in of an atomic model whose behaviour is a Python object. Generated code calls it.
//!
//! The declared variables live on both sides: the object gets them at the start, and reports its state after
//! each transition.

use std::sync::atomic::{AtomicI64, Ordering};

use devs_runtime::__private::{
    Inspect, ModelInfo, Recall, Store, VariableRole, data_value, hint, parse_data,
};
use devs_runtime::rand::Rng;
use devs_runtime::{Atomic, Context, Data, Direction, Next, fail};
use serde::Deserialize;

use super::channel;
use super::tape::Tape;

/// Owns one object in Python, from the model's start on.
#[derive(Default)]
pub struct Instance(Option<Link>);

/// Names that object, without borrowing the model that holds it.
#[derive(Clone, Copy)]
pub struct Link(i64);

#[derive(Default, Deserialize)]
#[serde(default)]
struct Answer {
    error: Option<String>,
    advance: Option<String>,
    /// Variables or ports, each with a value.
    values: Vec<(String, String)>,
    pickle: String,
}

impl Instance {
    /// Its object is made by the first call.
    pub fn link(&mut self) -> Link {
        static LAST: AtomicI64 = AtomicI64::new(0);
        *self.0.get_or_insert_with(|| Link(LAST.fetch_add(1, Ordering::Relaxed)))
    }

    /// What the object sends at its timeout.
    pub fn output<M: Atomic>(&self, cx: &Context) -> impl Iterator<Item = Sent> + use<M> {
        let answer = self.0.map(|link| link.call("output", M::INFO, Some(cx), |_| {})).unwrap_or_default();
        answer.values.into_iter().map(|(port, value)| Sent { info: M::INFO, port, value })
    }

    /// Saves the object's attributes.
    pub fn store<M: Atomic>(&self, store: &mut dyn Store) {
        store.data(&self.0.map(|link| link.call("store", M::INFO, None, |_| {}).pickle));
    }

    /// Makes an object with the attributes that were saved.
    pub fn recall<M: Atomic>(&mut self, recall: &mut dyn Recall) {
        let mut pickle: Option<String> = None;
        recall.data(&mut pickle);
        if let Some(pickle) = pickle {
            self.link().call("recall", M::INFO, None, |tape| tape.text(&pickle));
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(Link(number)) = self.0 {
            channel::post("drop", |tape| tape.integer(number));
        }
    }
}

impl Link {
    fn call(
        self,
        method: &str,
        info: &ModelInfo,
        cx: Option<&Context>,
        write: impl FnOnce(&mut Tape),
    ) -> Answer {
        let mut tape = Tape::default();
        tape.text(method);
        tape.integer(self.0);
        tape.text(info.name);
        tape.float(cx.map_or(0.0, Context::now));
        tape.float(cx.map_or(0.0, Context::elapsed));
        write(&mut tape);
        let frame = channel::call(&tape).unwrap_or_else(|| fail("it is written in Python, which has gone"));
        match serde_json::from_slice(&frame) {
            Ok(Answer { error: Some(cause), .. }) => fail(cause),
            Ok(answer) => answer,
            Err(error) => fail(format_args!("bad answer from Python: {error}")),
        }
    }

    /// Gives the object its variables and a seed, and asks for the first time advance.
    pub fn start<M: Atomic>(self, model: &mut M, cx: &Context) -> Next {
        let answer = self.call("start", M::INFO, Some(cx), |tape| {
            write_seed(tape, cx);
            write_variables(tape, model, M::INFO, VariableRole::Parameter);
            write_variables(tape, model, M::INFO, VariableRole::State);
        });
        answer.take_up(model, M::INFO, Next::NEVER)
    }

    /// The internal transition.
    pub fn internal<M: Atomic>(self, model: &mut M, cx: &Context) -> Next {
        self.call("internal", M::INFO, Some(cx), |_| {}).take_up(model, M::INFO, Next::NEVER)
    }

    /// The external transition.
    pub fn external<M: Atomic>(self, model: &mut M, mut bags: Bags, cx: &Context) -> Next {
        let write = |tape: &mut Tape| tape.map(|tape| tape.0.append(&mut bags.0.0));
        self.call("external", M::INFO, Some(cx), write).take_up(model, M::INFO, Next::KEEP)
    }

    /// Passes on parameters that were set during the run.
    pub fn set_parameters<M: Atomic>(self, model: &M, cx: &Context) -> Next {
        self.call("set", M::INFO, Some(cx), |tape| {
            write_variables(tape, model, M::INFO, VariableRole::Parameter)
        });
        Next::IGNORE
    }

    /// Passes on the seed of a branch.
    pub fn set_seed<M: Atomic>(self, cx: &Context) {
        self.call("seed", M::INFO, Some(cx), |tape| write_seed(tape, cx));
    }
}

fn write_seed(tape: &mut Tape, cx: &Context) {
    tape.integer((cx.rng().next_u64() >> 1).cast_signed());
}

fn write_variables(tape: &mut Tape, model: &dyn Inspect, info: &ModelInfo, role: VariableRole) {
    tape.map(|tape| {
        for (place, variable) in info.variables.iter().enumerate().filter(|(_, known)| known.role == role) {
            if let Some(value) = model.variable(place).filter(|value| !value.is_opaque()) {
                tape.text(variable.name);
                tape.composite(value);
            }
        }
    });
}

impl Answer {
    fn take_up(self, model: &mut dyn Inspect, info: &ModelInfo, otherwise: Next) -> Next {
        for (name, value) in &self.values {
            let place = info.variables.iter().position(|known| known.name == name);
            if let Some(Err(cause)) =
                place.and_then(|place| model.variable_mut(place)).map(|it| it.set_text(value))
            {
                fail(format_args!("in its state variable `{name}`: {cause}"));
            }
        }
        self.advance.map_or(otherwise, |advance| Next::after(advance.parse().unwrap_or(f64::NAN)))
    }
}

/// The messages at all inputs of a model.
#[derive(Default)]
pub struct Bags(Tape);

impl Bags {
    /// Those of an array come with their index.
    pub fn add<T: Data>(&mut self, port: &str, messages: impl Iterator<Item = T>) {
        self.0.text(port);
        self.0.list(|tape| messages.for_each(|message| tape.composite(data_value(&message))));
    }
}

/// A message from Python.
pub struct Sent {
    info: &'static ModelInfo,
    port: String,
    value: String,
}

impl Sent {
    /// The port's name, and its index in an array.
    pub fn port(&self) -> (&str, Option<usize>) {
        let indexed = self.port.strip_suffix(']').and_then(|port| port.split_once('['));
        let indexed = indexed.and_then(|(name, index)| Some((name, Some(index.parse().ok()?))));
        indexed.unwrap_or((&self.port, None))
    }

    /// Stops the run if the value does not fit.
    pub fn read<T: Data>(&self) -> T {
        parse_data(&self.value)
            .unwrap_or_else(|cause| fail(format_args!("on its output `{}`: {cause}", self.port)))
    }

    /// Stops the run, for there is no such port.
    pub fn refuse(&self) -> ! {
        let outputs = || self.info.ports.iter().filter(|port| port.direction == Direction::Output);
        match outputs().find(|port| port.is_array && port.name == self.port) {
            Some(_) => fail(format_args!(
                "its output `{0}` is an array, so name one port, as in `{0}[0]`",
                self.port
            )),
            None => {
                let hint = hint(&self.port, outputs().map(|port| port.name));
                fail(format_args!("it has no output `{}`{hint}", self.port))
            }
        }
    }
}
