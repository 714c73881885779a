//! Runs a simulation in slices. Between them come input, samples, the wall clock and Ctrl-C, none
//! of which changes what the model does.

use std::time::{Duration, Instant};

use devs_runtime::__private::{Clock, Decimal, Moment};
use devs_runtime::Outcome;
use serde::{Deserialize, Serialize};

use crate::process::failure::{Failure, note};
use crate::process::interrupt;
use crate::run::input::{Arrival, Input, Poll};
use crate::run::model::Run;
use crate::run::position::{Position, Taken};

/// The kernel runs for about this long between looks at the world.
const SLICE: Duration = Duration::from_millis(2);
const MOST_SLICE_STEPS: u64 = 1 << 12;

/// The longest wait between looks at the world.
const NAP: Duration = Duration::from_millis(20);

/// A paced run gives a pipe this long to deliver what is due at the start.
const HEAD_START: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Limits {
    pub steps: Option<u64>,
    pub seconds: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Finished,
    OutOfTime,
    Interrupted,
}

pub trait Audience {
    /// Takes what a slice has produced.
    fn collect(&mut self, run: &mut dyn Run) -> Result<(), Failure>;

    /// Shows what was collected; called every few milliseconds, and before a wait.
    fn publish(&mut self, _run: &dyn Run) -> Result<(), Failure> {
        Ok(())
    }

    /// All that is due at a point of the grid has happened.
    fn sample(&mut self, _run: &dyn Run) {}

    /// When it next wants to act on the run, after all that is due then.
    fn next_visit(&self) -> Moment {
        Moment::NEVER
    }

    /// That time has come. The next must be later.
    fn visit(&mut self, _run: &mut dyn Run) -> Result<(), Failure> {
        Ok(())
    }

    /// The run could be saved now. It has ended without an error if `is_last`.
    fn rest(&mut self, _run: &mut dyn Run, _position: Position, _is_last: bool) -> Result<(), Failure> {
        Ok(())
    }
}

/// Takes the place of [`Run::advance_to`], to act on the run on its way.
pub type Advance = dyn FnMut(&mut dyn Run, Moment, u64) -> Result<Outcome, Failure>;

pub struct Course<'a> {
    pub limits: Limits,
    /// None once it has ended.
    pub input: Option<Input<'a>>,
    /// Simulated time to a second.
    pub pace: Option<f64>,
    /// The time between samples.
    pub grid: Option<Decimal>,
    pub replay: Option<Box<Advance>>,
    /// Where a restored run left off.
    pub start: Position,
    pub is_saved: bool,
}

/// How far a slice may go.
enum Goal {
    /// The clock moves there, even if nothing is due then.
    At(Moment),
    Within(Moment),
}

struct Driver<'a, 'b> {
    course: Course<'a>,
    run: &'b mut dyn Run,
    audience: &'b mut dyn Audience,
    clock: Clock,
    end: Moment,
    started: Instant,
    published: Instant,
    slice_steps: u64,
    samples: u64,
    /// The time and the count of steps at the start, which are not 0 in a restored run.
    first_time: f64,
    first_steps: u64,
    position: Position,
    /// The input that the restored run had taken, while that is being skipped.
    to_skip: Option<Taken>,
    /// The next event of the input, which the kernel does not have yet, and when it is due.
    pending: Option<(Arrival, Option<Moment>)>,
}

pub fn drive(run: &mut dyn Run, course: Course, audience: &mut dyn Audience) -> Result<Ending, Failure> {
    let (started, clock, end) = (Instant::now(), run.clock(), run.end());
    let mut driver = Driver {
        first_time: run.now(),
        first_steps: run.statistics().steps,
        position: Position { input: Taken::default(), ..course.start },
        to_skip: Some(course.start.input),
        course,
        run,
        audience,
        clock,
        end,
        started,
        published: started,
        slice_steps: 1,
        samples: 0,
        pending: None,
    };
    driver.skip_past_samples();
    if driver.course.pace.is_some() {
        driver.listen(HEAD_START)?;
        driver.started = Instant::now();
    }
    loop {
        let ending = driver.turn()?;
        let position = driver.position_to_save();
        driver.audience.rest(driver.run, position, ending.is_some())?;
        if let Some(ending) = ending {
            return Ok(ending);
        }
    }
}

impl Driver<'_, '_> {
    fn position_to_save(&self) -> Position {
        let has_own_input = self.to_skip.is_none() && self.position.input.count > 0;
        Position {
            input: if has_own_input { self.position.input } else { self.course.start.input },
            ..self.position
        }
    }

