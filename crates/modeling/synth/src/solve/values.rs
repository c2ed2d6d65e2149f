//! Finds an expression for sought values of any kind.

use fixedbitset::FixedBitSet;
use pellucid_domains::Number;

use super::table::{Rows, Table};
use super::{conditions, terms};
use crate::program::{Node, Op, constant};
use crate::value::{Class, Object, Value};

const DEEPEST: usize = 3;

pub fn solve(table: &Table, rows: Rows, sought: &[Value]) -> Option<Node> {
    solve_within(table, rows, sought, 0)
}

fn solve_within(table: &Table, rows: Rows, sought: &[Value], depth: usize) -> Option<Node> {
    if depth > DEEPEST {
        return None;
    }
    let first = *sought.first()?;
    if first.object().is_none() && first != Value::Missing && sought.iter().all(|&value| value == first) {
        return Some(constant(first));
    }
    if let Some(column) = table
        .usable(rows)
        .into_iter()
        .find(|column| rows.iter().zip(sought).all(|(&row, &value)| column.values[row] == value))
    {
        return Some(column.node.clone());
    }
    if let Some(truths) = sought
        .iter()
        .map(|value| if let Value::Boolean(truth) = *value { Some(truth) } else { None })
        .collect::<Option<Vec<_>>>()
    {
        let condition = conditions::solve(table, rows, &truths)?;
        let is_boolean = table.evaluate(&condition, rows).eq(sought.iter().copied());
        return Some(if is_boolean { condition } else { Op::Not.of([Op::Not.of([condition])]) });
    }
    let numbers: Option<Vec<f64>> =
        sought.iter().map(|value| value.number().filter(|number| number.is_finite())).collect();
    numbers
        .and_then(|numbers| terms::solve(table, rows, &numbers))
        .or_else(|| literal(table, rows, sought, depth))
        .or_else(|| template(table, rows, sought))
        .or_else(|| choice(table, rows, sought, depth))
}

/// An object literal for values that are all new objects with the same keys.
fn literal(table: &Table, rows: Rows, sought: &[Value], depth: usize) -> Option<Node> {
    let objects: Vec<&Object> =
        rows.iter().zip(sought).map(|(&row, &value)| table.cases[row].made(value)).collect::<Option<_>>()?;
    let outline = |object: &Object| {
        (object.kind, object.items.len(), object.fields.iter().map(|field| field.0).collect::<Vec<_>>())
    };
    let (kind, length, keys) =
        Some(outline(objects[0])).filter(|first| objects.iter().all(|object| outline(object) == *first))?;
    let part = |key: Value| {
        solve_within(table, rows, &objects.iter().map(|object| object.get(key)).collect::<Vec<_>>(), depth + 1)
    };
    Some(match kind {
        Class::Array => {
            Node { op: Op::Array, parts: (0..length).map(|index| part(index.into())).collect::<Option<_>>()? }
        }
        _ => Node {
            op: Op::Object,
            parts: keys.into_iter().map(|key| Some([constant(key), part(key)?])).collect::<Option<Vec<_>>>()?.concat(),
        },
    })
}

/// A template for strings that all consist of the same columns and constant pieces.
fn template(table: &Table, rows: Rows, sought: &[Value]) -> Option<Node> {
    let mut rests: Vec<&str> = sought
        .iter()
        .map(|value| if let Value::String(text) = value { Some(text.as_str()) } else { None })
        .collect::<Option<_>>()?;
    let text = |value: Value| match value {
        Value::String(text) => Some(text.to_string()),
        Value::Undefined => Some("undefined".to_owned()),
        Value::Null => Some("null".to_owned()),
        _ => value.number().map(Number::format),
    };
    let texts = |values: &[Value]| rows.iter().map(|&row| text(values[row])).collect::<Option<Vec<_>>>();
    let columns: Vec<(&Node, Vec<String>)> =
        table.usable(rows).into_iter().filter_map(|column| Some((&column.node, texts(&column.values)?))).collect();
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    while rests.iter().any(|rest| !rest.is_empty()) {
        let fits = |texts: &[String]| {
            texts.iter().any(|text| !text.is_empty())
                && rests.iter().zip(texts).all(|(rest, text)| rest.starts_with(text))
        };
        if let Some((node, texts)) = columns.iter().find(|(_, texts)| fits(texts)) {
            pieces.extend([constant(std::mem::take(&mut piece).as_str()), (*node).clone()]);
            for (rest, text) in rests.iter_mut().zip(texts) {
                *rest = &rest[text.len()..];
            }
        } else {
            let next = rests[0].chars().next()?;
            rests = rests.iter().map(|rest| rest.strip_prefix(next)).collect::<Option<_>>()?;
            piece.push(next);
        }
    }
    pieces.into_iter().chain([constant(piece.as_str())]).reduce(|all, next| Op::Add.of([all, next]))
}

/// `test ? simple : other`, where a column or a constant is right for a good share of the rows that one test picks.
fn choice(table: &Table, rows: Rows, sought: &[Value], depth: usize) -> Option<Node> {
    let constants = [
        Value::Undefined,
        Value::Null,
        0.0.into(),
        (-1.0).into(),
        f64::NAN.into(),
        "".into(),
        Value::Boolean(true),
        Value::Boolean(false),
    ];
    let hits = |is_hit: &dyn Fn(usize) -> bool| {
        let mut hits = FixedBitSet::with_capacity(rows.len());
        hits.extend((0..rows.len()).filter(|&at| is_hit(at)));
        hits
    };
    let of_constants = constants.into_iter().map(|value| (constant(value), hits(&|at| sought[at] == value)));
    let of_columns = table
        .usable(rows)
        .into_iter()
        .map(|column| (column.node.clone(), hits(&|at| sought[at] == column.values[rows[at]])));
    let literals = conditions::literals(table, rows);
    let covers = of_constants.chain(of_columns).filter_map(|(node, hits)| {
        let (chosen, left) = conditions::cover(&literals, &hits, 2)?;
        // An expression that is right by chance in many rows does not get a branch of its own.
        (2 * left.count_ones(..) < hits.count_ones(..))
            .then(|| (node, chosen, hits.difference(&left).collect::<Vec<_>>()))
    });
    let (simple, chosen, covered) =
        covers.min_by_key(|(_, chosen, covered)| (usize::MAX - covered.len(), chosen.len()))?;
    let (rows, sought): (Vec<usize>, Vec<Value>) =
        (0..rows.len()).filter(|at| covered.binary_search(at).is_err()).map(|at| (rows[at], sought[at])).unzip();
    Some(Op::Choice.of([
        conditions::join(&literals, Op::Or, chosen)?,
        simple,
        solve_within(table, &rows, &sought, depth + 1)?,
    ]))
}
