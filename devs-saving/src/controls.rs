//! The state of one control.

use devs_runtime::__private::{ControlState, guard};
use devs_runtime::fail;

use crate::image::{self, Kind};
use crate::values::{Reader, Writer, require_equal, variable_members};

fn kind(control: &ControlState) -> Kind {
    let rules = (1..=control.periodic.len()).map(|number| format!("periodic rule {number}"));
    Kind {
        name: control.name.to_owned(),
        members: variable_members(control.variables).chain(rules).collect(),
    }
}

pub fn has_run(control: &ControlState) -> bool {
    *control.is_enabled || *control.was_enabled
}

fn blaming<T>(name: &str, work: impl FnOnce() -> T) -> T {
    guard(work).unwrap_or_else(|cause| fail(format_args!("in control `{name}`: {cause}")))
}

pub fn save(control: ControlState, writer: &mut Writer) -> image::Control {
    let kind = kind(&control);
    let state = has_run(&control).then(|| {
        blaming(control.name, || writer.instance(control.instance, control.variables));
        let periodic =
            control.periodic.iter().map(|(next, period, times)| (**next, **period, **times as u64));
        let (is_enabled, stream, last) = (*control.is_enabled, *control.stream, *control.last);
        image::ControlState { is_enabled, stream, last, periodic: periodic.collect() }
    });
    image::Control { kind, state }
}

pub fn restore(control: ControlState, saved: &image::Control, reader: &mut Reader) {
    require_equal(&saved.kind, &kind(&control));
    *control.is_enabled = saved.state.as_ref().is_some_and(|state| state.is_enabled);
    if let Some(state) = &saved.state {
        blaming(control.name, || reader.instance(control.instance, control.variables));
        (*control.was_enabled, *control.stream, *control.last) = (true, state.stream, state.last);
        for ((next, period, times), saved) in control.periodic.into_iter().zip(&state.periodic) {
            (*next, *period, *times) = (saved.0, saved.1, saved.2.try_into().unwrap_or(usize::MAX));
        }
    }
}
