//! A CDCL solver for the many small queries of hardware model checking.
//!
//! It differs from a general solver in the three ways that Su et al. describe in "Deeply
//! Optimizing the SAT Solver for the IC3 Algorithm": a query may be confined to a cone of the
//! circuit, decisions come from buckets, and a clause may last for one query.
//! Z3 checks each invariant that it leads to, and the simulator each trace. Only the depth that a
//! search reports rests on its word.

mod analyze;
mod clauses;
mod lit;
mod order;
mod search;
#[cfg(test)]
mod tests;

use clauses::{Arena, ClauseId, Watch};
pub(crate) use lit::{Lit, Var, is_subset};
use order::Order;

/// A literal's state. A variable outside the focus looks satisfied in both signs, so propagation
/// passes over its clauses at no extra cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    False,
    Open,
    True,
    Outside,
}

#[derive(Clone, Copy)]
struct Cause {
    level: u32,
    reason: ClauseId,
}

/// Guards the temporary clause. Whatever is learnt from that clause contains its negation.
const GUARD: Var = Var(1);

#[derive(Clone)]
pub(crate) struct Solver {
    arena: Arena,
    wasted: usize,
    given: Vec<ClauseId>,
    learnt: Vec<ClauseId>,
    temporary: Vec<ClauseId>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    values: Vec<Value>,
    causes: Vec<Cause>,
    phases: Vec<bool>,
    trail: Vec<Lit>,
    levels: Vec<usize>,
    propagated: usize,
    order: Order,
    /// The variables of the present focus, for a solver that has one.
    focus: Option<Vec<Var>>,
    scratch: analyze::Scratch,
    core: Vec<Lit>,
    in_core: Vec<bool>,
    contradictory: bool,
    conflicts: u64,
    next_reduction: usize,
}

impl Solver {
    /// The variables below this are the solver's own: the constant and the guard.
    pub(crate) const RESERVED: u32 = 2;

    /// A solver that decides on every variable.
    pub(crate) fn new() -> Solver {
        let mut solver = Solver {
            arena: Arena::default(),
            wasted: 0,
            given: Vec::new(),
            learnt: Vec::new(),
            temporary: Vec::new(),
            watches: Vec::new(),
            values: Vec::new(),
            causes: Vec::new(),
            phases: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            order: Order::new(),
            focus: None,
            scratch: analyze::Scratch::default(),
            core: Vec::new(),
            in_core: Vec::new(),
            contradictory: false,
            conflicts: 0,
            next_reduction: 2000,
        };
        solver.grow(Self::RESERVED as usize, Value::Open);
        solver.assign(Lit::TRUE, ClauseId::NONE);
        solver
    }

    /// A solver over `vars` variables that sees only those given to [`Solver::focus_on`].
    pub(crate) fn focused(vars: usize) -> Solver {
        let mut solver = Solver::new();
        solver.grow(vars, Value::Outside);
        solver.focus = Some(Vec::new());
        solver.next_reduction = 1000;
        solver
    }

    fn grow(&mut self, vars: usize, value: Value) {
        self.watches.resize_with(2 * vars, Vec::new);
        self.values.resize(2 * vars, value);
        self.in_core.resize(2 * vars, false);
        self.causes.resize(vars, Cause { level: 0, reason: ClauseId::NONE });
        self.phases.resize(vars, false);
        self.order.grow(vars);
        self.scratch.grow(vars);
    }

    pub(crate) fn fresh(&mut self) -> Lit {
        let var = Var(self.causes.len() as u32);
        self.grow(var.index() + 1, Value::Open);
        self.order.push(var);
        var.lit()
    }

    /// Confines the next queries to these variables, and ignores every clause that has another.
    ///
    /// A model is then a real one provided that it can always be extended to the others, as it
    /// can when `vars` is closed under a circuit's fan-in and holds every constrained variable.
    pub(crate) fn focus_on(&mut self, vars: &[Var]) {
        self.unwind(0, false);
        let mut focus = self.focus.take().unwrap_or_default();
        for var in focus.drain(..) {
            if self.values[var.lit().index()] == Value::Open {
                self.set_both(var, Value::Outside);
            }
        }
        self.order.reset(false);
        for &var in vars {
            if self.values[var.lit().index()] == Value::Outside {
                self.set_both(var, Value::Open);
                self.order.push(var);
                focus.push(var);
            }
        }
        self.focus = Some(focus);
    }

    #[inline]
    fn set_both(&mut self, var: Var, value: Value) {
        self.values[var.lit().index()..][..2].fill(value);
    }

    pub(crate) fn add(&mut self, lits: &[Lit]) {
        self.unwind(0, true);
        let mut open = std::mem::take(&mut self.scratch.clause);
        if self.open_literals(lits, &mut open) {
            match open[..] {
                [] => self.contradictory = true,
                [unit] => self.assign(unit, ClauseId::NONE),
                _ => {
                    let clause = self.attach(&open, 0);
                    self.given.push(clause);
                }
            }
        }
        self.scratch.clause = open;
    }

    /// Leaves in `open` the distinct literals that are not false. Says whether the clause matters.
    fn open_literals(&self, lits: &[Lit], open: &mut Vec<Lit>) -> bool {
        open.clear();
        open.extend(lits.iter().filter(|lit| self.values[lit.index()] != Value::False));
        open.sort_unstable_by(|a, b| b.cmp(a));
        open.dedup();
        !open.iter().any(|lit| self.values[lit.index()] == Value::True)
            && !open.windows(2).any(|pair| pair[0] == !pair[1])
    }

    fn attach(&mut self, lits: &[Lit], glue: u32) -> ClauseId {
        let clause = self.arena.push(lits, glue, self.conflicts as u32);
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
        clause
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: ClauseId) {
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        self.causes[lit.var().index()] = Cause { level: self.levels.len() as u32, reason };
        self.trail.push(lit);
    }

    /// Undoes the decisions above `level`.
    fn unwind(&mut self, level: usize, requeue: bool) {
        let Some(&start) = self.levels.get(level) else { return };
        for at in start..self.trail.len() {
            let lit = self.trail[at];
            self.set_both(lit.var(), Value::Open);
            self.phases[lit.var().index()] = !lit.is_negated();
            if requeue && lit.var() != GUARD {
                self.order.push(lit.var());
            }
        }
        self.trail.truncate(start);
        self.levels.truncate(level);
        self.propagated = start;
    }

    /// The literal's value in the model just found; none outside the focus.
    #[inline]
    pub(crate) fn value(&self, lit: Lit) -> Option<bool> {
        match self.values[lit.index()] {
            Value::True => Some(true),
            Value::False => Some(false),
            Value::Open | Value::Outside => None,
        }
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::True
    }

    /// The constant that the clauses are known to make a literal, or else the literal.
    #[inline]
    pub(crate) fn simplest(&self, lit: Lit) -> Lit {
        match self.value(lit) {
            Some(value) if self.causes[lit.var().index()].level == 0 => Lit::constant(value),
            _ => lit,
        }
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// Whether the last refutation used this assumption.
    pub(crate) fn needed(&self, assumption: Lit) -> bool {
        self.in_core[assumption.index()]
    }

    /// An estimate of the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        self.causes.len() * 130
            + self.arena.words() * 6
            + (self.given.len() + self.learnt.len()) * 36
    }
}
