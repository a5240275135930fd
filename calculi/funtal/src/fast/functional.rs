//! F, on a machine with a control, an environment and a stack of frames.

use super::code::{Action, Kind, LocalHeap, Op};
use super::{Control, Frame, Machine, Oracle, Progress, Value};
use crate::ending::{Fault, Stop};
use crate::syntax::{Mutability, Register};

impl<O: Oracle> Machine<'_, O> {
    /// Goes on with a term, of whose operands so many are on the operand stack.
    pub(super) fn evaluate(&mut self, index: u32, done: u32) -> Result<Progress, Stop> {
        let code = self.code;
        let term = &code.terms[index as usize];
        for (done, &operand) in (done..).zip(&term.operands[done as usize..]) {
            match code.terms[operand as usize].action {
                Action::Constant(value) => self.operands.push(value),
                Action::Fetch(place) if let Ok(value) = self.fetch(place) => {
                    self.operands.push(value)
                }
                _ => {
                    self.push_frame(Frame::Operands {
                        term: index,
                        done,
                        environment: self.environment,
                    })?;
                    self.control = Control::Evaluate(operand);
                    return Ok(Progress::Moved);
                }
            }
        }
        self.span = term.span;
        let first = self.operands.len() - term.operands.len();
        let progress = self.act(&term.action, first);
        self.operands.truncate(first);
        progress
    }

    /// Does what a term does, with the operands from `first` on.
    fn act(&mut self, action: &Action, first: usize) -> Result<Progress, Stop> {
        let (progress, value) = match (action, &self.operands[first..]) {
            (Action::Constant(value), _) => (Progress::Moved, *value),
            (Action::Fetch(place), _) => (Progress::Moved, self.fetch(*place)?),
            (Action::Close { function, captures }, _) => {
                (Progress::Moved, Value::Closure(*function, self.capture(0, captures)?))
            }
            (Action::Fold, content) => (Progress::Moved, Value::Fold(self.heap.allocate(content))),
            (Action::Tuple, fields) => (Progress::Moved, Value::Tuple(self.heap.allocate(fields))),
            (Action::Compute(how), pair) => {
                (Progress::Reduced("arith"), self.compute(*how, pair[0], pair[1])?)
            }
            (Action::Unfold, &[Value::Fold(at)]) => {
                (Progress::Reduced("unfold"), self.heap.get(at, 0))
            }
            (Action::Unfold, _) => return Err(Fault::NotFolded.into()),
            (Action::Project(index), &[Value::Tuple(at)]) => {
                (Progress::Reduced("pi"), *self.heap.fields(at).get(*index).ok_or(Fault::NoField)?)
            }
            (Action::Project(_), _) => return Err(Fault::NoField.into()),
            (Action::Branch { zero, other }, test) => {
                self.control =
                    Control::Evaluate(if self.is_zero(test[0])? { *zero } else { *other });
                return Ok(Progress::Reduced("if0"));
            }
            (Action::Apply, _) => return self.apply(first).map(|()| Progress::Reduced("apply")),
            (Action::Enter { kind, start, heap }, _) => {
                heap.iter().try_for_each(|heap| self.load(heap))?;
                self.push_frame(Frame::Boundary(*kind))?;
                self.control = Control::Execute(*start);
                return Ok(Progress::Reduced("load"));
            }
        };
        self.control = Control::Return(value);
        Ok(progress)
    }

    /// Applies the operand at `first` to those after it.
    pub(super) fn apply(&mut self, first: usize) -> Result<(), Stop> {
        let (function, arguments) = (self.operands[first], &self.operands[first + 1..]);
        match function {
            Value::Closure(function, captured)
                if let function = self.code.functions[function as usize]
                    && function.arity == arguments.len() =>
            {
                self.environment = self.heap.join(arguments, captured);
                self.control = Control::Evaluate(function.body);
                Ok(())
            }
            Value::Closure(..) if !self.code.arities_can_change => Err(Fault::Arity.into()),
            Value::Closure(..) | Value::Block(..) => {
                self.stack.extend_from_slice(arguments);
                self.registers[Register::RA.index()] = Value::Halt;
                self.push_frame(Frame::Boundary(Kind::Any))?;
                self.jump(function)
            }
            _ => Err(Fault::NotFunction.into()),
        }
    }

    /// Gives a component its own environment, with a new copy of each of its tuples.
    fn load(&mut self, local: &LocalHeap) -> Result<(), Fault> {
        self.environment = self.capture(local.tuples.len(), &local.captures)?;
        let mut addresses = Vec::with_capacity(local.tuples.len());
        for (slot, (mutability, fields)) in local.tuples.iter().enumerate() {
            let address = self.capture(fields.len(), &[])?;
            let tuple = if *mutability == Mutability::Ref {
                Value::Ref(address)
            } else {
                Value::Tuple(address)
            };
            self.heap.set(self.environment, slot, tuple);
            addresses.push(address);
        }
        for (address, (_, fields)) in addresses.into_iter().zip(&local.tuples) {
            for (index, field) in fields.iter().enumerate() {
                let word = self.small(field)?;
                self.heap.set(address, index, word);
            }
        }
        Ok(())
    }

    /// Hands a value of F to what waits for it.
    pub(super) fn resume(&mut self, value: Value) -> Result<Progress, Stop> {
        match self.pop_frame() {
            None => Ok(Progress::Finished(value)),
            Some(Frame::Operands { term, done, environment }) => {
                self.environment = environment;
                self.operands.push(value);
                self.evaluate(term, done + 1)
            }
            Some(Frame::Import { at, environment }) => {
                let (Op::Import(destination, kind, _), span) = self.code.ops[at as usize] else {
                    unreachable!("only an import makes this frame")
                };
                self.span = span;
                self.registers[destination] = self.admit(kind, value)?;
                (self.control, self.environment) = (Control::Execute(at + 1), environment);
                Ok(Progress::Reduced("imported"))
            }
            Some(Frame::Caller(back)) => {
                (self.registers[Register::R1.index()], self.registers[Register::RA.index()]) =
                    (value, back);
                self.jump(back).map(|()| Progress::Reduced("return"))
            }
            Some(Frame::Boundary(_)) => unreachable!("only T runs directly in a boundary"),
        }
    }
}
