//! Calls of a package's functions, by their signatures: what they give, and what they do with their arguments.

use pellucid_ir::Op;
use pellucid_models::Source;
use pellucid_surfaces::{Export, Operand, PackageId, Passed, Target, export_at};
use pellucid_types::{ObjectId, Overload, Signature, Type, TypeId, Types};

use super::{LibraryValue, Setting, is_nullish};
use crate::heap::{Field, ObjectKind, Property};
use crate::network::Term;
use crate::solver::calls::{Invocation, Receiver, Rest};
use crate::solver::{Call, CallId, Rule, Solver};
use crate::token::{Filter, Token};
use crate::{EdgeKind, Timing, limits};

index_vec::define_index_type! { pub(in crate::solver) struct PassingId = u32; }

/// A value goes to a package, which takes it for one of some types.
#[derive(Clone)]
pub(super) struct Passing {
    call: CallId,
    package: PackageId,
    types: Vec<TypeId>,
    /// How deep it lies in an argument.
    depth: u8,
}

/// Whether the arguments that a call spells out fit a signature.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    Maybe,
    Yes,
}

impl Solver<'_> {
    pub(in crate::solver) fn call_library(&mut self, id: CallId, callee: Token) {
        let LibraryValue { object, package, .. } = self.libraries.values[&callee];
        let overloads = object.map(|object| self.choose_overloads(id, object)).unwrap_or_default();
        let signatures: Vec<Signature> = overloads.into_iter().map(|it| self.instantiate_overload(id, it)).collect();
        let Call { receiver, invocation, ref arguments, .. } = self.calls.all[id];
        let arguments = arguments.clone();
        self.release(receiver.term(), Token::UNKNOWN);
        for (position, &argument) in arguments.fixed.iter().enumerate() {
            let types = signatures.iter().filter_map(|signature| signature.parameter(position)).collect();
            self.pass(argument, Passing { call: id, package, types, depth: 0 });
        }
        let (spread, types) = (self.rest_items(arguments.rest), signatures.iter().filter_map(|it| it.rest).collect());
        self.pass(spread, Passing { call: id, package, types, depth: 0 });
        if signatures.iter().all(|signature| signature.parameters.is_empty()) {
            self.postponed.handovers.push((id, self.network.payer));
        }
        if invocation != Invocation::Super {
            let result = self.product(id, callee, |solver| solver.library_result(id, package, &signatures));
            self.give(id, result);
        }
    }

    fn setting_of(&mut self, id: CallId, package: PackageId) -> Setting {
        match self.calls.all[id].receiver {
            Receiver::None => Setting::new(package, Token::UNKNOWN.into()),
            // The call would have failed on a missing receiver.
            receiver => Setting::new(package, self.network.filter(receiver.term(), !Filter::NULLISH)),
        }
    }

    fn library_result(&mut self, id: CallId, package: PackageId, signatures: &[Signature]) -> Term {
        let setting = Setting { origin: self.origin_of_call(id), ..self.setting_of(id, package) };
        let mut types = self.models.surfaces.types();
        let results: Vec<Vec<Type>> = signatures.iter().map(|it| types.alternatives(it.result)).collect();
        drop(types);
        match signatures {
            [] => Token::UNKNOWN.into(),
            [first, ..] if results.iter().all(|result| *result == results[0]) => self.values_of(first.result, setting),
            // The overload that applies is not known, so no single one's `null` is evidence.
            _ => {
                let values: Vec<Term> = signatures.iter().map(|it| self.values_of(it.result, setting)).collect();
                let all = self.union(values.into_iter().chain([Token::UNKNOWN.into()]));
                let is_nullable = results.iter().all(|result| result.iter().any(is_nullish));
                if is_nullable { all } else { self.network.filter(all, !Filter::NULLISH) }
            }
        }
    }

    /// Those that may apply, up to the first that does for certain.
    fn choose_overloads(&self, id: CallId, callee: ObjectId) -> Vec<Overload> {
        let (call, mut types) = (&self.calls.all[id], self.models.surfaces.types());
        let is_new = matches!(call.invocation, Invocation::New | Invocation::Super);
        let (fixed, is_spread) = (&call.arguments.fixed, !matches!(call.arguments.rest, Rest::None));
        let mut chosen = Vec::new();
        for overload in types.overloads(callee, is_new) {
            let signature = types.signature(overload, |_| None);
            let mut fit = match fixed.len() {
                _ if is_spread => Fit::Maybe,
                count if count < signature.required => Fit::No,
                _ => Fit::Yes,
            };
            for (position, &argument) in fixed.iter().enumerate() {
                if fit != Fit::No {
                    fit =
                        fit.min(signature.parameter(position).map_or(Fit::No, |it| self.fit(&mut types, argument, it)));
                }
            }
            chosen.extend((fit != Fit::No).then_some(overload));
            if fit == Fit::Yes {
                break;
            }
        }
        if chosen.len() > limits::OVERLOADS { Vec::new() } else { chosen }
    }

    /// It judges only what is known outright, so that the answer does not depend on when it is asked.
    fn fit(&self, types: &mut Types, argument: Term, parameter: TypeId) -> Fit {
        let Term::One(token) = argument else { return Fit::Maybe };
        if token.is(Filter::OPAQUE | Filter::NULLISH) {
            return Fit::Maybe;
        }
        let is_array = self.heap.is_array(token) == Some(true);
        let verdict = |holds: bool| if holds { Fit::Yes } else { Fit::No };
        let fits = types.alternatives(parameter).into_iter().map(|alternative| match alternative {
            Type::Text(text) if token.is(Filter::STRINGS) => {
                self.heap.exact_text(argument).map_or(Fit::Maybe, |passed| verdict(passed.as_str() == text))
            }
            Type::String | Type::Text(_) => verdict(token.is(Filter::STRINGS)),
            Type::Number if token == Token::NUMBER => Fit::Maybe,
            Type::Boolean if token == Token::BOOLEAN => Fit::Maybe,
            Type::Number | Type::Boolean | Type::Null | Type::Undefined => Fit::No,
            Type::Array(_) | Type::Tuple(_) if !is_array => Fit::No,
            Type::Object(object) if types.is_function(object) => verdict(token.is(Filter::FUNCTIONS)),
            Type::Object(_) if !token.is(Filter::HEAP) => Fit::No,
            _ => Fit::Maybe,
        });
        fits.max().unwrap_or(Fit::Maybe)
    }

    /// A type parameter stands for the objects that are passed in its place, and for whatever the package adds.
    fn instantiate_overload(&mut self, id: CallId, overload: Overload) -> Signature {
        let (root, libraries, network) =
            (self.calls.all[id].root.unwrap_or(id), &mut self.libraries, &mut self.network);
        self.models.surfaces.types().signature(overload, |parameter| {
            Some(*libraries.numbers.entry((root, parameter)).or_insert_with(|| {
                let node = network.node();
                network.flow(Token::UNKNOWN, node);
                libraries.variables.push(node);
                libraries.variables.len() as u32 - 1
            }))
        })
    }

    fn pass(&mut self, values: Term, passing: Passing) {
        if passing.depth > limits::TYPE_DEPTH {
            return self.release(values, Token::UNKNOWN);
        }
        if matches!(values, Term::Node(_)) || matches!(values, Term::One(token) if token.is(Filter::HEAP)) {
            let passing = self.libraries.passings.push(passing);
            self.watch(values, Rule::Pass(passing));
        }
    }

    /// A type does not say what the package changes or keeps, so all but a callback escapes.
    pub(in crate::solver) fn pass_token(&mut self, id: PassingId, token: Token) {
        if !token.is(Filter::HEAP) {
            return;
        }
        let (passing, mut is_callback) = (self.libraries.passings[id].clone(), false);
        for &ty in &passing.types {
            let alternatives = self.models.surfaces.types().alternatives(ty);
            for signature in self.callback_signatures(token, &alternatives) {
                is_callback = true;
                self.call_back(token, &signature, &passing);
            }
            for alternative in alternatives {
                self.pass_parts(token, alternative, &passing);
            }
        }
        if !is_callback {
            self.release(token.into(), Token::UNKNOWN);
            if passing.depth == 0 && token.is(Filter::FUNCTIONS) {
                self.hand_over(self.calls.all[passing.call].place, token.into());
            }
        }
    }

    fn pass_parts(&mut self, token: Token, ty: Type, whole: &Passing) {
        let part = |ty| Passing { types: vec![ty], depth: whole.depth + 1, ..*whole };
        match (ty, self.heap[token].kind) {
            (Type::Variable(number), _) => self.network.flow(token, self.libraries.variables[number as usize]),
            (Type::Array(item) | Type::Iterable(item), ObjectKind::Array) => {
                let items = self.read(token, Field::Items);
                self.pass(items, part(item));
            }
            (Type::Promise(value), ObjectKind::Promise) => {
                let values = self.read(token, self.host.fields.value);
                self.pass(values, part(value));
            }
            // Options may have callbacks among them.
            (Type::Object(object), ObjectKind::Plain) => {
                for slot in self.heap[token].slots.clone() {
                    let slot = &self.heap.slots[slot];
                    if let Field::Data(Property::Name(name)) = slot.field
                        && slot.is_written
                        && self.network.tokens(slot.node).count(Filter::FUNCTIONS) > 0
                        && let Some(member) = { self.models.surfaces.types().member(object, name.as_str()) }
                    {
                        self.pass(slot.node.into(), part(member));
                    }
                }
            }
            _ => {}
        }
    }

    /// Where a union offers several, a package tells them apart by how many parameters the function has.
    fn callback_signatures(&self, function: Token, alternatives: &[Type]) -> Vec<Signature> {
        let count = match self.heap[function].kind {
            ObjectKind::Closure { function, .. } if !self.program.function(function).kind.is_class() => {
                self.program.function(function).parameter_count as usize
            }
            ObjectKind::Bound(_) => 0,
            _ => return Vec::new(),
        };
        let (mut types, mut signatures) = (self.models.surfaces.types(), Vec::new());
        for alternative in alternatives {
            if let Type::Object(object) = *alternative {
                signatures.extend(types.overloads(object, false).into_iter().map(|it| types.signature(it, |_| None)));
            }
        }
        let distance =
            |it: &Signature| (it.parameters.len() < count && it.rest.is_none(), it.parameters.len().abs_diff(count));
        let nearest = signatures.iter().map(distance).min();
        signatures.retain(|signature| Some(distance(signature)) == nearest);
        if signatures.len() > limits::OVERLOADS { Vec::new() } else { signatures }
    }

    fn call_back(&mut self, function: Token, signature: &Signature, passing: &Passing) {
        let setting = self.setting_of(passing.call, passing.package);
        let arguments: Vec<Term> = signature.parameters.iter().map(|&ty| self.values_of(ty, setting)).collect();
        let this = signature.this.map_or(Token::UNKNOWN.into(), |ty| self.values_of(ty, setting));
        let result = self.network.node();
        let call = self.callback_of(passing.call, function.into(), arguments).on(Receiver::Given(this)).giving(result);
        self.call(Call { source: Source::Declaration, ..call });
        self.pass(result.into(), Passing { types: vec![signature.result], depth: passing.depth + 1, ..*passing });
    }

    fn callback_of(&self, id: CallId, functions: Term, arguments: Vec<Term>) -> Call {
        let mut call = Call::new(self.calls.all[id].place, EdgeKind::Callback, functions).with(arguments).shallow();
        (call.timing, call.arguments.rest) = (Timing::Unknown, Rest::Each(Token::UNKNOWN.into()));
        call.on(Receiver::Given(Token::UNKNOWN.into()))
    }

    /// An export without a signature gets a collection and a callback. The sandbox shows which parts reach that.
    pub(in crate::solver) fn trace_library_call(&mut self, id: CallId) -> Option<()> {
        let call = &self.calls.all[id];
        let (place, arguments) = (call.place.filter(|_| call.root.is_none())?, call.arguments.fixed.clone());
        let operands: Vec<Operand> = arguments.iter().map(|&it| self.operand(it)).collect::<Option<_>>()?;
        let callback = operands.iter().position(|&it| it == Operand::Function).filter(|_| operands.len() == 2)?;
        let function = self.frames.all[place.frame].function;
        let Op::Call(written) = self.program.function(function).op(place.value) else { return None };
        if self.modules.keeps_opaque
            || call.invocation != Invocation::Call
            || operands[1 - callback] == Operand::Function
        {
            return None;
        }
        let Export { request, root, path } = export_at(self.program, function.at(written.callee))?;
        let package = self.models.surfaces.package(function.module, request)?;
        let trace = self.models.surfaces.trace(package, &Target { root, path, ..Target::default() }, &operands)?;
        let mut passed = Vec::new();
        for origins in trace.parameters {
            let mut values = vec![Token::UNKNOWN.into()];
            for origin in origins {
                let value = match origin {
                    Passed::Operand(position) => arguments[position],
                    Passed::Item(position) => self.load(arguments[position], Field::Values),
                };
                values.push(self.network.filter(value, Filter::HEAP));
            }
            passed.push(self.union(values));
        }
        let call = self.callback_of(id, arguments[callback], passed).giving(self.escaped);
        self.call(Call { source: Source::Sample, ..call });
        Some(())
    }

    /// The one kind that all the known objects of an argument have.
    fn operand(&self, argument: Term) -> Option<Operand> {
        let objects = self.network.tokens_of(argument).only(Filter::HEAP);
        let mut kinds = objects.iter().map(|token| match self.heap[token].kind {
            ObjectKind::Array => Some(Operand::Array),
            ObjectKind::Plain => Some(Operand::Object),
            ObjectKind::Closure { .. } => Some(Operand::Function),
            _ => None,
        });
        let first = kinds.next()?;
        first.filter(|_| kinds.all(|kind| kind == first))
    }
}
