//! Keeps a buffer in locals when it is only ever read and written at constant offsets.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Declaration, Expr, Function, Local, Op, Type};
use crate::deeper;
use crate::passes::{Passes, Rule};

const LARGEST_PROMOTED: u32 = 256;
/// Optimisation adds no more locals to a function that has this many.
pub(super) const MOST_LOCALS: usize = 10_000;

/// The size and type of what is at each offset, and the local that takes its place.
type Cells = BTreeMap<u32, (u32, Type, Local)>;

/// The size and cells of each buffer that may be promoted, by the local that points to it.
type Buffers = FxHashMap<Local, (u32, Cells)>;

pub(super) fn promote(function: &mut Function, passes: &mut Passes) {
    let mut buffers = Buffers::default();
    survey(&function.body, &function.locals, &mut buffers);
    for pointer in (0..function.locals.len()).map(Local) {
        let Some((_, cells)) = buffers.get_mut(&pointer) else { continue };
        if function.locals.len() >= MOST_LOCALS {
            buffers.remove(&pointer);
            continue;
        }
        for (_, ty, local) in cells.values_mut() {
            *local = Local(function.locals.len());
            function.locals.push(Declaration { ty: *ty, mutable: true });
        }
    }
    if !buffers.is_empty() {
        rewrite(&mut function.body, &buffers, passes);
    }
}

/// The pointer and offset of an access.
fn place(access: &Expr) -> Option<(Local, u32)> {
    let (base, offset) = access.args.first()?.split_offset();
    if let Op::Local(pointer) = base.op { Some((pointer, offset)) } else { None }
}

fn survey(expr: &Expr, locals: &[Declaration], buffers: &mut Buffers) {
    let mut rest = &expr.args[..];
    match (expr.op, place(expr)) {
        (Op::Assign(pointer), _) if !locals[pointer.0].mutable => {
            if let Op::New(size @ ..=LARGEST_PROMOTED) = rest[0].op {
                buffers.insert(pointer, (size, Cells::new()));
            }
        }
        (Op::Local(pointer), _) => _ = buffers.remove(&pointer),
        (Op::Zero(size), Some((pointer, 0)))
            if buffers.get(&pointer).is_some_and(|it| it.0 == size) =>
        {
            return;
        }
        (Op::Read(size) | Op::Write(size), Some((pointer, offset))) => {
            let ty = rest.get(1).map_or(expr.ty, |value| value.ty);
            if let Some((total, cells)) = buffers.get_mut(&pointer)
                && let Some(end) = offset.checked_add(size).filter(|end| end <= total)
                && cells.range(..end).next_back().is_none_or(|(&other, &(length, ..))| {
                    (other, length) == (offset, size) || other + length <= offset
                })
            {
                cells.insert(offset, (size, ty, pointer));
                rest = &rest[1..];
            }
        }
        _ => {}
    }
    deeper(|| rest.iter().for_each(|arg| survey(arg, locals, buffers)));
}

fn rewrite(expr: &mut Expr, buffers: &Buffers, passes: &mut Passes) {
    let span = expr.span;
    let promoted =
        place(expr).and_then(|(pointer, offset)| Some((&buffers.get(&pointer)?.1, offset)));
    match (expr.op, promoted) {
        (Op::Assign(pointer), _) if buffers.contains_key(&pointer) => {
            passes.apply(Rule::Promote, span);
            *expr = Expr::effect(Op::Sequence, [], span);
        }
        (Op::Zero(_), Some((cells, _))) => {
            let clear = |&(_, ty, local): &(u32, Type, Local)| {
                Expr::effect(Op::Assign(local), [Expr::constant(0, ty, span)], span)
            };
            *expr = Expr::effect(Op::Sequence, Vec::from_iter(cells.values().map(clear)), span);
        }
        (Op::Read(_), Some((cells, offset))) => {
            *expr = Expr::local(cells[&offset].2, expr.ty, span)
        }
        (Op::Write(_), Some((cells, offset))) => {
            expr.op = Op::Assign(cells[&offset].2);
            expr.args.remove(0);
        }
        _ => {}
    }
    deeper(|| expr.args.iter_mut().for_each(|arg| rewrite(arg, buffers, passes)));
}
