//! Writes the statements of a structure, block by block, and extends the table as it goes.

use std::ops::Range;

use super::table::{Atom, Role, Rows, Table, TypeSet};
use super::{conditions, values};
use crate::case::{Action, Case};
use crate::program::{Machine, Node, Op, Variable, block, constant, variable, when};
use crate::structure::{Item, Loops, Reading, Structure, Walk};
use crate::task::Task;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Any,
    Number,
    Condition,
    /// The first value of a variable that no trace shows.
    Start,
    /// Statements that touch no input.
    Statements,
}

/// A place for the search to fill in.
pub struct Open {
    pub sort: Sort,
    /// What is in scope, the latest first.
    pub atoms: Vec<Atom>,
    pub is_in_loop: bool,
}

pub struct Draft {
    pub body: Node,
    pub opens: Vec<Open>,
    /// A first guess for each.
    pub fills: Vec<Node>,
    /// Two variables for what no trace shows. The first is for the result.
    pub state: [Variable; 2],
    /// The types that the first state variable has to hold at times. The set is empty if everything is solved.
    pub sought: TypeSet,
}

/// The visits of a block, or of the function.
pub(super) struct Scope<'c> {
    pub table: Table<'c>,
    pub walks: Vec<usize>,
    /// For each row, the steps that it still has to take here. `None` once it has left the function.
    pub ahead: Vec<Option<Range<usize>>>,
    pub round: Option<super::loops::Round>,
}

pub(super) struct Drafter<'d, 'c> {
    pub walks: &'d [Walk<'c>],
    pub draft: Draft,
    pub next_variable: Variable,
}

/// Drafts a program whose variables start at `first`.
pub fn draft(task: &Task, cases: &[&Case], reading: Reading, first: Variable) -> Draft {
    let mut machine = Machine::default();
    let after_preamble = |case: &&Case| {
        let mut run = machine.start(case, &[]);
        run.evaluate(&task.preamble)
            .ok()
            .map(|_| (0..case.bindings.len()).map(|variable| run.variable(variable)).collect::<Vec<_>>())
    };
    let (cases, bindings): (Vec<&Case>, Vec<Vec<Value>>) =
        cases.iter().zip(cases.iter().map(after_preamble)).filter_map(|(&case, it)| Some((case, it?))).unzip();
    let walks = Walk::all(&cases, task.signature.rest.is_some(), reading);
    let structure = Structure::of(&walks, reading);
    let rows: Vec<usize> = (0..cases.len()).filter(|&row| !structure.is_ambiguous[row]).collect();
    let ahead = walks.iter().map(|walk| Some(0..walk.steps.len())).collect();
    let mut scope = Scope { walks: (0..cases.len()).collect(), table: Table::new(cases), ahead, round: None };
    let draft = Draft {
        body: block(Vec::new()),
        opens: Vec::new(),
        fills: Vec::new(),
        state: [first, first + 1],
        sought: TypeSet::empty(),
    };
    let mut drafter = Drafter { walks: &walks, draft, next_variable: first + 2 };

    let mut statements = drafter.bind_parameters(task, &mut scope, &bindings);
    statements.extend(
        [first, first + 1]
            .map(|state| Op::Assign(state).of([drafter.open(Sort::Start, &scope, &rows, constant(Value::Undefined))])),
    );
    let is_done_throwing = |row: &usize| scope.table.cases[*row].thrown.is_none() || walks[*row].steps.is_empty();
    if rows.iter().all(is_done_throwing) {
        statements.extend(drafter.throw(&mut scope, &rows));
    }
    statements.extend(drafter.block(&mut scope, &structure.items, &rows));
    if reading.loops == Loops::Silent {
        statements.extend(drafter.silent_loop(&scope, &rows));
    }
    statements.extend(drafter.throw(&mut scope, &rows));
    let rows = scope.staying(&rows);
    let returned: Vec<Value> = rows.iter().map(|&row| scope.table.cases[row].returned).collect();
    statements.extend((!rows.is_empty()).then(|| Op::Return.of([drafter.value(&scope, &rows, &returned)])));

    let mut draft = Draft { body: block(statements), ..drafter.draft };
    let starts = [
        (TypeSet::ARRAY, Op::Array.of([])),
        (TypeSet::OBJECT, Op::Object.of([])),
        (TypeSet::NUMBER, constant(0.0)),
        (TypeSet::STRING, constant("")),
    ];
    for start in starts.into_iter().filter(|start| start.0 == draft.sought - TypeSet::NULLISH) {
        draft.fills[0] = start.1;
    }
    draft
}

