//! The account of each module, and the package that it belongs to.

use std::path::Path;

use index_vec::IndexVec;
use pellucid_ir::{FunctionId, ModuleId, Program};
use rustc_hash::FxHashMap;

use super::contexts::Contexts;
use crate::limits;
use crate::network::{AccountId, Accounts, GroupId};

/// The group of all that is not installed: the project's code, and the models. It has no allowance of its own, so that
/// one of the project's files cannot use up what another needs.
pub(super) const PROJECT: GroupId = GroupId::from_raw_unchecked(0);

pub(super) fn account_of(module: ModuleId) -> AccountId {
    AccountId::new(module.index())
}

/// Pays for work that belongs to no module. It is never overdrawn.
pub(super) fn common_account(program: &Program) -> AccountId {
    AccountId::new(program.modules.len())
}

/// One for each module, and the common one.
pub(super) fn accounts(program: &Program, contexts: &Contexts) -> Accounts {
    let size_of = |module| u64::from(contexts.size(FunctionId::top_level(module)));
    let packages: IndexVec<ModuleId, _> = program.modules.iter().map(|it| package_of(it.source.path())).collect();
    let mut sizes: FxHashMap<Option<&Path>, u64> = FxHashMap::default();
    for (module, &package) in packages.iter_enumerated() {
        *sizes.entry(package).or_default() += size_of(module);
    }
    let mut accounts = Accounts::default();
    let mut groups = FxHashMap::from_iter([(None, accounts.add_group(u64::MAX, &limits::PROJECT_CAPACITIES))]);
    for (module, &package) in packages.iter_enumerated() {
        let allowance = limits::package_allowance(sizes[&package]);
        let group =
            *groups.entry(package).or_insert_with(|| accounts.add_group(allowance, &limits::PACKAGE_CAPACITIES));
        accounts.add(limits::module_allowance(size_of(module)), group);
    }
    accounts.add(u64::MAX, PROJECT);
    accounts
}

/// The folder of the installed package that holds a file.
fn package_of(file: &Path) -> Option<&Path> {
    let mut inner = None;
    for folder in file.ancestors() {
        if folder.parent()?.ends_with("node_modules") {
            let is_scope = folder.file_name()?.as_encoded_bytes().starts_with(b"@");
            return if is_scope { inner.or(Some(folder)) } else { Some(folder) };
        }
        inner = Some(folder);
    }
    None
}
