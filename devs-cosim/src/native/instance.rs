//! One model's state in C, and the calls to and from it. Nothing unwinds through either side.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::NonNull;

use devs_runtime::__private::guard;
use devs_runtime::{Context, Next, Random, fail};

use super::convert::{Convert, Slice};

type State = *mut c_void;

/// `devs_functions`, which the generated glue fills for each model.
#[repr(C)]
pub struct Functions {
    create: unsafe extern "C" fn(*const Slice, *mut RawContext) -> State,
    start: unsafe extern "C" fn(State, *mut RawContext) -> f64,
    output: unsafe extern "C" fn(State, *mut RawContext),
    internal: unsafe extern "C" fn(State, *mut RawContext) -> f64,
    external: unsafe extern "C" fn(State, *const Slice, *mut RawContext) -> f64,
    destroy: unsafe extern "C" fn(State),
}

/// `devs_context`.
#[repr(C)]
struct RawContext {
    now: f64,
    elapsed: f64,
    host: *mut c_void,
    send: unsafe extern "C" fn(*mut c_void, u32, *const c_void),
    draw: unsafe extern "C" fn(*mut c_void, u32, f64, f64) -> f64,
    fail: unsafe extern "C" fn(*mut c_void, *const c_char),
}

/// A message that C is sending.
pub struct Sent(*const c_void);

impl Sent {
    /// Stops the run if the value is impossible.
    ///
    /// # Safety
    ///
    /// `T` is the type of the port.
    pub unsafe fn read<T: Convert>(&self) -> T {
        // SAFETY: the header's function for the port has passed the address of its argument.
        let value = unsafe { T::read(&*self.0.cast()) };
        value.unwrap_or_else(|cause| fail(format_args!("it has sent an impossible value: {cause}")))
    }
}

struct Host<'a> {
    rng: Random<'a>,
    outbox: Option<&'a mut dyn FnMut(u32, Sent)>,
    /// The first thing that has gone wrong. It stops the run once C has returned.
    failure: Option<String>,
}

/// # Safety
///
/// `host` is that of a context whose call has not returned.
unsafe fn serve<T: Default>(host: *mut c_void, work: impl FnOnce(&mut Host) -> T) -> T {
    // SAFETY: the caller's promise.
    let host = unsafe { &mut *host.cast::<Host>() };
    guard(|| work(host)).unwrap_or_else(|cause| {
        host.failure.get_or_insert(cause);
        T::default()
    })
}

unsafe extern "C" fn send(host: *mut c_void, port: u32, value: *const c_void) {
    let work = |host: &mut Host| match &mut host.outbox {
        Some(outbox) => outbox(port, Sent(value)),
        None => fail("only its output function may send"),
    };
    // SAFETY: C passes back the host that it was given.
    unsafe { serve(host, work) }
}

unsafe extern "C" fn draw(host: *mut c_void, distribution: u32, first: f64, second: f64) -> f64 {
    let work = |host: &mut Host| match distribution {
        0 => host.rng.uniform(first, second),
        1 => host.rng.exponential(first),
        2 => host.rng.normal(first, second),
        _ => host.rng.chance(first).into(),
    };
    // SAFETY: C passes back the host that it was given.
    unsafe { serve(host, work) }
}

unsafe extern "C" fn stop(host: *mut c_void, cause: *const c_char) {
    // SAFETY: C passes back the host that it was given, and a string.
    unsafe {
        let cause = if cause.is_null() { c"it has failed" } else { CStr::from_ptr(cause) };
        serve::<()>(host, |_| fail(cause.to_string_lossy()));
    }
}

/// Makes a call into C, and returns its result with what has gone wrong in it.
fn enter<'a, T>(
    cx: &'a Context,
    outbox: Option<&'a mut dyn FnMut(u32, Sent)>,
    call: impl FnOnce(*mut RawContext) -> T,
) -> (T, Option<String>) {
    let mut host = Host { rng: cx.rng(), outbox, failure: None };
    let (now, elapsed) = (cx.now(), cx.elapsed());
    let result = call(&mut RawContext { now, elapsed, host: (&raw mut host).cast(), send, draw, fail: stop });
    (result, host.failure)
}

fn settled<T>((result, failure): (T, Option<String>)) -> T {
    failure.map_or(result, |cause| fail(cause))
}

/// Empty until the model is initialised.
#[derive(Default)]
pub struct Instance(Option<(&'static Functions, NonNull<c_void>)>);

// SAFETY: the manual demands that a model keeps to its own state, and one thread has it at a time.
unsafe impl Send for Instance {}

impl Instance {
    /// # Safety
    ///
    /// `functions` are those of the generated glue, and `parameters` are the model's, one in each list.
    pub unsafe fn new(functions: &'static Functions, parameters: &[Slice], cx: &Context) -> Self {
        // SAFETY: the caller's promise.
        let (state, failure) = enter(cx, None, |raw| unsafe { (functions.create)(parameters.as_ptr(), raw) });
        let instance = settled((Self(NonNull::new(state).map(|state| (functions, state))), failure));
        instance.parts();
        instance
    }

    fn parts(&self) -> (&'static Functions, State) {
        let (functions, state) = self.0.unwrap_or_else(|| fail("its function `create` has made no state"));
        (functions, state.as_ptr())
    }

    fn transition(
        &mut self,
        cx: &Context,
        call: impl FnOnce(&Functions, State, *mut RawContext) -> f64,
    ) -> Next {
        let (functions, state) = self.parts();
        match settled(enter(cx, None, |raw| call(functions, state, raw))) {
            // `DEVS_KEEP`
            f64::NEG_INFINITY => Next::KEEP,
            advance => Next::after(advance),
        }
    }

    /// The first time advance.
    pub fn start(&mut self, cx: &Context) -> Next {
        // SAFETY: the state is that which these functions have made.
        self.transition(cx, |functions, state, raw| unsafe { (functions.start)(state, raw) })
    }

    /// `outbox` gets each message with the place of its port among the outputs.
    pub fn output(&self, cx: &Context, outbox: &mut dyn FnMut(u32, Sent)) {
        let (functions, state) = self.parts();
        // SAFETY: the state is that which these functions have made.
        settled(enter(cx, Some(outbox), |raw| unsafe { (functions.output)(state, raw) }));
    }

    /// The internal transition.
    pub fn internal(&mut self, cx: &Context) -> Next {
        // SAFETY: the state is that which these functions have made.
        self.transition(cx, |functions, state, raw| unsafe { (functions.internal)(state, raw) })
    }

    /// # Safety
    ///
    /// `bags` are those of the model's inputs, in the order of their declaration.
    pub unsafe fn external(&mut self, bags: &[Slice], cx: &Context) -> Next {
        // SAFETY: the caller's promise.
        self.transition(cx, |functions, state, raw| unsafe {
            (functions.external)(state, bags.as_ptr(), raw)
        })
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some((functions, state)) = self.0 {
            // SAFETY: the state is that which these functions have made, and is not used again.
            unsafe { (functions.destroy)(state.as_ptr()) }
        }
    }
}
