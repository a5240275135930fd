//! Programs without their types, and with each name turned into a place in an environment.

use rustc_hash::FxHashMap;
use zarf_evidence::Span;

use super::Value;
use crate::deep;
use crate::syntax::{
    self, Arithmetic, Boundary, Expr, Form, HeapValue, Instruction, Mutability, Name, Operand,
    Scope, Wrapper,
};
use crate::types::{Head, Ty};

/// Where a variable or label is found, given the environment of the lambda or component that uses it. That holds its
/// own arguments or tuples, and then a copy of just what it uses from outside, so that it keeps nothing else alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Slot(usize),
    /// A block of the component itself.
    Block(u32),
    Nowhere,
}

/// The outermost constructor of the type at a boundary.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Unit,
    Int,
    Tuple(usize),
    Fold,
    Function,
    /// What code returns to an application is not looked at.
    Any,
    Unknown,
}

#[derive(Debug)]
pub(super) struct Term {
    pub(super) action: Action,
    /// The terms that are evaluated first.
    pub(super) operands: Box<[u32]>,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum Action {
    Constant(Value),
    Fetch(Place),
    Close { function: u32, captures: Box<[Place]> },
    Fold,
    Tuple,
    Compute(Arithmetic),
    Branch { zero: u32, other: u32 },
    Apply,
    Unfold,
    Project(usize),
    Enter { kind: Kind, start: u32, heap: Option<LocalHeap> },
}

#[derive(Debug)]
pub(super) struct LocalHeap {
    pub(super) tuples: Vec<(Mutability, Box<[Small]>)>,
    pub(super) captures: Box<[Place]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Function {
    pub(super) arity: usize,
    pub(super) body: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Core {
    Constant(Value),
    Register(usize),
    Label(Place),
}

/// Makes a `fold` or `pack` from the address of its content.
type Wrap = fn(u32) -> Value;

/// A small value.
#[derive(Debug)]
pub(super) struct Small {
    pub(super) core: Core,
    /// The `fold`s and `pack`s around it, from the inside.
    pub(super) wrappers: Box<[Wrap]>,
}

/// An instruction. Registers are numbered, and the three ways to jump are one.
#[derive(Debug)]
pub(super) enum Op {
    Compute(Arithmetic, usize, usize, Small),
    Branch(usize, Small),
    Move(usize, Small),
    Load(usize, usize, usize),
    Store(usize, usize, usize),
    Allocate(Mutability, usize, usize),
    Grow(usize),
    Shrink(usize),
    Peek(usize, usize),
    Poke(usize, usize),
    Unpack(usize, Small),
    Unfold(usize, Small),
    Import(usize, Kind, u32),
    Jump(Small),
    Halt(usize),
}

/// A compiled program.
#[derive(Debug, Default)]
pub(crate) struct Code {
    pub(super) terms: Vec<Term>,
    pub(super) functions: Vec<Function>,
    pub(super) ops: Vec<(Op, Span)>,
    /// Where each block starts among `ops`.
    pub(super) blocks: Vec<u32>,
    pub(super) main: u32,
    /// Whether a function that takes slots crosses a boundary. In T a last argument and a top slot are the same thing,
    /// so a lambda can then come back with another number of parameters.
    pub(super) arities_can_change: bool,
}

/// A lambda or component that is being compiled.
#[derive(Default)]
struct Environment {
    own: usize,
    captures: Vec<Place>,
    slots: FxHashMap<Place, usize>,
}

#[derive(Default)]
struct Compiler {
    code: Code,
    environments: Vec<Environment>,
    /// Each name's place, and how many environments were open when it was bound.
    variables: Scope<(Place, usize)>,
    labels: Scope<(Place, usize)>,
}

impl Code {
    pub(crate) fn new(program: &Expr) -> Code {
        let mut compiler = Compiler::default();
        Code { main: compiler.term(program), ..compiler.code }
    }
}

fn takes_slots(ty: &Ty) -> bool {
    ty.as_arrow().is_some_and(|arrow| !arrow.takes.is_empty())
        || deep(|| ty.parts().iter().any(takes_slots))
}

impl Compiler {
    fn crossing(&mut self, ty: &Ty) -> Kind {
        self.code.arities_can_change |= takes_slots(ty);
        match ty.head() {
            Head::Unit => Kind::Unit,
            Head::Int => Kind::Int,
            Head::Tuple => Kind::Tuple(ty.parts().len()),
            Head::Mu => Kind::Fold,
            Head::Arrow => Kind::Function,
            _ => Kind::Unknown,
        }
    }

    /// The place of a binding in the innermost environment. Each environment on the way captures it.
    fn reach(&mut self, binding: Option<(Place, usize)>) -> Place {
        let Some((place, open)) = binding else { return Place::Nowhere };
        self.environments[open..].iter_mut().fold(place, |outer, environment| {
            Place::Slot(*environment.slots.entry(outer).or_insert_with(|| {
                environment.captures.push(outer);
                environment.own + environment.captures.len() - 1
            }))
        })
    }

    /// Compiles something in an environment of its own, and gives what that captures.
    fn enclosed<T>(
        &mut self,
        own: usize,
        compile: impl FnOnce(&mut Self, usize) -> T,
    ) -> (T, Box<[Place]>) {
        let marks = (self.variables.mark(), self.labels.mark());
        self.environments.push(Environment { own, ..Environment::default() });
        let compiled = compile(self, self.environments.len());
        self.variables.restore(marks.0);
        self.labels.restore(marks.1);
        (compiled, self.environments.pop().unwrap_or_default().captures.into())
    }

    fn term(&mut self, expr: &Expr) -> u32 {
        let (action, operands) = deep(|| {
            let (action, evaluated) = self.action(expr);
            (action, evaluated.iter().map(|part| self.term(part)).collect())
        });
        self.code.terms.push(Term { action, operands, span: expr.span });
        self.code.terms.len() as u32 - 1
    }

    fn action<'e>(&mut self, expr: &'e Expr) -> (Action, &'e [Expr]) {
        let parts = &expr.parts[..];
        let action = match &expr.form {
            Form::Variable(name) => Action::Fetch(self.reach(self.variables.get(*name).copied())),
            Form::Hole(..) => Action::Fetch(Place::Nowhere),
            Form::Unit => Action::Constant(Value::Unit),
            Form::Int(number) => Action::Constant(Value::Int(*number)),
            Form::Arithmetic(how) => Action::Compute(*how),
            Form::If0 => {
                return (
                    Action::Branch { zero: self.term(&parts[1]), other: self.term(&parts[2]) },
                    &parts[..1],
                );
            }
            Form::Lambda(lambda) => return (self.lambda(&lambda.parameters, &parts[0]), &[]),
            Form::Apply => Action::Apply,
            Form::Fold(_) => Action::Fold,
            Form::Unfold => Action::Unfold,
            Form::Tuple => Action::Tuple,
            Form::Project(index) => Action::Project(*index),
            Form::Boundary(boundary) => self.boundary(boundary),
        };
        (action, parts)
    }

    fn lambda(&mut self, parameters: &[(Name, Ty)], body: &Expr) -> Action {
        let (body, captures) = self.enclosed(parameters.len(), |this, open| {
            for (slot, (name, _)) in parameters.iter().enumerate() {
                this.variables.bind(*name, (Place::Slot(slot), open));
            }
            this.term(body)
        });
        self.code.functions.push(Function { arity: parameters.len(), body });
        Action::Close { function: self.code.functions.len() as u32 - 1, captures }
    }

    fn boundary(&mut self, boundary: &Boundary) -> Action {
        let (kind, heap) = (self.crossing(&boundary.ty), &boundary.heap);
        if heap.is_empty() {
            return Action::Enter { kind, start: self.sequence(&boundary.entry), heap: None };
        }
        let own =
            heap.iter().filter(|binding| matches!(binding.value, HeapValue::Tuple(..))).count();
        let ((start, tuples), captures) = self.enclosed(own, |this, open| {
            let (mut tuples, mut next_block, mut next_slot) =
                (Vec::new(), this.code.blocks.len(), 0..);
            for binding in heap {
                let place = match binding.value {
                    HeapValue::Tuple(..) => next_slot.next().map_or(Place::Nowhere, Place::Slot),
                    HeapValue::Code(_) => {
                        this.code.blocks.push(0);
                        Place::Block(this.code.blocks.len() as u32 - 1)
                    }
                };
                this.labels.bind(binding.label, (place, open));
            }
            for binding in heap {
                match &binding.value {
                    HeapValue::Tuple(mutability, fields) => {
                        tuples.push((
                            *mutability,
                            fields.iter().map(|field| this.small(field)).collect(),
                        ));
                    }
                    HeapValue::Code(block) => {
                        this.code.blocks[next_block] = this.sequence(&block.body);
                        next_block += 1;
                    }
                }
            }
            (this.sequence(&boundary.entry), tuples)
        });
        Action::Enter { kind, start, heap: Some(LocalHeap { tuples, captures }) }
    }

    fn sequence(&mut self, instructions: &[Instruction]) -> u32 {
        let ops: Vec<_> =
            instructions.iter().filter_map(|it| Some((self.op(&it.op)?, it.span))).collect();
        let start = self.code.ops.len() as u32;
        self.code.ops.extend(ops);
        start
    }

    fn op(&mut self, op: &syntax::Op) -> Option<Op> {
        use syntax::Op as Source;
        Some(match op {
            Source::Arithmetic(how, rd, rs, u) => {
                Op::Compute(*how, rd.index(), rs.index(), self.small(u))
            }
            Source::Bnz(r, u) => Op::Branch(r.index(), self.small(u)),
            Source::Mv(rd, u) => Op::Move(rd.index(), self.small(u)),
            Source::Ld(rd, rs, index) => Op::Load(rd.index(), rs.index(), *index),
            Source::St(rd, index, rs) => Op::Store(rd.index(), *index, rs.index()),
            Source::Alloc(mutability, rd, count) => Op::Allocate(*mutability, rd.index(), *count),
            Source::Salloc(count) => Op::Grow(*count),
            Source::Sfree(count) => Op::Shrink(*count),
            Source::Sld(rd, index) => Op::Peek(rd.index(), *index),
            Source::Sst(index, rs) => Op::Poke(*index, rs.index()),
            Source::Unpack(_, rd, u) => Op::Unpack(rd.index(), self.small(u)),
            Source::Unfold(rd, u) => Op::Unfold(rd.index(), self.small(u)),
            Source::Protect(..) => return None,
            Source::Import(it) => {
                Op::Import(it.destination.index(), self.crossing(&it.ty), self.term(&it.body))
            }
            Source::Jmp(u) | Source::Call(u, ..) => Op::Jump(self.small(u)),
            Source::Ret(r, _) => Op::Jump(self.small(&Operand::Register(*r))),
            Source::Halt(_, _, r) => Op::Halt(r.index()),
        })
    }

    fn small(&mut self, mut operand: &Operand) -> Small {
        let mut wrappers: Vec<Wrap> = Vec::new();
        let core = loop {
            match operand {
                Operand::Unit => break Core::Constant(Value::Unit),
                Operand::Int(number) => break Core::Constant(Value::Int(*number)),
                Operand::Register(register) => break Core::Register(register.index()),
                Operand::Label(label) => {
                    break Core::Label(self.reach(self.labels.get(*label).copied()));
                }
                Operand::Address(..) => break Core::Label(Place::Nowhere),
                Operand::Wrapped(wrapped) => {
                    match wrapped.wrapper {
                        Wrapper::Pack { .. } => wrappers.push(Value::Pack),
                        Wrapper::Fold(_) => wrappers.push(Value::Fold),
                        Wrapper::Instantiate(_) => {}
                    }
                    operand = &wrapped.inner;
                }
            }
        };
        Small { core, wrappers: wrappers.into_iter().rev().collect() }
    }
}
