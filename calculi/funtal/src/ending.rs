//! How a run ends, in the same words on either evaluator.

use zarf_evidence::{Diagnostic, Outcome, Span, Verdict, named};

use crate::counted;

/// About the most characters of a value that are printed.
const LONGEST: usize = 1 << 20;
/// The most slots of the final stack that are printed.
const MOST_SLOTS: usize = 1000;

named! {
    /// Why no rule applies.
    pub(crate) enum Fault {
        Unbound = "unbound-name",
        NotInteger = "not-an-integer",
        NotFunction = "not-a-function",
        Arity = "wrong-argument-count",
        NotFolded = "not-folded",
        NotPacked = "not-packed",
        NoField = "no-such-field",
        Immutable = "immutable-tuple",
        NotCode = "not-code",
        NotInstantiated = "not-instantiated",
        UnsetRegister = "unset-register",
        NoSlot = "no-such-slot",
        Translation = "untranslatable-value",
    }
}

/// Why a run ends with no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Fault(Fault),
    OutOfFuel,
    /// What is full.
    OutOfMemory(&'static str),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

/// What can be seen of a finished run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Answer {
    pub(crate) value: String,
    /// From the top.
    pub(crate) stack: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) ending: Result<Answer, Stop>,
    pub(crate) steps: u64,
    /// Where it stopped.
    pub(crate) span: Span,
}

/// The outside of a value of either evaluator.
pub(crate) enum Shape<V> {
    Unit,
    Int(i64),
    Tuple(Vec<V>),
    Fold(V),
    /// One whose inside is not shown.
    Opaque(&'static str),
}

impl Answer {
    /// An answer, from a value of F and the words of the stack from its top.
    pub(crate) fn new<V, W>(
        (value, value_shape): (V, impl Fn(V) -> Shape<V>),
        (stack, word_shape): (impl Iterator<Item = W>, impl Fn(W) -> Shape<W>),
    ) -> Answer {
        let stack =
            stack.take(MOST_SLOTS).map(|word| show(word, &word_shape, LONGEST / MOST_SLOTS));
        Answer { stack: stack.collect(), value: show(value, &value_shape, LONGEST) }
    }
}

fn show<V>(value: V, shape: &impl Fn(V) -> Shape<V>, longest: usize) -> String {
    let (mut text, mut pending) = (String::new(), vec![Ok(value)]);
    while let Some(next) = pending.pop() {
        if text.len() > longest {
            return text + "…";
        }
        match next.map_or_else(Shape::Opaque, shape) {
            Shape::Unit => text.push_str("()"),
            Shape::Int(number) => text.push_str(&number.to_string()),
            Shape::Opaque(words) => text.push_str(words),
            Shape::Fold(content) => pending.extend([Ok(content), Err("fold ")]),
            Shape::Tuple(fields) => {
                text.push('<');
                pending.push(Err(">"));
                for (position, field) in fields.into_iter().enumerate().rev() {
                    pending.extend([Ok(field), Err(if position == 0 { "" } else { ", " })]);
                }
            }
        }
    }
    text
}

impl Run {
    pub(crate) fn outcome(&self) -> Outcome {
        let steps = counted(self.steps, "step");
        let outcome = match &self.ending {
            Ok(Answer { value, stack }) => {
                let outcome = Outcome::new(Verdict::Finished, format!("{value}, in {steps}"));
                let outcome = outcome.with_field("value", value).with_field("stack", stack);
                if stack.is_empty() {
                    outcome
                } else {
                    outcome.with_line(format!("stack: {} :: *", stack.join(" :: ")))
                }
            }
            Err(Stop::Fault(fault)) => {
                let diagnostic =
                    Diagnostic::at(self.span, format!("{fault}: no rule applies, after {steps}"));
                Outcome::because(Verdict::Fault, diagnostic).with_field("fault", fault.to_string())
            }
            Err(Stop::OutOfFuel) => {
                Outcome::new(Verdict::OutOfFuel, format!("no value after {steps}"))
            }
            Err(Stop::OutOfMemory(what)) => {
                Outcome::new(Verdict::OutOfMemory, format!("{what} is full after {steps}"))
            }
        };
        outcome.with_field("steps", self.steps)
    }
}
