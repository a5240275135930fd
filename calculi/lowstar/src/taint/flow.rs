//! Follows every path through the instructions at once: branches join, loops and recursion go to a fixed point, and
//! each call is followed into its function.

use std::ops::Range as Extent;

use super::Doubt;
use super::cells::most_in;
use super::memory::Memory;
use super::range::Range;
use super::state::{Operand, State, Test};
use super::value::Value;
use crate::deeper;
use crate::low::Operator;
use crate::wasm::decode::{Decoded, Instruction};

/// About so many instructions are followed, in all, before the analysis gives up.
const MOST_WORK: u64 = 200_000_000;
const DEEPEST_CALL: usize = 2000;
/// How often a loop's states are joined before they are widened.
const EXACT_ROUNDS: usize = 2;
/// How many turns of a loop that fills memory are followed one by one.
const MOST_TURNS: usize = 1 << 16;
const LONGEST_COPY: u64 = 1 << 20;

/// No state means that no path gets there.
type Flowing = Result<Option<State>, Doubt>;

/// Where a branch can go, and the states that have gone there.
struct Target {
    height: usize,
    results: usize,
    arrived: Option<State>,
}

/// A call that is being followed. If it calls itself, these stand for all its activations.
struct Activation {
    function: usize,
    entry: State,
    exit: Option<State>,
    recursive: bool,
}

pub(super) struct Flow<'a> {
    module: &'a Decoded,
    /// For each `block`, `loop`, `if` and `else`, where its `else` or `end` is.
    closers: &'a [usize],
    pub memory: Memory<'a>,
    targets: Vec<Target>,
    activations: Vec<Activation>,
    /// How many times a `br_if` could go both ways.
    forks: u64,
}

pub(super) fn closers(code: &[Instruction]) -> Vec<usize> {
    let (mut closers, mut open) = (vec![0; code.len()], Vec::new());
    for (number, instruction) in code.iter().enumerate() {
        if matches!(instruction, Instruction::Else | Instruction::End)
            && let Some(opener) = open.pop()
        {
            closers[opener] = number;
        }
        if instruction.opens() {
            open.push(number);
        }
    }
    closers
}

impl<'a> Flow<'a> {
    pub(super) fn new(module: &'a Decoded, closers: &'a [usize], memory: Memory<'a>) -> Self {
        Flow { module, closers, memory, targets: Vec::new(), activations: Vec::new(), forks: 0 }
    }

    fn join(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        match (a, b) {
            (Some(a), Some(b)) => {
                self.memory.work += a.size();
                Some(a.merge(&b, Value::join))
            }
            (a, b) => a.or(b),
        }
    }

    /// Calls a function on the operands at the top of the stack.
    pub(super) fn call(&mut self, function: usize, mut state: State) -> Flowing {
        let entry = state.enter(self.module.functions[function].arity);
        self.memory.work += self.activations.len() as u64;
        let exit = match self.activations.iter_mut().find(|it| it.function == function) {
            Some(outer) => {
                (outer.entry, outer.recursive) = (outer.entry.merge(&entry, Value::widen), true);
                outer.exit.clone()
            }
            None => self.activate(function, entry)?,
        };
        Ok(exit.map(|exit| state.resume(exit)))
    }

    fn activate(&mut self, index: usize, entry: State) -> Flowing {
        let (function, depth) = (&self.module.functions[index], self.activations.len());
        if depth == DEEPEST_CALL {
            return Err(Doubt::at(function.code.start, "the calls nest too deep to follow"));
        }
        self.activations.push(Activation { function: index, entry, exit: None, recursive: false });
        loop {
            let entry = self.activations[depth].entry.clone();
            let state = entry.clone().begin(function.locals);
            self.memory.work += state.size();
            let exit =
                self.block(function.code.start..function.code.end - 1, function.results, state)?;
            let exit = exit.map(State::end);
            let activation = &mut self.activations[depth];
            let widened = match (&activation.exit, exit) {
                (Some(old), Some(new)) => Some(old.merge(&new, Value::widen)),
                (old, new) => new.or_else(|| old.clone()),
            };
            if !activation.recursive || activation.entry == entry && activation.exit == widened {
                self.activations.pop();
                return Ok(widened);
            }
            activation.exit = widened;
        }
    }

