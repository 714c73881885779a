//! The warm-up of a run and the batches after it. At the end of each, the statistics restart.

use std::collections::VecDeque;

use clap::ArgMatches;
use devs_runtime::__private::{Decimal, Moment};
use serde::{Deserialize, Serialize};

use crate::process::failure::Failure;
use crate::run::measure;
use crate::run::model::Run;
use crate::run::position::WarmUp;

/// `--warm-up` and `--batches`.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Division {
    pub warm_up: Option<Decimal>,
    pub batches: Option<u32>,
}

impl Division {
    pub fn of(matches: &ArgMatches) -> Self {
        Self { warm_up: matches.get_one("warm-up").copied(), batches: matches.get_one("batches").copied() }
    }
}

#[derive(Default)]
pub struct Periods {
    /// A saved run keeps it.
    pub warm_up: Option<WarmUp>,
    /// The ends of the periods that are still to come.
    ends: VecDeque<Moment>,
    /// The measures that have had their warning.
    warned: Vec<String>,
    pub warnings: Vec<String>,
}

impl Periods {
    /// `saved` is the warm-up of a restored run. A run that `is_saved` may end within its warm-up.
    pub fn new(
        run: &dyn Run,
        division: Division,
        saved: Option<WarmUp>,
        is_saved: bool,
    ) -> Result<Self, Failure> {
        let (clock, now, end) = (run.clock(), run.moment(), run.end());
        let given = division.warm_up.map(|time| clock.last_by(time).tick());
        let mut warm_up = match given {
            Some(tick) if saved.is_none_or(|saved| saved.tick != tick) => {
                Some(WarmUp { tick, is_over: tick == 0 })
            }
            _ => saved,
        };
        // The first batch of a restored run must not hold what came before it.
        if division.batches.is_some() && now.tick() > 0 && warm_up.is_none_or(|it| it.is_over) {
            warm_up = Some(WarmUp { tick: now.tick(), is_over: false });
        }
        let pending = warm_up.filter(|it| !it.is_over).map(|it| clock.moment(it.tick));
        let refuse = |cause: String| Err(Failure::Usage(cause));
        match pending {
            Some(time) if time < now => {
                return refuse(format!(
                    "--warm-up {} lies before the time of the saved run, {}",
                    time.time(),
                    now.time()
                ));
            }
            Some(time) if time >= end && !is_saved => {
                return refuse(format!(
                    "the warm-up, to {}, leaves nothing of a run that ends at {}",
                    time.time(),
                    end.time()
                ));
            }
            _ => {}
        }
        let mut ends = VecDeque::from_iter(pending);
        if let Some(batches) = division.batches.map(u128::from) {
            let (start, span) =
                (pending.unwrap_or(now).tick(), end.tick().saturating_sub(pending.unwrap_or(now).tick()));
            if end == Moment::NEVER || clock.moment(end.tick()) != end {
                return refuse(
                    "--batches needs an end time within the clock's range; give --until".to_owned(),
                );
            } else if u128::from(span) < batches {
                return refuse(format!("the run is too short for {batches} batches"));
            }
            ends.extend(
                (1..=batches).map(|batch| clock.moment(start + (u128::from(span) * batch / batches) as u64)),
            );
        }
        Ok(Self { warm_up, ends, ..Self::default() })
    }

    pub fn next_end(&self) -> Moment {
        self.ends.front().copied().unwrap_or(Moment::NEVER)
    }

    fn is_warming_up(&self) -> bool {
        self.warm_up.is_some_and(|it| !it.is_over)
    }

    /// Whether a batch ends now. Its measures must be read before [`pass`](Self::pass).
    pub fn is_batch_over(&self, run: &dyn Run) -> bool {
        self.next_end() <= run.moment() && !self.is_warming_up()
    }

    /// Begins the next period, if one ends now.
    pub fn pass(&mut self, run: &mut dyn Run, measures: &[String]) -> Result<(), Failure> {
        let was_warming_up = self.is_warming_up();
        if self.ends.pop_front_if(|end| *end <= run.moment()).is_none()
            || self.ends.is_empty() && !was_warming_up
        {
            return Ok(());
        }
        self.warm_up.iter_mut().for_each(|it| it.is_over = true);
        run.restart_statistics()?;
        for name in measures {
            if !self.warned.contains(name)
                && let Some((part, value)) = measure::plain_number(run, name)
            {
                let period = if was_warming_up { "the warm-up" } else { "a batch" };
                self.warned.push(name.clone());
                self.warnings.push(format!(
                    "`{part}` is no statistic, so it keeps its value, {value}, when {period} ends; a `Tally` or a `TimeWeighted` would restart"
                ));
            }
        }
        Ok(())
    }

    /// What is wrong with the measures of a run that has ended.
    pub fn shortfall(&self, run: &dyn Run) -> Option<String> {
        let period = if self.is_warming_up() { "its warm-up" } else { "its last batch" };
        (!self.ends.is_empty())
            .then(|| format!("the run ended at time {}, before the end of {period}", run.now()))
    }
}
