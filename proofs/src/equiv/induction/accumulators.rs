//! Guessing what a loop does with an accumulator. A goal starts it at a constant, and the loop's next round does
//! not, so an induction needs a claim about any start.

use zarf_isa::{FunctionId, Primitive};

use super::Prover;
use super::claim::Claim;
use super::guess::Guess;
use crate::equiv::calls::route_to_io;
use crate::equiv::logic::{Callee, Op, Substitution, Target, Term};
use crate::equiv::types::Ty;

const MOST_OPERATIONS: usize = 16;
const MOST_STARTS: usize = 4;

/// An argument of a call.
pub(super) type Place = (Term, usize);

impl Prover<'_, '_> {
    /// For each loop in these terms, seeks a law `f xs a = op (f xs e) a`, after which `f xs e` is plain recursion.
    pub(super) fn find_accumulator_laws(&mut self, terms: &[Term], depth: usize) {
        for call in self.calls_in(terms) {
            let Some(pattern) = self.pattern_of(call).filter(|&it| self.explored.insert(it)) else {
                continue;
            };
            self.find_finishing_laws(pattern);
            let guesses = self.accumulator_laws(pattern);
            let plausible: Vec<Claim> =
                guesses.into_iter().filter(|it| self.passes_tests(it)).take(3).collect();
            let is_known = |law: &Claim| plausible.iter().any(|it| it.left == law.left);
            if self.knowledge.laws.iter().any(is_known) {
                continue;
            }
            // Such a law often rests on another, such as associativity.
            let law = plausible
                .into_iter()
                .find(|it| (0..=depth.max(1)).any(|depth| self.prove(it, depth)));
            self.knowledge.laws.extend(law);
        }
    }

    /// For a loop over data that may not finish, seeks laws that its accumulators have no say in whether it does.
    fn find_finishing_laws(&mut self, pattern: Term) {
        let Some(function) = self.logic.called(pattern) else { return };
        let arguments = self.logic.operands(pattern);
        let halts = self.logic.folded(Target::Function(function), &arguments).halts;
        let is_known = self.knowledge.laws.iter().any(|law| law.left == halts);
        if is_known || !self.walks_data(function) || self.always_finishes(halts) {
            return;
        }
        for at in self.accumulators(pattern) {
            let ty = self.logic.variable_type(arguments[at]);
            let Some(&unit) = self.units(&ty).first() else { continue };
            let plain = self.with_argument((halts, at), unit);
            let law = Claim::law(self.logic, [halts, plain]);
            if self.prove(&law, 0) {
                self.knowledge.laws.push(law);
            }
        }
    }

    /// The positions of the variables that a loop changes, but for those that say whether it goes on.
    fn accumulators(&mut self, pattern: Term) -> Vec<usize> {
        let Some(function) = self.logic.called(pattern) else { return Vec::new() };
        let arguments = self.logic.operands(pattern);
        let round = self.logic.unfold_merged(function, &arguments);
        let made = self.logic.calls_made(round.halts).unwrap_or_default();
        let paths: Vec<Term> = made.into_iter().map(|it| it.1).collect();
        let mut steering = self.blocking_terms(&[pattern]);
        if !self.walks_data(function) {
            steering.extend(self.logic.variables_in(&paths));
        }
        let mut positions = self.changing(pattern);
        positions.retain(|&at| {
            self.logic.is_variable(arguments[at]) && !steering.contains(&arguments[at])
        });
        positions
    }

    fn accumulator_laws(&mut self, pattern: Term) -> Vec<Claim> {
        let Some((types, result)) = self.logic.instance_types(pattern) else { return Vec::new() };
        let (arguments, mut laws) = (self.logic.operands(pattern), Vec::new());
        for at in self.accumulators(pattern).into_iter().filter(|&at| types[at] == result) {
            let accumulator = arguments[at];
            for unit in self.units(&result) {
                let plain = self.with_argument((pattern, at), unit);
                for right in self.combinations(plain, accumulator, &result) {
                    laws.push(Claim::law(self.logic, [pattern, right]));
                }
            }
        }
        laws
    }

    /// The positions of the arguments that a loop changes from one round to the next.
    fn changing(&mut self, call: Term) -> Vec<usize> {
        let Some(function) = self.logic.called(call) else { return Vec::new() };
        let body = self.logic.body(function);
        let mut rounds = self.calls_in(&[body.outcome.halts]);
        rounds.retain(|&it| self.logic.called(it) == Some(function));
        let changes = |&at: &usize| {
            rounds.iter().any(|&it| self.logic.operands(it)[at] != body.parameters[at])
        };
        (0..body.parameters.len()).filter(changes).collect()
    }

    fn with_argument(&mut self, (call, at): Place, argument: Term) -> Term {
        let mut arguments = self.logic.operands(call).to_vec();
        arguments[at] = argument;
        self.logic.plain(self.logic.op(call), &arguments)
    }

