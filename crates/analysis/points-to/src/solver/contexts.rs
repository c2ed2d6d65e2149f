//! Which frames a function gets.
//!
//! A closure is a function together with the frame that made it, and has one shared frame. Models
//! and small helpers get a further frame for each call, and a [`Split`](crate::plan::Split) one for
//! each key. The bounds in [`limits`] keep their number finite.

use std::sync::Arc;

use index_vec::IndexVec;
use pellucid_ir::{FunctionId, ModuleId, Name, Op, Ownership, Program, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::KeyFrame;
use super::{Call, CallId, FrameId, Rule, Solver, account_of};
use crate::heap::{Field, ObjectKind, Slot, Text};
use crate::limits;
use crate::network::{AccountId, Network, NodeId};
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

/// Decides which extra frames are worth having, and keeps their budgets.
pub(super) struct Contexts<'p> {
    program: &'p Program,
    plans: FxHashMap<FunctionId, Arc<Plan>>,
    /// The instructions of each function, inner functions included.
    sizes: IndexVec<ModuleId, Vec<u32>>,
    /// By closure, and by call unless it is the shared frame.
    frames: FxHashMap<(Token, Option<CallId>), FrameId>,
    /// For the calls of models that get no frame of their own.
    model_frames: FxHashMap<(Token, AccountId), FrameId>,
    selected_frames: FxHashMap<(Token, Name), FrameId>,
    frames_per_site: FxHashMap<(FunctionId, Option<Site>), u32>,
    seen_keys: FxHashSet<(FrameId, u16, Token)>,
    /// How many more instructions the extra frames of each account may have. The common account gets none.
    budgets: IndexVec<AccountId, u32>,
    /// The instructions that each account has spent on extra frames of each function.
    spent: FxHashMap<(AccountId, FunctionId), u32>,
    /// The call graph is complete, and no function gets another extra frame.
    pub is_closed: bool,
}

/// A call that may get a frame of its own.
struct Caller {
    nesting: Nesting,
    site: Option<Site>,
    /// How many functions have reached the call so far.
    callees: u32,
}

impl<'p> Contexts<'p> {
    pub fn new(program: &'p Program) -> Contexts<'p> {
        let sizes: IndexVec<ModuleId, Vec<u32>> =
            program.modules.iter().map(|module| nested_sizes(&module.code)).collect();
        Contexts {
            program,
            plans: FxHashMap::default(),
            frames: FxHashMap::default(),
            model_frames: FxHashMap::default(),
            selected_frames: FxHashMap::default(),
            frames_per_site: FxHashMap::default(),
            seen_keys: FxHashSet::default(),
            budgets: sizes.iter().map(|sizes| limits::context_budget(sizes[0])).chain([0]).collect(),
            spent: FxHashMap::default(),
            is_closed: false,
            sizes,
        }
    }

    /// The instructions of a function, inner functions included.
    pub fn size(&self, function: FunctionId) -> u32 {
        self.sizes[function.module][function.index.index()]
    }

    pub fn plan(&mut self, id: FunctionId) -> &Arc<Plan> {
        let (module, sizes) = (&self.program.modules[id.module], &self.sizes[id.module]);
        self.plans.entry(id).or_insert_with(|| Arc::new(Plan::new(&module.code, id.index, sizes, module.is_authored())))
    }

    /// The nesting of a frame just for one call, if that is worth having.
    fn own_nesting(
        &mut self,
        network: &mut Network,
        function: FunctionId,
        shared: Nesting,
        caller: Caller,
    ) -> Option<Nesting> {
        let mut own = Nesting {
            helpers: shared.helpers.max(caller.nesting.helpers),
            models: shared.models.max(caller.nesting.models),
            is_in_key_frame: shared.is_in_key_frame || caller.nesting.is_in_key_frame,
            ..shared
        };
        if self.program.modules[function.module].ownership == Ownership::Model {
            own.models += 1;
            let deepest = if network.accounts.is_overdrawn(network.payer) { 1 } else { limits::MODEL_DEPTH };
            return (own.models <= deepest).then_some(own);
        }
        own.helpers += 1;
        let most_helpers = if own.distance <= limits::LOAD_DISTANCE { 2 } else { 1 };
        if own.helpers > most_helpers || caller.callees > limits::HELPER_CALLEES || !self.plan(function).is_helper {
            return None;
        }
        let budget = if caller.nesting.is_in_key_frame {
            3 * self.split_budget(network.payer, caller.nesting)
        } else {
            let count = self.frames_per_site.entry((function, caller.site)).or_default();
            *count += 1;
            if *count <= limits::HELPER_FRAMES_PER_SITE { limits::HELPER_BUDGET } else { 0 }
        };
        self.afford(network, function, self.size(function), budget).then_some(own)
    }

    fn split_budget(&self, account: AccountId, nesting: Nesting) -> u32 {
        limits::split_budget(nesting.distance, self.sizes.raw.get(account.index()).map_or(0, |sizes| sizes[0]))
    }

    /// Lets the payer buy a frame of `size` instructions, unless it has spent `budget` on this function already.
    fn afford(&mut self, network: &mut Network, function: FunctionId, size: u32, budget: u32) -> bool {
        let account = network.payer;
        if self.is_closed || network.accounts.is_overdrawn(account) || size > self.budgets[account] {
            return false;
        }
        let spent = self.spent.entry((account, function)).or_default();
        if *spent >= budget {
            return false;
        }
        *spent += size;
        network.accounts.grant(account, limits::frame_allowance(size));
        self.budgets[account] -= size;
        true
    }
}

impl Solver<'_> {
    /// The frame in which `call` runs a closure, and whether all calls share it.
    pub(super) fn frame_for(&mut self, closure: Token, id: CallId) -> (FrameId, bool) {
        let ObjectKind::Closure { function, scope, receivers } = self.heap[closure].kind else {
            unreachable!("only closures have frames")
        };
        let call = &self.calls.all[id];
        if let Some(&frame) = self.contexts.frames.get(&(closure, call.root.or(Some(id)))) {
            return (frame, false);
        }
        let mut nesting = scope.map_or(Nesting::default(), |scope| self.frames.all[scope].nesting);
        nesting.distance = call.place.map_or(u8::MAX, |place| {
            self.frames.all[place.frame].nesting.distance.saturating_add(u8::from(!self.is_model(function)))
        });
        if let Some(frame) = self.selected_frame(closure, id, nesting).or_else(|| self.own_frame(closure, id, nesting))
        {
            return (frame, false);
        }
        if let Some(&frame) = self.contexts.frames.get(&(closure, None)) {
            return (frame, true);
        }
        // No single caller pays for the shared frame, but whoever has made the closure.
        let account = scope.map_or(account_of(function.module), |scope| self.frames.all[scope].account);
        let frame = self.new_frame(function, scope, closure.into(), nesting, self.heap[closure].origin, account);
        self.contexts.frames.insert((closure, None), frame);
        if let Some(this) = self.frames.all[frame].ports.this {
            let caller = std::mem::replace(&mut self.network.payer, account);
            self.network.flow(receivers, this);
            self.network.payer = caller;
        }
        (frame, true)
    }

