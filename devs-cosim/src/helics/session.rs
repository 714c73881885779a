//! A place in a federation, at which no wait is endless.
//!
//! HELICS blocks without a limit, so its calls are made on a thread of their own, while the caller
//! watches the clock and the programs that it has started.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::library::{Broker, Federate};
use crate::program::{GLANCE, Program, out_of_patience};

pub const LOOPBACK: &str = "127.0.0.1";

/// A broker gives its cores the ports that follow its own.
const PORTS_OF_A_FEDERATION: u16 = 32;

/// How long a federation that has failed gets to close its sockets.
const LAST_WORDS: Duration = Duration::from_secs(2);

const SHORTEST_NAP: Duration = Duration::from_micros(10);
const FIRST_PROD: Duration = Duration::from_millis(60);

type Job = Box<dyn FnOnce() + Send>;

/// The first of a row of free ports, below those that the system hands out.
pub fn free_ports() -> Result<u16, String> {
    let is_free = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).is_ok();
    let random = RandomState::new();
    let mut firsts =
        (0..100).map(|attempt| 10_000 + (random.hash_one(attempt) % 400) as u16 * PORTS_OF_A_FEDERATION);
    let found = firsts.find(|&first| (first..first + PORTS_OF_A_FEDERATION).all(is_free));
    found.ok_or_else(|| format!("there is no free port on {LOOPBACK} for the broker"))
}

/// Where a federation meets.
#[derive(Clone)]
pub struct BrokerAddress {
    /// A core type of HELICS.
    pub transport: String,
    /// The address at which this process listens.
    pub interface: String,
    pub host: String,
    /// Without one, that which is usual for the transport.
    pub port: Option<u16>,
}

impl BrokerAddress {
    /// HELICS would write its log among the results.
    fn options(&self, port_option: &str) -> String {
        let port = self.port.map_or_else(String::new, |port| format!(" --{port_option}={port}"));
        let reuse = if self.transport.starts_with("tcp") { " --reuse_address" } else { "" };
        format!("--log_level=none --local_interface={}{port}{reuse}", self.interface)
    }

    pub fn join(&self, name: &str) -> Result<Federate, String> {
        let options = format!("{} --federates=1 --broker_address={}", self.options("broker_port"), self.host);
        Federate::new(name, &self.transport, &options)
    }
}

#[derive(Default)]
struct Objects {
    federate: OnceLock<Federate>,
    broker: OnceLock<Broker>,
}

pub struct Session {
    jobs: Sender<Job>,
    objects: Arc<Objects>,
    pub programs: Vec<Program>,
    patience: Duration,
    /// Why the session is of no more use.
    failure: Option<String>,
}

fn worker() -> Result<Sender<Job>, String> {
    let (jobs, queue) = channel::<Job>();
    let spawned = std::thread::Builder::new().spawn(move || queue.iter().for_each(|job| job()));
    spawned.map(|_| jobs).map_err(|error| format!("cannot start a thread: {error}"))
}

impl Session {
    pub fn new(patience: Duration) -> Result<Self, String> {
        super::library::location()?;
        Ok(Self { jobs: worker()?, objects: Arc::default(), programs: Vec::new(), patience, failure: None })
    }

    pub fn host(&mut self, broker_address: &BrokerAddress, federates: usize) -> Result<(), String> {
        if let Some(port) = broker_address.port {
            TcpListener::bind((&*broker_address.interface, port)).map_err(|error| {
                format!("the broker cannot listen at {}:{port}: {error}", broker_address.interface)
            })?;
        }
        let (transport, options) = (broker_address.transport.clone(), broker_address.options("port"));
        self.run("the broker", move |objects| {
            let options = format!("{options} --federates={federates} --root --terminate_on_error");
            Broker::new(&transport, &options).map(|broker| drop(objects.broker.set(broker)))
        })
    }

    pub fn join(&mut self, broker_address: &BrokerAddress, name: &str) -> Result<(), String> {
        let (broker_address, name) = (broker_address.clone(), name.to_owned());
        self.run(&format!("the broker at {}", broker_address.host), move |objects| {
            broker_address.join(&name).map(|federate| drop(objects.federate.set(federate)))
        })
    }

