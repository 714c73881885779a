//! `devs draw`: block and phase diagrams, as SVG or DOT.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use devs_tools::draw::{Diagram, to_dot, to_svg};
use devs_tools::survey::{Sort, Survey};

use super::Subject;
use crate::terminal;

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
    /// The picture's format [default: `dot` for a file that ends in .dot or .gv, else `svg`]
    #[arg(long, value_enum)]
    format: Option<PictureFormat>,
    /// Also draw every model below it
    #[arg(long)]
    all: bool,
}

pub fn draw(subject: &Subject, picture: &Picture) -> Result<ExitCode> {
    let (survey, name) = subject.survey()?;
    picture.draw(&survey, name, &subject.file).map(|()| ExitCode::SUCCESS)
}

/// A model and those below it, level by level. An atomic one without phases or rules shows nothing new.
fn with_parts(survey: &Survey, top: usize) -> Vec<usize> {
    let (mut all, mut seen, mut next) = (vec![top], std::collections::HashSet::from([top]), 0);
    while let Some(model) = all.get(next).map(|&id| &survey.models[id]) {
        let parts = model
            .components
            .iter()
            .filter_map(|component| component.model)
            .chain(model.members.iter().copied());
        let tells_more = |&id: &usize| {
            let part = &survey.models[id];
            part.sort != Sort::Atomic || !part.phases.is_empty() || !part.rules.is_empty()
        };
        all.extend(parts.filter(tells_more).filter(|&id| seen.insert(id)));
        next += 1;
    }
    all
}

/// Of the model `name`, or else the top one, and perhaps of `all` below it.
pub fn diagrams(survey: &Survey, name: Option<&str>, all: bool) -> Result<Vec<Diagram>> {
    let top = survey.find(name).map_err(anyhow::Error::msg)?;
    let models = if all { with_parts(survey, top) } else { vec![top] };
    Ok(models.into_iter().map(|id| Diagram::new(survey, id)).collect())
}

impl Picture {
    pub fn draw(&self, survey: &Survey, name: Option<&str>, input: &Path) -> Result<()> {
        let diagrams = diagrams(survey, name, self.all)?;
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
        crate::output::write(output, &text, &crate::output::guard(input))?;
        terminal::status("Drew", output.display());
        Ok(())
    }
}
