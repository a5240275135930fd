//! Symbolic execution: a function's body as two terms over its parameters, with all its paths merged.
//!
//! Calls of the functions that head loops stay folded. All others are inlined.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zarf_isa::{Atom, BlockId, Case, End, Function, FunctionId, Head, Pattern};

use super::{Callee, Logic, Op, Substitution, Target, Term, substitution};
use crate::equiv::Flaw;
use crate::equiv::types::Ty;

/// Closures can recur through data with no function that mentions itself, so inlining needs a limit.
const DEEPEST_INLINING: usize = 2_000;
/// Past this many terms nothing more is inlined.
const MOST_TERMS: usize = 3_000_000;

/// What a computation does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::equiv) struct Outcome {
    /// Defined, at least, where it finishes.
    pub(in crate::equiv) value: Term,
    /// Whether it finishes: a tree of choices and conjunctions over the [`Op::Halts`] of the calls that it makes.
    pub(in crate::equiv) halts: Term,
}

impl Outcome {
    pub(in crate::equiv) fn of(value: Term) -> Outcome {
        Outcome { value, halts: Term::TRUE }
    }

    /// The part that an [`Op::Call`] or an [`Op::Halts`] stands for.
    pub(in crate::equiv) fn part(self, op: Op) -> Term {
        if matches!(op, Op::Halts(_)) { self.halts } else { self.value }
    }
}

pub(in crate::equiv) struct Body {
    pub(in crate::equiv) parameters: Vec<Term>,
    pub(in crate::equiv) outcome: Outcome,
    /// The same, with one call in place of calls on branches that exclude each other.
    pub(super) merged: Outcome,
}

pub(super) struct Functions {
    is_loop_head: Vec<bool>,
    bodies: FxHashMap<FunctionId, Rc<Body>>,
    unfolded: FxHashMap<(FunctionId, Vec<Term>), Outcome>,
    depth: usize,
}

impl Functions {
    pub(super) fn new(is_loop_head: Vec<bool>) -> Functions {
        let (bodies, unfolded) = Default::default();
        Functions { is_loop_head, bodies, unfolded, depth: 0 }
    }
}

