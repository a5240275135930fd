//! What each op of the express loop does. It is all inlined into that loop.

use std::cell::Cell;

use zarf_isa::{Ports, Primitive};

use super::route::{Arms, Cost, Fork, LITERALS, Op, Route, Slot, Sources, Sum, Target, Width};
use crate::strict::code::{Branch, Code, Pc, Test};
use crate::strict::{MAX_OUTPUTS, State, Word};

/// Each method gives `None` to stop the loop: before it has changed anything that lasts, or else when it is complete.
pub(super) struct Express<'a, 'inputs, const WINDOW: usize> {
    pub(super) ops: &'a [Op],
    pub(super) route: &'a Route,
    pub(super) code: &'a Code,
    pub(super) stack: &'a [Cell<Word>],
    /// The stack from the current record's link on.
    pub(super) window: &'a [Cell<Word>; WINDOW],
    /// The heap, as far as allocation may go.
    pub(super) heap: &'a [Cell<Word>],
    pub(super) free: usize,
    pub(super) ports: &'a mut Ports<'inputs>,
    pub(super) pc: Pc,
    pub(super) bp: usize,
    /// How many more steps may be charged.
    pub(super) spare: i64,
    pub(super) cycles: u64,
}

/// The places of the most words that are copied at once.
type Places = [Cell<Word>; 16];

