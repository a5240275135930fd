//! The target's semantics (Figure 24), on registers and a memory of bits.

use egg::Language;

use super::memory::Memory;
use super::{Halt, Meter};
use crate::limits::deep;
use crate::target::{Action, Block, Code, Instruction, Node, Register, Routine, Term};
use crate::value::ones;

pub(crate) struct Machine<'a> {
    pub code: &'a Code,
    pub memory: &'a mut Memory,
    /// If asked for: each instruction that has run, in order.
    pub visited: Option<Vec<&'a Instruction>>,
}

struct Frame<'a> {
    routine: &'a Routine,
    registers: Vec<u64>,
}

impl Frame<'_> {
    fn set(&mut self, register: Register, bits: u64) -> Result<(), Halt> {
        if bits > ones(register.width) {
            let message = format!(
                "{bits:#x} does not fit the {} bits of {register} in `{}`",
                register.width, self.routine.name
            );
            return Err(Halt::Fault("too-wide", message));
        }
        self.registers[register.index] = bits;
        Ok(())
    }
}

impl<'a> Machine<'a> {
    pub(crate) fn call(
        &mut self,
        routine: usize,
        arguments: &[u64],
        meter: &mut Meter,
    ) -> Result<Vec<u64>, Halt> {
        let routine = &self.code[routine];
        let mut frame = Frame { routine, registers: vec![0; routine.registers.len()] };
        routine
            .registers
            .iter()
            .zip(arguments)
            .try_for_each(|(&register, &bits)| frame.set(register, bits))?;
        meter.step("enter", routine.span, || format!("{}({})", routine.name, listed(arguments)))?;
        meter.calls += 1;
        self.block(&routine.body, &mut frame, meter)?;
        let results = self.all(&routine.results, &frame)?;
        meter.step("success", routine.span, || {
            format!("{} → {}", routine.show_all(&routine.results), listed(&results))
        })?;
        meter.calls -= 1;
        Ok(results)
    }

    fn block(
        &mut self,
        block: &'a Block,
        frame: &mut Frame,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        meter.nested(|meter| {
            block.iter().try_for_each(|instruction| self.execute(instruction, frame, meter))
        })
    }

    fn execute(
        &mut self,
        instruction: &'a Instruction,
        frame: &mut Frame,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        if let Some(visited) = &mut self.visited {
            visited.push(instruction);
        }
        let (action, routine, code) = (&instruction.action, frame.routine, self.code);
        let mut step = |words: &[u64]| {
            meter.step(action.rule(), instruction.span, || {
                format!("{} → {}", routine.describe(action, code).1, listed(words))
            })
        };
        match action {
            Action::Set(register, term) => {
                let bits = self.word(*term, frame)?;
                step(&[bits])?;
                frame.set(*register, bits)
            }
            Action::Allocate { address, spare, words } => {
                let words = self.all(words, frame)?;
                let block =
                    self.memory.allocate(&words, address.width, *spare).ok_or(Halt::OutOfMemory)?;
                step(&[block])?;
                frame.set(*address, block)
            }
            Action::Call { callee, arguments, results } => {
                let arguments = self.all(arguments, frame)?;
                step(&arguments)?;
                let words = self.call(*callee, &arguments, meter)?;
                results
                    .iter()
                    .zip(words)
                    .try_for_each(|(&register, bits)| frame.set(register, bits))
            }
            Action::Switch(term, arms) => {
                let found = self.word(*term, frame)?;
                step(&[found])?;
                let arm = arms.iter().find(|(values, _)| values.contains(&found)).or(arms.last());
                arm.map_or(Ok(()), |(_, block)| self.block(block, frame, meter))
            }
            Action::Fail => Err(Halt::Fault(
                "fail",
                format!("`{}` got where no value should lead", routine.name),
            )),
        }
    }

    fn all(&self, terms: &[Term], frame: &Frame) -> Result<Vec<u64>, Halt> {
        terms.iter().map(|&term| self.word(term, frame)).collect()
    }

    fn word(&self, term: Term, frame: &Frame) -> Result<u64, Halt> {
        let node = frame.routine.node(term);
        let (a, b) = match *node.children() {
            [left, right] => deep(|| Ok((self.word(left, frame)?, self.word(right, frame)?)))?,
            _ => (0, 0),
        };
        Ok(match node {
            Node::Constant(bits) => *bits,
            Node::Read(register) => frame.registers[register.index],
            Node::Load(_) => {
                *self.memory.block(a).and_then(|block| block.get(b as usize)).ok_or_else(|| {
                    Halt::Fault("bad-load", format!("no block at {a:#x} has a word {b}"))
                })?
            }
            Node::And(_) => a & b,
            Node::Or(_) => a | b,
            Node::Xor(_) => a ^ b,
            Node::Add(_) => a.wrapping_add(b),
            Node::Subtract(_) => a.wrapping_sub(b),
            Node::Left(_) => a << b,
            Node::Right(_) => a >> b,
            Node::Equal(_) => (a == b).into(),
            Node::Less(_) => ((a as i64) < b as i64).into(),
        })
    }
}

fn listed(words: &[u64]) -> String {
    words.iter().map(|word| format!("{word:#x}")).collect::<Vec<_>>().join(", ")
}
