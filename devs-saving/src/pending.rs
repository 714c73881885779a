//! Messages, requests and all else that waits between two steps.

use devs_core::structure::{Address, NodeId, PortId, Sender, Structure};
use devs_runtime::__private::{DelayedMessage, Pending, SynchronisedValue};
use devs_runtime::{Error, ErrorKind, Kinds};

use crate::structure::{Nodes, Numbering};
use crate::values::{Reader, Writer};
use crate::{image, requests};

pub fn save<K: Kinds>(
    pending: &mut Pending<K>,
    structure: &Structure,
    numbering: &Numbering,
    writer: &mut Writer,
) -> image::Pending {
    let port = |port| numbering.port(structure, port);
    let mut saved = without_values(&pending.last_patches, &pending.refusals, structure, numbering);
    saved.is_stopping = pending.is_stopping;
    for &waking in pending.waking.iter().filter(|&&waking| structure.tree.holds(waking)) {
        saved.waking.push(numbering.model(waking.node));
    }
    for (tick, DelayedMessage { to, is_input, sender, message }) in &pending.messages {
        writer.value(K::message_value(message));
        let sender = sender.as_ref().map(|it| (structure.filters.rules(it.rules).to_vec(), it.path.clone()));
        saved.messages.push(image::Message { tick: *tick, to: port(to.port), is_input: *is_input, sender });
    }
    for SynchronisedValue { from: (sender_number, from), to, rules, value } in &pending.synchronised {
        writer.value(K::message_value(value));
        let (sender_number, rules) = (*sender_number, rules.clone());
        saved.synchronised.push(image::Synchronised {
            sender_number,
            from: from.map(port),
            to: port(*to),
            rules,
        });
    }
    for (at, message) in &pending.retained {
        writer.value(K::message_value(message));
        saved.retained.push(port(*at));
    }
    for (tick, request) in &mut pending.timed_requests {
        saved.timed_requests.push((*tick, requests::save(request, writer)));
    }
    for (node, held) in &mut pending.held_requests {
        let held = held.iter_mut().map(|request| requests::save(request, writer));
        saved.held_requests.push((numbering.model(*node), held.collect()));
    }
    saved
}

fn without_values(
    patches: &[(PortId, (u64, u16), u64)],
    refusals: &[Error],
    structure: &Structure,
    numbering: &Numbering,
) -> image::Pending {
    let is_of_top = |port| { structure.wiring.port(port).owner } == NodeId::ROOT && !structure.wiring.port(port).is_removed();
    let patches = patches.iter().filter(|(port, ..)| is_of_top(*port));
    let mut last_patches: Vec<_> =
        patches.map(|&(port, origin, number)| (numbering.port(structure, port), origin, number)).collect();
    last_patches.sort_unstable();
    let refusals = refusals.iter().map(|it| (it.cause().to_owned(), it.time(), it.path().map(str::to_owned)));
    image::Pending { last_patches, refusals: refusals.collect(), ..image::Pending::default() }
}

fn refusal((cause, time, path): &(String, Option<f64>, Option<String>)) -> Error {
    let error = time.iter().copied().fold(Error::new(ErrorKind::Refused, cause), Error::at);
    path.iter().cloned().fold(error, Error::in_model)
}

pub fn restore<K: Kinds>(
    saved: &image::Pending,
    structure: &mut Structure,
    nodes: &Nodes,
    reader: &mut Reader,
) -> Pending<K> {
    let mut sender = |(rules, path)| Box::new(Sender { rules: structure.filters.intern(rules), path });
    let senders = Vec::from_iter(saved.messages.iter().map(|it| it.sender.clone().map(&mut sender)));
    let structure = &*structure;
    let port = |port| nodes.port(structure, port);
    let (mut messages, mut synchronised, mut retained) = (Vec::new(), Vec::new(), Vec::new());
    let mut message_at = |at| reader.message::<K>(structure.spec(port(at)).message);
    for (&image::Message { tick, to, is_input, .. }, sender) in saved.messages.iter().zip(senders) {
        let (to, message) = (Address::of(structure, port(to)), message_at(to));
        messages.push((tick, DelayedMessage { to, is_input, sender, message }));
    }
    for image::Synchronised { sender_number, from, to, rules } in &saved.synchronised {
        let from = (*sender_number, from.map(port));
        synchronised.push(SynchronisedValue {
            from,
            to: port(*to),
            rules: rules.clone(),
            value: message_at(*to),
        });
    }
    for &at in &saved.retained {
        retained.push((port(at), message_at(at)));
    }
    let mut request = |saved: &image::Request| requests::restore(saved, (structure, nodes), reader);
    Pending {
        messages,
        synchronised,
        retained,
        timed_requests: saved.timed_requests.iter().map(|(tick, saved)| (*tick, request(saved))).collect(),
        held_requests: (saved.held_requests.iter())
            .map(|(model, held)| (nodes.model(*model), held.iter().map(&mut request).collect()))
            .collect(),
        last_patches: saved
            .last_patches
            .iter()
            .map(|&(at, origin, number)| (port(at), origin, number))
            .collect(),
        waking: saved.waking.iter().map(|&model| structure.tree.identity(nodes.model(model))).collect(),
        refusals: saved.refusals.iter().map(refusal).collect(),
        is_stopping: saved.is_stopping,
    }
}
