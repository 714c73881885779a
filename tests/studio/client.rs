//! What a browser knows of the model, and the edits that it sends.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::server::Server;

/// It hears no news until it asks, so it can be as far behind as a test likes.
pub struct Client<'a> {
    server: &'a Server,
    pub instance: Value,
    pub news: Value,
    /// By id, each with its address and its element.
    parts: BTreeMap<i64, Value>,
}

pub fn attribute<'a>(element: &'a Value, name: &str) -> &'a str {
    let found = element["attributes"].as_array().unwrap().iter().find(|pair| pair[0] == name);
    found.map_or("", |pair| pair[1].as_str().unwrap())
}

pub fn children(element: &Value) -> &[Value] {
    element["children"].as_array().unwrap()
}

pub fn set(name: &str, value: &str) -> Value {
    json!({ "op": "set", "name": name, "value": value })
}

pub fn delete() -> Value {
    json!({ "op": "delete" })
}

impl<'a> Client<'a> {
    pub fn new(server: &'a Server) -> Self {
        let mut client = Self { server, instance: Value::Null, news: Value::Null, parts: BTreeMap::new() };
        client.catch_up();
        client
    }

    fn ask(&mut self, route: &str, mut request: Value) -> Result<(), Value> {
        (request["seen"], request["since"]) = (self.news["revision"].clone(), self.news["revision"].clone());
        request["instance"] = self.instance.clone();
        let answer = self.server.post(route, request)?;
        self.news = answer.get("news").unwrap_or(&answer).clone();
        for part in self.news["parts"].as_array().unwrap() {
            self.parts.insert(part["id"].as_i64().unwrap(), part.clone());
        }
        self.parts.retain(|_, part| part.get("element").is_some());
        Ok(())
    }

    pub fn catch_up(&mut self) -> &mut Self {
        self.ask("news", json!({})).unwrap();
        self
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Value> {
        self.parts.values().map(|part| &part["element"])
    }

    /// `path` is a declaration's address, and then names, or tags with a number from 1: `Gpt/couple:2`.
    #[track_caller]
    pub fn element(&self, path: &str) -> &Value {
        let mut steps = path.split('/');
        let address = steps.next().unwrap();
        let declaration = self.parts.values().find(|part| part["address"] == address).expect(path);
        steps.fold(&declaration["element"], |parent, step| {
            let mut all = children(parent).iter();
            let found = match step.split_once(':') {
                Some((tag, number)) => {
                    all.filter(|it| it["tag"] == tag).nth(number.parse::<usize>().unwrap() - 1)
                }
                None => all.find(|it| attribute(it, "name") == step),
            };
            found.expect(path)
        })
    }

    pub fn send(&mut self, edit: Value) -> Result<(), Value> {
        self.ask("edit", json!({ "edit": edit }))
    }

    #[track_caller]
    pub fn try_edit(&mut self, path: &str, mut edit: Value) -> Result<(), Value> {
        edit["target"] = self.element(path)["id"].clone();
        self.send(edit)
    }

    #[track_caller]
    pub fn edit(&mut self, path: &str, edit: Value) {
        self.try_edit(path, edit).unwrap();
    }

    #[track_caller]
    pub fn is_refused(&mut self, path: &str, edit: Value, words: &str) {
        let refusal = self.try_edit(path, edit).unwrap_err().to_string();
        assert!(refusal.contains(words), "no `{words}` in {refusal}");
    }

    #[track_caller]
    pub fn add(&mut self, path: &str, xml: &str) {
        self.edit(path, json!({ "op": "add", "element": self.server.post("parse", json!(xml)).unwrap() }));
    }

    /// `route` is `undo` or `redo`.
    pub fn reverse(&mut self, route: &str, is_confirmed: bool) -> Result<(), Value> {
        self.ask(route, json!({ "is_confirmed": is_confirmed }))
    }

    pub fn errors(&self) -> Vec<&Value> {
        self.news["faults"].as_array().unwrap().iter().filter(|fault| fault["is_error"] == true).collect()
    }
}
