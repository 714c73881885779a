//! Each rule of the manual's page, on a case that can be worked out by hand.

use serde_json::json;

use crate::script::Op::*;
use crate::script::*;

/// The notes as `time:name.place outcome`, but for those of ops that `is_shown` refuses.
fn notes(shop: Workshop, scripts: &Scripts, is_shown: fn(&Op) -> bool) -> Vec<String> {
    let mut run = prepare(shop, scripts);
    run.run_until(100.0).unwrap();
    let is_kept =
        |name: u32, place: usize| scripts.get(name as usize - 1).is_none_or(|(_, ops)| is_shown(&ops[place]));
    let kept = run.take(Plant::NOTE).into_iter().filter(|(_, (name, place, _))| is_kept(*name, *place));
    kept.map(|(time, (name, place, outcome))| format!("{time}:{name}.{place} {outcome}").trim().to_owned())
        .collect()
}

fn all(shop: Workshop, scripts: &Scripts) -> Vec<String> {
    notes(shop, scripts, |_| true)
}

fn waits(shop: Workshop, scripts: &Scripts) -> Vec<String> {
    notes(shop, scripts, |op| matches!(op, Wait(_)))
}

fn grants(shop: Workshop, scripts: &Scripts) -> Vec<String> {
    notes(shop, scripts, |op| !matches!(op, Wait(_) | Release(_)))
}

fn error(shop: Workshop, ops: Vec<Op>) -> String {
    let error = prepare(shop, &[(1.0, ops)]).run_until(9.0).unwrap_err();
    let (cause, place) = error.cause().split_once("\n  (at ").expect("the error names a place");
    assert!(place.contains("script.rs:"), "{place}");
    cause.to_owned()
}

fn one() -> Workshop {
    with_capacities(&[1, 1])
}

fn hold(ask: Ask, time: f64) -> Vec<Op> {
    vec![Acquire(ask), Wait(time)]
}

const URGENT: Ask = Ask { priority: -1, preempt: true, ..ask(0) };

#[test]
fn timers_go_off_in_the_order_in_which_they_were_set_and_before_input() {
    let scripts = [(0.0, vec![Wait(0.1), Wait(0.1), Wait(0.1)]), (0.0, vec![Wait(0.3)]), (0.3, vec![Add(1)])];
    assert_eq!(all(one(), &scripts), ["0.1:1.0", "0.2:1.1", "0.3:2.0", "0.3:1.2", "0.3:3.0"]);
}

#[test]
fn a_started_entity_runs_before_those_that_are_ready() {
    let scripts = [(0.0, vec![Start(vec![Add(1)]), Wait(0.0)]), (0.0, vec![Add(1)])];
    assert_eq!(all(one(), &scripts), ["0:1.0", "0:100.0", "0:2.0", "0:1.1"]);
}

#[test]
fn a_freed_unit_goes_at_once_to_the_first_in_its_queue() {
    let better = Ask { priority: -5, ..ask(0) };
    let scripts =
        [(0.0, hold(ask(0), 2.0)), (1.0, hold(ask(0), 1.0)), (1.0, vec![Wait(1.0), Acquire(better)])];
    assert_eq!(grants(one(), &scripts), ["0:1.0", "2:2.0", "3:3.1"]);
}

#[test]
fn patience_ends_before_anything_else_at_its_instant() {
    let scripts = [
        (0.0, hold(ask(0), 5.0)),
        (2.0, vec![Acquire(Ask { within: 3.0, ..ask(0) })]),
        (3.0, hold(ask(0), 1.0)),
    ];
    assert_eq!(grants(one(), &scripts), ["0:1.0", "5:2.0 gave up", "5:3.0"]);
}

#[test]
fn a_request_for_many_units_is_not_passed_until_it_leaves() {
    let many = Ask { units: 3, within: 4.0, ..ask(0) };
    let scripts = [(0.0, hold(ask(0), 9.0)), (1.0, vec![Acquire(many)]), (2.0, hold(ask(0), 1.0))];
    assert_eq!(grants(with_capacities(&[3]), &scripts), ["0:1.0", "5:2.0 gave up", "5:3.0"]);
}

#[test]
fn units_can_be_released_a_few_at_a_time() {
    let scripts = [
        (0.0, vec![Acquire(Ask { units: 3, ..ask(0) }), Wait(1.0), ReleaseUnits(0, 2), Wait(1.0)]),
        (0.5, hold(Ask { units: 2, ..ask(0) }, 5.0)),
        (0.5, hold(ask(0), 5.0)),
    ];
    assert_eq!(grants(with_capacities(&[3]), &scripts), ["0:1.0", "1:1.2", "1:2.0", "2:3.0"]);
}

