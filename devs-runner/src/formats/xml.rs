//! Writes XML, one element to a line.
//!
//! Every first `devs run` compiles this, and `quick-xml` would add 0.8 s of processor time to it even
//! without optimisation.

use devs_files::{escape, is_writable};

#[derive(Default)]
pub struct Writer {
    pub text: String,
    open: Vec<&'static str>,
    pub mistakes: Vec<String>,
}

pub type Attribute = (&'static str, String);

impl Writer {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    fn tag(&mut self, name: &str, attributes: &[Attribute], ending: &str) {
        self.text += &format!("{}<{name}", "  ".repeat(self.open.len()));
        for (attribute, value) in attributes {
            self.text += &format!(" {attribute}=\"");
            if !value.chars().all(is_writable) {
                self.mistakes.push(format!("XML cannot hold the text {value:?}"));
            }
            escape(value, Some('"'), &mut self.text);
            self.text.push('"');
        }
        self.text += ending;
    }

    pub fn empty(&mut self, name: &str, attributes: &[Attribute]) {
        self.tag(name, attributes, "/>\n");
    }

    pub fn open(&mut self, name: &'static str, attributes: &[Attribute]) {
        self.tag(name, attributes, ">\n");
        self.open.push(name);
    }

    pub fn close_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            let name = self.open.pop().unwrap_or_default();
            self.tag(&format!("/{name}"), &[], ">\n");
        }
    }
}
