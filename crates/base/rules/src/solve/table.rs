//! The rows of one relation. They are only ever added, so the rows of an earlier round are a prefix.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};

use crate::values::Word;

pub type Row = u32;

pub struct Table {
    width: usize,
    key_width: usize,
    words: Vec<Word>,
    by_key: HashTable<Row>,
    indexes: Vec<Index>,
}

struct Index {
    columns: Vec<usize>,
    /// The rows of each group are in ascending order.
    groups: HashTable<SmallVec<[Row; 4]>>,
    /// How many rows it has seen.
    count: Row,
}

#[inline]
fn hash(words: impl Iterator<Item = Word>) -> u64 {
    let mut hasher = FxHasher::default();
    for word in words {
        hasher.write_u32(word);
    }
    hasher.finish()
}

impl Table {
    pub fn new(width: usize, key_width: usize) -> Table {
        Table { width, key_width, words: Vec::new(), by_key: HashTable::new(), indexes: Vec::new() }
    }

    pub fn len(&self) -> Row {
        self.by_key.len() as Row
    }

    #[inline]
    pub fn row(&self, row: Row) -> &[Word] {
        &self.words[row as usize * self.width..][..self.width]
    }

    pub fn cell(&self, row: Row) -> Word {
        self.row(row)[self.key_width]
    }

    pub fn set_cell(&mut self, row: Row, value: Word) {
        self.words[row as usize * self.width + self.key_width] = value;
    }

    #[inline]
    pub fn find(&self, key: impl Iterator<Item = Word> + Clone) -> Option<Row> {
        self.by_key.find(hash(key.clone()), |&row| key.clone().zip(self.row(row)).all(|(a, &b)| a == b)).copied()
    }

    /// Appends a row whose key the table does not have yet.
    pub fn push(&mut self, row: &[Word]) -> Row {
        let (id, words, width, key_width) = (self.len(), &self.words, self.width, self.key_width);
        let hash_of = |row: &[Word]| hash(row[..key_width].iter().copied());
        // Growing by itself, the hash table would read the rows in random order.
        if self.by_key.len() == self.by_key.capacity() {
            self.by_key = HashTable::with_capacity(2 * id as usize + 2);
            for old in 0..id {
                self.by_key.insert_unique(hash_of(&words[old as usize * width..]), old, |_| 0);
            }
        }
        self.by_key.insert_unique(hash_of(row), id, |&old| hash_of(&words[old as usize * width..]));
        self.words.extend_from_slice(row);
        id
    }

    pub fn index_on(&mut self, columns: Vec<usize>) -> usize {
        self.indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
            self.indexes.push(Index { columns, groups: HashTable::new(), count: 0 });
            self.indexes.len() - 1
        })
    }

    pub fn update_index(&mut self, index: usize) {
        let (len, Index { columns, groups, count }) = (self.len(), &mut self.indexes[index]);
        let (words, width) = (&self.words, self.width);
        let key = |row: Row| columns.iter().map(move |column| words[row as usize * width + column]);
        for row in std::mem::replace(count, len)..len {
            let entry = groups.entry(hash(key(row)), |group| key(group[0]).eq(key(row)), |group| hash(key(group[0])));
            entry.or_insert(smallvec![]).get_mut().push(row);
        }
    }

    #[inline]
    pub fn group(&self, index: usize, key: impl Iterator<Item = Word> + Clone) -> &[Row] {
        let Index { columns, groups, .. } = &self.indexes[index];
        let fits = |row: &[Word]| key.clone().zip(columns).all(|(word, &column)| word == row[column]);
        groups.find(hash(key.clone()), |group| fits(self.row(group[0]))).map_or(&[], |group| group)
    }
}
