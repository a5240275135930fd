//! Near misses: a program with one small change, made with no regard to types.

use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use zarf_campaign::Rng;
use zarf_evidence::Span;

use super::functional::int;
use crate::syntax::{
    Boundary, Exit, Expr, Form, HeapValue, Import, Instruction, Mutability, Name, Op, Operand,
    Register, Rewrite, Sequence, sequence,
};
use crate::types::{Head, Sort, Ty};

/// What kind of thing is changed.
#[derive(Clone, Copy, PartialEq)]
enum Site {
    Type,
    Register,
    Number,
    Operand,
    Expression,
    /// One of this sort, so that rare instructions are changed as often as common ones.
    Instruction(Option<Discriminant<Op>>),
    Heap,
}

struct Mutator<'a> {
    rng: &'a mut Rng,
    kind: Site,
    seen: usize,
    /// Which of the sites of its kind it changes. With none, it only counts them.
    target: Option<usize>,
    /// The sorts of instruction that it has met.
    opcodes: Vec<Discriminant<Op>>,
}

pub(super) fn mutate(program: &Expr, rng: &mut Rng) -> Expr {
    use Site::*;
    let kind = rng.weighted(&[
        (2, Type),
        (3, Register),
        (2, Number),
        (2, Operand),
        (3, Expression),
        (9, Instruction(None)),
        (1, Heap),
    ]);
    let mut mutator = Mutator { rng, kind, seen: 0, target: None, opcodes: Vec::new() };
    mutator.expr(program);
    if kind == Instruction(None) {
        mutator.kind = Instruction(mutator.rng.pick(&mutator.opcodes).copied());
        mutator.expr(program);
    }
    (mutator.target, mutator.seen) = (Some(mutator.rng.below(mutator.seen)), 0);
    mutator.expr(program)
}

fn other(mutability: Mutability) -> Mutability {
    if mutability == Mutability::Ref { Mutability::Box } else { Mutability::Ref }
}

/// An expression with the same value, that also pushes so many slots and writes to some registers.
fn with_effects(expr: &Expr, pushed: usize) -> Expr {
    let (tail, slots) = (Name::new("z_effects"), vec![Ty::unit(); pushed]);
    let mut ops = vec![Op::Protect(Vec::new(), tail), Op::Salloc(pushed)];
    ops.extend(Register::ALL[..4].iter().map(|&register| Op::Mv(register, Operand::Unit)));
    ops.push(Op::Halt(Ty::unit(), Ty::free(tail).under(&slots), Register::R1));
    let effects = Boundary {
        ty: Ty::unit(),
        exit: Exit::OverProtected(slots),
        entry: sequence(ops),
        heap: Vec::new(),
    };
    let pair = vec![expr.clone(), Expr::made(Form::Boundary(Rc::new(effects)), Vec::new())];
    Expr::made(Form::Project(0), vec![Expr::made(Form::Tuple, pair)])
}

/// The registers that an instruction names.
struct Mentioned(Vec<Register>);

impl Rewrite for Mentioned {
    fn register(&mut self, register: Register) -> Register {
        self.0.push(register);
        register
    }
}

