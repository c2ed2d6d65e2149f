//! One rule a file. Its explanation for users lies beside it, in a Markdown file that has the name of the rule.

pub(crate) mod absent_property;
mod async_order;
pub(crate) mod bad_argument;
mod bad_index;
mod bad_operand;
mod const_assignment;
mod constant_condition;
mod dead_emit;
mod dead_listener;
mod dead_write;
mod dead_zone;
mod default_import;
mod getter_call;
mod invalid_regexp;
mod missing_await;
mod missing_return;
mod mixed_call;
pub(crate) mod not_callable;
pub(crate) mod null_access;
mod read_only_write;
mod require_cycle;
mod strict_callee;
mod surplus_argument;
pub(crate) mod suspicious_conversion;
mod syntax_error;
mod undeclared_variable;
mod unhandled_error;
mod unknown_element;
mod unreachable_code;
mod unreachable_function;
mod unresolved_import;
mod unsupported_builtin;
mod unused_result;
mod useless_removal;
mod wrong_this;

pub use syntax_error::syntax_errors;

use crate::Rule;

/// At each step, only the first rule that finds something speaks.
pub static RULES: [&Rule; 34] = [
    &syntax_error::RULE,
    &invalid_regexp::RULE,
    &unresolved_import::RULE,
    &const_assignment::RULE,
    &dead_zone::RULE,
    &require_cycle::RULE,
    &default_import::RULE,
    &strict_callee::RULE,
    &unsupported_builtin::RULE,
    &wrong_this::RULE,
    &missing_await::RULE,
    &not_callable::RULE,
    &null_access::RULE,
    &bad_index::RULE,
    &absent_property::RULE,
    &undeclared_variable::RULE,
    &bad_argument::RULE,
    &suspicious_conversion::RULE,
    &bad_operand::RULE,
    &read_only_write::RULE,
    &constant_condition::RULE,
    &missing_return::RULE,
    &unused_result::RULE,
    &surplus_argument::RULE,
    &unknown_element::RULE,
    &unhandled_error::RULE,
    &dead_listener::RULE,
    &dead_emit::RULE,
    &useless_removal::RULE,
    &async_order::RULE,
    &mixed_call::RULE,
    &unreachable_function::RULE,
    &unreachable_code::RULE,
    &dead_write::RULE,
];

/// A rule of this name, that finds nothing yet. The explanation is read from the folder of the calling file.
macro_rules! rule {
    ($name:literal) => {
        crate::Rule {
            identity: pellucid_diagnostics::Rule { name: $name, explanation: include_str!(concat!($name, ".md")) },
            is_note: false,
            at_step: None,
            in_program: None,
        }
    };
}
use rule;
