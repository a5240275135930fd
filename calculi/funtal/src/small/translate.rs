//! The translations of values across the boundary (Figure 10).

use std::rc::Rc;

use zarf_evidence::{Named, Span, named};

use super::{Cell, Memory};
use crate::deep;
use crate::ending::{Fault, Stop};
use crate::syntax::{
    Block, Boundary, Exit, Expr, Form, HeapValue, Import, Lambda, Mutability, Name, Op, Operand,
    Register, Wrapper, sequence,
};
use crate::types::{Arrow, Head, State, Ty};

/// The most parts of a value that one step translates. A value that shares its parts is copied as a tree.
const MOST_PARTS: usize = 1 << 21;

named! {
    /// A case of the translations.
    pub(crate) enum Translation {
        UnitToT = "TF-unit",
        IntToT = "TF-int",
        FoldToT = "TF-fold",
        TupleToT = "TF-tuple",
        FunctionToT = "TF-function",
        StackFunctionToT = "TF-stack-function",
        UnitToF = "FT-unit",
        IntToF = "FT-int",
        FoldToF = "FT-fold",
        TupleToF = "FT-tuple",
        FunctionToF = "FT-function",
        StackFunctionToF = "FT-stack-function",
    }
}

impl Memory {
    /// TF(v, M)
    pub(super) fn value_in_t(&mut self, ty: &Ty, value: &Expr) -> Result<Operand, Stop> {
        Translator { memory: self, parts: 0 }.word(ty, value)
    }

    /// FT(w, M)
    pub(super) fn value_in_f(&mut self, ty: &Ty, word: &Operand) -> Result<Expr, Stop> {
        Translator { memory: self, parts: 0 }.value(ty, word)
    }
}

struct Translator<'a> {
    memory: &'a mut Memory,
    parts: usize,
}

impl Translator<'_> {
    fn count(&mut self) -> Result<(), Stop> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            Err(Stop::OutOfMemory("the room for one translation"))
        } else {
            Ok(())
        }
    }

    fn word(&mut self, ty: &Ty, value: &Expr) -> Result<Operand, Stop> {
        self.count()?;
        let (case, word) = match (ty.head(), &value.form) {
            (Head::Unit, Form::Unit) => (Translation::UnitToT, Operand::Unit),
            (Head::Int, Form::Int(number)) => (Translation::IntToT, Operand::Int(*number)),
            (Head::Mu, Form::Fold(_)) => {
                let content = deep(|| self.word(&ty.body_with(ty), &value.parts[0]))?;
                (Translation::FoldToT, content.wrap(Wrapper::Fold(ty.translate())))
            }
            (Head::Tuple, Form::Tuple) if ty.parts().len() == value.parts.len() => {
                let fields = ty
                    .parts()
                    .iter()
                    .zip(&value.parts)
                    .map(|(ty, field)| deep(|| self.word(ty, field)));
                let fields = fields.collect::<Result<_, _>>()?;
                (Translation::TupleToT, self.memory.allocate_tuple(Mutability::Box, fields)?)
            }
            (_, Form::Lambda(_)) if let Some(arrow) = ty.as_arrow() => {
                let case = if is_plain(arrow) {
                    Translation::FunctionToT
                } else {
                    Translation::StackFunctionToT
                };
                (case, self.allocate("wrapper", block_around(value, arrow, ty.translate()))?)
            }
            _ => return Err(Fault::Translation.into()),
        };
        self.memory.translations |= 1 << case.index();
        Ok(word)
    }

    fn value(&mut self, ty: &Ty, word: &Operand) -> Result<Expr, Stop> {
        self.count()?;
        let (case, form, parts) = match (ty.head(), word) {
            (Head::Unit, Operand::Unit) => (Translation::UnitToF, Form::Unit, Vec::new()),
            (Head::Int, Operand::Int(number)) => {
                (Translation::IntToF, Form::Int(*number), Vec::new())
            }
            (Head::Mu, Operand::Wrapped(folded)) if matches!(folded.wrapper, Wrapper::Fold(_)) => {
                let content = deep(|| self.value(&ty.body_with(ty), &folded.inner))?;
                (Translation::FoldToF, Form::Fold(ty.clone()), vec![content])
            }
            (Head::Tuple, _)
                if let Some((_, Mutability::Box, fields)) = self.memory.tuple(word)
                    && fields.len() == ty.parts().len() =>
            {
                let fields = ty.parts().iter().zip(fields.to_vec());
                let fields = fields.map(|(ty, field)| deep(|| self.value(ty, &field)));
                (Translation::TupleToF, Form::Tuple, fields.collect::<Result<_, _>>()?)
            }
            _ if let Some(arrow) = ty.as_arrow()
                && self.memory.type_of(word).binders().is_some() =>
            {
                let (lambda, body) =
                    lambda_around(word, arrow, self.allocate("end", end_block(arrow))?);
                let case = if is_plain(arrow) {
                    Translation::FunctionToF
                } else {
                    Translation::StackFunctionToF
                };
                (case, Form::Lambda(Rc::new(lambda)), vec![body])
            }
            _ => return Err(Fault::Translation.into()),
        };
        self.memory.translations |= 1 << case.index();
        Ok(Expr::value(form, parts, Span::NONE))
    }

    fn allocate(&mut self, label: &str, block: Block) -> Result<Operand, Stop> {
        let (label, ty) = (Name::new(label), block.ty.clone());
        self.memory.allocate(Cell { label, value: HeapValue::Code(block), ty, is_wrapper: true })
    }
}

