//! `devs metrics` and `devs draw`, for a model file or a repository. They run no code of a model.

mod draw;
mod metrics;

use std::path::PathBuf;

use anyhow::{Result, bail};
use devs_codegen::__private::survey_file;
use devs_files::is_database;
use devs_repository::__private::{Repository, Space};
use devs_tools::survey::Survey;

pub use self::draw::{Picture, diagrams, draw};
pub use self::metrics::{metrics, print_metrics};
use crate::{commands, terminal};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct Subject {
    /// A model's XML file, or a repository
    file: PathBuf,
    /// A model in it [default: the top model]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
}

impl Subject {
    /// The models, and the name of the one that is meant if that is not the top.
    fn survey(&self) -> Result<(Survey, Option<&str>)> {
        if !is_database(&self.file) {
            let (survey, warnings) =
                survey_file(&self.file).map_err(|error| commands::failed(&self.file, &error))?;
            terminal::show(&warnings);
            return Ok((survey, self.model.as_deref()));
        }
        let mut repository = Repository::open(&self.file)?;
        let name = match &self.model {
            Some(name) => name.clone(),
            None => match &repository
                .list()?
                .iter()
                .filter(|entry| entry.key.space == Space::Instance)
                .collect::<Vec<_>>()[..]
            {
                [only] => only.key.to_string(),
                _ => bail!("{} has no one top model; name a model with --model", self.file.display()),
            },
        };
        Ok((repository.export(&name)?.survey(), None))
    }
}
