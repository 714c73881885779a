//! The macro `flows!`. Use it through `devs-flow`, whose documentation shows it at work.
//!
//! It reads the declarations, lowers each flow to a `match` over its waiting points, and expands the model.

mod arguments;
mod declaration;
mod expand;
mod lower;
mod tokens;

use proc_macro::TokenStream;

/// Declares an atomic model with flows: a struct with `#[derive(Atomic)]`, and an `impl` block.
///
/// A field of type `Resource`, `Store<T>` or `Container` takes the options of its XML element in
/// `#[flow(..)]`. With `count` it is a `Vec` of them, and its other options see `index`. A method with
/// `#[flow(..)]` is a flow. It takes `&mut self`, a `&Context`, and its message, its index or any arguments.
/// On an `InputArray` it takes the index of the port and the message.
/// A method `init` serves as `Behavior::init`. The macro implements `Behavior`, and adds the field `flows`.
///
/// | on | options |
/// |---|---|
/// | `Resource` | `count`, `capacity`, `overtime`; or `schedule` and `period`, with `from` and `capacity` that see `row` |
/// | `Store<T>`, `Container` | `count`, `capacity`, `init` |
/// | a flow | `on = self.port`; or `count`, `every`, `rate`; or `schedule` and `period`, with `from` and `rate` that see `row` |
///
/// A flow's body is ordinary Rust, with `if`, `match`, `loop`, `while`, `for` over a range, and these steps. One that
/// waits must stand as a statement. A variable that is still needed after a wait is declared with its type.
///
/// | step | its options |
/// |---|---|
/// | `wait!(time)` | |
/// | `until!(condition)` | |
/// | `acquire!(self.a, 2 * self.b)` | `priority`, `class`, `preempt`, and `displaced = resume`, `restart` or `interrupt` |
/// | `using!(self.a, { steps })` | those of `acquire!` |
/// | `release!(self.a)`, `release!(2 * self.a)` | |
/// | `breakdown!(2 * self.a, { steps })` | |
/// | `put!(self.store, item)`, `put!(self.container, amount)` | `priority`, `class` |
/// | `let item = get!(self.store)`, `get!(self.store, \|item\| { steps })` | `priority`, `class`, `filter = \|item\| ..`; with `count` or `most` it gives a `Vec` |
/// | `get!(self.container, amount)` | `priority`, `class` |
/// | `batch!(size, \|members\| { steps })` | `after` |
/// | `first!(step, step, ..)` | |
/// | `send!(self.port, value)`, `send!(self.ports[i], value)` | |
/// | `let entity = start!(flow(arguments))`, `call!(flow(arguments))` | |
/// | `join!(entity)`, `join!()` | |
/// | `interrupt!(entity)`, `interrupt!(flow = name)` | `cause` |
/// | `attempt!({ steps }, \|interrupt\| { steps })` | |
/// | `me!()` | |
///
/// Each step that waits also takes `within`, `balk` and `otherwise = { steps }`, and a block of steps that run if it
/// succeeds. Without `otherwise`, an entity that gives up ends.
#[proc_macro]
pub fn flows(input: TokenStream) -> TokenStream {
    let source = match syn::parse::<declaration::Source>(input) {
        Ok(source) => source,
        Err(error) => return error.to_compile_error().into(),
    };
    let fallback = source.fallback();
    let expansion =
        declaration::Model::read(source).and_then(|model| Ok(expand::model(&model, &lower::flows(&model)?)));
    expansion.unwrap_or_else(|error| [fallback, error.to_compile_error()].into_iter().collect()).into()
}
