//! Applying requests in rounds, each whole or not at all.

use devs_core::errors::failure::guard;
use devs_core::structure::{NodeId, Place};

use super::Changer;
use super::resolve::{Miss, Site, refusal, refuse};
use super::round::Leftover;
use crate::change::request::Operation;
use crate::kernel::core::{Core, Flags, sort_by_number};
use crate::kernel::observe::SelfNames;
use crate::modelling::kinds::{Blueprint, Body};
use crate::outside::remote::Task;
use crate::{Error, Kinds, Request};

/// The coupled model that the operations of a request act on.
#[derive(Clone, Copy)]
enum Acting {
    /// No scope has been given, and the requester's parent has not been looked up yet.
    OnParent,
    On(NodeId),
    /// An earlier request of the round has removed it.
    OnRemoved,
}

impl Acting {
    #[inline(always)]
    fn enter(&mut self, network: Result<NodeId, Miss>) -> Result<NodeId, Miss> {
        *self = network.as_ref().map_or(Self::OnRemoved, |&network| Self::On(network));
        network
    }
}

/// The models that are due and have requests for their timeouts, by number.
pub fn holders(core: &Core) -> Vec<u32> {
    let mut holders: Vec<_> =
        core.due().iter().copied().filter(|&slot| core.flags(slot).contains(Flags::HOLDING)).collect();
    sort_by_number(&mut holders, &core.structure);
    holders
}

