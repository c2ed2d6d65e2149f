//! The callbacks that analyses may have.

use std::str::FromStr;

macro_rules! hooks {
    ($($constant:ident = $name:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Bit { $($constant),* }

        bitflags::bitflags! {
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub struct Hooks: u64 { $(const $constant = 1 << Bit::$constant as u64;)* }
        }

        const NAMES: &[(&str, Hooks)] = &[$(($name, Hooks::$constant)),*];
    };
}

hooks! {
    INVOKE_FUN_PRE = "invokeFunPre",
    INVOKE_FUN = "invokeFun",
    LITERAL = "literal",
    FORIN_OBJECT = "forinObject",
    DECLARE = "declare",
    GET_FIELD_PRE = "getFieldPre",
    GET_FIELD = "getField",
    PUT_FIELD_PRE = "putFieldPre",
    PUT_FIELD = "putField",
    READ = "read",
    WRITE = "write",
    RETURN = "_return",
    THROW = "_throw",
    WITH = "_with",
    FUNCTION_ENTER = "functionEnter",
    FUNCTION_EXIT = "functionExit",
    SCRIPT_ENTER = "scriptEnter",
    SCRIPT_EXIT = "scriptExit",
    BINARY_PRE = "binaryPre",
    BINARY = "binary",
    UNARY_PRE = "unaryPre",
    UNARY = "unary",
    CONDITIONAL = "conditional",
    END_EXPRESSION = "endExpression",
    TEMPLATE = "template",
    STATEMENT = "statement",
    AWAIT_PRE = "awaitPre",
    AWAIT_POST = "awaitPost",
    YIELD_PRE = "yieldPre",
    YIELD_POST = "yieldPost",
    IMPORT_MODULE = "importModule",
}

impl Hooks {
    pub(crate) const CALLS: Hooks = Hooks::INVOKE_FUN_PRE.union(Hooks::INVOKE_FUN);
    pub(crate) const GETS: Hooks = Hooks::GET_FIELD_PRE.union(Hooks::GET_FIELD);
    pub(crate) const PUTS: Hooks = Hooks::PUT_FIELD_PRE.union(Hooks::PUT_FIELD);
    pub(crate) const BINARIES: Hooks = Hooks::BINARY_PRE.union(Hooks::BINARY);
    pub(crate) const UNARIES: Hooks = Hooks::UNARY_PRE.union(Hooks::UNARY);
}

#[derive(Debug, thiserror::Error)]
#[error("there is no callback named `{0}`")]
pub struct UnknownHook(String);

/// Parses names with commas between them.
impl FromStr for Hooks {
    type Err = UnknownHook;

    fn from_str(names: &str) -> Result<Hooks, UnknownHook> {
        let hook = |name: &str| {
            NAMES
                .iter()
                .find(|(known, _)| *known == name)
                .map(|&(_, hook)| hook)
                .ok_or_else(|| UnknownHook(name.to_owned()))
        };
        names.split(',').filter(|name| !name.is_empty()).map(hook).collect()
    }
}
