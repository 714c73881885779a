//! How the kernel keeps a simulator in step.

use devs_cosim::{Agent, Error, Simulator};
use devs_runtime::prelude::*;

/// Rings at the times that it is told, and refuses to be told of its own past.
#[derive(Default)]
struct Alarm {
    clock: f64,
    times: Vec<f64>,
    overshoots: bool,
}

impl Simulator for Alarm {
    type Input = f64;
    type Output = f64;

    fn send(&mut self, time: f64, after: f64) -> Result<(), Error> {
        if time < self.clock || after < 0.0 {
            return Err(format!("time {} has passed", time + after).into());
        }
        self.times.push(time + after);
        self.times.sort_by(f64::total_cmp);
        Ok(())
    }

    fn advance(&mut self, now: f64, limit: f64, rung: &mut Vec<f64>) -> Result<Option<f64>, Error> {
        assert_eq!(now, self.clock);
        if self.times.is_empty() && limit.is_infinite() {
            return Ok(None);
        }
        // It never goes far at once.
        self.clock = self.times.first().map_or(limit, |first| first.min(limit)).min(now + 0.75);
        rung.extend(self.times.extract_if(.., |time| *time == self.clock));
        Ok(Some(if self.overshoots { limit + 1.0 } else { self.clock }))
    }
}

#[coupled(
    self.set -> alarm.r#in,
    alarm.out -> self.rung,
    if self.snoozes { alarm.out -> alarm.r#in => |time| time / 2.0 }
)]
struct Bedroom {
    #[devs(param)]
    snoozes: bool,
    set: Input<f64>,
    rung: Output<f64>,
    alarm: Agent<Alarm>,
}

kinds! { enum Model { atomic: Agent<Alarm>; coupled: Bedroom; messages: f64; } }

fn bedroom(snoozes: bool, until: f64, settings: &[(f64, f64)]) -> Simulation<Model> {
    let mut run = Setup::new(Bedroom::default().with_snoozes(snoozes)).until(until).build().unwrap();
    settings.iter().for_each(|&(time, after)| run.inject(time, Bedroom::SET, after).unwrap());
    run
}

fn rung(run: &mut Simulation<Model>) -> Vec<f64> {
    let rung = run.take(Bedroom::RUNG);
    assert!(rung.iter().all(|(time, said)| time == said), "{rung:?}");
    rung.into_iter().map(|(time, _)| time).collect()
}

#[test]
fn it_stops_early_for_its_own_events_and_the_run_ends_with_them() {
    let mut run = bedroom(false, f64::INFINITY, &[(1.0, 2.5), (2.0, 0.0), (8.0, 1.0)]);
    assert_eq!(run.run(), Ok(Outcome::Passive));
    assert_eq!(rung(&mut run), [2.0, 3.5, 9.0]);
}

#[test]
fn the_end_time_is_inclusive_however_the_run_is_sliced() {
    for slice in [18.0, 4.0, 0.25] {
        let mut run = bedroom(true, 18.0, &[(1.0, 7.0)]);
        while run.now() < 18.0 {
            assert_eq!(run.run_until((run.now() + slice).min(18.0)), Ok(Outcome::Reached));
        }
        assert_eq!(rung(&mut run), [8.0, 12.0, 18.0]);
    }
}

#[test]
fn a_long_silence_lets_the_host_pause() {
    let mut run = bedroom(false, 1e9, &[]);
    assert_eq!(run.run_steps(4), Ok(Outcome::Paused));
    assert_eq!(run.now(), 3.0);
}

#[test]
fn its_errors_name_the_model_and_the_time() {
    let error = bedroom(false, 9.0, &[(2.0, -1.0)]).run().unwrap_err();
    assert_eq!(error.to_string(), "at time 2, in model `alarm`: time 1 has passed");

    let alarm = Agent::new(Alarm { overshoots: true, ..Alarm::default() });
    let error = Setup::<Model>::new(alarm).until(5.0).build().unwrap().run().unwrap_err();
    assert_eq!(error.cause(), "the simulator was to stop by time 5, but stopped at 6");
}

#[test]
fn a_run_follows_one_simulator_at_a_time() {
    let mut run = bedroom(false, 9.0, &[]);
    let mut request = Request::new();
    request.add_model("second", Agent::<Alarm>::default());
    run.apply(request).unwrap();
    let error = run.run().unwrap_err().to_string();
    assert!(error.contains("in model `second`: a run can follow only one outside simulator"), "{error}");

    let mut run = bedroom(false, 9.0, &[]);
    let mut request = Request::new();
    request.replace_model("alarm", Agent::new(Alarm { times: vec![4.0], ..Alarm::default() }));
    run.apply(request).unwrap();
    run.run().unwrap();
    assert_eq!(rung(&mut run), [4.0]);
}
