//! All that decides the runs of a sweep. It holds the files it needs, so it can be handed to
//! another process or machine.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use devs_runtime::__private::parameters;
use devs_saving::SavedRun;
use serde::{Deserialize, Serialize};

use super::factors::{Factor, Role, factors, switch};
use super::kept::Kept;
use super::precision::FIRST_REPLICATIONS;
use crate::formats::text;
use crate::process::failure::{Failure, note};
use crate::run::drive::Limits;
use crate::run::flags;
use crate::run::input::open::Script;
use crate::run::model::{Model, Outline, Settings, TextFile};
use crate::run::periods::Division;
use crate::run::{saving, tables};

/// The results are merged in memory.
pub const MOST_RUNS: usize = 10_000_000;

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub title: String,
    /// The digest of the model.
    model: String,
    pub settings: Settings,
    pub changes: Vec<TextFile>,
    pub input: Option<Script>,
    /// The file of `--restore`, which may be large, and the digest of its contents.
    #[serde(default)]
    restored: Option<(PathBuf, String)>,
    pub limits: Limits,
    pub division: Division,
    pub kept: Kept,
    factors: Vec<Factor>,
    pub measures: Vec<String>,
    pub first_seed: u64,
    pub replications: usize,
}

impl Plan {
    pub fn new(model: &dyn Model, outline: &Outline, matches: &ArgMatches) -> Result<Self, Failure> {
        let mut settings = flags::settings(matches);
        tables::add_settings(matches, outline, &mut settings.values)?;
        let (saved, bytes) = saving::restored(matches)?.unzip();
        let path = matches
            .get_one::<PathBuf>("restore")
            .map(|path| std::path::absolute(path).unwrap_or(path.clone()));
        settings.restored = saved;
        let least = if matches.contains_id("precision") { FIRST_REPLICATIONS } else { 1 };
        let first_seed =
            settings.seed.or(settings.restored.as_ref().map(SavedRun::seed)).unwrap_or(outline.seed);
        let plan = Self {
            division: Division::of(matches),
            kept: Kept::of(matches, outline)?,
            restored: path.zip(bytes.as_deref().map(digest)),
            title: outline.title.clone(),
            model: matches.get_one::<String>("sources").cloned().map_or_else(program_digest, Ok)?,
            changes: flags::changes(matches)?,
            input: matches.get_one::<PathBuf>("input").map(|path| Script::read(path, outline)).transpose()?,
            limits: flags::limits(matches),
            factors: factors(
                model,
                outline,
                matches,
                &Settings { seed: Some(first_seed), ..settings.clone() },
            )?,
            measures: flags::measures(matches),
            first_seed,
            replications: matches
                .get_one::<u32>("replications")
                .map_or(least, |&count| least.max(count as usize)),
            settings,
        };
        plan.check().map_err(Failure::Usage)?;
        plan.warn_of_disabled_controls(outline);
        Ok(plan)
    }

    /// The results would suggest that the parameter makes no difference.
    fn warn_of_disabled_controls(&self, outline: &Outline) {
        for (control, variables) in outline.controls.iter().zip(&outline.control_variables) {
            let switched = self.settings.switches.iter().rfind(|(name, _)| name == control);
            let is_off = switched.map_or(outline.disabled.contains(control), |(_, is_on)| !is_on);
            let is_its_own = |column: &&str| {
                column.split_once('.').is_some_and(|(owner, name)| {
                    owner == control && parameters(variables).any(|(_, own)| own == name)
                })
            };
            if is_off
                && !self.columns().any(|(name, role)| name == control && *role == Role::Switch)
                && let Some(column) = self.names().into_iter().find(is_its_own)
            {
                note(format_args!(
                    "warning: `{column}` is varied, but the control is disabled in every run; add --enable {control}"
                ));
            }
        }
    }

    pub fn check(&self) -> Result<(), String> {
        if self.measures.is_empty() {
            return Err("a sweep needs a --measure; --describe lists the state variables".to_owned());
        }
        let sizes = self.factors.iter().map(|factor| factor.rows.len());
        if sizes.fold(self.replications.saturating_mul(self.batches()), usize::saturating_mul) > MOST_RUNS {
            let what = if self.division.batches.is_some() { "batches" } else { "runs" };
            return Err(format!("a sweep can have at most {MOST_RUNS} {what}"));
        }
        if self.first_seed.checked_add(self.replications as u64 - 1).is_none() {
            return Err(format!("the seeds from {} on go beyond the largest", self.first_seed));
        }
        let own = [self.leading_columns(), self.trailing_columns()].concat();
        let mut seen = Vec::new();
        for name in self.names().into_iter().chain(self.measures.iter().map(String::as_str)) {
            if own.contains(&name) {
                return Err(format!(
                    "`{name}` is a column of the results already: seeds come from --seed and --replications, \
                     and the top model's own variable is spelt `.{name}`"
                ));
            } else if seen.contains(&name) {
                return Err(format!("`{name}` would name two columns of the results"));
            }
            seen.push(name);
        }
        Ok(())
    }

