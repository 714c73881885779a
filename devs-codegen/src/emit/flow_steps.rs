//! The steps of a flow.

use super::Emitter;
use super::atomic::Machine;
use super::code::{string_literal, traced};
use super::flows::option;
use super::snippets::Setting;
use crate::document::flows::{Awaited, Deed, FlowStep, Need, Start, Target, Wait};
use crate::document::{Direction, Send};
use crate::resolve::types::Ty;
use crate::rust::identifier;
use crate::rust::snippet::Snippet;
use crate::source::Text;

fn local(name: &Text) -> String {
    traced(name.span, identifier(name))
}

impl Emitter<'_> {
    pub(super) fn flow_steps(&mut self, machine: &Machine, steps: &[FlowStep], setting: Setting) {
        for step in steps {
            self.code.origin(step.span);
            let blocks = self.guard(&step.guard, setting);
            self.deed(machine, &step.deed, setting);
            self.code.end(blocks);
        }
    }

    /// Steps between a line that opens a block and one that closes it.
    fn enclosed(
        &mut self,
        machine: &Machine,
        (open, close): (String, &str),
        steps: &[FlowStep],
        setting: Setting,
    ) {
        self.code.open(open);
        self.flow_steps(machine, steps, setting);
        self.code.close(close);
    }

    fn deed(&mut self, machine: &Machine, deed: &Deed, setting: Setting) {
        match deed {
            Deed::Do(code) => self.statements(code, setting),
            Deed::Let { name, ty, is_typed, value } => {
                let value = self.value(value, ty.ty.get(), setting);
                // A value of another type then gets an error that asks for the `type`.
                let value =
                    if *is_typed { value } else { format!("::devs_flow::__private::untyped({value})") };
                self.code.line(format!("let mut {}: {} = {value};", local(name), self.type_at(ty)));
            }
            Deed::Send(send) => self.flow_send(machine, send, setting),
            Deed::Change(change) => self.change(machine.id, change, setting),
            Deed::Wait(wait) => self.wait(machine, wait, false, setting),
            Deed::Release(need) => self.code.line(format!("release!({});", self.need(need, setting))),
            Deed::Breakdown(need, steps) => {
                self.enclosed(
                    machine,
                    (format!("breakdown!({}, {{", self.need(need, setting)), "});"),
                    steps,
                    setting,
                );
            }
            Deed::Start { start, name } => {
                let binding =
                    name.as_ref().map(|name| format!("let mut {} = ", local(name))).unwrap_or_default();
                self.code.line(format!("{binding}start!({});", self.start(machine, start, setting)));
            }
            Deed::Interrupt { entity, flow, cause } => {
                let entity = entity.as_ref().map(|entity| self.head(entity, setting));
                let cause = option("cause", cause.as_ref().map(|cause| string_literal(cause)));
                let arguments: Vec<_> =
                    [entity, option("flow", flow.as_ref().map(local)), cause].into_iter().flatten().collect();
                self.code.line(format!("interrupt!({});", arguments.join(", ")));
            }
            Deed::Try { steps, handler } => {
                self.code.open("attempt!({");
                self.flow_steps(machine, steps, setting);
                self.code.dedent();
                self.enclosed(machine, ("}, |interrupt| {".to_owned(), "});"), handler, setting);
            }
            Deed::If(branches) => {
                for (number, (test, steps)) in branches.iter().enumerate() {
                    let test = test
                        .as_ref()
                        .map(|test| format!("if {} ", self.head(test, setting)))
                        .unwrap_or_default();
                    if number == 0 {
                        self.code.open(format!("{test}{{"))
                    } else {
                        self.code.turn(format!("}} else {test}{{"))
                    }
                    self.flow_steps(machine, steps, setting);
                }
                self.code.end(1);
            }
            Deed::Loop { each, condition, steps } => {
                let head = match (each, condition) {
                    (Some(each), _) => {
                        let (start, end) = (self.index(&each.start, setting), self.index(&each.end, setting));
                        let dots = if each.inclusive { "..=" } else { ".." };
                        format!(
                            "for {} in {start}{dots}{end} {{",
                            traced(each.variable.span, each.variable.as_str())
                        )
                    }
                    (None, Some(condition)) => format!("while {} {{", self.head(condition, setting)),
                    (None, None) => "loop {".to_owned(),
                };
                self.enclosed(machine, (head, "}"), steps, setting);
            }
            Deed::Break => self.code.line("break;"),
            Deed::Continue => self.code.line("continue;"),
            Deed::End => self.code.line("return;"),
        }
    }

    fn flow_send(&mut self, machine: &Machine, send: &Send, setting: Setting) {
        let Some(port) = self.symbols.port(machine.id, Direction::Output, &send.port) else { return };
        let (blocks, element) = self.send_loops(machine, send, setting);
        let mut field =
            traced(send.port.span, self.names.models[machine.id].port(Direction::Output, &port.name));
        field.extend(element.map(|element| format!("[{element}]")));
        self.code
            .line(format!("send!(self.{field}, {});", self.given(&send.value, port.ty.ty.get(), setting)));
        self.code.end(blocks);
    }

    /// A value that is `()` if it is left out. One in braces must not be taken for steps.
    fn given(&self, value: &Option<Snippet>, ty: &Ty, setting: Setting) -> String {
        match value {
            Some(value) if value.text.starts_with('{') => format!("({})", self.value(value, ty, setting)),
            Some(value) => self.value(value, ty, setting),
            None => "()".to_owned(),
        }
    }

    fn target(&self, Target { name, index }: &Target, setting: Setting) -> String {
        let index = index.as_ref().map(|index| format!("[{}]", self.integer(index, setting)));
        format!("self.{}{}", local(name), index.unwrap_or_default())
    }

    fn need(&self, need: &Need, setting: Setting) -> String {
        let units = need.units.as_ref().map(|units| match units.number() {
            Some(_) => format!("{} * ", self.integer(units, setting)),
            None => format!("({}) * ", self.splice(units, setting)),
        });
        units.unwrap_or_default() + &self.target(&need.resource, setting)
    }

    fn start(&self, machine: &Machine, start: &Start, setting: Setting) -> String {
        let ty = machine
            .atomic
            .flows
            .flow(&start.flow)
            .and_then(|flow| self.symbols.message_type(machine.id, flow));
        format!(
            "{}({})",
            local(&start.flow),
            ty.map(|ty| self.given(&start.value, ty, setting)).unwrap_or_default()
        )
    }

    /// The macro of a wait, and the arguments that are its own.
    fn awaited(
        &self,
        machine: &Machine,
        awaited: &Awaited,
        setting: Setting,
    ) -> (&'static str, Vec<Option<String>>) {
        let plain =
            |snippet: &Option<Snippet>| snippet.as_ref().map(|snippet| self.integer(snippet, setting));
        let quantity =
            |snippet: &Option<Snippet>| snippet.as_ref().map(|snippet| self.quantity(snippet, setting));
        match awaited {
            Awaited::Time(time) => ("wait", vec![Some(self.quantity(time, setting))]),
            Awaited::Condition(condition) => ("until", vec![Some(self.head(condition, setting))]),
            Awaited::Units { needs, preempt, displaced, is_scoped } => {
                let options =
                    [option("preempt", plain(preempt)), option("displaced", displaced.map(str::to_owned))];
                let needs = needs.iter().map(|need| Some(self.need(need, setting)));
                (if *is_scoped { "using" } else { "acquire" }, needs.chain(options).collect())
            }
            Awaited::Put { to, value, amount } => {
                let item = || self.given(value, self.symbols.item_type(machine.id, &to.name), setting);
                ("put", vec![Some(self.target(to, setting)), Some(quantity(amount).unwrap_or_else(item))])
            }
            Awaited::Get { from, filter, count, most, amount } => {
                let item = if self.is_copy(self.symbols.item_type(machine.id, &from.name)) {
                    "&item"
                } else {
                    "item"
                };
                let filter = option("filter", plain(filter).map(|filter| format!("|{item}| {filter}")));
                (
                    "get",
                    vec![
                        Some(self.target(from, setting)),
                        quantity(amount),
                        filter,
                        option("count", plain(count)),
                        option("most", plain(most)),
                    ],
                )
            }
            Awaited::Call(start) => ("call", vec![Some(self.start(machine, start, setting))]),
            Awaited::Join(entity) => ("join", vec![plain(entity)]),
            Awaited::Batch { size, after } => {
                ("batch", vec![Some(self.integer(size, setting)), option("after", quantity(after))])
            }
            Awaited::First(_) => ("first", Vec::new()),
        }
    }

    fn wait(&mut self, machine: &Machine, wait: &Wait, is_branch: bool, setting: Setting) {
        let plain =
            |snippet: &Option<Snippet>| snippet.as_ref().map(|snippet| self.integer(snippet, setting));
        let (name, own) = self.awaited(machine, &wait.awaited, setting);
        let within = wait.within.as_ref().map(|time| self.quantity(time, setting));
        let shared = [
            option("priority", plain(&wait.priority)),
            option("class", plain(&wait.class)),
            option("within", within),
            option("balk", plain(&wait.balk)),
        ];
        let arguments: Vec<_> = own.into_iter().chain(shared).flatten().collect();
        let variable = wait.name.as_ref().map(|name| format!("mut {}", local(name)));
        let (binding, parameter) = match variable {
            Some(variable) if wait.names_for_rest() && !is_branch => {
                (format!("let {variable} = "), String::new())
            }
            Some(variable) => (String::new(), format!("|{variable}| ")),
            None => Default::default(),
        };
        // The text that is still to be written, and whether an argument stands before it.
        let (mut line, mut comma) = (
            format!("{binding}{name}!({}", arguments.join(", ")),
            if arguments.is_empty() { "" } else { ", " },
        );
        if let Awaited::First(branches) = &wait.awaited {
            self.code.open(format!("{line}{}", comma.trim_end()));
            for branch in branches {
                self.code.origin(branch.span);
                if let Deed::Wait(wait) = &branch.deed {
                    self.wait(machine, wait, true, setting);
                }
            }
            self.code.dedent();
            (line, comma) = (String::new(), "");
        }
        let success =
            Some(&wait.steps).filter(|steps| !steps.is_empty()).map(|steps| (parameter.as_str(), steps));
        for (head, steps) in
            success.into_iter().chain(wait.otherwise.iter().map(|steps| ("otherwise = ", steps)))
        {
            self.code.open(format!("{line}{comma}{head}{{"));
            self.flow_steps(machine, steps, setting);
            self.code.dedent();
            (line, comma) = ("}".to_owned(), ", ");
        }
        self.code.line(format!("{line}){}", if is_branch { "," } else { ";" }));
    }
}
