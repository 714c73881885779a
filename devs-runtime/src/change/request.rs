//! A list of operations that is applied whole or not at all.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;

use crate::modelling::kinds::Blueprint;
use crate::{Carries, Direction, End, Has, In, Kinds, Name, Named, Out, Scope, TypedEnd};

/// A structure change: operations that are applied in order, all of them or none.
///
/// A model hands it to its [`Executive`](crate::Executive), and a host program to
/// [`Simulation::apply`](crate::Simulation::apply).
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// #[coupled(source.out -> sink.r#in)]
/// struct Line {
///     source: Source,
///     sink: Sink,
/// }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
///
/// let mut line = Setup::<Model>::new(Line::default()).build()?;
/// line.run_until(2.0)?;
///
/// let mut request = Request::new();
/// let spare = request.add_model("spare", Sink::default());
/// request.couple(Named::<Source>::new("source").port(Source::OUT), spare.port(Sink::IN));
/// request.remove_model("sink");
/// line.apply(request)?;
///
/// line.run_until(5.0)?;
/// assert_eq!(line.model::<Sink>("spare")?.time().count(), 3);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[must_use = "a request does nothing until it is handed over"]
pub struct Request<K: Kinds> {
    #[doc(hidden)]
    pub operations: Vec<Operation<K>>,
    /// Where it was written, for error messages.
    #[doc(hidden)]
    pub origin: Option<Box<str>>,
}

#[doc(hidden)]
pub enum Operation<K: Kinds> {
    Within(Scope),
    /// `given` lists the parameters that have a `<set>`, separated by spaces.
    AddModel {
        name: Name,
        model: Blueprint<K>,
        given: Cow<'static, str>,
    },
    RemoveModel {
        name: Name,
    },
    ReplaceModel {
        name: Name,
        model: Blueprint<K>,
        carry: bool,
        given: Cow<'static, str>,
    },
    MoveModel {
        name: Name,
        to: Cow<'static, str>,
        new_name: Option<Name>,
    },
    AddCoupling {
        from: End,
        to: End,
        delay: Option<f64>,
    },
    RemoveCoupling {
        from: Option<End>,
        to: Option<End>,
    },
    AddPort {
        name: Cow<'static, str>,
        direction: Direction,
        message: TypeId,
    },
    RemovePort {
        name: Cow<'static, str>,
        direction: Direction,
    },
    Clear,
    Select {
        order: Cow<'static, str>,
    },
    SetParameter {
        name: Cow<'static, str>,
        value: String,
    },
}

thread_local! {
    /// The empty list of operations of a request that has been applied, for the next one to use.
    static SPARE_LIST: RefCell<Option<Box<dyn Any>>> = const { RefCell::new(None) };
}

/// A list with room for more operations is not kept.
const LONGEST_SPARE_LIST: usize = 256;

impl<K: Kinds> Default for Request<K> {
    #[inline]
    fn default() -> Self {
        let spare =
            SPARE_LIST.try_with(|spare| Some(std::mem::take(spare.borrow_mut().as_mut()?.downcast_mut()?)));
        Self { operations: spare.ok().flatten().unwrap_or_default(), origin: None }
    }
}

impl<K: Kinds> Request<K> {
    /// An empty request. Its operations act on [`Scope::PARENT`] until [`within`](Self::within).
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// The operation is made after the list has grown, and so in its place.
    #[inline(always)]
    fn push_with(&mut self, operation: impl FnOnce() -> Operation<K>) {
        self.operations.extend(std::iter::once_with(operation));
    }

    /// Drops it, and keeps its memory for the next request.
    #[inline]
    pub(crate) fn recycle(self) {
        let mut operations = self.operations;
        operations.clear();
        if operations.capacity() <= LONGEST_SPARE_LIST {
            let _ = SPARE_LIST.try_with(|spare| {
                let spare = &mut *spare.borrow_mut();
                match spare.as_mut().and_then(|list| list.downcast_mut()) {
                    Some(list) => *list = operations,
                    None => *spare = Some(Box::new(operations)),
                }
            });
        }
    }