impl Logic<'_> {
    pub(in crate::equiv) fn folded(&mut self, target: Target, operands: &[Term]) -> Outcome {
        let [value, halts] =
            [Op::Call(target), Op::Halts(target)].map(|op| self.plain(op, operands));
        Outcome { value, halts }
    }

    /// Gives a callee no more arguments than it takes.
    pub(in crate::equiv) fn enter(&mut self, callee: Callee, arguments: &[Term]) -> Outcome {
        if arguments.len() < callee.arity(self.program) {
            return Outcome::of(self.plain(Op::Closure(callee), arguments));
        }
        match callee {
            Callee::Constructor(it) => Outcome::of(self.plain(Op::Construct(it), arguments)),
            Callee::Primitive(op) => {
                let second = arguments.get(1).copied().unwrap_or(Term::FALSE);
                Outcome::of(self.binary(op, arguments[0], second))
            }
            Callee::Function(function) => {
                let stays_folded = self.functions.is_loop_head[function.index()]
                    || self.functions.depth > DEEPEST_INLINING
                    || self.len() > MOST_TERMS;
                if stays_folded {
                    self.folded(Target::Function(function), arguments)
                } else {
                    self.unfold(function, arguments)
                }
            }
        }
    }

    pub(in crate::equiv) fn apply(&mut self, function: Term, argument: Term) -> Outcome {
        if let Op::Closure(callee) = self.op(function) {
            return self.enter(callee, &[&self.operands(function)[..], &[argument]].concat());
        }
        let Some([condition, then, otherwise]) = self.as_shaped_choice(function) else {
            return self.folded(Target::Unknown, &[function, argument]);
        };
        let [then, otherwise] = [then, otherwise].map(|function| {
            let [value, halts] = [Op::Call(Target::Unknown), Op::Halts(Target::Unknown)]
                .map(|op| self.build(op, &[function, argument]));
            Outcome { value, halts }
        });
        self.choose(condition, then, otherwise)
    }

    /// One step of a call: its body, on these arguments.
    pub(in crate::equiv) fn unfold(&mut self, function: FunctionId, arguments: &[Term]) -> Outcome {
        let key = (function, arguments.to_vec());
        if let Some(&outcome) = self.functions.unfolded.get(&key) {
            return outcome;
        }
        self.functions.depth += 1;
        let body = self.body(function);
        let outcome =
            self.substitute_outcome(body.outcome, &mut substitution(&body.parameters, arguments));
        self.functions.depth -= 1;
        self.functions.unfolded.insert(key, outcome);
        outcome
    }

    /// As [`Logic::unfold`], but a loop that branches makes one call where it can.
    pub(in crate::equiv) fn unfold_merged(
        &mut self,
        function: FunctionId,
        arguments: &[Term],
    ) -> Outcome {
        let body = self.body(function);
        self.substitute_outcome(body.merged, &mut substitution(&body.parameters, arguments))
    }

    pub(in crate::equiv) fn substitute_outcome(
        &mut self,
        outcome: Outcome,
        done: &mut Substitution,
    ) -> Outcome {
        let [value, halts] = [outcome.value, outcome.halts].map(|it| self.substitute(it, done));
        Outcome { value, halts }
    }

    pub(in crate::equiv) fn body(&mut self, function: FunctionId) -> Rc<Body> {
        if let Some(body) = self.functions.bodies.get(&function) {
            return body.clone();
        }
        let code = &self.program[function];
        let types = Ty::of_function(self.program, function).spine().0;
        let mut scope: Vec<Term> =
            types.into_iter().take(code.parameters.len()).map(|ty| self.fresh(ty)).collect();
        let parameters = scope.clone();
        let mut outcome = self.block(code, BlockId::BODY, &mut scope);
        if self.functions.is_loop_head[function.index()] {
            outcome.halts = self.without_plain_loops(function, &parameters, outcome.halts);
        }
        let is_loop_head = self.functions.is_loop_head[function.index()];
        let merged = if is_loop_head { self.merge_calls(outcome) } else { outcome };
        let body = Rc::new(Body { parameters, outcome, merged });
        self.functions.bodies.insert(function, body.clone());
        body
    }

    /// A function that calls itself on every path never finishes, nor does one that repeats its own call.
    fn without_plain_loops(
        &mut self,
        function: FunctionId,
        parameters: &[Term],
        halts: Term,
    ) -> Term {
        let own = Op::Halts(Target::Function(function));
        let calls = self.parts(&[halts]).into_iter().filter(|&it| self.op(it) == own);
        let mut never: Substitution = calls.map(|it| (it, Term::FALSE)).collect();
        if self.substitute(halts, &mut never) == Term::FALSE {
            return Term::FALSE;
        }
        let repeat = self.plain(own, parameters);
        self.substitute(halts, &mut substitution(&[repeat], &[Term::FALSE]))
    }

    fn choose(&mut self, condition: Term, then: Outcome, otherwise: Outcome) -> Outcome {
        let value = self.ite(condition, then.value, otherwise.value);
        Outcome { value, halts: self.ite(condition, then.halts, otherwise.halts) }
    }

    fn block(&mut self, code: &Function, block: BlockId, scope: &mut Vec<Term>) -> Outcome {
        let (outer, mut halts) = (scope.len(), Vec::new());
        for binding in &code[block].lets {
            let arguments: Vec<Term> =
                binding.arguments.iter().map(|it| self.atom(it.atom, scope)).collect();
            let (mut outcome, rest) = match binding.head {
                Head::Var(var) => (Outcome::of(scope[var.index()]), &arguments[..]),
                Head::Literal(value) => (Outcome::of(self.int(value)), &arguments[..]),
                Head::Function(it) => self.start(Callee::Function(it), &arguments),
                Head::Constructor(it) => self.start(Callee::Constructor(it), &arguments),
                Head::Primitive(it) => self.start(Callee::Primitive(it), &arguments),
            };
            halts.push(outcome.halts);
            for &argument in rest {
                outcome = self.apply(outcome.value, argument);
                halts.push(outcome.halts);
            }
            scope.push(outcome.value);
        }
        let last = match &code[block].end {
            End::Result { value, .. } => Outcome::of(self.atom(value.atom, scope)),
            End::Case(case) => self.case(code, case, scope),
        };
        scope.truncate(outer);
        if self.flaw == Some(Flaw::IgnoredDivergence) {
            halts.clear();
        }
        halts.push(last.halts);
        Outcome { value: last.value, halts: self.all(&halts) }
    }

    /// Enters a callee, and gives back the arguments that are left for its result.
    fn start<'a>(&mut self, callee: Callee, arguments: &'a [Term]) -> (Outcome, &'a [Term]) {
        let (own, rest) = arguments.split_at(callee.arity(self.program).min(arguments.len()));
        (self.enter(callee, own), rest)
    }

    fn atom(&mut self, atom: Atom, scope: &[Term]) -> Term {
        match atom {
            Atom::Var(var) => scope[var.index()],
            Atom::Literal(value) => self.int(value),
        }
    }

    fn case(&mut self, code: &Function, case: &Case, scope: &mut Vec<Term>) -> Outcome {
        let (scrutinee, outer) = (self.atom(case.scrutinee.atom, scope), scope.len());
        let mut arms = Vec::new();
        for branch in &case.branches {
            let matches = match branch.pattern {
                Pattern::Literal(value) => {
                    self.with_constant(zarf_isa::Primitive::Eq, scrutinee, value)
                }
                Pattern::Constructor(it) => self.build(Op::Is(it), &[scrutinee]),
            };
            if matches == Term::FALSE {
                continue;
            }
            if let Pattern::Constructor(constructor) = branch.pattern {
                scope.extend(self.fields_of(constructor, scrutinee));
            }
            arms.push((matches, self.block(code, branch.body, scope)));
            scope.truncate(outer);
        }
        // Without `else` the types make the branches exhaustive, so the last needs no test. If none is left,
        // what is matched is undefined, and no run comes here.
        let last = match case.otherwise {
            Some(body) => self.block(code, body, scope),
            None => arms.pop().map_or(Outcome::of(Term::FALSE), |it| it.1),
        };
        arms.into_iter().rfold(last, |rest, (matches, arm)| self.choose(matches, arm, rest))
    }
}
