//! The cases as a file for `node --test`. All of it is ASCII, and each string in it is a quoted literal.

use std::io::{self, Write};

use crate::{Case, Ending, Exploration, Outcome, ascii, is_identifier, quote};

pub struct TestsFile<'a> {
    pub is_module: bool,
    /// The specifier that leads from the file of tests to the file of the function.
    pub specifier: &'a str,
    pub path: &'a [String],
}

pub fn write_tests(out: &mut dyn Write, exploration: &Exploration, file: &TestsFile) -> io::Result<()> {
    let url = || quote(&file.specifier.replace('%', "%25").replace('#', "%23").replace('?', "%3F"));
    writeln!(out, "// Written by `pellucid explore`. It asserts what the code does today, crashes included.")?;
    match (file.is_module, exploration.loaded.is_module) {
        (true, _) => {
            writeln!(out, "import assert from \"node:assert/strict\";\nimport {{ test }} from \"node:test\";")?
        }
        (false, is_module) => {
            writeln!(
                out,
                "const assert = require(\"node:assert/strict\");\nconst {{ {}test }} = require(\"node:test\");",
                if is_module { "before, " } else { "" }
            )?;
        }
    }
    match (file.is_module, exploration.loaded.is_module) {
        (true, true) => writeln!(out, "import * as subject from {};", url())?,
        (true, false) => writeln!(out, "import subject from {};", url())?,
        (false, true) => {
            writeln!(out, "\nlet subject;\nbefore(async () => {{\n  subject = await import({});\n}});", url())?
        }
        (false, false) => writeln!(out, "const subject = require({});", quote(file.specifier))?,
    }
    let member = |name: &String| if is_identifier(name) { format!(".{name}") } else { format!("[{}]", quote(name)) };
    let callee = format!(
        "{}subject{}",
        if exploration.loaded.is_class { "new " } else { "" },
        file.path.iter().map(member).collect::<String>()
    );
    for case in &exploration.cases {
        let title = quote(&format!(
            "{}({}) {}",
            if case.is_crash { "crash: " } else { "" },
            case.call.arguments,
            super::describe(&case.outcome)
        ));
        let call = format!("{callee}({})", case.call.arguments);
        let (options, statement) = assertion(case, &call).map_or_else(
            |reason| (format!("{{ skip: {} }}, ", quote(reason)), format!("{call};")),
            |it| (String::new(), it),
        );
        let lines: String =
            case.call.declarations.iter().chain([&statement]).map(|line| format!("  {line}\n")).collect();
        writeln!(
            out,
            "\ntest({title}, {options}{}() => {{\n{lines}}});",
            if case.outcome.is_async { "async " } else { "" }
        )?;
    }
    Ok(())
}

/// `Err` says why the call cannot be part of a test run.
fn assertion(Case { outcome, other_outcome, .. }: &Case, call: &str) -> Result<String, &'static str> {
    let (Outcome { ending, is_async, type_name, literal, error, .. }, is_stable) = (outcome, other_outcome.is_none());
    let kind = |it: &Outcome| (it.ending, it.is_async, it.type_name.clone(), it.error.clone().map(|(name, _)| name));
    if other_outcome.as_ref().is_some_and(|other| kind(other) != kind(outcome)) {
        return Err("its outcome varies");
    }
    let result = if *is_async { format!("await {call}") } else { call.to_owned() };
    let throws = if *is_async { "await assert.rejects" } else { "assert.throws" };
    Ok(match (ending, error, literal) {
        _ if outcome.is_late => return Err("it throws where no test can catch it"),
        (Ending::Throws, Some((name, message)), _) if is_stable => {
            format!("{throws}(() => {call}, {{ name: {}, message: {} }});", quote(name), quote(message))
        }
        (Ending::Throws, Some((name, _)), _) => format!("{throws}(() => {call}, {{ name: {} }});", quote(name)),
        (Ending::Throws, ..) => format!("{throws}(() => {call});"),
        (Ending::Returns, _, Some(literal)) if is_stable => format!("assert.deepEqual({result}, {});", ascii(literal)),
        (Ending::Returns, ..) if type_name == "array" => format!("assert.ok(Array.isArray({result}));"),
        (Ending::Returns, ..) => format!("assert.equal(typeof ({result}), {});", quote(type_name)),
        (Ending::Exits, ..) => return Err("it ends the process"),
        (Ending::Hangs | Ending::Waits, ..) => return Err("it does not end in time"),
    })
}
