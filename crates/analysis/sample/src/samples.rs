//! From sketches to concrete values, written as JavaScript.
//!
//! A set with only so many members gives all of them. Any other gives the samples of the sets just below it, and some
//! seeds: common values, and those at which operations change their behaviour.

use std::fmt::{self, Display};

use pellucid_domains::{Kinds, Number};

use crate::text::{number_text, quote};
use crate::{Compound, Object, Sketch, combine};

const NATURALS: [&str; 9] = ["0", "1", "2", "3", "10", "101", "9999", "2147483649", "1e21"];
const OTHER_REALS: [&str; 9] = ["-1", "-0", "0.5", "-0.5", "3.14", "-3", "-2147483649", "Infinity", "-Infinity"];
const STRINGS: [&str; 21] = [
    "''",
    "'a'",
    "'abc'",
    "' a B,a '",
    "'0'",
    "'1'",
    "'12'",
    "'Infinity'",
    "'-1.5'",
    "'é𝒳'",
    "'\\ud800'",
    "'%('",
    "'g'",
    "'NFD'",
    "'length'",
    "'null'",
    "'true'",
    "'[1,\"a\",{}]'",
    "'{\"a\":[null],\"b\":1}'",
    "'\"a\"'",
    "'2020-01-02'",
];
const BIGINTS: [&str; 3] = ["0n", "-5n", "2n ** 70n"];
/// `$any` is an object that the driver reports as `unknown`. It fills what a sketch leaves open.
const ANYTHING: [&str; 13] =
    ["undefined", "null", "true", "0", "-1.5", "NaN", "''", "'abc'", "1n", "Symbol()", "[$any]", "$any", "() => $any"];
/// Up to so many combinations are all tried.
const MOST_COMBINATIONS: usize = 64;
/// For one receiver or argument.
const MOST_SAMPLES: usize = 47;

/// What a call is given.
#[derive(Clone, Debug, Default)]
pub struct Input {
    /// `None` for the object that holds the function.
    pub this: Option<Sketch>,
    pub arguments: Vec<Sketch>,
}

impl Display for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<String> = self.arguments.iter().map(Sketch::to_string).collect();
        write!(formatter, "{}({})", self.this.as_ref().map_or(String::new(), Sketch::to_string), arguments.join(", "))
    }
}

impl Input {
    pub fn sketches(&self) -> impl Iterator<Item = &Sketch> {
        self.this.iter().chain(&self.arguments)
    }

    pub fn is_finite(&self) -> bool {
        self.sketches().all(Sketch::is_finite)
    }

    /// Each as an array of the receiver and the arguments; and whether there are no others. Pairs of inputs are all
    /// covered.
    pub fn samples(&self) -> (Vec<String>, bool) {
        let mut chooser = Chooser { related: Vec::new(), are_all: self.is_finite() };
        // A search succeeds only if what it looks for is there.
        for text in self.sketches().flat_map(|sketch| &sketch.strings).take(2) {
            chooser.related.extend([quote(text), quote(&format!("a{text}b{text}"))]);
        }
        let absent = Sketch::of(Kinds::UNDEFINED);
        let columns: Vec<Vec<String>> = [self.this.as_ref().unwrap_or(&absent)]
            .into_iter()
            .chain(&self.arguments)
            .map(|it| chooser.column(it))
            .collect();
        let rows = chooser.rows(&columns, combine::pairwise);
        (rows.iter().map(|row| format!("[{}]", row.join(", "))).collect(), chooser.are_all)
    }
}

struct Chooser {
    related: Vec<String>,
    are_all: bool,
}

impl Chooser {
    fn rows(&mut self, columns: &[Vec<String>], some: fn(&[usize]) -> Vec<Vec<usize>>) -> Vec<Vec<String>> {
        let sizes: Vec<usize> = columns.iter().map(Vec::len).collect();
        let takes_all = self.are_all && combine::product(&sizes) <= MOST_COMBINATIONS;
        self.are_all = takes_all;
        let rows = if takes_all { combine::all(&sizes) } else { some(&sizes) };
        rows.into_iter()
            .map(|row| row.into_iter().zip(columns).map(|(index, column)| column[index].clone()).collect())
            .collect()
    }

    fn column(&mut self, sketch: &Sketch) -> Vec<String> {
        let values = self.values(sketch);
        self.are_all &= values.len() <= MOST_SAMPLES;
        let count = values.len().min(MOST_SAMPLES);
        (0..count).map(|index| values[index * values.len() / count].clone()).collect()
    }

