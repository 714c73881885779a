//! What a trace is to hold.

use std::ops::RangeInclusive;

use devs_runtime::__private::{Clock, Decimal, Moment, Shape};
use serde::{Deserialize, Serialize};

use super::Condition;
use crate::process::failure::Failure;
use crate::run::model::{Observer, Outline};

/// The flags `--watch`, `--sample`, `--trace-from`, `--trace-to` and `--trace-where`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Scope {
    pub patterns: Vec<String>,
    pub sample: Option<Decimal>,
    pub from: Option<Decimal>,
    pub to: Option<Decimal>,
    pub condition: Option<String>,
}

/// A scope that has been checked against the model.
pub struct Watch {
    pub(super) patterns: Vec<String>,
    pub(super) is_sampled: bool,
    pub(super) window: RangeInclusive<Moment>,
    pub(super) condition: Option<Condition>,
}

impl Watch {
    pub fn new(scope: &Scope, outline: &Outline) -> Result<Self, Failure> {
        let (patterns, grid, clock) =
            (scope.patterns.clone(), scope.sample, Clock::new(outline.resolution).unwrap_or(Clock::NANO));
        let from = clock.as_printed(scope.from.unwrap_or(Decimal::ZERO));
        let to = scope.to.map_or(Moment::NEVER, |to| clock.last_by(to));
        if to < from {
            return Err(Failure::Usage(format!(
                "there is no time to trace from {} to {}",
                from.time(),
                to.time()
            )));
        }
        let condition =
            scope.condition.as_deref().map(Condition::parse).transpose().map_err(Failure::Usage)?;
        if let Some(grid) = grid.map(Decimal::to_f64).filter(|grid| *grid < outline.resolution) {
            let tick = outline.resolution;
            return Err(Failure::Usage(format!("--sample {grid:?} is finer than the resolution, {tick:?}")));
        }
        let is_of_control = |pattern: &&String| {
            let (owner, variable) = pattern.split_once('.').unwrap_or((pattern, "*"));
            let is_component = matches!(&outline.top.info.shape, Shape::Coupled(top) if top.components.iter().any(|each| each.name == owner));
            let mut controls = outline.controls.iter().zip(&outline.control_variables);
            !is_component
                && controls.any(|(name, variables)| {
                    name == owner && (variable == "*" || variables.iter().any(|each| each.name == variable))
                })
        };
        if let Some(pattern) = patterns.iter().find(is_of_control) {
            return Err(Failure::Usage(format!(
                "--watch `{pattern}`: a trace holds all actions of controls, but not their state; --measure reads that"
            )));
        }
        let patterns = if patterns.is_empty() { vec!["**".to_owned()] } else { patterns };
        Ok(Self { patterns, is_sampled: grid.is_some(), window: from..=to, condition })
    }

    /// For a trial build, in which the kernel checks the patterns.
    pub fn checker(&self) -> Observer<'_> {
        Observer { patterns: self.patterns.iter().map(String::as_str).collect(), show: Box::new(|_| {}) }
    }

    /// On a grid the kernel only watches what may be a port that is named, and the rest runs at full speed.
    pub(super) fn observed(&self) -> Vec<&str> {
        let names_member = |pattern: &&str| match pattern.rsplit_once('.') {
            Some((_, member)) => member != "*",
            None => !pattern.contains(['/', '[', '*']),
        };
        self.patterns
            .iter()
            .map(String::as_str)
            .filter(|pattern| !self.is_sampled || names_member(pattern))
            .collect()
    }
}
