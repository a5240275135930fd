//! The loop that makes moves, and the moves that are instructions.
//!
//! A move that needs more memory stops before it has changed or charged anything that lasts, and is made
//! again once it has the memory. So the collector only runs between moves.
//!
//! Everything here is inlined into one function, so that the machine's registers are the host's.

use zarf_isa::{Fault, Ports, Primitive};

use super::Plant;
use super::code::{Code, Form, Function, Instruction, Op, Pc, Test};
use super::memory::{BLOCK, Continuation, Need, Pointers};
use super::state::{Meter, Observer, State};
use super::word::{CLOSURE, Word};

/// Why the loop gave up control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// It has made the one move that it was asked to.
    Paused,
    OutOfFuel,
    /// No continuation waits for the value in the evaluation register.
    Evaluated,
    Fault(Fault),
    Exhausted(i32),
    OutputFull,
    Needs(Need),
    /// `gc` asks for a collection, and then gives this.
    Collect(i32),
}

/// After a move: what the evaluation register holds, or `None` if an instruction is next.
pub(super) type Moved = Result<Option<Word>, Stop>;

/// Only a `CAREFUL` datapath can pause or have a planted fault. Any other takes short cuts, which charge
/// the same states as the long way.
pub(super) struct Datapath<'a, 'inputs, O, const CAREFUL: bool> {
    pub(super) code: &'a Code,
    pub(super) instructions: &'a [Instruction],
    pub(super) operands: &'a [Word],
    pub(super) locals: &'a mut [Word],
    pub(super) continuations: &'a mut [Continuation],
    pub(super) table: &'a mut [Word],
    pub(super) marks: &'a [u64],
    /// The heap, as far as it may be filled.
    pub(super) heap: &'a mut [Word],
    pub(super) ports: &'a mut Ports<'inputs>,
    pub(super) meter: Meter<'a, O>,
    pub(super) at: Pointers,
    /// The next instruction. During evaluation, the one to blame for a fault.
    pub(super) pc: Pc,
    pub(super) fuel: u64,
    pub(super) plant: Option<Plant>,
}

#[inline(always)]
fn read(locals: &[Word], bp: usize, operand: Word) -> Word {
    operand.as_slot().map_or(operand, |slot| locals[bp + slot])
}

