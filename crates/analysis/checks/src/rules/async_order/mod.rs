//! A read that must come before the write that it needs, because that write is left to a callback.

mod files;
mod variables;

use pellucid_ir::Site;
pub(super) use variables::late_write;

use super::rule;
use crate::{Context, Related, Rule};

pub(super) static RULE: Rule =
    Rule { at_step: Some(variables::check), in_program: Some(files::find), ..rule!("async-order") };

pub(super) fn note(context: &Context, write: Site) -> Related {
    Related { location: context.head_of(write), message: "it is only written here, later".to_owned() }
}
