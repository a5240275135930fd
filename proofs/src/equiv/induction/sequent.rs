//! The steps of a proof: evaluate, split into cases, use the hypothesis, ask a solver, call on a lemma.

use zarf_isa::Primitive;

use super::Prover;
use super::claim::Claim;
use super::hypothesis::{Hypothesis, Order};
use super::normalise::Context;
use crate::equiv::decide::{Decision, decide, holds_by_rewriting, is_nonlinear};
use crate::equiv::logic::{Logic, Op, Term, substitution};
use crate::equiv::types::Ty;

/// The most calls whose bodies a solver is told of.
const MOST_UNFOLDINGS: usize = 24;
/// The most conditions split on one branch of a proof, and how many of them unasked.
const MOST_SPLITS: usize = 12;
const EAGER_SPLITS: usize = 3;

/// For all values of the variables: if the assumptions are defined and hold, and the goal is defined, it holds.
/// Refining any of its terms thus only makes it stronger.
#[derive(Clone, Debug)]
pub(super) struct Sequent {
    pub(super) assumptions: Vec<Term>,
    pub(super) goal: Term,
    pub(super) hypothesis: Option<Hypothesis>,
}

impl Sequent {
    pub(super) fn of(logic: &mut Logic, claim: &Claim) -> Sequent {
        Sequent { assumptions: vec![claim.given], goal: claim.conclusion(logic), hypothesis: None }
    }

    pub(super) fn terms(&self) -> Vec<Term> {
        [&[self.goal], &self.assumptions[..]].concat()
    }

    /// A new assumption comes first, so that the others are evaluated under it.
    pub(super) fn assuming(&self, assumption: Term, goal: Term) -> Sequent {
        let assumptions = [&[assumption], &self.assumptions[..]].concat();
        Sequent { assumptions, goal, hypothesis: self.hypothesis.clone() }
    }

    /// The goal as an equation.
    pub(super) fn sides(&self, logic: &Logic) -> [Term; 2] {
        logic.as_binary(Primitive::Eq, self.goal).unwrap_or([self.goal, Term::TRUE])
    }
}

/// How many more steps of each kind one branch of a proof may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub(super) lemmas: usize,
    conditions: usize,
    constructors: usize,
    may_rewrite: bool,
    may_chain: bool,
}

impl Budget {
    pub(super) fn new(lemmas: usize) -> Budget {
        Budget {
            lemmas,
            conditions: MOST_SPLITS,
            constructors: 2,
            may_rewrite: true,
            may_chain: true,
        }
    }
}

impl Prover<'_, '_> {
    pub(super) fn solve(&mut self, sequent: Sequent, budget: Budget) -> bool {
        if self.clock.is_up() {
            return false;
        }
        let Some((sequent, mut context)) = self.simplify(sequent) else { return true };
        if budget.may_chain
            && budget.lemmas > 0
            && let Some(richer) = self.chain(&sequent, budget)
        {
            return self.solve(richer, Budget { may_chain: false, ..budget });
        }
        if let Some([first, rest, Term::FALSE]) = self.logic.as_ite(sequent.goal)
            && self.logic.has_calls(sequent.goal)
        {
            return self.solve(Sequent { goal: first, ..sequent.clone() }, budget)
                && self.solve(sequent.assuming(first, rest), budget);
        }
        let mut rewritten = Vec::new();
        for way in if budget.may_rewrite { &WAYS[..] } else { &[] } {
            match self.use_hypothesis(&sequent, &mut context, way) {
                None => return true,
                Some(new)
                    if new.goal == sequent.goal
                        || rewritten.iter().any(|it: &Sequent| it.goal == new.goal) => {}
                Some(new) => rewritten.push(new),
            }
        }
        let condition =
            (budget.conditions > 0).then(|| self.open_condition(&sequent, &mut context)).flatten();
        // With products, a solver does well only once the hypothesis has been used by rewriting.
        let is_hard = is_nonlinear(self.logic, sequent.goal);
        // The first few conditions are split before a solver is asked, which leaves it far less to do.
        let splits_first =
            condition.is_some() && (is_hard || budget.conditions + EAGER_SPLITS > MOST_SPLITS);
        let is_early = !splits_first && (!is_hard || rewritten.is_empty());
        if is_early && self.close(&sequent, &mut context) {
            return true;
        }
        if let Some(condition) = condition {
            return self.solve_both_ways(&sequent, condition, budget);
        }
        let after = Budget { may_rewrite: false, constructors: 0, ..budget };
        if rewritten.into_iter().any(|it| self.solve(it, after))
            || (!is_early && self.close(&sequent, &mut context))
        {
            return true;
        }
        // No lemma is sought under these splits, or their number would multiply.
        let inner =
            Budget { constructors: budget.constructors.saturating_sub(1), lemmas: 0, ..budget };
        let blockers =
            if budget.constructors > 0 { self.worth_splitting(&sequent) } else { Vec::new() };
        blockers.into_iter().take(2).any(|it| self.solve_each_constructor(&sequent, it, inner))
            || (budget.lemmas > 0 && self.solve_by_lemma(&sequent, budget.lemmas - 1))
    }

