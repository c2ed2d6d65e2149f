//! What holds for every generated program. `SEEDS=N` tries more of them.

use serde_json::Value;

use crate::generator::{FLAGS, Generator};
use crate::sandbox::{Run, Sandbox};

/// The programs as modules in one folder, so that one process judges them all.
struct Programs {
    sandbox: Sandbox,
    files: Vec<(String, String)>,
}

impl Programs {
    fn new() -> Programs {
        let seeds = std::env::var("SEEDS").map_or(80, |seeds| seeds.parse().unwrap());
        let module = |seed| format!("module.exports = function (input) {{\n{}}};\n", Generator::program(seed));
        let files: Vec<(String, String)> = (0..seeds).map(|seed| (format!("seed{seed}.js"), module(seed))).collect();
        let sandbox = Sandbox::new(&files.iter().map(|(name, text)| (name.as_str(), text)).collect::<Vec<_>>());
        Programs { sandbox, files }
    }

    fn check(&self, options: &[&str]) -> Value {
        self.sandbox.pellucid(&[&["check", ".", "--format", "json"], options].concat()).json()
    }

    /// The files that Node runs to their end on every input.
    fn working(&self) -> Vec<String> {
        let script = format!(
            "for (const file of fs.readdirSync('.')) try {{
               for (let input = 0; input < 1 << {FLAGS}; input++) require('./' + file)(input);
               console.log(file);
             }} catch {{}}"
        );
        Run::of(&mut self.sandbox.command("node", &["-e", &script])).stdout.lines().map(str::to_owned).collect()
    }

    fn show(&self, finding: &Value) -> String {
        let (file, text) = self.files.iter().find(|(file, _)| finding["file"] == *file).unwrap();
        format!("{file}:{}: {}\n{text}", finding["line"], finding["message"])
    }
}

fn findings(report: &Value) -> &[Value] {
    report["findings"].as_array().unwrap()
}

#[test]
fn the_sparse_solver_equals_the_dense_one() {
    let programs = Programs::new();
    let options = ["--dense", "--budget", "100000000", "--stats", "--notes", "--strict"];
    let (dense, sparse) = (programs.check(&options), programs.check(&options[1..]));
    assert!(!findings(&sparse).is_empty());
    for (solver, one, other) in [("dense", &dense, &sparse), ("sparse", &sparse, &dense)] {
        let extra = findings(one).iter().find(|finding| !findings(other).contains(finding));
        assert!(extra.is_none(), "only {solver} finds {}", programs.show(extra.unwrap()));
    }
    assert_eq!((&sparse["stats"], &sparse["budget"]), (&dense["stats"], &dense["budget"]));
}

#[test]
fn only_programs_that_can_crash_get_errors() {
    let programs = Programs::new();
    let (report, working) = (programs.check(&[]), programs.working());
    let errors = findings(&report).iter().filter(|finding| finding["severity"] == "error");
    let (alarms, crashes): (Vec<_>, Vec<_>) =
        errors.partition(|error| working.iter().any(|file| error["file"] == *file));
    assert!(working.len() > programs.files.len() / 10 && !crashes.is_empty(), "the programs are too one-sided");
    assert!(alarms.is_empty(), "{}", alarms.into_iter().map(|alarm| programs.show(alarm)).collect::<String>());
}
