//! From the datapath's code to the express loop's, in one pass: an instruction comes after all on the way to it.

use zarf_isa::Primitive;
use zarf_isa::word::FIRST_ID;

use super::route::{
    Arm, Arms, Cost, Fork, LITERALS, NARROW, Op, Route, Slot, Sources, Sum, Target, WIDE, Width,
};
use crate::strict::code::{
    self, Branch, Code, Definition, Function, Kind, List, Operand, Pc, Test,
};
use crate::strict::{Plant, State, Word};

/// So many words at the end of a window are never in use, so that no staged argument reaches the literals.
const MARGIN: usize = 48;

pub(super) fn route(code: &Code) -> Route {
    let count = code.instructions.len();
    let is_narrow = code.instructions.iter().all(|it| Window(NARROW).slot(it.top).is_some());
    let window = Window(if is_narrow { NARROW } else { WIDE });
    let target =
        |id| code.callee(id).and_then(|it| window.target(it)).unwrap_or((0, Target::Other));
    let targets = (0..FIRST_ID + code.definitions.len() as u32).map(target).collect();
    let mut route = Route {
        window: window.0,
        ops: Vec::with_capacity(count),
        uncharged: vec![Cost::default(); count],
        longest: 0,
        targets,
    };
    for pc in (0..count as u32).map(Pc) {
        let before = route.uncharged[pc.index()];
        let op = Planner { code, window, uncharged: &mut route.uncharged, pc }.op();
        route.ops.push(op.unwrap_or(Op::Detour));
        route.longest = route.longest.max(u64::from(before.steps) + 2);
    }
    route.ops.resize(count.next_power_of_two(), Op::Detour);
    route
}

/// A window, by its words.
#[derive(Clone, Copy)]
struct Window(usize);

impl Window {
    fn slot(self, slot: u32) -> Option<Slot> {
        ((slot as usize) < self.0 - MARGIN).then(|| slot as Slot + 1)
    }

    /// Where a function starts, if its record fits.
    fn entry(self, function: Function) -> Option<Pc> {
        self.slot(function.frame).map(|_| function.entry)
    }

    fn target(self, callee: Definition) -> Option<(u8, Target)> {
        let target = match callee.kind {
            Kind::Function(function) => Target::Function(self.entry(function)?),
            Kind::Primitive(Primitive::Getint | Primitive::Putint | Primitive::Gc)
            | Kind::Constructor => return None,
            Kind::Primitive(primitive) => Target::Arithmetic(primitive),
        };
        (callee.arity <= 16).then_some((callee.arity as u8, target))
    }
}

/// A cost and one more step: the fetch of an instruction and its operands, and these states.
fn after(cost: Cost, operands: usize, states: &[(State, usize)]) -> Option<Cost> {
    let fetch = [(State::Fetch, 1), (State::Operand, operands)];
    let cycles = fetch.iter().chain(states).map(|&(state, times)| state.cycles() * times as u64);
    let cycles = cost.cycles.checked_add(cycles.sum::<u64>().try_into().ok()?)?;
    Some(Cost { steps: cost.steps + 1, cycles })
}

/// Plans one instruction. It gives `None` for one that is left to the datapath.
struct Planner<'a> {
    code: &'a Code,
    window: Window,
    uncharged: &'a mut [Cost],
    pc: Pc,
}

