//! A program as a tree of plain nodes, which rules can walk.

use oxc_ast::AstKind;
use oxc_ast_visit::Visit;
use oxc_span::GetSpan;
use pellucid_syntax::{Goal, Position, SourceFile, Span};
use rustc_hash::FxHashMap;

pub type NodeId = usize;

/// These nodes stand for values, and lie outside of the program. The last is the `this` of its top level.
pub const CONSTANTS: [NodeId; 4] = [0, 1, 2, 3];
pub const ROOT: NodeId = 4;
/// A number, a string, a boolean or a bigint.
pub const PRIMITIVE: &str = "PrimitiveLiteral";

#[derive(Default)]
pub struct Node {
    pub kind: String,
    /// A name, an operator or a literal's text. For `this`, whether the code is `strict` or `sloppy`.
    pub value: String,
    pub span: Span,
    pub parent: Option<NodeId>,
    pub position: usize,
    pub children: Vec<NodeId>,
}

pub struct Tree {
    pub source: SourceFile,
    pub nodes: Vec<Node>,
    /// The innermost node with each span.
    by_span: FxHashMap<Span, NodeId>,
}

impl Tree {
    pub fn parse(source: SourceFile) -> Option<Tree> {
        let nodes = pellucid_syntax::with_program(&source, Goal::CommonJs, |program, _| {
            let constant = |kind: &str| Node { kind: kind.to_owned(), ..Node::default() };
            let mut builder = Builder {
                text: source.text(),
                nodes: ["Global", "Undefined", "Null", "TopThis"].map(constant).into(),
                open: Vec::new(),
            };
            builder.visit_program(program);
            builder.nodes
        });
        nodes.ok().map(|nodes| Tree {
            by_span: nodes.iter().enumerate().skip(ROOT).map(|(id, node)| (node.span, id)).collect(),
            nodes,
            source,
        })
    }

    pub fn at(&self, [line, column, end_line, end_column]: [u32; 4]) -> Option<NodeId> {
        let offset = |line, column| self.source.offset(Position { line, column });
        self.by_span.get(&Span::new(offset(line, column)?, offset(end_line, end_column)?)).copied()
    }

    pub fn text(&self, id: NodeId) -> &str {
        self.source.slice(self.nodes[id].span)
    }

    pub fn sibling(&self, id: NodeId, distance: isize) -> Option<NodeId> {
        self.nodes[self.nodes[id].parent?].children.get(self.nodes[id].position.checked_add_signed(distance)?).copied()
    }

    /// The node itself, and then its ancestors.
    pub fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| self.nodes[id].parent)
    }

    pub fn is_function(&self, id: NodeId) -> bool {
        matches!(self.nodes[id].kind.as_str(), "Function" | "ArrowFunctionExpression")
    }
}

struct Builder<'t> {
    text: &'t str,
    nodes: Vec<Node>,
    /// The nodes that are being visited, each with whether its code is strict.
    open: Vec<(NodeId, bool)>,
}

impl<'a> Visit<'a> for Builder<'_> {
    fn enter_node(&mut self, node: AstKind<'a>) {
        let (parent, is_strict) = self.open.last().map_or((None, false), |&(id, is_strict)| (Some(id), is_strict));
        let is_strict = match node {
            AstKind::ParenthesizedExpression(_) => return self.open.extend(self.open.last().copied()),
            AstKind::Program(it) => it.has_use_strict_directive(),
            AstKind::Function(it) => is_strict || it.has_use_strict_directive(),
            AstKind::FunctionBody(it) => is_strict || it.has_use_strict_directive(),
            AstKind::Class(_) => true,
            _ => is_strict,
        };
        let is_primitive = matches!(
            node,
            AstKind::NumericLiteral(_)
                | AstKind::StringLiteral(_)
                | AstKind::BooleanLiteral(_)
                | AstKind::BigIntLiteral(_)
        );
        let value = match node {
            AstKind::ThisExpression(_) => {
                if is_strict {
                    "strict"
                } else {
                    "sloppy"
                }
            }
            AstKind::UnaryExpression(it) => it.operator.as_str(),
            AstKind::BinaryExpression(it) => it.operator.as_str(),
            AstKind::IdentifierReference(_) | AstKind::BindingIdentifier(_) | AstKind::IdentifierName(_) => {
                node.span().source_text(self.text)
            }
            _ if is_primitive => node.span().source_text(self.text),
            _ => "",
        };
        let (id, kind) =
            (self.nodes.len(), if is_primitive { PRIMITIVE.to_owned() } else { format!("{:?}", node.ty()) });
        let position = parent.map_or(0, |parent| self.nodes[parent].children.len());
        parent.into_iter().for_each(|parent| self.nodes[parent].children.push(id));
        self.nodes.push(Node {
            kind,
            value: value.to_owned(),
            span: node.span(),
            parent,
            position,
            children: Vec::new(),
        });
        self.open.push((id, is_strict));
    }

    fn leave_node(&mut self, _: AstKind<'a>) {
        self.open.pop();
    }
}
