//! From an image to a kernel.

use std::sync::Arc;

use devs_core::values::given_time::GivenTime;
use devs_runtime::__private::{Clock, Core, Kernel, Parts, Progress, Start};
use devs_runtime::{Error, Kinds, Setup, Statistics};

use crate::branch::Branch;
use crate::image::{self, Body, Image, Setting};
use crate::save::blame;
use crate::structure::Nodes;
use crate::values::{Reader, another_model};
use crate::{attempt, controls, error, pending, requests, structure};

pub fn resume<K: Kinds>(image: Arc<Image>, mut setup: Setup<K>) -> Setup<K> {
    let shared = image.clone();
    let start = setup.restore_with(Box::new(move |start| restore(&shared, start)));
    let pairs =
        |settings: &[Setting]| settings.iter().map(|it| (it.target.clone(), it.value.clone())).collect();
    let (options, saved) = (&mut start.options, &image.constants);
    (options.values, options.choices) = (pairs(&image.values), pairs(&image.choices));
    (options.seed, options.resolution, options.is_classic) = (saved.seed, saved.resolution, saved.is_classic);
    (options.max_zero_steps, options.max_models) = (saved.max_zero_steps, saved.max_models);
    options.max_messages = saved.max_messages;
    options.is_open_ended |= saved.may_grow;
    options.switches.clear();
    start.changes.clear();
    setup
}

fn restore<K: Kinds>(image: &Image, start: Start<K>) -> Result<Kernel<K>, Error> {
    let (saved, own) = (&image.constants, start.constants());
    let controls: Vec<_> = start.controls.iter().map(|(declaration, _)| declaration.name.as_str()).collect();
    attempt(|| require_same_model(image, own.top, &controls))?;
    if (own.resolution, own.is_classic) != (saved.resolution, saved.is_classic) {
        return Err(error("a saved run keeps its resolution and its semantics".to_owned()));
    }
    start.changes.iter().try_for_each(|(time, _)| refuse_past(image, *time))?;
    let branch = Branch::new(image, own.seed, &start.options.values, &start.options.choices)?;
    let mut kernel = Kernel::restore(start, |mut parts| {
        let nodes = attempt(|| fill(image, &mut parts)).map_err(|error| blame(parts.core, error))?;
        branch.apply(&mut parts, &nodes.0)
    })?;
    match kernel.changer().external.is_in_use() {
        true => Err(error(
            "a saved run cannot be joined to an outside simulator or to other processes".to_owned(),
        )),
        false => Ok(kernel),
    }
}

fn require_same_model(image: &Image, top: &str, controls: &[&str]) {
    if image.constants.top != top {
        another_model(&format!("its top model is `{}`, and this one's is `{top}`", image.constants.top));
    }
    let saved: Vec<_> = image.controls.iter().map(|control| control.kind.name.as_str()).collect();
    if saved != controls {
        another_model(&format!("its controls are {saved:?}, and this one's are {controls:?}"));
    }
}

/// A typed time in the past would quietly count as now.
fn refuse_past(image: &Image, time: GivenTime) -> Result<(), Error> {
    match (time, Clock::new(image.constants.resolution)) {
        (GivenTime::Typed(time), Some(clock)) if clock.nearest(time).tick() < image.clock.now => {
            Err(Error::argument(format!(
                "a change is due at time {time}, but the run was saved at {}; the changes that were still due then are in the saved run",
                image.clock.time
            )))
        }
        _ => Ok(()),
    }
}

fn fill<K: Kinds>(image: &Image, parts: &mut Parts<K>) -> Nodes {
    let mut reader = Reader::new::<K>(&image.lines, &image.kinds);
    set_clock(parts.core, &image.clock);
    let nodes = structure::restore(&mut parts.core.structure, &image.structure, &reader.kinds);
    for (model, &node) in image.structure.models.iter().zip(&nodes.0) {
        if !matches!(model.body, Body::Coupled { has_values: false }) {
            parts.insert(node, requests::create::<K>(reader.kinds[usize::from(model.kind)]).body);
        }
        if let Some(order) = model.extras.as_ref().and_then(|extras| extras.select_order.clone()) {
            parts.exec.selection().set_order(node, Some(order.into()));
        }
    }
    structure::restore_state(parts.core, &image.structure, &nodes, &mut reader);
    for (place, saved) in image.controls.iter().enumerate() {
        parts
            .controls
            .state(place)
            .into_iter()
            .for_each(|control| controls::restore(control, saved, &mut reader));
    }
    parts.finish_restoring(&nodes.0);
    let pending = pending::restore(&image.pending, &mut parts.core.structure, &nodes, &mut reader);
    parts.put_pending(pending);
    reader.finish();
    for (settings, saved) in parts.settings().into_iter().zip([&image.values, &image.choices]) {
        settings.into_iter().zip(saved).for_each(|((.., is_used), saved)| *is_used |= saved.is_used);
    }
    nodes
}

fn set_clock(core: &mut Core, &image::Clock { now, last_step, steps_at_instant, counts, .. }: &image::Clock) {
    let mut it = Statistics::default();
    [it.steps, it.internal, it.external, it.confluent, it.messages, it.changes] = counts;
    core.set_progress(Progress { now, last_step, steps_at_instant, counts: it });
}
