//! Every path of a run whose integers are not known, one after another, with Z3 to say which can be taken.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use z3::ast::{BV, Bool};
use z3::{Params, SatResult, Solver};

use crate::ending::{Fault, Stop};
use crate::fast::{Oracle, Value};
use crate::syntax::Arithmetic;

/// How long Z3 gets to rule out one side of a branch. If it cannot, that side is explored.
const BRANCH_TIME: Duration = Duration::from_millis(300);
const MEGABYTES: u32 = 500;
const MOST_TERMS: usize = 1 << 18;

/// A branch on an unknown integer.
#[derive(Clone, Copy)]
struct Decision {
    is_zero: bool,
    /// Whether both sides could be taken.
    is_fork: bool,
}

/// A field of a tuple, by its address and index.
type Field = (u32, usize);

/// What the calls of a program do to the tuples that were there before them.
#[derive(Default)]
pub(super) struct Effects {
    /// The first address of the present call's own tuples.
    own: u32,
    written_now: FxHashSet<Field>,
    written: FxHashSet<Field>,
    /// Those that a call read before it wrote them.
    inherited: FxHashSet<Field>,
}

impl Effects {
    pub(super) fn start_call(&mut self, heap_top: u32) {
        self.own = heap_top;
        self.written_now.clear();
    }

    /// Whether, on any path, one call can read what another wrote.
    pub(super) fn carry_state(&self) -> bool {
        !self.written.is_disjoint(&self.inherited)
    }
}

/// The path that is being run. The next is run from the start again, with the last fork taken the other way.
pub(super) struct Path {
    terms: Vec<BV>,
    inputs: Vec<BV>,
    conditions: Vec<Bool>,
    decisions: Vec<Decision>,
    most_forks: usize,
    deadline: Instant,
    /// Whether it was cut short at a fork too many.
    pub(super) is_too_deep: bool,
    pub(super) effects: Effects,
}

/// Whether something can be so on a path.
pub(super) enum Possibility {
    /// With these inputs.
    Possible(Vec<i64>),
    Impossible,
    Unknown,
}

impl Path {
    pub(super) fn first(most_forks: usize, deadline: Instant) -> Path {
        let (terms, inputs, conditions, decisions, effects) = Default::default();
        Path {
            terms,
            inputs,
            conditions,
            decisions,
            most_forks,
            deadline,
            is_too_deep: false,
            effects,
        }
    }

    /// Turns to the next path, if one is left.
    pub(super) fn advance(&mut self) -> bool {
        self.terms.clear();
        self.inputs.clear();
        self.conditions.clear();
        self.is_too_deep = false;
        let Some(last) = self.decisions.iter().rposition(|it| it.is_fork && it.is_zero) else {
            return false;
        };
        self.decisions.truncate(last + 1);
        self.decisions[last].is_zero = false;
        true
    }

    /// The input of this number.
    pub(super) fn input(&mut self, number: usize) -> Result<Value, Stop> {
        let known = self.inputs.len();
        self.inputs.extend((known..=number).map(|it| BV::new_const(format!("x{it}"), 64)));
        self.symbol(self.inputs[number].clone())
    }

    fn symbol(&mut self, term: BV) -> Result<Value, Stop> {
        self.terms.push(term);
        if self.terms.len() > MOST_TERMS {
            return Err(Stop::OutOfMemory("the table of terms"));
        }
        Ok(Value::Symbol(self.terms.len() as u32 - 1))
    }

    pub(super) fn term(&self, value: Value) -> Result<BV, Fault> {
        match value {
            Value::Int(number) => Ok(BV::from_u64(number as u64, 64)),
            Value::Symbol(index) => Ok(self.terms[index as usize].clone()),
            _ => Err(Fault::NotInteger),
        }
    }

