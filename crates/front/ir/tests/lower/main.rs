//! Lowers small programs and test262, and verifies every result.

mod constructs;
mod evaluated;
mod large;
mod notes;
mod probe;
mod spans;
mod test262;

use oxc_allocator::Allocator;
use pellucid_ir::{Code, lower};
use pellucid_syntax::{ParseError, SourceFile, with_tree};

fn try_lower(path: &str, text: &str) -> Result<Code, ParseError> {
    let source = SourceFile::new(path, text.to_owned());
    with_tree(&mut Allocator::new(), &source, |tree| lower(&source, tree))
}

#[track_caller]
fn verified(path: &str, text: &str) -> Code {
    let code = try_lower(path, text).unwrap_or_else(|error| panic!("{error} in {text}"));
    if let Err(problem) = code.verify() {
        panic!("{problem} in {text}\n{code}");
    }
    code
}
