//! Owns what joins a run to the outside: a partner simulator, and models in other processes.
//!
//! It promises that the structure, the schedule and the controls stay in this process, so every step is
//! the same as without it. While it is in use every step is prepared in full; other runs pay nothing.

mod partners;
mod remote;

use std::any::Any;

use devs_core::structure::Identity;
pub use partners::Progress;
use partners::rivalry;
pub use remote::Launcher;
use remote::RemoteModels;

use super::core::Core;
use crate::outside::partner::{Attachment, Partner};
use crate::outside::remote::PartPlan;
use crate::{Error, ErrorKind, Kinds};

pub struct External<K: Kinds> {
    is_in_use: bool,
    /// With the name of the control that attached it.
    partner: Option<(String, Box<dyn Partner<K>>)>,
    /// The models that stand for outside simulators, and perhaps some that have gone.
    leaders: Vec<Identity>,
    /// The parts that are yet to be started, and a [`Launcher`] for them.
    plans: (Vec<PartPlan>, Option<Box<dyn Any + Send>>),
    remote: Option<Box<RemoteModels<K>>>,
}

impl<K: Kinds> External<K> {
    pub fn new() -> Self {
        Self { is_in_use: false, partner: None, leaders: Vec::new(), plans: (Vec::new(), None), remote: None }
    }

    #[inline(always)]
    pub fn is_in_use(&self) -> bool {
        self.is_in_use
    }

    /// Takes what the control of this name attaches, before any model is built.
    pub fn attach(&mut self, core: &Core, control: String, attachment: Attachment<K>) -> Result<(), Error> {
        self.is_in_use = true;
        match (attachment, &self.partner) {
            (Attachment::Partner(partner), None) => self.partner = Some((control, partner)),
            (Attachment::Partner(_), Some((other, _))) => {
                return Err(control_fault(
                    core,
                    ErrorKind::Structure,
                    &control,
                    rivalry(&format!("control `{other}`")),
                ));
            }
            (Attachment::Part(plan, launcher), _) => {
                self.plans.0.push(plan);
                self.plans.1 = Some(launcher);
            }
        }
        Ok(())
    }
}

fn control_fault(core: &Core, kind: ErrorKind, control: &str, cause: String) -> Error {
    Error::new(kind, cause).at(core.time()).in_control(control)
}
