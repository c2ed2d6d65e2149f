//! The heads of loops, their early exits, and their counters.

use fixedbitset::FixedBitSet;

use super::draft::{Drafter, Scope, Sort};
use super::table::{Role, Rows};
use super::{conditions, values};
use crate::program::{Node, Op, Variable, block, constant, variable, when};
use crate::structure::{Item, Loop};
use crate::value::Value;

/// What the body of a loop knows of that loop.
pub(super) struct Round {
    /// For each row, whether no other round follows, and whether an early exit says why.
    is_last: Vec<bool>,
    has_left: Vec<bool>,
    /// No bound alone explains where the loop ends.
    seeks_exits: bool,
    is_outermost: bool,
    /// The variables from this one on are set by the steps of the body.
    first_own: Variable,
    /// Each with the rows of the block that it counts.
    counters: Vec<(Variable, Vec<usize>)>,
}

impl<'c> Drafter<'_, 'c> {
    pub(super) fn repetition(&mut self, scope: &mut Scope<'c>, repetition: &Loop, rows: Rows) -> Vec<Node> {
        let Loop { runs, rounds, body, .. } = repetition;
        let entering: Vec<usize> = rows.iter().copied().filter(|&row| !runs[row].is_empty()).collect();
        let stride = if repetition.stride == 0 { 1 } else { repetition.stride };
        let parents: Vec<usize> =
            runs.iter().enumerate().flat_map(|(row, run)| run.clone().map(move |_| row)).collect();
        let head = |round: usize| self.walks[rounds[round].walk].steps[rounds[round].steps.start].index();
        let indexes: Vec<f64> =
            (0..rounds.len()).map(|round| head(round).unwrap_or((round - runs[parents[round]].start) as f64)).collect();
        let bounds = |rows: Rows| {
            rows.iter().map(|&row| Value::from(indexes[runs[row].end - 1] + f64::from(stride > 0))).collect::<Vec<_>>()
        };

        let mut statements = Vec::from_iter(self.slot(scope, rows));
        let [from, to, index] = [(); 3].map(|()| self.new_variable());
        let starts: Vec<Value> = entering.iter().map(|&row| indexes[runs[row].start].into()).collect();
        let start = values::solve(&scope.table, &entering, &starts)
            .unwrap_or_else(|| self.unsolved(Sort::Number, scope, &entering, constant(0.0)));
        let start = self.keep(scope, rows, from, start, &mut statements);
        let solve_bound = |scope: &Scope, rows: Rows| {
            values::solve(&scope.table, rows, &bounds(rows))
                .or_else(|| uneven_bound(scope, rows, &bounds(rows), stride))
        };
        let bound = solve_bound(scope, &entering).map(|bound| self.keep(scope, rows, to, bound, &mut statements));

        let inner_rows: Vec<usize> = entering.iter().flat_map(|&row| runs[row].clone()).collect();
        let mut inner = self.enter(scope, repetition, &parents, &inner_rows, bound.is_none());
        inner.table.add(
            variable(index),
            Role::Plain,
            &inner_rows,
            &inner_rows.iter().map(|&round| indexes[round].into()).collect::<Vec<_>>(),
            Value::Missing,
        );
        let counters: Vec<Variable> =
            inner.round.iter().flat_map(|round| &round.counters).map(|counter| counter.0).collect();
        statements.extend(counters.iter().map(|&counter| Op::Assign(counter).of([constant(0.0)])));
        let body = block(self.block(&mut inner, body, &inner_rows));

        let has_left = |row: usize| inner.round.as_ref().is_some_and(|round| round.has_left[runs[row].end - 1]);
        let finishing: Vec<usize> = entering.iter().copied().filter(|&row| !has_left(row)).collect();
        let bound = bound
            .or_else(|| solve_bound(scope, &finishing).map(|bound| self.keep(scope, rows, to, bound, &mut statements)));
        let bound = bound.unwrap_or_else(|| {
            let length = scope.table.usable(&entering).into_iter().find(|column| column.role == Role::Length);
            self.unsolved(
                Sort::Number,
                scope,
                &entering,
                match length {
                    Some(length) if stride > 0 => length.node.clone(),
                    _ => constant(0.0),
                },
            )
        });
        let guard = self.guard(scope, rows, &entering, (&start, &bound), stride);
        let skipping: Vec<usize> = rows.iter().copied().filter(|&row| runs[row].is_empty()).collect();
        let head = Op::For { index, stride }.of([start.clone(), bound, body]);
        let ends: Vec<Value> = scope
            .table
            .evaluate(&start, rows)
            .zip(rows)
            .map(|(start, &row)| match runs[row].clone().last() {
                Some(last) => (indexes[last] + if has_left(row) { 0.0 } else { f64::from(stride) }).into(),
                None => {
                    if guard.is_some() {
                        Value::Missing
                    } else {
                        start
                    }
                }
            })
            .collect();
        statements.push(match guard {
            Some((test, excluded)) => Op::If.of([
                test,
                block(vec![head]),
                block(Vec::from_iter(self.slot(scope, if excluded.is_empty() { &skipping } else { &excluded }))),
            ]),
            None => head,
        });

        // What the loop leaves behind.
        if finishing.len() < entering.len() {
            scope.table.add(variable(index), Role::Plain, rows, &ends, Value::Missing);
        }
        for column in
            inner.table.columns.iter().filter(|column| counters.iter().any(|&counter| column.node == variable(counter)))
        {
            let totals: Vec<Value> = rows
                .iter()
                .map(|&row| runs[row].clone().last().map_or(0.0.into(), |last| column.values[last]))
                .collect();
            scope.table.add(column.node.clone(), Role::Counter, rows, &totals, Value::Missing);
        }
        for &row in &entering {
            let last = runs[row].end - 1;
            scope.ahead[row] = inner.ahead[last]
                .as_ref()
                .and(scope.ahead[row].as_ref())
                .map(|ahead| rounds[last].steps.end..ahead.end);
        }
        statements
    }

    /// Puts what is more than a variable or a constant into `kept`, so that later expressions can build on it.
    fn keep(&mut self, scope: &mut Scope, rows: Rows, kept: Variable, value: Node, statements: &mut Vec<Node>) -> Node {
        let values: Vec<Value> = scope.table.evaluate(&value, rows).collect();
        if value.parts.is_empty() || value.op == Op::Get || values.contains(&Value::Missing) {
            return value;
        }
        scope.bind(variable(kept), Role::Plain, rows, &values);
        statements.push(Op::Assign(kept).of([value]));
        variable(kept)
    }

    fn enter(
        &mut self,
        scope: &Scope<'c>,
        repetition: &Loop,
        parents: Rows,
        rows: Rows,
        seeks_exits: bool,
    ) -> Scope<'c> {
        let Loop { runs, rounds, body, .. } = repetition;
        let mut table = scope.table.gather(parents);
        let mut counters: Vec<(Variable, Vec<usize>)> = Vec::new();
        for item in body.iter().filter(|item| matches!(item, Item::Step(_))) {
            let counted: Vec<usize> = rows.iter().copied().filter(|&row| item.is_in(row)).collect();
            if counted.len() < rows.len() && counters.iter().all(|counter| counter.1 != counted) {
                let earlier = |&row: &usize| {
                    (runs[parents[row]].start..row).filter(|&earlier| item.is_in(earlier)).count().into()
                };
                let counter = self.new_variable();
                table.add(
                    variable(counter),
                    Role::Counter,
                    rows,
                    &rows.iter().map(earlier).collect::<Vec<_>>(),
                    Value::Missing,
                );
                counters.push((counter, counted));
            }
        }
        let round = Round {
            is_last: (0..rounds.len()).map(|round| round + 1 == runs[parents[round]].end).collect(),
            has_left: vec![false; rounds.len()],
            seeks_exits,
            is_outermost: scope.round.is_none(),
            first_own: self.next_variable,
            counters,
        };
        Scope {
            table,
            walks: rounds.iter().map(|it| it.walk).collect(),
            ahead: rounds.iter().map(|it| Some(it.steps.clone())).collect(),
            round: Some(round),
        }
    }

    /// A condition, if the head alone would let rows in that have not entered; with those rows.
    fn guard(
        &mut self,
        scope: &Scope,
        rows: Rows,
        entering: Rows,
        (start, bound): (&Node, &Node),
        stride: i32,
    ) -> Option<(Node, Vec<usize>)> {
        let goes = if stride > 0 {
            Op::Less.of([start.clone(), bound.clone()])
        } else {
            Op::AtMost.of([bound.clone(), start.clone()])
        };
        if goes.has(|op| matches!(op, Op::Open(_))) {
            return None;
        }
        let deciding: Vec<usize> = scope
            .table
            .evaluate(&goes, rows)
            .zip(rows)
            .filter(|(goes, _)| *goes != Value::Boolean(false))
            .map(|(_, &row)| row)
            .collect();
        let sought: Vec<bool> = deciding.iter().map(|row| entering.binary_search(row).is_ok()).collect();
        let excluded: Vec<usize> = deciding.iter().zip(&sought).filter(|it| !it.1).map(|it| *it.0).collect();
        (!excluded.is_empty()).then(|| (self.condition(scope, &deciding, &sought), excluded))
    }

    pub(super) fn end_of_block(&mut self, scope: &mut Scope, rows: Rows) -> Vec<Node> {
        let mut statements = Vec::from_iter(self.slot(scope, rows));
        let Some(round) = &mut scope.round else { return statements };
        for (counter, _) in round.counters.extract_if(.., |counter| counter.1 == rows) {
            statements.push(Op::Assign(counter).of([Op::Add.of([variable(counter), constant(1.0)])]));
            for column in scope.table.columns.iter_mut().filter(|column| column.node == variable(counter)) {
                for &row in rows.iter() {
                    column.values[row] = (column.values[row].number().unwrap_or(0.0) + 1.0).into();
                }
            }
        }
        if let Some((exit, staying)) = self.exit(scope, rows) {
            statements.push(exit);
            statements.extend(self.slot(scope, &staying));
        }
        statements
    }

    /// A test of what the body has read, which holds only where the loop ends; with the rows that pass it by.
    fn exit(&mut self, scope: &mut Scope, rows: Rows) -> Option<(Node, Vec<usize>)> {
        let round = scope.round.as_ref().filter(|round| round.seeks_exits)?;
        let rows: Vec<usize> = rows.iter().copied().filter(|&row| !round.has_left[row]).collect();
        let mut ending = FixedBitSet::with_capacity(rows.len());
        ending.extend((0..rows.len()).filter(|&at| {
            round.is_last[rows[at]] && scope.ahead[rows[at]].as_ref().is_some_and(|ahead| ahead.is_empty())
        }));
        let mut literals = conditions::literals(&scope.table, &rows);
        literals.retain(|literal| {
            literal.node.has(|op| matches!(op, Op::Variable(variable) if variable >= round.first_own))
        });
        let (chosen, left) = conditions::cover(&literals, &ending, 2)?;
        let leaving: Vec<usize> = ending.difference(&left).map(|at| rows[at]).collect();

        let cases = || leaving.iter().map(|&row| scope.table.cases[row]);
        let is_done = |&row: &usize| {
            scope.ahead[row].as_ref().is_some_and(|ahead| ahead.end == self.walks[scope.walks[row]].steps.len())
        };
        let returned = || values::solve(&scope.table, &leaving, &cases().map(|case| case.returned).collect::<Vec<_>>());
        let end = match cases().next()?.thrown {
            _ if !round.is_outermost || !leaving.iter().all(is_done) => None,
            Some((class, _)) => cases().all(|case| case.thrown.is_some()).then(|| Op::Throw(class, "".into()).of([])),
            None => returned().map(|value| Op::Return.of([value])),
        };
        for &row in &leaving {
            scope.round.as_mut()?.has_left[row] = true;
            scope.ahead[row].take_if(|_| end.is_some());
        }
        let staying = rows.into_iter().filter(|row| leaving.binary_search(row).is_err()).collect();
        Some((when(conditions::join(&literals, Op::Or, chosen)?, vec![end.unwrap_or(Op::Break.of([]))]), staying))
    }

    pub(super) fn silent_loop(&mut self, scope: &Scope, rows: Rows) -> Vec<Node> {
        let bound = scope.table.numeric(rows).first().map_or(constant(0.0), |column| column.node.clone());
        let [start, bound] = [constant(0.0), bound].map(|guess| self.unsolved(Sort::Number, scope, rows, guess));
        let (index, body) = (self.new_variable(), self.open(Sort::Statements, scope, rows, block(Vec::new())));
        if let Some(open) = self.draft.opens.last_mut() {
            open.is_in_loop = true;
            open.atoms.insert(0, super::Atom { node: variable(index), kinds: super::TypeSet::NUMBER });
        }
        [Op::For { index, stride: 1 }.of([start, bound, block(vec![body])])]
            .into_iter()
            .chain(self.slot(scope, rows))
            .collect()
    }
}

/// With a stride of two, the last index shows the bound only to within one.
fn uneven_bound(scope: &Scope, rows: Rows, tightest: &[Value], stride: i32) -> Option<Node> {
    let atoms = scope.table.numeric(rows).into_iter().map(|column| column.node.clone());
    let mut candidates = atoms
        .flat_map(|atom| [Op::Subtract.of([atom.clone(), constant(1.0)]), atom])
        .chain([constant(0.0), constant(1.0)]);
    let is_near = |(value, tightest): (Value, &Value)| {
        value.number().zip(tightest.number()).is_some_and(|(a, b)| a == b || a == b + f64::from(stride.signum()))
    };
    if stride.abs() != 2 || rows.is_empty() {
        return None;
    }
    candidates.find(|node| scope.table.evaluate(node, rows).zip(tightest).all(is_near))
}
