//! The induction hypothesis: a claim holds for all that comes earlier, in an order with no endless descent.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use zarf_isa::Primitive;

use super::Prover;
use super::claim::{Claim, matches};
use super::normalise::Context;
use super::sequent::Sequent;
use crate::equiv::Flaw;
use crate::equiv::logic::{Op, Substitution, Target, Term, substitution};

/// The most instances offered to a solver.
const MOST_INSTANCES: usize = 24;

/// Variables that an order does not mention may be anything at all, which is what lets accumulators vary.
#[derive(Clone, Copy, Debug)]
pub(super) enum Order {
    /// The variable at this position is a part of what it was. If it is the same, the others decide, in turn.
    Structure(usize),
    /// This call finishes, and the earlier one is among those that it makes. So it takes fewer steps.
    Run(Term),
    /// This word, which is always defined, is less, unsigned.
    Measure(Term),
}

#[derive(Clone, Debug)]
pub(super) struct Hypothesis {
    pub(super) claim: Rc<Claim>,
    pub(super) order: Order,
    /// What the claim's variables are in the case at hand. These are always defined.
    pub(super) now: Vec<Term>,
}

impl Hypothesis {
    /// A term for each variable: as bound, or else as it is now.
    fn completed(&self, bound: &Substitution) -> Vec<Term> {
        let variables = self.claim.variables.iter().zip(&self.now);
        variables.map(|(variable, now)| *bound.get(variable).unwrap_or(now)).collect()
    }
}

impl Prover<'_, '_> {
    /// The condition on which the claim about `terms` comes earlier. It is defined where they are.
    fn is_earlier(&mut self, hypothesis: &Hypothesis, terms: &[Term]) -> Term {
        if self.logic.flaw == Some(Flaw::CircularHypothesis) {
            return Term::TRUE;
        }
        let Hypothesis { claim, order, now } = hypothesis;
        let [mut then, mut at_present] = [terms, now].map(|it| substitution(&claim.variables, it));
        match *order {
            Order::Structure(first) => {
                let differing =
                    std::iter::once(first).chain(0..now.len()).filter(|&at| terms[at] != now[at]);
                // Only variables of recursive types have a place in the order.
                let mut deciding = differing
                    .filter(|&at| at == first || self.is_recursive_data(claim.variables[at]));
                let is_part = deciding
                    .next()
                    .is_some_and(|at| self.logic.parts(&[now[at]]).contains(&terms[at]));
                self.logic.int(is_part.into())
            }
            Order::Measure(measure) => {
                let [then, now] =
                    [&mut then, &mut at_present].map(|it| self.logic.substitute(measure, it));
                self.logic.binary(Primitive::Ltu, then, now)
            }
            Order::Run(call) => {
                let [then, now] =
                    [&mut then, &mut at_present].map(|it| self.logic.substitute(call, it));
                self.is_called_by(then, now)
            }
        }
    }

    fn is_recursive_data(&self, variable: Term) -> bool {
        self.logic.variable_type(variable).holds_recursive_data(self.logic.program)
    }

    /// The condition that `outer` finishes, and makes the call `inner` on the way.
    fn is_called_by(&mut self, inner: Term, outer: Term) -> Term {
        let mut is_made = Term::FALSE;
        for (made, path) in self.calls_by(outer) {
            if self.logic.called(made) == self.logic.called(inner) {
                let same =
                    self.logic.all_equal(&self.logic.operands(made), &self.logic.operands(inner));
                let here = self.logic.and(path, same);
                is_made = self.logic.ite(here, Term::TRUE, is_made);
            }
        }
        let (finishes, given) =
            (self.logic.defined(outer), self.logic.all_defined(&self.logic.operands(inner)));
        self.logic.all(&[finishes, given, is_made])
    }

    /// The calls that a folded call makes itself, each with the condition on which it does.
    pub(super) fn calls_by(&mut self, call: Term) -> Vec<(Term, Term)> {
        let Some(function) = self.logic.called(call) else { return Vec::new() };
        let body = self.logic.unfold(function, &self.logic.operands(call));
        let made = self.logic.calls_made(body.halts).unwrap_or_default();
        made.into_iter().filter_map(|(halts, path)| Some((self.as_call(halts)?, path))).collect()
    }

    fn assumed(&mut self, hypothesis: &Hypothesis, terms: &[Term]) -> Option<Claim> {
        if !self.logic.can_stand_for(terms, &hypothesis.claim.variables) {
            return None;
        }
        let guard = self.is_earlier(hypothesis, terms);
        hypothesis.claim.instance(self.logic, terms, guard)
    }

