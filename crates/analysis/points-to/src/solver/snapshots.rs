//! Libraries that put their API together under computed names. Where the project asks one for a name that the analysis
//! cannot find, the library is loaded in the sandbox, and the heap gets what that has built and it lacks.

use pellucid_ir::{FunctionId, Key, ModuleFormat, ModuleId, Name, Op, Program, Role, Site, Value};
use pellucid_models::{Built, SnapshotValue};
use rustc_hash::{FxHashMap, FxHashSet};

use super::properties::{Access, Mode};
use super::{Place, Solver};
use crate::heap::{Field, ObjectKind, Property, Slot};
use crate::limits;
use crate::token::{Filter, Token};

#[derive(Default)]
pub(crate) struct Snapshots {
    tried: FxHashSet<ModuleId>,
    reads: Option<FxHashMap<Name, Vec<Site>>>,
    /// The functions that only a snapshot has put somewhere.
    pub supplied: FxHashSet<FunctionId>,
}

/// By name, the objects from which the user's code reads it. A few of each will do.
fn authored_reads(program: &Program) -> FxHashMap<Name, Vec<Site>> {
    const MOST: usize = 20;
    let mut reads: FxHashMap<Name, Vec<Site>> = FxHashMap::default();
    for (id, function) in program
        .modules
        .indices()
        .filter(|&id| program.modules[id].is_authored())
        .flat_map(|id| program.functions_of(id))
    {
        for instruction in &function.instructions {
            if let Op::Get { object, key: Key::Named(name), .. } = instruction.op {
                let sites = reads.entry(name).or_default();
                sites.extend((sites.len() < MOST).then_some(id.at(object)));
            }
        }
    }
    reads
}

/// Lays a snapshot over the heap.
struct Overlay<'b> {
    built: &'b Built,
    /// For accessors, which are defined somewhere.
    place: Place,
    pending: Vec<(Token, usize)>,
    seen: FxHashSet<(Token, usize)>,
    made: FxHashMap<usize, Vec<Token>>,
}

