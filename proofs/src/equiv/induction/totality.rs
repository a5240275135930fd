//! Showing that a function always finishes, which spares every other proof the question.

use rustc_hash::FxHashMap;
use zarf_isa::Primitive;

use super::Prover;
use super::claim::{Claim, matches};
use super::hypothesis::Order;
use crate::equiv::logic::{Expansion, Op, Target, Term};
use crate::equiv::types::Ty;

/// The most proofs of finishing inside one another.
const DEEPEST: usize = 12;
const MOST_MEASURES: usize = 16;

#[derive(Default)]
pub(super) struct Totality {
    /// By pattern. One that is being proved counts as not finishing.
    answers: FxHashMap<Term, bool>,
    /// The pattern of each call that was asked about.
    calls: FxHashMap<Term, Term>,
    depth: usize,
    pub(super) proved: Vec<Term>,
}

impl Prover<'_, '_> {
    /// Whether a call finishes, as does every other with the same closures.
    pub(super) fn always_finishes(&mut self, halts: Term) -> bool {
        let known = self.totality.calls.get(&halts).copied();
        let Some(pattern) = known.or_else(|| self.pattern_of(halts)) else { return false };
        self.totality.calls.insert(halts, pattern);
        if let Some(&answer) = self.totality.answers.get(&pattern) {
            return answer;
        }
        if self.totality.depth == DEEPEST {
            return false;
        }
        let claim = Claim::new(self.logic, Term::TRUE, Term::TRUE, [pattern, Term::TRUE]).0;
        let formula = claim.formula(self.logic);
        self.totality.answers.insert(pattern, false);
        if !self.knowledge.proved.contains_key(&formula) {
            self.totality.depth += 1;
            let mut orders = self.orders(&claim);
            orders.retain(|it| matches!(it, Order::Structure(_)));
            orders.extend(self.measures(claim.left).into_iter().map(Order::Measure));
            let proved = self.prove_by_any(&claim, orders, 0);
            self.totality.depth -= 1;
            let Some(order) = proved else { return false };
            self.knowledge.proved.insert(formula, (claim, order).into());
            if self.totality.depth == 0 {
                // A function that calls this one back may have failed for want of it.
                self.totality.answers.retain(|_, &mut finishes| finishes);
            }
        }
        self.totality.answers.insert(pattern, true);
        self.totality.proved.push(formula);
        true
    }

    /// The measure by which a call is known to finish, at its own arguments. An induction on that leaves the
    /// other arguments free, where one on its run does not.
    pub(super) fn measure_of(&mut self, call: Term) -> Option<Term> {
        let target = Target::Function(self.logic.called(call)?);
        let halts = self.logic.folded(target, &self.logic.operands(call)).halts;
        self.always_finishes(halts).then_some(())?;
        let (claim, order) = &*self.knowledge.proved.get(self.totality.calls.get(&halts)?)?.clone();
        let (Some(Order::Measure(measure)), mut bound) = (*order, Default::default()) else {
            return None;
        };
        matches(self.logic, claim.left, halts, &mut bound).then_some(())?;
        let measure = self.logic.substitute(measure, &mut bound);
        (self.logic.defined(measure) == Term::TRUE).then_some(measure)
    }

    /// The same call on any arguments of the same types, but for what its closures run.
    pub(super) fn pattern_of(&mut self, call: Term) -> Option<Term> {
        let general = self.generalise_operands(call)?;
        self.logic.type_of(general)?;
        Some(Claim::new(self.logic, Term::TRUE, Term::TRUE, [general, Term::TRUE]).0.left)
    }

    fn generalise_operands(&mut self, term: Term) -> Option<Term> {
        let (operands, types) = (self.logic.operands(term), self.logic.instance_types(term)?.0);
        let general =
            operands.iter().zip(&types).map(|(&operand, ty)| match self.logic.op(operand) {
                Op::Closure(_) => self.generalise_operands(operand),
                _ => self.logic.any_value(ty, Expansion::Records),
            });
        let general = general.collect::<Option<Vec<_>>>()?;
        Some(self.logic.plain(self.logic.op(term), &general))
    }

    /// Words that may fall from each round of a loop to the next, made of those that its tests look at.
    fn measures(&mut self, call: Term) -> Vec<Term> {
        use Primitive::{And, Lt, Ltu, Sub, Xor};
        let paths: Vec<Term> = self.calls_by(call).into_iter().map(|it| it.1).collect();
        let (mut measures, mut words) = (Vec::new(), self.logic.variables_in(&paths));
        words.retain(|&it| self.logic.variable_type(it) == Ty::Int);
        for test in self.logic.parts(&paths) {
            if let Op::Primitive(Primitive::Eq | Lt | Ltu) = self.logic.op(test)
                && self.logic.defined(test) == Term::TRUE
            {
                let operands = self.logic.operands(test);
                measures.extend(
                    [(0, 1), (1, 0)].map(|(a, b)| self.logic.binary(Sub, operands[a], operands[b])),
                );
            }
        }
        for word in words {
            let negative = self.logic.binary(Sub, Term::FALSE, word);
            let lowest_bit = self.logic.binary(And, word, negative);
            measures.extend(
                [0, i32::MIN, i32::MAX, -1].map(|it| self.logic.with_constant(Xor, word, it)),
            );
            measures.push(self.logic.binary(Sub, Term::FALSE, lowest_bit));
            let is_negative = self.logic.with_constant(Lt, word, 0);
            measures.push(self.logic.ite(is_negative, negative, word));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        measures.retain(|&it| {
            seen.insert(it) && self.logic.type_of(it).is_some() && self.may_fall(call, it)
        });
        measures.truncate(MOST_MEASURES);
        measures
    }

    /// Whether tests find that a measure falls in each call that a loop makes of itself.
    fn may_fall(&mut self, call: Term, measure: Term) -> bool {
        let Some(pattern) = self.as_call(call) else { return false };
        self.calls_by(call).into_iter().all(|(made, path)| {
            let mut bound = Default::default();
            if !matches(self.logic, pattern, made, &mut bound) {
                return true;
            }
            let next = self.logic.substitute(measure, &mut bound);
            let falls = self.logic.binary(Primitive::Ltu, next, measure);
            let claim = Claim::equation(self.logic, &[path], [falls, Term::TRUE]).0;
            self.passes_tests(&claim)
        })
    }
}
