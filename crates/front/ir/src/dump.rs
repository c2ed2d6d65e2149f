//! The IR as text, for people and for snapshot tests. docs/internals/ir.md explains the notation.

use std::fmt::{self, Display, Formatter, from_fn};

use crate::{
    Block, Call, CallKind, CellId, Code, Constant, Element, Exit, ExportSource, Function, FunctionIndex, Key, Op,
    RequestId, Role, Test, Value,
};

impl Display for Code {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "format {:?}", self.format)?;
        for (id, request) in self.requests.iter_enumerated() {
            let flags = flags([(request.is_optional, "optional")]);
            writeln!(f, "request {:?} {}{flags}", request.kind, self.show_request(id))?;
        }
        for export in &self.exports {
            write!(f, "export {} = ", export.name)?;
            match export.source {
                ExportSource::Cell(cell) => writeln!(f, "{}", self.show_cell(cell)),
                ExportSource::Reexport { request, name } => writeln!(f, "{name} from {}", self.show_request(request)),
                ExportSource::Namespace(request) => writeln!(f, "* from {}", self.show_request(request)),
            }?;
        }
        self.star_exports
            .iter()
            .try_for_each(|&request| writeln!(f, "export * from {}", self.show_request(request)))?;
        let globals = [&self.assumed_globals[..], &self.declared_globals].concat();
        if !globals.is_empty() {
            writeln!(f, "globals {}", list(&globals))?;
        }
        for (id, cell) in self.cells.iter_enumerated() {
            let flags =
                flags([(cell.starts_undefined, "var"), (cell.repeats, "repeats"), (cell.is_reassigned, "reassigned")]);
            writeln!(f, "cell {} of f{}{flags}", self.show_cell(id), cell.owner.index())?;
        }
        self.functions.indices().try_for_each(|index| self.write_function(f, index))
    }
}

impl Code {
    fn write_function(&self, f: &mut Formatter<'_>, index: FunctionIndex) -> fmt::Result {
        let function = &self.functions[index];
        write!(f, "\nf{} {:?}", index.index(), function.kind)?;
        function.name.iter().try_for_each(|name| write!(f, " {name}"))?;
        function.parent.iter().try_for_each(|parent| write!(f, " in f{}", parent.index()))?;
        let Function { is_async, is_generator, is_strict, has_direct_eval, .. } = *function;
        let modifiers =
            [(is_async, "async"), (is_generator, "generator"), (is_strict, "strict"), (has_direct_eval, "eval")];
        writeln!(f, "{}", flags(modifiers))?;
        for (id, block) in function.blocks.iter_enumerated() {
            write!(f, "  b{}:", id.index())?;
            self.write_block(f, function, block)?;
        }
        Ok(())
    }

    fn write_block(&self, f: &mut Formatter<'_>, function: &Function, block: &Block) -> fmt::Result {
        if let Some(handler) = block.handler {
            write!(f, " handler b{}{}", handler.index(), flags([(block.is_caught, "caught")]))?;
        }
        let separator = if block.values.is_empty() { " " } else { "\n    " };
        for value in block.values() {
            write!(f, "{separator}{value} = ")?;
            self.write_op(f, function.op(value))?;
        }
        writeln!(f, "{separator}{}", block.exit)
    }

