//! Who pays for the work of the network.
//!
//! Each constraint belongs to an *account*, which is charged a step whenever the constraint moves tokens. The more an
//! account has spent, the smaller the sets that its constraints still pass on. So the work of each account stays about
//! proportional to its allowance, whatever the others do.
//!
//! Accounts come in *groups*, and a group has an allowance too. Without it, a package of a thousand tiny modules could
//! spend a thousand times what the smallest module gets.

use index_vec::IndexVec;

use crate::token::Class;

index_vec::define_index_type! { pub(crate) struct AccountId = u32; }
index_vec::define_index_type! { pub(crate) struct GroupId = u32; }

/// How many tokens of each bounded class a set may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Capacity {
    /// Of texts, and of symbols.
    pub keys: u8,
    pub functions: u8,
    pub objects: u8,
}

impl Capacity {
    #[inline]
    pub(super) fn of(self, class: Class) -> u8 {
        match class {
            Class::Text | Class::Symbol => self.keys,
            Class::Function => self.functions,
            _ => self.objects,
        }
    }
}

struct Budget {
    allowance: u64,
    /// What is left of the current allowance.
    left: u64,
    /// How many allowances are used up.
    level: usize,
}

impl Budget {
    fn new(allowance: u64) -> Budget {
        Budget { allowance, left: allowance, level: 0 }
    }

    #[inline]
    fn charge(&mut self, steps: u32) {
        match self.left.checked_sub(steps.into()) {
            Some(left) => self.left = left,
            None => (self.left, self.level) = (self.allowance, self.level + 1),
        }
    }
}

struct Account {
    budget: Budget,
    group: GroupId,
}

struct Group {
    budget: Budget,
    /// The capacity of its accounts at first, and after each allowance that is used up. The last one stays.
    capacities: &'static [Capacity],
}

#[derive(Default)]
pub(crate) struct Accounts {
    accounts: IndexVec<AccountId, Account>,
    groups: IndexVec<GroupId, Group>,
}

impl Accounts {
    pub fn add_group(&mut self, allowance: u64, capacities: &'static [Capacity]) -> GroupId {
        self.groups.push(Group { budget: Budget::new(allowance), capacities })
    }

    pub fn add(&mut self, allowance: u64, group: GroupId) -> AccountId {
        self.accounts.push(Account { budget: Budget::new(allowance), group })
    }

    #[inline]
    pub fn group(&self, account: AccountId) -> GroupId {
        self.accounts[account].group
    }

    #[inline]
    pub fn capacity(&self, account: AccountId) -> Capacity {
        let capacities = self.groups[self.group(account)].capacities;
        capacities[self.level(account).min(capacities.len() - 1)]
    }

    /// Whether the account or its group has used up its first allowance.
    pub fn is_overdrawn(&self, account: AccountId) -> bool {
        self.level(account) > 0
    }

    /// Adds to what is left of the account's current allowance.
    pub fn grant(&mut self, account: AccountId, steps: u64) {
        self.accounts[account].budget.left += steps;
    }

    #[inline]
    pub(super) fn charge(&mut self, account: AccountId, steps: u32) {
        let account = &mut self.accounts[account];
        account.budget.charge(steps);
        self.groups[account.group].budget.charge(steps);
    }

    #[inline]
    fn level(&self, account: AccountId) -> usize {
        let account = &self.accounts[account];
        account.budget.level.max(self.groups[account.group].budget.level)
    }
}
