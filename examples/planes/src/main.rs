//! Two planes fly in formation. A third joins, and learns all about them from their object ports.

use devs_runtime::prelude::*;

/// What a plane tells the others. In flight only `distance` changes, so only that travels.
#[data]
#[derive(Default, Object)]
struct Properties {
    call_sign: String,
    speed: f64,
    altitude: f64,
    distance: f64,
}

/// A plane's news of another that it had not heard of.
#[data]
struct Contact {
    by: String,
    with: Properties,
}

/// The time between a plane's reports.
const BEAT: f64 = 2.0;

/// How far above the highest of the others a newcomer flies.
const SEPARATION: f64 = 100.0;

#[derive(Atomic)]
struct Plane {
    others: ObjectInput<Properties>,
    own: ObjectOutput<Properties>,
    contact: Output<Contact>,
    #[devs(param)]
    properties: Properties,
    /// Whether it takes its speed and altitude from the formation.
    #[devs(param)]
    follows: bool,
    known: Vec<String>,
    news: Vec<Properties>,
    next_report: f64,
}

impl Plane {
    fn new(call_sign: &str, speed: f64, altitude: f64) -> Self {
        Self::default().with_properties(Properties {
            call_sign: call_sign.into(),
            speed,
            altitude,
            distance: 0.0,
        })
    }

    fn fly(&mut self, cx: &Context) {
        self.properties.distance += self.properties.speed * cx.elapsed();
    }

    fn fall_in(&mut self) {
        let Some(highest) = self.others.objects().max_by(|a, b| a.altitude.total_cmp(&b.altitude)) else {
            return;
        };
        (self.properties.speed, self.properties.altitude) = (highest.speed, highest.altitude + SEPARATION);
        self.follows = false;
    }
}

impl Behavior for Plane {
    fn start(&mut self, cx: &Context) -> Next {
        self.next_report = cx.now() + BEAT;
        Next::after(BEAT)
    }

    fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
        for other in &self.news {
            out.send(Self::CONTACT, Contact { by: self.properties.call_sign.clone(), with: other.clone() });
        }
        if self.news.is_empty() {
            let distance = self.properties.distance + self.properties.speed * cx.elapsed();
            out.publish(Self::OWN, &self.own, Properties { distance, ..self.properties.clone() });
        }
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.fly(cx);
        let has_reported = std::mem::take(&mut self.news).is_empty();
        if has_reported { self.start(cx) } else { Next::after(self.next_report - cx.now()) }
    }

    fn external(&mut self, cx: &Context) -> Next {
        self.fly(cx);
        while let Some(other) = self.others.pop() {
            if !self.known.contains(&other.call_sign) {
                self.known.push(other.call_sign.clone());
                self.news.push(other);
            }
        }
        if self.follows {
            self.fall_in();
        }
        if self.news.is_empty() { Next::KEEP } else { Next::after(0.0) }
    }
}

/// Sends the third plane up, and couples it to all that are in the air.
#[derive(Atomic)]
struct Tower {
    changes: Executive<Model>,
    #[devs(param, default = 5.0)]
    take_off: f64,
}

impl Behavior for Tower {
    fn start(&mut self, _: &Context) -> Next {
        Next::after(self.take_off)
    }

    fn internal(&mut self, cx: &Context) -> Next {
        let mut request = Request::new();
        let newcomer = request.add_model("third", Plane::new("Gamma", 150.0, 500.0).with_follows(true));
        request.couple(newcomer.port(Plane::CONTACT), Formation::CONTACT.inside());
        for plane in cx.network().all::<Plane>() {
            request.couple(plane.port(Plane::OWN), newcomer.port(Plane::OTHERS));
            request.couple(newcomer.port(Plane::OWN), plane.port(Plane::OTHERS));
        }
        self.changes.request(request);
        Next::NEVER
    }
}

#[coupled(
    leader.own -> wing.others,
    wing.own -> leader.others,
    leader.contact -> self.contact,
    wing.contact -> self.contact,
    leader.own -> self.on_air,
)]
struct Formation {
    contact: Output<Contact>,
    /// What the leader really transmits.
    on_air: Output<Patch<Properties>>,
    #[devs(default = Plane::new("Alpha", 200.0, 3000.0))]
    leader: Plane,
    #[devs(default = Plane::new("Beta", 200.0, 3100.0))]
    wing: Plane,
    tower: Tower,
}

kinds! { enum Model { atomic: Plane, Tower; coupled: Formation; messages: Contact, Patch<Properties>; } }

fn setup() -> Setup<Model> {
    Setup::new(Formation::default()).until(8.0)
}

fn main() -> std::process::ExitCode {
    devs_runner::main(setup)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finished() -> Simulation<Model> {
        let mut run = setup().build().unwrap();
        run.run().unwrap();
        run
    }

    #[test]
    fn the_third_plane_learns_the_others_properties_as_it_joins() {
        let contacts = finished().take(Formation::CONTACT);
        let learnt = contacts.iter().filter(|(_, contact)| contact.by == "Gamma");
        let learnt: Vec<_> = learnt
            .map(|(time, Contact { with, .. })| (*time, &*with.call_sign, with.altitude, with.distance))
            .collect();
        assert_eq!(learnt, [(5.0, "Alpha", 3000.0, 800.0), (5.0, "Beta", 3100.0, 800.0)]);
    }

    #[test]
    fn the_others_hear_that_it_has_fallen_in() {
        let (time, Contact { by, with }) = finished().take(Formation::CONTACT).pop().unwrap();
        assert_eq!(
            (time, &*by, &*with.call_sign, with.speed, with.altitude),
            (7.0, "Beta", "Gamma", 200.0, 3200.0)
        );
    }

    #[test]
    fn after_the_first_report_only_the_distance_travels() {
        let fields: Vec<_> =
            finished().take(Formation::ON_AIR).iter().map(|(_, patch)| patch.field_count()).collect();
        assert_eq!(fields, [4, 1, 1, 1]);
    }
}
