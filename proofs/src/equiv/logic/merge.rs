//! Merging calls on branches that exclude each other, so that a loop that branches unrolls to a chain and not a tree.

use super::{Logic, Op, Outcome, Substitution, Target, Term};
use crate::equiv::types::Ty;

/// Finding the pairs is quadratic, so a body with more calls is left as it is.
const MOST_CALLS: usize = 64;

impl Logic<'_> {
    /// Each call that a computation may make, as its [`Op::Halts`], with the condition on which it does.
    /// `halts` is the computation's own. A call that several paths make is there for each.
    pub(in crate::equiv) fn calls_made(&mut self, halts: Term) -> Option<Vec<(Term, Term)>> {
        let (mut found, mut pending) = (Vec::new(), vec![(halts, Term::TRUE)]);
        for _ in 0..100 * MOST_CALLS {
            let Some((term, path)) = pending.pop() else {
                return (found.len() <= MOST_CALLS).then_some(found);
            };
            match self.as_ite(term) {
                _ if !self.has_calls(term) => {}
                Some([condition, then, otherwise]) => {
                    let fails = self.not(condition);
                    pending.push((otherwise, self.and(path, fails)));
                    pending.push((then, self.and(path, condition)));
                    pending.push((condition, path));
                }
                None if matches!(self.op(term), Op::Halts(Target::Function(_))) => {
                    found.push((term, path))
                }
                None => {}
            }
        }
        None
    }

    /// Whether it depends on an unknown which calls a computation makes.
    pub(in crate::equiv) fn branches(&self, halts: Term) -> bool {
        match self.as_ite(halts) {
            Some([first, rest, Term::FALSE]) => self.branches(first) || self.branches(rest),
            Some(_) => true,
            None => !matches!(self.op(halts), Op::Halts(_) | Op::Int(_)),
        }
    }

    pub(super) fn merge_calls(&mut self, mut outcome: Outcome) -> Outcome {
        for _ in 0..MOST_CALLS {
            let choices: Vec<[Term; 3]> =
                self.parts(&[outcome.halts]).into_iter().filter_map(|it| self.as_ite(it)).collect();
            if choices.len() > 10 * MOST_CALLS {
                break;
            }
            let merged = choices.into_iter().rev().find_map(|it| self.merge_at(outcome, it));
            let Some(merged) = merged else { break };
            outcome = merged;
        }
        outcome
    }

    /// Under a choice on `c`, both `f a` on one side and `f b` on the other are `f (if c then a else b)`.
    fn merge_at(
        &mut self,
        outcome: Outcome,
        [condition, then, otherwise]: [Term; 3],
    ) -> Option<Outcome> {
        let [these, those] = [then, otherwise].map(|side| {
            let calls = self.parts(&[side]).into_iter();
            calls
                .filter(|&it| matches!(self.op(it), Op::Halts(Target::Function(_))))
                .collect::<Vec<_>>()
        });
        let pairs = these.iter().flat_map(|&a| those.iter().map(move |&b| (a, b)));
        let (a, b) = pairs
            .filter(|(a, b)| !those.contains(a) && !these.contains(b))
            .find(|&(a, b)| self.can_merge(a, b))?;
        let target = Target::Function(self.called(a)?);
        let arguments = self.choose_each(condition, &self.operands(a), &self.operands(b));
        let merged = self.folded(target, &arguments);
        let mut sides = [a, b].map(|call| {
            let old = self.folded(target, &self.operands(call));
            Substitution::from_iter([(old.value, merged.value), (old.halts, merged.halts)])
        });
        let mut choices = Substitution::default();
        for part in self.parts(&[outcome.halts, outcome.value]) {
            if let Some([_, then, otherwise]) = self.as_ite(part).filter(|it| it[0] == condition) {
                let then = self.substitute(then, &mut sides[0]);
                let otherwise = self.substitute(otherwise, &mut sides[1]);
                choices.insert(part, self.ite(condition, then, otherwise));
            }
        }
        Some(self.substitute_outcome(outcome, &mut choices))
    }

    /// Two calls of a polymorphic function may be at different types, and a choice between those has none.
    fn can_merge(&self, a: Term, b: Term) -> bool {
        let Some(function) = self.called(a).filter(|_| self.op(a) == self.op(b)) else {
            return false;
        };
        let types = Ty::of_function(self.program, function).spine().0;
        let (these, those) = (self.operands(a), self.operands(b));
        (0..these.len()).all(|at| these[at] == those[at] || types[at] == types[at].ground())
    }
}
