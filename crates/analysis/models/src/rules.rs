//! A learned rule, as a model in JavaScript.

use pellucid_learned::{LearnedRule, Receiver, receivers};

/// The rule says only what `this` is. So the callbacks get unknown arguments, and the other operands go to unknown
/// code.
pub fn model_text(learned: &LearnedRule) -> String {
    const MOST_ARGUMENTS: usize = 8;
    let operand = |position: usize| if position == 0 { "this".to_owned() } else { format!("a{position}") };
    let (mut body, mut followed) = (String::new(), learned.callbacks.clone());
    for &callback in learned.callbacks.range(..=MOST_ARGUMENTS) {
        for receiver in receivers(&learned.rule, callback) {
            let this = match receiver {
                Receiver::Operand(position) => {
                    followed.insert(position);
                    operand(position)
                }
                Receiver::Undefined => "undefined".to_owned(),
                Receiver::Unknown => "$unknown()".to_owned(),
            };
            let callee = operand(callback);
            body += &format!(
                "if ($maybe && typeof {callee} === 'function') $escape({callee}.call({this}{}));\n",
                ", $unknown()".repeat(4)
            );
        }
    }
    let escapes: String = (1..=MOST_ARGUMENTS)
        .filter(|it| !followed.contains(it))
        .map(|it| format!("$escape({});\n", operand(it)))
        .collect();
    let parameters: Vec<String> = (1..=MOST_ARGUMENTS).map(operand).collect();
    format!("module.exports = function ({}) {{\n{escapes}{body}return $unknown();\n}};\n", parameters.join(", "))
}
