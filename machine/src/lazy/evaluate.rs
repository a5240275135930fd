//! The evaluation routine: the moves between instructions. A name in the evaluation register is looked
//! up, and its thunk entered. A value there goes to the continuation on top.

use zarf_isa::{Fault, Primitive};

use super::code::{Form, Pc};
use super::datapath::{Datapath, Moved, Stop};
use super::memory::{Continuation, Need};
use super::state::{Observer, State};
use super::word::Word;
use super::{MAX_OUTPUTS, Plant};

/// What it takes to wait for an operand.
const WAITING: [State; 2] = [State::PushPrimitive, State::PopPrimitive];

impl<O: Observer, const CAREFUL: bool> Datapath<'_, '_, O, CAREFUL> {
    #[inline(always)]
    pub(super) fn evaluate(&mut self, word: Word) -> Moved {
        if CAREFUL && self.plant.is_some() {
            self.spend_fuel()?;
        }
        if !word.is_name() {
            return self.deliver(word);
        }
        let entry = self.table[word.bits()];
        if let Some(origin) = entry.as_thunk() {
            return self.force(word.bits(), origin, entry.bits());
        }
        if let Some(origin) = entry.as_busy() {
            self.pc = origin;
            return Err(Stop::Fault(Fault::NeedsItself));
        }
        self.meter.charge(State::LookUp, 1);
        Ok(Some(entry))
    }

    /// Starts on the thunk at an address.
    #[inline(always)]
    fn force(&mut self, name: usize, origin: Pc, address: usize) -> Moved {
        let instruction = &self.instructions[origin.index()];
        let count = instruction.operands.count as usize;
        self.pc = origin;
        match instruction.form {
            Form::Call(function) => {
                self.need_locals(self.at.bp + function.frame as usize)?;
                self.open(name, count, 0)?;
                self.load(address, self.at.bp, count);
                self.meter.charge(State::Call, 1);
                self.pc = function.entry;
                Ok(None)
            }
            Form::Arithmetic(primitive) | Form::Effect(primitive) => {
                self.open(name, count, 1)?;
                self.operate(primitive, self.pair_at(address, count))
            }
            Form::Apply | Form::Value { .. } => {
                self.open(name, count, count)?;
                Ok(Some(self.push_arguments(count, |this, at| this.heap[address + 1 + at])))
            }
        }
    }

    /// Sees to it that a thunk's name will stand for its value, and makes room for more continuations.
    /// The name lets go of the thunk, so what only that held is garbage from now on.
    #[inline(always)]
    fn open(&mut self, name: usize, arguments: usize, more: usize) -> Result<(), Stop> {
        self.need_continuations(1 + more)?;
        self.meter.visit([State::LookUp, State::OpenThunk]);
        self.meter.charge(State::CopyArgument, arguments);
        match self.top() {
            _ if self.has(Plant::NoUpdate) => {}
            // Both will have one value. Without this, a loop through thunks would fill the stack.
            Some(Continuation::Update { name: waiting }) => {
                self.meter.charge(State::Share, 1);
                self.table[name] = Word::name(waiting as usize);
            }
            _ => {
                self.meter.charge(State::PushUpdate, 1);
                self.push(Continuation::Update { name: name as u32 });
                if !self.has(Plant::NoBlackHole) {
                    self.table[name] = Word::busy(self.pc);
                }
            }
        }
        Ok(())
    }

    /// Gives a value to the continuation on top.
    #[inline(always)]
    fn deliver(&mut self, value: Word) -> Moved {
        match self.top() {
            Some(Continuation::Update { name }) => {
                self.pop(State::Update);
                self.table[name as usize] = value;
                match self.top() {
                    // The commonest next move is made at once.
                    Some(Continuation::Case { pc, bp }) if !CAREFUL => self.resume(pc, bp, value),
                    _ => Ok(Some(value)),
                }
            }
            Some(Continuation::Case { pc, bp }) => self.resume(pc, bp, value),
            Some(Continuation::First { primitive, origin, second }) => {
                self.pop(State::PopPrimitive);
                self.pc = origin;
                self.operate_on_second(primitive, value, second)
            }
            Some(Continuation::Second { primitive, origin, first }) => {
                self.pop(State::PopPrimitive);
                self.pc = origin;
                match self.has(Plant::SwappedOperands) {
                    false => self.compute(primitive, first, integer(value)?),
                    true => self.compute(primitive, integer(value)?, first),
                }
            }
            Some(Continuation::Arguments { is_excess, origin, count }) => {
                self.pc = origin;
                self.apply(value, count as usize, is_excess)
            }
            Some(Continuation::Argument(_)) | None => Err(Stop::Evaluated),
        }
    }

    /// Returns to the `case` that waits on top.
    #[inline(always)]
    fn resume(&mut self, pc: Pc, bp: u32, value: Word) -> Moved {
        self.pop(State::PopCase);
        (self.pc, self.at.bp) = (pc, bp as usize);
        self.select(&self.instructions[pc.index()], value)
    }