    /// In an induction on data about calls that may not finish: the sequent with what the hypothesis says of
    /// finishing, for each part of the data of which it can be shown to speak.
    fn chain(&mut self, sequent: &Sequent, budget: Budget) -> Option<Sequent> {
        let hypothesis =
            sequent.hypothesis.as_ref().filter(|it| matches!(it.order, Order::Structure(_)))?;
        if hypothesis.claim.finishes == Term::TRUE {
            return None;
        }
        let mut richer = sequent.clone();
        for Claim { given, finishes, .. } in self.natural_instances(hypothesis) {
            if self.solve(Sequent { goal: given, hypothesis: None, ..sequent.clone() }, budget) {
                richer.assumptions.extend([given, finishes]);
            }
        }
        Some(richer)
    }

    /// The variables that hold up calls. At first that leaves out the tails that the hypothesis is about, unless
    /// a function looks several constructors deep.
    fn worth_splitting(&mut self, sequent: &Sequent) -> Vec<Term> {
        let mut variables = self.blocking_variables(&sequent.terms());
        if let Some(Hypothesis { claim, order: Order::Structure(at), now }) = &sequent.hypothesis
            && self.effort == 0
        {
            let (parts, ty) =
                (self.logic.parts(&[now[*at]]), self.logic.variable_type(claim.variables[*at]));
            let calls = self.calls_in(&sequent.terms());
            variables.retain(|variable| {
                let is_tail = parts.contains(variable) && self.logic.variable_type(*variable) == ty;
                !is_tail
                    || calls.iter().any(|&call| {
                        let arguments = self.logic.operands(call);
                        arguments.iter().any(|&it| {
                            it != *variable
                                && parts.contains(&it)
                                && self.logic.parts(&[it]).contains(variable)
                        })
                    })
            });
        }
        variables
    }

    /// The sequent in normal form, with its context. `None` if that proves it.
    pub(super) fn simplify(&mut self, sequent: Sequent) -> Option<(Sequent, Context)> {
        let mut context = Context::default();
        for &assumption in &sequent.assumptions {
            let normal = self.normalise(assumption, &mut context);
            context.assume(self.logic, normal, true);
        }
        let goal = self.normalise(sequent.goal, &mut context);
        let is_open = !context.is_absurd && self.logic.as_int(goal).is_none_or(|it| it == 0);
        is_open.then(|| {
            (Sequent { assumptions: context.assumptions.clone(), goal, ..sequent }, context)
        })
    }

