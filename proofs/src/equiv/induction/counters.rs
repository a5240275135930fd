//! Guessing the invariant of a loop that counts up to a limit: after `k` rounds, its accumulator is what the other
//! side gives for the limit `k`.

use zarf_isa::Primitive::{Le, Ltu, Or, Sub};

use super::Prover;
use super::claim::Claim;
use super::guess::Guess;
use crate::equiv::logic::{Term, substitution};
use crate::equiv::types::Ty;

impl Prover<'_, '_> {
    /// The goal from any round on, for a side that starts a counter and one accumulator from constants.
    pub(super) fn with_free_counters(&mut self, sides: [Term; 2]) -> Vec<Guess> {
        let mut guesses = Vec::new();
        for (own, other) in [(0, 1), (1, 0)] {
            let &[first, second] = &self.starts(sides[own])[..] else { continue };
            for (counter, accumulator) in [(first, second), (second, first)] {
                let Some(free) = self.freeing(sides, &[vec![counter], vec![accumulator]]) else {
                    continue;
                };
                let Some(&[count, total]) = free.freed.as_array() else { continue };
                if counter.0 != accumulator.0 || self.logic.variable_type(count) != Ty::Int {
                    continue;
                }
                let rounds = self.logic.binary(Sub, count, free.standing_for[&count]);
                for &limit in &*self.logic.operands(counter.0) {
                    if !self.logic.is_variable(limit) || self.logic.variable_type(limit) != Ty::Int
                    {
                        continue;
                    }
                    let so_far =
                        self.logic.substitute(sides[other], &mut substitution(&[limit], &[rounds]));
                    let resumed = self
                        .logic
                        .substitute(free.sides[own], &mut substitution(&[total], &[so_far]));
                    let mut ranges = self.ranges(rounds, limit).into_iter();
                    let plausible = ranges.find(|&range| {
                        let (test, _) =
                            Claim::equation(self.logic, &[range], [resumed, sides[other]]);
                        self.passes_tests(&test)
                    });
                    let Some(range) = plausible else { continue };
                    // The first form suits a loop whose accumulator a law has taken out, and the second any other.
                    let invariant = self.logic.equal(total, so_far);
                    let forms = [(resumed, vec![range]), (free.sides[own], vec![range, invariant])];
                    guesses.extend(forms.map(|(side, assumptions)| Guess {
                        sides: [side, sides[other]],
                        assumptions,
                        standing_for: free.standing_for.clone(),
                        freed: Vec::new(),
                        leaves_work: true,
                    }));
                }
            }
        }
        guesses
    }

    /// That the rounds have not passed the limit, as unsigned words and as signed ones.
    fn ranges(&mut self, rounds: Term, limit: Term) -> [Term; 2] {
        let (zero, past) = (self.logic.int(0), self.logic.binary(Ltu, limit, rounds));
        let [begun, unfinished] =
            [(zero, rounds), (rounds, limit)].map(|(a, b)| self.logic.binary(Le, a, b));
        let (is_first, within) =
            (self.logic.equal(rounds, zero), self.logic.and(begun, unfinished));
        [self.logic.not(past), self.logic.binary(Or, is_first, within)]
    }
}
