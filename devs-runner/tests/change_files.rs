//! Requests are written as XML and read back.

use devs_runner::{read_changes, write_changes};
use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Sign {
    out: Output<String>,
    #[devs(param)]
    text: String,
    #[devs(param, default = 1.0)]
    wait: f64,
    shown: u32,
}

impl Behavior for Sign {
    fn start(&mut self, _: &Context) -> Next {
        Next::after(self.wait)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.text.clone());
    }
}

#[coupled]
struct Street {
    out: Output<String>,
}

kinds! { enum Model { atomic: Sign; coupled: Street; messages: String; } }

const AWKWARD: &str = " <a href=\"x\">&amp;\n\t'é' ";

/// A request with every operation and every way of addressing.
fn everything() -> Request<Model> {
    let mut request = Request::new();
    request.add_model("side", Street::default());
    request.add_model("never", Sign::default().with_wait(f64::INFINITY));
    request.within(Scope::relative_path("side"));
    request.add_model("gone", Sign::default());
    request.clear();
    request.add_port::<String>("tap", Direction::Output);
    request.remove_port("out", Direction::Output);
    request.within(Scope::absolute_level(0));
    let sign = request.add_model(Name::indexed("sign", 3), Sign::default());
    request.replace_model_carrying(&sign, Sign::default().with_text(AWKWARD.into()).with_wait(0.5));
    request.couple(sign.port(Sign::OUT), Street::OUT.inside());
    request.remove_coupling("sign[*].out", "out");
    request.within(Scope::relative_level(1));
    request.move_model(&sign, "/side", Some("moved".into()));
    request.remove_couplings_to("out");
    request.within(Scope::absolute_path("/side"));
    request.add_coupling("moved.out", "tap");
    request.select("moved");
    request.within(Scope::PARENT);
    request.remove_couplings_from("never.out");
    request.remove_model("never");
    request.add_coupling("side.tap", "out");
    request
}

#[test]
fn a_request_survives_being_written_and_read() {
    let xml = write_changes([(2.0, &everything())]).unwrap();
    let mut read = read_changes::<Model>(&xml, "changes.xml").unwrap();
    assert_eq!(write_changes(read.iter().map(|(time, request)| (*time, request))).unwrap(), xml);

    let (time, request) = read.remove(0);
    assert_eq!(format!("{request:?}"), format!("{:?}", everything()));
    let mut run = Setup::new(Street::default()).apply_at(time, request).build().unwrap();
    run.run().unwrap();
    assert_eq!(run.take(Street::OUT), [(2.5, AWKWARD.to_owned())]);
}

#[test]
fn what_a_file_cannot_hold_is_an_error_and_not_lost() {
    let mut request = Request::<Model>::new();
    request.add_model("worn", Sign { shown: 3, ..Sign::default() });
    assert_eq!(
        write_changes([(0.0, &request)]).unwrap_err().to_string(),
        "`Sign` cannot be written: its `shown` is state, and not the default"
    );
}

#[test]
fn every_mistake_in_a_file_is_reported_with_its_line() {
    let xml = r#"<changes>
        <change at="soon"><removeModle name="a"/></change>
        <change at="1">
          <addModel name="a" model="Sing"/>
          <addModel name="b" model="Sign"><set name="wiat" value="1"/><set name="wait" value="long"/></addModel>
          <action type="absolutePath" level="1"><addPort name="p" direction="in" type="xs:string"/></action>
        </change>
      </changes>"#;
    let report = read_changes::<Model>(xml, "c.xml").unwrap_err().to_string();
    let expected = [
        "c.xml:2: `at` must be a time, 0 or more, not `soon`",
        "c.xml:2: unknown element `<removeModle>` in `<change>`; did you mean `removeModel`?",
        "c.xml:4: there is no model `Sing`; did you mean `Sign`?",
        "c.xml:5: in `Sign`, there is no parameter `wiat`; did you mean `wait`?",
        "c.xml:5: in `Sign`, `long` is not a valid `f64`: invalid type: string \"long\", expected f64",
        "c.xml:6: an action of type `absolutePath` has no `level`; it takes `path`",
        "c.xml:6: `<action>` needs the attribute `path`",
        "c.xml:6: `direction` cannot be `in`; expected `input`, `output`",
    ];
    assert_eq!(report.split("\nerror: ").collect::<Vec<_>>(), expected);
}

#[test]
fn a_refusal_names_the_line_of_its_request() {
    let xml = "<changes>\n<change at='1'><removeModel name='nobody'/></change></changes>";
    let (time, request) = read_changes::<Model>(xml, "c.xml").unwrap().remove(0);
    let error = Setup::new(Street::default()).apply_at(time, request).build().unwrap().run().unwrap_err();
    assert_eq!(
        error.to_string(),
        "at time 1: the request of c.xml:2 is refused at `removeModel nobody`: the top model has no component `nobody`"
    );
}
