//! `devs metrics` and `devs draw`, for a model file or a repository. They run no code of a model.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use devs_codegen::__private::draw::{Diagram, to_dot, to_svg};
use devs_codegen::__private::survey::{Sort, Survey};
use devs_codegen::__private::{Metrics, survey_file};
use devs_repository::__private::{Repository, Space};

use crate::{commands, repo, terminal};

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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum PictureFormat {
    Svg,
    Dot,
}

#[derive(clap::Args)]
pub struct Picture {
    /// The picture [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: `dot` for a file that ends in .dot or .gv, else `svg`]
    #[arg(long, value_enum)]
    format: Option<PictureFormat>,
    /// Also draw every model below it
    #[arg(long)]
    all: bool,
}

/// Only a regular file can be read twice.
fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    let mut read = || std::fs::File::open(path)?.read_exact(&mut start);
    path.is_file() && read().is_ok() && start == *b"SQLite format 3\0"
}

impl Subject {
    /// The models, and the name of the one that is meant if that is not the top.
    fn survey(&self) -> Result<(Survey, Option<&str>)> {
        if !is_database(&self.file) {
            let (survey, warnings) =
                survey_file(&self.file).map_err(|error| commands::failed(&self.file, &error))?;
            crate::terminal::show(&warnings);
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
        Ok((repo::survey(&repository.export(&name)?), None))
    }
}

/// Gives `output` back, unless writing it would destroy `input`.
pub fn spares<'a>(output: &'a Path, input: &Path) -> Result<&'a Path> {
    let real = output.canonicalize().ok();
    ensure!(
        real.is_none() || real != input.canonicalize().ok(),
        "the output would overwrite {}",
        input.display()
    );
    Ok(output)
}

pub fn metrics(subject: &Subject, format: Format) -> Result<ExitCode> {
    let (survey, name) = subject.survey()?;
    print_metrics(&survey, name, format).map(|()| ExitCode::SUCCESS)
}

pub fn print_metrics(survey: &Survey, name: Option<&str>, format: Format) -> Result<()> {
    let metrics = Metrics::new(survey, survey.find(name).map_err(anyhow::Error::msg)?);
    let json = serde_json::to_string_pretty(&metrics)?;
    // The table is the object's lines, so that the two cannot differ in names or order.
    let row = |line: &str| {
        line.trim()
            .trim_end_matches(',')
            .replace('"', "")
            .split_once(": ")
            .map(|(name, value)| format!("{name:<20}{value}\n"))
    };
    terminal::print(&match format {
        Format::Json => json + "\n",
        Format::Text => json.lines().filter_map(row).collect(),
    })
}

pub fn draw(subject: &Subject, picture: &Picture) -> Result<ExitCode> {
    let (survey, name) = subject.survey()?;
    picture.draw(&survey, name, &subject.file).map(|()| ExitCode::SUCCESS)
}

/// A model and those below it, level by level. An atomic one without phases shows nothing new.
fn with_parts(survey: &Survey, top: usize) -> Vec<usize> {
    let (mut all, mut seen, mut next) = (vec![top], std::collections::HashSet::from([top]), 0);
    while let Some(model) = all.get(next).map(|&id| &survey.models[id]) {
        let parts = model
            .components
            .iter()
            .filter_map(|component| component.model)
            .chain(model.members.iter().copied());
        let tells_more =
            |&id: &usize| survey.models[id].sort != Sort::Atomic || !survey.models[id].phases.is_empty();
        all.extend(parts.filter(tells_more).filter(|&id| seen.insert(id)));
        next += 1;
    }
    all
}

impl Picture {
    pub fn draw(&self, survey: &Survey, name: Option<&str>, input: &Path) -> Result<()> {
        let top = survey.find(name).map_err(anyhow::Error::msg)?;
        let models = if self.all { with_parts(survey, top) } else { vec![top] };
        let diagrams: Vec<_> = models.into_iter().map(|id| Diagram::new(survey, id)).collect();
        let extension = self
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .map(|end| end.to_string_lossy().to_lowercase());
        let text = match (self.format, extension.as_deref()) {
            (Some(PictureFormat::Dot), _) | (None, Some("dot" | "gv")) => to_dot(&diagrams),
            (Some(PictureFormat::Svg), _) | (None, None | Some("svg")) => to_svg(&diagrams),
            (None, Some(other)) => {
                bail!("a picture ends in .svg, .dot or .gv, not .{other}; or give --format")
            }
        };
        let Some(output) = &self.output else { return terminal::print(&text) };
        std::fs::write(spares(output, input)?, text)
            .with_context(|| format!("cannot write {}", output.display()))?;
        terminal::status("Drew", output.display());
        Ok(())
    }
}
