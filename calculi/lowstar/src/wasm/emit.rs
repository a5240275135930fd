//! Figure 9: from a function of C♭ to instructions.

use wasm_encoder::{BlockType, Instruction as I, MemArg, ValType};
use zarf_evidence::Span;

use super::{OVERFLOW_FLAG, STACK_FLOOR};
use crate::cflat::{Expr, Function, Local, Op, Type};
use crate::deeper;
use crate::low::Operator;
use crate::passes::{Passes, Rule};
use crate::plant::Plant;
use crate::run::STACK_BYTES;

/// The global that points to the lowest byte of the stack that is in use.
pub(super) const STACK_POINTER: u32 = 0;
/// Up to so many bytes are cleared by stores, which engines run faster than `memory.fill`.
const MOST_STORED_ZEROS: u32 = 128;

/// Where things are in the module.
pub(super) struct Places {
    /// The index of each function that is compiled.
    pub functions: Vec<Option<u32>>,
    pub globals: Vec<u32>,
}

/// A function's instructions, each with where it comes from.
#[derive(Default)]
pub(super) struct Body {
    /// The locals after the parameters.
    pub locals: Vec<ValType>,
    pub code: Vec<(I<'static>, Span)>,
}

struct Emitter<'a> {
    places: &'a Places,
    passes: &'a mut Passes,
    arity: usize,
    body: Body,
    /// The local that points to the frame, and how much of the frame is given out.
    frame: u32,
    used: u32,
    /// Up to where the frame is cleared ahead.
    cleared: u32,
    /// Locals of 32 bits that are free again.
    spare: Vec<u32>,
}

pub(super) fn value_type(ty: Type) -> Option<ValType> {
    match ty {
        Type::Unit => None,
        Type::Int32 | Type::Pointer => Some(ValType::I32),
        Type::Int64 => Some(ValType::I64),
    }
}

pub(super) fn constant(value: u32) -> I<'static> {
    I::I32Const(value as i32)
}

/// Each `new` has a place of its own in the frame. A frame that can never fit is cut to the least such size.
pub(super) fn frame_size(expr: &Expr) -> u32 {
    let size =
        |expr: &Expr| if let Op::New(bytes) = expr.op { bytes.next_multiple_of(8) } else { 0 };
    expr.walk().map(size).fold(0, u32::saturating_add).min(STACK_BYTES + 8)
}

pub(super) fn function(
    function: &Function,
    span: Span,
    places: &Places,
    passes: &mut Passes,
) -> Body {
    passes.apply(Rule::Func, span);
    let locals =
        function.locals[function.arity..].iter().filter_map(|it| value_type(it.ty)).collect();
    let (arity, body) = (function.arity, Body { locals, code: Vec::new() });
    let mut emitter =
        Emitter { places, passes, arity, body, frame: 0, used: 0, cleared: 0, spare: Vec::new() };
    let (size, saved) = (frame_size(&function.body), emitter.temporary());
    emitter.frame = emitter.temporary();
    if size > 0 {
        emitter.put(
            span,
            [I::GlobalGet(STACK_POINTER), I::LocalTee(saved), constant(STACK_FLOOR + size)],
        );
        emitter
            .put(span, [I::I32LtU, I::If(BlockType::Empty), constant(OVERFLOW_FLAG), constant(1)]);
        emitter.put(span, [I::I32Store8(access(1, 0)), I::Unreachable, I::End]);
        emitter
            .put(span, [I::LocalGet(saved), constant(size), I::I32Sub, I::LocalTee(emitter.frame)]);
        emitter.put(span, [I::GlobalSet(STACK_POINTER)]);
    }
    emitter.expr(&function.body);
    if size > 0 && !emitter.passes.has(Plant::FrameNotRestored) {
        emitter.put(span, [I::LocalGet(saved), I::GlobalSet(STACK_POINTER)]);
    }
    emitter.put(span, [I::End]);
    emitter.body
}

pub(super) fn access(size: u32, offset: u32) -> MemArg {
    MemArg { offset: offset.into(), align: size.ilog2(), memory_index: 0 }
}

