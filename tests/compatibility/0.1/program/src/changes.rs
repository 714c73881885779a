use devs_runner::{ChangeFileError, read_changes, write_changes};
use devs_runtime::models::{Delay, Job, Sink, Source};
use devs_runtime::prelude::*;
use devs_runtime::{ComponentView, Error, ErrorKind, Network, TypedEnd};

#[derive(Atomic)]
struct Boss {
    executive: Executive<Model>,
}

impl Behavior for Boss {
    const FIRST: Next = Next::after(1.0);

    fn internal(&mut self, cx: &Context) -> Next {
        let network: Network = cx.network();
        let mut hiring = Request::new();
        hiring.add_model(Name::indexed("sink", network.count("sink")), Sink::default());
        self.executive.request(hiring);
        let mut leaving = Request::default();
        leaving.within(Scope::relative_level(1));
        leaving.remove_model(Named::<Self>::requester());
        self.executive.request_at_timeout(leaving);
        Self::FIRST
    }
}

#[coupled]
struct Shed {}

#[coupled(source.out -> line.r#in)]
struct Yard {
    job: Input<Job>,
    out: Output<Job>,
    source: Source,
    line: Delay,
    boss: Boss,
    shed: Shed,
}

kinds! { enum Model { atomic: Source, Delay, Sink, Boss; coupled: Shed, Yard; messages: Job; } }

fn names(network: Network) -> Vec<String> {
    network.components().map(|component| component.name().to_string()).collect()
}

#[test]
fn an_executive() -> Result<(), Error> {
    let mut yard = Setup::<Model>::new(Yard::default()).build()?;
    yard.run_until(5.0)?;
    assert_eq!(names(yard.network("")?), ["source", "line", "shed", "sink[0]"]);

    let mut alone = Harness::new(Boss::default());
    assert!(!alone.run_until(1.0).model().executive.pending()[0].is_empty());
    Ok(())
}

#[test]
fn every_operation() -> Result<(), Error> {
    let mut first = Request::new();
    first.remove_model("boss");
    let mut yard = Setup::<Model>::new(Yard::default()).open_ended().apply_at(0.5, first).build()?;
    yard.run_until(2.0)?;

    let (source, line): (Handle<Source>, _) = (yard.handle("source")?, Named::<Delay>::new("line"));
    let own: TypedEnd<Job, In> = Yard::OUT.inside();
    let mut request = Request::new();
    request.within(Scope::PARENT);
    request.uncouple(source.port(Source::OUT), line.port(Delay::IN));
    let heir = request.replace_model_carrying(&source, Source::default().with_period(3.0));
    request.couple(heir.port(Source::OUT), own.clone());
    request.couple(Yard::JOB.inside(), line.port(Delay::IN));
    request.remove_couplings_from(End::own("job"));
    request.replace_model(line.name(), Delay::<Job>::default());
    request.add_model("sink[1]", Sink::default());
    request.add_coupling(End::of("line", "out"), End::all("sink", "in"));
    request.remove_coupling("line.out", "sink[1].in".to_owned());
    request.remove_couplings_to(End::from("line.in"));
    request.move_model("sink[1]", "/shed", Some("moved".to_owned().into()));
    request.select("line source");
    request.within(Scope::relative_path("shed"));
    request.add_port::<Job>("door", Direction::Input);
    request.add_port::<Job>("window", Direction::Output);
    request.remove_port("door", Direction::Input);
    yard.apply(request)?;

    let network = yard.network("")?;
    let shed: ComponentView = network.component("shed").unwrap();
    assert_eq!(network.couplings(), [(End::of("source", "out"), own.into())]);
    assert_eq!((network.len(), network.is_empty(), network.path()), (3, false, String::new()));
    assert_eq!((shed.path().as_str(), shed.model()), ("shed", "Shed"));
    assert_eq!(names(shed.network().unwrap()), ["moved"]);
    assert!(shed.handle::<Shed>().is_some() && network.contains("line") && yard.get(&source).is_err());
    assert_eq!(network.find::<Source>("source"), network.all::<Source>().next());
    assert!(source.name() == &Name::from("source") && line.name() < source.name());
    assert_eq!(std::collections::HashSet::from([source.clone(), yard.handle("source")?]).len(), 2);
    assert_eq!((source.name().base(), source.name().index()), ("source", None));

    let mut sweeping = Request::new();
    sweeping.within(Scope::absolute_level(0));
    sweeping.within(Scope::absolute_path("/shed"));
    sweeping.clear();
    yard.apply_at(4.0, sweeping)?;
    yard.run_until(5.0)?;
    assert!(yard.network("shed")?.is_empty());
    assert_eq!(yard.take(Yard::OUT), [(5.0, Job { id: 2, born: 5.0 })]);

    let mut impossible = Request::new();
    impossible.remove_model(Name::SELF);
    assert_eq!(yard.apply(impossible).unwrap_err().kind(), ErrorKind::Refused);
    Ok(())
}

#[test]
fn change_files() -> Result<(), Box<dyn std::error::Error>> {
    let mut request = Request::<Model>::new();
    request.add_model("late", Source::default().with_period(0.25));
    let xml = write_changes([(0.5, &request)])?;
    let (time, request) = read_changes::<Model>(&xml, "changes.xml")?.remove(0);
    let mut yard = Setup::new(Yard::default()).apply_at(time, request).build()?;
    yard.run_until(1.0)?;
    assert_eq!(yard.model::<Source>("late")?.count(), 2);

    let error: ChangeFileError = read_changes::<Model>("<oops", "broken.xml").unwrap_err();
    assert!(error.to_string().contains("broken.xml"));
    Ok(())
}