    /// Starts on a primitive that has exactly its operands. There is room for one continuation.
    #[inline(always)]
    pub(super) fn operate(&mut self, primitive: Primitive, [first, second]: [Word; 2]) -> Moved {
        if let Some(first) = self.at_hand(first, WAITING) {
            return self.operate_on_second(primitive, first, second);
        }
        self.meter.charge(State::PushPrimitive, 1);
        self.push(Continuation::First { primitive, origin: self.pc, second });
        Ok(Some(first))
    }

    #[inline(always)]
    fn operate_on_second(&mut self, primitive: Primitive, first: Word, second: Word) -> Moved {
        let first = integer(first)?;
        if let Some(second) = self.at_hand(second, WAITING) {
            return self.compute(primitive, first, integer(second)?);
        }
        self.meter.charge(State::PushPrimitive, 1);
        self.push(Continuation::Second { primitive, origin: self.pc, first });
        Ok(Some(second))
    }

    #[inline(always)]
    fn compute(&mut self, primitive: Primitive, first: i32, second: i32) -> Moved {
        let (value, state) = match primitive {
            Primitive::Getint => {
                (self.ports.read(first).ok_or(Stop::Exhausted(first))?, State::Input)
            }
            Primitive::Putint if self.ports.outputs().len() == MAX_OUTPUTS => {
                return Err(Stop::OutputFull);
            }
            Primitive::Putint => {
                self.ports.write(first, second);
                (second, State::Output)
            }
            Primitive::Gc => {
                self.meter.charge(State::Alu, 1);
                return Err(Stop::Collect(first));
            }
            _ => (arithmetic(primitive, first, second), State::Alu),
        };
        self.meter.charge(state, 1);
        Ok(Some(Word::int(value)))
    }

    /// The value of a word, if there is no need to wait for it.
    ///
    /// The short cut is a thunk of arithmetic on integers that are at hand. It is evaluated here, and
    /// charged as if a continuation had been `waiting` for it.
    #[inline(always)]
    pub(super) fn at_hand(&mut self, word: Word, waiting: [State; 2]) -> Option<Word> {
        if !word.is_name() {
            return Some(word);
        }
        let entry = self.table[word.bits()];
        if entry.is_value() {
            self.meter.charge(State::LookUp, 1);
            return Some(entry);
        }
        let origin = &self.instructions[entry.as_thunk().filter(|_| !CAREFUL)?.index()];
        let (Form::Arithmetic(primitive), count) = (origin.form, origin.operands.count as usize)
        else {
            return None;
        };
        let value = self.compute_at_once(primitive, self.pair_at(entry.bits(), count), count)?;
        self.meter.visit(waiting);
        self.table[word.bits()] = Word::int(value);
        Some(Word::int(value))
    }

    /// The value of a thunk of arithmetic whose operands are already integers. It charges all that forcing
    /// and updating the thunk would.
    #[inline(always)]
    pub(super) fn compute_at_once(
        &mut self,
        primitive: Primitive,
        [first, second]: [Word; 2],
        count: usize,
    ) -> Option<i32> {
        // The long way needs room for the one that waits, the update and the primitive.
        self.need_continuations(3).ok()?;
        let value = arithmetic(primitive, self.known(first)?, self.known(second)?);
        let names = 1 + usize::from(first.is_name()) + usize::from(second.is_name());
        self.meter.charge(State::LookUp, names);
        self.meter.charge(State::CopyArgument, count);
        self.meter.visit([State::OpenThunk, State::PushUpdate, State::Alu, State::Update]);
        Some(value)
    }

    /// The integer that a word is, or stands for already.
    #[inline(always)]
    fn known(&self, word: Word) -> Option<i32> {
        if word.is_name() { self.table[word.bits()].as_int() } else { word.as_int() }
    }

    /// The operands in a primitive's thunk. One that takes one gets 0 for a second.
    #[inline(always)]
    fn pair_at(&self, address: usize, count: usize) -> [Word; 2] {
        [self.heap[address + 1], if count > 1 { self.heap[address + 2] } else { Word::ZERO }]
    }

    #[inline(always)]
    pub(super) fn need_continuations(&self, more: usize) -> Result<(), Stop> {
        match self.at.height + more {
            height if height > self.continuations.len() => {
                Err(Stop::Needs(Need::Continuations(height)))
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn top(&self) -> Option<Continuation> {
        self.continuations.get(self.at.height.wrapping_sub(1)).copied()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, continuation: Continuation) {
        self.continuations[self.at.height] = continuation;
        self.at.height += 1;
    }

    #[inline(always)]
    fn pop(&mut self, state: State) {
        self.meter.charge(state, 1);
        self.at.height -= 1;
    }
}

/// The commonest two spare a jump through a table.
#[inline(always)]
fn arithmetic(primitive: Primitive, first: i32, second: i32) -> i32 {
    match primitive {
        Primitive::Add => first.wrapping_add(second),
        Primitive::Sub => first.wrapping_sub(second),
        _ => primitive.compute(first, second).unwrap_or_default(),
    }
}

#[inline(always)]
fn integer(value: Word) -> Result<i32, Stop> {
    value.as_int().ok_or(Stop::Fault(Fault::PrimitiveOnObject))
}
