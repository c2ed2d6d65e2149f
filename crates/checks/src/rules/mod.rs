//! One rule a file.

mod absent_property;
mod not_callable;
mod syntax_error;
mod undeclared_variable;
mod unreachable_function;

use crate::Rule;

pub(crate) static ALL: [&Rule; 5] = [
    &syntax_error::RULE,
    &not_callable::RULE,
    &absent_property::RULE,
    &undeclared_variable::RULE,
    &unreachable_function::RULE,
];
