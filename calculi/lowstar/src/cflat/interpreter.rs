//! The interpreter of C♭, over one array of bytes. It runs the translation as it is, before any optimisation.

use std::ops::Range;

use zarf_evidence::{Span, named};

use super::image::{Call, word};
use super::{Expr, Function, Op, Type, compute};
use crate::deeper;
use crate::low::{FunctionId, Module};
use crate::run::{
    Channel, Fault, Input, MOST_CALLS, MOST_PENDING, Observer, Run, STACK_BYTES, Stop,
};

named! {
    /// One for each form of Figure 5 that is more than arithmetic.
    pub(crate) enum Rule {
        Assign = "assign",
        If = "if",
        For = "for",
        While = "while",
        Call = "call",
        Return = "return",
        Read = "read",
        Write = "write",
        Copy = "memcpy",
        Zero = "zero",
        New = "new",
    }
}

/// The first address in use.
const START: u32 = 16;
/// What `new` leaves in memory, so that a use before a write shows.
const GARBAGE: u8 = 0xA5;

struct Machine<'a, 'w> {
    module: &'a Module,
    functions: &'a [Function],
    observer: &'a mut Observer<'w>,
    globals: Vec<u32>,
    /// The globals, the caller's data, and then the stack, which grows upwards.
    memory: Vec<u8>,
    stack_end: usize,
    locals: Vec<u64>,
    calls: usize,
    pending: usize,
}

pub(crate) fn run(
    module: &Module,
    functions: &[Function],
    input: &Input,
    observer: &mut Observer,
) -> Run {
    let call = Call::at(START, module, input);
    let memory = [&[0; START as usize], &call.image.bytes[..]].concat();
    let mut machine = Machine {
        globals: call.globals.clone(),
        stack_end: memory.len() + STACK_BYTES as usize,
        locals: Vec::new(),
        calls: 0,
        pending: 0,
        module,
        functions,
        observer,
        memory,
    };
    let result =
        machine.call(input.function, call.words.clone(), module.function(input.function).span);
    call.finish(module, input, result, &machine.memory)
}

impl Machine<'_, '_> {
    fn step(&mut self, rule: Rule, span: Span, text: impl FnOnce() -> String) -> Result<(), Stop> {
        self.observer.step(rule, self.calls, span, text)
    }

