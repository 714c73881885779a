//! All that decides the runs of a sweep. It holds the files it needs, so it can be handed to
//! another process or machine.

use std::collections::btree_map::{BTreeMap, Entry};
use std::hash::{DefaultHasher, Hasher};
use std::io::Cursor;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use devs_runtime::__private::{closest, hint, parameters};
use devs_saving::SavedRun;
use serde::{Deserialize, Serialize};

use super::cases::{self, Cases};
use super::precision::FIRST_REPLICATIONS;
use super::values;
use crate::formats::files::{Text, name_of, open_text};
use crate::formats::text;
use crate::process::failure::{Failure, note};
use crate::run::drive::Limits;
use crate::run::flags::{self, all};
use crate::run::input::open::Script;
use crate::run::model::{Model, Outline, Settings, TextFile};
use crate::run::{saving, tables};

/// The results are merged in memory.
pub const MOST_RUNS: usize = 10_000_000;

/// The columns that `results.csv` adds to the user's.
const OWN_COLUMNS: [&str; 2] = ["seed", "error"];

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    Parameter,
    Member,
    Switch,
    /// The column `case` of a table, which only names its rows.
    Label,
}

impl Role {
    pub fn names_models(self) -> bool {
        matches!(self, Self::Parameter | Self::Member)
    }
}

/// One `--vary`, with one column, or the table of cases. The cases are the product of all factors.
#[derive(Serialize, Deserialize)]
struct Factor {
    columns: Vec<(String, Role)>,
    /// An empty value leaves the model's own.
    rows: Vec<Vec<String>>,
    /// The rows of each file that is the value of a data table, by parameter and file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<String, BTreeMap<String, String>>,
}

impl Factor {
    fn new(outline: &Outline, columns: Vec<(String, Role)>, rows: Vec<Vec<String>>) -> Result<Self, String> {
        let mut files = BTreeMap::<_, BTreeMap<_, _>>::new();
        for (column, (name, _)) in
            columns.iter().enumerate().filter(|(_, (_, role))| *role == Role::Parameter)
        {
            let Ok(tables) = tables::named(outline, name) else { continue };
            let cells = rows.iter().map(|row| &row[column]);
            for file in cells.filter(|cell| !cell.is_empty() && !cell.starts_with('[')) {
                if let Entry::Vacant(entry) = files.entry(name.clone()).or_default().entry(file.clone()) {
                    entry.insert(tables::read(Path::new(file), &tables)?);
                }
            }
        }
        Ok(Self { columns, rows, files })
    }

    /// What a cell sets the parameter `name` to, if it names a file.
    fn rows_of(&self, name: &str, cell: &str) -> Option<&str> {
        Some(self.files.get(name)?.get(cell)?)
    }

    /// The first row with a value that its parameter can never take, and why.
    fn first_misfit(&self, model: &dyn Model) -> Option<(usize, String)> {
        let parameters = self.columns.iter().enumerate().filter(|(_, (_, role))| *role == Role::Parameter);
        let misfits = parameters.filter_map(|(column, (name, _))| {
            let cells = self
                .rows
                .iter()
                .map(|row| self.rows_of(name, &row[column]).unwrap_or(&row[column]))
                .enumerate();
            let (rows, values): (Vec<_>, Vec<_>) = cells.filter(|(_, value)| !value.is_empty()).unzip();
            let (place, cause) = model.first_misfit(name.rsplit('.').next()?, &values)?;
            Some((rows[place], format!("for `{name}`, {cause}")))
        });
        misfits.min()
    }
}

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
    factors: Vec<Factor>,
    pub measures: Vec<String>,
    pub first_seed: u64,
    pub replications: usize,
}

