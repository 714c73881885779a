use devs_runtime::models::{Job, Source};
use devs_runtime::prelude::*;
use devs_runtime::{Carries, Component, Error, Has, Kinds};

#[data]
#[derive(Default, Object)]
struct Place {
    x: f64,
    y: f64,
}

#[derive(Atomic)]
struct Walker {
    job: Input<Job>,
    place: ObjectOutput<Place>,
}

impl Behavior for Walker {
    fn external(&mut self, _: &Context) -> Next {
        Next::after(0.25)
    }

    fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
        out.publish(Self::PLACE, &self.place, Place { x: cx.now(), y: 1.0 });
    }
}

#[derive(Atomic)]
struct Sitter {
    job: Input<Job>,
    place: ObjectOutput<Place>,
}

impl Behavior for Sitter {}

#[family(Sitter, Walker)]
struct Person;

#[derive(Atomic)]
struct Radar {
    places: ObjectInput<Place>,
    seen: Vec<f64>,
    known: usize,
}

impl Behavior for Radar {
    fn external(&mut self, _: &Context) -> Next {
        assert!(!self.places.is_empty());
        self.seen.extend(self.places.pop().map(|place| place.x));
        self.seen.extend(self.places.drain().map(|place| place.y));
        self.known = self.places.objects().count();
        Next::KEEP
    }
}

#[derive(Clone, Default)]
struct Secret;

#[coupled(
    source.out -> people[*].job,
    for i in 0..people.len() { people[i].place -> radar.places }
    if self.depth > 0 { inner.id -> self.id => |id| id + 100, } else { source.out -> self.id => |job| job.id }
    people[0].place -> self.place,
)]
#[devs(name = "Town", configure, select = "source radar")]
struct Village {
    #[devs(param, default = 1)]
    depth: u8,
    #[devs(param, opaque)]
    secret: Secret,
    id: Output<u64>,
    place: Output<Patch<Place>>,
    #[devs(default = Source::default().with_limit(2))]
    source: Source,
    #[devs(name = "person")]
    people: Vec<Person>,
    radar: Radar,
    inner: Option<Box<Village>>,
}

impl Configure for Village {
    fn configure(&mut self, cx: &Context) {
        self.people = cx.instances(2, |_| Person::default().with(Walker::default()));
        self.inner = (self.depth > 0).then(|| Box::new(Self::default().with_depth(0).with_secret(Secret)));
    }
}

#[coupled(a.out -> self.id => |_| 1, b.out -> self.id => |_| 2)]
#[devs(select = last)]
struct Race {
    id: Output<u64>,
    a: Source,
    b: Source,
}

impl Race {
    fn last(&self, due: &[Name]) -> usize {
        due.len() - 1
    }
}

kinds! {
    enum Model {
        atomic: #[devs(name = "Spring", default = Source::default().with_limit(1))] Source, Walker, Sitter, Radar;
        coupled: Village, Race;
        families: Person;
        messages: Job, #[devs(name = "Number")] u64, Patch<Place>, #[devs(opaque)] Secret;
    }
}

fn any<K: Kinds + Has<M> + Carries<u64>, M: Component>(top: M) -> Setup<K> {
    Setup::new(top)
}

#[test]
fn hierarchies_families_and_objects() -> Result<(), Error> {
    let mut town = any::<Model, _>(Village::default()).choose("person[*]", "Walker").build()?;
    town.run()?;
    assert_eq!(town.take(Village::ID), [(1.0, 100), (2.0, 101)]);
    let radar = town.model::<Radar>("radar")?;
    assert_eq!((&radar.seen[..], radar.known), (&[1.25, 1.0, 2.25, 1.0][..], 2));

    let (_, patch) = town.take(Village::PLACE).pop().unwrap();
    let (fields, mut place) = (patch.field_count(), Place::default());
    patch.apply_to(&mut place);
    assert_eq!((fields, place), (1, Place { x: 2.25, y: 0.0 }));
    Ok(())
}

#[test]
fn classic_selection() -> Result<(), Error> {
    for (semantics, order) in [(Semantics::Parallel, [1, 2]), (Semantics::Classic, [2, 1])] {
        let mut race = Setup::<Model>::new(Race::default()).semantics(semantics).until(1.0).build()?;
        race.run()?;
        assert_eq!(race.take(Race::ID), order.map(|id| (1.0, id)));
    }
    Ok(())
}
