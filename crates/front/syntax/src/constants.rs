//! Strings that the source spells out in pieces.

use oxc_ast::ast::{Expression, IdentifierReference};
use oxc_syntax::operator::BinaryOperator;

use crate::limits::MAX_CONSTANT_BYTES;

/// This bound also ends the search where constants are defined by each other.
const MAX_PIECES: u32 = 1000;

/// The value of a short string made of literals, `+`, templates, and names for which `definition` knows such a string.
pub fn constant_string<'t>(
    expression: &'t Expression<'t>,
    definition: impl Fn(&IdentifierReference) -> Option<&'t Expression<'t>>,
) -> Option<String> {
    let mut folder = Folder { text: String::new(), pieces_left: MAX_PIECES, definition };
    folder.fold(expression)?;
    Some(folder.text)
}

struct Folder<D> {
    text: String,
    pieces_left: u32,
    definition: D,
}

impl<'t, D: Fn(&IdentifierReference) -> Option<&'t Expression<'t>>> Folder<D> {
    fn fold(&mut self, expression: &'t Expression<'t>) -> Option<()> {
        self.pieces_left = self.pieces_left.checked_sub(1)?;
        match expression.get_inner_expression() {
            Expression::StringLiteral(literal) if !literal.lone_surrogates => self.append(&literal.value),
            Expression::Identifier(identifier) => self.fold((self.definition)(identifier)?),
            Expression::BinaryExpression(sum) if sum.operator == BinaryOperator::Addition => {
                self.fold(&sum.left)?;
                self.fold(&sum.right)
            }
            Expression::TemplateLiteral(template) => {
                template.quasis.iter().enumerate().try_for_each(|(index, quasi)| {
                    self.append(quasi.value.cooked.as_deref().filter(|_| !quasi.lone_surrogates)?)?;
                    template.expressions.get(index).map_or(Some(()), |part| self.fold(part))
                })
            }
            _ => None,
        }
    }

    fn append(&mut self, piece: &str) -> Option<()> {
        (self.text.len() + piece.len() <= MAX_CONSTANT_BYTES).then(|| self.text.push_str(piece))
    }
}