    fn turn(&mut self) -> Result<Option<Ending>, Failure> {
        let steps_left =
            self.course.limits.steps.unwrap_or(u64::MAX) - (self.run.statistics().steps - self.first_steps);
        if let Some(ending) = self.early_ending(steps_left) {
            // A refusal in the last step is only reported by the next call.
            self.slice(Goal::At(self.end), 0)?;
            return Ok(Some(ending));
        }
        if self.is_listening() {
            self.listen(Duration::ZERO)?;
        }
        // Without a pace the writer sets the clock: its next event may be due at any time.
        if self.is_listening() && self.course.pace.is_none() {
            self.publish()?;
            return self.listen(NAP).map(|()| None);
        }
        let (eve, sample, wall) = (self.eve_of_input(), self.next_sample(), self.wall_time());
        if eve < self.run.moment() || eve.tick() == 0 {
            return self.inject().map(|()| None);
        }
        let visit = self.next_visit();
        let stop = eve.min(sample).min(wall).min(visit);
        let (target, steps) =
            ((stop < self.end).then(|| stop.max(self.run.moment())), steps_left.min(self.slice_steps));
        // A run without an end time ends with its last step, and a visit must not move the clock beyond that.
        if visit < eve.min(sample).min(wall)
            && self.end == Moment::NEVER
            && self.course.input.is_none()
            && self.course.replay.is_none()
        {
            match self.slice(Goal::Within(visit), steps)? {
                Outcome::Reached => {}
                Outcome::Passive if self.run.moment() >= visit => {}
                outcome => return Ok((outcome != Outcome::Paused).then_some(Ending::Finished)),
            }
        }
        let outcome = self.slice(Goal::At(target.unwrap_or(self.end)), steps)?;
        if !matches!(outcome, Outcome::Passive | Outcome::Reached) {
            return Ok((outcome != Outcome::Paused).then_some(Ending::Finished));
        }
        let is_spent = outcome == Outcome::Passive && self.course.input.is_none();
        if sample != Moment::NEVER && sample == stop {
            self.audience.sample(self.run);
            (self.samples, self.position.last_sample) = (self.samples + 1, Some(sample.tick()));
            if visit == stop {
                self.audience.visit(self.run)?;
            }
        } else if visit != Moment::NEVER && visit == stop {
            self.audience.visit(self.run)?;
        } else if eve != Moment::NEVER && eve == stop {
            self.inject()?;
        } else if target.is_some() && !is_spent {
            self.wait(eve.min(sample).min(visit))?;
        } else if target.is_some() && sample.min(visit) != Moment::NEVER {
            // Nothing more will happen, so the rest of the grid need not wait for the wall clock.
            self.course.pace = None;
            return Ok(None);
        }
        // After a visit, the clock has yet to reach the end time.
        let owes_more = self.end != Moment::NEVER && self.next_sample().min(visit) != Moment::NEVER;
        Ok((target.is_none() || is_spent && !owes_more).then_some(Ending::Finished))
    }

    fn early_ending(&self, steps_left: u64) -> Option<Ending> {
        let is_late = |seconds| self.started.elapsed().as_secs_f64() >= seconds;
        if interrupt::is_requested() {
            Some(Ending::Interrupted)
        } else if steps_left == 0 {
            Some(Ending::Finished)
        } else {
            self.course.limits.seconds.is_some_and(is_late).then_some(Ending::OutOfTime)
        }
    }

    fn slice(&mut self, goal: Goal, steps: u64) -> Result<Outcome, Failure> {
        #[cfg(feature = "python")]
        crate::python::live::note_course(
            self.position_to_save(),
            self.pending.as_ref().and_then(|(_, due)| *due),
        );
        let start = Instant::now();
        let outcome = match (goal, &mut self.course.replay) {
            (Goal::Within(last), _) => self.run.advance_within(last, steps).map_err(Failure::from),
            (Goal::At(target), Some(advance)) => advance(self.run, target, steps),
            (Goal::At(target), None) => self.run.advance_to(target, steps).map_err(Failure::from),
        };
        self.audience.collect(self.run)?;
        let (outcome, finish) = (outcome?, Instant::now());
        if finish - start >= SLICE {
            self.slice_steps = self.slice_steps.div_ceil(2);
        } else if outcome == Outcome::Paused {
            self.slice_steps = (self.slice_steps * 2).min(MOST_SLICE_STEPS);
        }
        if finish - self.published >= SLICE {
            self.publish()?;
        }
        Ok(outcome)
    }

    fn publish(&mut self) -> Result<(), Failure> {
        self.published = Instant::now();
        self.audience.publish(self.run)
    }

    fn is_listening(&self) -> bool {
        self.pending.is_none() && self.course.input.is_some()
    }

