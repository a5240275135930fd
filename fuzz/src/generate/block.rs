//! Blocks, and the `case`s that join them.

use smallvec::SmallVec;
use zarf_evidence::Span;
use zarf_isa::{Atom, Binder, Block, BlockId, Branch, Case, End, Pattern};

use super::Generator;
use super::scope::Known;
use crate::terms::{Former, Ty};

/// The patterns of a `case`, with `None` for `else`.
pub(super) type Arms = SmallVec<[Option<Pattern>; 4]>;

impl Generator<'_> {
    /// Writes a block. `end` writes its `let`s and gives its last instruction.
    pub(super) fn block(&mut self, end: impl FnOnce(&mut Self) -> End) -> BlockId {
        let (id, scope) = (self.frame.blocks.len(), self.frame.locals.len());
        let unwritten = End::Result { value: Atom::Literal(0).into(), span: Span::NONE };
        self.frame.blocks.push(Block { lets: Vec::new(), end: unwritten });
        let outer = std::mem::take(&mut self.frame.lets);
        self.spent += 1;
        let end = end(self);
        self.frame.blocks[id] = Block { lets: std::mem::replace(&mut self.frame.lets, outer), end };
        self.frame.locals.truncate(scope);
        BlockId(id as u32)
    }

    /// Writes statements until only this much room is left.
    pub(super) fn statements(&mut self, left: usize) {
        while self.room() > left {
            self.with_room(self.room() - left, Self::statement);
        }
    }

    /// Fills the room that there is with an expression of the type.
    pub(super) fn expression(&mut self, goal: Ty) -> End {
        let wants_case = self.room() >= 3 && self.rng.percent(self.style.cases);
        if wants_case && self.rng.percent(60) {
            let left = self.rng.within(self.room() / 2..=self.room());
            self.statements(left);
            if let Some(scrutinee) = self.scrutinee(true) {
                return self.free_case(scrutinee, goal);
            }
        }
        self.statements(if wants_case { 5 } else { 1 });
        if wants_case {
            let scrutinee = self.scrutinee(false).unwrap_or_else(|| Atom::Literal(self.literal()));
            return self.free_case(scrutinee, goal);
        }
        let call = if self.room() > 0 { self.reach(goal, 1) } else { None };
        let value = call.or_else(|| self.build(goal, 2));
        self.result(value.expect("a function's parameters are enough to build its result"))
    }

    pub(super) fn result(&mut self, value: Atom) -> End {
        End::Result { value: self.operand(value), span: Span::NONE }
    }

    /// A variable that a `case` may look at, by choice data. If `foreseen`, one whose branch is known.
    fn scrutinee(&mut self, foreseen: bool) -> Option<Atom> {
        let choose = |this: &mut Self, of_data: bool| {
            this.choose(|this, atom| {
                let local = this.local(atom);
                let is_matchable = match this.terms.former(local.scheme) {
                    Former::Data(_) => of_data,
                    former => former == Former::Int && !of_data,
                };
                is_matchable && !(foreseen && local.known == Known::Nothing)
            })
        };
        let of_data = self.rng.percent(80);
        choose(self, of_data).or_else(|| choose(self, !of_data))
    }

    fn free_case(&mut self, scrutinee: Atom, goal: Ty) -> End {
        let arms = self.arms(scrutinee);
        let taken = self.taken(scrutinee, &arms);
        let room = self.room().saturating_sub(2 * arms.len());
        self.case(scrutinee, &arms, |this, position| {
            let share = match taken {
                Some(taken) if taken == position => room,
                // Code that never runs is where a variable can have every type.
                Some(_) => this.rng.one_of([0, 0, 0, 0, 1, 3]),
                None => this.rng.below(room / arms.len() + 2),
            };
            if this.rng.one_in(2) {
                this.pad();
            }
            this.with_room(share, |this| this.expression(goal))
        })
    }

    /// Writes a `case`. `body` writes the branch at a position, with its binders in scope.
    pub(super) fn case(
        &mut self,
        scrutinee: Atom,
        arms: &[Option<Pattern>],
        mut body: impl FnMut(&mut Self, usize) -> End,
    ) -> End {
        let (matched, scope) = (self.local(scrutinee).scheme, self.frame.locals.len());
        let scrutinee = self.operand(scrutinee);
        let mut case = Case { scrutinee, branches: Vec::new(), otherwise: None, span: Span::NONE };
        for (position, &arm) in arms.iter().enumerate() {
            if let Some(Pattern::Constructor(id)) = arm {
                for field in self.catalogue.fields(&mut self.terms, id, matched) {
                    self.bind(field, Known::Nothing);
                }
            }
            let binders = vec![Binder::anonymous(); self.frame.locals.len() - scope];
            let body = self.block(|this| body(this, position));
            self.frame.locals.truncate(scope);
            match arm {
                Some(pattern) => {
                    case.branches.push(Branch { pattern, binders, body, span: Span::NONE })
                }
                None => case.otherwise = Some(body),
            }
        }
        End::Case(case)
    }

    /// Arms that cover the scrutinee's type, in any order and now and then with a pattern twice.
    fn arms(&mut self, scrutinee: Atom) -> Arms {
        let local = self.local(scrutinee);
        let (mut arms, mut needs_else) = (Arms::new(), true);
        if let Former::Data(id) = self.terms.former(local.scheme) {
            let all = &self.catalogue.data[id.index()].constructors;
            let is_whole = self.rng.percent(55);
            let is_listed = |id: &&_| {
                is_whole || self.rng.percent(if local.known == Known::Made(**id) { 85 } else { 45 })
            };
            arms.extend(all.iter().filter(is_listed).map(|&id| Some(Pattern::Constructor(id))));
            needs_else = arms.len() < all.len() || self.rng.one_in(10);
        } else {
            let count = self.rng.one_of([0, 1, 1, 1, 1, 2, 2, 3]);
            arms.extend((0..count).map(|_| Some(Pattern::Literal(self.literal()))));
            if let (Known::Int(n), Some(first)) = (local.known, arms.first_mut())
                && self.rng.percent(60)
            {
                *first = Some(Pattern::Literal(n));
            }
            self.crowd(scrutinee, &mut arms);
        }
        if let Some(&again) = self.rng.pick(&arms)
            && self.rng.one_in(10)
        {
            arms.push(again);
        }
        self.rng.shuffle(&mut arms);
        arms.extend(needs_else.then_some(None));
        arms
    }

    /// The position of the arm that will run, if that is known.
    fn taken(&self, scrutinee: Atom, arms: &[Option<Pattern>]) -> Option<usize> {
        let matching = match self.local(scrutinee).known {
            Known::Nothing => return (arms.len() == 1).then_some(0),
            Known::Int(n) => Pattern::Literal(n),
            Known::Made(id) => Pattern::Constructor(id),
        };
        arms.iter().position(|arm| arm.is_none_or(|pattern| pattern == matching))
    }
}
