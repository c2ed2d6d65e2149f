//! Many short lists in one allocation.

use std::marker::PhantomData;

/// A list in a [`Lists`], newest item first. A copy is a snapshot, which later pushes do not change.
#[derive(Clone, Copy)]
pub struct List<T> {
    /// One more than the index of the newest item, so that 0 is the empty list.
    head: u32,
    item: PhantomData<T>,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        List { head: 0, item: PhantomData }
    }
}

pub struct Lists<T>(Vec<(T, List<T>)>);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists(Vec::new())
    }
}

impl<T: Copy> Lists<T> {
    pub fn push(&mut self, list: &mut List<T>, item: T) {
        self.0.push((item, *list));
        list.head = self.0.len() as u32;
    }

    /// Steps through a list without holding a borrow.
    pub fn pop(&self, list: &mut List<T>) -> Option<T> {
        let (item, rest) = self.0[list.head.checked_sub(1)? as usize];
        *list = rest;
        Some(item)
    }

    pub fn iter(&self, mut list: List<T>) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.pop(&mut list))
    }
}
