//! One walk over terms, on which substitution, mutation and shrinking are built.

use std::rc::Rc;

use super::{
    Binding, Block, Boundary, Exit, Expr, Form, HeapValue, Import, Instruction, Lambda, Op,
    Operand, Register, Sequence, Wrapper,
};
use crate::deep;
use crate::types::Ty;

/// Copies a term. A method that is overridden sees each part of its kind, and goes inside by the matching `walk_`.
pub(crate) trait Rewrite: Sized {
    fn ty(&mut self, ty: &Ty) -> Ty {
        ty.clone()
    }

    fn register(&mut self, register: Register) -> Register {
        register
    }

    /// An index or a count.
    fn number(&mut self, number: usize) -> usize {
        number
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        self.walk_expr(expr)
    }

    fn boundary(&mut self, boundary: &Boundary) -> Boundary {
        self.walk_boundary(boundary)
    }

    fn sequence(&mut self, instructions: &[Instruction]) -> Sequence {
        self.walk_sequence(instructions)
    }

    fn operand(&mut self, operand: &Operand) -> Operand {
        self.walk_operand(operand)
    }

    fn types(&mut self, types: &[Ty]) -> Vec<Ty> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    fn walk_expr(&mut self, expr: &Expr) -> Expr {
        if expr.is_value || matches!(expr.form, Form::Variable(_) | Form::Unit | Form::Int(_)) {
            return expr.clone();
        }
        deep(|| {
            let form = match &expr.form {
                Form::Lambda(lambda) => Form::Lambda(Rc::new(Lambda {
                    parameters: lambda.parameters.iter().map(|(x, ty)| (*x, self.ty(ty))).collect(),
                    takes: self.types(&lambda.takes),
                    leaves: self.types(&lambda.leaves),
                    ..**lambda
                })),
                Form::Fold(ty) => Form::Fold(self.ty(ty)),
                Form::Project(index) => Form::Project(self.number(*index)),
                Form::Boundary(boundary) => Form::Boundary(Rc::new(self.boundary(boundary))),
                other => other.clone(),
            };
            Expr::new(form, expr.parts.iter().map(|part| self.expr(part)).collect(), expr.span)
        })
    }

    fn walk_boundary(&mut self, boundary: &Boundary) -> Boundary {
        let ty = self.ty(&boundary.ty);
        let exit = match &boundary.exit {
            Exit::Same => Exit::Same,
            Exit::Stack(stack) => Exit::Stack(self.ty(stack)),
            Exit::OverProtected(slots) => Exit::OverProtected(self.types(slots)),
        };
        let entry = self.sequence(&boundary.entry);
        let binding = |it: &Binding| Binding { value: self.walk_heap_value(&it.value), ..*it };
        Boundary { ty, exit, entry, heap: boundary.heap.iter().map(binding).collect() }
    }

    fn walk_heap_value(&mut self, value: &HeapValue) -> HeapValue {
        match value {
            HeapValue::Tuple(mutability, fields) => {
                HeapValue::Tuple(*mutability, fields.iter().map(|it| self.operand(it)).collect())
            }
            HeapValue::Code(Block { binders, ty, body }) => {
                // Whatever becomes of a block's type, it must bind the block's variables.
                let rewritten = Some(self.ty(ty)).filter(|it| it.binders() == ty.binders());
                let ty = rewritten.unwrap_or_else(|| ty.clone());
                HeapValue::Code(Block { binders: binders.clone(), ty, body: self.sequence(body) })
            }
        }
    }

    fn walk_sequence(&mut self, instructions: &[Instruction]) -> Sequence {
        instructions
            .iter()
            .map(|it| Instruction { op: self.walk_op(&it.op), span: it.span })
            .collect()
    }

    fn walk_op(&mut self, op: &Op) -> Op {
        match op {
            Op::Arithmetic(how, rd, rs, u) => {
                Op::Arithmetic(*how, self.register(*rd), self.register(*rs), self.operand(u))
            }
            Op::Bnz(r, u) => Op::Bnz(self.register(*r), self.operand(u)),
            Op::Mv(rd, u) => Op::Mv(self.register(*rd), self.operand(u)),
            Op::Ld(rd, rs, i) => Op::Ld(self.register(*rd), self.register(*rs), self.number(*i)),
            Op::St(rd, i, rs) => Op::St(self.register(*rd), self.number(*i), self.register(*rs)),
            Op::Alloc(mutability, rd, n) => {
                Op::Alloc(*mutability, self.register(*rd), self.number(*n))
            }
            Op::Salloc(n) => Op::Salloc(self.number(*n)),
            Op::Sfree(n) => Op::Sfree(self.number(*n)),
            Op::Sld(rd, i) => Op::Sld(self.register(*rd), self.number(*i)),
            Op::Sst(i, rs) => Op::Sst(self.number(*i), self.register(*rs)),
            Op::Unpack(a, rd, u) => Op::Unpack(*a, self.register(*rd), self.operand(u)),
            Op::Unfold(rd, u) => Op::Unfold(self.register(*rd), self.operand(u)),
            Op::Protect(prefix, z) => Op::Protect(self.types(prefix), *z),
            Op::Import(import) => Op::Import(Import {
                destination: self.register(import.destination),
                hidden: self.ty(&import.hidden),
                ty: self.ty(&import.ty),
                body: self.expr(&import.body),
                ..*import
            }),
            Op::Jmp(u) => Op::Jmp(self.operand(u)),
            Op::Call(u, stack, marker) => {
                Op::Call(self.operand(u), self.ty(stack), self.ty(marker))
            }
            Op::Ret(r, result) => Op::Ret(self.register(*r), self.register(*result)),
            Op::Halt(ty, stack, r) => Op::Halt(self.ty(ty), self.ty(stack), self.register(*r)),
        }
    }

    fn walk_operand(&mut self, operand: &Operand) -> Operand {
        match operand {
            Operand::Register(register) => Operand::Register(self.register(*register)),
            Operand::Wrapped(wrapped) => {
                let wrapper = match &wrapped.wrapper {
                    Wrapper::Pack { witness, ty } => {
                        Wrapper::Pack { witness: self.ty(witness), ty: self.ty(ty) }
                    }
                    Wrapper::Fold(ty) => Wrapper::Fold(self.ty(ty)),
                    Wrapper::Instantiate(arguments) => Wrapper::Instantiate(self.types(arguments)),
                };
                deep(|| self.operand(&wrapped.inner)).wrap(wrapper)
            }
            other => other.clone(),
        }
    }
}

/// How many expressions of F and instructions of T a term has.
pub(crate) fn size(expr: &Expr) -> u64 {
    fn of_sequence(instructions: &[Instruction]) -> u64 {
        let of =
            |it: &Instruction| if let Op::Import(import) = &it.op { size(&import.body) } else { 0 };
        instructions.len() as u64 + instructions.iter().map(of).sum::<u64>()
    }
    let of_binding = |binding: &Binding| match &binding.value {
        HeapValue::Code(block) => of_sequence(&block.body),
        HeapValue::Tuple(..) => 1,
    };
    1 + deep(|| match &expr.form {
        Form::Boundary(it) => of_sequence(&it.entry) + it.heap.iter().map(of_binding).sum::<u64>(),
        _ => expr.parts.iter().map(size).sum(),
    })
}