#[test]
fn a_joint_request_holds_nothing_back_while_it_waits() {
    // If the second kept machine 1 for itself, the first could never finish.
    let scripts = [
        (0.0, vec![Acquire(ask(0)), Wait(2.0), Acquire(ask(1)), Wait(1.0)]),
        (1.0, vec![AcquireWith(ask(1), 0)]),
    ];
    assert_eq!(grants(one(), &scripts), ["0:1.0", "2:1.2", "3:2.0"]);
}

#[test]
fn the_displaced_resume_restart_or_are_interrupted() {
    let run = |then| waits(one(), &[(0.0, hold(Ask { then, ..ask(0) }, 5.0)), (2.0, hold(URGENT, 1.0))]);
    assert_eq!(run(Then::Resume), ["3:2.1", "6:1.1"]);
    assert_eq!(run(Then::Restart), ["3:2.1", "8:1.1"]);
    assert_eq!(run(Then::Interrupt), ["2:1.1 machine 3.0000", "3:2.1"]);
}

#[test]
fn the_last_of_the_least_urgent_is_displaced_and_asks_anew() {
    let scripts = [
        (0.0, hold(ask(0), 5.0)),
        (0.0, hold(ask(0), 5.0)),
        (1.0, hold(ask(0), 1.0)),
        (2.0, hold(URGENT, 1.0)),
    ];
    assert_eq!(waits(with_capacities(&[2]), &scripts), ["3:4.1", "4:3.1", "5:1.1", "7:2.1"]);
}

#[test]
fn a_joint_request_is_displaced_and_asks_anew_as_a_whole() {
    let job = (0.0, vec![AcquireWith(ask(0), 1), Wait(5.0)]);
    // The other resource comes free too, and the first gets neither back until both are free.
    let scripts = [job.clone(), (1.0, hold(URGENT, 1.0)), (1.5, hold(ask(1), 2.0)), (2.5, hold(ask(0), 0.5))];
    assert_eq!(waits(one(), &scripts), ["2:2.1", "3:4.1", "3.5:3.1", "7.5:1.1"]);
    // A rush order for both takes one unit of each, however many are free.
    let scripts = [job.clone(), (1.0, vec![AcquireWith(URGENT, 1), Wait(10.0)]), (2.0, hold(ask(0), 1.0))];
    assert_eq!(waits(with_capacities(&[2, 1]), &scripts), ["3:3.1", "11:2.1", "15:1.1"]);
    let scripts = [job, (1.0, hold(URGENT, 4.0)), (2.0, vec![Interrupt(1)]), (3.0, hold(ask(1), 1.0))];
    assert_eq!(waits(one(), &scripts), ["2:1.1 call 4.0000", "4:4.1", "5:2.1"]);
}

#[test]
fn nobody_is_displaced_in_vain() {
    let scripts =
        [(0.0, hold(ask(0), 5.0)), (0.0, hold(URGENT, 6.0)), (1.0, hold(Ask { units: 2, ..URGENT }, 1.0))];
    assert_eq!(waits(with_capacities(&[2]), &scripts), ["5:1.1", "6:2.1", "7:3.1"]);
}

#[test]
fn one_whose_time_is_just_over_finishes_although_it_is_displaced() {
    let scripts = [
        (0.0, vec![Wait(5.0), Acquire(URGENT), Wait(9.0)]),
        (1.0, vec![Acquire(ask(0)), Wait(4.0), Release(0)]),
    ];
    assert_eq!(all(one(), &scripts), ["1:2.0", "5:1.0", "5:2.1", "5:2.2", "5:1.1", "14:1.2"]);
}

#[test]
fn a_displaced_entity_does_not_go_on_without_its_unit() {
    let scripts = [
        (0.0, vec![Acquire(ask(0)), Draw { amount: 1.0, within: INF }]),
        (1.0, hold(URGENT, 4.0)),
        (2.0, vec![Fill { amount: 1.0, within: INF }]),
    ];
    assert_eq!(grants(one(), &scripts), ["0:1.0", "1:2.0", "2:3.0", "5:1.1"]);
}

fn day_shift() -> Workshop {
    Workshop::default().with_shifts(vec![vec![(8.0, 1), (16.0, 0)]]).with_period(24.0)
}