fn is_plain(arrow: Arrow) -> bool {
    arrow.takes.is_empty() && arrow.leaves.is_empty()
}

fn boundary(ty: &Ty, exit: Exit, ops: Vec<Op>) -> Expr {
    let boundary = Boundary { ty: ty.clone(), exit, entry: sequence(ops), heap: Vec::new() };
    Expr::made(Form::Boundary(Rc::new(boundary)), Vec::new())
}

/// Code that applies an F function. It moves the return address below the arguments and the prefix, where `import`
/// can hide it. Figure 10 puts it on top, where the rule for `import` does not allow it.
fn block_around(function: &Expr, arrow: Arrow, ty: Ty) -> Block {
    let (r1, r2, ra) = (Register::R1, Register::R2, Register::RA);
    let (binders, inner) = (vec![Name::new("z"), Name::new("e")], Name::new("z'"));
    let mut block = Block { binders, ty, body: sequence([]) };
    let entry = block.entry();
    let taken: Vec<Ty> = entry.stack.slots().cloned().collect();
    let hidden = entry.stack.tail().under(&Vec::from_iter(entry.return_address().cloned()));

    let count = arrow.parameters.len();
    let arguments = arrow.parameters.iter().enumerate().map(|(position, ty)| {
        // The last one to be read frees them all, so that the function finds its prefix on top.
        let freed = if position + 1 == count { count } else { 0 };
        let (index, stack) = (count - 1 - position, Ty::free(inner).under(&taken[freed..]));
        let mut ops = vec![Op::Sld(r1, index)];
        ops.extend((freed > 0).then_some(Op::Sfree(freed)));
        ops.push(Op::Halt(taken[index].clone(), stack.clone(), r1));
        boundary(ty, Exit::Stack(stack), ops)
    });
    let import =
        Import::new(r1, hidden, inner, arrow.result.clone(), function.clone().apply(arguments));

    let mut ops = vec![Op::Salloc(1)];
    ops.extend((0..taken.len()).flat_map(|slot| [Op::Sld(r1, slot + 1), Op::Sst(slot, r1)]));
    ops.extend([Op::Sst(taken.len(), ra), Op::Import(import), Op::Sld(ra, arrow.leaves.len())]);
    ops.extend(
        (0..arrow.leaves.len()).rev().flat_map(|slot| [Op::Sld(r2, slot), Op::Sst(slot + 1, r2)]),
    );
    ops.extend([Op::Sfree(1), Op::Ret(ra, r1)]);
    block.body = sequence(ops);
    block
}

/// The continuation that halts with a function's result.
fn end_block(arrow: Arrow) -> Block {
    let (tail, result) = (Name::new("z"), arrow.result.translate());
    let stack = Ty::free(tail).under(arrow.leaves);
    let demands = State::new(stack.clone(), Ty::end(result.clone(), stack.clone()))
        .with(Register::R1, result.clone());
    Block::new(vec![tail], &demands, sequence([Op::Halt(result, stack, Register::R1)]))
}

/// An F function that pushes its arguments and calls code.
fn lambda_around(code: &Operand, arrow: Arrow, end: Operand) -> (Lambda, Expr) {
    let (r1, z, inner) = (Register::R1, Name::new("z"), Name::new("z'"));
    let names = (1..).map(|position| Name::new(&format!("x{position}")));
    let parameters: Vec<(Name, Ty)> = names.zip(arrow.parameters.iter().cloned()).collect();
    let (tail, mut ops) = (Ty::free(z), vec![Op::Protect(arrow.takes.to_vec(), z)]);
    for (name, ty) in &parameters {
        let variable = Expr::made(Form::Variable(*name), Vec::new());
        let import = Import::new(r1, tail.clone(), inner, ty.clone(), variable);
        ops.extend([Op::Import(import), Op::Salloc(1), Op::Sst(0, r1)]);
    }
    let marker = Ty::end(arrow.result.translate(), tail.under(arrow.leaves));
    ops.extend([
        Op::Mv(Register::RA, end.instantiate(vec![tail.clone()])),
        Op::Call(code.clone(), tail, marker),
    ]);
    let (takes, leaves) = (arrow.takes.to_vec(), arrow.leaves.to_vec());
    let body = boundary(arrow.result, Exit::OverProtected(leaves.clone()), ops);
    (
        Lambda {
            parameters,
            takes,
            leaves,
            has_prefixes: !is_plain(arrow),
            tail: Name::new("z_lam"),
        },
        body,
    )
}