impl<'a, O: Observer, const CAREFUL: bool> Datapath<'a, '_, O, CAREFUL> {
    /// Makes moves until it must stop. `evaluating` is the evaluation register.
    #[inline(always)]
    pub(super) fn run(&mut self, evaluating: &mut Option<Word>, one_move: bool) -> Stop {
        let mut register = *evaluating;
        let stop = 'run: loop {
            while let Some(word) = register {
                match self.evaluate(word) {
                    Ok(next) => register = next,
                    Err(stop) => break 'run stop,
                }
                if CAREFUL && one_move {
                    break 'run Stop::Paused;
                }
            }
            while register.is_none() {
                match self.spend_fuel().and_then(|()| self.instruction()) {
                    Ok(next) => register = next,
                    Err(stop) => break 'run stop,
                }
                if CAREFUL && one_move {
                    break 'run Stop::Paused;
                }
            }
        };
        *evaluating = register;
        stop
    }

    #[inline(always)]
    pub(super) fn spend_fuel(&mut self) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn has(&self, plant: Plant) -> bool {
        CAREFUL && self.plant == Some(plant)
    }

    #[inline(always)]
    fn instruction(&mut self) -> Moved {
        let instruction = &self.instructions[self.pc.index()];
        let top = self.at.bp + instruction.top as usize;
        match instruction.op {
            Op::Fault(fault) => Err(Stop::Fault(fault)),
            Op::Copy => {
                self.fetch(1);
                self.bind(top, self.read(instruction.first[0]))
            }
            Op::Test(primitive)
                if !CAREFUL && let Some(value) = self.test(instruction, primitive) =>
            {
                self.select(&self.instructions[self.pc.index()], Word::int(value))
            }
            Op::Let | Op::Test(_) => {
                self.need_name()?;
                let entry = self.make(instruction)?;
                let name = self.take_name(entry);
                self.bind(top, name)
            }
            Op::Tail => self.tail(instruction, top),
            Op::Reserve => {
                self.need_name()?;
                self.meter.charge(State::Reserve, 1);
                self.fuel += 1;
                let name = self.take_name(Word::busy(self.pc));
                self.bind(top, name)
            }
            Op::Member(slot) => self.member(instruction, self.at.bp + slot as usize),
            Op::Result => {
                self.fetch(1);
                self.meter.charge(State::Leave, 1);
                Ok(Some(self.read(instruction.first[0])))
            }
            Op::Case(_) => self.case(instruction, top, self.read(instruction.first[0])),
        }
    }

    #[inline(always)]
    fn fetch(&mut self, operands: usize) {
        self.meter.charge(State::Fetch, 1);
        self.meter.charge(State::Operand, operands);
    }

    #[inline(always)]
    fn read(&self, operand: Word) -> Word {
        read(self.locals, self.at.bp, operand)
    }

    #[inline(always)]
    fn operands_of(&self, instruction: &Instruction) -> &'a [Word] {
        &self.operands[instruction.operands.range()]
    }

    /// The operands of a primitive. One that takes one gets 0 for a second.
    #[inline(always)]
    fn pair(&self, instruction: &Instruction) -> [Word; 2] {
        [self.read(instruction.first[0]), self.read(instruction.first[1])]
    }

    #[inline(always)]
    fn bind(&mut self, slot: usize, word: Word) -> Moved {
        self.meter.charge(State::Bind, 1);
        self.locals[slot] = word;
        self.pc = self.pc.next();
        Ok(None)
    }

    /// Refills the Allocation Cache if it is empty, from the next block that has a free name.
    #[inline(always)]
    fn need_name(&mut self) -> Result<(), Stop> {
        while self.at.cache == 0 {
            std::hint::cold_path();
            self.at.cache = !*self.marks.get(self.at.blocks).ok_or(Stop::Needs(Need::Names))?;
            self.at.blocks += 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn take_name(&mut self, entry: Word) -> Word {
        let name = (self.at.blocks - 1) * BLOCK + self.at.cache.trailing_zeros() as usize;
        self.at.cache &= self.at.cache - 1;
        self.meter.charge(State::TakeName, 1);
        self.table[name] = entry;
        Word::name(name)
    }

    /// Writes the object of a `let`, and gives its entry for the Name Table.
    #[inline(always)]
    fn make(&mut self, instruction: &Instruction) -> Result<Word, Stop> {
        let (count, address) = (instruction.operands.count as usize, self.at.free);
        let Some([info, fields @ ..]) = self.heap.get_mut(address..address + 1 + count) else {
            return Err(Stop::Needs(Need::Heap(1 + count)));
        };
        let (locals, bp, first) = (&*self.locals, self.at.bp, &instruction.first);
        match fields {
            [a] => *a = read(locals, bp, first[0]),
            [a, b] => (*a, *b) = (read(locals, bp, first[0]), read(locals, bp, first[1])),
            _ => {
                let operands = &self.operands[instruction.operands.range()];
                for at in 0..count {
                    fields[at] = read(locals, bp, operands[at]);
                }
            }
        }
        (*info, self.at.free) = (Word::new(instruction.id, count), address + 1 + count);
        let state = match instruction.form {
            Form::Value { tag: CLOSURE, .. } => State::MakeClosure,
            Form::Value { .. } => State::MakeData,
            _ => State::MakeThunk,
        };
        self.fetch(count);
        self.meter.charge(state, 1);
        self.meter.charge(State::WriteField, count);
        Ok(Word::new(instruction.tag, address))
    }

    #[inline(always)]
    fn member(&mut self, instruction: &Instruction, slot: usize) -> Moved {
        if self.has(Plant::DanglingForward) {
            self.need_name()?;
            let entry = self.make(instruction)?;
            self.locals[slot] = self.take_name(entry);
        } else {
            self.table[self.locals[slot].bits()] = self.make(instruction)?;
        }
        self.pc = self.pc.next();
        Ok(None)
    }

    /// A `let` whose value is returned: it is evaluated now, and its frame is gone.
    #[inline(always)]
    fn tail(&mut self, instruction: &Instruction, top: usize) -> Moved {
        let count = instruction.operands.count as usize;
        match instruction.form {
            Form::Call(function) => self.tail_call(function, instruction, top),
            Form::Value { .. } => {
                let value = self.make(instruction)?;
                self.meter.charge(State::Leave, 1);
                Ok(Some(value))
            }
            Form::Arithmetic(primitive) | Form::Effect(primitive) => {
                self.need_continuations(1)?;
                self.fetch(count);
                self.meter.charge(State::Leave, 1);
                self.operate(primitive, self.pair(instruction))
            }
            Form::Apply => {
                self.need_continuations(count)?;
                self.fetch(count);
                self.meter.charge(State::Leave, 1);
                let operands = self.operands_of(instruction);
                Ok(Some(self.push_arguments(count, |this, at| this.read(operands[at]))))
            }
        }
    }

    #[inline(always)]
    fn tail_call(&mut self, function: Function, call: &Instruction, top: usize) -> Moved {
        let (bp, count) = (self.at.bp, call.operands.count as usize);
        self.need_locals(bp + function.frame as usize)?;
        let [a, b, c] = call.first;
        match count {
            1 => self.overwrite_frame([self.read(a)]),
            2 => self.overwrite_frame([self.read(a), self.read(b)]),
            3 => self.overwrite_frame([self.read(a), self.read(b), self.read(c)]),
            // More are first staged above the frame, where they disturb nothing.
            _ => {
                self.need_locals(top + count)?;
                for (position, &operand) in self.operands_of(call).iter().enumerate() {
                    self.locals[top + position] = self.read(operand);
                }
                self.locals.copy_within(top..top + count, bp);
            }
        }
        self.fetch(count);
        self.meter.charge(State::TailCall, 1);
        self.meter.charge(State::MoveArgument, count);
        self.pc = function.entry;
        Ok(None)
    }

    #[inline(always)]
    fn overwrite_frame<const N: usize>(&mut self, words: [Word; N]) {
        if let Some(slots) = self.locals[self.at.bp..].first_chunk_mut() {
            *slots = words;
        }
    }

    /// The short cut for `let x = lt a b in case x`, when `a` and `b` are at hand. No one else can see
    /// the thunk, so it gets its room and nothing is written there.
    #[inline(always)]
    fn test(&mut self, instruction: &Instruction, primitive: Primitive) -> Option<i32> {
        let count = instruction.operands.count as usize;
        let end = self.at.free + 1 + count;
        if end > self.heap.len() || self.fuel == 0 {
            return None;
        }
        let value = self.compute_at_once(primitive, self.pair(instruction), count)?;
        self.fetch(count);
        self.meter.visit([State::MakeThunk, State::TakeName, State::Bind]);
        self.meter.charge(State::WriteField, count);
        self.fetch(1);
        self.meter.visit([State::PushCase, State::PopCase]);
        (self.at.free, self.fuel, self.pc) = (end, self.fuel - 1, self.pc.next());
        Some(value)
    }

    #[inline(always)]
    fn case(&mut self, instruction: &Instruction, top: usize, word: Word) -> Moved {
        if let Some(value) = self.at_hand(word, [State::PushCase, State::PopCase]) {
            self.fetch(1);
            return self.select(instruction, value);
        }
        self.need_continuations(1)?;
        self.fetch(1);
        self.meter.charge(State::PushCase, 1);
        self.push(Continuation::Case { pc: self.pc, bp: self.at.bp as u32 });
        self.at.bp = top;
        Ok(Some(word))
    }

    /// Tries the branches of a `case` in order. An integer takes the place of its name in the frame.
    #[inline(always)]
    pub(super) fn select(&mut self, case: &Instruction, value: Word) -> Moved {
        let Op::Case(first) = case.op else {
            return Err(Stop::Fault(Fault::MalformedInstruction));
        };
        let (branches, mut tried) = (&self.code.branches[first as usize..], 0);
        let pattern = if let Some(int) = value.as_int() {
            if let Some(slot) = case.first[0].as_slot() {
                self.locals[self.at.bp + slot] = value;
            }
            while matches!(branches[tried].test, Test::Literal(literal) if literal != int) {
                tried += 1;
            }
            match branches[tried].test {
                Test::Literal(_) | Test::Else => State::LiteralPattern,
                Test::End => return Err(Stop::Fault(Fault::NoBranchForInteger)),
                _ => return Err(Stop::Fault(Fault::ConstructorPatternOnInteger)),
            }
        } else if value.is_data() {
            while matches!(branches[tried].test, Test::Constructor { id, .. } if id != value.tag())
            {
                tried += 1;
            }
            match branches[tried].test {
                Test::Constructor { fields, .. } => {
                    self.load(value.bits(), self.at.bp + case.top as usize, fields.into());
                    self.meter.charge(State::ReadField, fields.into());
                }
                Test::Else => {}
                Test::End => return Err(Stop::Fault(Fault::NoBranchForData)),
                Test::Literal(_) => return Err(Stop::Fault(Fault::LiteralPatternOnData)),
            }
            State::ConstructorPattern
        } else {
            return Err(Stop::Fault(Fault::CaseOnClosure));
        };
        let is_else = matches!(branches[tried].test, Test::Else);
        self.meter.charge(State::Case, 1);
        self.meter.charge(pattern, tried + usize::from(!is_else));
        self.meter.charge(State::Else, usize::from(is_else));
        self.pc = branches[tried].body;
        Ok(None)
    }

    /// Copies the first fields of an object to the locals stack.
    #[inline(always)]
    pub(super) fn load(&mut self, address: usize, slot: usize, count: usize) {
        let (from, to) = (&self.heap[address + 1..][..count], &mut self.locals[slot..][..count]);
        // There are few, and a copy of unknown length would be a call.
        match (to, from) {
            ([], _) => {}
            ([a], &[x]) => *a = x,
            ([a, b], &[x, y]) => (*a, *b) = (x, y),
            ([a, b, c], &[x, y, z]) => (*a, *b, *c) = (x, y, z),
            (to, from) => to.copy_from_slice(from),
        }
    }

    #[inline(always)]
    pub(super) fn need_locals(&self, height: usize) -> Result<(), Stop> {
        if height > self.locals.len() { Err(Stop::Needs(Need::Locals(height))) } else { Ok(()) }
    }
}
