//! Checks the XML of a page.

use std::fs;

use crate::page::Block;
use crate::reader::{Reader, Verdict};
use crate::support::{Outcome, devs};

impl Reader<'_> {
    pub fn xml(&self, text: &str, later: &[Block]) -> Verdict {
        let Some((label, xml)) = text.strip_prefix("<!-- ").and_then(|rest| rest.split_once(" -->\n")) else {
            return self.save_and_check("unnamed.xml", &framed(text)?);
        };
        let model = |name| fs::read_to_string(self.path(name)).map_err(|error| format!("{name}: {error}"));
        // A page may show a faulty model, and what `check` says about it.
        let is_checked_later =
            |name| later.iter().any(|block| block.text.contains(&format!("$ devs check {name}\n")));
        match label.split_once(' ') {
            None if xml.contains(" top=\"") && !is_checked_later(label) => self.save_and_check(label, xml),
            None => self.save_for(later, label, xml),
            Some(("in", name)) => {
                let model = model(name)?;
                let (declarations, _) = model.rsplit_once("</devs>").ok_or(format!("{name} is no model"))?;
                self.save_and_check(name, &format!("{declarations}{xml}</devs>\n"))
            }
            Some(("from", name)) => {
                let model = model(name)?;
                let mut lines = model.lines().map(str::trim);
                match xml.lines().map(str::trim).find(|shown| !lines.any(|line| line == *shown)) {
                    Some(line) => Err(format!("{name} lacks the line {line}")),
                    None => self.check(name),
                }
            }
            Some(_) => Err(format!("`{label}` is none of `NAME`, `in FILE` and `from FILE`")),
        }
    }

    fn save_and_check(&self, name: &str, model: &str) -> Verdict {
        fs::write(self.path(name), model).unwrap();
        self.check(name)
    }

    /// A warning is a fault too, since readers copy what they see.
    pub fn check(&self, name: &str) -> Verdict {
        let outcome = Outcome::of(devs(&self.path("")).args(["check", name]));
        if outcome.status == Some(0) && !outcome.stderr.contains("warning") {
            Ok(())
        } else {
            Err(outcome.stderr)
        }
    }
}

fn framed(xml: &str) -> Result<String, String> {
    if xml.contains("<devs ") {
        return Ok(xml.to_owned());
    }
    let names = ["<coupled name=\"", "<atomic name=\""].iter().filter_map(|start| xml.rsplit_once(start));
    let (_, last) = names.max_by_key(|(before, _)| before.len()).ok_or("it needs `<!-- in FILE -->`")?;
    let top = last.split('"').next().unwrap();
    Ok(format!("<devs version=\"1\" top=\"{top}\">{xml}</devs>"))
}
