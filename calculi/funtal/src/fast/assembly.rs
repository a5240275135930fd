//! T, on registers and a stack.

use super::code::{Core, Op, Small};
use super::{Control, Frame, MOST_STACK_WORDS, Machine, Oracle, Progress, Value};
use crate::ending::{Fault, Stop};
use crate::syntax::{Mutability, Register};

impl<O: Oracle> Machine<'_, O> {
    pub(super) fn execute(&mut self, at: u32) -> Result<Progress, Stop> {
        let (op, span) = &self.code.ops[at as usize];
        (self.control, self.span) = (Control::Execute(at + 1), *span);
        let name = match *op {
            Op::Compute(how, rd, rs, ref operand) => {
                let (left, right) = (self.register(rs)?, self.small(operand)?);
                self.registers[rd] = self.compute(how, left, right)?;
                "aop"
            }
            Op::Branch(r, ref target) => {
                if !self.is_zero(self.register(r)?)? {
                    self.jump_to(target)?;
                }
                "bnz"
            }
            Op::Move(rd, ref operand) => {
                self.registers[rd] = self.small(operand)?;
                "mv"
            }
            Op::Load(rd, rs, index) => {
                self.registers[rd] = self.field(self.register(rs)?, index)?;
                "ld"
            }
            Op::Store(rd, index, rs) => {
                self.store(self.register(rd)?, index, self.register(rs)?).map(|()| "st")?
            }
            Op::Allocate(mutability, rd, count) => {
                let lowest = self.reach(count)?;
                let address = self.heap.start(count);
                self.stack.drain(lowest..).rev().for_each(|word| self.heap.push(word));
                self.registers[rd] = if mutability == Mutability::Ref {
                    Value::Ref(address)
                } else {
                    Value::Tuple(address)
                };
                "alloc"
            }
            Op::Grow(count) if self.stack.len() + count > MOST_STACK_WORDS => {
                return Err(Stop::OutOfMemory("the stack"));
            }
            Op::Grow(count) => {
                self.stack.resize(self.stack.len() + count, Value::Unit);
                "salloc"
            }
            Op::Shrink(count) => {
                self.reach(count).map(|lowest| self.stack.truncate(lowest)).map(|()| "sfree")?
            }
            Op::Peek(rd, index) => {
                let position = self.reach(index + 1)?;
                self.registers[rd] = self.stack[position];
                "sld"
            }
            Op::Poke(index, rs) => {
                let (word, position) = (self.register(rs)?, self.reach(index + 1)?);
                self.stack[position] = word;
                "sst"
            }
            Op::Unpack(rd, ref operand) => {
                let Value::Pack(address) = self.small(operand)? else {
                    return Err(Fault::NotPacked.into());
                };
                self.registers[rd] = self.heap.get(address, 0);
                "unpack"
            }
            Op::Unfold(rd, ref operand) => {
                let Value::Fold(address) = self.small(operand)? else {
                    return Err(Fault::NotFolded.into());
                };
                self.registers[rd] = self.heap.get(address, 0);
                "unfold-word"
            }
            Op::Import(_, _, term) => {
                self.push_frame(Frame::Import { at, environment: self.environment })?;
                self.control = Control::Evaluate(term);
                "import"
            }
            Op::Jump(ref target) => self.jump_to(target).map(|()| "jump")?,
            Op::Halt(result) => self.halt(result).map(|()| "halt")?,
        };
        Ok(Progress::Reduced(name))
    }

    fn register(&self, register: usize) -> Result<Value, Fault> {
        match self.registers[register] {
            Value::Unset => Err(Fault::UnsetRegister),
            word => Ok(word),
        }
    }

    pub(super) fn small(&mut self, small: &Small) -> Result<Value, Fault> {
        let core = match small.core {
            Core::Constant(word) => word,
            Core::Register(register) => self.register(register)?,
            Core::Label(place) => self.fetch(place)?,
        };
        Ok(small.wrappers.iter().fold(core, |inner, wrap| wrap(self.heap.allocate(&[inner]))))
    }

    fn field(&mut self, tuple: Value, index: usize) -> Result<Value, Fault> {
        let (Value::Tuple(address) | Value::Ref(address)) = tuple else {
            return Err(Fault::NoField);
        };
        self.oracle.loaded(address, index);
        self.heap.fields(address).get(index).copied().ok_or(Fault::NoField)
    }

    fn store(&mut self, tuple: Value, index: usize, word: Value) -> Result<(), Fault> {
        match tuple {
            Value::Ref(address) if index < self.heap.fields(address).len() => {
                self.oracle.stored(address, index);
                self.heap.set(address, index, word);
                Ok(())
            }
            Value::Tuple(_) => Err(Fault::Immutable),
            _ => Err(Fault::NoField),
        }
    }

    fn jump_to(&mut self, target: &Small) -> Result<(), Stop> {
        let target = self.small(target)?;
        self.jump(target)
    }

    pub(super) fn jump(&mut self, target: Value) -> Result<(), Stop> {
        match target {
            Value::Block(block, environment) => {
                (self.control, self.environment) =
                    (Control::Execute(self.code.blocks[block as usize]), environment);
                Ok(())
            }
            Value::Closure(function, captured) => {
                let function = self.code.functions[function as usize];
                let lowest = self.reach(function.arity)?;
                self.environment = self.heap.join(&self.stack[lowest..], captured);
                self.stack.truncate(lowest);
                self.control = Control::Evaluate(function.body);
                self.push_frame(Frame::Caller(self.register(Register::RA.index())?))
            }
            Value::Halt => Ok(self.halt(Register::R1.index())?),
            _ => Err(Fault::NotCode.into()),
        }
    }

    fn halt(&mut self, result: usize) -> Result<(), Fault> {
        let Some(Frame::Boundary(kind)) = self.pop_frame() else {
            unreachable!("T runs in a boundary")
        };
        self.control = Control::Return(self.admit(kind, self.register(result)?)?);
        Ok(())
    }
}
