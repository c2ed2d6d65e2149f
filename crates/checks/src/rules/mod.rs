//! One rule a file. Each has its entry for users in docs/rules.

mod absent_property;
mod bad_argument;
mod dead_write;
mod missing_await;
mod not_callable;
mod null_access;
mod suspicious_conversion;
mod syntax_error;
mod undeclared_variable;
mod unreachable_code;
mod unreachable_function;

use crate::Rule;

/// At each step, only the first rule that finds something speaks.
pub static RULES: [&Rule; 11] = [
    &syntax_error::RULE,
    &missing_await::RULE,
    &not_callable::RULE,
    &null_access::RULE,
    &absent_property::RULE,
    &undeclared_variable::RULE,
    &bad_argument::RULE,
    &suspicious_conversion::RULE,
    &unreachable_function::RULE,
    &unreachable_code::RULE,
    &dead_write::RULE,
];

/// A rule of this name, with its entry in the docs, that finds nothing yet.
macro_rules! rule {
    ($name:literal) => {
        crate::Rule {
            name: $name,
            explanation: include_str!(concat!("../../../../docs/rules/", $name, ".md")),
            is_note: false,
            at_step: None,
            in_program: None,
        }
    };
}
use rule;
