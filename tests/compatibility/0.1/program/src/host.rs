use std::process::ExitCode;

use devs_runtime::models::{Job, Server};
use devs_runtime::prelude::*;
use devs_runtime::{Cause, Emitted, Error, ErrorKind, Event, ModelView, Statistics, Value};

#[coupled(self.job -> server.r#in, server.out -> self.done)]
struct Shop {
    job: Input<Job>,
    done: Output<Job>,
    server: Server,
}

kinds! { enum Model { atomic: Server; coupled: Shop; controls: devs_runtime::controls::Delay; messages: Job, (); } }

fn setup() -> Setup<Model> {
    Setup::new(Shop::default())
        .name("shop")
        .seed(3)
        .resolution(1e-3)
        .until(10.0)
        .max_zero_steps(100)
        .max_models(100)
        .max_messages(100)
        .threads(2)
        .set("server.service", 2.0004)
        .experiment("served", &["--measure", "server.served"])
}

const _: fn() -> ExitCode = || devs_runner::main(setup);

#[test]
fn stepping_and_looking() -> Result<(), Error> {
    let mut shop: Simulation<Model> = setup().open_ended().set("later.service", "1").build()?;
    shop.inject(1.0, Shop::JOB, Job::default())?;
    shop.inject_data(4.0, "job", r#"{"id": 1, "born": 4}"#)?;
    assert_eq!((shop.step()?, shop.run_steps(1)?, shop.now()), (Outcome::Paused, Outcome::Paused, 1.0));
    assert_eq!((shop.run_until(2.0)?, shop.next_time()), (Outcome::Reached, Some(3.0)));

    let server: ModelView = shop.view("server")?;
    let busy: Value = server.variable("busy").unwrap();
    assert_eq!((busy.get(), busy.to_json(), busy.is_opaque()), (Some(&1u64), Some("1".to_owned()), false));
    assert_eq!(server.phase().unwrap().to_json().unwrap(), r#""busy""#);
    assert_eq!((server.path().as_str(), server.component().model()), ("server", "Server"));
    assert!(server.parameters().any(|(name, _)| name == "service"));
    assert!(server.state().any(|(name, _)| name == "served") && server.get::<Server>().is_some());
    assert_eq!((shop.views("**")?.len(), shop.unused_settings().len()), (2, 1));

    assert_eq!(shop.run()?, Outcome::Passive);
    let outputs: Vec<Emitted<Model>> = shop.take_outputs().collect();
    let job = outputs[1].value().get::<Job>().unwrap();
    assert_eq!((outputs[1].time(), outputs[1].port(), job.id), (6.0, "done", 1));
    let Statistics { time, steps, internal, external, confluent, messages, changes, models, .. } =
        shop.statistics();
    assert_eq!(
        (time, [steps, internal, external, confluent, messages, changes, models]),
        (6.0, [5, 3, 2, 0, 2, 0, 1])
    );
    Ok(())
}

#[test]
fn observing() -> Result<(), Error> {
    let (sender, seen) = std::sync::mpsc::channel();
    let observer = move |event: Event| {
        let line = match event {
            Event::Message { time, model, port, direction, value, .. } => {
                format!("{time} {}.{port} {direction} {}", model.path(), value.get::<Job>().unwrap().id)
            }
            Event::Transition {
                time,
                model,
                cause: cause @ (Cause::Start | Cause::External),
                watched,
                next,
                ..
            } => {
                format!("{time} {} {cause:?} {} {next:?}", model.path(), watched[0].0)
            }
            Event::Transition { cause: Cause::Internal | Cause::Confluent, .. } => return,
            Event::Change { time, network, operation, .. } => {
                format!("{time} `{network}` {}", operation.contains("server"))
            }
            Event::Control { time, control, action, .. } => {
                format!("{time} {control} {}", !action.is_empty())
            }
            _ => return,
        };
        sender.send(line).unwrap();
    };
    let slow = devs_runtime::controls::Delay::default().with_to("server.in".into()).with_by(0.5);
    let mut shop = setup()
        .control(slow)
        .observe(&["server.in", "server.busy"], observer)
        .observe(&["**"], |_| {})
        .build()?;
    shop.inject(1.0, Shop::JOB, Job::default())?;
    shop.run_until(2.0)?;
    let mut request = Request::new();
    request.remove_model("server");
    shop.apply(request)?;
    let expected = [
        "0 server Start busy Some(0.0)",
        "1 Delay true",
        "1.5 server.in input 0",
        "1.5 server External busy Some(3.5)",
        "2 `` true",
    ];
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), expected);
    Ok(())
}

#[test]
fn errors() {
    use ErrorKind::*;
    let error = setup().set("server.servers", "0").build().unwrap_err();
    assert_eq!(
        (error.kind(), error.time(), error.path(), error.control()),
        (Failed, Some(0.0), Some("server"), None)
    );
    assert!(error.cause().contains("servers"));
    let kind = setup().set("server.absent", "0").build().unwrap_err().kind();
    assert_eq!(kind, Argument);
    assert!(![Structure, Refused, BadAdvance, ClockRange, ZeroTimeLoop, FeedThroughCycle].contains(&kind));
}