    /// Runs instructions under a new target. It gives the state at their end, and that at the target.
    fn under(
        &mut self,
        code: Extent<usize>,
        results: usize,
        state: State,
    ) -> Result<[Option<State>; 2], Doubt> {
        self.targets.push(Target { height: state.stack.len(), results, arrived: None });
        let end = deeper(|| self.run(code, state))?;
        Ok([end, self.targets.pop().and_then(|target| target.arrived)])
    }

    fn block(&mut self, code: Extent<usize>, results: usize, state: State) -> Flowing {
        let [end, branched] = self.under(code, results, state)?;
        Ok(self.join(end, branched))
    }

    fn repeat(&mut self, code: Extent<usize>, mut head: State) -> Flowing {
        // Following a loop's turns one by one shows that it writes all of a buffer, and not only that it may.
        let body = &self.module.code[code.clone()];
        let fills = !body.iter().any(|it| matches!(it, Instruction::Loop | Instruction::Call(_)))
            && body.iter().any(|it| matches!(it, Instruction::Store { .. } | Instruction::Copy));
        let (forks, mut out) = (self.forks, None);
        for _ in 0..if fills { MOST_TURNS } else { 0 } {
            let [end, back] = self.under(code.clone(), 0, head)?;
            out = self.join(out, end);
            let Some(back) = back else { return Ok(out) };
            head = back;
            if self.forks != forks {
                break;
            }
        }
        for round in 0.. {
            let [end, back] = self.under(code.clone(), 0, head.clone())?;
            out = self.join(out, end);
            self.memory.work += 2 * head.size();
            match back.map(|back| {
                head.merge(&back, if round < EXACT_ROUNDS { Value::join } else { Value::widen })
            }) {
                Some(next) if next != head => head = next,
                _ => break,
            }
        }
        Ok(out)
    }

    fn branch(&mut self, depth: usize, mut state: State) {
        let position = self.targets.len() - 1 - depth;
        let Target { height, results, ref mut arrived } = self.targets[position];
        state.stack.drain(height..state.stack.len() - results);
        let earlier = arrived.take();
        self.targets[position].arrived = self.join(earlier, Some(state));
    }

    /// The states in which the condition on the stack is true, and false.
    fn fork(
        &mut self,
        mut state: State,
        test: Option<Test>,
        at: usize,
    ) -> Result<[Option<State>; 2], Doubt> {
        let condition = state.pop();
        if condition.value.is_secret() {
            return Err(Doubt::at(at, "a branch may depend on a secret"));
        }
        let zero = Operand { value: Value::exactly(0), local: None };
        let test = test.unwrap_or(Test { operator: Operator::Ne, operands: [condition, zero] });
        Ok(match [test.operands(true), test.operands(false)] {
            [Some(yes), Some(no)] => {
                self.memory.work += state.locals.len() as u64 / 4;
                [Some(state.clone().knowing(yes)), Some(state.knowing(no))]
            }
            [Some(yes), None] => [Some(state.knowing(yes)), None],
            [None, no] => [None, no.map(|no| state.knowing(no))],
        })
    }

    fn conditional(
        &mut self,
        at: usize,
        results: usize,
        [yes, no]: [Option<State>; 2],
    ) -> Result<(Option<State>, usize), Doubt> {
        let middle = self.closers[at];
        let end = if self.module.code[middle] == Instruction::Else {
            self.closers[middle]
        } else {
            middle
        };
        let mut joined = None;
        for (state, code) in [(yes, at + 1..middle), (no, middle + 1..end)] {
            if let Some(state) = state {
                let after = self.block(code, results, state)?;
                joined = self.join(joined, after);
            }
        }
        Ok((joined, end))
    }

