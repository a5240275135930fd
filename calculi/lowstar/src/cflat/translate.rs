//! Figure 8: from λow*, with its structs in memory, to C♭.

use zarf_evidence::Span;

use super::structs::give_addresses;
use super::{Declaration, Expr, Function, Local, Op, Type};
use crate::deeper;
use crate::low::{self, Form, Module, Operator, Slot, Term, Variable, Width};
use crate::passes::{Passes, Rule};
use crate::plant::Plant;

/// The judgement `G; V ⊢ e : τ ⇛ ê : τ̂ ⊣ V′`.
struct Translation<'a> {
    passes: &'a mut Passes,
    variables: &'a [Variable],
    /// V.
    mapping: Vec<Option<Local>>,
    locals: Vec<Declaration>,
}

pub(crate) fn translate(module: &Module, passes: &mut Passes) -> Vec<Function> {
    module.functions.iter().map(|function| fun_decl(function, passes)).collect()
}

fn fun_decl(function: &low::Function, passes: &mut Passes) -> Function {
    let addressed = give_addresses(function, passes);
    passes.apply(Rule::FunDecl, function.span);
    let variables = &addressed.variables[..];
    let mapping = vec![None; variables.len()];
    let mut translation = Translation { passes, variables, mapping, locals: Vec::new() };
    addressed.parameters.iter().for_each(|&slot| _ = translation.bind(slot));
    let body = translation.expr(&addressed.body);
    Function { arity: addressed.parameters.len(), locals: translation.locals, body }
}

fn flat(ty: &low::Type) -> Type {
    match ty {
        low::Type::Unit => Type::Unit,
        low::Type::Int { width: Width::U64, .. } => Type::Int64,
        low::Type::Int { .. } => Type::Int32,
        low::Type::Buffer(_) => Type::Pointer,
        low::Type::Struct(_) => unreachable!("Figure 6 left no struct outside memory"),
    }
}

fn element(buffer: &Term) -> &low::Type {
    &buffer.ty.as_buffer().expect("the term is a buffer").element
}

fn convert(expr: Expr, ty: Type) -> Expr {
    let span = expr.span;
    if expr.ty == ty { expr } else { Expr::new(Op::Convert, [expr], ty, span) }
}