    /// Whether it has no operations.
    pub fn is_empty(&self) -> bool {
        self.operations.iter().all(|operation| matches!(operation, Operation::Within(_)))
    }

    /// Makes the following operations act on another coupled model.
    #[inline]
    pub fn within(&mut self, scope: Scope) {
        self.operations.push(Operation::Within(scope));
    }

    /// Adds a component. Its clock starts when the request is applied.
    #[inline]
    pub fn add_model<M>(&mut self, name: impl Into<Name>, model: M) -> Named<M>
    where
        K: Has<M>,
    {
        let name = name.into();
        self.push_with(|| Operation::AddModel {
            name: name.clone(),
            model: K::blueprint(model),
            given: "".into(),
        });
        Named::new(name)
    }

    /// Drops a component, its couplings, and the messages on their way to it.
    #[inline]
    pub fn remove_model(&mut self, name: impl Into<Name>) {
        self.push_with(|| Operation::RemoveModel { name: name.into() });
    }

    /// Puts a new model under an old name. The couplings stay, and must fit.
    pub fn replace_model<M>(&mut self, name: impl Into<Name>, model: M) -> Named<M>
    where
        K: Has<M>,
    {
        self.replace(name.into(), model, false)
    }

    /// As [`replace_model`](Self::replace_model), and the new model takes over the old one's phase
    /// and its state variables of the same name, where they are data that fits or are marked `carry`. Between coupled
    /// models this applies to the atomic models at equal paths.
    pub fn replace_model_carrying<M>(&mut self, name: impl Into<Name>, model: M) -> Named<M>
    where
        K: Has<M>,
    {
        self.replace(name.into(), model, true)
    }

    /// Lists the parameters that were chosen for the model of the last operation, even if they equal
    /// their defaults.
    #[doc(hidden)]
    #[inline]
    pub fn given(&mut self, parameters: &'static str) {
        if let Some(Operation::AddModel { given, .. } | Operation::ReplaceModel { given, .. }) =
            self.operations.last_mut()
        {
            *given = parameters.into();
        }
    }

    fn replace<M>(&mut self, name: Name, model: M, carry: bool) -> Named<M>
    where
        K: Has<M>,
    {
        let successor = Named::new(name.clone().with_identity(None));
        self.operations.push(Operation::ReplaceModel {
            name,
            model: K::blueprint(model),
            carry,
            given: "".into(),
        });
        successor
    }

    /// Hands a component, with its state, schedule and number, to the coupled model at the absolute
    /// path `to`. Its couplings are dropped.
    pub fn move_model(
        &mut self,
        name: impl Into<Name>,
        to: impl Into<Cow<'static, str>>,
        new_name: Option<Name>,
    ) {
        self.operations.push(Operation::MoveModel { name: name.into(), to: to.into(), new_name });
    }

    /// Couples two ports whose types and directions the compiler checks.
    #[inline]
    pub fn couple<T>(&mut self, from: TypedEnd<T, Out>, to: TypedEnd<T, In>) {
        self.add_coupling(from, to);
    }

    /// Removes a coupling between two ports whose types and directions the compiler checks.
    #[inline]
    pub fn uncouple<T>(&mut self, from: TypedEnd<T, Out>, to: TypedEnd<T, In>) {
        self.remove_coupling(from, to);
    }

    /// Couples two ports by name, unless they are coupled already.
    #[inline]
    pub fn add_coupling(&mut self, from: impl Into<End>, to: impl Into<End>) {
        self.push_with(|| Operation::AddCoupling { from: from.into(), to: to.into(), delay: None });
    }

