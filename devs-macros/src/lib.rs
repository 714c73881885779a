//! The derive and attribute macros of `devs`. Use them through `devs-runtime`, whose
//! documentation shows them at work.

mod atomic;
mod control;
mod coupled;
mod data;
mod declaration;
mod errors;
mod family;
mod kinds;
mod options;
mod ports;
mod rules;
mod types;
mod variables;

use proc_macro::TokenStream;

use errors::expand;

/// Makes a struct an atomic model, and implements `Default`. Its behaviour is an impl of
/// `Behavior` or `Textbook`.
///
/// A field is a port if its type is `Input`, `Output`, `FeedThrough`, `ObjectInput` or
/// `ObjectOutput`; each port gets a constant, such as `Server::DONE` for `done`. An `InputArray` or
/// an `OutputArray` with a `count` is an array of ports. A field of type `Executive` asks for
/// structure changes. Any other field is a state variable.
///
/// | `#[devs(..)]` | on | meaning |
/// |---|---|---|
/// | `name = "text"` | the struct, any field | its name in paths and files |
/// | `param` | a variable | a parameter: it can be set from outside, and gets a `with_` method |
/// | `default = expr` | a variable | its value unless it is set; `3` serves as `f64`, and `"a"` as `String` |
/// | `table` | a parameter that is a `Vec` of structs | `--table` can read it from a CSV file |
/// | `opaque` | a variable | it is not data, so it cannot be printed, set or carried over |
/// | `carry` | opaque state that is `Clone` | it is carried over all the same, from a variable of the same name and type |
/// | `phase` | a variable | traces show it as the phase |
/// | `count = expr` | an `InputArray`, an `OutputArray` | how many ports it has, from the parameters |
/// | `retain` | an `Output`, an `OutputArray` | late listeners are sent its last message |
/// | `answer = method` | an `Output` | late listeners are sent `fn(&self, &Context) -> T` |
/// | `respond = method` | a `FeedThrough` | `fn(&self, T, &Context, &mut impl Outbox<Self>)` answers it |
/// | `sends(port, ..)` | a `FeedThrough` | it always answers on these, so a cycle is a compile error |
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Server {
///     job: Input<u64>,
///     done: Output<u64>,
///     #[devs(param, default = 3.0)]
///     service: f64,
///     waiting: Vec<u64>,
/// }
///
/// impl Behavior for Server {}
///
/// assert_eq!((Server::default().service, Server::default().with_service(1.0).service), (3.0, 1.0));
/// assert_eq!(Server::DONE.name(), "done");
/// ```
#[proc_macro_derive(Atomic, attributes(devs))]
pub fn derive_atomic(item: TokenStream) -> TokenStream {
    expand(|errors| Ok(atomic::expand(&syn::parse(item)?, errors)))
}

/// Makes a struct a coupled model with the given couplings, and implements `Default`.
///
/// `Input` and `Output` fields are its ports, fields marked `#[devs(param)]` its parameters, and
/// every other field a component: a model, or a `Vec`, `Option` or `Box` of one.
///
/// ```text
/// source.out -> server.job,                    between components
/// server.done -> self.done => |job| job.id,    to an own port, translated
/// self.start -> nodes[*].start,                to every instance
/// door.out[2] -> self.left[*],                 from and to the ports of arrays
/// for i in 1..nodes.len() { nodes[i - 1].out -> nodes[i].job }
/// if self.depth > 1 { self.start -> inner.start }
/// ```
///
/// Expressions see the parameters as `self.name`, the loop variables and `now`. All but
/// translations also see how many instances a component has, as `name.len()`.
///
/// | `#[devs(..)]` | on | meaning |
/// |---|---|---|
/// | `name = "text"` | the struct, any field | its name in paths and files |
/// | `configure` | the struct | call its `Configure` impl before its components are built |
/// | `select = "b a"` | the struct | the order that breaks ties under classic semantics |
/// | `select = method` | the struct | `fn(&self, &[Name]) -> usize` picks among those that are due |
/// | `param`, `table`, `opaque`, `count` | a field | as for an atomic model |
/// | `default = expr` | a parameter, a component | its value unless it is set |
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::models::{Job, Source};
///
/// #[coupled(source.out -> self.id => |job| job.id)]
/// struct Counter {
///     #[devs(default = Source::default().with_limit(2))]
///     source: Source,
///     id: Output<u64>,
/// }
/// # kinds! { enum Model { atomic: Source; coupled: Counter; messages: Job, u64; } }
///
/// let mut counter = Setup::<Model>::new(Counter::default()).build()?;
/// counter.run()?;
/// assert_eq!(counter.take(Counter::ID), [(1.0, 0), (2.0, 1)]);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[proc_macro_attribute]
pub fn coupled(couplings: TokenStream, item: TokenStream) -> TokenStream {
    expand(|errors| Ok(coupled::expand(couplings.into(), syn::parse(item)?, errors)))
}

/// Makes a unit struct a family of models with equal ports: `#[family(Rough, Exact)] struct Radio;`.
///
/// A component of that type is the first member, unless another is chosen for its path.
/// `Radio::default().with(member)` gives a member its values, in case it is chosen.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # #[derive(Atomic)] struct Rough {} impl Behavior for Rough {}
/// # #[derive(Atomic)] struct Exact {} impl Behavior for Exact {}
/// #[family(Rough, Exact)]
/// struct Radio;
///
/// #[coupled]
/// struct Car {
///     radio: Radio,
/// }
///
/// kinds! { enum Model { atomic: Rough, Exact; families: Radio; coupled: Car; } }
///
/// let car = Setup::<Model>::new(Car::default()).choose("radio", "Exact").build()?;
/// assert!(car.model::<Exact>("radio").is_ok());
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[proc_macro_attribute]
pub fn family(members: TokenStream, item: TokenStream) -> TokenStream {
    expand(|errors| family::expand(members.into(), syn::parse(item)?, errors))
}

/// Declares the enums of all that a simulation can hold.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::controls::Loss;
/// # use devs_runtime::models::{Delay, Job, Source};
/// # #[coupled] struct Shop {}
/// # #[family(Source)] struct Arrivals;
/// kinds! {
///     enum Model {
///         atomic: Source, Delay<Job>;
///         coupled: Shop;
///         families: Arrivals;
///         controls: Loss;
///         messages: Job;
///     }
/// }
/// # assert!(Setup::<Model>::new(Shop::default()).build().is_ok());
/// ```
///
/// Each list may be left out. `#[devs(name = "text")]` before an entry is its name in flags and
/// change files, `#[devs(default = expr)]` before a model is what a change file starts from, and
/// `#[devs(opaque)]` before a message type says that it is not data. The enum serves as
/// a type argument; its variants are the macro's own.
#[proc_macro]
pub fn kinds(input: TokenStream) -> TokenStream {
    expand(|errors| Ok(kinds::expand(&syn::parse(input)?, errors)))
}

/// Makes a struct a control, and implements `Default`. Its rules stand in a
/// [`#[rules]`](macro@rules) block, which has an example.
///
/// Variables take `name`, `param`, `default` and `opaque`, as in an atomic model. A field of type
/// `Target` needs `#[devs(to = "pattern")]`. The struct takes `name = "text"` and `enabled = false`.
#[proc_macro_derive(Control, attributes(devs))]
pub fn derive_control(item: TokenStream) -> TokenStream {
    expand(|errors| Ok(control::expand(&syn::parse(item)?, errors)))
}

/// Marks the `impl` block that holds a control's rules. They apply in the order of the block.
///
/// | attribute | method |
/// |---|---|
/// | `#[message(from = .., to = .., type = .., optional)]` | `fn(&mut self, &mut Transit<T>, &mut Steering)` |
/// | `#[schedule(of = .., model = .., optional)]` | `fn(&mut self, &mut f64, &mut Steering)` |
/// | `#[every(period = .., first = .., times = ..)]` | `fn(&mut self, &mut Steering)` |
/// | `#[init]` | `fn(&mut self, &mut Steering)`, once, after the parameters are set |
///
/// Only `period` is required. Values are expressions that see `self`, and in `every` also `cx`.
/// A pattern that can match nothing is an error when the simulation is built, unless its rule is
/// `optional` or the structure can change.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Tired; messages: Job; } }
/// #[derive(Control)]
/// struct Tired {
///     #[devs(param, default = 2.0)]
///     factor: f64,
/// }
///
/// #[rules]
/// impl Tired {
///     #[schedule(of = "source")]
///     fn slow(&mut self, advance: &mut f64, _: &mut Steering) {
///         *advance *= self.factor;
///     }
/// }
///
/// let mut line = Setup::<Model>::new(Line::default()).control(Tired::default()).build()?;
/// assert_eq!(line.next_time(), Some(2.0));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[proc_macro_attribute]
pub fn rules(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand(|errors| {
        errors.keep(syn::parse::<syn::parse::Nothing>(arguments));
        Ok(rules::expand(syn::parse(item)?, errors))
    })
}

/// Makes a struct or an enum data: it derives `Clone`, `Debug`, `PartialEq`, and serde's
/// `Serialize` and `Deserialize`. Put it above any `#[derive]`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[data]
/// #[derive(Default)]
/// struct Order {
///     size: u32,
/// }
///
/// assert_eq!(from_data::<Order>(r#"{"size": 4}"#), Order { size: 4 });
/// ```
#[proc_macro_attribute]
pub fn data(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand(|errors| {
        errors.keep(syn::parse::<syn::parse::Nothing>(arguments));
        Ok(data::expand_data(&syn::parse(item)?))
    })
}

/// Lets a `#[data]` struct with a `Default` travel field by field through object ports.
/// The trait `Object` has an example.
#[proc_macro_derive(Object)]
pub fn derive_object(item: TokenStream) -> TokenStream {
    expand(|_| data::expand_object(&syn::parse(item)?))
}