    fn listen(&mut self, patience: Duration) -> Result<(), Failure> {
        let Some(input) = &mut self.course.input else { return Ok(()) };
        let next = loop {
            let arrival = match input.poll(patience)? {
                Poll::Ready(arrival) => arrival,
                Poll::Ended => break None,
                Poll::Silent => return Ok(()),
            };
            let (due, taken) =
                (arrival.time.map(|time| self.clock.as_printed(time)), &mut self.position.input);
            match due.filter(|due| self.to_skip.is_some_and(|saved| saved.covers(taken, due.tick()))) {
                Some(due) => taken.add(&arrival, due.tick()),
                None => break Some((arrival, due)),
            }
        };
        self.to_skip
            .take()
            .into_iter()
            .for_each(|saved| saved.warn_if_other(&self.position.input, &input.name));
        // An event of the tick after the end is handed over before the end, and so is part of a saved run.
        let is_in_reach =
            |due: Moment| due <= self.end || self.course.is_saved && due.tick() - 1 == self.end.tick();
        self.pending = next.filter(|(_, due)| due.is_none_or(is_in_reach));
        if self.pending.is_none() {
            self.course.input = None;
        }
        Ok(())
    }

    /// The pending event is handed over just before its time, so that it joins the first step of
    /// its instant together with the others of that time.
    fn eve_of_input(&self) -> Moment {
        let eve = |due: Option<Moment>| self.clock.moment(due.map_or(0, |due| due.tick().saturating_sub(2)));
        self.pending.as_ref().map_or(Moment::NEVER, |(_, due)| eve(*due))
    }

    fn inject(&mut self) -> Result<(), Failure> {
        let (Some((arrival, due)), Some(input)) = (self.pending.take(), &self.course.input) else {
            return Ok(());
        };
        let (Arrival { port, value, line, .. }, name, now) = (&arrival, &input.name, self.run.moment());
        let Some(due) = due.or(self.course.pace.map(|_| now)) else {
            return Err(Failure::Fault(format!("{name}:{line}: an event needs a time, except under --pace")));
        };
        if due < now {
            let (due, now) = (due.time(), now.time());
            note(format_args!("warning: {name}:{line}: the event for time {due} came late, at {now}"));
        }
        // An empty cell is the empty text, or else no value.
        let injected = self.run.inject_at(due, "", port, value).or_else(|error| match value.is_empty() {
            true => self.run.inject_at(due, "", port, "null").map_err(|_| error),
            false => Err(error),
        });
        injected.map_err(|error| Failure::Fault(format!("{name}:{line}: {error}")))?;
        // Only a run that may be saved needs the digest of its input.
        if self.course.is_saved || self.course.replay.is_some() {
            self.position.input.add(&arrival, due.tick());
        }
        // The next event may be of the same instant, and already on its way.
        self.listen(SLICE)
    }

    /// A restored run goes on with the first sample that is still to come.
    fn skip_past_samples(&mut self) {
        let Some(grid) = self.course.grid else { return };
        let first =
            self.position.last_sample.map_or(0, |last| last.saturating_add(1)).max(self.run.moment().tick());
        for bit in (0..48).rev().map(|bit| 1 << bit) {
            if self.clock.nearest(grid.times(self.samples + bit - 1)).tick() < first {
                self.samples += bit;
            }
        }
    }

    fn next_visit(&self) -> Moment {
        Some(self.audience.next_visit()).filter(|next| *next <= self.end).unwrap_or(Moment::NEVER)
    }

    fn next_sample(&self) -> Moment {
        let next = self.course.grid.map(|grid| self.clock.nearest(grid.times(self.samples)));
        next.filter(|next| *next <= self.end).unwrap_or(Moment::NEVER)
    }

    /// The last tick that the wall clock has passed.
    fn wall_time(&self) -> Moment {
        let time = self
            .course
            .pace
            .and_then(|pace| Decimal::of(self.first_time + pace * self.started.elapsed().as_secs_f64()));
        time.map_or(Moment::NEVER, |time| self.clock.last_by(time))
    }

    /// Waits for the wall clock to reach the next thing to do, or for a live event.
    fn wait(&mut self, own_next: Moment) -> Result<(), Failure> {
        self.publish()?;
        let next = self.run.next_time().unwrap_or(f64::INFINITY).min(own_next.min(self.end).time());
        let due = (next - self.first_time + self.clock.time(1)) / self.course.pace.unwrap_or(f64::MAX);
        let seconds = (due - self.started.elapsed().as_secs_f64()).min(NAP.as_secs_f64()).max(0.0);
        if !self.is_listening() {
            std::thread::sleep(Duration::from_secs_f64(seconds));
            return Ok(());
        }
        self.listen(Duration::from_secs_f64(seconds))?;
        // "Now" is when the event came, and the simulated clock has stood still since the wait began.
        let heard = self.wall_time().max(self.run.moment()).min(self.end);
        if let Some((_, due)) = &mut self.pending {
            due.get_or_insert(heard);
        }
        Ok(())
    }
}