    /// The empty text stands for a missing field.
    fn values(&mut self, sketch: &Sketch) -> Vec<String> {
        let of_kinds: [(Kinds, &[&str]); 9] = [
            (Kinds::ABSENT, &[""]),
            (Kinds::UNDEFINED, &["undefined"]),
            (Kinds::NULL, &["null"]),
            (Kinds::TRUE, &["true"]),
            (Kinds::FALSE, &["false"]),
            (Kinds::STRING, &STRINGS),
            (Kinds::BIGINT, &BIGINTS),
            (Kinds::SYMBOL, &["Symbol()", "Symbol.for('a')"]),
            (Kinds::UNKNOWN, &ANYTHING),
        ];
        let seeds =
            of_kinds.into_iter().filter(|&(kinds, _)| sketch.kinds.contains(kinds)).flat_map(|(_, seeds)| seeds);
        let mut values: Vec<String> = seeds
            .map(|&seed| seed.to_owned())
            .chain(sketch.numbers.iter().flat_map(|&number| numbers(number)))
            .collect();
        values.extend(self.related.iter().filter(|_| sketch.kinds.contains(Kinds::STRING)).cloned());
        values.extend(sketch.strings.iter().map(|text| quote(text)));
        for object in &sketch.objects {
            match object {
                Object::Compound(compound) => values.extend(self.compounds(compound)),
                Object::Class(name) => {
                    values.extend(instances(name, self.related.first().map_or("'a'", String::as_str)))
                }
                Object::Input(_) => values.push("$any".to_owned()),
                Object::Expression(text) => values.push(format!("({text}\n)")),
            }
        }
        values
    }

    /// Each value of each part is used once.
    fn compounds(&mut self, compound: &Compound) -> Vec<String> {
        let mut columns: Vec<Vec<String>> = compound.items.iter().map(|item| self.column(item)).collect();
        let mut names = Vec::new();
        if !compound.rest.is_empty() {
            columns.push(further_parts(&self.column(&compound.rest), compound.is_array));
        }
        let elements = if compound.is_array { columns.len() } else { 0 };
        for (name, value) in &compound.fields {
            // A computed key makes `__proto__` a field like any other.
            names.push(format!("[{}]: ", quote(name)));
            let named = |text: String| if text.is_empty() { text } else { format!("{}{text}", names[names.len() - 1]) };
            columns.push(self.column(value).into_iter().map(named).collect());
        }
        let list =
            |parts: &[String]| parts.iter().filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>().join(", ");
        let literal = |row: Vec<String>| match (compound.is_array, list(&row[..elements]), list(&row[elements..])) {
            (false, _, fields) => format!("{{{fields}}}"),
            (true, elements, fields) if fields.is_empty() => format!("[{elements}]"),
            (true, elements, fields) => format!("Object.assign([{elements}], {{{fields}}})"),
        };
        self.rows(&columns, combine::each_used).into_iter().map(literal).collect()
    }
}

fn numbers(set: Number) -> Vec<String> {
    let (below, seeds): (_, &[&str]) = match set {
        Number::Exact(_) => return vec![number_text(set)],
        Number::Natural => (None, &NATURALS),
        Number::NotNaN => (Some(Number::Natural), &OTHER_REALS),
        Number::Any => (Some(Number::NotNaN), &["NaN"]),
    };
    below.into_iter().flat_map(numbers).chain(seeds.iter().map(|&seed| seed.to_owned())).collect()
}

/// Lists of up to four further elements or properties, which together use each value. An element also stands alone.
fn further_parts(values: &[String], are_elements: bool) -> Vec<String> {
    let (mut lists, mut next) = (vec![String::new()], 0);
    while next < values.len() || lists.len() < 4 {
        let keys = ["a", "0", "length", "b"].into_iter().cycle().skip(lists.len()).take(1 + (lists.len() - 1) % 4);
        let parts = keys.map(|key| {
            next += 1;
            let value = &values[(next - 1) % values.len()];
            // A huge length would only be slow.
            if are_elements {
                value.clone()
            } else {
                format!("{}: {value}", if key == "length" && value.len() > 2 { "c" } else { key })
            }
        });
        lists.push(parts.collect::<Vec<_>>().join(", "));
    }
    lists.extend(values.iter().skip(1).filter(|_| are_elements).cloned());
    lists
}

/// A collection has `key` in one of its samples.
fn instances(class: &str, key: &str) -> Vec<String> {
    let seeds: &[&str] = match class {
        "function" => &["() => $any", "(first) => first", "() => {}", "() => 1", "function () { return -1; }"],
        "object" => {
            &["{}", "{a: $any, 0: $any, length: 1}", "[$any]", "Object.freeze({})", "Object.create(null)", "$any"]
        }
        "RegExp" => &["/a/", "/(b)|(x)/g", "/^$/y", "/(?<any>.)/", "/never/g"],
        "Date" => &["new Date(0)", "new Date(1.7e12 + 123)", "new Date(-1e14)", "new Date(NaN)"],
        "Map" => &["new Map()", "new Map([[$key, $any], [0, $any], ['', $any], [$any, $any]])"],
        "Set" => &["new Set()", "new Set([$key, 0, '', $any])"],
        "Promise" => &["Promise.resolve($any)"],
        "ArrayBuffer" => &["new ArrayBuffer(0)", "new ArrayBuffer(16)"],
        "DataView" => &[
            "new DataView(new ArrayBuffer(0))",
            "new DataView(new Uint8Array(24).fill(255, 0, 10).fill(1, 10, 12).buffer)",
        ],
        _ if class.starts_with("Big") && class.ends_with("Array") => &["new $(0)", "new $([1n, -2n])"],
        "Array" => &["[]", "[$any]", "[$any, $any, $any]"],
        _ if class.ends_with("Array") => &["new $(0)", "new $([1])", "new $([3, 0, -1.5, NaN, 200])"],
        _ => &["new $()"],
    };
    seeds.iter().map(|seed| seed.replace("new $", &format!("new {class}")).replace("$key", key)).collect()
}