    /// The columns that `results.csv` has before the measures, besides the varied names.
    pub fn leading_columns(&self) -> Vec<&'static str> {
        ["seed"].into_iter().chain(self.division.batches.map(|_| "batch")).collect()
    }

    /// Those after the measures.
    pub fn trailing_columns(&self) -> Vec<&'static str> {
        ["error"].into_iter().chain(self.kept.files(self, 0).into_iter().map(|(column, _)| column)).collect()
    }

    /// How many values a run gives for each measure.
    pub fn batches(&self) -> usize {
        self.division.batches.map_or(1, |batches| batches as usize)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn from_json(json: &str) -> Result<Self, Failure> {
        let mut plan: Self = serde_json::from_str(json)
            .map_err(|error| Failure::Fault(format!("the plan of the sweep is damaged: {error}")))?;
        if let Some((path, expected)) = &plan.restored {
            let (saved, bytes) = saving::read(path)?;
            if digest(&bytes) != *expected {
                return Err(Failure::of_file("restore", path, "it has changed since the sweep began"));
            }
            plan.settings.restored = Some(saved);
        }
        Ok(plan)
    }

    pub fn load(path: &Path) -> Result<Self, Failure> {
        Self::from_json(
            &std::fs::read_to_string(path).map_err(|error| Failure::of_file("read", path, error))?,
        )
    }

    /// What results must share to be mixed, each with its digest. More replications can be added.
    pub fn identity(&self) -> Vec<(&'static str, String)> {
        let of = |json: serde_json::Result<String>| digest(json.unwrap_or_default().as_bytes());
        let settings = Settings { threads: None, seed: Some(self.first_seed), ..self.settings.clone() };
        let changes: Vec<_> = self.changes.iter().map(|file| &file.text).collect();
        let arrivals = self.input.iter().flat_map(|script| &script.arrivals);
        let arrivals: Vec<_> = arrivals.map(|each| (each.time, &each.port, &each.value)).collect();
        vec![
            ("a different model", self.model.clone()),
            ("different cases or tables", of(serde_json::to_string(&self.factors))),
            ("different measures", of(serde_json::to_string(&self.measures))),
            ("different settings or tables", of(serde_json::to_string(&(settings, self.limits.steps)))),
            ("a different warm-up or other batches", of(serde_json::to_string(&self.division))),
            ("a sweep that kept other outputs or traces", of(serde_json::to_string(&self.kept))),
            ("different input or change files", of(serde_json::to_string(&(changes, arrivals)))),
            (
                "a different saved run",
                self.restored.as_ref().map(|(_, digest)| digest.clone()).unwrap_or_default(),
            ),
        ]
    }

    pub fn cases(&self) -> usize {
        self.factors.iter().map(|factor| factor.rows.len()).product()
    }

    /// Runs are numbered case by case.
    pub fn runs(&self) -> usize {
        self.cases() * self.replications
    }

    /// Every case has the same seeds, so that cases differ by their values and not by their luck.
    pub fn seed(&self, run: usize) -> u64 {
        self.first_seed + (run % self.replications) as u64
    }

    pub fn columns(&self) -> impl Iterator<Item = &(String, Role)> {
        self.factors.iter().flat_map(|factor| &factor.columns)
    }

    pub fn names(&self) -> Vec<&str> {
        self.columns().map(|(name, _)| name.as_str()).collect()
    }

    /// Whether every case has a value of its own for a name.
    pub fn always_varies(&self, name: &str) -> bool {
        self.factors.iter().any(|factor| {
            let column = factor.columns.iter().position(|(known, _)| known == name);
            column.is_some_and(|column| factor.rows.iter().all(|row| !row[column].is_empty()))
        })
    }

    /// A value for each column. The last factor changes fastest.
    pub fn values(&self, case: usize) -> Vec<&str> {
        let mut stride = self.cases();
        let rows = self.factors.iter().flat_map(|factor| {
            stride /= factor.rows.len();
            &factor.rows[case / stride % factor.rows.len()]
        });
        rows.map(String::as_str).collect()
    }

    fn data<'a>(&'a self, name: &str, value: &'a str) -> &'a str {
        self.factors.iter().find_map(|factor| factor.rows_of(name, value)).unwrap_or(value)
    }

    pub fn settings_of(&self, run: usize) -> Settings {
        let mut settings = Settings { seed: Some(self.seed(run)), ..self.settings.clone() };
        for ((name, role), value) in self.columns().zip(self.values(run / self.replications)) {
            match role {
                _ if value.is_empty() => {}
                Role::Parameter => settings.values.push((name.clone(), self.data(name, value).to_owned())),
                Role::Member => settings.choices.push((name.clone(), value.to_owned())),
                Role::Switch => settings.switches.push((name.clone(), switch(value) == Some(true))),
                Role::Label => {}
            }
        }
        settings
    }

    /// The name of each parameter and choice that a run sets, with its `NAME=VALUE`.
    pub fn assignments(&self, run: usize) -> Vec<(&str, String)> {
        let fixed = self.settings.values.iter().chain(&self.settings.choices);
        let varied = self.columns().zip(self.values(run / self.replications));
        let varied = varied.filter(|((_, role), value)| role.names_models() && !value.is_empty());
        let all = fixed
            .map(|(name, value)| (name, value.as_str()))
            .chain(varied.map(|((name, _), value)| (name, self.data(name, value))));
        all.map(|(name, value)| (name.as_str(), format!("{name}={value}"))).collect()
    }

    /// Each factor, with the places of its columns.
    pub fn factors(&self) -> impl Iterator<Item = (&Factor, Range<usize>)> {
        self.factors.iter().scan(0, |end, factor| {
            *end += factor.columns.len();
            Some((factor, *end - factor.columns.len()..*end))
        })
    }

    /// The columns of the factors that have none of these.
    pub fn columns_apart_from(&self, columns: &[usize]) -> Vec<usize> {
        let ranges = self.factors().map(|(_, range)| range);
        ranges.filter(|range| !columns.iter().any(|column| range.contains(column))).flatten().collect()
    }

    /// All columns, but of a table whose rows have labels of their own, only the label.
    pub fn telling_columns(&self) -> Vec<usize> {
        let telling = |(factor, range): (&Factor, Range<usize>)| {
            let is_unique = |&label: &usize| {
                let labels = factor.rows.iter().map(|row| &row[label]).filter(|label| !label.is_empty());
                labels.collect::<std::collections::HashSet<_>>().len() == factor.rows.len()
            };
            let label = factor.columns.iter().position(|(_, role)| *role == Role::Label).filter(is_unique);
            label.map_or(range.clone(), |label| range.start + label..range.start + label + 1)
        };
        self.factors().flat_map(telling).collect()
    }

    /// At most so many cases, spread over every factor.
    pub fn sample(&self, most: usize) -> Vec<usize> {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        match self.cases() {
            cases if cases <= most => (0..cases).collect(),
            cases => (0..most).map(|turn| ((turn as f64 * GOLDEN).fract() * cases as f64) as usize).collect(),
        }
    }

    /// Tells a case from the others, for a person.
    pub fn case_label(&self, case: usize) -> String {
        let values = self.names().into_iter().zip(self.values(case));
        values
            .map(|(name, value)| format!("{name}={}", text::abridged(value, 40)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The same without the values that a row's label stands for.
    pub fn short_label(&self, case: usize, telling: &[usize]) -> String {
        let (names, values) = (self.names(), self.values(case));
        let pairs =
            telling.iter().map(|&column| format!("{}={}", names[column], text::abridged(values[column], 40)));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// Tells a run from the others.
    pub fn label(&self, run: usize) -> String {
        let case = self.case_label(run / self.replications);
        format!("{case}{}seed {}", if case.is_empty() { "" } else { ", " }, self.seed(run))
    }
}

/// It guards against mistakes, not against forgery.
pub fn digest(bytes: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    format!("{:016x}", hasher.finish())
}

/// The running program, even if its file has since been rebuilt.
pub fn program() -> Result<PathBuf, Failure> {
    let own = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let found = own.map_or_else(std::env::current_exe, Ok);
    found.map_err(|error| Failure::Fault(format!("cannot find the running program: {error}")))
}

fn program_digest() -> Result<String, Failure> {
    let path = program()?;
    std::fs::read(&path).map(|bytes| digest(&bytes)).map_err(|error| Failure::of_file("read", &path, error))
}