    /// `who` is blamed if the call takes too long.
    pub fn call<T: Send + 'static>(
        &mut self,
        who: &str,
        call: impl FnOnce(&Federate) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        self.call_and_prod(who, call, |_| {})
    }

    /// As [`call`](Self::call), and runs `prod` now and then while it waits.
    pub fn call_and_prod<T: Send + 'static>(
        &mut self,
        who: &str,
        call: impl FnOnce(&Federate) -> Result<T, String> + Send + 'static,
        prod: impl Fn(&Federate),
    ) -> Result<T, String> {
        self.wait_for(who, |objects| call(objects.federate.get().ok_or("there is no federation")?), &prod)
    }

    /// For the calls that never wait.
    pub fn federate(&self) -> Result<&Federate, String> {
        self.objects.federate.get().ok_or_else(|| "there is no federation".to_owned())
    }

    fn run<T: Send + 'static>(
        &mut self,
        who: &str,
        job: impl FnOnce(&Objects) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        self.wait_for(who, job, &|_| {})
    }

    fn wait_for<T: Send + 'static>(
        &mut self,
        who: &str,
        job: impl FnOnce(&Objects) -> Result<T, String> + Send + 'static,
        prod: &dyn Fn(&Federate),
    ) -> Result<T, String> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let ((sender, outcome), objects, started) = (channel(), Arc::clone(&self.objects), Instant::now());
        let _ = self.jobs.send(Box::new(move || {
            let result = job(&objects);
            // Were this thread the last owner, it might still be in HELICS when the process exits.
            drop(objects);
            let _ = sender.send(result);
        }));
        let mut next_prod = FIRST_PROD;
        let failure = loop {
            let error = match outcome.recv_timeout(GLANCE) {
                Ok(Ok(value)) => return Ok(value),
                Ok(Err(error)) => Some(error),
                Err(RecvTimeoutError::Disconnected) => Some("the thread that calls HELICS has failed".into()),
                Err(RecvTimeoutError::Timeout) => {
                    if started.elapsed() >= next_prod {
                        self.objects.federate.get().map(prod);
                        next_prod += next_prod / 2;
                    }
                    self.lateness(who, started)
                }
            };
            if let Some(failure) = self.death().or(error) {
                break failure;
            }
        };
        Err(self.fail(failure))
    }

    /// Looks ever less often, since no thread may be left waiting for a command.
    pub fn command(&mut self, who: &str) -> Result<String, String> {
        let started = Instant::now();
        while self.failure.is_none() {
            if let Some(command) = self.federate()?.next_command()? {
                return Ok(command);
            }
            let waited = started.elapsed();
            if waited >= GLANCE {
                self.failure = self.death().or_else(|| self.lateness(who, started));
            }
            std::thread::sleep((waited / 8).clamp(SHORTEST_NAP, GLANCE));
        }
        Err(self.failure.clone().unwrap_or_default())
    }

    fn lateness(&self, who: &str, started: Instant) -> Option<String> {
        (started.elapsed() >= self.patience).then(|| out_of_patience(who, self.patience))
    }

    pub fn death(&mut self) -> Option<String> {
        self.programs.iter_mut().find_map(|program| program.failure(Duration::ZERO))
    }

    /// Gives up, so that the others are told of an error rather than of an orderly end.
    pub fn fail(&mut self, cause: String) -> String {
        self.failure.get_or_insert(cause).clone()
    }

    /// Leaves, and lets the others finish.
    fn close(&mut self) -> Result<(), String> {
        self.call("the federation", Federate::leave)?;
        self.run("a federate", |objects| objects.broker.get().map_or(Ok(()), Broker::wait))?;
        self.programs.iter_mut().find_map(|program| program.failure(self.patience)).map_or(Ok(()), Err)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.failure.is_none()
            && self.objects.federate.get().is_some()
            && let Err(cause) = self.close()
        {
            let _ = writeln!(io::stderr(), "warning: after the run, {cause}");
        }
        self.programs.clear();
        // The first worker may be stuck for good.
        let (objects, failure, (done, waited)) =
            (std::mem::take(&mut self.objects), self.failure.take(), channel());
        let tidy = move || {
            if let Some((federate, cause)) = objects.federate.get().zip(failure) {
                let _ = federate.abort(&cause);
                objects.broker.get().map(Broker::wait);
            }
            drop(objects);
            super::library::collect_garbage();
            let _ = done.send(());
        };
        if std::thread::Builder::new().spawn(tidy).is_ok() {
            let _ = waited.recv_timeout(LAST_WORDS);
        }
    }
}
