//! Relations as text: a row a line, with a delimiter between its columns.

use std::io::{self, Write};

use crate::program::{Channel, Program, RelationId};
use crate::solve::Database;
use crate::syntax::{Kind, Term, parse_term};
use crate::types::{Shape, Type};
use crate::values::{Datum, Word};

#[derive(Debug, PartialEq)]
pub struct BadRow {
    pub line: usize,
    pub message: String,
}

pub fn read(database: &mut Database, id: RelationId, channel: &Channel, text: &str) -> Result<(), BadRow> {
    let (program, mut row) = (database.program(), Vec::new());
    let relation = &program.relations[id];
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
    if text.is_empty() {
        return Ok(());
    }
    let lines = text.split(if text.contains('\n') { '\n' } else { '\r' });
    for (index, line) in lines.map(|line| line.trim_end_matches('\r')).enumerate().skip(channel.has_headers.into()) {
        let bad = |message| BadRow { line: index + 1, message };
        // Only there is an empty line a row.
        if line.is_empty() && !matches!(relation.types[..], [ty] if *program.types.shape(ty) == Shape::Symbol) {
            continue;
        }
        // A relation without columns writes its one row as `()`.
        let is_unit = line == "()" && relation.types.is_empty();
        let fields = || line.split(channel.delimiter.as_str()).skip(usize::from(is_unit));
        if fields().count() != relation.types.len() {
            let (wanted, found, delimiter) = (relation.types.len(), fields().count(), &channel.delimiter);
            return Err(bad(format!(
                "`{}` has {wanted} columns with {delimiter:?} between them, and this row has {found}",
                relation.name
            )));
        }
        row.clear();
        for ((field, &ty), name) in fields().zip(&relation.types).zip(&relation.columns) {
            let misfit =
                || bad(format!("the column `{name}` takes a `{}`, and {field:?} is none", program.types.name(ty)));
            row.push(word(program, ty, field).ok_or_else(misfit)?);
        }
        database.insert_words(id, &row).map_err(|error| bad(error.0.message))?;
    }
    Ok(())
}

fn word(Program { types, values, .. }: &Program, ty: Type, field: &str) -> Option<Word> {
    match types.shape(ty) {
        Shape::Symbol => Some(values.symbol(field)),
        Shape::Number if let Ok(number) = field.parse::<i32>() => Some(number.cast_unsigned()),
        _ => values.word(types, ty, &constant(&parse_term(field, 0).ok()?)?),
    }
}

/// A symbol may go without its quotes, as Soufflé writes it.
pub(crate) fn constant(term: &Term) -> Option<Datum> {
    let parts: Vec<Datum> = term.parts.iter().map(constant).collect::<Option<_>>()?;
    Some(match (&term.kind, &parts[..]) {
        (Kind::Number(number), _) if *number >= 0 || term.span.end - term.span.start != "2147483648".len() => {
            Datum::Number(*number)
        }
        (Kind::Operator("-"), [Datum::Number(number)]) => Datum::Number(number.checked_neg()?),
        (Kind::Name(name), _) if let Ok(truth) = name.parse() => Datum::Bool(truth),
        (Kind::Text(text) | Kind::Name(text), _) => Datum::Symbol(text.clone()),
        (Kind::Tag(name), _) => Datum::Tagged(name.clone(), parts),
        (Kind::Tuple, _) => Datum::Tuple(parts),
        (Kind::Set, _) => Datum::Set(parts),
        (Kind::Map, _) => Datum::Map(
            parts.as_chunks().0.iter().map(|[key, value]: &[Datum; 2]| (key.clone(), value.clone())).collect(),
        ),
        _ => return None,
    })
}

/// Writes the rows of a relation, in ascending order.
pub fn write(database: &Database, id: RelationId, channel: &Channel, out: &mut dyn Write) -> io::Result<()> {
    let Program { types, values, relations, .. } = database.program();
    if channel.has_headers {
        writeln!(out, "{}", relations[id].columns.join(&channel.delimiter))?;
    }
    let mut line = Vec::new();
    for row in database.words(id) {
        line.clear();
        for (column, (&word, &ty)) in row.iter().zip(&relations[id].types).enumerate() {
            if column > 0 {
                line.extend(channel.delimiter.bytes());
            }
            match types.shape(ty) {
                Shape::Symbol => line.extend(values.text(word).bytes()),
                _ => write!(line, "{}", values.datum(types, ty, word))?,
            }
        }
        line.extend(if row.is_empty() { &b"()\n"[..] } else { b"\n" });
        out.write_all(&line)?;
    }
    Ok(())
}
