//! Evaluating terms as far as their data and the assumptions allow.

use rustc_hash::FxHashSet;
use zarf_isa::{FunctionId, Primitive};

use super::Prover;
use super::claim::matches;
use crate::equiv::logic::{Logic, Op, Outcome, Substitution, Term};

/// The most unfoldings and rewrites in normalising one sequent.
const MOST_STEPS: usize = 600;

/// The longest chain of terms that each had to be normalised again. One need not end: where a call
/// unfolds to itself plus 1, each pass over a sum that holds it gives a new sum.
const MOST_PASSES: usize = 2 * MOST_STEPS;

/// What is assumed, in a form that evaluation can use.
#[derive(Default)]
pub(super) struct Context {
    /// Formulas that hold, with conjunctions taken apart.
    pub(super) assumptions: Vec<Term>,
    pub(super) is_absurd: bool,
    /// Terms that are known to be constants.
    known: Substitution,
    normal: Substitution,
    steps: usize,
    passes: usize,
}

impl Context {
    pub(super) fn assume(&mut self, logic: &mut Logic, formula: Term, holds: bool) {
        if let Some(value) = logic.as_int(self.known.get(&formula).copied().unwrap_or(formula)) {
            self.is_absurd |= (value != 0) != holds;
            return;
        }
        let opposite = if holds { Term::FALSE } else { Term::TRUE };
        match logic.as_ite(formula) {
            Some([first, rest, other]) if other == opposite => {
                self.assume_both(logic, (first, true), (rest, holds))
            }
            Some([first, other, rest]) if other == opposite => {
                self.assume_both(logic, (first, false), (rest, holds))
            }
            _ => {
                self.assumptions.push(if holds { formula } else { logic.not(formula) });
                if !holds || logic.is_boolean(formula) {
                    self.known.insert(formula, logic.int(holds.into()));
                }
                if let Some([variable, value]) = logic.as_binary(Primitive::Eq, formula)
                    && holds
                    && logic.is_variable(variable)
                    && logic.as_int(value).is_some()
                {
                    self.known.insert(variable, value);
                }
                self.normal.clear();
            }
        }
    }

    fn assume_both(&mut self, logic: &mut Logic, first: (Term, bool), second: (Term, bool)) {
        self.assume(logic, first.0, first.1);
        self.assume(logic, second.0, second.1);
    }
}

impl Prover<'_, '_> {
    /// A term that refines this one wherever the context's assumptions hold.
    pub(super) fn normalise(&mut self, term: Term, context: &mut Context) -> Term {
        if let Some(&known) = context.known.get(&term).or(context.normal.get(&term)) {
            return known;
        }
        let (op, old) = (self.logic.op(term), self.logic.operands(term));
        let first = old.first().map(|&it| self.normalise(it, context));
        let normal = match first.and_then(|it| self.logic.as_int(it)) {
            Some(condition) if op == Op::Ite => {
                self.normalise(old[if condition != 0 { 1 } else { 2 }], context)
            }
            _ => {
                let new: Vec<Term> = old.iter().map(|&it| self.normalise(it, context)).collect();
                let built = self.logic.build(op, &new);
                let next = if built == term { self.rewrite(term, context) } else { Some(built) };
                // A law that leads back to this term must find it done.
                context.normal.insert(term, built);
                next.map_or(term, |it| self.normalise_again(it, context))
            }
        };
        context.normal.insert(term, normal);
        normal
    }

    fn normalise_again(&mut self, term: Term, context: &mut Context) -> Term {
        if context.passes >= MOST_PASSES {
            return term;
        }
        context.passes += 1;
        let normal = self.normalise(term, context);
        // Once one chain has been cut, no other is started: their number would grow as a power.
        if context.passes < MOST_PASSES {
            context.passes -= 1;
        }
        normal
    }

    /// One step at a term whose operands are normal.
    fn rewrite(&mut self, term: Term, context: &mut Context) -> Option<Term> {
        let function = self.logic.called(term)?;
        if context.steps >= MOST_STEPS || self.clock.is_up() {
            return None;
        }
        let op = self.logic.op(term);
        if matches!(op, Op::Halts(_)) && self.always_finishes(term) {
            return Some(Term::TRUE);
        }
        let next = self.useful_unfolding(function, term, context).map(|it| it.part(op));
        let next = next.or_else(|| self.rewrite_by_law(term))?;
        context.steps += 1;
        Some(next)
    }

    /// A call's body, if its arguments say which way it goes.
    fn useful_unfolding(
        &mut self,
        function: FunctionId,
        call: Term,
        context: &Context,
    ) -> Option<Outcome> {
        let (arguments, mut known) = (self.logic.operands(call), context.known.clone());
        if self.walks_data(function) {
            let body = self.logic.unfold(function, &arguments);
            let body = self.logic.substitute_outcome(body, &mut known);
            self.blockers(&arguments, body).is_empty().then_some(body)
        } else {
            let body = self.logic.unfold_merged(function, &arguments);
            let body = self.logic.substitute_outcome(body, &mut known);
            (!self.logic.branches(body.halts)).then_some(body)
        }
    }

