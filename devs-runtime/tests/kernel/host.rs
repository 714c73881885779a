//! Stepping, injecting, reading and observing from a host program.

use std::sync::mpsc;

use devs_runtime::prelude::*;
use devs_runtime::{ErrorKind, Event};

use crate::parts::*;

kinds! { enum Model { atomic: Ticker, Echo; coupled: Line; messages: i64; } }

#[test]
fn steps_are_made_one_at_a_time() {
    let mut run = Setup::<Model>::new(line(2.0, 1)).build().unwrap();
    assert_eq!(run.next_time(), Some(2.0));
    assert_eq!((run.step(), run.now(), run.take_outputs().count()), (Ok(Outcome::Paused), 2.0, 0));
    assert_eq!((run.step(), run.now(), run.take_outputs().count()), (Ok(Outcome::Paused), 2.0, 1));
    assert_eq!((run.step(), run.next_time()), (Ok(Outcome::Passive), None));
}

#[test]
fn injected_input_comes_before_fresh_messages() {
    let mut run = Setup::<Model>::new(line(2.0, 1)).build().unwrap();
    run.inject(2.0, Line::INPUT, 70).unwrap();
    run.inject_data(2.0, "input", "80").unwrap();
    run.inject(1.0, Line::INPUT, 60).unwrap();
    run.run().unwrap();
    assert_eq!(run.take(Line::OUT), [(1.0, 60), (2.0, 70), (2.0, 80), (2.0, 1)]);
}

#[test]
fn a_wrong_call_is_an_error_and_the_run_goes_on() {
    let mut run = Setup::<Model>::new(line(2.0, 2)).build().unwrap();
    run.run_until(3.0).unwrap();
    let errors = [
        run.inject(2.5, Line::INPUT, 0).unwrap_err(),
        run.inject_data(4.0, "inptu", "1").unwrap_err(),
        run.inject_data(4.0, "input", "1.5").unwrap_err(),
        run.run_until(f64::NAN).unwrap_err(),
        run.model::<Echo>("ticker").map(drop).unwrap_err(),
        run.view("echo/deeper").map(drop).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Argument), "{errors:?}");
    assert_eq!(errors[0].to_string(), "the time of an input must be 3 or later, not 2.5");
    run.run().unwrap();
    assert_eq!(run.take(Line::OUT), [(2.0, 1), (4.0, 2)]);
}

#[test]
fn state_is_read_by_type_or_by_name() {
    let mut run = Setup::<Model>::new(line(1.0, 9)).set("*.base", "10").build().unwrap();
    run.run_until(3.0).unwrap();
    assert_eq!(run.model::<Ticker>("ticker").unwrap().sent, 3);
    let view = run.view("ticker").unwrap();
    assert_eq!(view.variable("base").unwrap().to_json().unwrap(), "10");
    assert_eq!(view.parameters().map(|(name, _)| name).collect::<Vec<_>>(), ["period", "times", "base"]);
    assert_eq!(
        run.views("*").unwrap().iter().map(|view| view.path()).collect::<Vec<_>>(),
        ["ticker", "echo"]
    );
}

#[test]
fn an_observer_sees_what_it_picks_and_no_more() {
    let (sender, seen) = mpsc::channel();
    let setup =
        Setup::<Model>::new(line(1.0, 1)).observe(&["ticker.sent", "echo.input", "out"], move |event| {
            let line = match event {
                Event::Message { time, model, port, value, .. } => {
                    format!("{time} {}.{port} {value:?}", model.path())
                }
                Event::Transition { time, model, cause, watched, next, .. } => {
                    format!("{time} {} {cause:?} {watched:?} {next:?}", model.path())
                }
                other => format!("{other:?}"),
            };
            sender.send(line).unwrap();
        });
    setup.build().unwrap().run().unwrap();
    let expected = [
        r#"0 ticker Start [("sent", 0)] Some(1.0)"#,
        "1 echo.input 1",
        r#"1 ticker Internal [("sent", 1)] None"#,
        "1 .out 1",
    ];
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), expected);
}

#[test]
fn the_harness_drives_one_model() {
    let mut echo = Harness::new(Echo::default().with_add(1));
    echo.inject(1.0, Echo::INPUT, 1).inject(1.0, Echo::INPUT, 2).inject(4.0, Echo::INPUT, 3).run_until(5.0);
    assert_eq!(echo.take(Echo::OUT), [(1.0, 2), (1.0, 3), (4.0, 4)]);
    assert_eq!((echo.now(), echo.next_time()), (5.0, None));

    let mut ticker = Harness::new(ticker(0.1, 9));
    assert_eq!(ticker.run_until(0.3).model().sent, 3);
    assert_eq!(ticker.next_time(), Some(0.4));
}

#[test]
fn observers_see_together_what_each_sees_alone() {
    let seen_by = |observers: &[&[&str]]| {
        let mut setup = Setup::<Model>::new(line(1.0, 2));
        let mut receivers = Vec::new();
        for patterns in observers {
            let (sender, seen) = mpsc::channel();
            setup = setup.observe(patterns, move |event| sender.send(format!("{event:?}")).unwrap());
            receivers.push(seen);
        }
        setup.build().unwrap().run().unwrap();
        receivers.iter().map(|seen| seen.try_iter().collect()).collect::<Vec<Vec<_>>>()
    };
    let observers: [&[&str]; 4] = [&["ticker.sent"], &["echo.input", "out"], &["echo"], &["**"]];
    let alone = observers.map(|patterns| seen_by(&[patterns]).remove(0));
    assert!(alone.iter().all(|seen| !seen.is_empty()));
    assert_eq!(seen_by(&observers), alone);
}

#[test]
fn names_are_equal_by_their_spelling_and_handles_by_their_model() {
    let mut run = Setup::<Model>::new(line(1.0, 1)).build().unwrap();
    let old = run.handle::<Echo>("echo").unwrap();
    assert_eq!(old.name(), &Name::from("echo"));
    let mut request = Request::new();
    request.move_model("echo", "/", Some("spare".into()));
    request.add_model("echo", Echo::default());
    run.apply(request).unwrap();
    let [moved, new] = ["spare", "echo"].map(|path| run.handle::<Echo>(path).unwrap());
    assert!(old == moved && old < new);
    assert_eq!(std::collections::HashSet::from([old, moved, new]).len(), 2);
}
