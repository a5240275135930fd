//! Words in Z3, and questions about them.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use z3::ast::{BV, Bool};
use z3::{Model, Params, SatResult, Solver};
use zarf_isa::Primitive;

use super::terms::{Node, TermId};
use super::{Terms, Variable, Word};

/// Z3's bound on all that it has allocated in this process. It can take nearly twice as much before it notices.
const MEGABYTES: u32 = 350;
/// Z3 recurses over terms, which are as deep as a run is long. Only what is used is ever touched.
pub(crate) const STACK_BYTES: usize = 1 << 30;

/// Does some work on a thread of its own, which has a deep stack and a Z3 context that ends with it.
/// `work` passes on its answer before it tidies up, as that can be slow.
///
/// Z3 can overrun a timeout by minutes, in rewriting a long sum for one. So after `patience` the thread is
/// left to end by itself, and there is no answer.
pub(crate) fn on_own_thread<T: Send + 'static>(
    patience: Duration,
    work: impl FnOnce(&dyn Fn(T)) + Send + 'static,
) -> std::io::Result<Option<T>> {
    let (start, (sender, receiver)) = (Instant::now(), mpsc::channel());
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    let thread = thread.spawn(move || work(&|answer| drop(sender.send(answer))))?;
    let mut answer = None;
    loop {
        match receiver.recv_timeout(patience.saturating_sub(start.elapsed())) {
            Ok(given) => answer = Some(given),
            Err(RecvTimeoutError::Timeout) => return Ok(answer),
            Err(RecvTimeoutError::Disconnected) => {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                return Ok(answer);
            }
        }
    }
}

/// The Z3 term of each word, under one naming of the variables.
pub(crate) struct Translation<F> {
    name: F,
    done: Vec<Option<BV>>,
}

impl<F: Fn(Variable) -> String> Translation<F> {
    /// Two translations share the variables to which they give the same name.
    pub(crate) fn new(name: F) -> Translation<F> {
        Translation { name, done: Vec::new() }
    }

    pub(crate) fn variable(&self, variable: Variable) -> BV {
        BV::new_const((self.name)(variable), 32)
    }

    pub(crate) fn holds(&mut self, condition: Word, terms: &Terms) -> Bool {
        self.word(condition, terms).eq(constant(0)).not()
    }

    pub(crate) fn word(&mut self, word: Word, terms: &Terms) -> BV {
        self.done.resize(terms.len(), None);
        let mut pending = Vec::new();
        loop {
            if let Some(term) = self.ready(word, &mut pending) {
                return term;
            }
            while let Some(&id) = pending.last() {
                let term = match terms.node(id) {
                    Node::Variable(variable) => Some(self.variable(variable)),
                    Node::Apply(op, a, b) => {
                        let (a, b) = (self.ready(a, &mut pending), self.ready(b, &mut pending));
                        a.zip(b).map(|(a, b)| operation(op, &a, &b))
                    }
                };
                if term.is_some() {
                    self.done[id.index()] = term;
                    pending.pop();
                }
            }
        }
    }

    /// A word's term if it has been made. Otherwise the word joins those to make.
    fn ready(&self, word: Word, pending: &mut Vec<TermId>) -> Option<BV> {
        match word {
            Word::Known(value) => Some(constant(value)),
            Word::Term(id) => {
                pending.extend(self.done[id.index()].is_none().then_some(id));
                self.done[id.index()].clone()
            }
        }
    }
}

pub(crate) fn constant(value: i32) -> BV {
    BV::from_u64(u64::from(value as u32), 32)
}

pub(crate) fn operation(op: Primitive, a: &BV, b: &BV) -> BV {
    let bit = |holds: Bool| holds.ite(&constant(1), &constant(0));
    let count = || b.bvand(constant(31));
    match op {
        Primitive::Add => a.bvadd(b),
        Primitive::Sub => a.bvsub(b),
        Primitive::Mul => a.bvmul(b),
        Primitive::Div => b.eq(constant(0)).ite(&constant(-1), &a.bvsdiv(b)),
        Primitive::Mod => b.eq(constant(0)).ite(a, &a.bvsrem(b)),
        Primitive::And => a.bvand(b),
        Primitive::Or => a.bvor(b),
        Primitive::Xor => a.bvxor(b),
        Primitive::Shl => a.bvshl(count()),
        Primitive::Shr => a.bvlshr(count()),
        Primitive::Sra => a.bvashr(count()),
        Primitive::Eq => bit(a.eq(b)),
        Primitive::Ne => bit(a.eq(b).not()),
        Primitive::Lt => bit(a.bvslt(b)),
        Primitive::Le => bit(a.bvsle(b)),
        Primitive::Gt => bit(a.bvsgt(b)),
        Primitive::Ge => bit(a.bvsge(b)),
        Primitive::Ltu => bit(a.bvult(b)),
        Primitive::Not => a.bvnot(),
        Primitive::Gc => a.clone(),
        Primitive::Getint | Primitive::Putint => unreachable!("input and output make no terms"),
    }
}

