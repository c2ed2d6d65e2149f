//! Where a model lets values go, in the access paths of CodeQL's summaries.

use std::collections::{BTreeMap, BTreeSet};

use super::{Node, Op, Variable};
use crate::inputs::Signature;
use crate::value::Value;

const ELEMENT: &str = "ArrayElement";
const ANY_MEMBER: &str = "AnyMember";
const DEEPEST: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Flow {
    pub input: String,
    pub output: String,
    /// The output is only derived from the input.
    pub is_taint: bool,
}

/// A value has something of the input `path` in it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Content {
    path: Vec<String>,
    /// The steps from the value to it.
    within: Vec<String>,
    is_taint: bool,
}

type Contents = BTreeSet<Content>;

struct Analysis<'a> {
    body: &'a Node,
    signature: &'a Signature,
    variables: BTreeMap<Variable, Contents>,
    flows: BTreeSet<Flow>,
}

pub fn flows(body: &Node, signature: &Signature) -> Vec<Flow> {
    let input = |name: String, within: &[&str]| {
        Contents::from([Content {
            path: vec![format!("Argument[{name}]")],
            within: within.iter().map(|&step| step.to_owned()).collect(),
            is_taint: false,
        }])
    };
    let count = signature.parameters.len();
    let mut variables: BTreeMap<_, _> =
        (0..count).map(|position| (position + 1, input(position.to_string(), &[]))).collect();
    variables.extend([(0, input("this".to_owned(), &[])), (count + 1, input(format!("{count}.."), &[ELEMENT]))]);
    let mut analysis = Analysis { body, signature, variables, flows: BTreeSet::new() };
    loop {
        let before = analysis.variables.clone();
        analysis.contents(body);
        if analysis.variables == before {
            return analysis.flows.into_iter().filter(|flow| flow.input != flow.output).collect();
        }
    }
}

fn stored(contents: Contents, step: &str) -> Contents {
    let store = |it: Content| Content { within: [step.to_owned()].into_iter().chain(it.within).collect(), ..it };
    contents.into_iter().filter(|it| it.within.len() < DEEPEST).map(store).collect()
}

fn loaded(contents: Contents, step: &str) -> Contents {
    let load = |mut it: Content| {
        if it.within.is_empty() {
            it.path.extend((!it.is_taint).then(|| step.to_owned()));
            return (it.path.len() <= DEEPEST + 1).then_some(it);
        }
        let first = it.within.remove(0);
        (first == step || first == ANY_MEMBER || step == ANY_MEMBER).then_some(it)
    };
    contents.into_iter().filter_map(load).collect()
}

impl Analysis<'_> {
    fn contents(&mut self, node: &Node) -> Contents {
        let mut parts: Vec<Contents> = node.parts.iter().map(|part| self.contents(part)).collect();
        let mut part = |index: usize| std::mem::take(&mut parts[index]);
        match node.op {
            Op::Variable(variable) => return self.variables.get(&variable).cloned().unwrap_or_default(),
            Op::Get | Op::Ensure if node.parts[1] != super::constant("length") => {
                return loaded(part(0), &self.step(&node.parts[1]));
            }
            Op::And | Op::Or | Op::Coalesce => return &part(0) | &part(1),
            Op::Choice => return &part(1) | &part(2),
            Op::Array => return stored(parts.into_iter().flatten().collect(), ELEMENT),
            Op::Object => {
                return (0..node.parts.len())
                    .step_by(2)
                    .flat_map(|key| stored(part(key + 1), &self.step(&node.parts[key])))
                    .collect();
            }
            Op::Add if !self.is_number(node, 0) => {
                return parts
                    .into_iter()
                    .flatten()
                    .map(|it| Content { within: Vec::new(), is_taint: true, ..it })
                    .collect();
            }
            Op::Call => {
                let callees = part(0);
                for index in 1..node.parts.len() {
                    let position = if index == 1 { "this".to_owned() } else { (index - 2).to_string() };
                    self.leave(&part(index), &callees, &format!("Parameter[{position}]"));
                }
                return loaded(callees, "ReturnValue");
            }
            Op::Assign(variable) => self.variables.entry(variable).or_default().extend(part(0)),
            Op::ForOf(variable) => {
                // Its body has been seen already, but the next round sees it again.
                self.variables.entry(variable).or_default().extend(loaded(part(0), ELEMENT));
            }
            Op::Set => self.store(&node.parts[0], &part(0), &self.step(&node.parts[1]), part(2)),
            Op::Push | Op::Unshift => self.store(&node.parts[0], &part(0), ELEMENT, part(1)),
            Op::Return => self.flow(&part(0), "ReturnValue"),
            _ => {}
        }
        Contents::new()
    }

    fn store(&mut self, object: &Node, holders: &Contents, step: &str, values: Contents) {
        if step == "Member[length]" {
            return;
        }
        self.leave(&values, holders, step);
        let (mut object, mut values) = (object, stored(values, step));
        while matches!(object.op, Op::Get | Op::Ensure) {
            (values, object) = (stored(values, &self.step(&object.parts[1])), &object.parts[0]);
        }
        if let Op::Variable(variable) = object.op
            && variable > self.signature.parameters.len()
        {
            self.variables.entry(variable).or_default().extend(values);
        }
    }

    /// The values go to that step from each of the `holders` that is an input.
    fn leave(&mut self, values: &Contents, holders: &Contents, step: &str) {
        for holder in holders.iter().filter(|it| it.within.is_empty() && !it.is_taint) {
            self.flow(values, &format!("{}.{step}", holder.path.join(".")));
        }
    }

    fn flow(&mut self, values: &Contents, output: &str) {
        self.flows.extend(values.iter().map(|it| {
            let output = it.within.iter().fold(output.to_owned(), |path, step| format!("{path}.{step}"));
            Flow { input: it.path.join("."), output, is_taint: it.is_taint }
        }));
    }

    fn step(&self, key: &Node) -> String {
        match key.op {
            Op::Constant(Value::String(name)) => format!("Member[{name}]"),
            _ => if self.is_number(key, 0) { ELEMENT } else { ANY_MEMBER }.to_owned(),
        }
    }

    fn is_number(&self, node: &Node, depth: usize) -> bool {
        match node.op {
            Op::Constant(value) => value.number().is_some(),
            Op::Variable(variable) => match self.signature.parameters.get(variable.wrapping_sub(1)) {
                Some(shape) => !shape.is_any() && !shape.numbers.is_empty(),
                None => self.body.nodes().filter(|it| it.op.assigned() == Some(variable)).all(|it| match it.op {
                    Op::Assign(_) => depth > DEEPEST || self.is_number(&it.parts[0], depth + 1),
                    op => matches!(op, Op::For { .. }),
                }),
            },
            Op::Get => node.parts[1] == super::constant("length"),
            Op::Add | Op::Or => node.parts.iter().all(|part| self.is_number(part, depth)),
            Op::Choice => node.parts[1..].iter().all(|part| self.is_number(part, depth)),
            op => !matches!(op, Op::Call | Op::Coalesce | Op::And | Op::Array | Op::Object | Op::Keys),
        }
    }
}
