//! One rule a file. Its explanation for users lies beside it, in a Markdown file that has the name of the rule.

pub(crate) mod absent_property;
mod async_order;
pub(crate) mod bad_argument;
mod const_assignment;
mod dead_emit;
mod dead_listener;
mod dead_write;
mod dead_zone;
mod default_import;
mod invalid_regexp;
mod missing_await;
mod mixed_call;
pub(crate) mod not_callable;
pub(crate) mod null_access;
mod require_cycle;
mod strict_callee;
pub(crate) mod suspicious_conversion;
mod syntax_error;
mod undeclared_variable;
mod unhandled_error;
mod unknown_element;
mod unreachable_code;
mod unreachable_function;
mod unresolved_import;
mod unsupported_builtin;
mod useless_removal;
mod wrong_this;

pub use syntax_error::syntax_errors;

use crate::Rule;

/// At each step, only the first rule that finds something speaks.
pub static RULES: [&Rule; 27] = [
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
    &absent_property::RULE,
    &undeclared_variable::RULE,
    &bad_argument::RULE,
    &suspicious_conversion::RULE,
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
