//! Settings that match no model, which a structure change may yet bring, and changes that come too late.

use crate::run::model::Run;

/// Each unused setting as `NAME=VALUE`, with the cause.
pub fn settings(run: &dyn Run) -> Vec<(String, String)> {
    let explained = |setting: String| run.why_unused(&setting).map(|cause| (setting, cause));
    run.unused_settings().into_iter().filter_map(explained).collect()
}

/// The name in `NAME=VALUE`.
pub fn name(setting: &str) -> &str {
    setting.split_once('=').map_or(setting, |(name, _)| name)
}

pub fn has_suggestion(cause: &str) -> bool {
    cause.ends_with('?')
}

/// A warning for the start, if the name is near one that exists.
pub fn near_miss(setting: &str, cause: &str) -> Option<String> {
    has_suggestion(cause).then(|| format!("`{}` matches no model at the start: {cause}", name(setting)))
}

/// A warning for a run that has reached its end time before a change of `--changes`.
pub fn late_change(run: &dyn Run) -> Option<String> {
    let (time, end) = run.next_change().zip(run.end_time()).filter(|(time, end)| time > end)?;
    Some(format!("the change at {time} was not made, since the run ends at {end}"))
}
