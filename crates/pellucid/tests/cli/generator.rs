//! Small random programs with objects, aliases, branches, loops, closures and calls.

/// A program is a body for `function (input)`, and branches on this many bits of `input`.
pub const FLAGS: usize = 3;

const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
const FIELDS: [&str; 3] = ["left", "right", "next"];
const FUNCTIONS: usize = 3;

pub struct Generator {
    state: u64,
    /// A function calls only those before it, so every program ends.
    functions: usize,
}

impl Generator {
    pub fn program(seed: u64) -> String {
        let mut generator = Generator { state: seed, functions: 0 };
        let mut text = String::from("let a = { left: {}, right: 1 }, b = a, c = () => a, d = null;\n");
        for index in 0..FUNCTIONS {
            let (parameter, body) = (generator.pick(&VARIABLES), generator.block(3, 1));
            text += &format!("function f{index}({parameter}) {{\n{body}return {};\n}}\n", generator.value());
            generator.functions += 1;
        }
        text + &generator.block(8, 2)
    }

    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len())]
    }

    fn value(&mut self) -> String {
        let (x, y, field) = (self.pick(&VARIABLES), self.pick(&VARIABLES), self.pick(&FIELDS));
        match self.below(10) {
            0 => self.pick(&["null", "undefined", "0", "1", "'text'"]).to_owned(),
            1 | 2 => format!("{{ {field}: {x} }}"),
            3 => format!("() => {x}"),
            4 => format!("() => {{ {x} = {y}; return {{}}; }}"),
            5 => format!("{x}?.{field}"),
            6 => format!("{x} {} {y}", self.pick(&["||", "&&", "??"])),
            7 | 8 if self.functions > 0 => format!("f{}({x})", self.below(self.functions)),
            _ => x.to_owned(),
        }
    }

    fn condition(&mut self) -> String {
        let (x, y, field) = (self.pick(&VARIABLES), self.pick(&VARIABLES), self.pick(&FIELDS));
        match self.below(7) {
            0 => x.to_owned(),
            1 => format!("{x} === {y}"),
            2 => format!("typeof {x} === 'object'"),
            3 => format!("{x}?.{field} == null"),
            _ => format!("input & {}", 1 << self.below(FLAGS)),
        }
    }

    fn block(&mut self, length: usize, depth: usize) -> String {
        (0..length).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let (x, y, field) = (self.pick(&VARIABLES), self.pick(&VARIABLES), self.pick(&FIELDS));
        match self.below(if depth == 0 { 9 } else { 13 }) {
            0..=2 => format!("{x} = {};", self.value()),
            3 | 4 => format!("if ({x}) {x}.{field} = {};", self.value()),
            5 => format!("{x} = {y}.{field};"),
            6 => format!("if (typeof {y} === 'function') {x} = {y}();"),
            7 => format!("if ({x}) delete {x}.{field};"),
            8 => format!("if ({y}?.{field}) {x} = {y}.{field}{};", self.pick(&[".next", ".left", "()"])),
            9 | 10 => {
                let (test, yes, no) = (self.condition(), self.block(2, depth - 1), self.block(1, depth - 1));
                format!("if ({test}) {{\n{yes}}} else {{\n{no}}}")
            }
            11 => format!("for (let i = 0; i < (input & 3); i++) {{\n{}}}", self.block(2, depth - 1)),
            _ => {
                let (body, test, handler) = (self.block(2, depth - 1), self.condition(), self.block(1, depth - 1));
                format!("try {{\n{body}if ({test}) throw {x};\n}} catch ({y}) {{\n{handler}}}")
            }
        }
    }
}