impl Emitter<'_> {
    fn put<const N: usize>(&mut self, span: Span, instructions: [I<'static>; N]) {
        self.body.code.extend(instructions.map(|instruction| (instruction, span)));
    }

    fn temporary(&mut self) -> u32 {
        self.spare.pop().unwrap_or_else(|| {
            self.body.locals.push(ValType::I32);
            (self.arity + self.body.locals.len() - 1) as u32
        })
    }

    /// Evaluates a 32-bit expression into a temporary.
    fn keep(&mut self, expr: &Expr) -> u32 {
        self.expr(expr);
        let local = self.temporary();
        self.put(expr.span, [I::LocalSet(local)]);
        local
    }

    /// Pushes the base of an address, and gives the offset for the instruction that uses it.
    fn address(&mut self, address: &Expr) -> u32 {
        let (base, offset) = address.split_offset();
        self.expr(base);
        offset
    }

    fn all(&mut self, args: &[Expr]) {
        args.iter().for_each(|arg| self.expr(arg));
    }

    fn expr(&mut self, expr: &Expr) {
        if let Some(rule) = rule_of(expr.op) {
            self.passes.apply(rule, expr.span);
        }
        deeper(|| self.op(expr));
    }

    fn op(&mut self, expr: &Expr) {
        let (args, span, wide) = (&expr.args[..], expr.span, expr.ty == Type::Int64);
        let last = match expr.op {
            Op::Const(value) if wide => I::I64Const(value as i64),
            Op::Const(value) => constant(value as u32),
            Op::Local(local) => I::LocalGet(local.0 as u32),
            Op::Global(id) => constant(self.places.globals[id.0]),
            Op::Assign(local) => {
                self.all(args);
                I::LocalSet(local.0 as u32)
            }
            Op::Sequence => return self.sequence(expr),
            Op::If => {
                if expr.ty == Type::Pointer {
                    self.clear_ahead(expr);
                }
                self.expr(&args[0]);
                let result = value_type(expr.ty).map_or(BlockType::Empty, BlockType::Result);
                self.put(args[0].span, [I::If(result)]);
                self.expr(&args[1]);
                self.put(span, [I::Else]);
                self.expr(&args[2]);
                I::End
            }
            Op::For(index) => return self.for_loop(index.0 as u32, args, span),
            Op::While => {
                self.put(span, [I::Block(BlockType::Empty), I::Loop(BlockType::Empty)]);
                self.expr(&args[0]);
                self.put(args[0].span, [I::I32Eqz, I::BrIf(1)]);
                self.expr(&args[1]);
                return self.put(span, [I::Br(0), I::End, I::End]);
            }
            Op::Call(id) => {
                self.all(args);
                I::Call(self.places.functions[id.0].expect("what is called is compiled"))
            }
            Op::Binary(operator) => {
                self.all(args);
                match binary(operator)[usize::from(args[0].ty == Type::Int64)].clone() {
                    I::I64ShrU if self.passes.has(Plant::SignedShift) => I::I64ShrS,
                    instruction => instruction,
                }
            }
            Op::Convert => {
                self.all(args);
                if wide { I::I64ExtendI32U } else { I::I32WrapI64 }
            }
            Op::Read(size) => {
                let access = access(size, self.address(&args[0]));
                [I::I32Load8U, I::I32Load, I::I64Load][size as usize / 4](access)
            }
            Op::Write(size) => {
                let access = access(size, self.address(&args[0]));
                self.expr(&args[1]);
                [I::I32Store8, I::I32Store, I::I64Store][size as usize / 4](access)
            }
            Op::Copy(size) => {
                self.all(args);
                return self.put(span, [constant(size), I::MemoryCopy { src_mem: 0, dst_mem: 0 }]);
            }
            Op::Zero(size) => return self.zero(&args[0], size, span),
            Op::New(size) => {
                let offset = self.used;
                self.used = offset.saturating_add(size.next_multiple_of(8));
                return self.put(span, [I::LocalGet(self.frame), constant(offset), I::I32Add]);
            }
            Op::Bound => return self.bound(args, span),
        };
        self.put(span, [last]);
    }

    fn sequence(&mut self, sequence: &Expr) {
        for (position, step) in sequence.args.iter().enumerate() {
            self.expr(step);
            let is_value = position + 1 == sequence.args.len() && sequence.ty != Type::Unit;
            if step.ty != Type::Unit && !is_value {
                self.put(step.span, [I::Drop]);
            }
        }
    }

    /// Clears the memory of each `new` in a branch that gives a pointer. After the branches meet, the taint analysis
    /// cannot tell that the pointer never leads to the memory of the branch not taken, where old secrets would lie.
    fn clear_ahead(&mut self, conditional: &Expr) {
        if self.used < self.cleared {
            return;
        }
        let (size, span) = (frame_size(conditional), conditional.span);
        self.cleared = self.used.saturating_add(size);
        if size > 0 {
            let frame = Expr::local(Local(self.frame as usize), Type::Pointer, span);
            self.zero(&frame.offset(self.used), size, span);
        }
    }

    fn for_loop(&mut self, index: u32, args: &[Expr], span: Span) {
        self.expr(&args[0]);
        self.put(span, [I::LocalSet(index)]);
        let end = self.keep(&args[1]);
        let done = if self.passes.has(Plant::LoopOverrun) { I::I32GtU } else { I::I32GeU };
        self.put(span, [I::Block(BlockType::Empty), I::Loop(BlockType::Empty)]);
        self.put(args[1].span, [I::LocalGet(index), I::LocalGet(end), done, I::BrIf(1)]);
        self.expr(&args[2]);
        self.put(span, [I::LocalGet(index), constant(1), I::I32Add, I::LocalSet(index)]);
        self.put(span, [I::Br(0), I::End, I::End]);
        self.spare.push(end);
    }

    fn zero(&mut self, address: &Expr, size: u32, span: Span) {
        if size > MOST_STORED_ZEROS || !size.is_multiple_of(8) {
            self.expr(address);
            return self.put(span, [constant(0), constant(size), I::MemoryFill(0)]);
        }
        let base = self.keep(address);
        for offset in (0..size).step_by(8) {
            self.put(span, [I::LocalGet(base), I::I64Const(0), I::I64Store(access(8, offset))]);
        }
        self.spare.push(base);
    }

    /// `start + count ≤ length`, by comparisons in which nothing can wrap.
    fn bound(&mut self, args: &[Expr], span: Span) {
        let trap_if_greater = [I::I32GtU, I::If(BlockType::Empty), I::Unreachable, I::End];
        let start = self.keep(&args[0]);
        if let (Some(count), Some(length)) = (args[1].as_const(), args[2].as_const())
            && count <= length
        {
            self.put(span, [I::LocalGet(start), constant((length - count) as u32)]);
        } else {
            let (count, length) = (self.keep(&args[1]), self.keep(&args[2]));
            // With a varying count the start is compared too, which the taint analysis can follow.
            for part in
                [count, start].into_iter().take(if args[1].as_const().is_some() { 1 } else { 2 })
            {
                self.put(span, [I::LocalGet(part), I::LocalGet(length)]);
                self.put(span, trap_if_greater.clone());
            }
            self.put(
                span,
                [I::LocalGet(start), I::LocalGet(length), I::LocalGet(count), I::I32Sub],
            );
            self.spare.extend([count, length]);
        }
        self.put(span, trap_if_greater);
        self.put(span, [I::LocalGet(start)]);
        self.spare.push(start);
    }
}