    fn write_op(&self, f: &mut Formatter<'_>, op: &Op) -> fmt::Result {
        match op {
            Op::Constant(constant) => write!(f, "{constant}"),
            Op::Unknown => write!(f, "unknown"),
            Op::Parameter(position) => write!(f, "parameter {position}"),
            Op::Rest(position) => write!(f, "rest {position}"),
            Op::Arguments => write!(f, "arguments"),
            Op::This => write!(f, "this"),
            Op::NewTarget => write!(f, "new.target"),
            Op::Callee => write!(f, "callee"),
            Op::Phi(operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|(block, value)| format!("b{}: {value}", block.index())).collect();
                write!(f, "phi {}", list(&operands))
            }
            Op::Narrow { value, test, holds } => write!(f, "narrow {value} {}{test}", if *holds { "" } else { "not " }),
            Op::Caught => write!(f, "caught"),
            Op::ReadCell(cell) => write!(f, "read {}", self.show_cell(*cell)),
            Op::WriteCell(cell, value) => write!(f, "write {} <- {value}", self.show_cell(*cell)),
            Op::ReadGlobal { name, probing } => write!(f, "global {name}{}", flags([(*probing, "probing")])),
            Op::WriteGlobal(name, value) => write!(f, "global {name} <- {value}"),
            Op::NewObject => write!(f, "{{}}"),
            Op::NewArray(elements) => write!(f, "[{}]", list(elements)),
            Op::NewRegExp { pattern, flags } => write!(f, "/{pattern}/{flags}"),
            Op::Closure(function) => write!(f, "closure f{}", function.index()),
            Op::NewClass { constructor, heritage } => {
                write!(f, "class f{}{}", constructor.index(), suffix("extends", *heritage))
            }
            Op::Get { object, key, receiver } => write!(f, "get {object}{key}{}", suffix("this", *receiver)),
            Op::Set { object, key, value } => write!(f, "set {object}{key} <- {value}"),
            Op::Define { object, key, value, role: Role::Field } => write!(f, "define {object}{key} <- {value}"),
            Op::Define { object, key, value, role } => write!(f, "define {role:?} {object}{key} <- {value}"),
            Op::Delete { object, key } => write!(f, "delete {object}{key}"),
            Op::Has { object, key } => write!(f, "has {object}{key}"),
            Op::CopyProperties { target, source, except } => {
                write!(f, "copy {target} <- {source}{}", suffix("except", (!except.is_empty()).then(|| list(except))))
            }
            Op::PrototypeOf(object) => write!(f, "prototype {object}"),
            Op::SetPrototype { object, prototype } => write!(f, "prototype {object} <- {prototype}"),
            Op::Call(call) => write!(f, "{call}"),
            Op::Unary(op, operand) => write!(f, "{op:?} {operand}"),
            Op::Binary(op, left, right) => write!(f, "{op:?} {left}, {right}"),
            Op::Template(parts) => write!(f, "template {}", list(parts)),
            Op::Iterate(source, walk) => write!(f, "iterate {walk:?} {source}"),
            Op::HasNext(walk) => write!(f, "has-next {walk}"),
            Op::Next { walk, position } => write!(f, "next {walk}{}", suffix("at", *position)),
            Op::Await(value) => write!(f, "await {value}"),
            Op::Yield(value) => write!(f, "yield {value}"),
            Op::Import(request) => write!(f, "import {}", self.show_request(*request)),
            Op::DynamicImport(specifier) => write!(f, "import({specifier})"),
        }
    }

    fn show_cell(&self, cell: CellId) -> impl Display {
        from_fn(move |f| write!(f, "{}@{}", self.cells[cell].name, cell.index()))
    }

    fn show_request(&self, request: RequestId) -> impl Display {
        from_fn(move |f| write!(f, "{:?}", self.requests[request].specifier))
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.index())
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Undefined => write!(f, "undefined"),
            Constant::Null => write!(f, "null"),
            Constant::Boolean(value) => write!(f, "{value}"),
            Constant::Number(number) if *number == 0.0 && number.is_sign_negative() => write!(f, "-0"),
            Constant::Number(number) => f.write_str(ryu_js::Buffer::new().format(*number)),
            Constant::BigInt(digits) => write!(f, "{digits}n"),
            Constant::String(text) => write!(f, "{text:?}"),
            Constant::IllFormedString => write!(f, "ill-formed string"),
        }
    }
}

impl Display for Key {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Key::Named(name) => write!(f, ".{name}"),
            Key::Computed(value) => write!(f, "[{value}]"),
        }
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Element::Single(value) => write!(f, "{value}"),
            Element::Spread(walk) => write!(f, "...{walk}"),
            Element::Hole => write!(f, "hole"),
        }
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let kind = if self.kind == CallKind::Plain { String::new() } else { format!(" {:?}", self.kind) };
        write!(f, "call{kind} {}({}){}", self.callee, list(&self.arguments), suffix("this", self.this))
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Test::Truthy => write!(f, "truthy"),
            Test::Nullish => write!(f, "nullish"),
            Test::StrictEquals(other) => write!(f, "=== {other}"),
            Test::TypeOf(name) => write!(f, "typeof {name}"),
            Test::InstanceOf(class) => write!(f, "instanceof {class}"),
            Test::Has(key) => write!(f, "has {key}"),
            Test::Predicate(call) => write!(f, "passed {call}"),
        }
    }
}

impl Display for Exit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Exit::Jump(target) => write!(f, "jump b{}", target.index()),
            Exit::Branch { condition, then, otherwise } => {
                write!(f, "branch {condition} ? b{} : b{}", then.index(), otherwise.index())
            }
            Exit::Return(value) => write!(f, "return {value}"),
            Exit::Throw(value) => write!(f, "throw {value}"),
        }
    }
}

fn list(items: &[impl Display]) -> impl Display {
    let separator = |index| if index == 0 { "" } else { ", " };
    from_fn(move |f| items.iter().enumerate().try_for_each(|(index, item)| write!(f, "{}{item}", separator(index))))
}

fn flags<const N: usize>(flags: [(bool, &str); N]) -> impl Display {
    from_fn(move |f| flags.iter().filter(|(is_set, _)| *is_set).try_for_each(|(_, name)| write!(f, ", {name}")))
}

fn suffix(word: &str, value: Option<impl Display>) -> impl Display {
    from_fn(move |f| value.iter().try_for_each(|value| write!(f, " {word} {value}")))
}
