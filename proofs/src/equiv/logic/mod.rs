//! The terms in which claims are made, and the meaning of programs in them.
//!
//! A term has a value or is *undefined*, as is the result of a call that never finishes, or a field of the wrong
//! constructor. `Ite` needs only the branch that it takes; every other operator needs all its operands. Whether
//! a call finishes is a term of its own, [`Op::Halts`], so a `let` whose value is never used still counts.
//!
//! All that builds or rewrites a term may only *refine* it: where the original has a value, the new term has the
//! same. So a formula that is always defined keeps its meaning. Formulas are terms whose value is 0 or 1.

mod bodies;
mod facts;
mod merge;
mod shapes;
mod show;
mod simplify;
mod typing;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_isa::{ConstructorId, FunctionId, Primitive, Program};

use super::types::{self, Ty};
use super::{Flaw, calls};
pub(super) use bodies::Outcome;
pub(super) use shapes::Expansion;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Term(u32);

impl Term {
    pub(super) const FALSE: Term = Term(0);
    pub(super) const TRUE: Term = Term(1);
}

/// What a closure waits to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Function(FunctionId),
    Constructor(ConstructorId),
    Primitive(Primitive),
}

impl Callee {
    pub(super) fn arity(self, program: &Program) -> usize {
        match self {
            Callee::Function(function) => program[function].parameters.len(),
            Callee::Constructor(constructor) => program[constructor].arity(),
            Callee::Primitive(primitive) => primitive.arity(),
        }
    }
}

/// What a call that is left folded runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// A function of the program, on exactly its arguments.
    Function(FunctionId),
    /// Its first operand, an unknown function, on its second.
    Unknown,
    /// The call, with its arguments, at which unrolling stopped.
    Cut(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Int(i32),
    /// Any value of its type.
    Variable(u32),
    /// Arithmetic on two words. `eq` also compares data, and closures by what they are made of.
    Primitive(Primitive),
    Ite,
    Construct(ConstructorId),
    Is(ConstructorId),
    Field(ConstructorId, u32),
    Closure(Callee),
    /// What a call returns.
    Call(Target),
    /// Whether it returns.
    Halts(Target),
}

/// Replacements for terms. Whoever applies them adds what it has worked out.
pub(super) type Substitution = FxHashMap<Term, Term>;

struct Entry {
    op: Op,
    operands: Rc<[Term]>,
    is_boolean: bool,
    /// It is data or a closure, or a choice that may be one.
    is_shaped: bool,
    /// It holds a folded call of a function of the program.
    has_calls: bool,
}

/// Every term about one program, each stored once.
pub(super) struct Logic<'p> {
    pub(super) program: &'p Program,
    pub(super) flaw: Option<Flaw>,
    entries: Vec<Entry>,
    /// What each operator makes of its operands, once simplified.
    built: FxHashMap<(Op, Rc<[Term]>), Term>,
    variables: Vec<Ty>,
    numbered: FxHashMap<(usize, Ty), Term>,
    recursive_data: Vec<bool>,
    functions: bodies::Functions,
    definedness: Substitution,
    types: FxHashMap<Term, Option<Ty>>,
}

impl<'p> Logic<'p> {
    pub(super) fn new(program: &'p Program, roots: [FunctionId; 2], flaw: Option<Flaw>) -> Self {
        let data = (0..program.data.len() as u32).map(zarf_isa::DataId);
        let mut logic = Logic {
            program,
            flaw,
            entries: Vec::new(),
            built: FxHashMap::default(),
            variables: Vec::new(),
            numbered: FxHashMap::default(),
            recursive_data: data.map(|it| types::is_recursive(program, it)).collect(),
            functions: bodies::Functions::new(calls::loop_heads(program, roots)),
            definedness: Substitution::default(),
            types: FxHashMap::default(),
        };
        assert_eq!([logic.int(0), logic.int(1)], [Term::FALSE, Term::TRUE]);
        logic
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    fn entry(&self, term: Term) -> &Entry {
        &self.entries[term.0 as usize]
    }

    pub(super) fn op(&self, term: Term) -> Op {
        self.entry(term).op
    }

    pub(super) fn operands(&self, term: Term) -> Rc<[Term]> {
        self.entry(term).operands.clone()
    }

    pub(super) fn has_calls(&self, term: Term) -> bool {
        self.entry(term).has_calls
    }

    pub(super) fn is_boolean(&self, term: Term) -> bool {
        self.entry(term).is_boolean
    }

    pub(super) fn is_variable(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Variable(_))
    }

    pub(super) fn is_recursive(&self, constructor: ConstructorId) -> bool {
        self.recursive_data[types::declared(self.program, constructor).0.index()]
    }

