use std::cmp::Reverse;

use devs_runtime::prelude::*;

use crate::Patient;

/// Sees the most urgent patient next, and among equals the first to come.
#[derive(Atomic)]
pub struct Doctor {
    patient: Input<Patient>,
    treated: Output<Patient>,
    #[devs(param)]
    visit: f64,
    waiting: Vec<Patient>,
    current: Option<Patient>,
}

impl Doctor {
    fn call_next(&mut self) -> Next {
        self.waiting.sort_by_key(|patient| (patient.urgency, Reverse(patient.id)));
        self.current = self.waiting.pop();
        if self.current.is_some() { Next::after(self.visit) } else { Next::NEVER }
    }
}

impl Behavior for Doctor {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        if let Some(patient) = self.current {
            out.send(Self::TREATED, patient);
        }
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.call_next()
    }

    fn external(&mut self, _: &Context) -> Next {
        self.waiting.extend(self.patient.drain());
        if self.current.is_some() { Next::KEEP } else { self.call_next() }
    }
}
