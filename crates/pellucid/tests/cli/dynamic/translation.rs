//! TypeScript and JSX under `run`, `record` and `instrument`.

use super::replay::replay_elsewhere;
use crate::sandbox::{Run, Sandbox};

const FILES: [(&str, &str); 6] = [
    (
        "main.ts",
        "import { Shape, Kind } from './shape';\nimport type { Absent } from './absent';\n\
         import { view } from './view.js';\n\
         import old from './old.cts';\ninterface Sized { size: number }\n\
         const size = (of: Sized | undefined): number => of!.size;\n\
         console.log(size(new Shape(3)), Kind[Kind.Round], view('x'), old);\n\
         if (process.argv[2]) size(undefined as any);",
    ),
    ("shape.ts", "export enum Kind { Flat, Round }\nexport class Shape { constructor(public size: number) {} }"),
    (
        "view.tsx",
        "/** @jsxRuntime classic @jsx h */\nconst h = (...all: unknown[]) => JSON.stringify(all);\n\
         export const view = (id: string) => <b id={id}>hi</b>;",
    ),
    ("old.cts", "import part = require('./part');\nexport = part as number;"),
    ("part.js", "/** @jsxRuntime classic @jsx h */\nconst h = (tag) => tag.length;\nmodule.exports = <seven_7 />;"),
    ("bad.ts", "let a: = 1;"),
];
const OUTPUT: &str = "3 Round [\"b\",{\"id\":\"x\"},\"hi\"] 7\n";

#[test]
fn they_run_selected_or_not() {
    let sandbox = Sandbox::new(&FILES);
    for options in
        [&["run", "main.ts"][..], &["run", "--exclude", "*.ts", "main.ts"], &["record", "-o", "trace", "main.ts"]]
    {
        assert_eq!(
            sandbox.pellucid(options),
            Run { status: Some(0), stdout: OUTPUT.to_owned(), stderr: String::new() }
        );
    }
    let run = sandbox.pellucid(&["run", "bad.ts"]);
    assert!(run.status == Some(1) && run.stderr.contains("bad.ts:1:8: "), "{run:?}");
}

#[test]
fn places_are_those_of_the_original() {
    let sandbox = Sandbox::new(&FILES);
    let run =
        sandbox.pellucid(&["run", "--analysis", "null-origin", "--analysis", "call-graph", "main.ts", "--", "crash"]);
    assert!(run.stderr.contains("main.ts:6:53"), "{run:?}");
    assert!(run.stdout.contains("--> main.ts:6:49") && run.stdout.contains("--> main.ts:8:27"), "{}", run.stdout);
    assert!(run.stdout.contains("size (main.ts:6:14)"), "{}", run.stdout);
    sandbox.pellucid(&["record", "-o", "trace", "main.ts", "--", "crash"]);
    let (replay, _) = replay_elsewhere(&sandbox, "", &["--analysis", "null-origin"]);
    assert!(replay.stdout.contains("--> main.ts:6:49"), "{replay:?}");
}

#[test]
fn instrument_writes_the_compiled_name() {
    let sandbox = Sandbox::new(&[("src/a.cts", "const n: number = 2; console.log(n);")]);
    sandbox.pellucid(&["instrument", "src", "-o", "out"]);
    assert_eq!(
        Run::of(&mut sandbox.command("node", &["--import", "./out/pellucid-runtime.js", "out/a.cjs"])).stdout,
        "2\n"
    );
}
