//! Guessing a lemma from a goal that is stuck, by putting variables for what does not matter in it.

use super::Prover;
use super::claim::Claim;
use super::sequent::Sequent;
use crate::equiv::concrete::{Runner, Valuation};
use crate::equiv::logic::{Op, Substitution, Target, Term};

const TESTS: usize = 80;
const TEST_FUEL: u64 = 3_000;

/// A goal made more general, and the terms that its new variables stand for.
pub(super) struct Guess {
    pub(super) sides: [Term; 2],
    pub(super) assumptions: Vec<Term>,
    pub(super) standing_for: Substitution,
    /// The variables that stand for the starts of loops, in order.
    pub(super) freed: Vec<Term>,
    /// Whether the goal is more than an instance of it.
    pub(super) leaves_work: bool,
}

impl Prover<'_, '_> {
    pub(super) fn solve_by_lemma(&mut self, sequent: &Sequent, depth: usize) -> bool {
        if !sequent.terms().iter().any(|&it| self.logic.has_calls(it)) {
            return false;
        }
        let mut guesses = self.generalisations(sequent);
        let sides = sequent.sides(self.logic);
        let at = guesses.len().min(1);
        guesses.splice(at..at, self.with_free_accumulators(sides));
        guesses.extend(self.with_free_counters(sides));
        guesses.into_iter().any(|guess| {
            let (lemma, old) = Claim::equation(self.logic, &guess.assumptions, guess.sides);
            let terms: Vec<Term> =
                old.iter().map(|it| *guess.standing_for.get(it).unwrap_or(it)).collect();
            let depths = [depth, if guess.leaves_work { depth } else { 0 }];
            self.passes_tests(&lemma) && self.solve_with(sequent, &lemma, &terms, depths)
        })
    }

    /// Whether a claim is well typed, and random values do not refute it.
    pub(super) fn passes_tests(&mut self, claim: &Claim) -> bool {
        let formula = claim.formula(self.logic);
        if let Some(&known) = self.tested.get(&formula) {
            return known;
        }
        let types: Vec<_> =
            claim.variables.iter().map(|&it| self.logic.variable_type(it)).collect();
        let passes = self.logic.type_of(formula).is_some()
            && (0..TESTS).all(|number| {
                let Some(values) = self.sampler.values(&types, 1 + number % 5) else { return true };
                let mut values: Valuation = claim.variables.iter().copied().zip(values).collect();
                let holds = Runner::new(self.logic.program, TEST_FUEL).term(
                    self.logic,
                    formula,
                    &mut values,
                );
                holds.and_then(|it| it.as_int()) != Some(0) && !self.clock.is_up()
            });
        *self.tested.entry(formula).or_insert(passes)
    }

    /// The goal with variables for the calls that both sides share, or that hold others up; as it is; and
    /// with variables for shared arithmetic.
    fn generalisations(&mut self, sequent: &Sequent) -> Vec<Guess> {
        let sides = sequent.sides(self.logic);
        let [left, right] = sides.map(|it| self.logic.parts(&[it]));
        let is_call = |it: &Term| {
            matches!(self.logic.op(*it), Op::Call(Target::Function(_) | Target::Unknown))
        };
        let shared: Vec<Term> =
            left.iter().copied().filter(|it| is_call(it) && right.contains(it)).collect();
        let is_about_finishing = matches!(self.logic.op(sequent.goal), Op::Halts(_));
        let mut blocking =
            self.blocking_terms(&if is_about_finishing { sequent.terms() } else { sides.to_vec() });
        blocking.retain(|it| !self.logic.is_variable(*it) && !shared.contains(it));
        let mut choices = vec![[&shared[..], &blocking].concat(), shared.clone()];
        choices.extend(shared.iter().chain(&blocking).take(4).map(|&it| vec![it]));
        choices.push(Vec::new());
        choices.push(self.shared_arithmetic(&left, &right));
        choices.dedup();

        // Tests use only functions that finish, so they cannot tell when a goal about finishing needs its assumptions.
        let mut guesses = Vec::new();
        for assumptions in [&[], &sequent.assumptions[..]] {
            if assumptions.is_empty() && is_about_finishing && !sequent.assumptions.is_empty() {
                continue;
            }
            guesses.extend(choices.iter().filter_map(|it| self.generalise(sides, assumptions, it)));
        }
        guesses
    }

    /// The sums, masks and so on that are given to calls, and are among the parts of both sides.
    fn shared_arithmetic(&self, left: &[Term], right: &[Term]) -> Vec<Term> {
        let calls = left.iter().chain(right).filter(|&&it| self.logic.called(it).is_some());
        let given: Vec<Term> = calls.flat_map(|&it| self.logic.operands(it).to_vec()).collect();
        let is_arithmetic = |&it: &Term| matches!(self.logic.op(it), Op::Primitive(_));
        let shared = left.iter().copied().filter(is_arithmetic);
        shared.filter(|it| given.contains(it) && right.contains(it)).collect()
    }

    fn generalise(
        &mut self,
        sides: [Term; 2],
        assumptions: &[Term],
        parts: &[Term],
    ) -> Option<Guess> {
        let (mut replacements, mut standing_for) =
            (Substitution::default(), Substitution::default());
        for &part in parts {
            let ty = self.logic.instance_types(part)?.1;
            let variable = self.logic.fresh(ty);
            replacements.insert(part, variable);
            standing_for.insert(variable, part);
        }
        let sides = sides.map(|it| self.logic.substitute(it, &mut replacements));
        let variables = self.logic.variables_in(&sides);
        let mut assumptions: Vec<Term> =
            assumptions.iter().map(|&it| self.logic.substitute(it, &mut replacements)).collect();
        let is_about_finishing = matches!(self.logic.op(sides[0]), Op::Halts(_));
        assumptions.retain(|&it| {
            is_about_finishing
                || self.logic.variables_in(&[it]).iter().all(|it| variables.contains(it))
        });
        Some(Guess { sides, assumptions, standing_for, freed: Vec::new(), leaves_work: false })
    }
}
