//! Interned component names.

use rustc_hash::FxHashMap;

use crate::values::name::is_same_text;
use crate::values::random::hash_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub(super) u32);

impl Symbol {
    /// The name of the top model.
    pub const EMPTY: Self = Self(0);
}

pub struct Symbols {
    by_text: FxHashMap<Box<str>, Symbol>,
    /// Each text, with the hash that seeds random streams.
    entries: Vec<(Box<str>, u64)>,
    /// The name that was last given to a component, which the next operations mostly use.
    pub latest: Symbol,
}

impl Default for Symbols {
    fn default() -> Self {
        Self { by_text: FxHashMap::default(), entries: vec![("".into(), 0)], latest: Symbol::EMPTY }
    }
}

impl Symbols {
    #[inline(always)]
    pub fn find(&self, text: &str) -> Option<Symbol> {
        if is_same_text(self.text(self.latest), text) && self.latest != Symbol::EMPTY {
            return Some(self.latest);
        }
        self.look_up(text)
    }

    #[inline(never)]
    fn look_up(&self, text: &str) -> Option<Symbol> {
        self.by_text.get(text).copied()
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            let symbol = Symbol(self.entries.len() as u32);
            self.entries.push((text.into(), hash_text(text)));
            self.by_text.insert(text.into(), symbol);
            symbol
        })
    }

    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.entries[symbol.0 as usize].0
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(text, _)| &**text)
    }

    #[inline]
    pub fn hash(&self, symbol: Symbol) -> u64 {
        self.entries[symbol.0 as usize].1
    }
}
