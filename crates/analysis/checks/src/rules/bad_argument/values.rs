//! A built-in gets an argument that is wrong in every context.

use pellucid_hosts::Shape;
use pellucid_ir::{Constant, Key, Name, Op, Site};

use super::RULE;
use crate::types::Types;
use crate::{Context, Finding, Severity};

/// The built-ins that throw unless their first argument lies between two bounds.
const RANGES: [(&str, f64, f64); 8] = [
    ("Number.prototype.toString", 2.0, 36.0),
    ("BigInt.prototype.toString", 2.0, 36.0),
    ("Number.prototype.toFixed", 0.0, 100.0),
    ("Number.prototype.toExponential", 0.0, 100.0),
    ("Number.prototype.toPrecision", 1.0, 100.0),
    ("String.prototype.repeat", 0.0, f64::MAX),
    ("Buffer.alloc", 0.0, f64::MAX),
    ("Buffer.allocUnsafe", 0.0, f64::MAX),
];

/// These take more than they declare.
const LENIENT: [&str; 4] = ["node:fs.exists", "node:fs.existsSync", "node:fs.truncate", "node:fs.truncateSync"];

/// How many links a cycle of objects may have.
const LONGEST_CYCLE: u8 = 3;

pub(super) fn check(context: &Context, site: Site) -> Option<Finding> {
    let Op::Call(_) = context.op(site) else { return None };
    let builtin = match context.builtins(site)[..] {
        [builtin] => builtin,
        _ => context.standard_method(site)?,
    };
    let call = Builtin { context, site, shape: builtin };
    let finding = match builtin.path {
        "String.prototype.replaceAll" | "String.prototype.matchAll" => {
            call.check_global().or_else(|| call.check_pattern())
        }
        "String.prototype.split" | "String.prototype.replace" => call.check_pattern(),
        "Object.create" => call.check_prototype(0),
        "Object.setPrototypeOf" => call.check_prototype(1),
        "Error" | "TypeError" | "RangeError" => call.check_options(),
        "JSON.stringify" => call.check_cycle(),
        "Array.prototype.sort" | "Array.prototype.toSorted" => call.check_order(),
        "Array.prototype.map" | "Array.prototype.forEach" => call.check_holes(),
        _ => call.check_range().or_else(|| call.check_types()),
    };
    Some(finding?.caused_by(site))
}

struct Builtin<'a> {
    context: &'a Context<'a>,
    site: Site,
    shape: &'static Shape,
}

