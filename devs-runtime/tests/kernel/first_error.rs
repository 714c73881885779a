//! When several models fail in one step, nothing that only watches the run changes which is blamed.

use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Fragile {
    hit: Input,
    throw: Output,
    #[devs(param)]
    is_due: bool,
    /// 1 fails, and 2 has a negative advance.
    #[devs(param)]
    fault: u8,
}

impl Behavior for Fragile {
    fn start(&mut self, _: &Context) -> Next {
        if self.is_due { Next::after(1.0) } else { Next::NEVER }
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::THROW, ());
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.external(cx)
    }

    fn external(&mut self, _: &Context) -> Next {
        match self.fault {
            1 => fail("it broke"),
            2 => Next::after(-1.0),
            _ => Next::NEVER,
        }
    }
}

#[coupled(d.throw -> c.hit, d.throw -> a.hit, b.throw -> d.hit)]
struct Shelf {
    a: Fragile,
    b: Fragile,
    c: Fragile,
    d: Fragile,
}

kinds! { enum Model { atomic: Fragile; coupled: Shelf; messages: (); } }

#[test]
fn senders_are_blamed_first_and_then_receivers_in_the_order_of_delivery() {
    for (is_b_due, order) in [(false, &["d", "c", "a"][..]), (true, &["b", "d", "c", "a"])] {
        for faults in 0..81_u32 {
            let fault = |name: &str| faults / 3_u32.pow("abcd".find(name).unwrap() as u32) % 3;
            for (is_traced, threads) in [(false, 1), (true, 1), (false, 2), (true, 2)] {
                let mut setup =
                    Setup::<Model>::new(Shelf::default()).set("d.is_due", true).set("b.is_due", is_b_due);
                for name in order {
                    setup = setup.set(format!("{name}.fault"), fault(name));
                }
                if is_traced {
                    setup = setup.observe(&["**"], |_| {});
                }
                let error = setup.threads(threads).build().unwrap().run().err();
                let blamed = order.iter().copied().find(|name| fault(name) > 0);
                assert_eq!(
                    error.as_ref().and_then(|error| error.path()),
                    blamed,
                    "{faults} {is_traced} {threads}"
                );
            }
        }
    }
}
