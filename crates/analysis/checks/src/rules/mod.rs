//! One rule a file. Its explanation for users lies beside it, in a Markdown file that has the name of the rule.

pub(crate) mod absent_property;
mod async_order;
pub(crate) mod bad_argument;
mod dead_emit;
mod dead_listener;
mod dead_write;
mod missing_await;
mod mixed_call;
pub(crate) mod not_callable;
pub(crate) mod null_access;
pub(crate) mod suspicious_conversion;
mod syntax_error;
mod undeclared_variable;
mod unhandled_error;
mod unknown_element;
mod unreachable_code;
mod unreachable_function;
mod useless_removal;
mod wrong_this;

pub use syntax_error::syntax_errors;

use crate::Rule;

/// At each step, only the first rule that finds something speaks.
pub static RULES: [&Rule; 19] = [
    &syntax_error::RULE,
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
