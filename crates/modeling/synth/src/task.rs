//! What a model has to do.

use crate::case::Case;
use crate::inputs::Signature;
use crate::program::{Node, Variable};

pub struct Task {
    pub signature: Signature,
    /// The block that every model starts with.
    pub preamble: Node,
    pub cases: Vec<Case>,
}

impl Task {
    /// The first variable that is not a parameter.
    pub fn first_variable(&self) -> Variable {
        self.signature.parameters.len() + 2
    }
}
