//! What the strings of a program may put into the document.

use pellucid_ir::{BinaryOp, Call, Constant, Element, Function, Host, Key, Op, PageElement, Program, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Trait;

/// Stands for a part of a string that is not constant.
pub(crate) const HOLE: char = '\u{fffd}';
const MOST_PARTS: usize = 2_000;

const LOOKUPS: [&str; 8] = [
    "getElementById",
    "getElementsByClassName",
    "getElementsByName",
    "getElementsByTagName",
    "querySelector",
    "querySelectorAll",
    "closest",
    "matches",
];
/// Where text comes into a page.
const INPUTS: [&str; 7] =
    ["responseText", "response", "fetch", "localStorage", "sessionStorage", "WebSocket", "EventSource"];

#[derive(Default)]
pub(crate) struct Strings {
    /// How often each word stands in a string that is only names. What a look-up is given directly does not count.
    words: FxHashMap<&'static str, u32>,
    /// The strings that go to a function which passes them on to a look-up, as far as the text shows.
    passed_on: FxHashSet<&'static str>,
    pub assigned: Vec<(Trait, String)>,
    pub loads_scripts: bool,
    pub takes_in_markup: bool,
    pub makes_svg: bool,
    /// It asks whether the document is still loading.
    pub tests_readiness: bool,
    writes_markup: bool,
    has_input: bool,
}

impl Strings {
    /// Also gives the elements in the strings that look like markup.
    pub fn of(program: &Program) -> (Strings, Vec<PageElement>) {
        let (mut strings, mut elements) = (Strings::default(), Vec::new());
        let modules = program.modules.iter().filter(|module| module.host == Host::Browser);
        for function in modules.flat_map(|module| &module.code.functions) {
            strings.scan(function, &mut elements);
        }
        strings.takes_in_markup |= strings.writes_markup && strings.has_input;
        strings.tests_readiness &=
            ["loading", "interactive", "complete"].iter().any(|state| strings.words.contains_key(state));
        strings.loads_scripts |= elements.iter().any(|element| element.tag == "script");
        (strings, elements)
    }

    /// A name that is given to one helper, such as `$('name')`, is taken to be asked for there.
    pub fn mentions(&self, name: &str) -> bool {
        self.words.get(name).is_some_and(|&count| count > u32::from(self.passed_on.contains(name)))
    }

    fn scan(&mut self, function: &Function, elements: &mut Vec<PageElement>) {
        let (mut inner, mut asked) = (FxHashSet::default(), FxHashSet::default());
        for instruction in &function.instructions {
            match instruction.op {
                Op::Binary(BinaryOp::Add, ..) | Op::Template(_) => {
                    instruction.op.for_each_operand(|part| _ = inner.insert(part))
                }
                Op::Set { key: Key::Named(key), value, .. } => self.assign(key.as_str(), function, value),
                Op::Get { key: Key::Named(name), .. } | Op::ReadGlobal { name, .. } => self.note_name(name.as_str()),
                Op::Call(ref call) => asked.extend(self.call(function, call)),
                _ => {}
            }
        }
        for (value, instruction) in function.instructions.iter_enumerated().filter(|(value, _)| !asked.contains(value))
        {
            if let Op::Constant(Constant::String(text)) = instruction.op {
                for word in words(text.as_str()) {
                    *self.words.entry(word).or_default() += 1;
                }
            }
            let is_text = matches!(
                instruction.op,
                Op::Constant(Constant::String(_)) | Op::Binary(BinaryOp::Add, ..) | Op::Template(_)
            );
            if is_text
                && !inner.contains(&value)
                && let text = text_of(function, value)
                && text.contains('<')
            {
                // A tag may go on in another string.
                elements.extend(pellucid_syntax::elements(&format!("{text}{HOLE}'\">")));
            }
        }
    }

    fn note_name(&mut self, name: &str) {
        self.has_input |= INPUTS.contains(&name);
        self.takes_in_markup |= matches!(name, "DOMParser" | "responseXML");
        self.makes_svg |= name == "createElementNS";
        self.tests_readiness |= name == "readyState";
    }

    fn assign(&mut self, key: &str, function: &Function, value: Value) {
        match key {
            "id" => self.assigned.push((Trait::Id, text_of(function, value))),
            "className" | "class" => self.assigned.push((Trait::Class, text_of(function, value))),
            "name" => self.assigned.push((Trait::Name, text_of(function, value))),
            "innerHTML" | "outerHTML" => self.writes_markup |= text_of(function, value).contains(HOLE),
            _ => {}
        }
    }

    /// Gives the argument of a look-up.
    fn call(&mut self, function: &Function, call: &Call) -> Option<Value> {
        let arguments: Vec<Value> = call
            .arguments
            .iter()
            .map_while(|argument| if let Element::Single(value) = *argument { Some(value) } else { None })
            .collect();
        let name_of = |value| {
            if let Op::Get { key: Key::Named(name), .. } = *function.op(function.unnarrowed(value)) {
                name.as_str()
            } else {
                ""
            }
        };
        match (name_of(call.callee), &arguments[..]) {
            (method, &[text, ..]) if LOOKUPS.contains(&method) => return Some(text),
            ("setAttribute", &[key, value]) => self.assign(&text_of(function, key), function, value),
            ("insertAdjacentHTML", &[_, value]) | ("write" | "writeln", &[value]) => {
                self.assign("innerHTML", function, value)
            }
            ("createElement", &[tag, ..]) => self.loads_scripts |= text_of(function, tag) == "script",
            ("add" | "toggle" | "replace", _) if call.this.is_some_and(|list| name_of(list) == "classList") => {
                for &value in arguments.iter() {
                    self.assign("class", function, value);
                }
            }
            (_, &[only]) if let Op::Constant(Constant::String(text)) = *function.op(only) => {
                self.passed_on.extend(words(text.as_str()))
            }
            _ => {}
        }
        None
    }
}

/// Of a list of classes, or of `div#id.class`. A sentence has none, nor has a selector that starts with a mark.
fn words(text: &'static str) -> impl Iterator<Item = &'static str> {
    let is_list = text.len() < 200
        && !text.starts_with(['#', '.'])
        && text.chars().all(|letter| letter.is_alphanumeric() || " -_#.:/".contains(letter));
    text.split([' ', '#', '.']).filter(move |word| is_list && !word.is_empty())
}

/// With a [`HOLE`] for each part that is not constant.
fn text_of(function: &Function, value: Value) -> String {
    let (mut text, mut pending) = (String::new(), vec![value]);
    for _ in 0..MOST_PARTS {
        match pending.pop().map(|part| function.op(function.unnarrowed(part))) {
            None => return text,
            Some(Op::Constant(Constant::String(part))) => text += part.as_str(),
            Some(&Op::Binary(BinaryOp::Add, left, right)) => pending.extend([right, left]),
            Some(Op::Template(parts)) => pending.extend(parts.iter().rev()),
            Some(_) => text.push(HOLE),
        }
    }
    format!("{text}{HOLE}")
}
