//! The search loop: propagate, decide, restart, and forget.

use super::{Arena, ClauseId, GUARD, Lit, Solver, Value, Watch};
use crate::turn::{Stopped, Turn};

/// After this many conflicts a query counts as hard, and gets exactly ordered decisions.
const HARD: u64 = 300;

impl Solver {
    /// Whether the clauses and the assumptions can all hold.
    pub(crate) fn solve(&mut self, assumptions: &[Lit], turn: &Turn) -> Result<bool, Stopped> {
        self.solve_with(assumptions, None, turn)
    }

    /// As [`Solver::solve`], with one more clause for this query alone.
    pub(crate) fn solve_with(
        &mut self,
        assumptions: &[Lit],
        clause: Option<&[Lit]>,
        turn: &Turn,
    ) -> Result<bool, Stopped> {
        self.solve_within(assumptions, clause, u64::MAX, turn)?.ok_or(Stopped)
    }

    /// As [`Solver::solve_with`], but gives no answer past a number of conflicts.
    pub(crate) fn solve_within(
        &mut self,
        assumptions: &[Lit],
        clause: Option<&[Lit]>,
        conflicts: u64,
        turn: &Turn,
    ) -> Result<Option<bool>, Stopped> {
        turn.tick()?;
        self.tidy();
        if self.contradictory {
            return Ok(Some(false));
        }
        let mut guarded = false;
        if let Some(clause) = clause {
            let mut open = std::mem::take(&mut self.scratch.clause);
            guarded = self.open_literals(clause, &mut open);
            if guarded && open.is_empty() {
                return Ok(Some(false));
            }
            if guarded {
                open.push(!GUARD.lit());
                let clause = self.attach(&open, 0);
                self.temporary.push(clause);
            }
            self.scratch.clause = open;
        }
        self.search(guarded, assumptions, conflicts, turn)
    }

    /// Clears away the last query.
    fn tidy(&mut self) {
        self.unwind(0, true);
        while let Some(lit) = self.core.pop() {
            self.in_core[lit.index()] = false;
        }
        while let Some(clause) = self.temporary.pop() {
            for at in 0..2 {
                let watches = &mut self.watches[self.arena.lits(clause)[at].index()];
                if let Some(at) = watches.iter().rposition(|watch| watch.clause == clause) {
                    watches.swap_remove(at);
                }
            }
            self.wasted += self.arena.free(clause);
        }
        // The guard occurs in one sign only, so nothing else followed from its being false.
        if self.values[GUARD.lit().index()] == Value::False {
            self.trail.retain(|lit| lit.var() != GUARD);
            self.propagated = 0;
            self.set_both(GUARD, Value::Open);
        }
        if !self.contradictory && self.propagate::<true>().is_some() {
            self.contradictory = true;
        }
        if self.learnt.len() > self.next_reduction || self.wasted > 1000 + self.arena.words() / 2 {
            self.reduce();
        }
    }

    fn search(
        &mut self,
        guarded: bool,
        assumptions: &[Lit],
        limit: u64,
        turn: &Turn,
    ) -> Result<Option<bool>, Stopped> {
        let first = if guarded { GUARD.lit() } else { Lit::TRUE };
        let mut restarts = Restarts::default();
        let start = self.conflicts;
        loop {
            let conflict = match self.levels.len() {
                0 => self.propagate::<true>(),
                _ => self.propagate::<false>(),
            };
            if let Some(conflict) = conflict {
                if self.levels.is_empty() {
                    self.contradictory = true;
                    return Ok(Some(false));
                }
                self.conflicts += 1;
                restarts.record(self.learn(conflict));
                let spent = self.conflicts - start;
                if spent >= limit {
                    return Ok(None);
                }
                if spent.is_multiple_of(16) {
                    turn.tick()?;
                }
                if spent == HARD && !self.order.is_exact() {
                    self.order.reset(true);
                    self.focus.iter().flatten().for_each(|&var| self.order.push(var));
                }
                continue;
            }
            if restarts.due() {
                if self.learnt.len() > self.next_reduction {
                    self.unwind(0, true);
                    self.reduce();
                    if self.contradictory {
                        return Ok(Some(false));
                    }
                    continue;
                }
                self.unwind(assumptions.len() + 1, true);
            }
            let assumption = match self.levels.len() {
                0 => Some(first),
                level => assumptions.get(level - 1).copied(),
            };
            let Some(lit) = assumption.or_else(|| self.decide()) else { return Ok(Some(true)) };
            debug_assert!(self.values[lit.index()] != Value::Outside);
            if self.values[lit.index()] == Value::False {
                self.find_core(lit);
                return Ok(Some(false));
            }
            self.levels.push(self.trail.len());
            if self.values[lit.index()] != Value::True {
                self.assign(lit, ClauseId::NONE);
            }
        }
    }

