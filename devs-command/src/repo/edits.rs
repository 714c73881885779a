//! The subcommands of `devs repo` that change the repository.

use anyhow::{Result, ensure};
use devs_repository::__private::Edit;
use devs_runner::__private::assignment;
use devs_tools::markup::Element;

use crate::commands;

type Pair = (String, String);

#[derive(clap::Args)]
pub struct NewElement {
    /// A tag such as `input`, or a whole element as XML
    #[arg(value_name = "TAG|XML")]
    element: String,
    /// Its attributes, and perhaps its `doc` and `text`
    #[arg(value_name = "NAME=VALUE", value_parser = assignment)]
    attributes: Vec<Pair>,
}

#[derive(clap::Args)]
pub struct Cascade {
    /// Also remove whatever stands in the way
    #[arg(long)]
    cascade: bool,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a template or a data type, or an element to one
    Add {
        #[command(flatten)]
        new: NewElement,
        /// The element that it goes into
        #[arg(long, value_name = "ADDRESS")]
        to: Option<String>,
        /// Its place among all the children there, from 1 [default: after its like]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        position: Option<u32>,
    },
    /// Change attributes, `doc` or `text`
    Set {
        /// A declaration, or an element in it
        address: String,
        /// The new values
        #[arg(value_name = "NAME=VALUE", value_parser = assignment, required_unless_present = "unset")]
        attributes: Vec<Pair>,
        /// Remove an attribute
        #[arg(long, value_name = "NAME")]
        unset: Vec<String>,
        #[command(flatten)]
        cascade: Cascade,
    },
    /// Put a new element in the place of an old one
    Replace {
        /// A declaration, or an element in it
        address: String,
        #[command(flatten)]
        new: NewElement,
        #[command(flatten)]
        cascade: Cascade,
    },
    /// Rename something, and all that refers to it
    Rename {
        /// A declaration, or an element in it
        address: String,
        /// Its new name
        name: String,
    },
    /// Delete something
    Delete {
        /// A declaration, or an element in it
        address: String,
        #[command(flatten)]
        cascade: Cascade,
    },
    /// Copy a declaration, or an element
    Copy {
        /// A declaration, or an element in it
        address: String,
        /// The copy's name
        name: Option<String>,
        /// The element that it goes into [default: beside the original]
        #[arg(long, value_name = "ADDRESS")]
        to: Option<String>,
    },
    /// Give an element another place among its siblings
    Move {
        /// A declaration, or an element in it
        address: String,
        /// Its place among all of them, from 1
        #[arg(value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        position: u32,
    },
    /// Make an atomic template coupled, or the reverse
    Convert {
        /// An atomic or a coupled template
        template: String,
        /// What it becomes
        #[arg(value_parser = ["atomic", "coupled"])]
        kind: String,
        #[command(flatten)]
        cascade: Cascade,
    },
    /// Add a specialisation to a template, which becomes a family
    #[command(alias = "specialize")]
    Specialise {
        /// A family, or the template that is to become one
        template: String,
        /// The new member, which starts as a copy of the first
        name: String,
    },
    /// Store a model with its choices made, ready to run
    Instantiate {
        /// A template, or an instance to start from
        model: String,
        /// The new instance
        name: String,
        /// Pick the member of a family
        #[arg(long, value_name = "PATH=MEMBER", value_parser = assignment)]
        choose: Vec<Pair>,
        /// Set a component's multiplicity
        #[arg(long, value_name = "PATH=N", value_parser = assignment)]
        count: Vec<Pair>,
        /// Set a parameter
        #[arg(long, value_name = "[PATH.]NAME=VALUE", value_parser = assignment)]
        set: Vec<Pair>,
    },
}

impl NewElement {
    fn build(self) -> Result<Element> {
        let is_xml = self.element.trim_start().starts_with('<');
        let mut element = match is_xml {
            true => Element::parse(&self.element)
                .map_err(|error| commands::failed("the element".as_ref(), &error))?,
            false => Element::new(self.element),
        };
        ensure!(!element.tag.contains('='), "the tag comes first, as in `input name=in type=Job`");
        self.attributes.into_iter().for_each(|(name, value)| element.assign(&name, Some(value)));
        Ok(element)
    }
}

impl Command {
    pub fn edit(self) -> Result<Edit> {
        let index = |position: u32| position as usize - 1;
        Ok(match self {
            Self::Add { new, to, position } => {
                Edit::Add { parent: to, element: new.build()?, position: position.map(index) }
            }
            Self::Set { address, attributes, unset, cascade: Cascade { cascade } } => {
                let given = attributes.into_iter().map(|(name, value)| (name, Some(value)));
                let values = given.chain(unset.into_iter().map(|name| (name, None))).collect();
                Edit::Set { target: address, values, cascade }
            }
            Self::Replace { address, new, cascade: Cascade { cascade } } => {
                Edit::Replace { target: address, element: new.build()?, cascade }
            }
            Self::Rename { address, name } => Edit::Rename { target: address, to: name },
            Self::Delete { address, cascade: Cascade { cascade } } => {
                Edit::Delete { target: address, cascade }
            }
            Self::Copy { address, name, to } => Edit::Copy { target: address, name, into: to },
            Self::Move { address, position } => Edit::Move { target: address, position: index(position) },
            Self::Convert { template, kind, cascade: Cascade { cascade } } => {
                Edit::Convert { target: template, to: kind, cascade }
            }
            Self::Specialise { template, name } => Edit::Specialise { target: template, name },
            Self::Instantiate { model, name, choose, count, set } => {
                Edit::Instantiate { name, of: model, set, choose, count }
            }
        })
    }
}
