//! Long runs against the formulas of queueing theory.

use devs_flow::{Resource, flows};
use devs_runtime::prelude::*;
use serde_json::Value as Json;

use crate::script::{INF, figures};

flows! {
    /// Poisson arrivals in classes of equal size, and exponential service with a mean of 1.
    #[derive(Atomic)]
    struct Centre {
        #[devs(param)]
        load: f64,
        #[devs(param, default = 1)]
        agents: u32,
        #[devs(param, default = 1)]
        classes: usize,
        #[devs(param)]
        preempts: bool,
        #[devs(param, default = INF)]
        patience: f64,
        #[devs(param, default = usize::MAX)]
        room: usize,
        #[flow(capacity = self.agents)]
        agent: Resource,
    }

    impl Centre {
        #[flow(rate = self.load)]
        fn call(&mut self, cx: &Context) {
            let class = (cx.rng().uniform(0.0, 1.0) * self.classes as f64) as usize;
            using!(
                self.agent,
                { wait!(cx.rng().exponential(1.0)) },
                priority = class,
                class = class,
                preempt = self.preempts,
                balk = self.agent.waiting() >= self.room,
                within = cx.rng().exponential(1.0) * self.patience,
            );
        }
    }
}

const CALLS: f64 = 150_000.0;

fn simulate(centre: Centre) -> Json {
    let (end, mut run) = (CALLS / centre.load, Harness::with_seed(centre, 1));
    figures(&run.run_until(end).model().agent, end)
}

fn figure(shown: &Json, path: &str) -> f64 {
    shown.pointer(path).and_then(Json::as_f64).unwrap_or_else(|| panic!("{path} in {shown}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} is not near {expected}");
}

/// The steady state of a birth-and-death process whose births have this rate.
fn steady_state(births: f64, states: u32, deaths: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    (1..=states).for_each(|state| weights.push(weights[state as usize - 1] * births / deaths(state.into())));
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn mean_queue(chances: &[f64], agents: usize) -> f64 {
    chances.iter().skip(agents).zip(0..).map(|(chance, waiting)| chance * f64::from(waiting)).sum()
}

#[test]
fn erlang_b() {
    let shown = simulate(Centre::default().with_load(4.0).with_agents(5).with_room(0));
    let blocked = steady_state(4.0, 5, |busy| busy)[5];
    assert_near(figure(&shown, "/balked") / CALLS, blocked, 0.03);
    assert_near(figure(&shown, "/utilisation"), 4.0 * (1.0 - blocked) / 5.0, 0.01);
}

#[test]
fn erlang_c() {
    let shown = simulate(Centre::default().with_load(2.0).with_agents(3));
    // The chance of waiting is 4/9, and the wait of those who do is exponential with a mean of 1.
    assert_near(figure(&shown, "/wait/mean"), 4.0 / 9.0, 0.06);
    assert_near(figure(&shown, "/wait/p90"), (40.0_f64 / 9.0).ln(), 0.06);
    assert_near(figure(&shown, "/queue/mean"), 8.0 / 9.0, 0.06);
    assert_near(figure(&shown, "/utilisation"), 2.0 / 3.0, 0.01);
}

#[test]
fn erlang_a() {
    let shown = simulate(Centre::default().with_load(6.0).with_agents(5).with_patience(2.0));
    let queue =
        mean_queue(&steady_state(6.0, 200, |present| present.min(5.0) + (present - 5.0).max(0.0) / 2.0), 5);
    assert_near(figure(&shown, "/queue/mean"), queue, 0.03);
    assert_near(figure(&shown, "/reneged") / CALLS, queue / 2.0 / 6.0, 0.03);
}

#[test]
fn priorities_without_pre_emption_follow_cobham() {
    let shown = simulate(Centre::default().with_load(0.6).with_classes(3));
    for class in 0..3 {
        let (ahead, with_own) = (0.2 * f64::from(class), 0.2 * f64::from(class + 1));
        assert_near(
            figure(&shown, &format!("/class/{class}/wait/mean")),
            0.6 / (1.0 - ahead) / (1.0 - with_own),
            0.06,
        );
    }
}

#[test]
fn with_pre_emption_a_class_does_not_notice_the_lower_ones() {
    let shown = simulate(Centre::default().with_load(0.6).with_classes(3).with_preempts(true));
    let present = |load: f64| load / (1.0 - load);
    for class in 0..3 {
        let found = figure(&shown, &format!("/class/{class}/queue/mean"))
            + figure(&shown, &format!("/class/{class}/busy/mean"));
        assert_near(found, present(0.2 * f64::from(class + 1)) - present(0.2 * f64::from(class)), 0.05);
    }
}

flows! {
    #[derive(Atomic)]
    struct Door {
        by_hour: [u32; 4],
    }

    impl Door {
        #[flow(schedule = [(0, 0.05), (1, 3.0), (2, 0.0), (3, 0.5)], period = 4)]
        fn enter(&mut self, cx: &Context) {
            self.by_hour[cx.now() as usize % 4] += 1;
        }
    }
}

#[test]
fn arrivals_follow_their_rates_even_after_a_quiet_hour() {
    const DAYS: f64 = 20_000.0;
    let counts = Harness::new(Door::default()).run_until(4.0 * DAYS).model().by_hour;
    for (count, rate) in counts.into_iter().zip([0.05, 3.0, 0.0, 0.5]) {
        assert!((f64::from(count) - rate * DAYS).abs() <= 4.0 * (rate * DAYS).sqrt(), "{counts:?}");
    }
}
