//! A use of a `let`, a `const` or a class before its declaration has run, or of `this` before `super()`.

mod reads;

use pellucid_ir::{
    BindingFaultKind, CallKind, CellId, Exit, FunctionId, FunctionKind, Location, Name, Op, Site, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::reads::{Read, Reads};
use super::rule;
use crate::load_order::LoadOrder;
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("dead-zone") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let (order, mut reads) = (LoadOrder::of(context.program), Reads::new(context));
    let mut findings = Vec::new();
    for (module, file) in context.own_modules() {
        // Moving one declaration mends all the early uses of its variable.
        let mut declarations = FxHashSet::default();
        for fault in &file.code.binding_faults {
            if fault.kind != BindingFaultKind::DeadZone || !declarations.insert(fault.declaration) {
                continue;
            }
            let at = |span| Location { module, span };
            let policy = context.policy_around(FunctionId { module, index: fault.function });
            findings.push(finding(fault.name, at(fault.span), at(fault.declaration)).suppressed_by(policy));
        }
        for (id, function) in context.program.functions_of(module) {
            findings.extend(through_calls(context, id, &mut reads));
            if function.kind == FunctionKind::DerivedConstructor {
                findings.extend(before_super(context, id));
            }
        }
        if !order.reentries.is_empty() {
            findings.extend(through_cycle(context, FunctionId::top_level(module), &order, &mut reads));
        }
    }
    findings
}

fn finding(name: Name, location: Location, declaration: Location) -> Finding {
    let message = format!("`{name}` is used before its declaration has run");
    Finding::new(&RULE, Severity::Error, location, message).related([note(declaration, "it is declared here")])
}

fn note(location: Location, message: &str) -> Related {
    Related { location, message: message.to_owned() }
}

/// `cause` is the instruction that makes the read, itself or through calls.
fn finding_for(context: &Context, read: Read, cause: Site) -> Finding {
    let program = context.program;
    let cell = &program.modules[read.module].code.cells[read.cell];
    let (location, declaration) = (program.location(read.site), Location { module: read.module, span: cell.span });
    // The cell of a default export has no name of its own.
    let name = if cell.name == Name::DEFAULT { Name::new(context.text(location)) } else { cell.name };
    let found = if context.is_own(location.module) {
        let call = (cause != read.site).then(|| note(program.location(cause), "this call gets there too early"));
        finding(name, location, declaration).related(call)
    } else {
        finding(name, program.location(cause), declaration).related([note(location, "it is used here")])
    };
    found.caused_by(read.site).suppressed_by(context.policy([read.site, cause]))
}

/// The calls in `owner` that read one of its variables before it declares them.
fn through_calls(context: &Context, owner: FunctionId, reads: &mut Reads) -> Vec<Finding> {
    let (function, cells) = (context.program.function(owner), &context.program.modules[owner.module].code.cells);
    let mut declared_at: FxHashMap<CellId, Value> = FxHashMap::default();
    for (value, instruction) in function.instructions.iter_enumerated() {
        if let Op::WriteCell(cell, _) = instruction.op
            && cells[cell].has_dead_zone
            && cells[cell].owner == owner.index
        {
            declared_at.entry(cell).or_insert(value);
        }
    }
    let Some(&last) = declared_at.values().max() else { return Vec::new() };
    let mut findings = Vec::new();
    for (value, instruction) in function.instructions.iter_enumerated().take(last.index()) {
        let Op::Call(call) = &instruction.op else { continue };
        // A function from elsewhere may belong to another call of `owner`, which has its own variables.
        let is_of_this_call =
            matches!(function.op(function.unnarrowed(call.callee)), Op::Closure(_) | Op::NewClass { .. });
        if function.kind == FunctionKind::Module || is_of_this_call {
            let is_early = |read: &Read| {
                read.module == owner.module
                    && read.site.function != owner
                    && declared_at.get(&read.cell).is_some_and(|&declaration| value < declaration)
            };
            let early = reads.at(owner.at(value)).into_iter().find(is_early);
            findings.extend(early.map(|read| finding_for(context, read, owner.at(value))));
        }
    }
    findings
}

/// What a top level reads from the modules of a cycle that run only after it.
fn through_cycle(context: &Context, top_level: FunctionId, order: &LoadOrder, reads: &mut Reads) -> Option<Finding> {
    let program = context.program;
    let own_turn = order.finish[top_level.module]?;
    program.function(top_level).instructions.indices().find_map(|value| {
        let is_early = |read: &Read| {
            order.finish[read.module].is_some_and(|turn| own_turn < turn)
                && program.modules[read.module].code.format == pellucid_ir::ModuleFormat::Esm
        };
        let read = reads.at(top_level.at(value)).into_iter().find(is_early)?;
        let label = "a cycle of imports runs this file before the one that declares it";
        Some(finding_for(context, read, top_level.at(value)).labelled(label))
    })
}

/// After `super()`, `this` is the result of that call, so any other use of the receiver itself comes too early.
fn before_super(context: &Context, id: FunctionId) -> Option<Finding> {
    let function = context.program.function(id);
    let this = function.instructions.position(|instruction| matches!(instruction.op, Op::This))?;
    let uses_this = |op: &Op| {
        let mut count = 0;
        op.for_each_operand(|operand| count += usize::from(operand == this));
        match op {
            Op::Phi(_) => false,
            Op::WriteCell(cell, _) => {
                count > 0 && context.program.modules[id.module].code.cells[*cell].name.as_str() != "this"
            }
            Op::Call(call) if call.kind == CallKind::Super => count > 1,
            _ => count > 0,
        }
    };
    let (span, message) = match function.instructions.iter().find(|instruction| uses_this(&instruction.op)) {
        Some(instruction) => (instruction.span, "`this` is used before `super()` has been called"),
        None if function.blocks.iter().any(|block| block.exit == Exit::Return(this)) => {
            (function.head, "this constructor of a subclass returns without calling `super()`")
        }
        None => return None,
    };
    let finding = Finding::new(&RULE, Severity::Error, Location { module: id.module, span }, message.to_owned());
    Some(finding.suppressed_by(context.policy_around(id)))
}
