//! Progress and preservation, checked at each step of a run.
//!
//! A state is typed from the inside out: the heap, then the focus under the types of the words that the registers and
//! the stack really hold, then each frame around a hole of the type found so far. A frame that gets what it got before
//! gives what it gave, and ends the walk.
//!
//! The rule for `FT` asks for the marker `end`, which running code has only between calls. So here a component may have
//! any marker, if following the return addresses by their types leads to the boundary's `end`.

use std::ops::ControlFlow;

use super::{Focus, Frame, Machine, Reduction, Rule};
use crate::check::{Checker, Rejection, Typing};
use crate::ending::{Run, Stop};
use crate::syntax::{Expr, Form, HeapValue, Instruction};
use crate::types::{Head, State, Ty};

/// A property that a run broke.
#[derive(Debug)]
pub(crate) struct Unsafe {
    pub(crate) property: &'static str,
    pub(crate) message: String,
}

/// Why a state has no type. It is `None` if the checker is past its capacity.
struct IllTyped(Option<String>);

impl From<Box<Rejection>> for IllTyped {
    fn from(rejection: Box<Rejection>) -> IllTyped {
        IllTyped(
            rejection.premise.map(|premise| format!("{} ({})", rejection.message, premise.name)),
        )
    }
}

/// Runs a program that has this typing, and types each state. `watch` sees each step.
pub(crate) fn run(
    machine: &mut Machine,
    (typing, plant): (&Typing, Option<&str>),
    fuel: u64,
    mut watch: impl FnMut(&Reduction) -> ControlFlow<()>,
) -> Result<Run, Unsafe> {
    let mut typer = Typer { checker: Checker::new(plant), program: typing, holes: Vec::new() };
    let mut failure = None;
    let run = machine.run(Some(fuel), |machine, reduction| {
        if let Err(IllTyped(why)) = typer.state(machine, reduction) {
            failure = why
                .map(|why| format!("after step {}, by {}, {why}", machine.steps, reduction.rule));
            return ControlFlow::Break(());
        }
        watch(reduction)
    });
    match (failure, &run.ending) {
        (Some(message), _) => Err(Unsafe { property: "preservation", message }),
        (None, Err(Stop::Fault(fault))) => Err(Unsafe {
            property: "progress",
            message: format!("step {} is stuck: {fault}", run.steps + 1),
        }),
        _ => Ok(run),
    }
}

struct Typer<'a> {
    checker: Checker<'a>,
    program: &'a Typing,
    /// What each frame last had in its hole.
    holes: Vec<Option<Typing>>,
}

fn same(what: &str, found: &Ty, expected: &Ty) -> Result<(), IllTyped> {
    if found == expected {
        Ok(())
    } else {
        Err(IllTyped(Some(format!("{what} is `{found}`, but must be `{expected}`"))))
    }
}

impl Typer<'_> {
    fn state(&mut self, machine: &mut Machine, reduction: &Reduction) -> Result<(), IllTyped> {
        self.heap(machine, reduction.address.filter(|_| reduction.rule == Rule::St))?;
        let mut state = State::new(machine.memory.stack_type(), machine.marker.clone());
        // Each word of the stack has been in a register, and was checked in full there.
        for (index, word) in machine.memory.registers.iter().enumerate() {
            state.registers[index] =
                word.as_ref().map(|word| self.checker.operand(word, &state)).transpose()?;
        }
        let mut inside = match &machine.focus {
            Focus::F(expr) => self.checker.expr(expr, &state.stack)?,
            Focus::T(rest) => self.component(rest.instructions(), state.clone())?,
        };
        self.holes.truncate(reduction.kept);
        self.holes.resize(machine.frames.len(), None);
        for (depth, frame) in machine.frames.iter().enumerate().rev() {
            if self.holes[depth].replace(inside.clone()).is_some_and(|before| before == inside) {
                return Ok(());
            }
            inside = self.frame(frame, inside, &state)?;
        }
        same("the program's type", &inside.ty, &self.program.ty)?;
        same("the program's final stack", &inside.stack, &self.program.stack)
    }

    /// Checks the cells that are new, and the one that was written to.
    fn heap(&mut self, machine: &Machine, written: Option<usize>) -> Result<(), IllTyped> {
        let (heap, known) = (&machine.memory.heap, self.checker.addresses.len());
        self.checker.addresses.extend(heap[known..].iter().map(|cell| cell.ty.clone()));
        for cell in heap[known..].iter().chain(written.map(|address| &heap[address])) {
            let ty = match &cell.value {
                HeapValue::Code(block) => self.checker.block(block).map(|()| block.ty.clone())?,
                HeapValue::Tuple(mutability, fields) => self.checker.tuple(*mutability, fields)?,
            };
            same("a heap cell's type", &ty, &cell.ty)?;
        }
        Ok(())
    }

    /// What running code will halt with.
    fn component(
        &mut self,
        instructions: &[Instruction],
        mut state: State,
    ) -> Result<Typing, IllTyped> {
        self.checker.sequence(instructions, state.clone())?;
        // Each return address's type is a part of the one before, so this ends.
        while state.marker.head() != Head::End {
            state = self.checker.continuation(&state)?.state;
        }
        Ok(Typing { ty: state.marker.parts()[0].clone(), stack: state.marker.parts()[1].clone() })
    }

    fn frame(&mut self, frame: &Frame, inside: Typing, now: &State) -> Result<Typing, IllTyped> {
        match frame {
            Frame::Part { whole, done } => {
                let hole = Expr::made(Form::Hole(inside.ty, inside.stack), Vec::new());
                let parts =
                    done.iter().chain([&hole]).chain(&whole.parts[done.len() + 1..]).cloned();
                Ok(self.checker.expr(
                    &Expr::new(whole.form.clone(), parts.collect(), whole.span),
                    &now.stack,
                )?)
            }
            Frame::Boundary { ty, leaves } => {
                same("the type that the component halts with", &inside.ty, &ty.translate())?;
                same("the stack that the component halts with", &inside.stack, leaves)?;
                Ok(Typing { ty: ty.clone(), stack: inside.stack })
            }
            Frame::Import { import, rest, marker, .. } => {
                same("the imported type", &inside.ty, &import.ty)?;
                let left = inside.stack.above(&import.hidden);
                let left = left.ok_or_else(|| {
                    IllTyped(Some(format!("`{}` is no longer the stack's tail", import.hidden)))
                })?;
                let mut state = now.clone();
                self.checker.imported(import, &left, marker.clone(), &mut state);
                self.component(rest.instructions(), state)
            }
        }
    }
}