impl<K: Kinds> Changer<'_, K> {
    /// Applies what models have asked for. Models that ask as they start get a round of their own.
    #[inline(never)]
    pub fn serve_executives(&mut self) -> Result<(), Error> {
        while !self.core.asking().is_empty() {
            let (mut requesters, mut requests) = std::mem::take(&mut self.changes.spare_lists);
            self.core.take_asking(&mut requesters);
            self.changes.round.count(self.core, requesters[0], self.events.zero_loop().limit())?;
            for &slot in &requesters {
                let Some(executive) = self.core.model_mut(slot).executive() else { continue };
                std::mem::swap(&mut requests, &mut executive.prompt);
                if !executive.held.is_empty() {
                    self.changes.held.add(slot, &mut executive.held);
                    self.core.set_flags(slot, Flags::HOLDING, true);
                    self.events.invalidate();
                }
                self.serve_all(Some(NodeId::leaf(slot)), &mut requests)?;
            }
            requesters.clear();
            self.changes.spare_lists = (requesters, requests);
            self.close_round();
        }
        Ok(())
    }

    /// Applies the requests that waited for the models that are now due. Returns whether there were any.
    pub fn serve_held_requests(&mut self) -> Result<bool, Error> {
        let holders = holders(self.core);
        let Some(&first) = holders.first() else { return Ok(false) };
        self.changes.round.count(self.core, first, self.events.zero_loop().limit())?;
        for &slot in &holders {
            self.core.set_flags(slot, Flags::HOLDING, false);
            let mut requests = self.changes.held.take(slot);
            self.serve_all(Some(NodeId::leaf(slot)), &mut requests)?;
        }
        self.close_round();
        self.serve_executives().map(|()| true)
    }

    /// Applies the requests from the outside that are due.
    pub fn serve_outside(&mut self) -> Result<(), Error> {
        let mut requests = Vec::new();
        while let Some(request) = self.events.take_request(self.core.now()) {
            requests.push(request);
        }
        self.serve_all(None, &mut requests)?;
        self.close_round();
        self.serve_executives()
    }

    /// Applies the host program's request now. The inner error is its refusal.
    pub fn serve_host(&mut self, mut request: Request<K>) -> Result<Option<Error>, Error> {
        let refusal = self.apply(None, &mut request)?;
        self.close_round();
        self.serve_executives().map(|()| refusal)
    }

    #[inline(always)]
    fn serve_all(&mut self, requester: Option<NodeId>, requests: &mut Vec<Request<K>>) -> Result<(), Error> {
        for request in requests.iter_mut() {
            if let Some(refusal) = self.apply(requester, request)? {
                self.changes.refusals.push(refusal);
                self.events.invalidate();
            }
        }
        while let Some(request) = requests.pop() {
            request.recycle();
        }
        Ok(())
    }

    /// Applies a request whole, or returns why it was refused.
    #[inline(never)]
    fn apply(&mut self, requester: Option<NodeId>, request: &mut Request<K>) -> Result<Option<Error>, Error> {
        let checkpoint = self.changes.round.begin_request(self.core);
        let (mut acting, mut applied, mut shown) = (Acting::OnParent, 0, Vec::new());
        for operation in &mut request.operations {
            let is_scope = matches!(operation, Operation::Within(_));
            let self_names = (!is_scope && !self.observers.is_empty())
                .then(|| SelfNames::of(&self.core.structure, requester));
            match self.operate(&mut acting, requester, operation) {
                Ok(network) => {
                    applied += u64::from(!is_scope);
                    if let Some(names) = self_names {
                        shown.push(names.describe(&self.core.structure, network, operation));
                    }
                }
                Err(Miss::Skip) => {}
                Err(Miss::Refuse(error)) => {
                    self.editor().roll_back(checkpoint);
                    self.drop_leftovers();
                    return Ok(Some(refusal(
                        self.core,
                        requester,
                        request.origin.as_deref(),
                        operation,
                        &error,
                    )));
                }
            }
        }
        self.core.count_changes(applied);
        if !shown.is_empty() {
            self.observers.show_changes(self.core.time(), shown);
        }
        self.editor().commit();
        if !self.changes.round.unannounced.is_empty() {
            for &(slot, next) in &std::mem::take(&mut self.changes.round.unannounced) {
                self.announce_new_model(slot, next)?;
            }
        }
        if !self.changes.round.new_parameters.is_empty() {
            self.commit_parameters()?;
        }
        Ok(None)
    }

    /// Returns the coupled model that the operation has acted on.
    #[inline(never)]
    fn operate(
        &mut self,
        acting: &mut Acting,
        requester: Option<NodeId>,
        operation: &mut Operation<K>,
    ) -> Result<NodeId, Miss> {
        let mut editor = self.editor();
        let network = match (&*operation, *acting) {
            (Operation::Within(scope), _) => return acting.enter(editor.resolve_scope(requester, scope)),
            (_, Acting::OnParent) => acting.enter(editor.resolve_parent(requester))?,
            (_, Acting::On(network)) => network,
            (_, Acting::OnRemoved) => return Err(Miss::Skip),
        };
        let site = Site { network, requester };
        match operation {
            Operation::SetParameter { name, value } => self.set_parameter(site, name, value)?,
            _ if editor.core.structure.tree.top() != NodeId::ROOT => {
                return Err(refuse("the top model is atomic, so it has no structure to change".to_owned()));
            }
            Operation::Within(_) => {}
            Operation::AddModel { name, model, given } => {
                let place = editor.free_place(network, name)?;
                self.add(place, model, None, given)?;
            }
            Operation::ReplaceModel { name, model, carry, given } => {
                let old = editor.resolve_one(site, name)?;
                editor.take_out(old);
                let new =
                    self.add(self.core.structure.tree.place(old), model, carry.then_some(old), given)?;
                self.editor().transfer_couplings(old, new)?;
            }
            Operation::RemoveModel { name } => editor.remove_model(site, name)?,
            Operation::MoveModel { name, to, new_name } => {
                editor.move_model(site, name, to, new_name.as_ref())?
            }
            Operation::AddCoupling { from, to, delay } => editor.add_coupling(site, from, to, *delay)?,
            Operation::RemoveCoupling { from, to } => {
                editor.remove_coupling(site, from.as_ref(), to.as_ref())?
            }
            Operation::AddPort { name, direction, message } => {
                editor.add_port(network, name, *direction, *message)?
            }
            Operation::RemovePort { name, direction } => editor.remove_port(network, name, *direction)?,
            Operation::Clear => editor.clear(site),
            Operation::Select { order } => editor.set_order(network, order)?,
        }
        Ok(network)
    }

    #[inline(always)]
    fn add(
        &mut self,
        place: Place,
        model: &mut Blueprint<K>,
        predecessor: Option<NodeId>,
        given: &str,
    ) -> Result<NodeId, Miss> {
        // The operation keeps the kind, for messages.
        let model = Blueprint {
            kind: model.kind,
            body: std::mem::replace(&mut model.body, Body::Family(Vec::new())),
        };
        self.core.set_running_model(place.parent);
        let built = guard(|| self.build(place, model, predecessor, Some(given)));
        built
            .unwrap_or_else(|cause| Err(self.controls.registry_mut().blame(self.core, &cause)))
            .map_err(Miss::Refuse)
    }

    #[inline]
    fn close_round(&mut self) {
        self.changes.round.is_open = false;
        if K::HAS_SYNCHRONISING_PORTS && !self.changes.round.new_couplings.is_empty() {
            self.synchronise();
        }
        for &port in &self.changes.round.dead_ports {
            self.events.note_port_removal(port);
        }
        if self.editor().free_removed() {
            self.drop_leftovers();
            self.core.tidy_schedule();
            self.events.note_model_removal();
            self.changes.synchronised.drop_lost(&self.core.structure);
        }
    }

    #[inline]
    fn drop_leftovers(&mut self) {
        for place in 0..self.changes.round.leftovers.len() {
            match self.changes.round.leftovers[place] {
                Leftover::HeldRequests(slot) => drop(self.changes.held.take(slot)),
                // A part that has failed says so at its next task.
                Leftover::RemoteModel(slot) => _ = self.external.queue_task(self.core, slot, Task::Leave),
                Leftover::RetainedMessage(port) => {
                    *self.routing.retained(&mut self.core.structure, port) = None
                }
            }
        }
        self.changes.round.leftovers.clear();
    }
}
