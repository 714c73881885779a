//! `churn.xml`, written with the macros and typed ends.

use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Resident {
    input: Input<u64>,
    out: Output<u64>,
}

impl Behavior for Resident {
    const FIRST: Next = Next::after(1e9);

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, 0);
    }

    fn internal(&mut self, _: &Context) -> Next {
        Self::FIRST
    }
}

#[derive(Atomic)]
struct Hub {
    input: Input<u64>,
    out: Output<u64>,
    changes: Executive<Model>,
    turns: u64,
}

impl Behavior for Hub {
    const FIRST: Next = Next::after(1.0);

    fn internal(&mut self, _: &Context) -> Next {
        let (mut request, name) = (Request::new(), Name::indexed("guest", self.turns / 2));
        if self.turns.is_multiple_of(2) {
            let (hub, guest) = (Named::<Self>::requester(), request.add_model(name, Resident::default()));
            request.couple(hub.port(Self::OUT), guest.port(Resident::INPUT));
            request.couple(guest.port(Resident::OUT), hub.port(Self::INPUT));
        } else {
            request.remove_model(name);
        }
        self.changes.request(request);
        self.turns += 1;
        Self::FIRST
    }
}

#[coupled(hub.out -> resident[*].input, resident[*].out -> hub.input)]
#[devs(configure)]
struct Churn {
    #[devs(param, default = 1000)]
    residents: usize,
    hub: Hub,
    resident: Vec<Resident>,
}

impl Configure for Churn {
    fn configure(&mut self, _: &Context) {
        self.resident.resize_with(self.residents, Resident::default);
    }
}

kinds! { enum Model { atomic: Resident, Hub; coupled: Churn; messages: u64; } }

fn main() -> std::process::ExitCode {
    devs_runner::main(|| Setup::<Model>::new(Churn::default()).until(1e6))
}
