//! Names, numbers, operators and structs.

use zarf_evidence::{Diagnostic, Span};

use super::{Checker, Checking, Global, premises, unknown};
use crate::deeper;
use crate::low::{Form, Length, Operator, Term, Type, Width};
use crate::syntax::{self, Expr, Kind, Name};

impl<'a> Checker<'a> {
    /// Checks an expression against a type.
    pub(super) fn against(&mut self, expr: &'a Expr, ty: &Type) -> Checking<Term> {
        let term = self.infer(expr, Some(ty))?;
        self.coerce(term, ty)
    }

    /// Finds an expression's type. The hint gives literals theirs, and is no demand.
    pub(super) fn infer(&mut self, expr: &'a Expr, hint: Option<&Type>) -> Checking<Term> {
        let span = expr.span;
        deeper(|| match &expr.kind {
            Kind::Unit => Ok(Term::unit(span)),
            Kind::Int(value, suffix) => literal(*value, *suffix, hint, span),
            Kind::Name(name) => self.name(name, span),
            Kind::Not(operand) => {
                let (operand, width) = self.integer(operand, hint)?;
                let ones = Term::new(Form::Int(width.max()), Type::public(width), span);
                self.operate(Operator::Xor, operand, ones, span)
            }
            Kind::Negate(operand) => {
                let (operand, width) = self.integer(operand, hint)?;
                let zero = Term::new(Form::Int(0), Type::public(width), span);
                self.operate(Operator::Sub, zero, operand, span)
            }
            Kind::Binary(operator, left, right) => {
                self.binary(*operator, [left, right], hint, span)
            }
            Kind::Lazy(and, left, right) => self.lazy(*and, left, right, span),
            Kind::Cast(operand, ty) => self.cast(operand, ty, span),
            Kind::Call(name, arguments) => self.call(name, arguments, hint, span),
            Kind::Struct(name, fields) => self.struct_literal(name, fields, span),
            Kind::Field(record, field) => self.field(record, field, span),
            Kind::Bytes(bytes) => Ok(super::buffers::bytes(bytes, hint, span)),
            Kind::Repeat(value, count) => self.repeat(value, count, hint, span),
            Kind::List(values) => self.list(values, hint, span),
            Kind::Index(buffer, index) => self.read(buffer, index, span),
            Kind::Slice(buffer, start, extent) => {
                self.slice(buffer, start.as_deref(), extent, hint, span)
            }
            Kind::Let { name, mutable, ty, value } => {
                self.binding(name, *mutable, ty.as_ref(), value, span)
            }
            Kind::Assign(target, operator, value) => self.assign(target, *operator, value, span),
            Kind::Block(statements, value) => self.block(statements, value.as_deref(), hint, span),
            Kind::If(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise.as_deref(), hint, span)
            }
            Kind::For(name, from, to, body) => self.for_loop(name, [from, to], body, span),
            Kind::While(condition, body) => {
                let parts = [self.condition(condition)?, self.against(body, &Type::Unit)?];
                Ok(Term::new(Form::While(parts.into()), Type::Unit, span))
            }
        })
    }

    pub(super) fn integer(
        &mut self,
        expr: &'a Expr,
        hint: Option<&Type>,
    ) -> Checking<(Term, Width)> {
        let term = self.infer(expr, hint)?;
        let width = term.ty.width().ok_or_else(|| self.mismatch(&term, "an integer"))?;
        Ok((term, width))
    }

    /// An integer of this width, be it secret or public.
    pub(super) fn of_width(&mut self, expr: &'a Expr, width: Width) -> Checking<Term> {
        let term = self.infer(expr, Some(&Type::public(width)))?;
        let secret = term.ty.is_secret();
        self.coerce(term, &Type::Int { width, secret })
    }

    /// Two expressions that should have one type. A bare number takes it from the other.
    pub(super) fn pair(
        &mut self,
        [a, b]: [&'a Expr; 2],
        hint: Option<&Type>,
    ) -> Checking<[Term; 2]> {
        let swapped = a.flexible && !b.flexible;
        let first = self.infer(if swapped { b } else { a }, hint)?;
        // One buffer tells the other its elements, but asks for no length.
        let sibling = first.ty.as_buffer().map_or(first.ty.clone(), |buffer| {
            Type::buffer(buffer.element.clone(), Length::Fixed(0), buffer.writable)
        });
        let hint = if sibling.width().is_some() { Some(&sibling) } else { hint.or(Some(&sibling)) };
        let second = self.infer(if swapped { a } else { b }, hint)?;
        Ok(if swapped { [second, first] } else { [first, second] })
    }

    pub(super) fn name(&mut self, name: &str, span: Span) -> Checking<Term> {
        if let Some(&slot) = self.scope.get(name) {
            return Ok(self.variable(slot, span));
        }
        match self.names.globals.get(name) {
            Some(Global::Number(width, value)) => {
                Ok(Term::new(Form::Int(*value), Type::public(*width), span))
            }
            Some(Global::Buffer(id, ty)) => Ok(Term::new(Form::Global(*id), ty.clone(), span)),
            Some(Global::Single(id, ty)) => {
                let buffer = Term::new(Form::Global(*id), ty.clone(), span);
                Ok(super::buffers::read(buffer, Term::index(0, span), span))
            }
            None if matches!(name, "return" | "break" | "continue") => {
                Err(Diagnostic::at(span, format!("there is no `{name}`"))
                    .with_help("put what follows under an `if`, or end the loop by its condition"))
            }
            None => {
                let globals = self.names.globals.keys().map(String::as_str);
                Err(unknown("variable", name, span, self.scope.keys().copied().chain(globals)))
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        operands: [&'a Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        let [left, right] = if operator.shifts() {
            [self.infer(operands[0], hint)?, self.infer(operands[1], None)?]
        } else {
            self.pair(operands, hint.filter(|_| !operator.compares()))?
        };
        self.operate(operator, left, right, span)
    }

    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: Term,
        mut right: Term,
        span: Span,
    ) -> Checking<Term> {
        use Operator::{And, Eq, Ne, Or, Xor};
        let logical = matches!(operator, And | Or | Xor | Eq | Ne);
        let width_of = |term: &Term| {
            let width = term.ty.width().filter(|&width| logical || width != Width::Bool);
            width.ok_or_else(|| self.mismatch(term, &format!("an integer for `{operator}`")))
        };
        let (width, other) = (width_of(&left)?, width_of(&right)?);
        let right_type = Type::Int { width, secret: right.ty.is_secret() };
        if operator.shifts() && other != width {
            let span = right.span;
            right = Term::new(Form::Cast(right.into()), right_type, span);
        } else {
            right = self.coerce(right, &right_type)?;
        }
        if operator.divides() {
            let operand = if left.ty.is_secret() { &left } else { &right };
            let help = "its time would tell of the secret: use shifts, masks and multiplications";
            self.demand_public(
                operand,
                &premises::DIVISION,
                "a division depends on a secret",
                help,
            );
        }
        let width = if operator.compares() { Width::Bool } else { width };
        let ty = Type::Int { width, secret: left.ty.is_secret() || right.ty.is_secret() };
        Ok(Term::new(Form::Binary(operator, [left, right].into()), ty, span))
    }

    fn lazy(&mut self, and: bool, left: &'a Expr, right: &'a Expr, span: Span) -> Checking<Term> {
        let left = self.of_width(left, Width::Bool)?;
        let help = "`&` and `|` evaluate both sides, and so do not branch";
        self.demand_public(&left, &premises::BRANCH, "a branch depends on a secret", help);
        let right = self.of_width(right, Width::Bool)?;
        let ty = right.ty.clone();
        let settled = Term::new(Form::Int(u64::from(!and)), Type::public(Width::Bool), span);
        let parts = if and { [left, right, settled] } else { [left, settled, right] };
        Ok(Term::new(Form::If(parts.into()), ty, span))
    }

    fn cast(&mut self, operand: &'a Expr, target: &'a syntax::Type, span: Span) -> Checking<Term> {
        let ty = self.ty(target)?;
        let Some(width) = ty.width().filter(|&width| width != Width::Bool) else {
            return Err(Diagnostic::at(target.span, "`as` converts to u8, u32 or u64"));
        };
        let (operand, _) = self.integer(operand, Some(&ty).filter(|_| width == Width::U64))?;
        let secret = ty.is_secret() || operand.ty.is_secret();
        Ok(Term::new(Form::Cast(operand.into()), Type::Int { width, secret }, span))
    }

    fn struct_literal(
        &mut self,
        name: &Name,
        fields: &'a [(Name, Expr)],
        span: Span,
    ) -> Checking<Term> {
        let ty = self.named_type(&name.text, name.span)?;
        let mut given = vec![false; ty.fields().len()];
        let mut values = Vec::new();
        for (field, value) in fields {
            let position = self.position(&ty, field)?;
            if std::mem::replace(&mut given[position], true) {
                return Err(Diagnostic::at(field.span, format!("`{}` is given twice", field.text)));
            }
            values.push((position, self.against(value, &ty.fields()[position].ty)?));
        }
        if let Some(missing) = given.iter().position(|given| !given) {
            let message = format!("the field `{}` is missing", ty.fields()[missing].name);
            return Err(Diagnostic::at(span, message));
        }
        Ok(Term::new(Form::Struct(values), ty, span))
    }

    fn field(&mut self, record: &'a Expr, field: &Name, span: Span) -> Checking<Term> {
        let record = self.infer(record, None)?;
        let position = self.position(&record.ty, field)?;
        let ty = record.ty.fields()[position].ty.clone();
        Ok(Term::new(Form::Field(record.into(), position), ty, span))
    }

    fn position(&self, ty: &Type, field: &Name) -> Checking<usize> {
        let Type::Struct(layout) = ty else {
            let message = format!("`{}` is not a struct, and has no fields", self.show(ty));
            return Err(Diagnostic::at(field.span, message));
        };
        let known = layout.fields.iter().map(|field| field.name.as_str());
        layout.position(&field.text).ok_or_else(|| unknown("field", &field.text, field.span, known))
    }
}

fn literal(value: u64, suffix: Option<Width>, hint: Option<&Type>, span: Span) -> Checking<Term> {
    let hinted = hint.and_then(Type::width).filter(|&width| width != Width::Bool);
    let width = suffix.or(hinted).unwrap_or(Width::U32);
    if value > width.max() {
        let error = Diagnostic::at(span, format!("{value} does not fit in `{}`", width.name()));
        return Err(match suffix.or(hinted) {
            Some(_) => error,
            None => error.with_help("add the suffix `u64`"),
        });
    }
    Ok(Term::new(Form::Int(value), Type::public(width), span))
}