impl Plan {
    pub fn new(model: &dyn Model, outline: &Outline, matches: &ArgMatches) -> Result<Self, Failure> {
        let mut settings = flags::settings(matches);
        settings.values.extend(tables::as_settings(matches, outline)?);
        let (saved, bytes) = saving::restored(matches)?.unzip();
        let path = matches
            .get_one::<PathBuf>("restore")
            .map(|path| std::path::absolute(path).unwrap_or(path.clone()));
        settings.restored = saved;
        let least = if matches.contains_id("precision") { FIRST_REPLICATIONS } else { 1 };
        let plan = Self {
            restored: path.zip(bytes.as_deref().map(digest)),
            title: outline.title.clone(),
            model: matches.get_one::<String>("sources").cloned().map_or_else(program_digest, Ok)?,
            changes: flags::changes(matches)?,
            input: matches.get_one::<PathBuf>("input").map(|path| Script::read(path, outline)).transpose()?,
            limits: flags::limits(matches),
            factors: factors(model, outline, matches)?,
            measures: flags::measures(matches),
            first_seed: settings
                .seed
                .or(settings.restored.as_ref().map(SavedRun::seed))
                .unwrap_or(outline.seed),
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
        if sizes.fold(self.replications, usize::saturating_mul) > MOST_RUNS {
            return Err(format!("a sweep can have at most {MOST_RUNS} runs"));
        }
        if self.first_seed.checked_add(self.replications as u64 - 1).is_none() {
            return Err(format!("the seeds from {} on go beyond the largest", self.first_seed));
        }
        let mut seen = OWN_COLUMNS.to_vec();
        for name in self.names().into_iter().chain(self.measures.iter().map(String::as_str)) {
            if OWN_COLUMNS.contains(&name) {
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

    /// The columns of the factors that have none of these.
    pub fn columns_apart_from(&self, columns: &[usize]) -> Vec<usize> {
        let mut end = 0;
        let ranges = self.factors.iter().map(|factor| {
            end += factor.columns.len();
            end - factor.columns.len()..end
        });
        ranges.filter(|range| !columns.iter().any(|column| range.contains(column))).flatten().collect()
    }

    /// Tells a case from the others, for a person.
    pub fn case_label(&self, case: usize) -> String {
        let values = self.names().into_iter().zip(self.values(case));
        values
            .map(|(name, value)| format!("{name}={}", text::abridged(value, 40)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The same for a run.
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

fn switch(value: &str) -> Option<bool> {
    match &*value.to_lowercase() {
        "on" | "true" => Some(true),
        "off" | "false" => Some(false),
        _ => None,
    }
}

fn factors(model: &dyn Model, outline: &Outline, matches: &ArgMatches) -> Result<Vec<Factor>, Failure> {
    let table = match (matches.get_one::<PathBuf>("cases"), matches.get_one::<String>("stored-cases")) {
        (Some(path), _) => {
            let text = open_text(path).map_err(|error| Failure::of_file("read", path, error))?;
            Some(tabulated(model, outline, &name_of(path), text))
        }
        (None, Some(stored)) => {
            Some(tabulated(model, outline, "<cases>", Box::new(Cursor::new(stored.clone()))))
        }
        (None, None) => None,
    };
    let table = table.transpose().map_err(Failure::Fault)?;
    let mut varied: Vec<Factor> = Vec::new();
    for (name, list) in all::<(String, String)>(matches, "vary") {
        let factor = values::expand(&list).and_then(|values| {
            let rows: Vec<_> = values.into_iter().map(|value| vec![value]).collect();
            let factor = Factor::new(outline, vec![column(outline, name.trim(), &rows, 0)?], rows)?;
            match factor.first_misfit(model) {
                Some((row, cause)) => Err(cause + &values::advice_on_ranges(&factor.rows[row][0])),
                None => Ok(factor),
            }
        });
        let factor = factor.map_err(|cause| Failure::Usage(format!("--vary `{name}={list}`: {cause}")))?;
        for doubt in values::doubts(&list) {
            note(format_args!("warning: --vary `{}`: {doubt}", name.trim()));
        }
        match varied.iter_mut().find(|earlier| earlier.columns[0].0 == name.trim()) {
            Some(earlier) => *earlier = factor,
            None => varied.push(factor),
        }
    }
    Ok(table.into_iter().chain(varied).collect())
}

fn tabulated(model: &dyn Model, outline: &Outline, name: &str, text: Text) -> Result<Factor, String> {
    let Cases { place, names, rows, lines } = cases::read(outline, name, text)?;
    let columns = names.into_iter().enumerate().map(|(index, name)| match name == cases::LABEL {
        true => Ok((name, Role::Label)),
        false => column(outline, &name, &rows, index).map_err(|cause| format!("{place}{cause}")),
    });
    let factor = Factor::new(outline, columns.collect::<Result<_, _>>()?, rows)?;
    match factor.first_misfit(model) {
        Some((row, cause)) => Err(format!("{name}:{}: {cause}", lines[row])),
        None => Ok(factor),
    }
}

/// A name with a dot, or one of the top model's parameters, is a parameter. Others may be a
/// control, or the path of a family's component.
fn column(
    outline: &Outline,
    name: &str,
    rows: &[Vec<String>],
    index: usize,
) -> Result<(String, Role), String> {
    let mut values = rows.iter().map(|row| row[index].as_str()).filter(|value| !value.is_empty());
    let members: Vec<_> = outline.families().into_iter().flat_map(|(_, members)| members).collect();
    let is_like_member =
        |value: &str| members.contains(&value) || value.len() > 2 && closest(value, &members).is_some();
    let role = if name.contains('.') || parameters(outline.top.info.variables).any(|(_, own)| own == name) {
        Role::Parameter
    } else if outline.controls.iter().any(|control| control == name) {
        if let Some(odd) = values.find(|value| switch(value).is_none()) {
            return Err(format!("the control `{name}` can be `on` or `off`, not `{odd}`"));
        }
        Role::Switch
    } else if values.clone().any(is_like_member) {
        if let Some(odd) = values.find(|value| !members.contains(value)) {
            return Err(format!("no family has a member `{odd}`{}", hint(odd, &members)));
        }
        Role::Member
    } else {
        Role::Parameter
    };
    Ok((name.to_owned(), role))
}