fn rule_of(op: Op) -> Option<Rule> {
    Some(match op {
        Op::New(_) => Rule::New,
        Op::Read(_) => Rule::Read,
        Op::Write(size) => [Rule::Write8, Rule::Write32, Rule::Write64][size as usize / 4],
        Op::Copy(_) => Rule::Copy,
        Op::Zero(_) => Rule::Zero,
        Op::Bound => Rule::Bound,
        Op::If => Rule::If,
        Op::For(_) => Rule::For,
        Op::While => Rule::While,
        Op::Call(_) => Rule::Call,
        _ => return None,
    })
}

/// On 32 bits, and on 64.
fn binary(operator: Operator) -> [I<'static>; 2] {
    match operator {
        Operator::Add => [I::I32Add, I::I64Add],
        Operator::Sub => [I::I32Sub, I::I64Sub],
        Operator::Mul => [I::I32Mul, I::I64Mul],
        Operator::Div => [I::I32DivU, I::I64DivU],
        Operator::Rem => [I::I32RemU, I::I64RemU],
        Operator::And => [I::I32And, I::I64And],
        Operator::Or => [I::I32Or, I::I64Or],
        Operator::Xor => [I::I32Xor, I::I64Xor],
        Operator::Shl => [I::I32Shl, I::I64Shl],
        Operator::Shr => [I::I32ShrU, I::I64ShrU],
        Operator::Rotl => [I::I32Rotl, I::I64Rotl],
        Operator::Rotr => [I::I32Rotr, I::I64Rotr],
        Operator::Eq => [I::I32Eq, I::I64Eq],
        Operator::Ne => [I::I32Ne, I::I64Ne],
        Operator::Lt => [I::I32LtU, I::I64LtU],
        Operator::Le => [I::I32LeU, I::I64LeU],
        Operator::Gt => [I::I32GtU, I::I64GtU],
        Operator::Ge => [I::I32GeU, I::I64GeU],
    }
}