    /// The sequent after rewriting by the hypothesis in one of the [`WAYS`]. `None` if that proves it.
    fn use_hypothesis(
        &mut self,
        sequent: &Sequent,
        context: &mut Context,
        way: &Way,
    ) -> Option<Sequent> {
        let Some(hypothesis) = &sequent.hypothesis else { return Some(sequent.clone()) };
        let (mut sides, mut learnt) = (sequent.sides(self.logic), Vec::new());
        let pattern = [hypothesis.claim.left, hypothesis.claim.right][way.from];
        for &side in way.sides {
            for _ in 0..if self.logic.is_variable(pattern) { 1 } else { 3 } {
                let new = self.rewrite_by_hypothesis(
                    sequent,
                    context,
                    (sides[side], way.from),
                    &mut learnt,
                );
                if std::mem::replace(&mut sides[side], new) == new {
                    break;
                }
            }
        }
        if learnt.is_empty() {
            return Some(sequent.clone());
        }
        let is_equation = self.logic.as_binary(Primitive::Eq, sequent.goal).is_some();
        let goal = if is_equation { self.logic.equal(sides[0], sides[1]) } else { sides[0] };
        let learnt = self.logic.all(&learnt);
        self.simplify(sequent.assuming(learnt, goal)).map(|it| it.0)
    }

    /// A condition, known to be defined, on which it depends which calls are made or what they are given.
    fn open_condition(&mut self, sequent: &Sequent, context: &mut Context) -> Option<Term> {
        let parts = self.logic.parts(&sequent.terms());
        let arguments: Vec<Term> = self.blocking_terms(&sequent.terms());
        parts.into_iter().find_map(|part| {
            let [mut condition, then, otherwise] = self.logic.as_ite(part)?;
            let matters = self.logic.has_calls(then)
                || self.logic.has_calls(otherwise)
                || arguments.contains(&part);
            while let Some([inner, ..]) = self.logic.as_ite(condition) {
                condition = inner;
            }
            let defined = matters.then(|| self.logic.defined(condition))?;
            let is_open =
                self.logic.is_boolean(condition) && self.normalise(condition, context) == condition;
            (is_open && self.normalise(defined, context) == Term::TRUE).then_some(condition)
        })
    }

    fn solve_both_ways(&mut self, sequent: &Sequent, condition: Term, budget: Budget) -> bool {
        let budget = Budget { conditions: budget.conditions - 1, ..budget };
        if let (Op::Is(_), &[data]) = (self.logic.op(condition), &*self.logic.operands(condition))
            && self.logic.is_variable(data)
        {
            return self.solve_each_constructor(sequent, data, budget);
        }
        [condition, self.logic.not(condition)]
            .into_iter()
            .all(|it| self.solve(sequent.assuming(it, sequent.goal), budget))
    }

    pub(super) fn solve_each_constructor(
        &mut self,
        sequent: &Sequent,
        variable: Term,
        budget: Budget,
    ) -> bool {
        let Ty::Data(data, arguments) = self.logic.variable_type(variable) else { return false };
        self.logic.program[data].constructors.iter().all(|&constructor| {
            let made = self.logic.any_made_by(constructor, &arguments);
            let (mut case, mut replacement) = (sequent.clone(), substitution(&[variable], &[made]));
            let now = case.hypothesis.iter_mut().flat_map(|it| &mut it.now);
            for term in case.assumptions.iter_mut().chain([&mut case.goal]).chain(now) {
                *term = self.logic.substitute(*term, &mut replacement);
            }
            self.solve(case, budget)
        })
    }

    /// Whether a formula that is always defined follows from the assumptions, by arithmetic at most.
    pub(super) fn follows(
        &mut self,
        sequent: &Sequent,
        context: &mut Context,
        formula: Term,
    ) -> bool {
        let formula = self.normalise(formula, context);
        self.logic
            .as_int(formula)
            .map_or_else(|| self.is_valid(&sequent.assumptions, formula), |it| it != 0)
    }

