//! Terms for people, as near to source text as they go.

use rustc_hash::FxHashMap;

use super::{Callee, Logic, Op, Target, Term};
use crate::equiv::types::Ty;

/// A term that shares its parts can be vast as text. What comes after this many bytes is left out.
const LONGEST: usize = 300;

impl Logic<'_> {
    /// Names for variables, by their types.
    pub(in crate::equiv) fn names(&self, variables: &[Term]) -> FxHashMap<Term, String> {
        let mut counts = [0; 3];
        let name = |&variable: &Term| {
            let (kind, names) = match self.variable_type(variable) {
                Ty::Arrow(..) => (0, ["p", "q", "r"]),
                Ty::Data(..) => (1, ["xs", "ys", "zs"]),
                _ => (2, ["x", "y", "z"]),
            };
            counts[kind] += 1;
            let name = names.get(counts[kind] - 1).map(|it| it.to_string());
            (variable, name.unwrap_or_else(|| format!("{}{}", names[0], counts[kind])))
        };
        variables.iter().map(name).collect()
    }

    pub(in crate::equiv) fn show(&self, term: Term, names: &FxHashMap<Term, String>) -> String {
        let mut text = String::new();
        self.write(term, names, &mut text);
        text
    }

    fn write(&self, term: Term, names: &FxHashMap<Term, String>, text: &mut String) {
        let (program, operands) = (self.program, self.operands(term));
        let head = match self.op(term) {
            Op::Int(value) => value.to_string(),
            Op::Variable(number) => {
                names.get(&term).cloned().unwrap_or_else(|| format!("v{number}"))
            }
            Op::Primitive(op) | Op::Closure(Callee::Primitive(op)) => op.to_string(),
            Op::Ite => "if".to_owned(),
            Op::Construct(it) | Op::Closure(Callee::Constructor(it)) => {
                program[it].name.to_string()
            }
            Op::Is(it) => format!("is-{}", program[it].name),
            Op::Field(it, at) => format!("{}.{}", program[it].name, at + 1),
            Op::Closure(Callee::Function(it)) | Op::Call(Target::Function(it)) => {
                program[it].name.to_string()
            }
            Op::Halts(Target::Function(it)) => format!("finishes: {}", program[it].name),
            Op::Call(_) => String::new(),
            Op::Halts(_) => "finishes:".to_owned(),
        };
        text.push_str(&head);
        for (at, &operand) in operands.iter().enumerate() {
            if text.len() > LONGEST {
                return text.push_str(" …");
            }
            let is_head = at == 0 && head.is_empty();
            let is_bare = is_head || self.operands(operand).is_empty();
            text.push_str(if is_head {
                ""
            } else if is_bare {
                " "
            } else {
                " ("
            });
            self.write(operand, names, text);
            text.push_str(if is_bare { "" } else { ")" });
        }
    }
}
