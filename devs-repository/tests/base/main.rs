//! The repository, through the calls that the command and the studio make.

mod edits;
mod large;
mod meanings;
mod renaming;
mod storage;

use std::path::Path;

use devs_repository::__private::{Edit, Error, Import, Outcome, Repository};
use devs_tools::markup::Element;

struct Base(Repository);

fn shop_file() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/base/shop.xml"))
}

impl Base {
    fn shop() -> Self {
        let mut repository = Repository::in_memory().unwrap();
        repository.import(shop_file(), &Import::default()).unwrap();
        Self(repository)
    }

    fn import(&mut self, xml: &str, replace: bool) -> Result<Outcome, Error> {
        self.0.import_tree(Element::parse(xml).unwrap(), Vec::new(), &Import { name: None, replace })
    }

    /// The model's XML, and its helper code.
    fn text(&mut self, name: &str) -> String {
        let document = self.0.export(name).unwrap();
        document.side_files.iter().fold(document.root.to_xml(), |text, file| text + &file.text)
    }

    fn errors(&mut self, name: &str) -> Vec<String> {
        let faults = self.0.export(name).unwrap().faults(&[]);
        faults.iter().filter(|fault| fault.is_error).map(ToString::to_string).collect()
    }

    /// The shop after an edit that leaves it whole, and that undo takes back.
    #[track_caller]
    fn after(&mut self, edit: Edit) -> String {
        let before = self.text("shop");
        self.0.apply(vec![edit], None).unwrap_or_else(|error| panic!("{error}"));
        let after = self.text("shop");
        assert_eq!(self.errors("shop"), [""; 0]);
        self.0.undo(None).unwrap();
        assert_eq!(self.text("shop"), before);
        after
    }

    /// Why an edit is refused, which changes nothing.
    #[track_caller]
    fn refusal(&mut self, edit: Edit) -> String {
        let before = (self.text("shop"), self.0.latest().unwrap());
        let error = self.0.apply(vec![edit], None).unwrap_err();
        assert_eq!((self.text("shop"), self.0.latest().unwrap()), before);
        format!("{:?}: {error}", error.kind)
    }

    #[track_caller]
    fn apply(&mut self, edit: Edit) -> Outcome {
        self.0.apply(vec![edit], None).unwrap_or_else(|error| panic!("{error}"))
    }
}

#[track_caller]
fn has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{text}"));
}

fn add(parent: &str, xml: &str) -> Edit {
    let parent = Some(parent.to_owned()).filter(|parent| !parent.is_empty());
    Edit::Add { parent, element: Element::parse(xml).unwrap(), position: None }
}

fn set(target: &str, attribute: &str, value: &str, cascade: bool) -> Edit {
    Edit::Set { target: target.into(), values: vec![(attribute.into(), Some(value.into()))], cascade }
}

fn rename(target: &str, to: &str) -> Edit {
    Edit::Rename { target: target.into(), to: to.into() }
}

fn delete(target: &str, cascade: bool) -> Edit {
    Edit::Delete { target: target.into(), cascade }
}