impl Scope<'_> {
    pub fn staying(&self, rows: Rows) -> Vec<usize> {
        rows.iter().copied().filter(|&row| self.ahead[row].is_some()).collect()
    }

    /// In a loop, a variable that is not set still has its value of an earlier round.
    pub fn bind(&mut self, node: Node, role: Role, rows: Rows, values: &[Value]) {
        self.table.add(node, role, rows, values, if self.round.is_some() { Value::Missing } else { Value::Undefined });
    }
}

impl<'c> Drafter<'_, 'c> {
    pub fn new_variable(&mut self) -> Variable {
        self.next_variable += 1;
        self.next_variable - 1
    }

    pub fn open(&mut self, sort: Sort, scope: &Scope, rows: Rows, guess: Node) -> Node {
        self.draft.opens.push(Open { sort, atoms: scope.table.atoms(rows), is_in_loop: scope.round.is_some() });
        self.draft.fills.push(guess);
        Op::Open(self.draft.fills.len() - 1).of([])
    }

    pub fn slot(&mut self, scope: &Scope, rows: Rows) -> Option<Node> {
        let rows = scope.staying(rows);
        (!rows.is_empty()).then(|| self.open(Sort::Statements, scope, &rows, block(Vec::new())))
    }

    /// What cannot be solved is taken to be state that no trace shows.
    pub fn value(&mut self, scope: &Scope, rows: Rows, sought: &[Value]) -> Node {
        values::solve(&scope.table, rows, sought).unwrap_or_else(|| {
            let kinds = rows.iter().zip(sought).map(|(&row, &value)| (scope.table.cases[row], value));
            // An object of the input is only handed on.
            let kind = |(case, value): (&Case, Value)| {
                if value.object().is_some() && case.made(value).is_none() {
                    TypeSet::NULLISH
                } else {
                    TypeSet::of(case, value)
                }
            };
            self.draft.sought |= kinds.map(kind).collect();
            self.open(Sort::Any, scope, rows, variable(self.draft.state[0]))
        })
    }

    pub fn condition(&mut self, scope: &Scope, rows: Rows, sought: &[bool]) -> Node {
        conditions::solve(&scope.table, rows, sought)
            .unwrap_or_else(|| self.unsolved(Sort::Condition, scope, rows, constant(Value::Boolean(true))))
    }

    pub fn unsolved(&mut self, sort: Sort, scope: &Scope, rows: Rows, guess: Node) -> Node {
        self.draft.sought |= TypeSet::NULLISH;
        self.open(sort, scope, rows, guess)
    }

    fn bind_parameters(&mut self, task: &Task, scope: &mut Scope, bindings: &[Vec<Value>]) -> Vec<Node> {
        let (rows, rest): (Vec<usize>, _) = ((0..bindings.len()).collect(), task.signature.parameters.len() + 1);
        if task.signature.fewest < task.signature.parameters.len() {
            let counts: Vec<Value> = scope.table.cases.iter().map(|case| case.input.arguments.len().into()).collect();
            scope.bind(Op::ArgumentCount.of([]), Role::Counter, &rows, &counts);
        }
        let mut statements = Vec::new();
        for parameter in 0..rest + usize::from(task.signature.rest.is_some()) {
            scope.bind(
                variable(parameter),
                Role::Plain,
                &rows,
                &bindings.iter().map(|values| values[parameter]).collect::<Vec<_>>(),
            );
            let Some(mut length) = scope.table.length_column() else { continue };
            // The function may change it, so it is kept.
            if parameter < rest && !length.values.contains(&Value::Missing) {
                let kept = self.new_variable();
                statements.push(Op::Assign(kept).of([std::mem::replace(&mut length.node, variable(kept))]));
            }
            scope.table.columns.push(length);
        }
        statements
    }

    fn throw(&mut self, scope: &mut Scope, rows: Rows) -> Option<Node> {
        let rows = scope.staying(rows);
        let thrown: Vec<_> = rows.iter().map(|&row| scope.table.cases[row].thrown).collect();
        let (class, message) = thrown.iter().flatten().next().copied()?;
        let message = if thrown.iter().flatten().all(|other| other.1 == message) { message } else { "".into() };
        let test = self.condition(scope, &rows, &thrown.iter().map(Option::is_some).collect::<Vec<_>>());
        for (&row, _) in rows.iter().zip(thrown).filter(|(_, thrown)| thrown.is_some()) {
            scope.ahead[row] = None;
        }
        Some(when(test, vec![Op::Throw(class, message).of([])]))
    }

    /// Each of the items is only in some of `rows`.
    pub fn block(&mut self, scope: &mut Scope<'c>, mut items: &[Item], all: Rows) -> Vec<Node> {
        let mut statements = Vec::new();
        while let Some(item) = items.first() {
            let rows = scope.staying(all);
            let (with, without): (Vec<usize>, Vec<usize>) = rows.iter().partition(|&&row| item.is_in(row));
            let mut taken = 1;
            match item {
                _ if with.is_empty() => {}
                Item::Loop(repetition) => statements.extend(self.repetition(scope, repetition, &rows)),
                Item::Step(positions) if without.is_empty() => statements.push(self.step(scope, positions, &rows)),
                Item::Step(_) => {
                    let absent_from = |items: &[Item], rows: Rows| {
                        items.iter().take_while(|item| !rows.iter().any(|&row| item.is_in(row))).count()
                    };
                    let split = absent_from(items, &without);
                    taken = split + absent_from(&items[split..], &with);
                    let test =
                        self.condition(scope, &rows, &rows.iter().map(|&row| item.is_in(row)).collect::<Vec<_>>());
                    let then = block(self.block(scope, &items[..split], &with));
                    statements.push(Op::If.of([test, then, block(self.block(scope, &items[split..taken], &without))]));
                }
            }
            items = &items[taken..];
        }
        statements.extend(self.end_of_block(scope, all));
        statements
    }

    fn step(&mut self, scope: &mut Scope, positions: &[Option<usize>], rows: Rows) -> Node {
        let walks = self.walks;
        let events: Vec<_> =
            rows.iter().filter_map(|&row| Some(&walks[scope.walks[row]].steps[positions[row]?].event)).collect();
        let parts = (0..events[0].operands.len()).map(|position| {
            self.value(scope, rows, &events.iter().map(|event| event.operands[position]).collect::<Vec<_>>())
        });
        let parts = parts.collect();
        for &row in rows.iter() {
            if let Some(ahead) = &mut scope.ahead[row] {
                ahead.start += 1;
            }
        }
        let op = match events[0].action {
            Action::Set => return Node { op: Op::Set, parts },
            Action::Delete => return Node { op: Op::Delete, parts },
            Action::Call => Op::Call,
            Action::Has => Op::Has,
            Action::HasOwn => Op::HasOwn,
            Action::Keys => Op::Keys,
            _ => Op::Get,
        };
        let result = self.new_variable();
        scope.bind(variable(result), Role::Plain, rows, &events.iter().map(|event| event.result).collect::<Vec<_>>());
        let length = scope.table.length_column();
        scope.table.columns.extend(length);
        Op::Assign(result).of([Node { op, parts }])
    }
}