    /// A frame just for this call. A model that gets none has one for all such calls of the module, since one for the
    /// whole program would mix the arrays and promises of unrelated code.
    fn own_frame(&mut self, closure: Token, id: CallId, shared: Nesting) -> Option<FrameId> {
        let ObjectKind::Closure { function, scope, .. } = self.heap[closure].kind else { return None };
        let Call { place: Some(place), is_shallow: false, root, callees, .. } = self.calls.all[id] else { return None };
        let (site, payer) = (self.origin(place), self.network.payer);
        let caller = Caller { nesting: self.frames.all[place.frame].nesting, site, callees };
        if let Some(nesting) = self.contexts.own_nesting(&mut self.network, function, shared, caller) {
            let frame = self.new_frame(function, scope, closure.into(), nesting, site, payer);
            self.contexts.frames.insert((closure, root.or(Some(id))), frame);
            return Some(frame);
        }
        if self.is_model(function) && !self.contexts.model_frames.contains_key(&(closure, payer)) {
            let nesting = Nesting { models: limits::MODEL_DEPTH, ..shared };
            let frame = self.new_frame(function, scope, closure.into(), nesting, site, payer);
            self.contexts.model_frames.insert((closure, payer), frame);
        }
        self.contexts.model_frames.get(&(closure, payer)).copied()
    }

    /// The frame for all the calls that pass the same constant for the function's selector.
    fn selected_frame(&mut self, closure: Token, id: CallId, nesting: Nesting) -> Option<FrameId> {
        let ObjectKind::Closure { function, scope, .. } = self.heap[closure].kind else { return None };
        self.calls.all[id].arguments.fixed.iter().find_map(|&term| self.heap.exact_text(term))?;
        let position = self.contexts.plan(function).selector?;
        let text = self.heap.exact_text(*self.calls.all[id].arguments.fixed.get(position as usize)?)?;
        if let Some(&frame) = self.contexts.selected_frames.get(&(closure, text)) {
            return Some(frame);
        }
        if !self.contexts.afford(&mut self.network, function, self.contexts.size(function), limits::HELPER_BUDGET) {
            return None;
        }
        let frame =
            self.new_frame(function, scope, closure.into(), nesting, self.heap[closure].origin, self.network.payer);
        self.frames.all[frame].selected = Some((position, text));
        self.contexts.selected_frames.insert((closure, text), frame);
        Some(frame)
    }

    /// Gives the key `token` a frame of its own, or else lets it through to `rest`, the key in `base`.
    pub(super) fn split_on(&mut self, base: FrameId, split: u16, rest: NodeId, token: Token) {
        let (function, nesting) = (self.frames.all[base].function, self.frames.all[base].nesting);
        let is_model = self.is_model(function);
        let key = self.contexts.plan(function).splits[usize::from(split)].key;
        // A model's other arguments have already been mixed by its caller, so only its loops gain.
        let is_open = !nesting.is_in_key_frame
            && match is_model {
                true => !matches!(self.program.function(function).op(key), Op::Parameter(_)),
                false => nesting.distance <= limits::LOAD_DISTANCE,
            };
        let (Some(text), true) = (self.heap.text(token), is_open) else { return self.network.flow(token, rest) };
        if !self.contexts.seen_keys.insert((base, split, token)) {
            return;
        }
        let keys = match text {
            Text::AnyOf(keys) => keys,
            Text::KeyOf(object) if is_model || self.holds_code(object) => self.own(object, Field::Keys),
            Text::KeyOf(_) => return self.network.flow(Token::STRING, rest),
            Text::Pattern(_) => return self.network.flow(token, rest),
            Text::Exact(_) | Text::Unnamed => {
                let size = self.contexts.plan(function).splits[usize::from(split)].size;
                let budget = self.contexts.split_budget(self.network.payer, nesting);
                if !self.contexts.afford(&mut self.network, function, size, budget) {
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
