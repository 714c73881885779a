//! A stack that is deep enough for syn, which recurses over the snippets.

use std::cell::Cell;

/// Only the pages in use cost memory.
const LARGEST_STACK: usize = 1 << 30;

/// What a thread has that we did not start.
const USUAL_STACK: usize = 2 << 20;

/// How deep a syntax tree may get on the largest stack, even in code that is not optimised.
const DEEPEST_SYNTAX: usize = 8_000;

thread_local! {
    /// The size of this thread's stack, if we know it.
    static STACK: Cell<Option<usize>> = const { Cell::new(None) };
}

/// How deep a syntax tree may get on this thread.
pub(crate) fn deepest_syntax() -> usize {
    DEEPEST_SYNTAX / (LARGEST_STACK / STACK.get().unwrap_or(LARGEST_STACK))
}

/// Where address space is rationed, the stack must leave as much again for the heap.
fn leaves_room(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(2 * bytes).is_ok()
}

/// Runs whatever parses snippets.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if STACK.get().is_some() {
        return work();
    }
    let (mut work, mut result) = (Some(work), None);
    let mut run_once = |bytes| {
        let outer = STACK.replace(Some(bytes));
        result = result.take().or_else(|| work.take().map(|work| work()));
        STACK.set(outer);
    };
    let halves = std::iter::successors(Some(LARGEST_STACK), |bytes| Some(bytes / 2));
    if let Some(bytes) = halves.take_while(|bytes| *bytes > USUAL_STACK).find(|bytes| leaves_room(*bytes)) {
        std::thread::scope(|scope| {
            let running =
                std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, || run_once(bytes));
            if let Ok(Err(panic)) = running.map(std::thread::ScopedJoinHandle::join) {
                std::panic::resume_unwind(panic);
            }
        });
    }
    run_once(USUAL_STACK);
    result.expect("the work has run on one stack or the other")
}