    fn rewrite_by_law(&mut self, term: Term) -> Option<Term> {
        (0..self.knowledge.laws.len()).find_map(|at| {
            let (law, mut bound) = (self.knowledge.laws[at].clone(), Substitution::default());
            matches(self.logic, law.left, term, &mut bound).then_some(())?;
            let terms: Vec<Term> =
                law.variables.iter().map(|it| bound.get(it).copied()).collect::<Option<_>>()?;
            // A law is given nothing but that its left side is defined, and elsewhere any term will do.
            let new = law.instance(self.logic, &terms, Term::TRUE)?.right;
            (!self.logic.parts(&[new]).contains(&term)).then_some(new)
        })
    }

    /// Whether a function looks into recursive data that it is given.
    pub(super) fn walks_data(&mut self, function: FunctionId) -> bool {
        let body = self.logic.body(function);
        let examined = self.examined(body.outcome);
        examined.into_iter().any(|mut data| {
            while let Op::Field(..) = self.logic.op(data) {
                data = self.logic.operands(data)[0];
            }
            body.parameters.contains(&data)
        })
    }

    /// The recursive data that a body looks into.
    pub(super) fn examined(&self, body: Outcome) -> Vec<Term> {
        let parts = self.logic.parts(&[body.halts, body.value]).into_iter();
        let looks = |&part: &Term| matches!(self.logic.op(part), Op::Is(it) | Op::Field(it, _) if self.logic.is_recursive(it));
        parts.filter(looks).map(|it| self.logic.operands(it)[0]).collect()
    }

    /// The parts of the arguments whose constructors a body waits to know.
    fn blockers(&self, arguments: &[Term], body: Outcome) -> Vec<Term> {
        let (mut unknown, mut pending) = (FxHashSet::default(), arguments.to_vec());
        while let Some(term) = pending.pop() {
            if unknown.insert(term) && matches!(self.logic.op(term), Op::Construct(_) | Op::Ite) {
                pending.extend_from_slice(&self.logic.operands(term));
            }
        }
        let root = |mut data: Term| {
            while !unknown.contains(&data) && matches!(self.logic.op(data), Op::Field(..)) {
                data = self.logic.operands(data)[0];
            }
            unknown.contains(&data).then_some(data)
        };
        self.examined(body).into_iter().filter_map(root).collect()
    }

    /// All that holds up the calls in these terms, once for each call.
    pub(super) fn blocking_terms(&mut self, terms: &[Term]) -> Vec<Term> {
        let mut all = Vec::new();
        for call in self.calls_in(terms) {
            let Some(function) = self.logic.called(call) else { continue };
            let arguments = self.logic.operands(call);
            let (body, mut seen) = (self.logic.unfold(function, &arguments), FxHashSet::default());
            all.extend(self.blockers(&arguments, body).into_iter().filter(|&it| seen.insert(it)));
        }
        all
    }

    /// The variables that hold up calls, those that hold up most first.
    pub(super) fn blocking_variables(&mut self, terms: &[Term]) -> Vec<Term> {
        let (all, mut seen) = (self.blocking_terms(terms), FxHashSet::default());
        let mut variables: Vec<Term> = all
            .iter()
            .copied()
            .filter(|&it| self.logic.is_variable(it) && seen.insert(it))
            .collect();
        variables.sort_by_key(|variable| {
            std::cmp::Reverse(all.iter().filter(|&it| it == variable).count())
        });
        variables
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use zarf_isa::Program;

    use super::*;
    use crate::equiv::clock::Clock;
    use crate::equiv::induction::Knowledge;
    use crate::equiv::logic::Target;

    #[test]
    fn normalising_ends_where_a_call_unfolds_to_itself_plus_one() {
        let text = "fun more (x : Int) : Int = case x of { 0 => result 0  else => result (add (more x) 1) }
                    fun main : Int = result 0";
        let (program, more): (Program, _) = (text.parse().unwrap(), FunctionId(0));
        let (mut logic, mut context) = (Logic::new(&program, [more; 2], None), Context::default());
        let one = logic.int(1);
        let call = logic.folded(Target::Function(more), &[one]).value;
        let sum = logic.with_constant(Primitive::Add, call, 2);
        let (mut knowledge, clock) = (Knowledge::default(), Clock::new(Duration::MAX));
        let mut prover = Prover::new(&mut logic, &mut knowledge, [more; 2], 0, clock);
        stacker::grow(64 << 20, || prover.normalise(sum, &mut context));
        assert_eq!(context.passes, MOST_PASSES);
    }
}
