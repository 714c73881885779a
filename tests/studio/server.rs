//! A running studio, and just enough HTTP to send what no client library would.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Project, repository};

/// Long enough for the first build of a simulation, behind those of other tests.
const PATIENCE: Duration = Duration::from_secs(600);

pub struct Server {
    pub process: Child,
    pub host: String,
    pub token: String,
}

pub struct Events(BufReader<TcpStream>);

/// A project with a copy of the files in a folder of this repository.
pub fn copy_of(folder: &str) -> Project {
    let project = Project::empty();
    for entry in std::fs::read_dir(repository(folder)).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            std::fs::copy(entry.path(), project.path("").join(entry.file_name())).unwrap();
        }
    }
    project
}

#[track_caller]
pub fn eventually(mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(60), "it never came about");
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl Server {
    pub fn start(project: &Project, arguments: &[&str]) -> Self {
        Self::of(project.command().env("TMPDIR", project.path("")).arg("studio").args(arguments))
    }

    pub fn of(command: &mut std::process::Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let (host, token) = address.trim().strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        Self { process, host: host.to_owned(), token: token.to_owned() }
    }

    fn send(&self, request: &str, headers: &[&str], body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let headers = headers.iter().map(|header| format!("{header}\r\n")).collect::<String>();
        let length = body.len();
        let text = format!("{request} HTTP/1.0\r\n{headers}Content-Length: {length}\r\n\r\n{body}");
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// The status, the headers and the body.
    pub fn request(&self, request: &str, headers: &[&str], body: &str) -> (u16, String, String) {
        let mut response = String::new();
        self.send(request, headers, body).read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), head.to_owned(), body.to_owned())
    }

    /// The answer, or the refusal.
    pub fn post(&self, route: &str, body: Value) -> Result<Value, Value> {
        let headers = [&format!("Host: {}", self.host), "Content-Type: application/json"];
        let request = format!("POST /internal/{route}?token={}", self.token);
        let (status, _, body) = self.request(&request, &headers, &body.to_string());
        let json = serde_json::from_str(&body).unwrap_or(Value::String(body));
        if status == 200 { Ok(json) } else { Err(json) }
    }

    #[track_caller]
    pub fn refuses(&self, route: &str, body: Value, words: &str) {
        let refusal = self.post(route, body).unwrap_err().to_string();
        assert!(refusal.contains(words), "no `{words}` in {refusal}");
    }

    pub fn events(&self, since: Option<&Value>) -> Events {
        let since = since.map(|revision| format!("&since={revision}")).unwrap_or_default();
        let request = format!("GET /internal/events?token={}{since}", self.token);
        Events(BufReader::new(self.send(&request, &[&format!("Host: {}", self.host)], "")))
    }

    /// Returns what it has said on stderr.
    pub fn interrupt(mut self) -> String {
        let id = self.process.id().to_string();
        let kill = std::process::Command::new("sh").args(["-c", "kill -INT $0", &id]).status();
        assert!(kill.unwrap().success() && self.process.wait().unwrap().success());
        std::io::read_to_string(self.process.stderr.take().unwrap()).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Events {
    /// Skips to the next event of this name that `is_wanted`.
    pub fn next(&mut self, name: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let (started, mut lines) = (Instant::now(), (&mut self.0).lines().map(Result::unwrap));
        while started.elapsed() < PATIENCE {
            if lines.next().unwrap() == format!("event: {name}") {
                let data =
                    serde_json::from_str(lines.next().unwrap().strip_prefix("data: ").unwrap()).unwrap();
                if is_wanted(&data) {
                    return data;
                }
            }
        }
        panic!("no such `{name}` event came");
    }
}
