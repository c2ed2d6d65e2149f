//! The lattice of each type: the user's, or else the automatic one of booleans, sets, tuples and maps.

use super::Machine;
use crate::Result;
use crate::types::{Shape, Type};
use crate::values::Word;

impl Machine<'_> {
    pub fn bottom(&mut self, ty: Type) -> Result<Word> {
        match self.program.types.shape(ty) {
            _ if let Some(lattice) = self.program.user_lattice(ty) => {
                self.call(lattice.bottom, &[]).and_then(|it| self.normalize(ty, it))
            }
            Shape::Bool => Ok(0),
            Shape::Tuple(parts) => self.tuple(parts, |machine, ty, _| machine.bottom(ty)),
            _ => Ok(self.program.values.list(&[])),
        }
    }

    pub fn is_below(&mut self, ty: Type, a: Word, b: Word) -> Result<bool> {
        if let Some(lattice) = self.program.user_lattice(ty) {
            return Ok(self.call(lattice.below, &[a, b])? != 0);
        }
        let values = &self.program.values;
        let pairs: Vec<(Type, Word, Option<Word>)> = match self.program.types.shape(ty) {
            Shape::Set(_) => return Ok(values.items(a).iter().all(|item| values.items(b).binary_search(item).is_ok())),
            Shape::Tuple(parts) => {
                parts.iter().enumerate().map(|(at, &ty)| (ty, values.items(a)[at], Some(values.items(b)[at]))).collect()
            }
            &Shape::Map(_, ty) => {
                values.entries(a).iter().map(|&[key, value]| (ty, value, values.get(b, key))).collect()
            }
            _ => return Ok(a <= b),
        };
        for (ty, a, b) in pairs {
            let b = b.map_or_else(|| self.bottom(ty), Ok)?;
            if !self.is_below(ty, a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn join(&mut self, ty: Type, a: Word, b: Word) -> Result<Word> {
        let values = &self.program.values;
        match self.program.types.shape(ty) {
            _ if let Some(lattice) = self.program.user_lattice(ty) => {
                self.call(lattice.join, &[a, b]).and_then(|it| self.normalize(ty, it))
            }
            Shape::Set(_) => Ok(values.set([values.items(a), values.items(b)].concat())),
            Shape::Tuple(parts) => {
                self.tuple(parts, |machine, ty, at| machine.join(ty, values.items(a)[at], values.items(b)[at]))
            }
            &Shape::Map(_, ty) => {
                let only_in_b = values.entries(b).iter().filter(|entry| values.get(a, entry[0]).is_none());
                self.map(ty, values.entries(a).iter().chain(only_in_b), |machine, key, value| {
                    values.get(b, key).map_or(Ok(value), |other| machine.join(ty, value, other))
                })
            }
            _ => Ok(a | b),
        }
    }

    pub fn meet(&mut self, ty: Type, a: Word, b: Word) -> Result<Word> {
        let values = &self.program.values;
        match self.program.types.shape(ty) {
            _ if let Some(meet) = self.program.user_lattice(ty).and_then(|it| it.meet) => {
                self.call(meet, &[a, b]).and_then(|it| self.normalize(ty, it))
            }
            Shape::Set(_) => Ok(values.set(
                values.items(a).iter().copied().filter(|item| values.items(b).binary_search(item).is_ok()).collect(),
            )),
            Shape::Tuple(parts) => {
                self.tuple(parts, |machine, ty, at| machine.meet(ty, values.items(a)[at], values.items(b)[at]))
            }
            &Shape::Map(_, ty) => self.map(ty, values.entries(a), |machine, key, value| match values.get(b, key) {
                Some(other) => machine.meet(ty, value, other),
                None => machine.bottom(ty),
            }),
            _ => Ok(a & b),
        }
    }

    /// The one value that stands for all those that are equivalent to this one.
    pub fn normalize(&mut self, ty: Type, value: Word) -> Result<Word> {
        let values = &self.program.values;
        match self.program.types.shape(ty) {
            _ if let Some(lattice) = self.program.user_lattice(ty) => {
                lattice.normalize.map_or(Ok(value), |it| self.call(it, &[value]))
            }
            Shape::Tuple(parts) => self.tuple(parts, |machine, ty, at| machine.normalize(ty, values.items(value)[at])),
            &Shape::Map(_, ty) => self.map(ty, values.entries(value), |machine, _, value| machine.normalize(ty, value)),
            _ => Ok(value),
        }
    }

    /// A value that is as small as it can cheaply be, and whose join with `old` is `new`.
    pub fn increment(&self, ty: Type, old: Word, new: Word) -> Word {
        let values = &self.program.values;
        match self.program.types.shape(ty) {
            Shape::Set(_) => values.set(
                values
                    .items(new)
                    .iter()
                    .copied()
                    .filter(|item| values.items(old).binary_search(item).is_err())
                    .collect(),
            ),
            Shape::Map(..) => values.map(
                values
                    .entries(new)
                    .iter()
                    .copied()
                    .filter(|&[key, value]| values.get(old, key) != Some(value))
                    .collect(),
            ),
            _ => new,
        }
    }

    fn tuple(&mut self, parts: &[Type], part: impl Fn(&mut Self, Type, usize) -> Result<Word>) -> Result<Word> {
        let parts: Vec<Word> = parts.iter().enumerate().map(|(at, &ty)| part(self, ty, at)).collect::<Result<_>>()?;
        Ok(self.program.values.list(&parts))
    }

    /// A key whose value is the bottom is left out.
    fn map<'e>(
        &mut self,
        ty: Type,
        entries: impl IntoIterator<Item = &'e [Word; 2]>,
        change: impl Fn(&mut Self, Word, Word) -> Result<Word>,
    ) -> Result<Word> {
        let bottom = self.bottom(ty)?;
        let changed = entries.into_iter().map(|&[key, value]| Ok([key, change(self, key, value)?]));
        let kept: Result<Vec<_>> =
            changed.filter(|entry| !matches!(entry, Ok([_, value]) if *value == bottom)).collect();
        Ok(self.program.values.map(kept?))
    }
}
