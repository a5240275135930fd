//! What it is for two functions to be equivalent, as terms.

use zarf_isa::FunctionId;

use super::logic::{Callee, Expansion, Logic, Op, Outcome, Term};
use super::types::{Ty, fields, is_recursive};

/// Past this many observations, what results hold is compared as it is, which demands more.
const MOST_OBSERVATIONS: usize = 200;

/// Two computations that must finish alike, and then be equal, wherever a condition holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Observation {
    pub(super) condition: Term,
    pub(super) sides: [Outcome; 2],
}

/// All that can be seen of two functions. They are given their arguments one at a time, and must finish alike
/// after each. A function in a result is given any argument in turn. Inside recursive data, where that would
/// never end, functions must be the very same closures.
pub(super) struct Statement {
    pub(super) arguments: Vec<Term>,
    pub(super) observations: Vec<Observation>,
}

impl Statement {
    /// `None` if the expansion leaves no value for some argument.
    pub(super) fn new(
        logic: &mut Logic,
        functions: [FunctionId; 2],
        expansion: Expansion,
    ) -> Option<Statement> {
        let (parameters, result) = Ty::of_function(logic.program, functions[0]).spine();
        let arguments = parameters
            .iter()
            .map(|ty| logic.any_value(ty, expansion))
            .collect::<Option<Vec<_>>>()?;
        let mut statement = Statement { arguments: arguments.clone(), observations: Vec::new() };
        let sides = functions.map(|it| logic.enter(Callee::Function(it), &[]));
        let mut now = Observation { condition: Term::TRUE, sides };
        for argument in arguments {
            now = statement.apply(logic, now, argument);
        }
        statement.observe(logic, now, &result);
        Some(statement)
    }

    /// Demands that both finish alike. Gives the condition on which they do finish.
    fn finish(&mut self, logic: &mut Logic, now: Observation) -> Term {
        if now.sides[0].halts != now.sides[1].halts {
            let sides = now.sides.map(|it| Outcome { value: Term::FALSE, ..it });
            self.observations.push(Observation { sides, ..now });
        }
        logic.all(&[now.condition, now.sides[0].halts, now.sides[1].halts])
    }

    fn apply(&mut self, logic: &mut Logic, now: Observation, argument: Term) -> Observation {
        let condition = self.finish(logic, now);
        Observation { condition, sides: now.sides.map(|it| logic.apply(it.value, argument)) }
    }

    fn observe(&mut self, logic: &mut Logic, now: Observation, ty: &Ty) {
        let program = logic.program;
        match ty {
            _ if self.observations.len() > MOST_OBSERVATIONS => self.observations.push(now),
            Ty::Arrow(from, to) => {
                let argument = logic.fresh(Ty::clone(from));
                let next = self.apply(logic, now, argument);
                self.observe(logic, next, to);
            }
            Ty::Data(data, arguments)
                if ty.holds_functions(program) && !is_recursive(program, *data) =>
            {
                let finished = self.finish(logic, now);
                for &constructor in &program[*data].constructors {
                    let tests = now.sides.map(|it| logic.build(Op::Is(constructor), &[it.value]));
                    self.observations
                        .push(Observation { condition: finished, sides: tests.map(Outcome::of) });
                    let condition = logic.all(&[finished, tests[0], tests[1]]);
                    let held = now.sides.map(|it| logic.fields_of(constructor, it.value));
                    for (at, ty) in fields(program, constructor, arguments).iter().enumerate() {
                        let sides = [held[0][at], held[1][at]].map(Outcome::of);
                        self.observe(logic, Observation { condition, sides }, ty);
                    }
                }
            }
            _ => self.observations.push(now),
        }
    }

    /// That the results are equal wherever both finish.
    pub(super) fn agreement(&self, logic: &mut Logic) -> Term {
        let each = self.observations.iter().map(|&Observation { condition, sides: [a, b] }| {
            let (finish, same) =
                (logic.all(&[condition, a.halts, b.halts]), logic.equal(a.value, b.value));
            logic.implies(finish, same)
        });
        let each: Vec<Term> = each.collect();
        logic.all(&each)
    }

    /// That they finish on the same arguments.
    pub(super) fn finishing(&self, logic: &mut Logic) -> Term {
        let each = self.observations.iter().map(|&Observation { condition, sides: [a, b] }| {
            let alike = logic.equal(a.halts, b.halts);
            logic.implies(condition, alike)
        });
        let each: Vec<Term> = each.collect();
        logic.all(&each)
    }
}
