//! Values, and runs on them: the search for a difference, and the tests that weed out false lemmas.
//! Nothing here is believed. A difference counts only once the reference interpreter has shown it again.

mod run;
mod sample;
mod shrink;
mod source;
mod witness;

use std::rc::Rc;

use zarf_isa::{ConstructorId, Pattern, Primitive};

use super::logic::Callee;
use super::types::Ty;
pub(super) use run::{Runner, Valuation};
pub(super) use sample::Sampler;
pub(super) use witness::Tester;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Int(i32),
    Data(ConstructorId, Rc<[Value]>),
    Closure(Callee, Rc<[Value]>),
    /// A function that is made up as an argument, and what it has been given so far.
    Made(Rc<Lambda>, Rc<[Value]>),
}

/// A function that does not name itself. It may still loop, if it is given data that holds it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lambda {
    pub(super) parameters: Vec<Ty>,
    /// This is no function type.
    pub(super) result: Ty,
    pub(super) body: Expression,
}

/// Variables are positions in scope: the parameters, then the fields of each match on the way.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expression {
    Constant(Value),
    Variable(usize),
    Primitive(Primitive, Vec<Expression>),
    Construct(ConstructorId, Vec<Expression>),
    Apply(usize, Vec<Expression>),
    /// What to do if a variable matches, and if not. It is never an operand.
    Case(usize, Pattern, Box<[Expression; 2]>),
}

impl Value {
    pub(super) fn made(parameters: Vec<Ty>, result: Ty, body: Expression) -> Value {
        Value::Made(Rc::new(Lambda { parameters, result, body }), Rc::new([]))
    }

    pub(super) fn as_int(&self) -> Option<i32> {
        if let Value::Int(value) = self { Some(*value) } else { None }
    }

    /// The fields that a pattern binds, if it matches.
    fn matching(&self, pattern: Pattern) -> Option<&[Value]> {
        match (self, pattern) {
            (Value::Int(value), Pattern::Literal(wanted)) if *value == wanted => Some(&[]),
            (Value::Data(made, fields), Pattern::Constructor(wanted)) if *made == wanted => {
                Some(fields)
            }
            _ => None,
        }
    }
}
