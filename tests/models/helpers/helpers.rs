//! Nothing here says `pub`, yet snippets reach all of it.

use std::collections::HashMap;

type Id = u64;
type Pair<T> = (T, T);

const FIRST: Id = 10;
const PERIOD: u32 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
struct Place {
    x: i32,
    y: i32,
}

#[derive(Clone)]
struct Token(u64);

struct Counter {
    next: Id,
}

impl Counter {
    fn starting_at(next: Id) -> Self {
        Self { next }
    }

    fn advance(&mut self) {
        self.next += 1;
    }
}

fn job(id: Id, place: Place) -> Job {
    Job { id, place }
}

fn next(id: Id) -> Id {
    id + 1
}
