//! Libraries that put their API together under computed names. Where the project asks one for a name that the analysis
//! cannot find, the library is loaded in the sandbox, and the heap gets what that has built and it lacks.

use pellucid_ir::{FunctionId, Key, ModuleFormat, ModuleId, Name, Op, Program, Role, Site, Target, Value};
use pellucid_models::{Built, SnapshotValue};
use rustc_hash::{FxHashMap, FxHashSet};

use super::packages::{PROJECT, account_of};
use super::properties::{Access, Mode};
use super::{Place, Solver};
use crate::heap::{Field, ObjectKind, Property, Slot};
use crate::limits;
use crate::network::GroupId;
use crate::token::{Filter, Token};

#[derive(Default)]
pub(crate) struct Snapshots {
    tried: FxHashSet<ModuleId>,
    /// How many modules of each package were loaded.
    loaded: FxHashMap<GroupId, u32>,
    demand: Option<Demand>,
    /// The functions that only a snapshot has put somewhere.
    pub supplied: FxHashSet<FunctionId>,
}

/// What the program's text asks for.
struct Demand {
    /// By name, the objects from which the user's code reads it.
    reads: FxHashMap<Name, Vec<Site>>,
    /// The modules that another one requests.
    requested: FxHashSet<ModuleId>,
}

impl Demand {
    fn new(program: &Program) -> Demand {
        let mut reads: FxHashMap<Name, Vec<Site>> = FxHashMap::default();
        let authored = program.modules.indices().filter(|&id| program.modules[id].is_authored());
        for (id, function) in authored.flat_map(|id| program.functions_of(id)) {
            for instruction in &function.instructions {
                if let Op::Get { object, key: Key::Named(name), .. } = instruction.op {
                    reads.entry(name).or_default().push(id.at(object));
                }
            }
        }
        let requested = program.modules.iter().flat_map(|module| &module.targets).filter_map(Target::module).collect();
        Demand { reads, requested }
    }

    /// The objects from which the user's code clearly reads `name`. One among many may be there by imprecision.
    fn objects(&self, solver: &Solver, name: Name) -> FxHashSet<Token> {
        let mut objects = FxHashSet::default();
        for site in self.reads.get(&name).into_iter().flatten() {
            for &frame in &solver.frames.state(site.function).frames {
                let tokens = solver.network.tokens_of(solver.frames.value(Place { frame, value: site.value }));
                if tokens.count(Filter::HEAP) <= limits::LARGE_SET {
                    objects.extend(tokens.iter());
                }
            }
        }
        objects
    }

    /// The modules that store code under unknown names: as their exports, or on an object that lacks what is read from
    /// it.
    fn candidates(&self, solver: &Solver) -> Vec<ModuleId> {
        let mut asked: FxHashMap<Name, FxHashSet<Token>> = FxHashMap::default();
        let mut modules = Vec::new();
        for &(slot, _) in &solver.postponed.misses {
            let Slot { object, field: Field::Data(Property::Name(name)), node, is_written: false, .. } =
                solver.heap.slots[slot]
            else {
                continue;
            };
            if self.reads.contains_key(&name)
                && solver.network.tokens(node).is_empty()
                && asked.entry(name).or_insert_with(|| self.objects(solver, name)).contains(&object)
            {
                let holders = solver.providers(object).0.into_iter().filter(|&holder| has_unnamed_code(solver, holder));
                modules.extend(holders.filter_map(|holder| module_of(solver, holder)));
            }
        }
        let reflective = solver.modules.objects.iter().filter(|&&(_, object)| has_unnamed_code(solver, object));
        modules.extend(reflective.map(|&(module, _)| module));
        modules
    }
}

/// Loads the libraries that are due. Returns whether that has added anything.
pub(super) fn load_missing(solver: &mut Solver) -> bool {
    let program = solver.program;
    let demand = solver.snapshots.demand.take().unwrap_or_else(|| Demand::new(program));
    let mut has_added = false;
    for module in demand.candidates(solver) {
        // An entry is never run.
        let is_library =
            program.modules[module].code.format != ModuleFormat::Script && demand.requested.contains(&module);
        if is_library && solver.snapshots.tried.insert(module) {
            let package = solver.network.accounts.group(account_of(module));
            let loaded = solver.snapshots.loaded.entry(package).or_default();
            *loaded += 1;
            if package == PROJECT || *loaded <= limits::SNAPSHOTS {
                has_added |= apply_snapshot(solver, module).is_some();
            }
        }
    }
    solver.snapshots.demand = Some(demand);
    has_added
}

fn has_unnamed_code(solver: &Solver, object: Token) -> bool {
    let holds_code = |slot: &Slot| solver.network.tokens(slot.node).count(Filter::HEAP) > 0;
    solver
        .heap
        .find_slot(object, Field::AnyName)
        .is_some_and(|slot| slot.is_written && (holds_code(slot) || solver.heap[object].origin.is_none()))
}

