//! Arithmetic, and the functions on strings and collections.

use std::collections::hash_map::Entry;

use super::Machine;
use crate::program::{Arithmetic, Builtin, Expr, Program};
use crate::types::SYMBOL;
use crate::values::Word;
use crate::{Error, Result};

pub const OVERFLOW: &str = "the result has more than 32 bits";
const LONGEST_SYMBOL: usize = 1 << 26;

#[inline]
pub fn arithmetic(operator: Arithmetic, a: i32, b: i32, is_exact: bool) -> std::result::Result<i32, &'static str> {
    let (result, overflows) = match operator {
        Arithmetic::Add => a.overflowing_add(b),
        Arithmetic::Subtract => a.overflowing_sub(b),
        Arithmetic::Multiply => a.overflowing_mul(b),
        Arithmetic::Divide | Arithmetic::Remainder if b == 0 => return Err("this divides by zero"),
        Arithmetic::Divide => a.overflowing_div(b),
        Arithmetic::Remainder => (a.wrapping_rem(b), false),
        Arithmetic::Power if b < 0 => (f64::from(a).powi(b) as i32, false),
        Arithmetic::Power => a.overflowing_pow(b.cast_unsigned()),
        Arithmetic::Min => (a.min(b), false),
        Arithmetic::Max => (a.max(b), false),
        Arithmetic::BitAnd => (a & b, false),
        Arithmetic::BitOr => (a | b, false),
        Arithmetic::BitXor => (a ^ b, false),
        Arithmetic::ShiftLeft => (a.wrapping_shl(b.cast_unsigned()), false),
        Arithmetic::ShiftRight => (a.wrapping_shr(b.cast_unsigned()), false),
        Arithmetic::ShiftRightUnsigned => (a.cast_unsigned().wrapping_shr(b.cast_unsigned()).cast_signed(), false),
        Arithmetic::And => ((a != 0 && b != 0).into(), false),
        Arithmetic::Or => ((a != 0 || b != 0).into(), false),
        Arithmetic::Xor => (((a != 0) != (b != 0)).into(), false),
    };
    if overflows && is_exact { Err(OVERFLOW) } else { Ok(result) }
}

impl Machine<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, expr: &Expr, arguments: &[Word]) -> Result<Word> {
        let Program { values, types, .. } = self.program;
        let text = |at: usize| values.text(arguments[at]);
        let first_type = expr.parts.first().map_or(SYMBOL, |part| types.erase(part.ty));
        let compare = |a: &Word, b: &Word| values.compare(types, first_type, *a, *b);
        Ok(match builtin {
            Builtin::Cat if (0..arguments.len()).map(|at| text(at).len()).sum::<usize>() > LONGEST_SYMBOL => {
                return Err(Error::new(expr.span, format!("this makes a symbol of more than {LONGEST_SYMBOL} bytes")));
            }
            Builtin::Cat => values.symbol(&(0..arguments.len()).map(text).collect::<String>()),
            Builtin::Length => text(0).len() as Word,
            // In bytes, as in Soufflé; but no character is cut in two.
            Builtin::Substring => {
                let (start, length) = (arguments[1] as usize, arguments[2] as usize);
                values.symbol(&text(0)[text(0).ceil_char_boundary(start)..text(0).ceil_char_boundary(start + length)])
            }
            Builtin::ToNumber if first_type == SYMBOL => match text(0).trim().parse::<i32>() {
                Ok(number) => number.cast_unsigned(),
                Err(_) => return Err(Error::new(expr.span, format!("{:?} is no number", text(0)))),
            },
            Builtin::ToString if first_type != SYMBOL => {
                values.symbol(&values.datum(types, first_type, arguments[0]).to_string())
            }
            Builtin::Ordinal | Builtin::ToNumber | Builtin::ToString | Builtin::Range => arguments[0],
            Builtin::Contains => text(1).contains(text(0)).into(),
            Builtin::Matches => match self.patterns.entry(arguments[0]) {
                Entry::Occupied(known) => known.get().is_match(text(1)).into(),
                Entry::Vacant(place) => match regex::Regex::new(&format!("^(?:{})$", text(0))) {
                    Ok(pattern) => place.insert(pattern).is_match(text(1)).into(),
                    Err(_) => {
                        return Err(Error::new(
                            expr.span,
                            format!("{:?} is no regular expression that can be matched", text(0)),
                        ));
                    }
                },
            },
            Builtin::Least => arguments.iter().copied().min_by(compare).unwrap_or_default(),
            Builtin::Greatest => arguments.iter().copied().max_by(compare).unwrap_or_default(),
            Builtin::Size => (values.items(arguments[0]).len() / types.parts(first_type).len()) as Word,
            Builtin::Get => values.get(arguments[0], arguments[1]).map_or_else(|| self.bottom(expr.ty), Ok)?,
            Builtin::Fold => {
                // The order of words may differ from run to run.
                let (mut items, item_type) = (values.items(arguments[0]).to_vec(), types.parts(first_type)[0]);
                items.sort_by_cached_key(|&item| values.datum(types, item_type, item));
                items.into_iter().try_fold(arguments[1], |total, item| self.apply(arguments[2], &[total, item]))?
            }
        })
    }
}