impl Builtin<'_> {
    fn argument(&self, position: usize) -> Option<Site> {
        self.context.argument(self.site, position)
    }

    fn finding(&self, severity: Severity, fault: &str) -> Finding {
        Finding::new(&RULE, severity, self.context.head_of(self.site), format!("`{}` {fault}", self.shape.name()))
    }

    /// The same, with a note if the argument is made elsewhere.
    fn about(&self, argument: Site, severity: Severity, fault: &str) -> Finding {
        let (finding, source) = (self.finding(severity, fault), self.context.source(argument));
        let note = self.context.note(source, "the argument comes from here");
        let is_inside = self.context.program.location(self.site).span.contains_inclusive(note.location.span);
        finding.related((!is_inside).then_some(note))
    }

    fn check_range(&self) -> Option<Finding> {
        let &(_, least, most) = RANGES.iter().find(|it| it.0 == self.shape.path)?;
        let number = self.context.constant_number(self.argument(0)?)?.trunc();
        let bound = if number < least { format!("at least {least}") } else { format!("at most {most}") };
        (number < least || number > most).then(|| {
            self.about(self.argument(0).unwrap_or(self.site), Severity::Error, &format!("needs {bound}, not {number}"))
        })
    }

    /// Node checks the types that ECMAScript would convert. What is missing is left to the witness search.
    fn check_types(&self) -> Option<Finding> {
        let signature = self.shape.call.as_ref().filter(|it| self.shape.behaviour.checks_types && it.required > 0)?;
        let argument = self.argument(0).filter(|_| !self.shape.is_method() && !LENIENT.contains(&self.shape.path))?;
        let (given, mut wanted) =
            (self.context.types(argument) - Types::NULLISH, Types::declared(&signature.parameters[0]));
        // No class that Node asks for there is one of functions. A promise is left to the rule `missing-await`.
        if wanted != Types::all() {
            wanted = (wanted - Types::FUNCTION) | Types::PROMISE;
        }
        let fault = format!("cannot take {} as argument 1", given.describe());
        (!given.is_empty() && !given.intersects(wanted)).then(|| self.about(argument, Severity::Error, &fault))
    }

    /// As in `new Error('cannot open %s', name)`.
    fn check_options(&self) -> Option<Finding> {
        let argument = self.argument(1)?;
        let is_lost = self.context.types(argument) == Types::STRING;
        is_lost.then(|| self.finding(Severity::Warning, "takes options after the message, and ignores this text"))
    }

    fn check_prototype(&self, position: usize) -> Option<Finding> {
        let argument = self.argument(position)?;
        let given = self.context.types(argument);
        let is_bad = !given.intersects(Types::OBJECTS | Types::NULLISH)
            || self.context.constant(argument) == Some(Constant::Undefined);
        is_bad.then(|| self.about(argument, Severity::Error, "needs an object or null as the prototype"))
    }

    fn check_global(&self) -> Option<Finding> {
        let argument = self.argument(0)?;
        let Op::NewRegExp { flags, .. } = self.context.op(self.context.source(argument)) else { return None };
        let is_on_text = !self.context.builtins(self.site).is_empty()
            || !self.context.facts.is_spelled_by_package(Name::new(self.context.method_name(self.site)?));
        (!flags.as_str().contains('g')).then(|| {
            self.about(argument, Severity::Error, "needs a regular expression with the flag `g`").trusted_if(is_on_text)
        })
    }

    /// As in `text.split('\\s+')`.
    fn check_pattern(&self) -> Option<Finding> {
        let argument = self.argument(0)?;
        let text = self.context.constant_text(argument)?;
        let has_class = [r"\s+", r"\s*", r"\d+", r"\w+", r"\W+"].iter().any(|class| text.contains(class));
        let is_quoted_literal =
            text.len() > 3 && text.starts_with('/') && (text.ends_with("/g") || text.ends_with("/gi"));
        (has_class || is_quoted_literal).then(|| {
            self.about(
                argument,
                Severity::Warning,
                "looks for this very text, which is written as a regular expression",
            )
        })
    }

    fn check_order(&self) -> Option<Finding> {
        let context = self.context;
        let arrays = context.known(context.receiver(self.site).filter(|_| self.argument(0).is_none())?)?;
        let elements = arrays.into_iter().flat_map(|array| context.facts.elements(array));
        let types: Types = elements.map(|it| context.type_of(it)).collect();
        (types == Types::NUMBER)
            .then(|| self.finding(Severity::Warning, "compares numbers as text unless it is given a function"))
    }

    /// As in `new Array(3).map(...)`.
    fn check_holes(&self) -> Option<Finding> {
        let (context, array) = (self.context, self.context.receiver(self.site)?);
        let is_sized = context.builtins(array).iter().any(|it| it.path == "Array")
            && context.argument(array, 1).is_none()
            && context.types(context.argument(array, 0)?).contains(Types::NUMBER);
        let is_untouched = context.using(array).all(|user| {
            user == self.site || context.program.access(user).map(|it| it.1.as_str()) == context.method_name(self.site)
        });
        (is_sized && is_untouched)
            .then(|| self.finding(Severity::Warning, "skips the holes of a new array, so the callback never runs"))
    }

    fn check_cycle(&self) -> Option<Finding> {
        let context = self.context;
        let root = context.source(self.argument(0)?);
        if self.argument(1).is_some_and(|replacer| context.types(replacer) != Types::NULLISH) {
            return None;
        }
        let link = self.closing_link(&mut vec![root], LONGEST_CYCLE)?;
        Some(
            self.finding(Severity::Error, "throws for an object that holds itself")
                .related([context.note(link, "this closes the cycle")]),
        )
    }

    /// The write that leads from the last object of `path` back to one of them, on every way to the call.
    fn closing_link(&self, path: &mut Vec<Site>, depth: u8) -> Option<Site> {
        let (context, object) = (self.context, *path.last()?);
        let is_plain = |tokens: Vec<_>| tokens.into_iter().all(|it| context.is_bare_object(it, "toJSON"));
        let is_deleted_from = context.using(object).any(|it| matches!(context.op(it), Op::Delete { .. }));
        if !matches!(context.op(object), Op::NewObject) || is_deleted_from || !is_plain(context.known(object)?) {
            return None;
        }
        let function = context.program.function(self.site.function);
        for write in context.using(object) {
            if let Op::Set { object: holder, key: Key::Named(name), value }
            | Op::Define { object: holder, key: Key::Named(name), value, .. } = *context.op(write)
                && write.function == self.site.function
                && context.source(write.function.at(holder)) == object
                && function.dominates(write.value, self.site.value)
                && context
                    .vocabulary
                    .writes(name)
                    .iter()
                    .all(|&other| other <= write && other.function == write.function)
            {
                let next = context.source(write.function.at(value));
                if path.contains(&next) {
                    return Some(write);
                }
                path.push(next);
                if let Some(link) = depth.checked_sub(1).and_then(|depth| self.closing_link(path, depth)) {
                    return Some(link);
                }
                path.pop();
            }
        }
        None
    }
}
