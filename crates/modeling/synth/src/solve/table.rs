//! What is known at the visits of one block: a row for each visit, and a column for each thing that an expression may
//! use.

use crate::case::Case;
use crate::program::{Machine, Node, Op, length_of};
use crate::value::{Class, Value};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct TypeSet: u8 {
        const NUMBER = 1;
        const STRING = 1 << 1;
        const BOOLEAN = 1 << 2;
        const NULLISH = 1 << 3;
        const ARRAY = 1 << 4;
        const OBJECT = 1 << 5;
        const FUNCTION = 1 << 6;
    }
}

impl TypeSet {
    pub fn of(case: &Case, value: Value) -> TypeSet {
        match (value, case.class(value)) {
            (Value::Number(_), _) => TypeSet::NUMBER,
            (Value::String(_), _) => TypeSet::STRING,
            (Value::Boolean(_), _) => TypeSet::BOOLEAN,
            (_, Some(Class::Array)) => TypeSet::ARRAY,
            (_, Some(Class::Object)) => TypeSet::OBJECT,
            (_, Some(Class::Function)) => TypeSet::FUNCTION,
            _ => TypeSet::NULLISH,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub node: Node,
    pub kinds: TypeSet,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub enum Role {
    Plain,
    Length,
    /// The column counts visits of a block. The program gets it only if nothing else will do.
    Counter,
}

#[derive(Clone)]
pub struct Column {
    pub node: Node,
    pub values: Vec<Value>,
    pub role: Role,
}

pub struct Table<'c> {
    pub cases: Vec<&'c Case>,
    pub columns: Vec<Column>,
}

/// The positions of some rows. What is sought for them is in the same order.
pub type Rows<'r> = &'r [usize];

impl<'c> Table<'c> {
    pub fn new(cases: Vec<&'c Case>) -> Table<'c> {
        Table { cases, columns: Vec::new() }
    }

    /// A table with a copy of a row for each mention.
    pub fn gather(&self, rows: Rows) -> Table<'c> {
        let gather = |column: &Column| Column {
            node: column.node.clone(),
            values: rows.iter().map(|&row| column.values[row]).collect(),
            role: column.role,
        };
        Table {
            cases: rows.iter().map(|&row| self.cases[row]).collect(),
            columns: self.columns.iter().map(gather).collect(),
        }
    }

    /// The other rows get `otherwise`.
    pub fn add(&mut self, node: Node, role: Role, rows: Rows, values: &[Value], otherwise: Value) {
        let mut all = vec![otherwise; self.cases.len()];
        for (&row, &value) in rows.iter().zip(values) {
            all[row] = value;
        }
        self.columns.push(Column { node, values: all, role });
    }

    /// The length of the last column, if that has arrays or strings.
    pub fn length_column(&self) -> Option<Column> {
        let column = self.columns.last()?;
        let length = |(&value, case): (&Value, &&Case)| match (value, case.object(value)) {
            (Value::String(text), _) => text.encode_utf16().count().into(),
            (_, Some(array)) if array.kind == Class::Array => array.items.len().into(),
            _ => Value::Missing,
        };
        let mut values: Vec<Value> = column.values.iter().zip(&self.cases).map(length).collect();
        // Among other things, a string is just one of them.
        let is_text = |value: &Value| matches!(value, Value::String(_));
        if !column.values.iter().all(|value| is_text(value) || *value == Value::Missing) {
            for (length, _) in values.iter_mut().zip(&column.values).filter(|(_, value)| is_text(value)) {
                *length = Value::Missing;
            }
        }
        values.iter().any(|value| *value != Value::Missing).then(|| Column {
            node: length_of(column.node.clone()),
            values,
            role: Role::Length,
        })
    }

    /// The columns that have a value in each row, the latest first.
    pub fn usable(&self, rows: Rows) -> Vec<&Column> {
        let is_usable = |column: &&Column| {
            rows.iter().all(|&row| column.values[row] != Value::Missing)
                && rows.iter().any(|&row| column.values[row] != Value::Undefined)
        };
        let mut columns: Vec<&Column> = self.columns.iter().rev().filter(is_usable).collect();
        columns.sort_by_key(|column| column.role == Role::Counter);
        columns
    }

    pub fn numeric(&self, rows: Rows) -> Vec<&Column> {
        self.usable(rows).into_iter().filter(|column| self.kinds(column, rows) == TypeSet::NUMBER).collect()
    }

    pub fn kinds(&self, column: &Column, rows: Rows) -> TypeSet {
        rows.iter().map(|&row| TypeSet::of(self.cases[row], column.values[row])).collect()
    }

    pub fn atoms(&self, rows: Rows) -> Vec<Atom> {
        self.usable(rows)
            .into_iter()
            .map(|column| Atom { node: column.node.clone(), kinds: self.kinds(column, rows) })
            .collect()
    }

    /// Gives a primitive for each row, or [`Value::Missing`] where the expression has none.
    pub fn evaluate<'e>(&'e self, node: &'e Node, rows: Rows<'e>) -> impl Iterator<Item = Value> + 'e {
        let used: Vec<&Column> =
            self.columns.iter().filter(|column| node.nodes().any(|part| *part == column.node)).collect();
        let mut machine = Machine::default();
        rows.iter().map(move |&row| {
            let mut run = machine.start(self.cases[row], &[]);
            for column in &used {
                match (column.node.op, column.values[row]) {
                    (_, Value::Missing) => return Value::Missing,
                    (Op::Variable(variable), value) => run.assign(variable, value),
                    _ => {}
                }
            }
            run.evaluate(node).ok().filter(|value| !matches!(value, Value::Built(_))).unwrap_or(Value::Missing)
        })
    }
}