/// Whether some conditions can hold together.
pub(crate) enum Answer<T> {
    Possible(T),
    Impossible,
    /// Z3 ran out of time or memory.
    Unknown,
}

/// Values for the variables.
pub(crate) struct Solution(Model);

impl Solution {
    pub(crate) fn value(&self, word: &BV) -> i32 {
        self.0.eval(word, true).and_then(|value| value.as_u64()).unwrap_or(0) as i32
    }
}

pub(crate) struct Prover {
    /// Serves the many small questions.
    solver: Solver,
    questions: u32,
}

impl Prover {
    /// A solver slows down with all that it has seen, so it is replaced after this many questions.
    const QUESTIONS_PER_SOLVER: u32 = 200;

    pub(crate) fn new() -> Prover {
        Prover { solver: solver(), questions: 0 }
    }

    /// One of many small questions.
    pub(crate) fn ask(&mut self, conditions: &[Bool], time: Duration) -> Answer<()> {
        self.solver.push();
        let result = check(&self.solver, conditions, time);
        self.questions += 1;
        // A solver that was cut short may have taken in only part of an assertion.
        if result == SatResult::Unknown || self.questions == Prover::QUESTIONS_PER_SOLVER {
            *self = Prover::new();
        } else {
            self.solver.pop(1);
        }
        match result {
            SatResult::Sat => Answer::Possible(()),
            SatResult::Unsat => Answer::Impossible,
            SatResult::Unknown => Answer::Unknown,
        }
    }

    /// One large question.
    pub(crate) fn solve(conditions: &[Bool], time: Duration) -> Answer<Solution> {
        let solver = solver();
        match check(&solver, conditions, time) {
            SatResult::Sat => {
                solver.get_model().map_or(Answer::Unknown, |it| Answer::Possible(Solution(it)))
            }
            SatResult::Unsat => Answer::Impossible,
            SatResult::Unknown => Answer::Unknown,
        }
    }
}

fn solver() -> Solver {
    Solver::new_for_logic("QF_BV").unwrap_or_default()
}

pub(crate) fn check(solver: &Solver, conditions: &[Bool], time: Duration) -> SatResult {
    let mut params = Params::new();
    // To Z3, 0 and the largest number both mean no limit.
    params.set_u32("timeout", time.as_millis().clamp(1, u128::from(u32::MAX - 1)) as u32);
    params.set_u32("max_memory", MEGABYTES);
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
    conditions.iter().for_each(|condition| solver.assert(condition));
    solver.check()
}

#[cfg(test)]
mod tests {
    use zarf_evidence::Named;

    use super::*;

    /// A proof is only as good as this agreement, and as the shortcuts that `Terms` takes.
    #[test]
    fn z3_computes_each_primitive_as_the_engines_do() {
        let edges = [0, 1, -1, 2, -7, 31, 32, 33, 0x1234_5678, i32::MAX, i32::MIN];
        let mut terms = Terms::default();
        let [x, y] = [0, 1].map(|number| terms.variable(Variable(number)));
        let mut translation = Translation::new(|variable| format!("v{}", variable.0));
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            let given = [(x, a), (y, b)]
                .map(|(word, value)| translation.word(word, &terms).eq(constant(value)));
            let Answer::Possible(solution) = Prover::solve(&given, Duration::from_secs(60)) else {
                panic!("two variables can have any values");
            };
            for &op in Primitive::ALL.iter().filter(|op| op.compute(a, b).is_some()) {
                for (left, right, b) in
                    [(x, y, b), (x, Word::Known(b), b), (Word::Known(a), y, b), (x, x, a)]
                {
                    let word = terms.apply(op, left, right);
                    assert_eq!(
                        Some(solution.value(&translation.word(word, &terms))),
                        op.compute(a, b),
                        "{op} {a} {b}"
                    );
                }
            }
        }
    }
}