    /// Asks a solver, with all that is known of the sequent's calls and data.
    fn close(&mut self, sequent: &Sequent, context: &mut Context) -> bool {
        let is_arithmetic =
            |it| matches!(self.logic.op(it), Op::Primitive(_) | Op::Ite | Op::Halts(_));
        let has_arithmetic =
            self.logic.parts(&sequent.sides(self.logic)).into_iter().any(is_arithmetic);
        if self.effort == 0 && !has_arithmetic && sequent.assumptions.is_empty() {
            // A solver seldom sees more in data alone than rewriting has.
            return false;
        }
        if is_nonlinear(self.logic, sequent.goal)
            && holds_by_rewriting(self.logic, sequent.goal, self.effort, &self.moment())
        {
            return true;
        }
        if !self.logic.has_calls(sequent.goal) {
            let plain = sequent.assumptions.iter().copied().filter(|&it| !self.logic.has_calls(it));
            if self.is_valid(&plain.collect::<Vec<_>>(), sequent.goal) {
                return true;
            }
        }
        let mut terms = sequent.terms();
        let calls = self.calls_in(&terms).into_iter().take(MOST_UNFOLDINGS);
        let mut facts: Vec<Term> = calls.filter_map(|it| self.logic.unfolding_fact(it)).collect();
        if let Some(hypothesis) = &sequent.hypothesis {
            facts.extend(self.instances(hypothesis, &terms));
        }
        let mut facts: Vec<Term> =
            facts.into_iter().map(|it| self.normalise(it, context)).collect();
        terms.extend(&facts);
        let mut more = self.logic.data_facts(&terms);
        more.extend([self.logic.all_hold(&sequent.assumptions), self.logic.defined(sequent.goal)]);
        facts.extend(more.into_iter().map(|it| self.normalise(it, context)));
        facts.extend(&sequent.assumptions);
        self.is_valid(&facts, sequent.goal)
    }

    /// Whether the goal follows whatever the undefined terms are.
    fn is_valid(&mut self, assumptions: &[Term], goal: Term) -> bool {
        let assumptions = self.logic.all(assumptions);
        let formula = self.logic.implies(assumptions, goal);
        if let Some(&known) = self.decided.get(&formula) {
            return known;
        }
        let decision = decide(self.logic, formula, self.effort, &self.moment());
        *self.decided.entry(formula).or_insert(matches!(decision, Decision::Valid(_)))
    }

    /// Proves a claim, and then the sequent from what it says of `terms`.
    pub(super) fn solve_with(
        &mut self,
        sequent: &Sequent,
        lemma: &Claim,
        terms: &[Term],
        depths: [usize; 2],
    ) -> bool {
        let Some(instance) = lemma.instance(self.logic, terms, Term::TRUE) else { return false };
        let used = self.uses.len();
        if !self.prove(lemma, depths[0]) {
            return false;
        }
        let (fact, mut goal) = (instance.formula(self.logic), sequent.goal);
        let Some((_, mut context)) = self.simplify(sequent.clone()) else { return true };
        if self.follows(sequent, &mut context, instance.given) {
            goal =
                self.logic.substitute(goal, &mut substitution(&[instance.left], &[instance.right]));
        }
        let mut rest = Sequent { goal, ..sequent.clone() };
        rest.assumptions.push(fact);
        let holds = self
            .solve(rest, Budget { may_rewrite: false, constructors: 0, ..Budget::new(depths[1]) });
        if holds {
            self.uses.push(lemma.formula(self.logic));
        } else {
            self.uses.truncate(used);
        }
        holds
    }
}

/// From which side of the hypothesis to rewrite, and in which sides of the goal.
struct Way {
    from: usize,
    sides: &'static [usize],
}

const WAYS: [Way; 3] =
    [Way { from: 0, sides: &[0, 1] }, Way { from: 0, sides: &[0] }, Way { from: 1, sides: &[1] }];
