mod errors;
mod language;
mod reference;
mod verifier;

use pellucid_rules::{Database, Datum, Error, External, Limits, Program, RelationId, Source};

static EXTERNALS: [External; 1] = [External {
    name: "halve",
    signature: "fn(number): number",
    call: |arguments| match arguments[0] {
        Datum::Number(number) if number % 2 == 0 => Ok(Datum::Number(number / 2)),
        _ => Err("it is odd".to_owned()),
    },
}];

fn compile(text: &str) -> Result<Program, Error> {
    pellucid_rules::compile(&[Source { name: "test.dl".to_owned(), text: text.to_owned() }], &EXTERNALS)
        .map_err(|mut all| all.remove(0))
}

/// The rows of the `.output` relations.
fn try_solve(text: &str) -> Result<Vec<String>, Error> {
    let program = compile(text)?;
    let wanted: Vec<_> = program.relations.indices().filter(|&id| !program.relations[id].outputs.is_empty()).collect();
    let mut database = Database::new(&program, Limits { rises: 500, facts: 200_000 }, false);
    database.solve(&wanted)?;
    let line = |id: RelationId, row: Vec<Datum>| {
        row.iter().fold(program.relations[id].name.clone(), |line: String, it| format!("{line} {it}"))
    };
    Ok(wanted.iter().flat_map(|&id| database.rows(id).map(move |row| line(id, row))).collect())
}

fn solve(text: &str) -> String {
    try_solve(text).unwrap_or_else(|error| panic!("{error:?} in\n{text}")).join("; ").replace('"', "")
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../../examples/rules/{name}.dl", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

const EXAMPLES: [&str; 7] =
    ["constant-propagation", "intervals", "shortest-paths", "strong-update", "ifds", "ide", "use-analysis"];
