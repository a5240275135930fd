//! Application in general: anything, given any number of arguments. The arguments wait on the
//! continuation stack until the head is a value.

use zarf_isa::Fault;

use super::code::{Callee, Function};
use super::datapath::{Datapath, Moved, Stop};
use super::memory::{Continuation, Need};
use super::state::{Observer, State};
use super::word::{CLOSURE, Word};

/// A closure, opened.
#[derive(Clone, Copy)]
struct Opened {
    id: u32,
    address: usize,
    /// How many arguments it holds, and how many wait for it.
    held: usize,
    waiting: usize,
}

impl<O: Observer, const CAREFUL: bool> Datapath<'_, '_, O, CAREFUL> {
    /// Of `count` words, pushes all but the first as arguments, and gives the first. There is room for
    /// `count` continuations.
    #[inline(always)]
    pub(super) fn push_arguments(
        &mut self,
        count: usize,
        word: impl Fn(&Self, usize) -> Word,
    ) -> Word {
        if count > 1 {
            for position in (1..count).rev() {
                self.push(Continuation::Argument(word(self, position)));
            }
            let count = count as u32 - 1;
            self.push(Continuation::Arguments { is_excess: false, origin: self.pc, count });
            self.meter.charge(State::PushArgument, count as usize);
        }
        let head = word(self, 0);
        // The short cut makes the next move too, if that only looks the head up.
        if !CAREFUL && head.is_name() && self.table[head.bits()].is_value() {
            self.meter.charge(State::LookUp, 1);
            return self.table[head.bits()];
        }
        head
    }

    /// Gives a value the arguments that are `waiting` on top of the stack.
    #[inline(always)]
    pub(super) fn apply(&mut self, head: Word, waiting: usize, is_excess: bool) -> Moved {
        let closure = if head.tag() == CLOSURE {
            let info = self.heap[head.bits()];
            Opened { id: info.tag(), address: head.bits(), held: info.bits(), waiting }
        } else if let Some(id) = head.as_callee() {
            Opened { id, address: 0, held: 0, waiting }
        } else {
            return Err(Stop::Fault(match head.as_int() {
                _ if is_excess => Fault::TooManyArguments,
                Some(_) => Fault::ApplyInteger,
                None => Fault::ApplyConstructor,
            }));
        };
        let (arity, callee) =
            self.code.callee(closure.id).ok_or(Stop::Fault(Fault::InvalidCallee))?;
        let count = closure.held + waiting;
        match callee {
            _ if count < arity => self.gather(closure, CLOSURE, State::MakeClosure),
            Callee::Function(function) => self.enter(closure, function, arity),
            Callee::Constructor if count > arity => Err(Stop::Fault(Fault::ApplyConstructor)),
            Callee::Constructor => self.gather(closure, closure.id, State::MakeData),
            Callee::Primitive(_) if count > arity => {
                Err(Stop::Fault(Fault::OversaturatedPrimitive))
            }
            Callee::Primitive(primitive) => {
                let second = if arity > 1 { self.argument(closure, 1) } else { Word::ZERO };
                let operands = [self.argument(closure, 0), second];
                self.take(closure, count);
                self.operate(primitive, operands)
            }
        }
    }

    /// One of the arguments that the closure holds, or of those that wait, counted on from there.
    #[inline(always)]
    fn argument(&self, closure: Opened, position: usize) -> Word {
        match position.checked_sub(closure.held) {
            None => self.heap[closure.address + 1 + position],
            Some(later) => self.continuations[self.at.height - 2 - later].argument(),
        }
    }

    /// Has taken `count` arguments in all. Any that are left go on waiting.
    #[inline(always)]
    fn take(&mut self, closure: Opened, count: usize) {
        self.meter.charge(State::OpenClosure, 1);
        self.meter.charge(State::CopyArgument, count);
        let taken = count - closure.held;
        self.at.height -= 1 + taken;
        if taken < closure.waiting {
            let count = (closure.waiting - taken) as u32;
            self.push(Continuation::Arguments { is_excess: true, origin: self.pc, count });
        }
    }

    /// Makes an object of all the arguments.
    #[inline(always)]
    fn gather(&mut self, closure: Opened, tag: u32, state: State) -> Moved {
        let (address, count) = (self.at.free, closure.held + closure.waiting);
        if address + 1 + count > self.heap.len() {
            return Err(Stop::Needs(Need::Heap(1 + count)));
        }
        self.heap[address] = Word::new(closure.id, count);
        for position in 0..count {
            self.heap[address + 1 + position] = self.argument(closure, position);
        }
        self.at.free += 1 + count;
        self.take(closure, count);
        self.meter.charge(state, 1);
        self.meter.charge(State::WriteField, count);
        Ok(Some(Word::new(tag, address)))
    }

    #[inline(always)]
    fn enter(&mut self, closure: Opened, function: Function, arity: usize) -> Moved {
        self.need_locals(self.at.bp + function.frame as usize)?;
        for position in 0..arity {
            self.locals[self.at.bp + position] = self.argument(closure, position);
        }
        self.take(closure, arity);
        self.meter.charge(State::Call, 1);
        self.pc = function.entry;
        Ok(None)
    }
}
