//! The loop that executes instructions.
//!
//! An instruction that needs more memory stops before it has changed or charged anything that lasts,
//! and is executed again once it has the memory. So the collector only runs between instructions.
//!
//! Everything here is inlined into one function, so that the machine's registers are the host's.

use zarf_isa::{Fault, Ports, Primitive};

use super::code::{Code, Function, Instruction, List, Op, Operand, Pair, Pc, Test};
use super::memory::Heap;
use super::state::{Meter, Observer, State};
use super::word::Word;

#[derive(Clone, Copy, Debug)]
pub(super) struct Registers {
    pub(super) pc: Pc,
    /// Where the current record's slot 0 is on the stack. Its link is just below.
    pub(super) bp: usize,
}

/// Why the loop gave up control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// It has executed as many instructions as it was asked to.
    Paused,
    Halted,
    Fault(Fault),
    Exhausted(i32),
    OutputFull,
    /// The stack must be this high.
    NeedsStack(usize),
    /// The heap must have room for this many words.
    NeedsHeap(usize),
    /// `gc` asks for a collection.
    Collect,
}

pub(super) type Done<T = ()> = Result<T, Stop>;

pub(super) struct Datapath<'a, 'inputs, O> {
    pub(super) code: &'a Code,
    pub(super) stack: &'a mut [Word],
    pub(super) heap: &'a mut Heap,
    pub(super) ports: &'a mut Ports<'inputs>,
    pub(super) meter: Meter<'a, O>,
    pub(super) pc: Pc,
    pub(super) bp: usize,
    /// Whether the collection that this `gc` asked for has been made.
    pub(super) collected: bool,
}

#[inline(always)]
fn read(stack: &[Word], bp: usize, operand: Operand) -> Word {
    match operand {
        Operand::Slot(slot) => stack[bp + slot as usize],
        Operand::Literal(value) => Word::int(value),
    }
}

impl<O: Observer> Datapath<'_, '_, O> {
    /// Executes up to `steps` instructions, and says why it stopped and how many are left.
    #[inline(always)]
    pub(super) fn run(&mut self, mut steps: u64) -> (Stop, u64) {
        let instructions = &self.code.instructions[..];
        loop {
            if steps == 0 {
                std::hint::cold_path();
                if self.pc.is_instruction() {
                    return (Stop::Paused, 0);
                }
            }
            if let Err(stop) = self.execute(&instructions[self.pc.index()], &mut steps) {
                std::hint::cold_path();
                return (stop, steps);
            }
        }
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction, steps: &mut u64) -> Done {
        let top = self.bp + instruction.top as usize;
        match instruction.op {
            // These two finish the instruction that returned to them.
            Op::Halt => return Err(Stop::Halted),
            Op::Resume => return self.resume(),

            Op::Fault(fault) => return Err(Stop::Fault(fault)),
            Op::Copy(value) => {
                self.meter.fetch(1);
                self.bind(top, self.read(value));
            }
            Op::Result(value) => {
                self.meter.fetch(1);
                self.meter.charge(State::Return, 1);
                self.leave(self.read(value));
            }
            Op::Apply { tail, closure, arguments } => self.apply(top, tail, closure, arguments)?,
            Op::Enter { tail, id, arguments } => self.apply_named(top, tail, id, arguments)?,
            Op::Case { first, scrutinee } => self.case(top, first, self.read(scrutinee))?,
            Op::Call { function, arguments } => self.call(top, function, arguments)?,
            Op::TailCall { in_place, function, arguments } => {
                self.tail_call(top, in_place, function, arguments)?;
            }
            Op::Construct { id, arguments } => self.construct(top, id, arguments)?,
            Op::If { first, scrutinee, literal, otherwise } => match self.slot(scrutinee) {
                value if value == Word::int(literal) => self.take(1, false, self.pc.next()),
                value if value.as_int().is_some() => self.take(1, true, otherwise),
                value => return Err(self.mismatch(first, value)),
            },
            Op::Switch { span, first, scrutinee, least, misses } => {
                let value = self.slot(scrutinee);
                match value.as_int().map(|value| value.wrapping_sub(least) as u32) {
                    Some(offset) if offset < span.into() => self.switch(first, misses + offset),
                    _ => self.case(top, first, value)?,
                }
            }
            Op::Compute { primitive, left, right } => {
                self.compute(top, primitive, self.read(left), self.read(right))?;
            }
            Op::Add(pair) => self.arithmetic(top, Primitive::Add, pair)?,
            Op::Sub(pair) => self.arithmetic(top, Primitive::Sub, pair)?,
            Op::Mul(pair) => self.arithmetic(top, Primitive::Mul, pair)?,
            Op::And(pair) => self.arithmetic(top, Primitive::And, pair)?,
            Op::Or(pair) => self.arithmetic(top, Primitive::Or, pair)?,
            Op::Xor(pair) => self.arithmetic(top, Primitive::Xor, pair)?,
            Op::Shl(pair) => self.arithmetic(top, Primitive::Shl, pair)?,
            Op::Shr(pair) => self.arithmetic(top, Primitive::Shr, pair)?,
            Op::Eq(pair) => self.arithmetic(top, Primitive::Eq, pair)?,
            Op::Lt(pair) => self.arithmetic(top, Primitive::Lt, pair)?,
            Op::Le(pair) => self.arithmetic(top, Primitive::Le, pair)?,
            Op::Gt(pair) => self.arithmetic(top, Primitive::Gt, pair)?,
            Op::Ge(pair) => self.arithmetic(top, Primitive::Ge, pair)?,
            Op::Ltu(pair) => self.arithmetic(top, Primitive::Ltu, pair)?,
        }
        *steps -= 1;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: u32) -> Word {
        self.stack[self.bp + slot as usize]
    }

