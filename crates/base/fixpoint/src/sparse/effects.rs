//! Which addresses each procedure writes, itself or through calls.
//!
//! Every write concerns all the callers above it, but few of them ever look at the address. So a write only sets one
//! bit in each, and there is [`News`] only for a procedure that *watches* the address.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::AddressId;
use crate::lists::{List, Lists};
use crate::{Point, ProcedureId};

/// A reachable return.
#[derive(Clone, Copy)]
pub struct Link {
    pub exit: Point,
    pub landing: Point,
}

pub enum News {
    /// The address now comes to the landing from the exit.
    Returned(Link, AddressId),
    /// Uses that were lifted to this call may have passed through a procedure that now has to stop them.
    WrittenBelow(Point, AddressId),
}

/// A subset of 64 consecutive addresses, as masks of bits.
#[derive(Clone, Copy)]
struct Addresses {
    block: u32,
    bits: u64,
}

impl Addresses {
    fn of(address: AddressId) -> Addresses {
        Addresses { block: address.raw() / 64, bits: 1 << (address.raw() % 64) }
    }

    fn among(self, mask: u64) -> impl Iterator<Item = AddressId> {
        let mut bits = self.bits & mask;
        std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(AddressId::from_raw(self.block * 64 + lowest))
        })
    }
}

/// What one procedure has to do with 64 consecutive addresses.
#[derive(Default)]
struct Block {
    written: u64,
    /// The addresses that one callee at one call writes, and that nothing else in the procedure writes.
    written_by_one_call: u64,
    watched: u64,
    /// The returns into the procedure from callees that write any of them.
    links: List<Link>,
}

#[derive(Default)]
struct Procedure {
    written_blocks: List<u32>,
    callers: List<Point>,
    /// The returns out of it.
    links: List<Link>,
}

/// One more way in which `procedure` writes `addresses`.
struct Growth {
    procedure: ProcedureId,
    addresses: Addresses,
    /// The call that does the writing, if it is not the procedure itself.
    call: Option<Point>,
    /// The addresses of the same block for which [`News::WrittenBelow`] holds at `call`.
    written_below: u64,
}

#[derive(Default)]
pub struct Effects {
    procedures: IndexVec<ProcedureId, Procedure>,
    blocks: FxHashMap<(ProcedureId, u32), Block>,
    written_blocks: Lists<u32>,
    callers: Lists<Point>,
    links: Lists<Link>,
    growth: Vec<Growth>,
    news: Vec<News>,
}

impl Effects {
    pub fn add_procedure(&mut self) {
        self.procedures.push(Procedure::default());
    }

    pub fn writes(&self, procedure: ProcedureId, address: AddressId) -> bool {
        let Addresses { block, bits } = Addresses::of(address);
        self.blocks.get(&(procedure, block)).is_some_and(|block| block.written & bits != 0)
    }

    pub fn writes_by_one_call(&self, procedure: ProcedureId, address: AddressId) -> bool {
        let Addresses { block, bits } = Addresses::of(address);
        self.blocks.get(&(procedure, block)).is_some_and(|block| block.written_by_one_call & bits != 0)
    }

    /// Asks for news of `address` from now on, and returns the landings that it already comes to from an exit.
    pub fn watch(&mut self, procedure: ProcedureId, address: AddressId) -> impl Iterator<Item = Point> {
        let Addresses { block, bits } = Addresses::of(address);
        let block = self.blocks.entry((procedure, block)).or_default();
        block.watched |= bits;
        let (links, this) = (block.links, &*self);
        this.links.iter(links).filter(move |link| this.writes(link.exit.procedure, address)).map(|link| link.landing)
    }

    /// Takes effect in [`spread`](Effects::spread), so that the writes of one transfer go up together.
    pub fn add_write(&mut self, procedure: ProcedureId, address: AddressId) {
        let addresses = Addresses::of(address);
        match self.growth.last_mut() {
            Some(last @ Growth { call: None, .. })
                if last.procedure == procedure && last.addresses.block == addresses.block =>
            {
                last.addresses.bits |= addresses.bits;
            }
            _ => self.growth.push(Growth { procedure, addresses, call: None, written_below: 0 }),
        }
    }

    pub fn add_call(&mut self, call: Point, callee: ProcedureId) {
        self.callers.push(&mut self.procedures[callee].callers, call);
        for block in self.written_blocks.iter(self.procedures[callee].written_blocks) {
            let addresses = Addresses { block, bits: self.blocks[&(callee, block)].written };
            self.growth.push(Growth { procedure: call.procedure, addresses, call: Some(call), written_below: 0 });
        }
    }

    pub fn add_link(&mut self, link: Link) {
        let callee = link.exit.procedure;
        self.links.push(&mut self.procedures[callee].links, link);
        let mut blocks = self.procedures[callee].written_blocks;
        while let Some(block) = self.written_blocks.pop(&mut blocks) {
            self.carry(link, Addresses { block, bits: self.blocks[&(callee, block)].written }, true);
        }
    }

    fn carry(&mut self, link: Link, addresses: Addresses, is_first_of_block: bool) {
        let block = self.blocks.entry((link.landing.procedure, addresses.block)).or_default();
        if is_first_of_block {
            self.links.push(&mut block.links, link);
        }
        self.news.extend(addresses.among(block.watched).map(|address| News::Returned(link, address)));
    }

    /// Tells all callers of the writes and calls that have been added.
    pub fn spread(&mut self) {
        while let Some(Growth { procedure, addresses, call, written_below }) = self.growth.pop() {
            let block = self.blocks.entry((procedure, addresses.block)).or_default();
            let fresh = Addresses { bits: addresses.bits & !block.written, ..addresses };
            // A use was free to pass through here if the address was not written at all, or only by one call.
            let written_here = fresh.bits | ((addresses.bits | written_below) & block.written_by_one_call);
            let is_first_of_block = block.written == 0;
            block.written |= fresh.bits;
            block.written_by_one_call &= !addresses.bits;
            if let Some(call) = call {
                block.written_by_one_call |= fresh.bits;
                let watched = Addresses { bits: written_below, ..addresses }.among(block.watched);
                self.news.extend(watched.map(|address| News::WrittenBelow(call, address)));
            }

            let Procedure { ref mut written_blocks, callers, mut links } = self.procedures[procedure];
            if fresh.bits != 0 {
                if is_first_of_block {
                    self.written_blocks.push(written_blocks, fresh.block);
                }
                while let Some(link) = self.links.pop(&mut links) {
                    self.carry(link, fresh, is_first_of_block);
                }
            }
            // No use is lifted out of a procedure with several callers.
            let written_below = if self.callers.iter(callers).nth(1).is_none() { written_here } else { 0 };
            if fresh.bits | written_below != 0 {
                let to_caller = |call: Point| Growth {
                    procedure: call.procedure,
                    addresses: fresh,
                    call: Some(call),
                    written_below,
                };
                self.growth.extend(self.callers.iter(callers).map(to_caller));
            }
        }
    }

    pub fn take_news(&mut self) -> Option<News> {
        self.news.pop()
    }
}