    fn framed<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let height = self.memory.len();
        let result = run(self);
        self.memory.truncate(height);
        result
    }

    fn call(&mut self, id: FunctionId, mut words: Vec<u64>, span: Span) -> Result<u64, Stop> {
        let (name, function) = (&self.module.function(id).name, &self.functions[id.0]);
        self.step(Rule::Call, span, || format!("{name} {words:?}"))?;
        if self.calls == MOST_CALLS {
            return Err(Stop::OutOfStack);
        }
        words.resize(function.locals.len(), 0);
        let saved = std::mem::replace(&mut self.locals, words);
        self.calls += 1;
        let value = self.framed(|machine| machine.eval(&function.body))?;
        (self.locals, self.calls) = (saved, self.calls - 1);
        self.step(Rule::Return, span, || match function.body.ty {
            Type::Unit => format!("{name} → ()"),
            _ => format!("{name} → {value}"),
        })?;
        Ok(value)
    }

    fn eval(&mut self, expr: &Expr) -> Result<u64, Stop> {
        match expr.op {
            Op::Const(value) => return Ok(value),
            Op::Local(local) => return Ok(self.locals[local.0]),
            _ if self.pending == MOST_PENDING => return Err(Stop::OutOfStack),
            _ => self.pending += 1,
        }
        let value = deeper(|| self.reduce(expr));
        self.pending -= 1;
        value
    }

    fn reduce(&mut self, expr: &Expr) -> Result<u64, Stop> {
        let (args, span) = (&expr.args[..], expr.span);
        match expr.op {
            Op::Const(_) | Op::Local(_) => return self.eval(expr),
            Op::Global(id) => return Ok(self.globals[id.0].into()),
            Op::Sequence => return args.iter().try_fold(0, |_, step| self.eval(step)),
            Op::Convert => return Ok(self.eval(&args[0])? & expr.ty.max()),
            Op::Binary(operator) => {
                let (a, b) = (self.eval(&args[0])?, self.eval(&args[1])?);
                if operator.divides() {
                    self.observer.see(Channel::Division, a, span);
                    self.observer.see(Channel::Division, b, span);
                }
                let value = compute(operator, args[0].ty, a, b);
                return value.ok_or_else(|| Stop::fault(Fault::DivisionByZero, span));
            }
            Op::Bound => {
                let start = self.eval(&args[0])?;
                let fits = start + self.eval(&args[1])? <= self.eval(&args[2])?;
                self.observer.see(Channel::Branch, (!fits).into(), span);
                return if fits { Ok(start) } else { Err(Stop::fault(Fault::OutOfBounds, span)) };
            }
            Op::Assign(local) => {
                let value = self.eval(&args[0])?;
                self.locals[local.0] = value;
                self.step(Rule::Assign, span, || format!("ℓ{} := {value}", local.0))?;
            }
            Op::If => {
                let taken = self.eval(&args[0])? != 0;
                self.branch(Rule::If, taken, args[0].span)?;
                return self.eval(&args[if taken { 1 } else { 2 }]);
            }
            Op::For(local) => {
                let (mut index, end) = (self.eval(&args[0])?, self.eval(&args[1])?);
                while self.branch(Rule::For, index < end, args[1].span)? {
                    self.locals[local.0] = index;
                    self.framed(|machine| machine.eval(&args[2]))?;
                    index += 1;
                }
            }
            Op::While => while self.framed(|machine| machine.turn(&args[0], &args[1]))? {},
            Op::Call(id) => {
                let words = args.iter().map(|arg| self.eval(arg)).collect::<Result<_, _>>()?;
                return self.call(id, words, span);
            }
            Op::Read(size) => {
                let at = self
                    .eval(&args[0])
                    .and_then(|at| self.access(Channel::Read, at, size, span))?;
                let value = word(&self.memory[at.clone()]);
                self.step(Rule::Read, span, || format!("read{size} {} → {value}", at.start))?;
                return Ok(value);
            }
            Op::Write(size) => {
                let (address, value) = (self.eval(&args[0])?, self.eval(&args[1])?);
                let at = self.access(Channel::Write, address, size, span)?;
                self.memory[at].copy_from_slice(&value.to_le_bytes()[..size as usize]);
                self.step(Rule::Write, span, || format!("write{size} {address} {value}"))?;
            }
            Op::Copy(size) => {
                let (to, from) = (self.eval(&args[0])?, self.eval(&args[1])?);
                let source = self.access(Channel::Read, from, size, span)?;
                let target = self.access(Channel::Write, to, size, span)?;
                self.memory.copy_within(source, target.start);
                self.step(Rule::Copy, span, || format!("memcpy {to} {from} {size}"))?;
            }
            Op::Zero(size) => {
                let address = self.eval(&args[0])?;
                let at = self.access(Channel::Write, address, size, span)?;
                self.memory[at].fill(0);
                self.step(Rule::Zero, span, || format!("zero {address} {size}"))?;
            }
            Op::New(size) => {
                let address = self.memory.len().next_multiple_of(8);
                if address + size as usize > self.stack_end {
                    return Err(Stop::OutOfStack);
                }
                self.observer.charge(size);
                self.memory.resize(address + size as usize, GARBAGE);
                self.step(Rule::New, span, || format!("new {size} → {address}"))?;
                return Ok(address as u64);
            }
        }
        Ok(0)
    }

    fn branch(&mut self, rule: Rule, taken: bool, span: Span) -> Result<bool, Stop> {
        self.observer.see(Channel::Branch, taken.into(), span);
        self.step(rule, span, || taken.to_string())?;
        Ok(taken)
    }

    fn turn(&mut self, condition: &Expr, body: &Expr) -> Result<bool, Stop> {
        let again = self.eval(condition)? != 0;
        if self.branch(Rule::While, again, condition.span)? {
            self.eval(body)?;
        }
        Ok(again)
    }

    fn access(
        &mut self,
        channel: Channel,
        at: u64,
        size: u32,
        span: Span,
    ) -> Result<Range<usize>, Stop> {
        self.observer.see(channel, at, span);
        self.observer.charge(size);
        let bytes = at as usize..at as usize + size as usize;
        if bytes.end <= self.memory.len() {
            Ok(bytes)
        } else {
            Err(Stop::fault(Fault::WildAddress, span))
        }
    }
}
