//! The reference interpreter of λow*. A pointer knows its buffer and its bounds, and there are no bytes.

mod value;

use value::{Pointer, Value, listed, narrow};
use zarf_evidence::{Span, named};

use crate::deeper;
use crate::low::{Datum, Form, Function, Module, Operator, Slot, Term, Type};
use crate::run::{
    Channel, Fault, Input, MOST_CALLS, MOST_PENDING, Observer, Run, STACK_BYTES, Stop,
};

named! {
    /// One for each form of Figure 4 that computes.
    pub(crate) enum Rule {
        Let = "let",
        Assign = "assign",
        IfTrue = "if-true",
        IfFalse = "if-false",
        ForNext = "for-next",
        ForDone = "for-done",
        WhileNext = "while-next",
        WhileDone = "while-done",
        Call = "call",
        Return = "return",
        Operator = "operator",
        Cast = "cast",
        Select = "select",
        Struct = "struct",
        Field = "field",
        NewBuf = "newbuf",
        ReadBuf = "readbuf",
        WriteBuf = "writebuf",
        SubBuf = "subbuf",
    }
}

struct Block {
    serial: u32,
    bytes: u64,
    cells: Vec<Value>,
}

struct Machine<'a, 'w> {
    module: &'a Module,
    observer: &'a mut Observer<'w>,
    /// The globals, the caller's buffers, and then the stack.
    blocks: Vec<Block>,
    made: u32,
    stack_bytes: u64,
    function: &'a Function,
    variables: Vec<Value>,
    calls: usize,
    pending: usize,
}

pub(crate) fn run(module: &Module, input: &Input, observer: &mut Observer) -> Run {
    let function = module.function(input.function);
    let (blocks, variables, made, stack_bytes, calls, pending) = Default::default();
    let mut machine = Machine {
        module,
        observer,
        blocks,
        made,
        stack_bytes,
        function,
        variables,
        calls,
        pending,
    };
    let (mut arguments, mut written) = (Vec::new(), Vec::new());
    for contents in &input.globals {
        machine.import_buffer(contents);
    }
    for (datum, parameter) in input.arguments.iter().zip(function.parameters()) {
        arguments.push(match parameter.ty.as_buffer() {
            Some(buffer) => {
                written.extend(buffer.writable.then_some(machine.blocks.len()));
                machine.import_buffer(datum.parts())
            }
            None => machine.import(datum),
        });
    }
    written.extend((0..module.globals.len()).filter(|&id| module.globals[id].writable));
    let result = machine.call(function, arguments, function.span).map(|value| value.datum());
    let contents = |id: usize| machine.blocks[id].cells.iter().map(Value::datum).collect();
    Run { result, memory: written.into_iter().map(|id| Datum::Parts(contents(id))).collect() }
}