    pub(super) fn as_int(&self, term: Term) -> Option<i32> {
        if let Op::Int(value) = self.op(term) { Some(value) } else { None }
    }

    pub(super) fn as_ite(&self, term: Term) -> Option<[Term; 3]> {
        let entry = self.entry(term);
        (entry.op == Op::Ite).then(|| [0, 1, 2].map(|at| entry.operands[at]))
    }

    pub(super) fn as_binary(&self, op: Primitive, term: Term) -> Option<[Term; 2]> {
        let entry = self.entry(term);
        (entry.op == Op::Primitive(op)).then(|| [0, 1].map(|at| entry.operands[at]))
    }

    /// The function whose result, or finishing, this is.
    pub(super) fn called(&self, term: Term) -> Option<FunctionId> {
        match self.op(term) {
            Op::Call(Target::Function(it)) | Op::Halts(Target::Function(it)) => Some(it),
            _ => None,
        }
    }

    pub(super) fn int(&mut self, value: i32) -> Term {
        self.plain(Op::Int(value), &[])
    }

    pub(super) fn fresh(&mut self, ty: Ty) -> Term {
        self.variables.push(ty);
        self.plain(Op::Variable(self.variables.len() as u32 - 1), &[])
    }

    /// The same variable for the same number and type, so that claims alike are one term.
    pub(super) fn numbered(&mut self, number: usize, ty: Ty) -> Term {
        if let Some(&variable) = self.numbered.get(&(number, ty.clone())) {
            return variable;
        }
        let variable = self.fresh(ty.clone());
        self.numbered.insert((number, ty), variable);
        variable
    }

    pub(super) fn variable_type(&self, variable: Term) -> Ty {
        let Op::Variable(number) = self.op(variable) else { unreachable!("it is a variable") };
        self.variables[number as usize].clone()
    }

    /// A term as given, for operands on which nothing simplifies.
    pub(super) fn plain(&mut self, op: Op, operands: &[Term]) -> Term {
        use Primitive::{And, Eq, Lt, Ltu, Or, Xor};
        let key = (op, Rc::from(operands));
        if let Some(&term) = self.built.get(&key) {
            return term;
        }
        let boolean = |at: usize| self.is_boolean(operands[at]);
        let shaped = |at: usize| self.entry(operands[at]).is_shaped;
        let is_boolean = match op {
            Op::Int(0 | 1) | Op::Primitive(Eq | Lt | Ltu) | Op::Is(_) | Op::Halts(_) => true,
            Op::Primitive(And) => boolean(0) || boolean(1),
            Op::Primitive(Or | Xor) => boolean(0) && boolean(1),
            Op::Ite => boolean(1) && boolean(2),
            _ => false,
        };
        let is_shaped = matches!(op, Op::Construct(_) | Op::Closure(_))
            || (op == Op::Ite && (shaped(1) || shaped(2)));
        let has_calls =
            matches!(op, Op::Call(Target::Function(_)) | Op::Halts(Target::Function(_)))
                || operands.iter().any(|&it| self.has_calls(it));
        let term = Term(self.entries.len() as u32);
        self.entries.push(Entry { op, operands: key.1.clone(), is_boolean, is_shaped, has_calls });
        self.built.insert(key, term);
        term
    }

    /// Every part of these terms, once, each before its own parts unless an earlier term shares them.
    pub(super) fn parts(&self, roots: &[Term]) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Term> = roots.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                found.push(term);
                pending.extend(self.entry(term).operands.iter().rev());
            }
        }
        found
    }

    pub(super) fn variables_in(&self, roots: &[Term]) -> Vec<Term> {
        self.parts(roots).into_iter().filter(|&it| self.is_variable(it)).collect()
    }

    /// Makes all replacements at once, and simplifies what they touch.
    pub(super) fn substitute(&mut self, term: Term, done: &mut Substitution) -> Term {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let operands = self.operands(term);
        let decided = self.as_ite(term).and_then(|[condition, then, otherwise]| {
            let condition = self.substitute(condition, done);
            self.as_int(condition).map(|it| if it != 0 { then } else { otherwise })
        });
        let new = if let Some(branch) = decided {
            self.substitute(branch, done)
        } else {
            let new: Vec<Term> = operands.iter().map(|&it| self.substitute(it, done)).collect();
            if *new == *operands { term } else { self.build(self.op(term), &new) }
        };
        done.insert(term, new);
        new
    }
}

pub(super) fn substitution(from: &[Term], to: &[Term]) -> Substitution {
    from.iter().copied().zip(to.iter().copied()).collect()
}