    fn decide(&mut self) -> Option<Lit> {
        loop {
            let var = self.order.pop()?;
            if self.values[var.lit().index()] == Value::Open {
                return Some(var.is(self.phases[var.index()]));
            }
        }
    }

    /// Returns a clause that has become false. What holds at the `ROOT` is never undone, so there
    /// the focus must not hide any clause.
    fn propagate<const ROOT: bool>(&mut self) -> Option<ClauseId> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            let conflict = self.visit::<ROOT>(!lit, &mut watches);
            self.watches[(!lit).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    #[inline(always)]
    fn visit<const ROOT: bool>(
        &mut self,
        false_: Lit,
        watches: &mut Vec<Watch>,
    ) -> Option<ClauseId> {
        let settled = |value| if ROOT { value == Value::True } else { value >= Value::True };
        let mut at = 0;
        while let Some(watch) = watches.get_mut(at) {
            at += 1;
            let mut value = self.values[watch.blocker.index()];
            if settled(value) {
                continue;
            }
            let clause = watch.clause;
            if !clause.is_binary() {
                let Some((pair, rest)) = self.arena.lits_mut(clause).split_first_chunk_mut::<2>()
                else {
                    unreachable!("a stored clause has two literals")
                };
                let other = Lit(pair[0].0 ^ pair[1].0 ^ false_.0);
                value = self.values[other.index()];
                watch.blocker = other;
                if settled(value) {
                    continue;
                }
                if let Some(spare) =
                    rest.iter_mut().find(|l| self.values[l.index()] != Value::False)
                {
                    *pair = [other, std::mem::replace(spare, false_)];
                    self.watches[pair[1].index()].push(*watch);
                    at -= 1;
                    watches.swap_remove(at);
                    continue;
                }
            }
            if value == Value::False {
                return Some(clause);
            }
            self.assign(watch.blocker, clause);
        }
        None
    }

    /// At the root: forgets the less useful half of what was learnt, and packs the arena.
    fn reduce(&mut self) {
        if self.propagate::<true>().is_some() {
            self.contradictory = true;
        }
        let old = std::mem::take(&mut self.arena);
        if self.learnt.len() > self.next_reduction {
            let now = self.conflicts as u32;
            self.learnt.sort_by_cached_key(|&clause| {
                let idle = u64::from(now.wrapping_sub(old.last_used(clause)));
                let glue = u64::from(old.glue(clause));
                if glue <= 2 { idle / 16 } else { (idle + 100) * glue.min(12) }
            });
            self.learnt.truncate(self.learnt.len() / 2);
            self.next_reduction += if self.focus.is_some() { 50 } else { 400 };
        }
        self.watches.iter_mut().for_each(Vec::clear);
        self.wasted = 0;
        let lists = [&mut self.given, &mut self.learnt, &mut self.temporary].map(std::mem::take);
        [self.given, self.learnt, self.temporary] = lists.map(|list| self.carry_over(&old, list));
    }

    fn carry_over(&mut self, old: &Arena, mut clauses: Vec<ClauseId>) -> Vec<ClauseId> {
        let mut open = Vec::new();
        clauses.retain_mut(|clause| {
            let lits = old.lits(*clause);
            open.clear();
            open.extend(lits.iter().filter(|lit| self.values[lit.index()] != Value::False));
            if open.len() < 2 || open.iter().any(|lit| self.is_true(*lit)) {
                return false;
            }
            let (glue, used) = (old.glue(*clause), old.last_used(*clause));
            *clause = self.attach(&open, glue);
            self.arena.mark_used(*clause, used);
            true
        });
        clauses
    }
}

/// Restarts when recent clauses are worse than the average, as Glucose does.
#[derive(Default)]
struct Restarts {
    recent: f64,
    total: f64,
    count: f64,
    since: u32,
}

impl Restarts {
    fn record(&mut self, glue: u32) {
        self.count += 1.0;
        self.total += (f64::from(glue) - self.total) / self.count.min(8192.0);
        self.recent += (f64::from(glue) - self.recent) / self.count.min(32.0);
        self.since += 1;
    }

    fn due(&mut self) -> bool {
        let due = self.since >= 50 && (self.recent > 1.1 * self.total || self.since >= 1000);
        if due {
            self.since = 0;
        }
        due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restart_is_due_when_clauses_worsen_and_at_last_anyway() {
        let first_due = |glue: fn(u32) -> u32| {
            let mut restarts = Restarts::default();
            (1..2000).find(|&conflict| {
                restarts.record(glue(conflict));
                restarts.due()
            })
        };
        assert_eq!(first_due(|_| 5), Some(1000));
        assert!(
            first_due(|at| if at > 200 { 10 } else { 5 })
                .is_some_and(|at| (203..210).contains(&at))
        );
        assert_eq!(first_due(|at| if at > 40 { 100 } else { 5 }), Some(50));
    }
}
