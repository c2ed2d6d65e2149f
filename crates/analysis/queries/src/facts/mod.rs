//! A JavaScript program as facts for users' rules, and what these derive as findings.

mod extract;
mod findings;
mod places;

pub use extract::{Subject, add_facts, needs_libraries};
pub use findings::{finding_relations, findings};
use pellucid_rules::{Datum, External, Program, RelationId, Source};

pub const SCHEMA: &str = include_str!("schema.dl");

/// What rules can declare with `.extern`.
pub static EXTERNALS: [External; 2] = [
    External { name: "glob", signature: "fn(symbol, symbol): bool", call: glob },
    External {
        name: "lowercase",
        signature: "fn(symbol): symbol",
        call: |arguments| Ok(text(&arguments[0]).to_lowercase().as_str().into()),
    },
];

/// It has to be the first source of a program.
pub fn schema() -> Source {
    Source { name: "<schema>".to_owned(), text: SCHEMA.to_owned() }
}

fn in_schema(rules: &Program, name: &str) -> RelationId {
    rules.relations.position(|relation| relation.name == name).expect("the schema declares it")
}

fn text(datum: &Datum) -> &str {
    if let Datum::Symbol(text) = datum { text } else { "" }
}

fn glob(arguments: &[Datum]) -> Result<Datum, String> {
    use std::cell::RefCell;
    thread_local!(static COMPILED: RefCell<rustc_hash::FxHashMap<String, globset::GlobMatcher>> = RefCell::default());
    let (pattern, path) = (text(&arguments[0]), std::path::Path::new(text(&arguments[1])));
    COMPILED.with_borrow_mut(|compiled| {
        if !compiled.contains_key(pattern) {
            let glob = globset::GlobBuilder::new(pattern)
                .literal_separator(true)
                .build()
                .map_err(|cause| cause.to_string())?;
            compiled.insert(pattern.to_owned(), glob.compile_matcher());
        }
        Ok(Datum::Bool(path.ancestors().any(|folder| compiled[pattern].is_match(folder))))
    })
}