    /// Couples two ports so that each message takes `delay` on its way. The request is refused if they are
    /// coupled already with another delay.
    pub fn add_delayed_coupling(&mut self, from: impl Into<End>, to: impl Into<End>, delay: f64) {
        self.push_with(|| Operation::AddCoupling { from: from.into(), to: to.into(), delay: Some(delay) });
    }

    /// Removes a coupling by name, if it is there.
    #[inline]
    pub fn remove_coupling(&mut self, from: impl Into<End>, to: impl Into<End>) {
        self.push_with(|| Operation::RemoveCoupling { from: Some(from.into()), to: Some(to.into()) });
    }

    /// Removes every coupling that starts at this end.
    pub fn remove_couplings_from(&mut self, from: impl Into<End>) {
        self.operations.push(Operation::RemoveCoupling { from: Some(from.into()), to: None });
    }

    /// Removes every coupling that stops at this end.
    pub fn remove_couplings_to(&mut self, to: impl Into<End>) {
        self.operations.push(Operation::RemoveCoupling { from: None, to: Some(to.into()) });
    }

    /// Gives the coupled model a new port that carries `T`.
    pub fn add_port<T: 'static>(&mut self, name: impl Into<Cow<'static, str>>, direction: Direction)
    where
        K: Carries<T>,
    {
        self.operations.push(Operation::AddPort { name: name.into(), direction, message: TypeId::of::<T>() });
    }

    /// Removes a port of the coupled model, and its couplings on both sides.
    pub fn remove_port(&mut self, name: impl Into<Cow<'static, str>>, direction: Direction) {
        self.operations.push(Operation::RemovePort { name: name.into(), direction });
    }

    /// Removes every component but the one that is, or holds, the requester.
    pub fn clear(&mut self) {
        self.operations.push(Operation::Clear);
    }

    /// Sets the order, as names between spaces, that breaks ties under classic semantics.
    pub fn select(&mut self, order: impl Into<Cow<'static, str>>) {
        self.operations.push(Operation::Select { order: order.into() });
    }

    /// Sets a parameter of living models, whose state and timeouts stay.
    ///
    /// Both are spelt as after `--set`, with a path from the coupled model that is acted on: `server.service`,
    /// `node[*].range`, `router.weights.1`. A bare name is a parameter of that coupled model.
    pub fn set_parameter(&mut self, name: impl Into<Cow<'static, str>>, value: impl ToString) {
        self.operations.push(Operation::SetParameter { name: name.into(), value: value.to_string() });
    }
}

impl<K: Kinds> fmt::Display for Operation<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Within(scope) => write!(f, "action {}", scope.0),
            Self::AddModel { name, model, .. } => write!(f, "addModel {name} ({})", model.entry().name()),
            Self::RemoveModel { name } => write!(f, "removeModel {name}"),
            Self::ReplaceModel { name, model, .. } => {
                write!(f, "replaceModel {name} ({})", model.entry().name())
            }
            Self::MoveModel { name, to, new_name: None } => write!(f, "moveModel {name} to {to}"),
            Self::MoveModel { name, to, new_name: Some(new_name) } => {
                write!(f, "moveModel {name} to {to} as {new_name}")
            }
            Self::AddCoupling { from, to, .. } => write!(f, "addCoupling from {from} to {to}"),
            Self::RemoveCoupling { from, to } => {
                f.write_str("removeCoupling")?;
                from.iter().try_for_each(|from| write!(f, " from {from}"))?;
                to.iter().try_for_each(|to| write!(f, " to {to}"))
            }
            Self::AddPort { name, direction, .. } => write!(f, "addPort {name} ({direction})"),
            Self::RemovePort { name, direction } => write!(f, "removePort {name} ({direction})"),
            Self::Clear => f.write_str("clear"),
            Self::Select { order } => write!(f, "select {order}"),
            Self::SetParameter { name, value } => write!(f, "setParameter {name} to {value:.200}"),
        }
    }
}

impl<K: Kinds> fmt::Debug for Request<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.operations.iter().map(Operation::to_string)).finish()
    }
}