    /// Asks a new solver each time, since only that one rewrites sums and products before it searches.
    pub(super) fn ask(&self, claim: &Bool, time: Duration) -> Possibility {
        let time = time.min(self.deadline.saturating_duration_since(Instant::now()));
        let (solver, mut params) =
            (Solver::new_for_logic("QF_BV").unwrap_or_default(), Params::new());
        // To Z3, 0 and the largest number both mean no limit.
        params.set_u32("timeout", time.as_millis().clamp(1, u128::from(u32::MAX - 1)) as u32);
        params.set_u32("max_memory", MEGABYTES);
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        self.conditions.iter().chain([claim]).for_each(|condition| solver.assert(condition));
        match solver.check() {
            SatResult::Unsat => Possibility::Impossible,
            SatResult::Sat if let Some(model) = solver.get_model() => {
                let value = |input: &BV| {
                    model.eval(input, true).and_then(|it| it.as_u64()).unwrap_or(0) as i64
                };
                Possibility::Possible(self.inputs.iter().map(value).collect())
            }
            _ => Possibility::Unknown,
        }
    }

    fn decide(&mut self, is_zero: &Bool) -> Result<Decision, Stop> {
        if Instant::now() > self.deadline {
            return Err(Stop::OutOfFuel);
        }
        let can_be = |side: &Bool| !matches!(self.ask(side, BRANCH_TIME), Possibility::Impossible);
        let zero = can_be(is_zero);
        let decision = Decision { is_zero: zero, is_fork: zero && can_be(&is_zero.not()) };
        self.is_too_deep = decision.is_fork
            && self.decisions.iter().filter(|it| it.is_fork).count() >= self.most_forks;
        if self.is_too_deep {
            return Err(Stop::OutOfFuel);
        }
        self.decisions.push(decision);
        Ok(decision)
    }
}

impl Oracle for Path {
    const PINS: bool = true;

    fn compute(&mut self, how: Arithmetic, left: Value, right: Value) -> Result<Value, Stop> {
        let (left, right) = (self.term(left)?, self.term(right)?);
        self.symbol(match how {
            Arithmetic::Add => left.bvadd(&right),
            Arithmetic::Sub => left.bvsub(&right),
            Arithmetic::Mul => left.bvmul(&right),
        })
    }

    fn is_zero(&mut self, value: Value) -> Result<bool, Stop> {
        let is_zero = self.term(value)?.eq(BV::from_u64(0, 64));
        let decision = match self.decisions.get(self.conditions.len()) {
            Some(&made) => made,
            None => self.decide(&is_zero)?,
        };
        self.conditions.push(if decision.is_zero { is_zero } else { is_zero.not() });
        Ok(decision.is_zero)
    }

    fn loaded(&mut self, address: u32, index: usize) {
        if address < self.effects.own && !self.effects.written_now.contains(&(address, index)) {
            self.effects.inherited.insert((address, index));
        }
    }

    fn stored(&mut self, address: u32, index: usize) {
        if address < self.effects.own {
            self.effects.written_now.insert((address, index));
            self.effects.written.insert((address, index));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A proof is only as good as this agreement.
    #[test]
    fn z3_wraps_as_the_evaluators_do() {
        let edges = [0, 1, -1, -7, 1 << 32, i64::MAX, i64::MIN];
        let time = Duration::from_secs(60);
        let mut path = Path::first(0, Instant::now() + time);
        let mut agreements = Vec::new();
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            for how in [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul] {
                let symbolic = path.compute(how, Value::Int(a), Value::Int(b)).unwrap();
                agreements.push(
                    path.term(symbolic)
                        .unwrap()
                        .eq(path.term(Value::Int(how.compute(a, b))).unwrap()),
                );
            }
        }
        assert!(matches!(path.ask(&Bool::and(&agreements).not(), time), Possibility::Impossible));
        let input = path.input(0).unwrap();
        let is_least = path.term(input).unwrap().eq(path.term(Value::Int(i64::MIN)).unwrap());
        assert!(matches!(path.ask(&is_least, time), Possibility::Possible(it) if it == [i64::MIN]));
    }
}