impl Translation<'_> {
    fn fresh(&mut self, ty: Type, mutable: bool) -> Local {
        self.locals.push(Declaration { ty, mutable });
        Local(self.locals.len() - 1)
    }

    fn bind(&mut self, slot: Slot) -> Local {
        let variable = &self.variables[slot.0];
        let local = self.fresh(flat(&variable.ty), variable.mutable);
        *self.mapping[slot.0].insert(local)
    }

    fn lookup(&self, slot: Slot) -> Local {
        self.mapping[slot.0].expect("a variable is bound before it is used")
    }

    /// A local that holds the expression's value once the steps have run.
    fn keep(&mut self, expr: Expr, steps: &mut Vec<Expr>) -> Expr {
        let (local, ty, span) = (self.fresh(expr.ty, false), expr.ty, expr.span);
        steps.push(Expr::effect(Op::Assign(local), [expr], span));
        Expr::local(local, ty, span)
    }

    fn all(&mut self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.expr(term)).collect()
    }

    fn expr(&mut self, term: &Term) -> Expr {
        if let Some(rule) = rule_of(&term.form) {
            self.passes.apply(rule, term.span);
        }
        deeper(|| self.form(term))
    }

    fn form(&mut self, term: &Term) -> Expr {
        let (ty, span) = (flat(&term.ty), term.span);
        let (op, args) = match &term.form {
            Form::Int(value) => (Op::Const(*value), Vec::new()),
            Form::Var(slot) => (Op::Local(self.lookup(*slot)), Vec::new()),
            Form::Global(id) => (Op::Global(*id), Vec::new()),
            Form::Let(slot, value) => {
                let value = self.expr(value);
                (Op::Assign(self.bind(*slot)), vec![value])
            }
            Form::Assign(slot, value) => (Op::Assign(self.lookup(*slot)), vec![self.expr(value)]),
            Form::Sequence(steps) => (Op::Sequence, self.all(steps)),
            Form::If(parts) => (Op::If, self.all(&parts[..])),
            Form::For(slot, parts) => (Op::For(self.bind(*slot)), self.all(&parts[..])),
            Form::While(parts) => (Op::While, self.all(&parts[..])),
            Form::Call(id, arguments) => (Op::Call(*id), self.all(arguments)),
            Form::Binary(operator, parts) => return self.operator(*operator, parts, span),
            Form::Cast(operand) => {
                let converted = convert(self.expr(operand), ty);
                let narrows = term.ty.width() == Some(Width::U8) && operand.ty.size() > 1;
                return if narrows { converted.with(Operator::And, 0xFFu8) } else { converted };
            }
            Form::Select(parts) => return self.select(parts, span),
            Form::NewBuf(count, value) => return self.buf_new(term, *count, value.as_deref()),
            Form::NewList(values) => return self.buf_list(term, values),
            Form::ReadBuf(parts) => {
                (Op::Read(term.ty.size()), vec![self.element_address(&parts[..], span)])
            }
            Form::WriteBuf(parts) => {
                let address = self.element_address(&parts[..], span);
                return self.write(address, &parts[2], span);
            }
            Form::SubBuf(parts) => {
                let unscaled = self.passes.has(Plant::UnscaledSubbuf);
                let size = if unscaled { 1 } else { element(term).size() };
                return self.address(&parts[0], &parts[1], &parts[2], size, span);
            }
            Form::Offset(base, bytes) => return self.expr(base).offset(*bytes),
            Form::Struct(_) | Form::Field(..) => unreachable!("Figure 6 left none here"),
        };
        Expr::new(op, args, ty, span)
    }

    /// A `u8` is an `int32` below 256.
    fn operator(&mut self, operator: Operator, parts: &[Term; 2], span: Span) -> Expr {
        use Operator::{Add, And, Mul, Rotl, Rotr, Shl, Shr, Sub};
        let [mut left, right] = parts.each_ref().map(|part| self.expr(part));
        if parts[0].ty.width() != Some(Width::U8) {
            let mut plain = left.binary(operator, right);
            plain.span = span;
            return plain;
        }
        let right = if operator.shifts() { right.with(And, 7u8) } else { right };
        if matches!(operator, Rotl | Rotr) {
            left = left.with(Mul, 0x101u32);
        }
        let mut exact = match operator {
            Rotl => left.binary(Shl, right).with(Shr, 8u8),
            Rotr => left.binary(Shr, right),
            _ => left.binary(operator, right),
        };
        exact.span = span;
        match operator {
            Add if self.passes.has(Plant::UnmaskedSum) => exact,
            Add | Sub | Mul | Shl | Rotl | Rotr => exact.with(And, 0xFFu8),
            _ => exact,
        }
    }

    /// `b ^ ((a ^ b) & -c)`. An engine is free to compile WebAssembly's own `select` to a branch.
    fn select(&mut self, parts: &[Term; 3], span: Span) -> Expr {
        let mut steps = Vec::new();
        let [choice, a, b] = parts.each_ref().map(|part| {
            let value = self.expr(part);
            self.keep(value, &mut steps)
        });
        let ty = a.ty;
        if self.passes.has(Plant::BranchingSelect) {
            return Expr::new(Op::If, [choice, a, b], ty, span).after(steps);
        }
        let mask = Expr::constant(0, ty, span).binary(Operator::Sub, convert(choice, ty));
        let difference = a.binary(Operator::Xor, b.clone()).binary(Operator::And, mask);
        b.binary(Operator::Xor, difference).after(steps)
    }

    /// `ê₁ + ê₂ × size τ`, with the check that the paper leaves to F*.
    fn address(
        &mut self,
        buffer: &Term,
        start: &Term,
        count: &Term,
        size: u32,
        span: Span,
    ) -> Expr {
        let length = buffer.ty.as_buffer().expect("the term is a buffer").length;
        let base = self.expr(buffer);
        let bounds =
            [start, count, &Term::length(length, span)].map(|term| deeper(|| self.form(term)));
        if let [Some(start), Some(count), Some(length)] = bounds.each_ref().map(Expr::as_const)
            && start + count <= length
        {
            return base.offset((start as u32).wrapping_mul(size));
        }
        let index = Expr::new(Op::Bound, bounds, Type::Int32, span);
        base.binary(Operator::Add, if size == 1 { index } else { index.with(Operator::Mul, size) })
    }

    fn element_address(&mut self, parts: &[Term], span: Span) -> Expr {
        self.address(&parts[0], &parts[1], &Term::index(1, span), element(&parts[0]).size(), span)
    }

    /// `writeB`: lays a value out at an address.
    fn write(&mut self, address: Expr, value: &Term, span: Span) -> Expr {
        let size = value.ty.size();
        match &value.form {
            Form::Struct(fields) => {
                self.passes.apply(Rule::WriteLiteral, value.span);
                let mut steps = Vec::new();
                let base = self.keep(address, &mut steps);
                for (position, field) in fields {
                    let address = base.clone().offset(value.ty.fields()[*position].offset);
                    steps.push(deeper(|| self.write(address, field, field.span)));
                }
                Expr::effect(Op::Sequence, steps, span)
            }
            Form::ReadBuf(parts) if value.ty.is_struct() => {
                self.passes.apply(Rule::WriteDeref, value.span);
                let size = size - u32::from(self.passes.has(Plant::ShortCopy));
                Expr::effect(
                    Op::Copy(size),
                    [address, self.element_address(&parts[..], span)],
                    span,
                )
            }
            _ => {
                self.passes.apply(Rule::WriteInt, value.span);
                Expr::effect(Op::Write(size), [address, self.expr(value)], span)
            }
        }
    }

    /// New memory for a buffer. Padding is cleared, or an old secret could reach the caller in it.
    fn allocate(&mut self, buffer: &Term, count: u32, zeroed: bool, steps: &mut Vec<Expr>) -> Expr {
        let (bytes, span) = (count * element(buffer).size(), buffer.span);
        let base = self.keep(Expr::new(Op::New(bytes), [], Type::Pointer, span), steps);
        if zeroed || element(buffer).is_padded() {
            steps.push(Expr::effect(Op::Zero(bytes), [base.clone()], span));
        }
        base
    }

    fn buf_new(&mut self, buffer: &Term, count: u32, value: Option<&Term>) -> Expr {
        let (size, span, mut steps) = (element(buffer).size(), buffer.span, Vec::new());
        let Some(value) = value.filter(|value| !is_zero(value)) else {
            let zeroed = value.is_some() && !self.passes.has(Plant::UninitialisedBuffer);
            return self.allocate(buffer, count, zeroed, &mut steps).after(steps);
        };
        // The value is evaluated even for no element, and so needs room.
        let base = self.allocate(buffer, count.max(1), false, &mut steps);
        let (first, fill, from) = if value.ty.is_struct() {
            steps.push(self.write(base.clone(), value, span));
            (1, Op::Copy(size), base.clone())
        } else {
            let value = self.expr(value);
            (0, Op::Write(size), self.keep(value, &mut steps))
        };
        if first < count {
            let index = self.fresh(Type::Int32, false);
            let offset = Expr::local(index, Type::Int32, span).with(Operator::Mul, size);
            let body = Expr::effect(fill, [base.clone().binary(Operator::Add, offset), from], span);
            let [first, count] =
                [first, count].map(|it| Expr::constant(it.into(), Type::Int32, span));
            steps.push(Expr::effect(Op::For(index), [first, count, body], span));
        }
        base.after(steps)
    }

    fn buf_list(&mut self, buffer: &Term, values: &[Term]) -> Expr {
        let mut steps = Vec::new();
        let base = self.allocate(buffer, values.len() as u32, false, &mut steps);
        for (index, value) in (0..).zip(values) {
            steps.push(self.write(base.clone().offset(index * value.ty.size()), value, value.span));
        }
        base.after(steps)
    }
}

fn is_zero(mut value: &Term) -> bool {
    while let Form::Cast(operand) = &value.form {
        value = operand;
    }
    matches!(value.form, Form::Int(0))
}

fn rule_of(form: &Form) -> Option<Rule> {
    Some(match form {
        Form::Int(_) => Rule::Constant,
        Form::Var(_) => Rule::Var,
        Form::Global(_) => Rule::Global,
        Form::Let(..) => Rule::Let,
        Form::Assign(..) => Rule::Assign,
        Form::If(_) => Rule::IfThenElse,
        Form::For(..) => Rule::ForLoop,
        Form::While(_) => Rule::WhileLoop,
        Form::Call(..) => Rule::FunCall,
        Form::Binary(..) => Rule::Operator,
        Form::Cast(_) => Rule::Cast,
        Form::Select(_) => Rule::Select,
        Form::NewBuf(..) | Form::NewList(_) => Rule::BufNew,
        Form::ReadBuf(_) => Rule::BufRead,
        Form::WriteBuf(_) => Rule::BufWrite,
        Form::SubBuf(_) => Rule::BufSub,
        Form::Offset(..) => Rule::PointerAdd,
        Form::Sequence(_) | Form::Struct(_) | Form::Field(..) => return None,
    })
}
