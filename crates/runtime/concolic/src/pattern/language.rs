//! A pattern in SMT-LIB. Anchors and look-aheads depend on what follows, so each part is written with the language of
//! the rest.

use super::Pattern;

const LONGEST: usize = 200_000;
const EMPTY: &str = "(str.to_re \"\")";

impl Pattern {
    /// The strings that `group` matches or, for group 0, the strings that hold a match. The answer is `None` if it
    /// would be too long.
    pub fn language(&self, group: usize) -> Option<String> {
        if group > 0 {
            return Some(self.find(&|it| matches!(it, Pattern::Group(number, _) if *number == group))?.alone());
        }
        let later = self.followed_by("re.all", false)?;
        match self.find(&|it| matches!(it, Pattern::Start)) {
            Some(_) if later == "re.none" => self.followed_by("re.all", true),
            Some(_) => {
                Some(format!("(re.union {} (re.++ re.allchar re.all {later}))", self.followed_by("re.all", true)?))
            }
            None => Some(format!("(re.++ re.all {later})")),
        }
    }

    /// The language of this pattern followed by `rest`. With `is_at_start`, the match begins where the string does.
    fn followed_by(&self, rest: &str, is_at_start: bool) -> Option<String> {
        let is_assertion = |it: &Pattern| matches!(it, Pattern::Start | Pattern::End | Pattern::Ahead { .. });
        let text = match self {
            _ if rest == "re.none" => rest.to_owned(),
            Pattern::Start => if is_at_start { rest } else { "re.none" }.to_owned(),
            Pattern::End if rest == "re.all" => EMPTY.to_owned(),
            Pattern::End => format!("(re.inter {EMPTY} {rest})"),
            Pattern::Ahead { body, is_negative: true } => {
                format!("(re.diff {rest} {})", body.followed_by("re.all", is_at_start)?)
            }
            Pattern::Ahead { body, .. } => format!("(re.inter {rest} {})", body.followed_by("re.all", is_at_start)?),
            _ if self.find(&is_assertion).is_none() => format!("(re.++ {} {rest})", self.alone()),
            Pattern::Either(parts) => combine(
                "re.union",
                "re.none",
                parts.iter().map(|part| part.followed_by(rest, is_at_start)).collect::<Option<_>>()?,
            ),
            Pattern::Repeat { body, least: 0, most: Some(1) } => {
                combine("re.union", "re.none", vec![rest.to_owned(), body.followed_by(rest, is_at_start)?])
            }
            Pattern::Repeat { .. } => format!("(re.++ {} {rest})", self.alone()),
            _ => self.parts().iter().try_rfold(rest.to_owned(), |rest, part| part.followed_by(&rest, is_at_start))?,
        };
        Some(text).filter(|text| text.len() <= LONGEST)
    }

    /// The language of this pattern alone. Its assertions are taken to hold.
    fn alone(&self) -> String {
        let parts = || self.parts().iter().map(Pattern::alone).collect();
        let single = |point: u32| pellucid_smt::string([point]);
        match self {
            Pattern::Set(ranges) => {
                let range = |&(first, last): &(u32, u32)| {
                    if first == last {
                        format!("(str.to_re {})", single(first))
                    } else {
                        format!("(re.range {} {})", single(first), single(last))
                    }
                };
                combine("re.union", "re.none", ranges.iter().map(range).collect())
            }
            Pattern::Either(_) => combine("re.union", "re.none", parts()),
            Pattern::Sequence(_) | Pattern::Group(..) => combine("re.++", EMPTY, parts()),
            // The solver unrolls a bound, and a large one is only there as a guard.
            Pattern::Repeat { body, least, most: Some(most @ ..100) } => {
                format!("((_ re.loop {least} {most}) {})", body.alone())
            }
            Pattern::Repeat { body, least: 0, .. } => format!("(re.* {})", body.alone()),
            Pattern::Repeat { body, least: 1, .. } => format!("(re.+ {})", body.alone()),
            Pattern::Repeat { body, least, .. } => {
                format!("(re.++ ((_ re.loop {least} {least}) {0}) (re.* {0}))", body.alone())
            }
            Pattern::Ahead { .. } | Pattern::Start | Pattern::End => EMPTY.to_owned(),
        }
    }
}

fn combine(operator: &str, neutral: &str, mut parts: Vec<String>) -> String {
    parts.retain(|part| part != neutral);
    if parts.len() > 1 {
        format!("({operator} {})", parts.join(" "))
    } else {
        parts.pop().unwrap_or(neutral.to_owned())
    }
}
