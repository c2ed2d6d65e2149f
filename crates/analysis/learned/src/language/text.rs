//! A rule as text: `do MOVE…`, or `if INSTRUCTION… = ["WRITTEN", …] then RULE else RULE`.

use std::fmt;
use std::str::FromStr;

use super::{Instruction, MOVES, Rule, WRITES, Write};

const DEEPEST: usize = 500;

impl fmt::Display for Instruction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Instruction::Move(step) => write!(out, "{step:?}"),
            Instruction::Write(Write::Position) => out.write_str("WritePos"),
            Instruction::Write(write @ (Write::Type | Write::Value)) => write!(out, "Write{write:?}"),
            Instruction::Write(write) => write!(out, "{write:?}"),
        }
    }
}

pub(super) fn spelled(instructions: impl IntoIterator<Item = Instruction>) -> String {
    instructions.into_iter().map(|instruction| format!(" {instruction}")).collect()
}

impl Rule {
    /// Prints the rule as a chain of `if` and `else if`.
    pub(super) fn lay_out(
        &self,
        depth: usize,
        condition: &dyn Fn(&[Instruction], &[String]) -> String,
        action: &dyn Fn(&[super::Move]) -> String,
    ) -> String {
        let (mut text, mut rest, indent) = (String::new(), self, "  ".repeat(depth));
        while let Rule::If { guard, context, branches } = rest {
            let head = format!(
                "{indent}{}if {} then\n",
                if text.is_empty() { "" } else { "else " },
                condition(guard, context)
            );
            text += &(head + &branches[0].lay_out(depth + 1, condition, action));
            rest = &branches[1];
        }
        match rest {
            Rule::Action(moves) if text.is_empty() => format!("{indent}{}\n", action(moves)),
            _ => format!("{text}{indent}else\n{}", rest.lay_out(depth + 1, condition, action)),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let condition = |guard: &[Instruction], context: &[String]| {
            format!("{} = {}", spelled(guard.to_vec()).trim(), serde_json::json!(context))
        };
        out.write_str(
            &self.lay_out(0, &condition, &|moves| {
                format!("do{}", spelled(moves.iter().copied().map(Instruction::Move)))
            }),
        )
    }
}

impl FromStr for Rule {
    /// How many lines lie before the mistake, and what was expected there.
    type Err = (usize, &'static str);

    fn from_str(text: &str) -> Result<Rule, Self::Err> {
        let mut parser = Parser(text);
        let rule = parser.rule(0).and_then(|rule| if parser.word().is_empty() { Ok(rule) } else { Err("the end") });
        rule.map_err(|expected| (text[..text.len() - parser.0.len()].matches('\n').count(), expected))
    }
}

struct Parser<'t>(&'t str);

impl Parser<'_> {
    fn word(&mut self) -> &str {
        self.0 = self.0.trim_start();
        self.0.split_whitespace().next().unwrap_or_default()
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_there = self.word() == word;
        self.0 = &self.0[if is_there { word.len() } else { 0 }..];
        is_there
    }

    fn rule(&mut self, depth: usize) -> Result<Rule, &'static str> {
        if self.eat("do") {
            return Ok(Rule::Action(
                std::iter::from_fn(|| MOVES.into_iter().find(|&step| self.eat(&Instruction::Move(step).to_string())))
                    .collect(),
            ));
        }
        self.eat("if").then_some(()).ok_or("`if` or `do`")?;
        let all = || MOVES.map(Instruction::Move).into_iter().chain(WRITES.map(Instruction::Write));
        let guard = std::iter::from_fn(|| all().find(|instruction| self.eat(&instruction.to_string()))).collect();
        self.eat("=").then_some(()).ok_or("an instruction or `=`")?;
        let mut lists = serde_json::Deserializer::from_str(self.0).into_iter::<Vec<String>>();
        let context = lists.next().and_then(Result::ok).ok_or("a list of strings")?;
        self.0 = &self.0[lists.byte_offset()..];
        let mut branch = |word, expected| match self.eat(word) {
            true if depth < DEEPEST => self.rule(depth + 1),
            true => Err("a rule that is less deep"),
            false => Err(expected),
        };
        Ok(Rule::If {
            guard,
            context,
            branches: Box::new([branch("then", "`then`")?, branch("else", "a move or `else`")?]),
        })
    }
}