    #[inline(always)]
    fn read(&self, operand: Operand) -> Word {
        read(self.stack, self.bp, operand)
    }

    #[inline(always)]
    pub(super) fn need_stack(&self, height: usize) -> Done {
        if height > self.stack.len() {
            return Err(Stop::NeedsStack(height));
        }
        Ok(())
    }

    /// Writes operands to the stack, in order, from `first` on.
    #[inline(always)]
    pub(super) fn stage(&mut self, first: usize, arguments: List) {
        for (position, &operand) in self.code.operands(arguments).iter().enumerate() {
            self.stack[first + position] = self.read(operand);
        }
    }

    /// Moves words to a lower place on the stack. There are few, so a loop beats a call.
    #[inline(always)]
    pub(super) fn move_down(&mut self, from: usize, to: usize, count: usize) {
        for position in 0..count {
            self.stack[to + position] = self.stack[from + position];
        }
    }

    /// Completes a `let` that calls no function.
    #[inline(always)]
    pub(super) fn bind(&mut self, top: usize, value: Word) {
        self.meter.charge(State::Bind, 1);
        self.stack[top] = value;
        self.pc = self.pc.next();
    }

    /// Pops the current record. The value takes the place of its link, which is the caller's next slot.
    #[inline(always)]
    pub(super) fn leave(&mut self, value: Word) {
        (self.pc, self.bp) = std::mem::replace(&mut self.stack[self.bp - 1], value).follow();
    }

    #[inline(always)]
    fn arithmetic(&mut self, top: usize, primitive: Primitive, Pair { left, right }: Pair) -> Done {
        self.compute(top, primitive, self.slot(left), self.read(right))
    }

    #[inline(always)]
    fn compute(&mut self, top: usize, primitive: Primitive, left: Word, right: Word) -> Done {
        let (Some(left), Some(right)) = (left.as_int(), right.as_int()) else {
            return Err(Stop::Fault(Fault::PrimitiveOnObject));
        };
        self.meter.fetch(2);
        self.meter.charge(State::Alu, 1);
        self.bind(top, Word::int(primitive.compute(left, right).unwrap_or_default()));
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, top: usize, function: Function, arguments: List) -> Done {
        self.need_stack(top + 1 + function.frame as usize)?;
        self.meter.fetch(arguments.count as usize);
        self.meter.charge(State::Call, 1);
        self.stage(top + 1, arguments);
        self.stack[top] = Word::link(self.pc.next(), self.bp);
        (self.pc, self.bp) = (function.entry, top + 1);
        Ok(())
    }

