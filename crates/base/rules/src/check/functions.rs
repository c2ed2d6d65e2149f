//! Functions and lattices. No function reaches itself, so each call ends.

use petgraph::graphmap::DiGraphMap;

use super::{Callee, Checker, Frame};
use crate::program::{Expr, Function, Lattice, Op};
use crate::syntax::{Fields, FunctionText, Items, Name, Term};
use crate::types::{BOOL, NUMBER, Shape, Type};
use crate::{Error, External, Result, Span};

const OPERATIONS: [&str; 6] = ["bottom", "order", "join", "meet", "normalize", "height"];

impl Checker<'_> {
    /// Signatures come first, since bodies may use what is declared after them.
    pub(super) fn functions(&mut self, items: &Items, externals: &'static [External]) -> Result<()> {
        for FunctionText { name, parameters, result, is_monotone, is_distributive, .. } in &items.functions {
            let types = parameters.iter().map(|(_, ty)| self.type_of(ty)).collect::<Result<Vec<_>>>()?;
            let result = self.type_of(result)?;
            let index = self.add_function(&types, result, name.span);
            let function = &mut self.program.functions[index];
            (function.name, function.is_monotone, function.is_distributive) =
                (Some(name.text.clone()), *is_monotone, *is_distributive);
            self.callees.add(name, Callee::Function(index))?;
        }
        let mut operations = Vec::new();
        for (name, fields) in &items.lattices {
            self.lattice(name, fields, &mut operations)?;
        }
        for (index, text) in items.functions.iter().enumerate() {
            self.function_body(index, text, externals)?;
        }
        for (index, term) in operations {
            self.operation_body(index, term)?;
        }
        self.forbid_recursion()
    }

    fn add_function(&mut self, parameters: &[Type], result: Type, span: Span) -> usize {
        self.program.functions.push(Function {
            name: None,
            span,
            parameters: parameters.iter().enumerate().map(|(slot, &ty)| Op::Variable(slot).of([], ty, span)).collect(),
            captures: Vec::new(),
            slots: parameters.len(),
            body: Op::Constant(0).of([], result, span),
            is_monotone: false,
            is_distributive: false,
        });
        self.program.functions.len() - 1
    }

    pub(super) fn signature(&mut self, index: usize) -> Type {
        let function = &self.program.functions[index];
        self.program.types.add(Shape::Function(function.parameters.iter().map(|it| it.ty).collect(), function.body.ty))
    }

    fn function_body(&mut self, index: usize, text: &FunctionText, externals: &'static [External]) -> Result<()> {
        self.frame = Frame { is_exact: true, ..Frame::default() };
        let (parameters, result) = (self.parameters(&text.parameters)?, self.program.functions[index].body.ty);
        if text.is_monotone || text.is_distributive {
            self.require_lattice(result, text.name.span)?;
        }
        let body = match &text.body {
            Some(term) => self.expression(term, result)?,
            None => Op::External(self.external(index, &text.name, externals)?).of(
                parameters.clone(),
                result,
                text.name.span,
            ),
        };
        self.program.functions[index].parameters = parameters;
        self.finish_function(index, body)
    }

    fn external(&mut self, index: usize, name: &Name, externals: &'static [External]) -> Result<&'static External> {
        let external = externals.iter().find(|external| external.name == name.text).ok_or_else(|| {
            let offered = crate::values::listed(externals.iter().map(|external| external.name));
            Error::new(name.span, format!("there is no function `{}` in Rust", name.text))
                .help(format!("these are offered: {offered}"))
        })?;
        let signature = self.signature(index);
        let fits = self.program.types.name(signature) == external.signature;
        fits.then_some(external)
            .ok_or_else(|| Error::new(name.span, format!("in Rust, it has the type `{}`", external.signature)))
    }

    fn parameters(&mut self, fields: &Fields) -> Result<Vec<Expr>> {
        let declare = |(name, ty): &(Name, _)| {
            let ty = self.type_of(ty)?;
            let slot = self.frame.declare(&name.text, ty, name.span);
            Ok(self.frame.read(slot))
        };
        fields.iter().map(declare).collect()
    }

    fn finish_function(&mut self, index: usize, mut body: Expr) -> Result<()> {
        self.settle(&mut body)?;
        let function = &mut self.program.functions[index];
        (function.slots, function.body) = (self.frame.variables.len(), Expr { ty: function.body.ty, ..body });
        Ok(())
    }

    pub(super) fn lambda(&mut self, fields: &Fields, body: &Term, expected: Type, span: Span) -> Result<Expr> {
        let captures = self.frame.visible.clone();
        let (parameters, result) = (self.parameters(fields)?, self.program.types.unknown());
        let index = self.add_function(&parameters.iter().map(|it| it.ty).collect::<Vec<_>>(), result, span);
        let signature = self.signature(index);
        self.fit(signature, expected, span)?;
        let body = self.expression(body, result)?;
        self.frame.visible.truncate(captures.len());
        let function = &mut self.program.functions[index];
        (function.parameters, function.captures, function.body, function.slots) =
            (parameters, captures, body, self.frame.variables.len());
        Ok(Op::Closure(index).of([], signature, span))
    }

    fn lattice<'t>(
        &mut self,
        name: &Name,
        fields: &'t [(Name, Term)],
        bodies: &mut Vec<(usize, &'t Term)>,
    ) -> Result<()> {
        let ty = self.named_type(name)?;
        let is_nominal =
            matches!(self.program.types.shape(ty), Shape::Tagged { .. }) || self.program.types.erase(ty) != ty;
        if !is_nominal || self.program.lattices.contains_key(&ty) {
            return Err(Error::new(name.span, "a `.lattice` is for a tagged union or a subtype that has none yet"));
        }
        let mut found = [None; OPERATIONS.len()];
        for (key, term) in fields {
            let Some(at) = OPERATIONS.iter().position(|&known| known == key.text).filter(|&at| found[at].is_none())
            else {
                return Err(Error::new(
                    key.span,
                    format!("a lattice has each of these once: {}", OPERATIONS.join(", ")),
                ));
            };
            let (arity, result) = [(0, ty), (2, BOOL), (2, ty), (2, ty), (1, ty), (1, NUMBER)][at];
            bodies.push((*found[at].insert(self.add_function(&vec![ty; arity], result, term.span)), term));
        }
        let [Some(bottom), Some(below), Some(join), meet, normalize, height] = found else {
            return Err(Error::new(name.span, "a lattice needs `bottom`, `order` and `join`"));
        };
        self.program.lattices.insert(ty, Lattice { span: name.span, bottom, below, join, meet, normalize, height });
        Ok(())
    }

    fn operation_body(&mut self, index: usize, term: &Term) -> Result<()> {
        self.frame = Frame { is_exact: true, ..Frame::default() };
        let (parameters, result) =
            (self.program.functions[index].parameters.clone(), self.program.functions[index].body.ty);
        if parameters.is_empty() {
            let body = self.expression(term, result)?;
            return self.finish_function(index, body);
        }
        for parameter in parameters.iter() {
            self.frame.add("", parameter.ty, term.span);
        }
        let signature = self.signature(index);
        let callee = self.expression(term, signature)?;
        let body = match callee.op {
            // The solver calls these for each fact, so the body stands in the place of the call.
            Op::Closure(lambda) if self.program.functions[lambda].name.is_none() => {
                self.program.functions[index].parameters = self.program.functions[lambda].parameters.clone();
                self.settle(&mut callee.clone())?;
                self.program.functions[lambda].body.clone()
            }
            Op::Closure(named) => Op::Call(named).of(parameters, result, term.span),
            _ => Op::Apply.of([vec![callee], parameters].concat(), result, term.span),
        };
        self.finish_function(index, body)
    }

    fn forbid_recursion(&self) -> Result<()> {
        let (program, mut calls) = (&self.program, DiGraphMap::<usize, ()>::new());
        for (caller, function) in program.functions.iter().enumerate() {
            for node in function.body.nodes() {
                let callees = match node.op {
                    Op::Call(callee) | Op::Closure(callee) => vec![callee],
                    Op::Below => self.operations_in(node.parts[0].ty, &|it| vec![it.below]),
                    Op::Join => {
                        self.operations_in(node.ty, &|it| [Some(it.join), it.normalize].into_iter().flatten().collect())
                    }
                    Op::Meet => {
                        self.operations_in(node.ty, &|it| [it.meet, it.normalize].into_iter().flatten().collect())
                    }
                    Op::Bottom => self.operations_in(node.ty, &|it| vec![it.bottom]),
                    _ => continue,
                };
                for callee in callees {
                    calls.add_edge(caller, callee, ());
                }
            }
        }
        let cycles = petgraph::algo::kosaraju_scc(&calls)
            .into_iter()
            .filter(|all| all.len() > 1 || calls.contains_edge(all[0], all[0]));
        let Some(first) = cycles.flatten().min() else { return Ok(()) };
        let help = "functions have to end: use `fold`, or a recursive rule";
        Err(Error::new(program.functions[first].span, "this function calls itself").help(help))
    }

    fn operations_in(&self, ty: Type, chosen: &dyn Fn(&Lattice) -> Vec<usize>) -> Vec<usize> {
        match self.program.types.shape(ty) {
            _ if let Some(lattice) = self.program.user_lattice(ty) => chosen(lattice),
            Shape::Tuple(parts) => parts.iter().flat_map(|&part| self.operations_in(part, chosen)).collect(),
            Shape::Map(_, values) => self.operations_in(*values, chosen),
            _ => Vec::new(),
        }
    }
}
