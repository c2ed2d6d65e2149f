//! Which frames a function gets.
//!
//! A closure is a function together with the frame that made it, and has one shared frame. Models
//! and small helpers get a further frame for each call, and a [`Split`](crate::plan::Split) one for
//! each key. The bounds in [`limits`] keep their number finite.

use std::sync::Arc;

use index_vec::IndexVec;
use pellucid_ir::{FunctionId, ModuleId, Name, Op, Program, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::KeyFrame;
use super::{CallId, FrameId, Place, Rule, Solver};
use crate::heap::{Field, ObjectKind, Slot, Text};
use crate::limits;
use crate::network::NodeId;
use crate::plan::{Plan, nested_sizes};
use crate::token::{Filter, Token};

/// What a frame stands on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nesting {
    /// Frames made for a call of a helper.
    helpers: u8,
    /// Frames made for a call of a model.
    pub models: u8,
    is_in_key_frame: bool,
    /// The calls from a top level to the one that first needed the frame.
    distance: u8,
}

pub(super) struct Contexts {
    plans: FxHashMap<FunctionId, Arc<Plan>>,
    sizes: IndexVec<ModuleId, Vec<u32>>,
    pub program_size: usize,
    pub has_packages: bool,
    /// By closure, and by call unless it is the shared frame.
    frames: FxHashMap<(Token, Option<CallId>), FrameId>,
    selected_frames: FxHashMap<(Token, Name), FrameId>,
    frames_per_site: FxHashMap<(FunctionId, Option<Site>), u32>,
    seen_keys: FxHashSet<(FrameId, u16, Token)>,
    /// How many more instructions extra frames may have.
    budget: usize,
}

impl Contexts {
    pub fn new(program: &Program) -> Contexts {
        let sizes: IndexVec<ModuleId, Vec<u32>> =
            program.modules.iter().map(|module| nested_sizes(&module.code)).collect();
        let program_size = sizes.iter().map(|sizes| sizes[0] as usize).sum();
        Contexts {
            plans: FxHashMap::default(),
            sizes,
            program_size,
            has_packages: program.modules.iter().any(pellucid_ir::Module::is_installed),
            frames: FxHashMap::default(),
            selected_frames: FxHashMap::default(),
            frames_per_site: FxHashMap::default(),
            seen_keys: FxHashSet::default(),
            budget: limits::context_budget(program_size),
        }
    }
}

