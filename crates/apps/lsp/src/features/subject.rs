//! What the cursor is on.

use pellucid_events::EventEdge;
use pellucid_ir::{FunctionId, FunctionKind, Location, ModuleId, Op, Site, Span};
use pellucid_points_to::Token;

use crate::analysis::{Analysis, sorted, touches};
use crate::outline::Variable;

/// What the cursor is on. It may be several things at once, as `name` is in `{ name }`.
pub struct Subject<'a> {
    pub analysis: &'a Analysis,
    pub offset: u32,
    /// The name, or else the innermost expression.
    pub at: Location,
    pub variable: Option<&'a Variable>,
    /// The access whose key it is, its object, and that key.
    pub property: Option<(Site, Site, &'static str)>,
    /// The function whose name or first token it is.
    pub function: Option<FunctionId>,
    pub values: Vec<Token>,
}

impl<'a> Subject<'a> {
    pub fn at(analysis: &'a Analysis, module: ModuleId, offset: u32) -> Subject<'a> {
        let program = analysis.program();
        let mention = |it: &'a Variable| Some((it, *it.mentions.iter().find(|&&span| touches(span, offset))?));
        let (variable, mention) = analysis.variables(module).iter().find_map(mention).unzip();
        let key_of = |(site, _, name)| Some(program.key_location(site, name)).filter(|&at| analysis.text(at) == name);
        let mut near = analysis.accesses(module).filter(|&(site, ..)| touches(program.location(site).span, offset));
        let property = near.find(|&access| key_of(access).is_some_and(|at| touches(at.span, offset)));
        let is_written = |kind| !matches!(kind, FunctionKind::Module | FunctionKind::Initializer { .. });
        let function = program.functions_of(module).find(|(_, it)| {
            is_written(it.kind) && touches(it.head, offset) && mention.is_none_or(|span| span == it.head)
        });
        let expressions = program.modules[module].code.expressions.iter().map(|it| it.span);
        let is_near = |span: &Span| {
            touches(*span, offset)
                && (span.start == crate::text::word_at(program.modules[module].source.text(), offset).start
                    || !analysis.text(Location { module, span: *span }).contains('\n'))
        };
        let innermost = || expressions.filter(is_near).min_by_key(|span| span.size());
        let span =
            mention.or(property.and_then(key_of).map(|at| at.span)).or_else(innermost).unwrap_or(Span::empty(offset));

        let mut values = analysis.values(module, &[span]);
        match (variable, property) {
            (None, Some((site, ..))) => values = analysis.accessed(site),
            // A declaration may assign nothing.
            (Some(variable), _) if values.is_empty() && span == variable.declaration => {
                values = analysis.values(module, &variable.mentions)
            }
            _ => {}
        }
        Subject {
            analysis,
            offset,
            at: Location { module, span },
            variable,
            property,
            function: function.map(|(id, _)| id),
            values,
        }
    }

    /// The functions that the subject is, or may hold.
    pub fn functions(&self) -> Vec<FunctionId> {
        self.function.map_or_else(|| self.analysis.functions(&self.values), |function| vec![function])
    }

    /// The edges whose method or event name is the subject.
    pub fn events<'e>(&self, edges: &'e [EventEdge]) -> Vec<&'e EventEdge> {
        let is_here = |edge: &&EventEdge| {
            edge.site.function.module == self.at.module
                && [name_of_call(self.analysis, edge.site), name_of_event(self.analysis, edge.site)]
                    .iter()
                    .any(|at| touches(at.span, self.offset))
        };
        sorted(edges.iter().filter(is_here))
    }
}

/// The last name of the callee, or else all of the site.
pub fn name_of_call(analysis: &Analysis, site: Site) -> Location {
    let (program, whole) = (analysis.program(), analysis.program().location(site));
    match (program.op(site), program.access(site)) {
        (Op::Call(call), _) => {
            let word = crate::text::word_at(program.modules[whole.module].source.text(), call.callee_span.end);
            Location { span: if word.is_empty() { call.callee_span } else { word }, ..whole }
        }
        (_, Some((_, name))) => program.key_location(site, name.spelling()),
        _ => whole,
    }
}

/// The first argument, if the call spells it out.
pub fn name_of_event(analysis: &Analysis, site: Site) -> Location {
    let program = analysis.program();
    let first = if let Op::Call(call) = program.op(site) { call.argument(0) } else { None };
    let first = first.map(|value| program.location(site.function.at(value)));
    first
        .filter(|at| program.location(site).span.contains_inclusive(at.span))
        .unwrap_or_else(|| name_of_call(analysis, site))
}