    /// Instances of the hypothesis that speak of the calls in these terms, as formulas that hold.
    pub(super) fn instances(&mut self, hypothesis: &Hypothesis, terms: &[Term]) -> Vec<Term> {
        let (patterns, calls) = (self.calls_in(&hypothesis.claim.terms()), self.calls_in(terms));
        let mut bindings = self.natural_bindings(hypothesis);
        bindings.push(Substitution::default());
        for &pattern in &patterns {
            for at in 0..bindings.len().min(4 * MOST_INSTANCES) {
                for &call in calls.iter().take(4 * MOST_INSTANCES) {
                    let mut bound = bindings[at].clone();
                    if matches(self.logic, pattern, call, &mut bound) {
                        bindings.push(bound);
                    }
                }
            }
        }
        let mut seen = FxHashSet::default();
        let candidates =
            bindings.iter().map(|it| hypothesis.completed(it)).filter(|it| seen.insert(it.clone()));
        let formulas = candidates
            .filter_map(|terms| Some(self.assumed(hypothesis, &terms)?.formula(self.logic)));
        formulas.filter(|&it| it != Term::TRUE).take(MOST_INSTANCES).collect()
    }

    /// The instances that the order itself suggests.
    pub(super) fn natural_instances(&mut self, hypothesis: &Hypothesis) -> Vec<Claim> {
        let bindings = self.natural_bindings(hypothesis).into_iter();
        bindings.filter_map(|it| self.assumed(hypothesis, &hypothesis.completed(&it))).collect()
    }

    /// What the order itself suggests: each part of the data, or each call that the loop makes.
    fn natural_bindings(&mut self, hypothesis: &Hypothesis) -> Vec<Substitution> {
        let Hypothesis { claim, order, now } = hypothesis;
        match *order {
            Order::Structure(at) => {
                let parts = self.logic.parts(&[now[at]]).into_iter().skip(1);
                parts.map(|part| substitution(&[claim.variables[at]], &[part])).collect()
            }
            Order::Run(pattern) => {
                let call = self.logic.substitute(pattern, &mut substitution(&claim.variables, now));
                let bind = |(made, _), logic: &_| {
                    let mut bound = Substitution::default();
                    matches(logic, pattern, made, &mut bound).then_some(bound)
                };
                self.calls_by(call).into_iter().filter_map(|it| bind(it, self.logic)).collect()
            }
            Order::Measure(_) => Vec::new(),
        }
    }

    /// Rewrites inside `term` by the hypothesis, from its side `from` to the other, and adds what is learnt
    /// about finishing to `learnt`.
    pub(super) fn rewrite_by_hypothesis(
        &mut self,
        sequent: &Sequent,
        context: &mut Context,
        (term, from): (Term, usize),
        learnt: &mut Vec<Term>,
    ) -> Term {
        let Some(hypothesis) = &sequent.hypothesis else { return term };
        let sides = |claim: &Claim| {
            if from == 0 { (claim.left, claim.right) } else { (claim.right, claim.left) }
        };
        let (pattern, mut replacements) = (sides(&hypothesis.claim).0, Substitution::default());
        if !self.logic.has_calls(pattern) && !self.logic.is_variable(pattern) {
            return term;
        }
        for part in self.logic.parts(&[term]) {
            let mut bound = Substitution::default();
            if !matches(self.logic, pattern, part, &mut bound) {
                continue;
            }
            let Some(instance) = self.assumed(hypothesis, &hypothesis.completed(&bound)) else {
                continue;
            };
            let new = sides(&instance).1;
            let goes_round =
                !self.logic.is_variable(pattern) && self.logic.parts(&[new]).contains(&part);
            if !goes_round && self.follows(sequent, context, instance.given) {
                replacements.insert(part, new);
                learnt.push(instance.finishes);
            }
        }
        self.logic.substitute(term, &mut replacements)
    }

    /// Takes one step of each loop that data does not drive, and of the one that the order is about.
    pub(super) fn step(&mut self, sequent: Sequent, order: Order) -> Sequent {
        let mut steps = Substitution::default();
        // A call has a lower number than those around it. Inner ones must come first, so that the
        // arguments of outer ones are replaced alike everywhere.
        let mut calls = self.calls_in(&sequent.terms());
        calls.sort();
        for call in calls {
            let Op::Call(target @ Target::Function(function)) = self.logic.op(call) else {
                continue;
            };
            let is_ordered = match order {
                Order::Run(it) => it == call,
                _ => matches!(self.logic.op(sequent.goal), Op::Halts(_)),
            };
            if is_ordered || !self.walks_data(function) {
                let old = self.logic.operands(call);
                let new: Vec<Term> =
                    old.iter().map(|&it| self.logic.substitute(it, &mut steps)).collect();
                if is_ordered || *new == *old {
                    let (call, body) =
                        (self.logic.folded(target, &old), self.logic.unfold(function, &new));
                    steps.extend([(call.value, body.value), (call.halts, body.halts)]);
                }
            }
        }
        let stepped: Vec<Term> =
            sequent.assumptions.iter().map(|&it| self.logic.substitute(it, &mut steps)).collect();
        let goal = self.logic.substitute(sequent.goal, &mut steps);
        // The old assumptions stay, as they are what says that the ordered call finishes.
        Sequent { assumptions: [stepped, sequent.assumptions].concat(), goal, ..sequent }
    }
}
