//! Application in general: anything, given any number of arguments.
//!
//! The arguments are first staged above the top of the stack, where they disturb nothing.

use zarf_isa::{Fault, Primitive};

use super::code::{Definition, Function, Kind, List, Pc};
use super::datapath::{Datapath, Done, Stop};
use super::state::{Observer, State};
use super::word::Word;
use super::{MAX_OUTPUTS, Plant};

/// A record of arguments that wait for a function's result. Its slots are the [`Pc`] of the `let` that
/// gave them, their count, and the arguments, last first. The function's record is on top of it.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    bp: usize,
    pub(super) origin: Pc,
    count: usize,
}

impl Pending {
    /// How many slots come before the arguments.
    const HEAD: usize = 2;

    pub(super) fn at(stack: &[Word], bp: usize) -> Pending {
        Pending { bp, origin: Pc(stack[bp].bits() as u32), count: stack[bp + 1].bits() }
    }

    pub(super) fn arguments(self) -> std::ops::Range<usize> {
        self.bp + Pending::HEAD..self.result_slot()
    }

    pub(super) fn result_slot(self) -> usize {
        self.bp + Pending::HEAD + self.count
    }
}

/// An application whose arguments are staged.
#[derive(Clone, Copy)]
struct Staged {
    id: u32,
    callee: Definition,
    /// The arguments are just above this place on the stack.
    top: usize,
    /// How many came from a closure, and how many there are in all.
    held: usize,
    count: usize,
    from: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    /// A `let`, which applies a closure or names its callee.
    Let { tail: bool, is_closure: bool },
    /// A [`Pending`] record, all of whose arguments are staged.
    Pending,
}

impl<O: Observer> Datapath<'_, '_, O> {
    #[inline(always)]
    pub(super) fn apply(&mut self, top: usize, tail: bool, closure: u32, arguments: List) -> Done {
        let closure = self.slot(closure);
        if !closure.is_closure() {
            let is_int = closure.as_int().is_some();
            return Err(Stop::Fault(if is_int {
                Fault::ApplyInteger
            } else {
                Fault::ApplyConstructor
            }));
        }
        let from = Origin::Let { tail, is_closure: true };
        let staged = self.open(closure, top, arguments.count as usize, from)?;
        self.stage(top + 1 + staged.held, arguments);
        self.dispatch(staged)
    }

    #[inline(always)]
    pub(super) fn apply_named(&mut self, top: usize, tail: bool, id: u32, arguments: List) -> Done {
        let (count, from) = (arguments.count as usize, Origin::Let { tail, is_closure: false });
        self.need_stack(top + 1 + count)?;
        self.stage(top + 1, arguments);
        self.dispatch(Staged { id, callee: self.callee(id)?, top, held: 0, count, from })
    }

    /// Gives the waiting arguments to the value that a function has just returned.
    #[inline(always)]
    pub(super) fn resume(&mut self) -> Done {
        let pending = Pending::at(self.stack, self.bp);
        let top = pending.result_slot();
        if !self.stack[top].is_closure() {
            return Err(Stop::Fault(Fault::TooManyArguments));
        }
        let mut staged = self.open(self.stack[top], top, pending.count, Origin::Pending)?;
        // A function takes only what it needs, and the rest stay where they are.
        if let Kind::Function(_) = staged.callee.kind {
            staged.count = staged.count.min(staged.callee.arity as usize);
        }
        let taken = staged.count - staged.held;
        for position in 0..taken {
            self.stack[top + 1 + staged.held + position] = self.stack[top - 1 - position];
        }
        match staged.callee.kind {
            Kind::Function(function) if taken < pending.count => {
                let link = top - taken;
                self.need_stack(link + 1 + function.frame as usize)?;
                self.charge_fetch(staged);
                self.meter.charge(State::Call, 1);
                self.move_down(top + 1, link + 1, staged.count);
                self.stack[self.bp + 1] = Word::int((pending.count - taken) as i32);
                self.stack[link] = Word::link(Pc::RESUME, self.bp);
                (self.pc, self.bp) = (function.entry, link + 1);
                Ok(())
            }
            _ => self.dispatch(staged),
        }
    }

    #[inline(always)]
    fn callee(&self, id: u32) -> Done<Definition> {
        self.code.callee(id).ok_or(Stop::Fault(Fault::InvalidCallee))
    }

    /// Stages a closure's arguments, and makes room for `more` after them.
    #[inline(always)]
    fn open(&mut self, closure: Word, top: usize, more: usize, from: Origin) -> Done<Staged> {
        let (id, arguments) = self.heap.object(closure.bits());
        let held = arguments.len();
        self.need_stack(top + 1 + held + more)?;
        for (position, &argument) in arguments.iter().enumerate() {
            self.stack[top + 1 + position] = argument;
        }
        Ok(Staged { id, callee: self.callee(id)?, top, held, count: held + more, from })
    }

