//! Random scripts, for each kind of resource. No two of their times are likely to meet.

use fastrand::Rng;
use serde::Serialize;

use crate::script::Op::*;
use crate::script::*;

pub const KINDS: [&str; 15] = [
    "plain",
    "priority",
    "preemptive",
    "units",
    "joint",
    "either",
    "shifts",
    "breakdown",
    "store",
    "filter",
    "ranked",
    "container",
    "condition",
    "batch",
    "interrupt",
];

#[derive(Serialize)]
pub struct Case {
    pub kind: &'static str,
    shifts: Vec<Vec<(f64, u32)>>,
    period: f64,
    overtime: bool,
    room: f64,
    pub until: f64,
    pub scripts: Vec<(f64, Vec<Op>)>,
}

fn time(rng: &mut Rng, most: u64) -> f64 {
    rng.u64(1..most * 1_000_000_000) as f64 / 1e9
}

/// What an entity of this kind does at one stage of its script.
fn stage(kind: &str, name: u32, rng: &mut Rng) -> Op {
    let within = if rng.bool() { INF } else { time(rng, 6) };
    let (resource, service, then) = (
        rng.usize(0..3),
        Wait(time(rng, 4)),
        [Then::Resume, Then::Restart, Then::Interrupt][rng.usize(0..3)],
    );
    let plain = Ask { within, ..ask(resource) };
    let ranked = Ask { priority: rng.i32(-1..3), then, ..plain };
    let hold = |op| Call(vec![op, service.clone()]);
    match kind {
        "plain" => hold(Acquire(plain)),
        "priority" | "shifts" | "breakdown" => hold(Acquire(ranked)),
        "preemptive" => hold(Acquire(Ask { preempt: true, ..ranked })),
        "units" => hold(Acquire(Ask { units: rng.i32(1..=3), ..plain })),
        "joint" => hold(AcquireWith(plain, (resource + rng.usize(1..3)) % 3)),
        "either" => hold(Either(resource, (resource + 1) % 3)),
        "store" | "filter" | "ranked" if rng.bool() => {
            // SimPy ranks equal items by their values, and those that wait to put not at all.
            let item = rng.u32(0..1_000_000);
            Put { item, priority: if kind == "ranked" { item as i32 } else { 0 }, within }
        }
        "store" | "ranked" => Get { count: 1, most: 1, divisor: 1, within },
        "filter" => Get { count: 1, most: 1, divisor: rng.u32(1..4), within },
        "container" if rng.bool() => Fill { amount: f64::from(rng.u8(1..16)) / 4.0, within },
        "container" => Draw { amount: f64::from(rng.u8(1..16)) / 4.0, within },
        "condition" if rng.bool() => Add(rng.i32(-2..=3)),
        "condition" => Until { least: rng.i32(0..20), within },
        "batch" => Batch { size: 4, after: 1.25, time: time(rng, 3) },
        _ => match rng.u8(0..5) {
            0 => Interrupt((name + rng.u32(0..5)) % ENTITIES + 1),
            1 => Start(vec![service]),
            2 => JoinAll,
            3 => Call(vec![service]),
            _ => service,
        },
    }
}

const ENTITIES: u32 = 60;

impl Case {
    pub fn random(kind: &'static str, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut shifts = |_| match kind {
            "shifts" => vec![(0.0, rng.u32(1..4)), (time(rng, 4), 0), (4.0 + time(rng, 3), rng.u32(0..5))],
            "units" => vec![(0.0, rng.u32(3..7))],
            _ => vec![(0.0, rng.u32(1..4))],
        };
        let shifts = (0..3).map(&mut shifts).collect();
        let mut starts: Vec<_> = (0..ENTITIES).map(|_| time(rng, 40)).collect();
        starts.sort_by(f64::total_cmp);
        let mut script = |name| match kind {
            "breakdown" if name == 1 => (0..40)
                .flat_map(|_| {
                    [Wait(time(rng, 2)), Breakdown { resource: rng.usize(0..3), time: time(rng, 2) }]
                })
                .collect(),
            _ => (0..3).flat_map(|_| [stage(kind, name, rng), Wait(time(rng, 3))]).collect(),
        };
        let scripts = (1..).zip(starts).map(|(name, start)| (start, script(name))).collect();
        let room = if kind == "ranked" || rng.u8(0..4) == 0 { INF } else { rng.u8(4..9).into() };
        Self { kind, shifts, period: 10.0, overtime: rng.bool(), room, until: 300.0, scripts }
    }

    pub fn workshop(&self) -> Workshop {
        Workshop::default()
            .with_shifts(self.shifts.clone())
            .with_period(self.period)
            .with_overtime(self.overtime)
            .with_room(self.room)
    }

    pub fn twin(&self) -> Twin {
        Twin::default()
            .with_shifts(self.shifts.clone())
            .with_period(self.period)
            .with_overtime(self.overtime)
            .with_room(self.room)
    }
}
