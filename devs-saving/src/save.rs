//! From a simulation to its image.

use devs_core::structure::NodeId;
use devs_runtime::__private::{Constants, Core, Parts, Progress};
use devs_runtime::{Error, Kinds};

use crate::image::{self, Image, Setting};
use crate::structure::Numbering;
use crate::values::Writer;
use crate::{attempt, check, controls, pending, requests, structure};

/// Returns the image, and warnings.
pub fn save<K: Kinds>(mut parts: Parts<K>, constants: Constants) -> Result<(Image, Vec<String>), Error> {
    check::refuse_outside(&parts)?;
    let (numbering, mut writer) = (Numbering::new(&parts.core.structure), Writer::new::<K>());
    let (core, selection): (&mut Core, _) = (parts.core, &*parts.exec.selection());
    let order_of = |network| selection.requested_order(network).map(str::to_owned);
    let structure = attempt(|| structure::save(core, &numbering, &mut writer, &order_of));
    let structure = structure.map_err(|error| blame(core, error))?;

    let mut controls = Vec::new();
    while let Some(control) = parts.controls.state(controls.len()) {
        controls.push(attempt(|| controls::save(control, &mut writer))?);
    }
    let mut taken = parts.take_pending(&numbering.nodes);
    let pending = attempt(|| pending::save(&mut taken, &parts.core.structure, &numbering, &mut writer));
    parts.put_pending(taken);
    let pending = pending?;

    let mut warnings = Vec::new();
    for (kind, first) in (0..).zip(check::first_of_each_kind(&parts.core.structure, &numbering.nodes)) {
        let Some(node) = first else { continue };
        warnings
            .extend(attempt(|| check::doubt(parts.core, node, requests::create::<K>(kind).inspect_mut()?))?);
    }
    let [values, choices] = parts.settings().map(settings);
    let core: &Core = parts.core;
    let has_changed = core.statistics().changes > 0 || !pending.timed_requests.is_empty();
    let (constants, clock) = (self::constants(constants, has_changed), clock(core));
    let (kinds, lines) = (writer.kinds, String::from_utf8(writer.lines).unwrap_or_default());
    Ok((
        Image {
            constants,
            clock,
            values,
            choices,
            kinds,
            structure,
            controls,
            pending,
            lines,
            notes: Vec::new(),
        },
        warnings,
    ))
}

/// Names the model that was being saved or restored, if any.
pub fn blame(core: &Core, error: Error) -> Error {
    match core.running_model() {
        NodeId::ROOT => error,
        node => error.in_model(core.structure.tree.short_path(node)),
    }
}

fn settings(all: Vec<(&str, &str, &mut bool)>) -> Vec<Setting> {
    let owned = |(target, value, is_used): (&str, &str, &mut bool)| Setting {
        target: target.to_owned(),
        value: value.to_owned(),
        is_used: *is_used,
    };
    all.into_iter().map(owned).collect()
}

fn constants(constants: Constants, has_changed: bool) -> image::Constants {
    let Constants { top, seed, resolution, is_classic, max_zero_steps, max_models, max_messages, may_grow } =
        constants;
    let (top, may_grow) = (top.to_owned(), may_grow || has_changed);
    image::Constants { top, seed, resolution, is_classic, max_zero_steps, max_models, max_messages, may_grow }
}

fn clock(core: &Core) -> image::Clock {
    let Progress { now, last_step, steps_at_instant, counts: it } = core.progress();
    let counts = [it.steps, it.internal, it.external, it.confluent, it.messages, it.changes];
    image::Clock { time: core.time(), now, last_step, steps_at_instant, counts }
}