impl<'a, const WINDOW: usize> Express<'a, '_, WINDOW> {
    #[inline(always)]
    pub(super) fn execute(&mut self, op: &Op) -> Option<()> {
        match *op {
            Op::Detour => None,
            Op::Copies { top, count, ref sources } => {
                self.copy(sources, places(self.window, Self::at(top))?);
                self.pc = Pc(self.pc.0 + u32::from(count));
                self.go_on_with_case()
            }
            Op::Add(ref sum) => self.arithmetic(Primitive::Add, sum),
            Op::Sub(ref sum) => self.arithmetic(Primitive::Sub, sum),
            Op::Mul(ref sum) => self.arithmetic(Primitive::Mul, sum),
            Op::And(ref sum) => self.arithmetic(Primitive::And, sum),
            Op::Or(ref sum) => self.arithmetic(Primitive::Or, sum),
            Op::Xor(ref sum) => self.arithmetic(Primitive::Xor, sum),
            Op::Shl(ref sum) => self.arithmetic(Primitive::Shl, sum),
            Op::Shr(ref sum) => self.arithmetic(Primitive::Shr, sum),
            Op::Compute(primitive, ref sum) => self.arithmetic(primitive, sum),
            Op::Port(primitive, ref sum) => self.port(primitive, sum),
            Op::IfEq(ref sum, ref fork) => self.decide(Primitive::Eq, sum, fork),
            Op::IfLt(ref sum, ref fork) => self.decide(Primitive::Lt, sum, fork),
            Op::IfLe(ref sum, ref fork) => self.decide(Primitive::Le, sum, fork),
            Op::IfLtu(ref sum, ref fork) => self.decide(Primitive::Ltu, sum, fork),
            Op::IfAnd(ref sum, ref fork) => self.decide(Primitive::And, sum, fork),
            Op::If(scrutinee, ref fork) => self.fork(self.slot(scrutinee).as_int()?, fork),
            Op::Match(ref arms) => self.matching(arms),
            Op::Select { scrutinee, field, cost, id } => {
                let data = Some(self.slot(scrutinee)).filter(|it| it.tag() == id)?;
                self.leave(self.heap.get(data.bits() + 1 + usize::from(field))?.get(), cost)
            }
            Op::Case(scrutinee, top, first) => self.case(top, self.slot(scrutinee), first),
            Op::Make { top, count, tag, id, ref sources } => {
                let word = self.make(count, tag, id, sources)?;
                self.bind(top, word)
            }
            Op::MakeResult { count, cost, tag, id, ref sources } => {
                // The return from `main` is the datapath's, and must not find the object made already.
                (self.window[0].get().follow().0 != Pc::HALT).then_some(())?;
                let word = self.make(count, tag, id, sources)?;
                self.leave(word, cost)
            }
            Op::AddResult(ref sum, cost) => {
                self.leave(Word::int(self.compute(Primitive::Add, sum)?), cost)
            }
            Op::Constant(top, word) => self.bind(top, word),
            Op::Result(ref sum, cost) => self.leave(self.operands(sum).0, cost),
            Op::Call { top, cost, entry, ref sources } => {
                let window = self.window_above(top)?;
                self.copy(sources, window[1..].first_chunk()?);
                self.call(window, top, entry);
                self.charge(cost)?;
                self.go_on_with_case()
            }
            Op::TailCall { cost, entry, ref sources } => {
                self.copy(sources, self.window[1..].first_chunk()?);
                self.pc = entry;
                self.charge(cost)?;
                self.go_on_with_case()
            }
            Op::Apply { top, closure, count, tail, cost, ref sources } => {
                self.apply(top, self.slot(closure), count, tail, sources)?;
                self.charge(cost)
            }
        }
    }

    /// The next op. There are a power of two, and the mask spares a test of bounds.
    #[inline(always)]
    pub(super) fn op(&self) -> &'a Op {
        &self.ops[self.pc.index() & (self.ops.len() - 1)]
    }

    /// Most functions start with a `case`, and a test for that is quicker than a jump on any op.
    #[inline(always)]
    fn go_on_with_case(&mut self) -> Option<()> {
        match *self.op() {
            Op::Match(ref arms) => self.matching(arms),
            Op::If(scrutinee, ref fork) => self.fork(self.slot(scrutinee).as_int()?, fork),
            _ => Some(()),
        }
    }

    #[inline(always)]
    fn matching(&mut self, arms: &Arms) -> Option<()> {
        let value = self.slot(arms.scrutinee);
        if value.tag() == arms.first.id {
            // The same as `body`, but known sooner.
            self.take(arms.top, value, arms.first.fields, self.pc.next())
        } else if value.tag() == arms.second.id {
            self.take(arms.top, value, arms.second.fields, arms.second.body)
        } else {
            None
        }
    }

    /// The position of a slot in the window. The mask spares a test of bounds.
    #[inline(always)]
    fn at(slot: Slot) -> usize {
        usize::from(slot) & (WINDOW - 17)
    }

    #[inline(always)]
    fn slot(&self, slot: Slot) -> Word {
        self.window[Self::at(slot)].get()
    }

    #[inline(always)]
    fn charge(&mut self, cost: Cost) -> Option<()> {
        self.cycles += u64::from(cost.cycles);
        self.spare -= i64::from(cost.steps);
        (self.spare >= 0).then_some(())
    }

    #[inline(always)]
    fn bind(&mut self, top: Slot, value: Word) -> Option<()> {
        self.window[Self::at(top)].set(value);
        self.pc = self.pc.next();
        Some(())
    }

    #[inline(always)]
    fn operands(&self, sum: &Sum) -> (Word, Word) {
        self.window[Self::at(LITERALS[0])].set(Word::int(sum.literal));
        (self.slot(sum.left), self.slot(sum.right))
    }

    #[inline(always)]
    fn compute(&self, primitive: Primitive, sum: &Sum) -> Option<i32> {
        let (left, right) = self.operands(sum);
        let (left, right) = left.ints_with(right)?;
        primitive.compute(left, right)
    }

    #[inline(always)]
    fn arithmetic(&mut self, primitive: Primitive, sum: &Sum) -> Option<()> {
        self.bind(sum.top, Word::int(self.compute(primitive, sum)?))
    }

    #[inline(always)]
    fn port(&mut self, primitive: Primitive, sum: &Sum) -> Option<()> {
        let (port, word) = self.operands(sum);
        let (port, mut word) = port.ints_with(word)?;
        if primitive == Primitive::Getint {
            word = self.ports.read(port)?;
        } else {
            (self.ports.outputs().len() < MAX_OUTPUTS).then(|| self.ports.write(port, word))?;
        }
        self.bind(sum.top, Word::int(word))
    }

    /// A primitive, and the `case` on its value that follows it.
    #[inline(always)]
    fn decide(&mut self, primitive: Primitive, sum: &Sum, fork: &Fork) -> Option<()> {
        let value = self.compute(primitive, sum)?;
        self.bind(sum.top, Word::int(value));
        self.fork(value, fork)
    }

    #[inline(always)]
    fn fork(&mut self, value: i32, fork: &Fork) -> Option<()> {
        if value == fork.literal {
            // Without this the choice is a conditional move, and the next instruction waits for the value.
            std::hint::cold_path();
            self.pc = self.pc.next();
        } else {
            self.pc = fork.otherwise;
        }
        Some(())
    }

    /// Binds the fields of data that has matched. Words above them are stale, and may be overwritten.
    #[inline(always)]
    fn take(&mut self, top: Slot, value: Word, fields: u8, body: Pc) -> Option<()> {
        if fields > 0 {
            let from = places(self.heap, value.bits() + 1)?;
            copy_at_least(fields, places(self.window, Self::at(top))?, from);
        }
        self.pc = body;
        Some(())
    }

    #[inline(always)]
    fn case(&mut self, top: Slot, value: Word, first: u32) -> Option<()> {
        for &Branch { test, body } in &self.code.branches[first as usize..] {
            let (is_taken, fields) = match test {
                Test::Literal(literal) => (value.as_int()? == literal, 0),
                _ if value.is_closure() => return None,
                Test::Constructor { id, fields } if value.as_int().is_none() => {
                    (value.tag() == id, fields as u8)
                }
                Test::Else => (true, 0),
                _ => return None,
            };
            if is_taken {
                return self.take(top, value, fields, body);
            }
        }
        None
    }

    /// Copies arguments, and stale words after them. All are read before any is written.
    #[inline(always)]
    fn copy(&self, sources: &Sources, to: &Places) {
        let set_literal =
            |at: usize| self.window[Self::at(LITERALS[at])].set(Word::int(sources.literals[at]));
        set_literal(0);
        if sources.width == Width::Two {
            self.copy_first::<2>(sources, to);
        } else if sources.width == Width::Four {
            self.copy_first::<4>(sources, to);
        } else {
            set_literal(1);
            set_literal(2);
            if sources.width == Width::Eight {
                self.copy_first::<8>(sources, to);
            } else {
                self.copy_first::<16>(sources, to);
            }
        }
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "`zip` is not always inlined")]
    fn copy_first<const N: usize>(&self, sources: &Sources, to: &Places) {
        let mut words = [Word::ZERO; N];
        for at in 0..N {
            words[at] = self.slot(sources.slots[at]);
        }
        for at in 0..N {
            to[at].set(words[at]);
        }
    }

    /// A new object, as a word with this tag.
    #[inline(always)]
    fn make(&mut self, count: u8, tag: u32, id: u32, sources: &Sources) -> Option<Word> {
        let address = self.free;
        let [info, fields @ ..] = self.heap.get(address..address + 17)?.first_chunk::<17>()?;
        info.set(Word::info(id, count.into()));
        self.copy(sources, fields);
        self.free += 1 + usize::from(count);
        Some(Word::data(tag, address))
    }

    /// The window of a record whose link is at this slot, if the stack is that high.
    #[inline(always)]
    fn window_above(&self, top: Slot) -> Option<&'a [Cell<Word>; WINDOW]> {
        let link = self.bp - 1 + usize::from(top);
        self.stack.get(link..link + WINDOW)?.first_chunk()
    }

    #[inline(always)]
    fn call(&mut self, window: &'a [Cell<Word>; WINDOW], top: Slot, entry: Pc) {
        window[0].set(Word::link(self.pc.next(), self.bp));
        (self.window, self.pc, self.bp) = (window, entry, self.bp + usize::from(top));
    }

    #[inline(always)]
    fn leave(&mut self, value: Word, cost: Cost) -> Option<()> {
        let (pc, bp) = self.window[0].get().follow();
        let window = self.stack.get(bp.checked_sub(1)?..bp - 1 + WINDOW)?.first_chunk()?;
        self.window[0].set(value);
        (self.window, self.pc, self.bp) = (window, pc, bp);
        self.charge(cost)
    }

    /// Gives a closure just the arguments that it lacks, and charges what depends on the closure.
    #[inline(always)]
    fn apply(
        &mut self,
        top: Slot,
        closure: Word,
        count: u8,
        tail: bool,
        sources: &Sources,
    ) -> Option<()> {
        closure.is_closure().then_some(())?;
        let [info, held @ ..] =
            self.heap.get(closure.bits()..closure.bits() + 17)?.first_chunk::<17>()?;
        let (arity, target) = *self.route.targets.get(info.get().tag() as usize)?;
        (info.get().bits() + usize::from(count) == usize::from(arity)).then_some(())?;
        // All the arguments are put together above the top, where they disturb nothing.
        let (window, holds) = (self.window_above(top)?, arity - count);
        let staged = places(window, 1)?;
        copy_at_least(holds, staged, held);
        self.copy(sources, places(window, 1 + usize::from(holds))?);
        let cycles = match target {
            Target::Function(entry) if tail => {
                copy_at_least(arity, places(self.window, 1)?, staged);
                self.pc = entry;
                State::TailCall.cycles() + State::MoveArgument.cycles() * u64::from(arity)
            }
            Target::Function(entry) => {
                self.call(window, top, entry);
                State::Call.cycles()
            }
            Target::Arithmetic(primitive) => {
                let (left, right) = staged[0].get().ints_with(window[usize::from(arity)].get())?;
                self.bind(top, Word::int(primitive.compute(left, right)?));
                State::Alu.cycles() + State::Bind.cycles()
            }
            Target::Other => return None,
        };
        self.cycles += cycles + State::CopyArgument.cycles() * u64::from(holds);
        Some(())
    }
}

#[inline(always)]
fn places(words: &[Cell<Word>], first: usize) -> Option<&Places> {
    words.get(first..first + 16)?.first_chunk()
}

/// Copies this many words, up to 16, and perhaps some more.
#[inline(always)]
fn copy_at_least(count: u8, to: &Places, from: &Places) {
    let copy = |first: usize, end: usize| {
        for at in first..end {
            to[at].set(from[at].get());
        }
    };
    // Reading first lets the host move several at once. That is slow for words just written, as a small object's often are.
    let copy_four = |at: usize| {
        let words = [from[at].get(), from[at + 1].get(), from[at + 2].get(), from[at + 3].get()];
        (0..4).for_each(|offset| to[at + offset].set(words[offset]));
    };
    copy(0, 2);
    if count > 2 {
        copy(2, 4);
        if count > 4 {
            copy_four(4);
            if count > 8 {
                copy_four(8);
                copy_four(12);
            }
        }
    }
}