impl Solver<'_> {
    pub(super) fn plan(&mut self, id: FunctionId) -> Arc<Plan> {
        let (module, sizes) = (&self.program.modules[id.module], &self.contexts.sizes[id.module]);

        self.contexts
            .plans
            .entry(id)
            .or_insert_with(|| Arc::new(Plan::new(&module.code, id.index, sizes, module.is_authored())))
            .clone()
    }

    /// The frame in which `call` runs a closure, and whether all calls share it.
    pub(super) fn frame_for(&mut self, closure: Token, id: CallId) -> (FrameId, bool) {
        let ObjectKind::Closure { function, scope, receivers } = self.heap[closure].kind else {
            unreachable!("only closures have frames")
        };
        let call = &self.calls.all[id];
        let own_key = (closure, call.root.or(Some(id)));
        if let Some(&frame) = self.contexts.frames.get(&own_key) {
            return (frame, false);
        }
        let mut nesting = scope.map_or(Nesting::default(), |scope| self.frames.all[scope].nesting);
        nesting.distance = call.place.map_or(u8::MAX, |place| {
            self.frames.all[place.frame].nesting.distance.saturating_add(u8::from(!self.is_model(function)))
        });
        let (place, callees) = (call.place.filter(|_| !call.is_shallow), call.callees);
        if let Some(frame) = self.selected_frame(closure, id, nesting) {
            return (frame, false);
        }
        if let Some(place) = place
            && let Some(nesting) = self.own_nesting(function, nesting, place, callees)
        {
            let frame = self.new_frame(function, scope, closure.into(), nesting, self.origin(place));
            self.contexts.frames.insert(own_key, frame);
            return (frame, false);
        }
        if let Some(&frame) = self.contexts.frames.get(&(closure, None)) {
            return (frame, true);
        }
        let frame = self.new_frame(function, scope, closure.into(), nesting, self.heap[closure].origin);
        self.contexts.frames.insert((closure, None), frame);
        if let Some(this) = self.frames.all[frame].ports.this {
            self.network.flow(receivers, this);
        }
        (frame, true)
    }

    /// The frame for all the calls that pass the same constant for the function's selector.
    fn selected_frame(&mut self, closure: Token, id: CallId, nesting: Nesting) -> Option<FrameId> {
        let ObjectKind::Closure { function, scope, .. } = self.heap[closure].kind else { return None };
        self.calls.all[id].arguments.fixed.iter().find_map(|&term| self.heap.exact_text(term))?;
        let position = self.plan(function).selector?;
        let text = self.heap.exact_text(*self.calls.all[id].arguments.fixed.get(position as usize)?)?;
        if let Some(&frame) = self.contexts.selected_frames.get(&(closure, text)) {
            return Some(frame);
        }
        self.afford(function, self.contexts.sizes[function.module][function.index.index()], limits::HELPER_BUDGET).then(
            || {
                let frame = self.new_frame(function, scope, closure.into(), nesting, self.heap[closure].origin);
                self.frames.all[frame].selected = Some((position, text));
                self.contexts.selected_frames.insert((closure, text), frame);
                frame
            },
        )
    }

    /// The nesting of a frame just for the call at `place`, if that is worth having.
    fn own_nesting(&mut self, function: FunctionId, shared: Nesting, place: Place, callees: u32) -> Option<Nesting> {
        let caller = self.frames.all[place.frame].nesting;
        let mut own = Nesting {
            helpers: shared.helpers.max(caller.helpers),
            models: shared.models.max(caller.models),
            is_in_key_frame: shared.is_in_key_frame || caller.is_in_key_frame,
            ..shared
        };
        if self.is_model(function) {
            own.models += 1;
            return (own.models <= limits::MODEL_DEPTH).then_some(own);
        }
        own.helpers += 1;
        let most_helpers = if own.distance <= limits::LOAD_DISTANCE { 2 } else { 1 };
        if own.helpers > most_helpers || callees > limits::HELPER_CALLEES || !self.plan(function).is_helper {
            return None;
        }
        let budget = if caller.is_in_key_frame {
            3 * limits::split_budget(caller.distance, self.contexts.program_size)
        } else {
            let site = self.origin(place);
            let count = self.contexts.frames_per_site.entry((function, site)).or_default();
            *count += 1;
            if *count <= limits::HELPER_FRAMES_PER_SITE { limits::HELPER_BUDGET } else { 0 }
        };
        self.afford(function, self.contexts.sizes[function.module][function.index.index()], budget).then_some(own)
    }

    /// Pays for one more frame of `size` instructions, unless the function's would exceed `budget`.
    fn afford(&mut self, function: FunctionId, size: u32, budget: usize) -> bool {
        let size = size as usize;
        let is_affordable = !self.is_analyzing_escapes
            && self.network.capacity.objects == limits::CAPACITY.objects
            && self.frames.state(function).frames.len() * size < budget
            && size <= self.contexts.budget;
        if is_affordable {
            self.contexts.budget -= size;
        }
        is_affordable
    }

    /// Gives the key `token` a frame of its own, or else lets it through to `rest`, the key in `base`.
    pub(super) fn split_on(&mut self, base: FrameId, split: u16, rest: NodeId, token: Token) {
        let (function, nesting) = (self.frames.all[base].function, self.frames.all[base].nesting);
        let is_model = self.is_model(function);
        let key = self.plan(function).splits[usize::from(split)].key;
        // A model's other arguments have already been mixed by its caller, so only its loops gain.
        let is_open = !nesting.is_in_key_frame
            && match is_model {
                true => !matches!(self.program.function(function).op(key), Op::Parameter(_)),
                false => nesting.distance <= limits::LOAD_DISTANCE,
            };
        let Some(text) = self.heap.text(token).filter(|_| is_open) else { return self.network.flow(token, rest) };
        if !self.contexts.seen_keys.insert((base, split, token)) {
            return;
        }
        let keys = match text {
            Text::AnyOf(keys) => keys,
            Text::KeyOf(object) if is_model || self.holds_code(object) => self.own(object, Field::Keys),
            Text::KeyOf(_) => return self.network.flow(Token::STRING, rest),
            Text::Pattern(_) => return self.network.flow(token, rest),
            Text::Exact(_) | Text::Unnamed => {
                let size = self.plan(function).splits[usize::from(split)].size;
                if !self.afford(function, size, limits::split_budget(nesting.distance, self.contexts.program_size)) {
                    return self.network.flow(Token::STRING, rest);
                }
                let nesting = Nesting { is_in_key_frame: true, helpers: 0, ..nesting };
                return self.new_key_frame(KeyFrame { base, split, token }, nesting);
            }
        };
        self.watch(keys, Rule::Split { frame: base, split, rest });
    }

    /// Keeping apart the properties of plain data does nothing for the call graph.
    fn holds_code(&self, object: Token) -> bool {
        let is_code = |slot: &Slot| slot.is_written && self.network.tokens(slot.node).count(Filter::FUNCTIONS) > 0;
        match self.heap[object].kind {
            ObjectKind::Plain | ObjectKind::Instance(_) | ObjectKind::HostValue | ObjectKind::Closure { .. } => {
                self.heap.slots_of(object).any(is_code)
            }
            _ => true,
        }
    }
}