#[test]
fn at_the_end_of_a_shift_service_goes_on_or_is_put_off() {
    let scripts = [(0.0, hold(ask(0), 10.0)), (1.0, hold(ask(0), 1.0))];
    assert_eq!(waits(day_shift(), &scripts), ["18:1.1", "33:2.1"]);
    assert_eq!(waits(day_shift().with_overtime(false), &scripts), ["33:2.1", "35:1.1"]);
}

#[test]
fn a_service_that_ends_with_its_shift_is_the_last() {
    let scripts = [(0.0, hold(ask(0), 8.0)), (1.0, hold(ask(0), 1.0))];
    for overtime in [true, false] {
        assert_eq!(waits(day_shift().with_overtime(overtime), &scripts), ["16:1.1", "33:2.1"]);
    }
}

#[test]
fn utilisation_counts_against_the_time_on_duty() {
    let mut run = prepare(day_shift(), &[(14.0, hold(ask(0), 4.0))]);
    run.run_until(24.0).unwrap();
    let shown = figures(&run.model::<Workshop>("shop").unwrap().machine[0], 24.0);
    let figure = |path| shown.pointer(path).unwrap().as_f64().unwrap();
    for (path, expected) in
        [("/utilisation", 4.0 / 10.0), ("/capacity/mean", 8.0 / 24.0), ("/overtime/mean", 2.0 / 24.0)]
    {
        assert!((figure(path) - expected).abs() < 1e-12, "{path} in {shown}");
    }
}

#[test]
fn a_capacity_follows_its_variables() {
    let scripts = [(0.0, hold(ask(0), 9.0)), (1.0, hold(ask(0), 1.0)), (3.0, vec![Staff(0, 2)])];
    assert_eq!(grants(one(), &scripts), ["0:1.0", "3:3.0", "3:2.0"]);
}

#[test]
fn a_breakdown_takes_a_free_unit_first() {
    let scripts = [
        (0.0, hold(ask(0), 5.0)),
        (1.0, vec![Breakdown { resource: 0, time: 9.0 }]),
        (2.0, vec![Breakdown { resource: 0, time: 1.0 }]),
    ];
    assert_eq!(waits(with_capacities(&[2]), &scripts), ["6:1.1"]);
}

#[test]
fn everyone_who_asks_is_counted_once_and_by_class() {
    let of_class = |priority, within| vec![Acquire(Ask { priority, within, ..ask(0) }), Wait(4.0)];
    let scripts = [
        (0.0, of_class(1, INF)),
        (1.0, of_class(1, 0.0)),
        (1.0, of_class(2, 2.0)),
        (2.0, of_class(2, INF)),
        (3.0, of_class(2, INF)),
    ];
    let mut run = prepare(one(), &scripts);
    run.run_until(6.0).unwrap();
    let shown = figures(&run.model::<Workshop>("shop").unwrap().machine[0], 6.0);
    let picked = |of: &serde_json::Value| {
        json!(
            [
                "/served",
                "/balked",
                "/reneged",
                "/waiting",
                "/wait/mean",
                "/wait/max",
                "/queue/mean",
                "/utilisation"
            ]
            .map(|path| of.pointer(path).unwrap().as_f64())
        )
    };
    assert_eq!(
        json!([shown["wait"]["deviation"], shown["wait"]["p50"], shown["wait"]["min"]]),
        json!([2.0_f64.sqrt(), 0.0, 0.0])
    );
    assert_eq!(picked(&shown), json!([2.0, 1.0, 1.0, 1.0, 1.0, 2.0, 7.0 / 6.0, 1.0]));
    assert_eq!(picked(&shown["class"]["1"]), json!([1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 4.0 / 6.0]));
    assert_eq!(picked(&shown["class"]["2"]), json!([1.0, 0.0, 1.0, 1.0, 2.0, 2.0, 7.0 / 6.0, 2.0 / 6.0]));
}

fn put(item: u32) -> Op {
    Put { item, priority: 0, within: INF }
}

fn get(count: u32, divisor: u32) -> Op {
    Get { count, most: count, divisor, within: INF }
}

#[test]
fn a_full_store_blocks_its_sender() {
    let scripts = [(0.0, vec![put(7), put(8)]), (3.0, vec![get(1, 1)])];
    assert_eq!(all(one().with_room(1.0), &scripts), ["0:1.0", "3:2.0 [7]", "3:1.1"]);
}