    fn units(&mut self, ty: &Ty) -> Vec<Term> {
        let program = self.logic.program;
        match ty {
            Ty::Int => [0, 1, -1].map(|it| self.logic.int(it)).into(),
            Ty::Data(data, _) => {
                let bare =
                    program[*data].constructors.iter().filter(|&&it| program[it].arity() == 0);
                bare.map(|&it| self.logic.plain(Op::Construct(it), &[])).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Each way to make one value of this type from these two, by a primitive or a function of the program.
    fn combinations(&mut self, a: Term, b: Term, ty: &Ty) -> Vec<Term> {
        use Primitive::{Add, And, Mul, Or, Xor};
        let program = self.logic.program;
        let mut all: Vec<Term> = match ty {
            Ty::Int => [Add, Mul, Xor, Or, And].map(|op| self.logic.binary(op, a, b)).into(),
            _ => Vec::new(),
        };
        let operands = [0, 1].map(|number| self.logic.numbered(number, ty.clone()));
        for function in (0..program.functions.len() as u32).map(FunctionId) {
            if program[function].parameters.len() != 2 || all.len() > 2 * MOST_OPERATIONS {
                continue;
            }
            let call = self.logic.folded(Target::Function(function), &operands).value;
            if self.logic.type_of(call).as_ref() == Some(ty)
                && route_to_io(program, function).is_none()
            {
                all.extend(
                    [[a, b], [b, a]]
                        .map(|it| self.logic.enter(Callee::Function(function), &it).value),
                );
            }
        }
        all
    }

    /// The goal with a variable where loops start from a constant: on both sides, or on one with the other made to fit.
    pub(super) fn with_free_accumulators(&mut self, sides: [Term; 2]) -> Vec<Guess> {
        let starts = sides.map(|it| self.starts(it));
        let mut guesses = Vec::new();
        if starts[0].len() == starts[1].len() && starts[0].len() > 1 {
            let pairs: Vec<Vec<Place>> =
                starts[0].iter().zip(&starts[1]).map(|(&a, &b)| vec![a, b]).collect();
            guesses.extend(self.freeing(sides, &pairs));
        }
        for (&a, &b) in starts[0].iter().flat_map(|a| starts[1].iter().map(move |b| (a, b))) {
            guesses.extend(self.freeing(sides, &[vec![a, b]]));
        }
        for (own, other) in [(0, 1), (1, 0)] {
            for &start in &starts[own] {
                let Some(free) = self.freeing(sides, &[vec![start]]) else { continue };
                let variable = free.freed[0];
                let ty = self.logic.variable_type(variable);
                let fitted =
                    self.combinations(sides[other], variable, &ty).into_iter().map(|fitted| {
                        Guess {
                            sides: [free.sides[own], fitted],
                            assumptions: Vec::new(),
                            standing_for: free.standing_for.clone(),
                            freed: free.freed.clone(),
                            leaves_work: true,
                        }
                    });
                guesses.extend(fitted.collect::<Vec<_>>());
                guesses.push(free);
            }
        }
        guesses
    }

    /// The constants from which the loops in a term start.
    pub(super) fn starts(&mut self, term: Term) -> Vec<Place> {
        let mut starts = Vec::new();
        for call in self.calls_in(&[term]) {
            let (arguments, changing) = (self.logic.operands(call), self.changing(call));
            let constant = changing
                .into_iter()
                .filter(|&at| self.logic.variables_in(&[arguments[at]]).is_empty());
            starts.extend(constant.map(|at| (call, at)));
        }
        starts.truncate(MOST_STARTS);
        starts
    }

    /// Puts one variable in each group of places. `None` unless each group holds one constant.
    pub(super) fn freeing(&mut self, sides: [Term; 2], groups: &[Vec<Place>]) -> Option<Guess> {
        let (mut freed, mut standing_for) = (Vec::new(), Substitution::default());
        for group in groups {
            let (constant, types) = (
                self.logic.operands(group[0].0)[group[0].1],
                self.logic.instance_types(group[0].0)?,
            );
            group
                .iter()
                .all(|&(call, at)| self.logic.operands(call)[at] == constant)
                .then_some(())?;
            let variable = self.logic.fresh(types.0[group[0].1].clone());
            standing_for.insert(variable, constant);
            freed.extend(group.iter().map(|&place| (place, variable)));
        }
        // A call has a lower number than those around it, so that inner calls are rebuilt first.
        let (mut calls, mut rebuilt) =
            (freed.iter().map(|it| it.0.0).collect::<Vec<_>>(), Substitution::default());
        calls.sort();
        calls.dedup();
        for call in calls {
            let mut arguments: Vec<Term> = self
                .logic
                .operands(call)
                .iter()
                .map(|&it| self.logic.substitute(it, &mut rebuilt))
                .collect();
            freed
                .iter()
                .filter(|it| it.0.0 == call)
                .for_each(|&((_, at), variable)| arguments[at] = variable);
            rebuilt.insert(call, self.logic.plain(self.logic.op(call), &arguments));
        }
        let sides = sides.map(|it| self.logic.substitute(it, &mut rebuilt));
        let mut freed: Vec<Term> = freed.into_iter().map(|it| it.1).collect();
        freed.dedup();
        Some(Guess { sides, assumptions: Vec::new(), standing_for, freed, leaves_work: false })
    }
}