    #[inline(always)]
    fn tail_call(
        &mut self,
        top: usize,
        in_place: bool,
        function: Function,
        arguments: List,
    ) -> Done {
        let count = arguments.count as usize;
        self.need_stack(self.bp + function.frame as usize)?;
        if in_place {
            self.stage(self.bp, arguments);
        } else {
            self.need_stack(top + count)?;
            self.stage(top, arguments);
            self.move_down(top, self.bp, count);
        }
        self.meter.fetch(count);
        self.meter.charge(State::TailCall, 1);
        self.meter.charge(State::MoveArgument, count);
        self.pc = function.entry;
        Ok(())
    }

    #[inline(always)]
    fn construct(&mut self, top: usize, id: u32, arguments: List) -> Done {
        let operands = self.code.operands(arguments);
        let mut address = 0;
        if !operands.is_empty() {
            let full = Stop::NeedsHeap(1 + operands.len());
            let (object, fields) = self.heap.allocate(id, operands.len()).ok_or(full)?;
            for (position, &operand) in operands.iter().enumerate() {
                fields[position] = read(self.stack, self.bp, operand);
            }
            address = object;
        }
        self.meter.fetch(operands.len());
        self.meter.charge(State::MakeData, 1);
        self.meter.charge(State::WriteField, operands.len());
        self.bind(top, Word::data(id, address));
        Ok(())
    }

    /// Tries the branches in order.
    #[inline(always)]
    fn case(&mut self, top: usize, first: u32, value: Word) -> Done {
        let branches = &self.code.branches[first as usize..];
        let mut tried = 0;
        if let Some(value) = value.as_int() {
            while matches!(branches[tried].test, Test::Literal(literal) if literal != value) {
                tried += 1;
            }
            match branches[tried].test {
                Test::Literal(_) => self.take(tried + 1, false, branches[tried].body),
                Test::Else => self.take(tried, true, branches[tried].body),
                Test::Constructor { .. } => {
                    return Err(Stop::Fault(Fault::ConstructorPatternOnInteger));
                }
                Test::End => return Err(Stop::Fault(Fault::NoBranchForInteger)),
            }
            return Ok(());
        }
        while matches!(branches[tried].test, Test::Constructor { id, .. } if id != value.tag()) {
            tried += 1;
        }
        let (fields, is_else) = match branches[tried].test {
            Test::Constructor { fields, .. } => (usize::from(fields), false),
            Test::Else if !value.is_closure() => (0, true),
            _ => return Err(self.mismatch(first + tried as u32, value)),
        };
        for position in 0..fields {
            self.stack[top + position] = self.heap.words[value.bits() + 1 + position];
        }
        self.meter.fetch(1);
        self.meter.charge(State::Case, 1);
        self.meter.charge(State::ConstructorPattern, tried + usize::from(!is_else));
        self.meter.charge(State::Else, usize::from(is_else));
        self.meter.charge(State::ReadField, fields);
        self.pc = branches[tried].body;
        Ok(())
    }

    /// The fault of an object that has come to this branch, and can go no further.
    #[inline(always)]
    fn mismatch(&self, branch: u32, object: Word) -> Stop {
        Stop::Fault(match self.code.branches[branch as usize].test {
            _ if object.is_closure() => Fault::CaseOnClosure,
            Test::End => Fault::NoBranchForData,
            _ => Fault::LiteralPatternOnData,
        })
    }

    #[inline(always)]
    fn switch(&mut self, first: u32, entry: u32) {
        let misses = self.code.misses[entry as usize] as usize;
        let branch = self.code.branches[first as usize + misses];
        let is_else = branch.test == Test::Else;
        self.take(misses + usize::from(!is_else), is_else, branch.body);
    }

    /// Completes a `case` on an integer, which has tried this many patterns.
    #[inline(always)]
    fn take(&mut self, patterns: usize, is_else: bool, body: Pc) {
        self.meter.fetch(1);
        self.meter.charge(State::Case, 1);
        self.meter.charge(State::LiteralPattern, patterns);
        self.meter.charge(State::Else, usize::from(is_else));
        self.pc = body;
    }
}
