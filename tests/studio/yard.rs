//! A studio on the model in `yard/`, whose runs are driven as the page drives them.

use serde_json::{Value, json};

use crate::server::{Events, Server, copy_of};
use crate::support::Project;

pub struct Yard {
    pub server: Server,
    pub events: Events,
    pub run: u64,
    pub project: Project,
}

impl Yard {
    pub fn start(setup: Value) -> Self {
        let project = copy_of("tests/studio/yard");
        let server = Server::start(&project, &["model.xml"]);
        let mut yard = Self { events: server.events(None), server, run: 0, project };
        yard.reset(setup, "paused");
        yard
    }

    #[track_caller]
    pub fn reset(&mut self, setup: Value, state: &str) -> Value {
        self.begin(json!({ "setup": setup }));
        self.reaches(state)
    }

    pub fn begin(&mut self, start: Value) {
        self.run += 1;
        self.server.post("run/start", start).unwrap();
    }

    pub fn stop(&mut self) -> Value {
        self.server.post("run/stop", json!({})).unwrap();
        self.reaches("stopped")
    }

    pub fn download(&self, file: &str) -> String {
        let text = self.server.post("run/download", json!({ "run": self.run, "file": file, "place": 0 }));
        text.unwrap().as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn reaches(&mut self, state: &str) -> Value {
        let is_end = |it: &Value| it["run"] == self.run && (it["state"] == state || it["state"] == "crashed");
        let status = self.events.next("run", is_end);
        assert_eq!(status["state"], state, "{status}");
        status
    }

    #[track_caller]
    pub fn order(&self, order: Value) -> Value {
        self.server.post("run/order", order).unwrap()
    }

    #[track_caller]
    pub fn run_to(&mut self, state: &str) -> Value {
        self.order(json!({ "do": "run" }));
        self.reaches(state)
    }

    pub fn look(&self, selected: &str) -> Value {
        self.order(json!({ "do": "look", "selected": selected, "view": "Yard" }))
    }

    pub fn tell_pest(&self, order: &str) {
        self.order(json!({ "do": "inject", "model": "", "port": "order", "value": order }));
    }

    pub fn process_id(&self) -> String {
        self.tell_pest("hello");
        self.order(json!({ "do": "step" }));
        self.look("")["printed"][0].as_str().unwrap().split(' ').nth(1).unwrap().to_owned()
    }
}

pub fn change(at: f64, operations: &str) -> Value {
    let text = format!(r#"<changes><change at="{at}">{operations}</change></changes>"#);
    json!({ "do": "change", "file": { "name": "hand.xml", "text": text } })
}