#[test]
fn a_filter_holds_nobody_up() {
    let scripts = [(0.0, vec![get(1, 2)]), (0.0, vec![get(2, 1)]), (1.0, vec![put(1), put(2), put(3)])];
    assert_eq!(notes(one(), &scripts, |op| matches!(op, Get { .. })), ["1:1.0 [2]", "1:2.0 [1, 3]"]);
}

#[test]
fn tenths_add_up_in_a_container() {
    let draw = Draw { amount: 0.1, within: 0.0 };
    let scripts =
        [(0.0, vec![Fill { amount: 0.3, within: INF }, draw.clone(), draw.clone(), draw.clone(), draw])];
    assert_eq!(all(one(), &scripts), ["0:1.0", "0:1.1", "0:1.2", "0:1.3", "0:1.4 gave up"]);
}

#[test]
fn a_condition_holds_when_its_entity_goes_on() {
    let take = vec![Until { least: 1, within: INF }, Add(-1)];
    let scripts = [(0.0, take.clone()), (0.0, take), (1.0, vec![Add(1)]), (2.0, vec![Add(1)])];
    assert_eq!(notes(one(), &scripts, |op| matches!(op, Until { .. })), ["1:1.0", "2:2.0"]);
}

#[test]
fn a_batch_goes_when_it_is_full_or_overdue() {
    let scripts =
        [0.0, 1.0, 2.0, 3.0, 4.0].map(|time| (time, vec![Batch { size: 3, after: 5.0, time: 2.0 }]));
    assert_eq!(all(one(), &scripts), ["4:1.0 led 3", "4:2.0", "4:3.0", "10:4.0 led 2", "10:5.0"]);
}

#[test]
fn an_interrupt_to_one_that_is_about_to_go_on_waits_for_its_next_wait() {
    let scripts = [(0.0, vec![Wait(2.0), Interrupt(2)]), (1.0, vec![Wait(1.0), Wait(7.0)])];
    assert_eq!(all(one(), &scripts), ["2:1.0", "2:1.1", "2:2.0", "2:2.1 call 7.0000"]);
}

#[test]
fn a_mistake_stops_the_run_and_names_its_step() {
    let cases = [
        (vec![Release(0)], "`follow` #1 releases `machine[0]`, which it does not hold"),
        (
            vec![Acquire(ask(0)), ReleaseUnits(0, 2)],
            "`follow` #1 releases 2 units of `machine[0]`, but holds 1",
        ),
        (vec![Acquire(ask(2))], "there is no `machine[2]`; its count is 2"),
        (
            vec![Acquire(Ask { units: -1, ..ask(0) })],
            "the number of units must be a whole number from 0 to 4294967295, not -1",
        ),
        (vec![AcquireWith(ask(0), 0)], "`machine[0]` is asked for twice in one step; give it more `units`"),
        (vec![Acquire(Ask { within: -1.0, ..ask(0) })], "`within` must be 0 or more, not -1"),
        (vec![Wait(f64::NAN)], "the time to wait must be 0 or more, not NaN"),
        (vec![Fill { amount: -2.0, within: INF }], "the amount must be 0 or more, not -2"),
        (vec![Draw { amount: INF, within: INF }], "the amount must be finite"),
        (
            vec![Get { count: 3, most: 2, divisor: 1, within: INF }],
            "`most` must be a whole number from 3 to 4294967295, not 2",
        ),
        (
            vec![Batch { size: 0, after: INF, time: 1.0 }],
            "the size of a batch must be a whole number from 1 to 4294967295, not 0",
        ),
        (vec![Interrupt(1)], "an entity cannot interrupt itself"),
    ];
    for (ops, expected) in cases {
        assert_eq!(error(one(), ops), expected);
    }
}

#[test]
fn a_bad_row_of_a_schedule_is_named() {
    let cases = [
        (
            vec![(0.0, 1), (0.0, 2)],
            "row 2 of the schedule starts at 0, but must start after the row before it",
        ),
        (vec![(-1.0, 1)], "row 1 of the schedule starts at -1, but must start at 0 or later"),
        (
            vec![(0.0, 1), (24.0, 2)],
            "row 2 of the schedule starts at 24, but must start before the period ends",
        ),
        (vec![], "the schedule has no rows"),
    ];
    for (rows, expected) in cases {
        let error =
            devs_runtime::Setup::<Model>::new(day_shift().with_shifts(vec![rows])).build().unwrap_err();
        assert!(error.cause().starts_with(expected), "{error}");
    }
}
