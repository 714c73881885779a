//! A list whose places are used again.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A value stays in its place when that is freed, so that its next user finds its memory there.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pool<T> {
    values: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { values: Vec::new(), free: Vec::new() }
    }
}

impl<T: Default> Pool<T> {
    /// A place that is not in use.
    #[inline]
    pub fn take(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| self.grow())
    }

    fn grow(&mut self) -> u32 {
        self.values.push(T::default());
        u32::try_from(self.values.len() - 1).unwrap_or_else(|_| devs_runtime::fail("too many entities wait"))
    }

    #[inline]
    pub fn free(&mut self, place: u32) {
        self.free.push(place);
    }

    pub fn used(&self) -> usize {
        self.values.len() - self.free.len()
    }

    pub fn get(&self, place: u32) -> Option<&T> {
        self.values.get(place as usize)
    }

    /// All places, the free ones too.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.values)
    }
}

impl<T> Index<u32> for Pool<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: u32) -> &T {
        &self.values[place as usize]
    }
}

impl<T> IndexMut<u32> for Pool<T> {
    #[inline(always)]
    fn index_mut(&mut self, place: u32) -> &mut T {
        &mut self.values[place as usize]
    }
}