impl Solver<'_> {
    /// Returns whether it has added anything.
    pub(super) fn load_reflective_libraries(&mut self) -> bool {
        let program = self.program;
        let reads = self.snapshots.reads.take().unwrap_or_else(|| authored_reads(program));
        let is_asked_for = |object: Token, name: Name| {
            reads.get(&name).into_iter().flatten().any(|site| {
                let mut frames = self.frames.state(site.function).frames.iter();
                frames.any(|&frame| {
                    self.network.tokens_of(self.frames.value(Place { frame, value: site.value })).contains(object)
                })
            })
        };
        let is_missing = |slot: &&Slot| {
            !slot.is_written
                && self.network.tokens(slot.node).is_empty()
                && matches!(slot.field, Field::Data(Property::Name(name)) if is_asked_for(slot.object, name))
        };
        let misses = self.postponed.misses.iter().map(|&slot| &self.heap.slots[slot]).filter(is_missing);
        let holders = misses
            .flat_map(|slot| self.providers(slot.object).0)
            .chain(self.modules.objects.iter().map(|&(_, module)| module));
        let mut modules: Vec<ModuleId> = holders
            .filter(|&holder| self.has_unnamed_code(holder))
            .filter_map(|holder| self.module_of(holder))
            .collect();
        self.snapshots.reads = Some(reads);
        // An entry is never run.
        let is_library = |id: ModuleId| {
            program.modules[id].code.format != ModuleFormat::Script
                && program.modules.iter().any(|other| other.targets.iter().any(|target| target.module() == Some(id)))
        };
        modules.retain(|&id| {
            self.snapshots.tried.len() < limits::SNAPSHOTS && self.snapshots.tried.insert(id) && is_library(id)
        });
        modules.into_iter().filter(|&module| self.apply_snapshot(module).is_some()).count() > 0
    }

    fn has_unnamed_code(&self, object: Token) -> bool {
        let holds_code = |slot: &Slot| self.network.tokens(slot.node).count(Filter::HEAP) > 0;
        self.heap
            .find_slot(object, Field::AnyName)
            .is_some_and(|slot| slot.is_written && (holds_code(slot) || self.heap[object].origin.is_none()))
    }

    fn module_of(&self, object: Token) -> Option<ModuleId> {
        match self.heap[object].kind {
            ObjectKind::Exports(module) => Some(module),
            ObjectKind::HostValue => None,
            _ => self.heap[object]
                .origin
                .map(|origin| origin.function.module)
                .or_else(|| Some(self.modules.objects.iter().find(|it| it.1 == object)?.0)),
        }
    }

    fn apply_snapshot(&mut self, module: ModuleId) -> Option<()> {
        let instance = self.modules.instances[module]?;
        let built = self.models.load_library(self.program, module)?;
        let place = Place { frame: instance.frame, value: Value::new(0) };
        let mut overlay = Overlay {
            built: &built,
            place,
            pending: Vec::new(),
            seen: FxHashSet::default(),
            made: FxHashMap::default(),
        };
        match (self.modules.objects.iter().find(|it| it.0 == module), built.first()?.properties.first()?.1) {
            (Some(&(_, object)), _) => overlay.pending.push((object, 0)),
            (None, SnapshotValue::Object(exports)) => overlay.pending.extend(
                self.network.tokens_of(instance.exports).only(Filter::HEAP).iter().map(|token| (token, exports)),
            ),
            _ => {}
        }
        while let Some((object, index)) = overlay.pending.pop() {
            if overlay.seen.insert((object, index)) {
                self.complete(&mut overlay, object, index);
            }
        }
        Some(())
    }

    fn complete(&mut self, overlay: &mut Overlay, object: Token, index: usize) {
        let built = &overlay.built[index];
        for &(name, value) in &built.properties {
            let field = Field::named(name);
            let slot = self.slot(object, field);
            let Slot { node, is_written, is_defined, .. } = self.heap.slots[slot];
            let known: Vec<Token> =
                self.network.tokens(node).only(Filter::HEAP).iter().filter(|_| is_written || is_defined).collect();
            match value {
                SnapshotValue::Object(value) => {
                    let new = self.counterparts(overlay, &known, value);
                    new.into_iter().for_each(|token| self.write(object, field, token.into()));
                }
                _ if is_written || is_defined => {}
                SnapshotValue::Accessor { get, set } => {
                    for (role, accessor) in [(Role::Getter, get), (Role::Setter, set)] {
                        for token in
                            accessor.map(|accessor| self.counterparts(overlay, &[], accessor)).unwrap_or_default()
                        {
                            self.access(
                                Access {
                                    place: overlay.place,
                                    object: object.into(),
                                    mode: Mode::Define(role, token.into()),
                                },
                                field,
                            );
                        }
                    }
                }
                SnapshotValue::Other => self.write(object, field, Token::UNTRACKED.into()),
            }
        }
        if let Some(prototype) = built.prototype {
            let known = self.heap[object].prototypes.to_vec();
            self.counterparts(overlay, &known, prototype)
                .into_iter()
                .for_each(|token| self.add_prototype(object, token));
        }
    }

    /// Pairs an object of the snapshot with its like among `known`. If there is none, it gives those that stand for it.
    fn counterparts(&mut self, overlay: &mut Overlay, known: &[Token], index: usize) -> Vec<Token> {
        let built = &overlay.built[index];
        let is_like = |token: &Token| match self.heap[*token].kind {
            ObjectKind::Closure { function, .. } => built.function == Some(function),
            ObjectKind::Host(_) | ObjectKind::HostValue => false,
            _ => built.function.is_none() && token.is(Filter::FUNCTIONS) == built.is_function,
        };
        let alike: Vec<Token> = known.iter().copied().filter(is_like).collect();
        let new = match built.function {
            _ if !alike.is_empty() => Vec::new(),
            Some(function) => {
                self.snapshots.supplied.insert(function);
                self.closures_of(function)
            }
            None if built.is_function => return vec![Token::UNTRACKED],
            None => overlay.made.entry(index).or_insert_with(|| vec![self.new_object(ObjectKind::Plain, None)]).clone(),
        };
        // Among many, nobody knows which is meant.
        let paired = if new.is_empty() { &alike } else { &new };
        overlay.pending.extend(paired.iter().filter(|_| paired.len() <= 2).map(|&token| (token, index)));
        new
    }

    /// If the analysis has not got to where the function is made, it is made in the nearest function that it has got to.
    pub(super) fn closures_of(&mut self, id: FunctionId) -> Vec<Token> {
        if self.frames.state(id).closures.is_empty() {
            let top = self.evaluate(id.module).frame;
            let around = std::iter::successors(Some(id), |id| {
                Some(FunctionId { index: self.program.function(*id).parent?, ..*id })
            });
            let frame = around.skip(1).find_map(|outer| self.frames.state(outer).frames.first().copied());
            let closure = self.new_closure(id, Place { frame: frame.unwrap_or(top), value: Value::new(0) });
            self.heap[closure].origin = None;
        }
        self.frames.state(id).closures.to_vec()
    }
}