impl<'a> Machine<'a, '_> {
    fn import(&self, datum: &Datum) -> Value {
        match datum {
            Datum::Unit => Value::Unit,
            Datum::Int(value) => Value::Int(*value),
            Datum::Parts(fields) => {
                Value::Struct(fields.iter().map(|it| self.import(it)).collect())
            }
            Datum::Global(id) => self.whole(id.0),
        }
    }

    fn import_buffer(&mut self, contents: &[Datum]) -> Value {
        let cells = contents.iter().map(|datum| self.import(datum)).collect();
        self.push(cells, 0)
    }

    fn whole(&self, block: usize) -> Value {
        let Block { serial, cells, .. } = &self.blocks[block];
        let (block, serial, length) = (block as u32, *serial, cells.len() as u32);
        Value::Pointer(Pointer { block, serial, start: 0, length })
    }

    fn push(&mut self, cells: Vec<Value>, bytes: u64) -> Value {
        self.blocks.push(Block { serial: self.made, bytes, cells });
        self.made = self.made.wrapping_add(1);
        self.stack_bytes += bytes;
        self.whole(self.blocks.len() - 1)
    }

    /// Runs something in a frame of its own, whose buffers end with it.
    fn framed<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let height = self.blocks.len();
        let result = run(self);
        self.stack_bytes -= self.blocks.drain(height..).map(|block| block.bytes).sum::<u64>();
        result
    }

    fn step(&mut self, rule: Rule, span: Span, text: impl FnOnce() -> String) -> Result<(), Stop> {
        self.observer.step(rule, self.calls, span, text)
    }

    fn call(
        &mut self,
        callee: &'a Function,
        mut values: Vec<Value>,
        span: Span,
    ) -> Result<Value, Stop> {
        self.step(Rule::Call, span, || format!("{}({})", callee.name, listed(&values)))?;
        if self.calls == MOST_CALLS {
            return Err(Stop::OutOfStack);
        }
        values.resize(callee.variables.len(), Value::Unit);
        let caller = std::mem::replace(&mut self.function, callee);
        let saved = std::mem::replace(&mut self.variables, values);
        self.calls += 1;
        let value = self.framed(|machine| machine.eval(&callee.body))?;
        (self.function, self.variables, self.calls) = (caller, saved, self.calls - 1);
        self.step(Rule::Return, span, || format!("{} → {value}", callee.name))?;
        Ok(value)
    }

    fn eval(&mut self, term: &Term) -> Result<Value, Stop> {
        match term.form {
            Form::Int(value) => return Ok(Value::Int(value)),
            Form::Var(slot) => return Ok(self.variables[slot.0].clone()),
            _ if self.pending == MOST_PENDING => return Err(Stop::OutOfStack),
            _ => self.pending += 1,
        }
        let value = deeper(|| self.reduce(term));
        self.pending -= 1;
        value
    }

    fn int(&mut self, term: &Term) -> Result<u64, Stop> {
        let Value::Int(value) = self.eval(term)? else { unreachable!("the term is an integer") };
        Ok(value)
    }

    fn pointer(&mut self, term: &Term) -> Result<Pointer, Stop> {
        let Value::Pointer(pointer) = self.eval(term)? else {
            unreachable!("the term is a buffer")
        };
        Ok(pointer)
    }

    fn all(&mut self, terms: &[Term]) -> Result<Vec<Value>, Stop> {
        terms.iter().map(|term| self.eval(term)).collect()
    }

    fn reduce(&mut self, term: &Term) -> Result<Value, Stop> {
        let span = term.span;
        match &term.form {
            Form::Int(_) | Form::Var(_) => self.eval(term),
            Form::Global(id) => Ok(self.whole(id.0)),
            Form::Let(slot, value) => self.bind(Rule::Let, *slot, value, span),
            Form::Assign(slot, value) => self.bind(Rule::Assign, *slot, value, span),
            Form::Sequence(steps) => {
                let last = steps.iter().try_fold(Value::Unit, |_, step| self.eval(step))?;
                Ok(if matches!(term.ty, Type::Unit) { Value::Unit } else { last })
            }
            Form::If(parts) => {
                let taken = self.int(&parts[0])? != 0;
                self.branch(taken, [Rule::IfTrue, Rule::IfFalse], parts[0].span)?;
                self.eval(&parts[if taken { 1 } else { 2 }])
            }
            Form::For(slot, parts) => {
                let (mut index, end) = (self.int(&parts[0])?, self.int(&parts[1])?);
                while self.branch(index < end, [Rule::ForNext, Rule::ForDone], parts[1].span)? {
                    self.variables[slot.0] = Value::Int(index);
                    self.framed(|machine| machine.eval(&parts[2]))?;
                    index += 1;
                }
                Ok(Value::Unit)
            }
            Form::While(parts) => {
                while self.framed(|machine| machine.turn(&parts[0], &parts[1]))? {}
                Ok(Value::Unit)
            }
            Form::Call(id, arguments) => {
                let arguments = self.all(arguments)?;
                self.call(self.module.function(*id), arguments, span)
            }
            Form::Binary(operator, parts) => self.operate(*operator, parts, span),
            Form::Cast(operand) => {
                let width = term.ty.width().expect("a cast gives an integer");
                let before = self.int(operand)?;
                let value = before & width.max();
                self.step(Rule::Cast, span, || format!("{before} as {} → {value}", width.name()))?;
                Ok(Value::Int(value))
            }
            Form::Select(parts) => {
                let (choice, a, b) =
                    (self.int(&parts[0])?, self.int(&parts[1])?, self.int(&parts[2])?);
                let value = if choice != 0 { a } else { b };
                self.step(Rule::Select, span, || format!("select({choice}, {a}, {b}) → {value}"))?;
                Ok(Value::Int(value))
            }
            Form::Struct(values) => {
                let mut fields = vec![Value::Unit; values.len()];
                for (position, value) in values {
                    fields[*position] = self.eval(value)?;
                }
                let value = Value::Struct(fields.into());
                self.step(Rule::Struct, span, || value.to_string())?;
                Ok(value)
            }
            Form::Field(record, position) => {
                let Value::Struct(fields) = self.eval(record)? else {
                    unreachable!("it is a struct")
                };
                let (name, value) = (&record.ty.fields()[*position].name, &fields[*position]);
                self.step(Rule::Field, span, || format!(".{name} → {value}"))?;
                Ok(value.clone())
            }
            Form::NewBuf(count, Some(value)) => {
                let cells = vec![self.eval(value)?; *count as usize];
                self.allocate(cells, term)
            }
            Form::NewList(values) => {
                let cells = self.all(values)?;
                self.allocate(cells, term)
            }
            Form::ReadBuf(parts) => {
                let at = self.element(&parts[0], &parts[1], Channel::Read, span)?;
                let value = self.cell(at, span)?.clone();
                self.step(Rule::ReadBuf, span, || {
                    format!("#{}[{}] → {value}", at.serial, at.start)
                })?;
                Ok(value)
            }
            Form::WriteBuf(parts) => {
                let at = self.element(&parts[0], &parts[1], Channel::Write, span)?;
                let value = self.eval(&parts[2])?;
                self.step(Rule::WriteBuf, span, || {
                    format!("#{}[{}] ← {value}", at.serial, at.start)
                })?;
                *self.cell(at, span)? = value;
                Ok(Value::Unit)
            }
            Form::SubBuf(parts) => {
                let (whole, start) = (self.pointer(&parts[0])?, self.int(&parts[1])?);
                let part = Value::Pointer(narrow(whole, start, self.int(&parts[2])?, span)?);
                self.step(Rule::SubBuf, span, || format!("{} → {part}", Value::Pointer(whole)))?;
                Ok(part)
            }
            Form::NewBuf(_, None) | Form::Offset(..) => unreachable!("only Figure 6 makes these"),
        }
    }

    fn bind(&mut self, rule: Rule, slot: Slot, term: &Term, span: Span) -> Result<Value, Stop> {
        let (value, name) = (self.eval(term)?, &self.function.variables[slot.0].name);
        if !name.is_empty() {
            self.step(rule, span, || format!("{name} = {value}"))?;
        }
        self.variables[slot.0] = value;
        Ok(Value::Unit)
    }

    fn branch(&mut self, taken: bool, [yes, no]: [Rule; 2], span: Span) -> Result<bool, Stop> {
        self.observer.see(Channel::Branch, taken.into(), span);
        self.step(if taken { yes } else { no }, span, || taken.to_string())?;
        Ok(taken)
    }

    fn turn(&mut self, condition: &Term, body: &Term) -> Result<bool, Stop> {
        let again = self.int(condition)? != 0;
        if self.branch(again, [Rule::WhileNext, Rule::WhileDone], condition.span)? {
            self.eval(body)?;
        }
        Ok(again)
    }

    fn operate(
        &mut self,
        operator: Operator,
        parts: &[Term; 2],
        span: Span,
    ) -> Result<Value, Stop> {
        let (a, b) = (self.int(&parts[0])?, self.int(&parts[1])?);
        if operator.divides() {
            self.observer.see(Channel::Division, a, span);
            self.observer.see(Channel::Division, b, span);
        }
        let width = parts[0].ty.width().expect("operands are integers");
        let value = operator.apply(width, a, b);
        let value = value.ok_or_else(|| Stop::fault(Fault::DivisionByZero, span))?;
        self.step(Rule::Operator, span, || format!("{a} {operator} {b} → {value}"))?;
        Ok(Value::Int(value))
    }

    fn allocate(&mut self, cells: Vec<Value>, term: &Term) -> Result<Value, Stop> {
        let size = term.ty.as_buffer().map_or(0, |buffer| buffer.element.size());
        let bytes = cells.len() as u64 * u64::from(size);
        if self.stack_bytes + bytes > STACK_BYTES.into() {
            return Err(Stop::OutOfStack);
        }
        self.observer.charge(bytes as u32);
        let pointer = self.push(cells, bytes);
        self.step(Rule::NewBuf, term.span, || pointer.to_string())?;
        Ok(pointer)
    }

    /// A pointer to one element of a buffer.
    fn element(
        &mut self,
        buffer: &Term,
        index: &Term,
        channel: Channel,
        span: Span,
    ) -> Result<Pointer, Stop> {
        let (whole, index) = (self.pointer(buffer)?, self.int(index)?);
        let place = u64::from(whole.start.wrapping_add(index as u32));
        self.observer.see(channel, u64::from(whole.serial) << 32 | place, span);
        narrow(whole, index, 1, span)
    }

    fn cell(&mut self, at: Pointer, span: Span) -> Result<&mut Value, Stop> {
        let block =
            self.blocks.get_mut(at.block as usize).filter(|block| block.serial == at.serial);
        let block = block.ok_or_else(|| Stop::fault(Fault::DanglingBuffer, span))?;
        Ok(&mut block.cells[at.start as usize])
    }
}
