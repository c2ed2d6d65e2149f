//! A rule in plain words.

use super::{Instruction, Move, Rule, Write};
use crate::tree::PRIMITIVE;

/// The words that a question has for the position of its query, and for its answers.
pub struct Vocabulary {
    pub position: &'static str,
    /// The verb comes before a place, and before `new` or `anything`.
    pub verb: &'static str,
    pub new: &'static str,
}

impl Rule {
    pub fn in_words(&self, words: &Vocabulary) -> String {
        let action = |moves: &[Move]| match moves {
            [] => format!("{} {}", words.verb, words.new),
            _ if moves.contains(&Move::Top) => format!("{} anything", words.verb),
            _ => format!("{} {}", words.verb, words.place(moves)),
        };
        self.lay_out(0, &|guard, context| words.condition(guard, context), &action)
    }
}

impl Vocabulary {
    fn place(&self, moves: &[Move]) -> String {
        let Some((last, before)) = moves.split_last() else { return self.position.to_owned() };
        let of = |what: &str| format!("{what} {}", self.place(before));
        match moves {
            [Move::GoToCaller] => "the call".to_owned(),
            [Move::GoToCaller, Move::DownFirst] => "the callee".to_owned(),
            [Move::GoToCaller, Move::DownFirst, Move::DownFirst] => "the receiver".to_owned(),
            [Move::GoToCaller, Move::DownLast] => "the last argument".to_owned(),
            [Move::GoToCaller, Move::DownFirst, rest @ ..] if rest.iter().all(|&step| step == Move::Right) => {
                format!("argument {}", rest.len())
            }
            _ => match last {
                Move::GoToCaller => "the call before that".to_owned(),
                Move::GoToGlobal => "the global object".to_owned(),
                Move::GoToUndefined => "undefined".to_owned(),
                Move::GoToNull => "null".to_owned(),
                Move::GoToThis => "the `this` of the top level".to_owned(),
                Move::DownFirst => of("the first part of"),
                Move::DownLast => of("the last part of"),
                Move::Right => of("what follows"),
                Move::Left => of("what precedes"),
                Move::Up => of("what holds"),
                Move::UpUntilFunc => of("the function body around"),
                Move::Top => "nothing".to_owned(),
            },
        }
    }

    fn condition(&self, guard: &[Instruction], context: &[String]) -> String {
        let moves: Vec<Move> =
            guard.iter().map_while(|it| if let Instruction::Move(step) = *it { Some(step) } else { None }).collect();
        let place = self.place(&moves);
        let (write, written) = match (&guard[moves.len()..], context) {
            ([_], []) => return format!("{place} is missing"),
            ([Instruction::Write(write)], [written]) => (write, written.as_str()),
            _ => return format!("`{}` writes {context:?}", super::text::spelled(guard.to_vec()).trim()),
        };
        let has = if written == "1" { "has" } else { "has no" };
        match (write, written) {
            (Write::Type, PRIMITIVE) => format!("{place} is a number, a string or a boolean"),
            (Write::Type, "NullLiteral") => format!("{place} is null"),
            (Write::Type, "SpreadElement") => format!("{place} is spread"),
            (Write::Type, "IdentifierReference") => format!("{place} is a name"),
            (Write::Type, kind) => format!("{place} is of the kind {kind}"),
            (Write::Value, mode @ ("strict" | "sloppy")) => format!("{place} is in {mode} code"),
            (Write::Value, "0") => format!("{place} has no name or value of its own"),
            (Write::Value, value) => format!("{place} is `{value}`"),
            (Write::Position, position) => format!("{place} is part {position} of what holds it"),
            (Write::HasLeft, _) => format!("{place} {has} part before it"),
            (Write::HasRight, _) => format!("{place} {has} part after it"),
            (Write::HasChild, _) => format!("{place} {has} parts"),
            (Write::HasCaller, _) => format!("{place} {has} caller"),
        }
    }
}
