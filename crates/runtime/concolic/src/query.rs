//! The question for the solver: which input takes the same way up to a decision, and the other way there?

use std::collections::BTreeSet;
use std::fmt::Write;

use pellucid_smt::Value as Found;

use crate::input::{Path, Value};
use crate::pattern::Patterns;
use crate::trace::{Term, Trace};

const LONGEST_STRING: usize = 1100;
const LONGEST_ARRAY: u64 = 200;

/// JavaScript's operations that SMT-LIB lacks.
const PRELUDE: &str = "
(define-fun js.remainder ((a Int) (b Int)) Int (ite (< a 0) (- (mod (- a) b)) (mod a b)))
(define-fun js.decimal ((n Int)) String (ite (< n 0) (str.++ \"-\" (str.from_int (- n))) (str.from_int n)))
(define-fun js.clamp ((i Int) (s String)) Int (ite (< i 0) 0 (ite (> i (str.len s)) (str.len s) i)))
(define-fun js.place ((i Int) (s String)) Int (ite (< i 0) (js.clamp (+ (str.len s) i) s) i))
(define-fun js.cut ((s String) (a Int) (b Int)) String (str.substr s a (- b a)))
(define-fun js.substring ((s String) (i Int) (j Int)) String
  (let ((a (js.clamp i s)) (b (js.clamp j s))) (ite (< b a) (js.cut s b a) (js.cut s a b))))
(define-fun js.slice ((s String) (i Int) (j Int)) String (js.cut s (js.place i s) (js.place j s)))
(define-fun js.substr ((s String) (i Int) (n Int)) String (str.substr s (js.place i s) n))
";

pub struct Query {
    pub script: String,
    /// The variables that stand for parts of the input.
    pub names: Vec<String>,
    /// The parts of the input that are asked for, each with whether its length is meant.
    parts: Vec<(Path, bool)>,
}

fn is_variable(term: &Term) -> bool {
    matches!(term.op.as_str(), "input" | "length" | "fresh")
}

impl Query {
    /// The query that flips one decision of the trace, unless that decision cannot be stated.
    pub fn new(trace: &Trace, flipped: usize, patterns: &mut Patterns) -> Option<Query> {
        let mut variables: Vec<BTreeSet<usize>> = Vec::new();
        for (index, term) in trace.terms.iter().enumerate() {
            variables.push(
                term.args
                    .iter()
                    .flat_map(|&part| variables[part].clone())
                    .chain(is_variable(term).then_some(index))
                    .collect(),
            );
        }
        // The decisions that share no variable with it hold as long as theirs stay the same.
        let of = |decision: usize| &variables[trace.decisions[decision].term];
        let (mut chosen, mut linked) = (BTreeSet::from([flipped]), of(flipped).clone());
        while let Some(next) =
            (0..flipped).find(|decision| !chosen.contains(decision) && !of(*decision).is_disjoint(&linked))
        {
            chosen.insert(next);
            linked.extend(of(next));
        }
        let mut writer = Writer {
            trace,
            patterns,
            texts: vec![None; trace.terms.len()],
            query: Query { script: PRELUDE.to_owned(), names: Vec::new(), parts: Vec::new() },
        };
        for index in chosen {
            let decision = trace.decisions[index];
            match writer.term(decision.term) {
                Some(term) => {
                    _ = writeln!(writer.query.script, "(assert (= {term} {}))", decision.holds != (index == flipped))
                }
                None if index == flipped => return None,
                None => {}
            }
        }
        Some(writer.query)
    }

    pub fn apply(&self, input: &Value, model: &[Found]) -> Value {
        self.parts.iter().zip(model).fold(input.clone(), |input, ((path, is_length), found)| {
            let value = match (found, input.at(path)) {
                // New items are like the last one, so they have its type.
                (_, Value::Array(items)) if *is_length => {
                    let more = std::iter::repeat(items.last().unwrap_or(&Value::Undefined));
                    Value::Array(
                        items.iter().chain(more).take(found.integer().unwrap_or(0) as usize).cloned().collect(),
                    )
                }
                // The array that held it has become too short.
                (_, Value::Undefined) => return input,
                (Found::String(points), _) => {
                    Value::String(points.iter().map(|&point| char::from_u32(point).unwrap_or('\u{fffd}')).collect())
                }
                _ => found.truth().map_or(Value::Number(found.integer().unwrap_or(0) as f64), Value::Boolean),
            };
            input.with(path, value)
        })
    }
}

struct Writer<'a> {
    trace: &'a Trace,
    patterns: &'a mut Patterns,
    texts: Vec<Option<String>>,
    query: Query,
}

impl Writer<'_> {
    fn term(&mut self, index: usize) -> Option<String> {
        if self.texts[index].is_none() {
            self.texts[index] = Some(self.define(index)?);
        }
        self.texts[index].clone()
    }

    /// A little more than any number in the run, since solvers like to take a bound.
    fn longest_array(&self) -> u64 {
        let literals =
            self.trace.terms.iter().filter(|term| term.op == "literal").filter_map(|term| term.value.as_u64());
        2 + literals.filter(|&number| number <= LONGEST_ARRAY).max().unwrap_or(0)
    }

    fn define(&mut self, index: usize) -> Option<String> {
        let (term @ Term { sort, op, args, value }, name) = (&self.trace.terms[index], format!("t{index}"));
        if is_variable(term) {
            let bounds = match (op.as_str(), sort.as_str()) {
                ("length", _) => format!("(<= 0 {name} {})", self.longest_array()),
                ("input", "String") => format!("(<= (str.len {name}) {LONGEST_STRING})"),
                (_, "Int") => format!("(<= (- {0}) {name} {0})", (1u64 << 53) - 1),
                _ => "true".to_owned(),
            };
            _ = writeln!(self.query.script, "(declare-const {name} {sort}) (assert {bounds})");
            if op != "fresh" {
                self.query.names.push(name.clone());
                self.query.parts.push((self.trace.paths[value.as_u64()? as usize].clone(), op == "length"));
            }
            return Some(name);
        }
        let is_real = |part: &usize| self.trace.terms[*part].sort == "Real";
        let needs_reals = sort == "Real" || op == "floor" || args.iter().any(is_real);
        let mut parts = String::new();
        for &part in args {
            let text = self.term(part)?;
            parts += &if needs_reals && self.trace.terms[part].sort == "Int" {
                format!(" (to_real {text})")
            } else {
                format!(" {text}")
            };
        }
        let text = match op.as_str() {
            "literal" => return Some(literal(sort, value)),
            "regex" => {
                self.patterns.get(value[0].as_str()?, value[1].as_str()?)?.language(value[2].as_u64()? as usize)?
            }
            "floor" => format!("(to_int{parts})"),
            "remainder" | "decimal" | "substring" | "slice" | "substr" => format!("(js.{op}{parts})"),
            _ => format!("({op}{parts})"),
        };
        _ = writeln!(self.query.script, "(define-fun {name} () {sort} {text})");
        Some(name)
    }
}

fn literal(sort: &str, value: &serde_json::Value) -> String {
    match (value.as_str(), value.as_f64()) {
        (Some(text), _) => pellucid_smt::string(text.encode_utf16().map(u32::from)),
        (_, Some(number)) => {
            let size = if sort == "Real" { format!("{:.12}", number.abs()) } else { number.abs().to_string() };
            if number < 0.0 { format!("(- {size})") } else { size }
        }
        _ => value.to_string(),
    }
}