    fn run(&mut self, code: Extent<usize>, mut state: State) -> Flowing {
        let (mut at, mut test) = (code.start, None);
        while at < code.end {
            self.memory.work += 1;
            if self.memory.work > MOST_WORK {
                return Err(Doubt::at(at, "there are too many paths to follow"));
            }
            // A comparison tells of its operands only if a branch comes straight after it.
            let before = test.take();
            let (next, last) = match self.module.code[at] {
                Instruction::Unreachable => return Ok(None),
                Instruction::Br(depth) => {
                    self.branch(depth, state);
                    return Ok(None);
                }
                Instruction::BrIf(depth) => {
                    let [yes, no] = self.fork(state, before, at)?;
                    self.forks += u64::from(yes.is_some() && no.is_some());
                    yes.into_iter().for_each(|yes| self.branch(depth, yes));
                    (no, at)
                }
                Instruction::If(results) => {
                    let sides = self.fork(state, before, at)?;
                    self.conditional(at, results, sides)?
                }
                Instruction::Block(results) => {
                    (self.block(at + 1..self.closers[at], results, state)?, self.closers[at])
                }
                Instruction::Loop => {
                    (self.repeat(at + 1..self.closers[at], state)?, self.closers[at])
                }
                Instruction::Call(function) => (self.call(function, state)?, at),
                plain => {
                    test = self
                        .step(plain, &mut state, before)
                        .map_err(|reason| Doubt::at(at, reason))?;
                    at += 1;
                    continue;
                }
            };
            let Some(next) = next else { return Ok(None) };
            (state, at) = (next, last + 1);
        }
        Ok(Some(state))
    }

    /// An instruction that goes on to the next. If it is a comparison, that is given back.
    fn step(
        &mut self,
        instruction: Instruction,
        state: &mut State,
        before: Option<Test>,
    ) -> Result<Option<Test>, &'static str> {
        match instruction {
            Instruction::Drop => _ = state.pop(),
            Instruction::LocalGet(local) => state.get(local),
            Instruction::LocalSet(local) => state.set(local),
            Instruction::LocalTee(local) => {
                state.set(local);
                state.get(local);
            }
            Instruction::GlobalGet => state.push(Value::One(state.pointer)),
            Instruction::GlobalSet => {
                state.pointer = state.pop().value.hull().ok_or("the stack pointer may be secret")?
            }
            Instruction::Const { value, .. } => state.push(Value::exactly(value)),
            Instruction::Wrap => state.change(|value| value.truncate(u32::MAX.into())),
            Instruction::Extend => {}
            Instruction::ShrS64 => {
                let count = state.pop().value;
                state.change(|value| value.join(&count).map(|_| Range::new(0, u64::MAX, 1)));
            }
            Instruction::Eqz => {
                state.push(Value::exactly(0));
                let own = self.step(
                    Instruction::Binary { wide: false, operator: Operator::Eq },
                    state,
                    None,
                )?;
                return Ok(before.map(Test::negated).or(own));
            }
            Instruction::Binary { wide, operator } => {
                let (right, left) = (state.pop(), state.pop());
                let value = left.value.combine(operator, &right.value, wide);
                if operator.divides() && value.is_secret() {
                    return Err("a division may depend on a secret");
                }
                state.push(value);
                return Ok(operator
                    .compares()
                    .then_some(Test { operator, operands: [left, right] }));
            }
            _ => self.access(instruction, state)?,
        }
        Ok(None)
    }

    fn access(&mut self, instruction: Instruction, state: &mut State) -> Result<(), &'static str> {
        let address = |state: &mut State| match state.pop().value {
            Value::Secret => Err("an address may depend on a secret"),
            address => Ok(address),
        };
        let length = |state: &mut State| {
            state
                .pop()
                .value
                .single()
                .filter(|&it| it <= LONGEST_COPY)
                .ok_or("a length is not a known constant")
        };
        match instruction {
            Instruction::Load { size, offset } => {
                let address = address(state)?;
                state.push(self.memory.load(&state.cells, &address, offset.into(), size.into()));
                Ok(())
            }
            Instruction::Store { size, offset } => {
                let value = state.pop().value.truncate(most_in(size.into())).unmarked();
                let address = address(state)?;
                self.memory.store(&mut state.cells, &address, offset.into(), size.into(), &value)
            }
            Instruction::Copy => {
                let (size, from, to) = (length(state)?, address(state)?, address(state)?);
                self.memory.copy(&mut state.cells, &to, &from, size)
            }
            Instruction::Fill => {
                let (size, byte, to) = (length(state)?, state.pop().value, address(state)?);
                let any = Range::new(0, most_in(size), 1);
                let value =
                    if byte.single() == Some(0) { Value::exactly(0) } else { byte.map(|_| any) };
                self.memory.store(&mut state.cells, &to, 0, size, &value)
            }
            _ => Err("this instruction is not understood"),
        }
    }
}