    #[inline(always)]
    fn dispatch(&mut self, staged: Staged) -> Done {
        let arity = staged.callee.arity as usize;
        let (value, state, written) = match staged.callee.kind {
            _ if staged.count < arity => {
                (Word::closure(self.allocate(staged)?), State::MakeClosure, staged.count)
            }
            Kind::Function(function) => return self.enter(staged, function),
            Kind::Constructor if staged.count > arity => {
                return Err(Stop::Fault(Fault::ApplyConstructor));
            }
            Kind::Constructor => {
                (Word::data(staged.id, self.allocate(staged)?), State::MakeData, arity)
            }
            Kind::Primitive(_) if staged.count > arity => {
                return Err(Stop::Fault(Fault::OversaturatedPrimitive));
            }
            Kind::Primitive(primitive) => {
                let (value, state) = self.primitive(staged, primitive)?;
                (Word::int(value), state, 0)
            }
        };
        self.charge_fetch(staged);
        self.meter.charge(state, 1);
        self.meter.charge(State::WriteField, written);
        match staged.from {
            Origin::Let { .. } => self.bind(staged.top, value),
            Origin::Pending => {
                self.meter.charge(State::Bind, 1);
                self.leave(value);
            }
        }
        Ok(())
    }

    /// Charges for what it took to stage the arguments.
    #[inline(always)]
    fn charge_fetch(&mut self, Staged { held, count, from, .. }: Staged) {
        let is_closure = match from {
            Origin::Let { is_closure, .. } => {
                self.meter.fetch(count - held + usize::from(is_closure));
                is_closure
            }
            Origin::Pending => {
                self.meter.charge(State::Resume, 1);
                self.meter.charge(State::Operand, count - held);
                true
            }
        };
        self.meter.charge(State::OpenClosure, usize::from(is_closure));
        self.meter.charge(State::CopyArgument, held);
    }

    /// The address of a new object that holds the staged arguments.
    #[inline(always)]
    fn allocate(&mut self, Staged { id, top, count, .. }: Staged) -> Done<usize> {
        let full = Stop::NeedsHeap(1 + count);
        let (address, fields) = self.heap.allocate(id, count).ok_or(full)?;
        for (position, field) in fields.iter_mut().enumerate() {
            *field = self.stack[top + 1 + position];
        }
        Ok(address)
    }

    #[inline(always)]
    fn primitive(
        &mut self,
        Staged { top, count, .. }: Staged,
        primitive: Primitive,
    ) -> Done<(i32, State)> {
        let (Some(first), Some(last)) =
            (self.stack[top + 1].as_int(), self.stack[top + count].as_int())
        else {
            return Err(Stop::Fault(Fault::PrimitiveOnObject));
        };
        Ok(match primitive {
            Primitive::Getint => {
                (self.ports.read(first).ok_or(Stop::Exhausted(first))?, State::Input)
            }
            Primitive::Putint if self.ports.outputs().len() == MAX_OUTPUTS => {
                return Err(Stop::OutputFull);
            }
            Primitive::Putint => {
                self.ports.write(first, last);
                (last, State::Output)
            }
            Primitive::Gc if !std::mem::take(&mut self.collected) => return Err(Stop::Collect),
            _ => (primitive.compute(first, last).unwrap_or_default(), State::Alu),
        })
    }

    /// Calls a function that has at least its arguments.
    #[inline(always)]
    fn enter(&mut self, staged: Staged, function: Function) -> Done {
        let Staged { top, count, from, .. } = staged;
        let (arity, excess) = (staged.callee.arity as usize, count - staged.callee.arity as usize);
        let is_inner = matches!(from, Origin::Let { tail: false, .. });
        let base = if is_inner { top + 1 } else { self.bp };
        let bp = if excess == 0 { base } else { base + Pending::HEAD + excess + 1 };
        self.need_stack(bp + function.frame as usize)?;

        self.charge_fetch(staged);
        self.meter.charge(State::SaveExcess, excess);
        if let Origin::Let { tail: true, .. } = from {
            self.meter.charge(State::TailCall, 1);
            self.meter.charge(State::MoveArgument, count);
        } else {
            self.meter.charge(State::Call, 1);
        }

        if is_inner {
            self.stack[top] = Word::link(self.pc.next(), self.bp);
        } else {
            self.move_down(top + 1, base, count);
        }
        if excess > 0 {
            set_aside(&mut self.stack[..bp + arity], base, arity, self.pc);
            if self.code.plant == Some(Plant::ExcessOrder) {
                self.stack[base + Pending::HEAD..][..excess].reverse();
            }
        }
        (self.pc, self.bp) = (function.entry, bp);
        Ok(())
    }
}

/// Turns the arguments at `base` into a [`Pending`] record, a link to it, and the first `arity`
/// arguments, which then end where `stack` does.
fn set_aside(stack: &mut [Word], base: usize, arity: usize, origin: Pc) {
    let link = stack.len() - arity - 1;
    let excess = link - base - Pending::HEAD;
    stack.copy_within(base..base + arity + excess, base + Pending::HEAD + 1);
    stack[base + Pending::HEAD..].rotate_left(1 + arity);
    stack[base + Pending::HEAD..link].reverse();
    stack[base] = Word::int(origin.0 as i32);
    stack[base + 1] = Word::int(excess as i32);
    stack[link] = Word::link(Pc::RESUME, base);
}