fn module_of(solver: &Solver, object: Token) -> Option<ModuleId> {
    match solver.heap[object].kind {
        ObjectKind::Exports(module) => Some(module),
        ObjectKind::HostValue => None,
        _ => solver.heap[object]
            .origin
            .map(|origin| origin.function.module)
            .or_else(|| Some(solver.modules.objects.iter().find(|it| it.1 == object)?.0)),
    }
}

fn apply_snapshot(solver: &mut Solver, module: ModuleId) -> Option<()> {
    let instance = solver.modules.instances[module]?;
    let built = solver.models.load_library(solver.program, module)?;
    let place = Place { frame: instance.frame, value: Value::new(0) };
    solver.network.payer = account_of(module);
    let mut pending = Vec::new();
    match (solver.modules.objects.iter().find(|it| it.0 == module), built.first()?.properties.first()?.1) {
        (Some(&(_, object)), _) => pending.push((object, 0)),
        (None, SnapshotValue::Object(exports)) => {
            let known = solver.network.tokens_of(instance.exports).only(Filter::HEAP);
            pending.extend(known.iter().map(|token| (token, exports)));
        }
        _ => {}
    }
    Overlay { solver, built: &built, place, pending, made: FxHashMap::default() }.run();
    Some(())
}

/// Lays a snapshot over the heap.
struct Overlay<'s, 'p> {
    solver: &'s mut Solver<'p>,
    built: &'s Built,
    /// Accessors count as defined here.
    place: Place,
    /// Each token is paired with the index of its counterpart in the snapshot.
    pending: Vec<(Token, usize)>,
    made: FxHashMap<usize, Token>,
}

impl Overlay<'_, '_> {
    fn run(mut self) {
        let mut seen = FxHashSet::default();
        while let Some((object, index)) = self.pending.pop() {
            if seen.insert((object, index)) {
                self.complete(object, index);
            }
        }
    }

    fn complete(&mut self, object: Token, index: usize) {
        let built = &self.built[index];
        for &(name, value) in &built.properties {
            let field = Field::named(name);
            let slot = self.solver.slot(object, field);
            let Slot { node, is_written, is_defined, .. } = self.solver.heap.slots[slot];
            let known: Vec<Token> = self
                .solver
                .network
                .tokens(node)
                .only(Filter::HEAP)
                .iter()
                .filter(|_| is_written || is_defined)
                .collect();
            match value {
                SnapshotValue::Object(value) => {
                    let new = self.counterparts(&known, value);
                    for token in new {
                        self.solver.write(object, field, token.into());
                    }
                }
                _ if is_written || is_defined => {}
                SnapshotValue::Accessor { get, set } => {
                    for (role, accessor) in [(Role::Getter, get), (Role::Setter, set)] {
                        for token in accessor.map(|accessor| self.counterparts(&[], accessor)).unwrap_or_default() {
                            self.solver.access(
                                Access {
                                    place: self.place,
                                    object: object.into(),
                                    mode: Mode::Define(role, token.into()),
                                },
                                field,
                            );
                        }
                    }
                }
                SnapshotValue::Other => self.solver.write(object, field, Token::UNTRACKED.into()),
            }
        }
        if let Some(prototype) = built.prototype {
            let known = self.solver.heap[object].prototypes.to_vec();
            for token in self.counterparts(&known, prototype) {
                self.solver.add_prototype(object, token);
            }
        }
    }

    /// Pairs an object of the snapshot with its like among `known`. If there is none, it gives those that stand for it.
    fn counterparts(&mut self, known: &[Token], index: usize) -> Vec<Token> {
        let built = &self.built[index];
        let is_like = |token: &Token| match self.solver.heap[*token].kind {
            ObjectKind::Closure { function, .. } => built.function == Some(function),
            ObjectKind::Host(_) | ObjectKind::HostValue => false,
            _ => built.function.is_none() && token.is(Filter::FUNCTIONS) == built.is_function,
        };
        let alike: Vec<Token> = known.iter().copied().filter(is_like).collect();
        let new = match built.function {
            _ if !alike.is_empty() => Vec::new(),
            Some(function) => {
                self.solver.snapshots.supplied.insert(function);
                self.solver.closures_of(function)
            }
            None if built.is_function => return vec![Token::UNTRACKED],
            None => vec![*self.made.entry(index).or_insert_with(|| self.solver.new_object(ObjectKind::Plain, None))],
        };
        // Among many, nobody knows which is meant.
        let paired = if new.is_empty() { &alike } else { &new };
        if paired.len() <= 2 {
            self.pending.extend(paired.iter().map(|&token| (token, index)));
        }
        new
    }
}