impl Mutator<'_> {
    fn is_here(&mut self, kind: Site) -> bool {
        self.seen += usize::from(kind == self.kind);
        kind == self.kind && self.target == Some(self.seen - 1)
    }

    fn any_register(&mut self) -> Register {
        Register::ALL
            [self.rng.weighted(&[(3, 0), (2, 1), (2, 2), (1, 3), (1, 4), (1, 5), (1, 6), (2, 7)])]
    }

    fn nearby(&mut self, number: usize) -> usize {
        if number > 0 && self.rng.one_in(2) { number - 1 } else { number + 1 }
    }

    /// A type of the same sort and language.
    fn changed(&mut self, ty: &Ty) -> Ty {
        let (mut parts, goes_in) = (ty.parts().to_vec(), !self.rng.one_in(3));
        let head = match ty.head() {
            Head::Int if self.rng.one_in(20) => Head::Free(Name::new("a")),
            Head::Int => Head::Unit,
            Head::Unit => Head::Int,
            Head::Register(_) | Head::End if self.rng.one_in(6) => return Ty::leaf(Head::Out),
            Head::Register(_) => Head::Register(self.any_register()),
            Head::Slot(index) => Head::Slot(self.nearby(index)),
            Head::Push if !goes_in => return parts.remove(1),
            Head::Ref if !goes_in => Head::Box,
            Head::Box if !goes_in => Head::Ref,
            Head::Empty | Head::Free(_) if ty.sort() == Sort::Stack => {
                return ty.under(&[Ty::int()]);
            }
            head => {
                let index = self.rng.below(parts.len());
                parts.iter_mut().skip(index).take(1).for_each(|part| *part = self.changed(part));
                head
            }
        };
        Ty::new(head, &parts)
    }

    fn any_op(&mut self) -> Op {
        let (register, index) = (self.any_register(), self.rng.below(3));
        match self.rng.below(9) {
            0 => Op::Salloc(1),
            1 => Op::Sfree(1),
            2 => Op::Sst(index, register),
            3 => Op::Sld(register, index),
            4 => Op::Mv(register, Operand::Unit),
            5 => Op::Mv(register, Operand::Register(self.any_register())),
            6 => Op::St(register, index, self.any_register()),
            7 => Op::Protect(Vec::new(), Name::new("z_added")),
            _ => Op::Mv(register, Operand::Int(7)),
        }
    }

    /// What stands in place of one instruction.
    fn edited(&mut self, op: &Op) -> Vec<Op> {
        let (same, inner) = (op.clone(), !op.ends_sequence());
        match (self.rng.below(6), op, op.destination()) {
            (0 | 1, ..) if inner => Vec::new(),
            (2, _, Some(rd)) => vec![same.clone(), Op::Mv(rd, Operand::Unit), same],
            (3, &Op::Alloc(mutability, rd, count), _) => {
                vec![Op::Alloc(other(mutability), rd, count)]
            }
            (3 | 4, &Op::Ld(rd, rs, index), _) => vec![same, Op::St(rs, index, rd)],
            (3 | 4, Op::Import(import), _) => {
                vec![Op::Import(Import { body: with_effects(&import.body, 0), ..import.clone() })]
            }
            (4, ..) => {
                let mut mentioned = Mentioned(Vec::new());
                mentioned.walk_op(op);
                let spoilt =
                    self.rng.pick(&mentioned.0).copied().unwrap_or_else(|| self.any_register());
                vec![Op::Mv(spoilt, Operand::Unit), same]
            }
            (3, ..) if inner => vec![same.clone(), same],
            (0, &Op::Call(ref target, ..) | &Op::Jmp(ref target), _) if self.rng.one_in(2) => {
                vec![Op::Call(target.clone(), Ty::leaf(Head::Empty), Ty::leaf(Head::Slot(0)))]
            }
            _ => vec![self.any_op(), same],
        }
    }
}

impl Rewrite for Mutator<'_> {
    fn ty(&mut self, ty: &Ty) -> Ty {
        if self.is_here(Site::Type) { self.changed(ty) } else { ty.clone() }
    }

    fn register(&mut self, register: Register) -> Register {
        if self.is_here(Site::Register) { self.any_register() } else { register }
    }

    fn number(&mut self, number: usize) -> usize {
        if self.is_here(Site::Number) { self.nearby(number) } else { number }
    }

    fn operand(&mut self, operand: &Operand) -> Operand {
        if !self.is_here(Site::Operand) {
            return self.walk_operand(operand);
        }
        match (self.rng.below(5), operand) {
            (0 | 1, Operand::Wrapped(wrapped)) => wrapped.inner.clone(),
            (0 | 1, _) => Operand::Unit,
            (2, _) => Operand::Register(self.any_register()),
            (3, _) => Operand::Label(Name::new(self.rng.one_of(["k1", "k2", "k3"]))),
            _ => Operand::Int(1),
        }
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        if !self.is_here(Site::Expression) {
            return self.walk_expr(expr);
        }
        match (self.rng.below(8), self.rng.pick(&expr.parts)) {
            (0, Some(part)) => part.clone(),
            (1, _) => int(0),
            (2, _) => Expr::made(Form::Unit, Vec::new()),
            (3, _) => {
                Expr::made(Form::Variable(Name::new(self.rng.one_of(["p", "x"]))), Vec::new())
            }
            (4, _) if matches!(expr.form, Form::Apply) => {
                expr.parts[0].clone().apply(expr.parts[1..].iter().cloned().chain([int(0)]))
            }
            _ => with_effects(expr, 1),
        }
    }

    fn sequence(&mut self, instructions: &[Instruction]) -> Sequence {
        let mut rewritten = Vec::new();
        for Instruction { op, .. } in instructions {
            if !self.opcodes.contains(&discriminant(op)) {
                self.opcodes.push(discriminant(op));
            }
            let ops = if self.is_here(Site::Instruction(Some(discriminant(op)))) {
                self.edited(op)
            } else {
                vec![self.walk_op(op)]
            };
            rewritten.extend(ops.into_iter().map(|op| Instruction { op, span: Span::NONE }));
        }
        rewritten.into()
    }

    fn boundary(&mut self, boundary: &Boundary) -> Boundary {
        let mut rewritten = self.walk_boundary(boundary);
        for position in 0..boundary.heap.len() {
            if !self.is_here(Site::Heap) {
                continue;
            }
            match &mut rewritten.heap[position].value {
                HeapValue::Tuple(mutability, _) if !self.rng.one_in(4) => {
                    *mutability = other(*mutability)
                }
                _ => rewritten.heap.push(boundary.heap[position].clone()),
            }
        }
        rewritten
    }
}