impl Planner<'_> {
    fn op(&mut self) -> Option<Op> {
        use code::Op as Long;
        let (op, top) = (self.code.instructions[self.pc.index()].op, self.top()?);
        match op {
            Long::Halt | Long::Resume | Long::Fault(_) => None,
            Long::Copy(_) => self.copies(),
            Long::Result(value) => {
                Some(Op::Result(self.sum(&[value])?, self.cost(1, &[(State::Return, 1)])?))
            }
            Long::Call { function, arguments } => {
                let cost = self.cost(arguments.count as usize, &[(State::Call, 1)])?;
                Some(Op::Call {
                    top,
                    cost,
                    entry: self.window.entry(function)?,
                    sources: self.listed(arguments)?,
                })
            }
            Long::TailCall { function, arguments, .. } => {
                let count = arguments.count as usize;
                let cost =
                    self.cost(count, &[(State::TailCall, 1), (State::MoveArgument, count)])?;
                Some(Op::TailCall {
                    cost,
                    entry: self.window.entry(function)?,
                    sources: self.listed(arguments)?,
                })
            }
            Long::Apply { tail, closure, arguments } => {
                let cost = self.cost(arguments.count as usize + 1, &[(State::OpenClosure, 1)])?;
                let (closure, sources) = (self.window.slot(closure)?, self.listed(arguments)?);
                Some(Op::Apply { top, closure, count: arguments.count as u8, tail, cost, sources })
            }
            Long::Construct { id, arguments } => self.make(State::MakeData, id, arguments),
            Long::Enter { id, arguments, .. } => match self.code.callee(id)? {
                Definition { arity, .. } if arguments.count < arity => {
                    self.make(State::MakeClosure, id, arguments)
                }
                Definition { arity, kind: Kind::Primitive(it) } if arguments.count == arity => {
                    self.primitive(it, self.code.operands(arguments))
                }
                _ => None,
            },
            Long::If { first, scrutinee, literal, otherwise } => {
                self.branches(first)?;
                Some(Op::If(self.window.slot(scrutinee)?, Fork { literal, otherwise }))
            }
            Long::Case { first, scrutinee: Operand::Slot(scrutinee) }
            | Long::Switch { first, scrutinee, span: ..=16, .. } => {
                self.case(first, self.window.slot(scrutinee)?)
            }
            _ => {
                let (primitive, operands) = op.arithmetic()?;
                self.primitive(primitive, &operands)
            }
        }
    }

    fn top(&self) -> Option<Slot> {
        self.window.slot(self.code.instructions[self.pc.index()].top)
    }

    /// The next instruction, which is in the same block if this is a `let`.
    fn next(&self) -> Option<code::Op> {
        self.code.instructions.get(self.pc.next().index()).map(|next| next.op)
    }

    /// The cost of the way to here and of this instruction.
    fn cost(&self, operands: usize, states: &[(State, usize)]) -> Option<Cost> {
        after(self.uncharged[self.pc.index()], operands, states)
    }

    /// Notes the cost of a `let` that calls no function, and gives that of the way past it.
    fn goes_on(&mut self, operands: usize, states: &[(State, usize)]) -> Option<Cost> {
        let mut cost = self.cost(operands, states)?;
        cost.cycles = cost.cycles.checked_add(State::Bind.cycles() as u16)?;
        *self.uncharged.get_mut(self.pc.next().index())? = cost;
        Some(cost)
    }

    fn listed(&self, arguments: List) -> Option<Sources> {
        self.sources(self.code.operands(arguments))
    }

    fn sources(&self, operands: &[Operand]) -> Option<Sources> {
        let (mut slots, mut literals, mut used) = ([LITERALS[0]; 16], [0; 3], 0);
        for (position, &operand) in operands.iter().enumerate() {
            *slots.get_mut(position)? = match operand {
                Operand::Slot(from) => self.window.slot(from)?,
                Operand::Literal(value) => {
                    let at = literals[..used].iter().position(|&it| it == value).unwrap_or(used);
                    *literals.get_mut(at)? = value;
                    used = used.max(at + 1);
                    LITERALS[at]
                }
            };
        }
        let is_plain = used <= 1 || self.code.plant == Some(Plant::ExpressOneLiteral);
        let width = match operands.len() {
            ..=2 if is_plain => Width::Two,
            ..=4 if is_plain => Width::Four,
            ..=8 => Width::Eight,
            _ => Width::Sixteen,
        };
        Some(Sources { width, slots, literals })
    }

    /// The first and the last of one operand or two.
    fn sum(&self, operands: &[Operand]) -> Option<Sum> {
        let Sources { width, slots, literals } = self.sources(operands)?;
        let (left, right) = (slots[0], slots[operands.len() - 1]);
        (width == Width::Two).then_some(Sum { top: self.top()?, left, right, literal: literals[0] })
    }

    /// A run of copies, none of which reads another.
    fn copies(&mut self) -> Option<Op> {
        let (top, mut values) = (self.top()?, Vec::new());
        while let Some(&code::Instruction { op: code::Op::Copy(value), .. }) =
            self.code.instructions.get(self.pc.index())
            && !matches!(value, Operand::Slot(from) if from + 1 >= u32::from(top))
            && (values.is_empty() || values.len() < 16 && matches!(value, Operand::Slot(_)))
            && self.goes_on(1, &[]).is_some()
        {
            values.push(value);
            self.pc = self.pc.next();
        }
        let count = Some(values.len() as u8).filter(|&count| count > 0)?;
        Some(Op::Copies { top, count, sources: self.sources(&values)? })
    }

    /// The cost of the way past the next instruction, if that returns what this one binds.
    fn returned(&self, bound: Cost) -> Option<Cost> {
        let code::Op::Result(Operand::Slot(returned)) = self.next()? else { return None };
        (self.window.slot(returned) == self.top())
            .then(|| after(bound, 1, &[(State::Return, 1)]))?
    }

    fn make(&mut self, state: State, id: u32, arguments: List) -> Option<Op> {
        let (top, sources, count) =
            (self.top()?, self.listed(arguments)?, arguments.count as usize);
        let made = self.goes_on(count, &[(state, 1), (State::WriteField, count)])?;
        let tag = if state == State::MakeData { id } else { Word::closure(0).tag() };
        let count = count as u8;
        Some(match self.returned(made) {
            _ if count == 0 && state == State::MakeData => Op::Constant(top, Word::data(id, 0)),
            Some(cost) => Op::MakeResult { count, cost, tag, id, sources },
            None => Op::Make { top, count, tag, id, sources },
        })
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Operand]) -> Option<Op> {
        let sum = self.sum(operands)?;
        let state = match primitive {
            Primitive::Gc => return None,
            Primitive::Getint => State::Input,
            Primitive::Putint => State::Output,
            _ => State::Alu,
        };
        let computed = self.goes_on(operands.len(), &[(state, 1)])?;
        let turned = Sum { left: sum.right, right: sum.left, ..sum };
        Some(match (primitive, self.fork_on(sum.top)) {
            (Primitive::Eq, Some(fork)) => Op::IfEq(sum, fork),
            (Primitive::Lt, Some(fork)) => Op::IfLt(sum, fork),
            (Primitive::Gt, Some(fork)) => Op::IfLt(turned, fork),
            (Primitive::Le, Some(fork)) => Op::IfLe(sum, fork),
            (Primitive::Ge, Some(fork)) => Op::IfLe(turned, fork),
            (Primitive::Ltu, Some(fork)) => Op::IfLtu(sum, fork),
            (Primitive::And, Some(fork)) => Op::IfAnd(sum, fork),
            (Primitive::Add, _) => {
                self.returned(computed).map_or(Op::Add(sum), |cost| Op::AddResult(sum, cost))
            }
            (Primitive::Sub, _) => Op::Sub(sum),
            (Primitive::Mul, _) => Op::Mul(sum),
            (Primitive::And, _) => Op::And(sum),
            (Primitive::Or, _) => Op::Or(sum),
            (Primitive::Xor, _) => Op::Xor(sum),
            (Primitive::Shl, _) => Op::Shl(sum),
            (Primitive::Shr, _) => Op::Shr(sum),
            (Primitive::Getint | Primitive::Putint, _) => Op::Port(primitive, sum),
            _ => Op::Compute(primitive, sum),
        })
    }

    /// The next instruction, if it is a fork on this slot.
    fn fork_on(&mut self, top: Slot) -> Option<Fork> {
        matches!(self.next()?, code::Op::If { .. }).then_some(())?;
        let mut next = Planner {
            code: self.code,
            window: self.window,
            uncharged: self.uncharged,
            pc: self.pc.next(),
        };
        match next.op()? {
            Op::If(scrutinee, fork) if scrutinee == top => Some(fork),
            _ => None,
        }
    }

    /// Notes the cost of taking each branch of a `case`, and gives them, without an `end`.
    fn branches(&mut self, first: u32) -> Option<&[Branch]> {
        let all = &self.code.branches[first as usize..];
        for (tried, &Branch { test, body }) in all.iter().enumerate() {
            let (patterns, fields) = match test {
                Test::Literal(_) => ((State::LiteralPattern, tried + 1), 0),
                Test::Constructor { fields, .. } => {
                    ((State::ConstructorPattern, tried + 1), fields)
                }
                Test::Else if matches!(all[0].test, Test::Literal(_)) => {
                    ((State::LiteralPattern, tried), 0)
                }
                Test::Else => ((State::ConstructorPattern, tried), 0),
                Test::End => return Some(&all[..tried]),
            };
            (fields <= 16).then_some(())?;
            let is_else = test == Test::Else;
            let elses = usize::from(is_else && self.code.plant != Some(Plant::ExpressFreeElse));
            let states = [
                (State::Case, 1),
                patterns,
                (State::Else, elses),
                (State::ReadField, fields.into()),
            ];
            self.uncharged[body.index()] = self.cost(1, &states)?;
            if is_else {
                return Some(&all[..=tried]);
            }
        }
        None
    }

    fn case(&mut self, first: u32, scrutinee: Slot) -> Option<Op> {
        let arm = |branch: Branch| match branch.test {
            Test::Constructor { id, fields } => {
                Some(Arm { id, fields: fields as u8, body: branch.body })
            }
            _ => None,
        };
        let top = self.top()?;
        let arms = match *self.branches(first)? {
            [only] => arm(only).zip(arm(only)),
            [one, other] => arm(one).zip(arm(other)),
            _ => None,
        };
        let Some((one, other)) = arms else { return Some(Op::Case(scrutinee, top, first)) };
        let matching = Op::Match(Arms { scrutinee, top, first: one, second: other });
        Some(self.selector(scrutinee, one).filter(|_| one.id == other.id).unwrap_or(matching))
    }

    /// The op for a first branch that only returns a field, which needs no other field.
    fn selector(&self, scrutinee: Slot, arm: Arm) -> Option<Op> {
        let code::Op::Result(Operand::Slot(returned)) = self.next()? else { return None };
        let field = self.window.slot(returned)?.checked_sub(self.top()?)? as u8;
        let cost = after(self.uncharged[arm.body.index()], 1, &[(State::Return, 1)])?;
        Some(Op::Select { scrutinee, field, cost, id: arm.id })
    }
}
