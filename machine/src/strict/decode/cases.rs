//! Decoding `case` and its branches.

use zarf_isa::Fault;
use zarf_isa::word::{Opcode, Source};

use super::Decoder;
use crate::strict::Plant;
use crate::strict::code::{Branch, Definition, Kind, Match, Op, Operand, Pc, Test};
use crate::strict::fetch::Fetched;

/// A `case` gets a table if it has this many literals, and they fill a quarter of their range.
const SWITCH_PATTERNS: usize = 4;

/// A `case` whose `else` or `end` is still to come.
#[derive(Clone, Copy)]
pub(super) struct OpenCase {
    pc: Pc,
    scrutinee: Result<Operand, Fault>,
    /// Where its branches start in [`Decoder::branches`].
    first_branch: usize,
    /// The last pattern's word, and the word that it skips to.
    pattern: Option<(usize, usize)>,
    /// Whether a bad branch has been met. No run gets to the later ones.
    is_broken: bool,
    // What every branch starts with.
    locals: usize,
    top: u32,
    matched: Option<u32>,
}

impl Decoder<'_> {
    pub(super) fn open_case(&mut self, word: usize, fetched: Fetched) {
        self.cases.push(OpenCase {
            pc: self.pc(),
            scrutinee: self.sole_operand(fetched),
            first_branch: self.branches.len(),
            pattern: None,
            is_broken: false,
            locals: self.locals.len(),
            top: self.top,
            matched: self.place.matched,
        });
        // Closing the case fills this in.
        self.emit(word, Op::Fault(Fault::MalformedInstruction));
    }

    /// Moves to the body of the next branch, if the function has one more. The decoder is `in_step`
    /// if the body before has just ended as the grammar says.
    pub(super) fn next_branch(&mut self, mut in_step: bool) -> bool {
        while let Some(mut case) = self.cases.pop() {
            self.locals.truncate(case.locals);
            (self.top, self.place.matched, self.place.has_fields) = (case.top, case.matched, false);
            let Some((word, head)) = self.find_branch(&mut case, in_step) else {
                self.close(case);
                in_step = false;
                continue;
            };
            let test = self.test(head);
            match test {
                Some(test) => self.add_branch(&case, test),
                None => self.break_case(&mut case, word, Fault::MalformedInstruction),
            }
            if head.opcode != Opcode::Close {
                case.pattern = Some((word, self.cursor.at.saturating_add(head.count as usize)));
                self.cases.push(case);
                return true;
            }
            self.close(case);
            if test == Some(Test::Else) {
                return true;
            }
            in_step = test.is_some();
        }
        false
    }

    /// Reads the head of the next branch. If that is not where the last pattern skips to, a run that
    /// takes the skip faults.
    fn find_branch(&mut self, case: &mut OpenCase, in_step: bool) -> Option<(usize, Fetched)> {
        let here = self.cursor.at;
        let is_here = in_step && self.cursor.has_branch_at(here);
        if let Some((pattern, target)) = case.pattern {
            if !is_here && target >= here && self.cursor.has_branch_at(target) {
                self.cursor.at = target;
            } else if !is_here || target != here {
                self.break_case(case, pattern, Fault::InvalidSkip);
            }
        }
        let word = self.cursor.at;
        let is_found = self.cursor.has_branch_at(word) && (is_here || !case.is_broken);
        let head = if is_found { self.cursor.instruction() } else { None };
        if head.is_none() {
            self.break_case(case, word, Fault::MalformedInstruction);
        }
        Some((word, head?))
    }

    /// What a branch's head asks, unless it is malformed.
    fn test(&self, Fetched { opcode, count, operand }: Fetched) -> Option<Test> {
        // Source codes 0 and 1 stand for `else` and `end` here.
        match (opcode, operand.source?, operand.index) {
            (Opcode::PatternLiteral, Source::Argument, literal) => Some(Test::Literal(literal)),
            (Opcode::PatternConstructor, Source::Argument, id) => {
                let Definition { arity, kind } = self.code.callee(id as u32)?;
                let test = Test::Constructor { fields: arity as u16, id: id as u32 };
                matches!(kind, Kind::Constructor).then_some(test)
            }
            (Opcode::Close, Source::Argument, 0) if count == 0 => Some(Test::Else),
            (Opcode::Close, Source::Local, 0) if count == 0 => Some(Test::End),
            _ => None,
        }
    }

    fn add_branch(&mut self, case: &OpenCase, test: Test) {
        if !case.is_broken {
            self.branches.push(Branch { test, body: self.pc() });
        }
        if let Test::Constructor { fields: count @ 1.., .. } = test {
            self.place.matched = Some(self.code.matches.len() as u32);
            self.place.has_fields = true;
            let fields = Match { first: self.top, count: count.into(), outer: case.matched };
            self.code.matches.push(fields);
            self.fill(fields.count);
        }
    }

    /// Ends the branches that a run can try with one that always faults.
    fn break_case(&mut self, case: &mut OpenCase, word: usize, fault: Fault) {
        if !case.is_broken {
            self.add_branch(case, Test::Else);
            self.emit(word, Op::Fault(fault));
            case.is_broken = true;
        }
    }

    fn close(&mut self, case: OpenCase) {
        let first = self.code.branches.len();
        self.code.branches.extend(self.branches.drain(case.first_branch..));
        self.code.instructions[case.pc.index()].op = match case.scrutinee {
            Err(fault) => Op::Fault(fault),
            Ok(Operand::Slot(slot)) if let Some(op) = self.short_case(first, slot) => op,
            Ok(scrutinee) => Op::Case { first: first as u32, scrutinee },
        };
    }

    /// A quicker form for a `case` of literals and `else`, whose branches are the last from `first` on.
    fn short_case(&mut self, first: usize, scrutinee: u32) -> Option<Op> {
        let (otherwise, patterns) = self.code.branches[first..].split_last()?;
        let literals = patterns.iter().map_while(|branch| match branch.test {
            Test::Literal(literal) => Some(literal),
            _ => None,
        });
        if otherwise.test != Test::Else || literals.clone().count() < patterns.len() {
            return None;
        }
        let (first, least) = (first as u32, literals.clone().min()?);
        if patterns.len() == 1 {
            return Some(Op::If { first, scrutinee, literal: least, otherwise: otherwise.body });
        }
        let span = u16::try_from(u64::from(literals.clone().max()?.abs_diff(least)) + 1).ok()?;
        if patterns.len() < SWITCH_PATTERNS || usize::from(span) > 4 * patterns.len() {
            return None;
        }
        let (misses, plant) = (self.code.misses.len(), self.code.plant);
        self.code.misses.resize(misses + usize::from(span), patterns.len() as u32);
        for (position, literal) in literals.enumerate() {
            let entry = &mut self.code.misses[misses + literal.abs_diff(least) as usize];
            *entry = match plant {
                Some(Plant::LastPatternWins) => position as u32,
                Some(Plant::ShortTable) if literal.abs_diff(least) + 1 == u32::from(span) => *entry,
                _ => (position as u32).min(*entry),
            };
        }
        Some(Op::Switch { span, first, scrutinee, least, misses: misses as u32 })
    }
}
