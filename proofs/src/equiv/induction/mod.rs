//! Proof by induction, with lemmas that are guessed, tested and then proved in the same way.
//!
//! What a proof rests on is in four files: `claim` (what is proved, and its instances), `hypothesis` (which
//! instances an induction may assume), `normalise` and `sequent` (the steps). `guess`, `accumulators` and
//! `counters` only propose claims, and `totality` proposes orders.

mod accumulators;
mod claim;
mod counters;
mod guess;
mod hypothesis;
mod normalise;
mod sequent;
mod totality;

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_isa::FunctionId;

use super::clock::Clock;
use super::concrete::Sampler;
use super::logic::{Expansion, Logic, Op, Outcome, Term};
use super::statement::{Observation, Statement};
use super::{Obstacle, Proof};
use claim::Claim;
use hypothesis::{Hypothesis, Order};
use normalise::Context;
use sequent::{Budget, Sequent};

/// What lasts from one attempt to the next.
#[derive(Default)]
pub(super) struct Knowledge {
    /// The formulas of proved claims, with how each was proved.
    proved: FxHashMap<Term, Rc<(Claim, Option<Order>)>>,
    /// Claims whose left side is rewritten to their right wherever it is met.
    laws: Vec<Claim>,
}

pub(super) struct Prover<'a, 'p> {
    logic: &'a mut Logic<'p>,
    knowledge: &'a mut Knowledge,
    functions: [FunctionId; 2],
    sampler: Sampler<'p>,
    clock: Clock,
    effort: u32,
    /// Formulas that have been tried, with the depth of lemmas allowed. One that is being tried has any depth.
    tried: FxHashMap<Term, usize>,
    tested: FxHashMap<Term, bool>,
    decided: FxHashMap<Term, bool>,
    /// The patterns of calls for whose accumulators laws have been sought.
    explored: FxHashSet<Term>,
    totality: totality::Totality,
    /// The formulas of the lemmas that proofs have called on.
    uses: Vec<Term>,
}

impl<'a, 'p> Prover<'a, 'p> {
    pub(super) fn new(
        logic: &'a mut Logic<'p>,
        knowledge: &'a mut Knowledge,
        functions: [FunctionId; 2],
        effort: u32,
        clock: Clock,
    ) -> Self {
        Prover {
            sampler: Sampler::new(logic.program, functions),
            logic,
            knowledge,
            functions,
            clock,
            effort,
            tried: FxHashMap::default(),
            tested: FxHashMap::default(),
            decided: FxHashMap::default(),
            explored: FxHashSet::default(),
            totality: totality::Totality::default(),
            uses: Vec::new(),
        }
    }

    /// Proves that each function does whatever the other does, with lemmas for lemmas up to this depth.
    pub(super) fn equivalence(&mut self, depth: usize) -> Result<Proof, Obstacle> {
        let statement = Statement::new(self.logic, self.functions, Expansion::Records)
            .ok_or(Obstacle::NoProof)?;
        let (mut main, mut holds) = (Vec::new(), [true; 2]);
        for observation in statement.observations {
            let halts =
                observation.sides.map(|it| self.normalise(it.halts, &mut Context::default()));
            let finishing = Observation {
                sides: observation.sides.map(|it| Outcome { value: Term::FALSE, ..it }),
                ..observation
            };
            let mut forward = self.refines(&[observation], 0, depth);
            // Once the results are known to agree, the way back is often about finishing alone.
            let backward = match &forward {
                Some(_) if halts[0] == Term::TRUE || halts[0] == halts[1] => forward.clone(),
                Some(_) => self.refines(&[finishing, observation], 1, depth),
                None if halts[0] == halts[1] => None,
                None => self.refines(&[observation], 1, depth),
            };
            if forward.is_none() && backward.is_some() {
                forward = self.refines(&[finishing], 0, depth);
            }
            holds = [holds[0] && forward.is_some(), holds[1] && backward.is_some()];
            main.extend(forward.into_iter().chain(backward));
            if holds == [false; 2] {
                break;
            }
        }
        match holds {
            [true, true] => Ok(self.describe(&main)),
            [false, false] => Err(Obstacle::NoProof),
            [first, _] => Err(Obstacle::Finishing { refined: self.functions[usize::from(!first)] }),
        }
    }

    /// Proves for any one of these that where the side `from` finishes, the other does too, with the same value.
    fn refines(&mut self, choices: &[Observation], from: usize, depth: usize) -> Option<Claim> {
        let claims = choices.iter().map(|&Observation { condition, sides }| {
            let given = self.logic.and(condition, sides[from].halts);
            Claim::new(self.logic, given, sides[1 - from].halts, sides.map(|it| it.value)).0
        });
        let claims: Vec<Claim> = claims.collect();
        let mut attempts = (0..=depth).flat_map(|depth| claims.iter().map(move |it| (it, depth)));
        let (claim, _) = attempts.find(|&(claim, depth)| {
            let sequent = Sequent::of(self.logic, claim);
            self.prove(claim, depth) || (depth > 0 && self.solve(sequent, Budget::new(depth)))
        })?;
        let formula = claim.formula(self.logic);
        self.knowledge.proved.entry(formula).or_insert_with(|| Rc::new((claim.clone(), None)));
        Some(claim.clone())
    }

