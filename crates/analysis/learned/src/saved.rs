//! A learned rule with what it is about, and its file. docs/manual/learn.md has the format.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use crate::Question;
use crate::language::Rule;

const MAGIC: &str = "// pellucid-rule ";
const VERSION: u32 = 1;
const MOST_OPERANDS: usize = 100;

pub struct LearnedRule {
    pub question: Question,
    pub api: String,
    /// Which operands the API calls: 0 is its receiver, and then come its arguments.
    pub callbacks: BTreeSet<usize>,
    pub rule: Rule,
}

impl LearnedRule {
    pub fn in_words(&self) -> String {
        self.rule.in_words(&self.question.vocabulary())
    }
}

impl fmt::Display for LearnedRule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let callbacks: String = self.callbacks.iter().map(|operand| format!(" {operand}")).collect();
        write!(out, "{MAGIC}{VERSION} {} {}\ncalls{callbacks}\n{}", self.question.name(), self.api, self.rule)
    }
}

impl FromStr for LearnedRule {
    type Err = String;

    fn from_str(text: &str) -> Result<LearnedRule, String> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut lines = text.splitn(3, '\n');
        let header: Vec<&str> = lines
            .next()
            .and_then(|line| line.trim_end().strip_prefix(MAGIC))
            .map_or(Vec::new(), |rest| rest.splitn(3, ' ').collect());
        let [version, task, api] = header[..] else {
            return Err(format!("a rule starts with the line `{MAGIC}{VERSION} TASK API`"));
        };
        if version.parse() != Ok(VERSION) {
            return Err(format!("its format has version {version}, and this Pellucid reads only {VERSION}"));
        }
        let question = Question::ALL.into_iter().find(|known| known.name() == task);
        let question = question.ok_or(format!("there is no task `{task}`"))?;
        let operands = lines.next().and_then(|line| line.strip_prefix("calls")).map(str::split_whitespace);
        let callbacks =
            operands.and_then(|all| all.map(|it| it.parse().ok().filter(|&it| it < MOST_OPERANDS)).collect());
        let callbacks = callbacks.ok_or("line 2: expected `calls` and positions")?;
        let rule = lines
            .next()
            .unwrap_or_default()
            .parse()
            .map_err(|(line, expected)| format!("line {}: expected {expected}", line + 3))?;
        Ok(LearnedRule { question, api: api.to_owned(), callbacks, rule })
    }
}