    /// Proves a claim directly or by one induction, with lemmas up to this depth.
    fn prove(&mut self, claim: &Claim, depth: usize) -> bool {
        let formula = claim.formula(self.logic);
        if self.knowledge.proved.contains_key(&formula) {
            return true;
        }
        if self.clock.is_up() || self.tried.get(&formula).is_some_and(|&tried| tried >= depth) {
            return false;
        }
        self.tried.insert(formula, usize::MAX);
        if depth > 0 {
            self.find_accumulator_laws(&[claim.left, claim.right], depth - 1);
        }
        let normal = self.normal_claim(claim);
        let orders = self.orders(&normal);
        let proved = self.prove_by_any(&normal, orders, depth);
        self.tried.insert(formula, depth);
        proved
            .map(|order| self.knowledge.proved.insert(formula, Rc::new((claim.clone(), order))))
            .is_some()
    }

    fn normal_claim(&mut self, claim: &Claim) -> Claim {
        let mut context = Context::default();
        let [given, finishes, left, right] =
            claim.terms().map(|it| self.normalise(it, &mut context));
        Claim { given, finishes, left, right, ..claim.clone() }
    }

    /// The order by which the claim is proved, or `Some(None)` if it needs none.
    fn prove_by_any(
        &mut self,
        claim: &Claim,
        orders: Vec<Order>,
        depth: usize,
    ) -> Option<Option<Order>> {
        let sequent = Sequent::of(self.logic, claim);
        let needs_none = if orders.is_empty() {
            self.solve(sequent.clone(), Budget::new(0))
        } else {
            self.simplify(sequent.clone()).is_none()
        };
        if needs_none {
            return Some(None);
        }
        let claim = Rc::new(claim.clone());
        let holds = |order: &Order| {
            let hypothesis =
                Hypothesis { claim: claim.clone(), order: *order, now: claim.variables.clone() };
            let (sequent, used) =
                (Sequent { hypothesis: Some(hypothesis), ..sequent.clone() }, self.uses.len());
            let holds = match *order {
                Order::Structure(at) => {
                    self.solve_each_constructor(&sequent, claim.variables[at], Budget::new(depth))
                }
                Order::Run(_) | Order::Measure(_) => {
                    let sequent = self.step(sequent, *order);
                    self.solve(sequent, Budget::new(depth))
                }
            };
            if !holds {
                self.uses.truncate(used);
            }
            holds
        };
        orders.into_iter().find(holds).map(Some)
    }

    /// The inductions worth trying: on the data that holds up most calls, and then on each loop that data does not drive.
    fn orders(&mut self, claim: &Claim) -> Vec<Order> {
        let blockers = self.blocking_variables(&claim.terms());
        let position = |variable| claim.variables.iter().position(|&it| it == variable);
        let mut orders: Vec<Order> =
            blockers.into_iter().filter_map(position).map(Order::Structure).collect();
        for call in self.calls_in(&claim.terms()) {
            let has_integer_measure =
                self.logic.called(call).is_some_and(|it| !self.walks_data(it));
            if has_integer_measure || orders.is_empty() {
                orders.extend(self.measure_of(call).map(Order::Measure));
                orders.push(Order::Run(call));
            }
        }
        orders.truncate(4);
        orders
    }

    /// Each folded call whose result or finishing these terms mention, as its result.
    fn calls_in(&mut self, terms: &[Term]) -> Vec<Term> {
        let (mut calls, mut seen) = (Vec::new(), FxHashSet::default());
        for part in self.logic.parts(terms) {
            if let Some(call) = self.as_call(part).filter(|&it| seen.insert(it)) {
                calls.push(call);
            }
        }
        calls
    }

    fn as_call(&mut self, term: Term) -> Option<Term> {
        let (Op::Call(target) | Op::Halts(target)) = self.logic.op(term) else { return None };
        self.logic.called(term)?;
        Some(self.logic.plain(Op::Call(target), &self.logic.operands(term)))
    }

    /// How long a solver may take over one of the many small questions.
    fn moment(&self) -> Clock {
        self.clock.allowing(Duration::from_millis(200 << (2 * self.effort)))
    }

    fn describe(&mut self, main: &[Claim]) -> Proof {
        let main: Vec<Term> = main.iter().map(|it| it.formula(self.logic)).collect();
        let laws: Vec<Term> = self.knowledge.laws.iter().map(|it| it.formula(self.logic)).collect();
        let mut seen = FxHashSet::default();
        let mut lines = |formulas: &[Term]| -> Vec<String> {
            let proved = formulas.iter().filter_map(|it| self.knowledge.proved.get(it));
            let lines = proved.map(|it| it.0.describe(self.logic, it.1));
            lines.filter(|it| seen.insert(it.clone())).collect()
        };
        let interesting: Vec<Term> = main.into_iter().filter(|&it| it != Term::TRUE).collect();
        Proof::Induction {
            claims: lines(&interesting),
            lemmas: lines(&[laws, self.uses.clone(), self.totality.proved.clone()].concat()),
        }
    }
}
