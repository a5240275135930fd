//! Making, reading and cutting buffers.

use zarf_evidence::{Diagnostic, Span};

use super::constants::{MOST_BYTES, number};
use super::declarations::{shallow, storable};
use super::{Checker, Checking, premises};
use crate::low::{Buffer, Form, Length, Operator, Term, Type, Width};
use crate::syntax::{Expr, Extent};

fn shape(buffer: &Term) -> &Buffer {
    buffer.ty.as_buffer().expect("the term was checked to be a buffer")
}

pub(super) fn length(buffer: &Term) -> Length {
    shape(buffer).length
}

pub(super) fn read(buffer: Term, index: Term, span: Span) -> Term {
    let element = shape(&buffer).element.clone();
    Term::new(Form::ReadBuf([buffer, index].into()), element, span)
}

fn cut(buffer: Term, start: Term, count: Term, length: Length, span: Span) -> Term {
    let ty = Type::buffer(shape(&buffer).element.clone(), length, shape(&buffer).writable);
    Term::new(Form::SubBuf([buffer, start, count].into()), ty, span)
}

fn hinted_element(hint: Option<&Type>) -> Option<&Type> {
    Some(&hint?.as_buffer()?.element)
}

pub(super) fn bytes(bytes: &[u8], hint: Option<&Type>, span: Span) -> Term {
    let secret = hinted_element(hint).is_some_and(Type::is_secret);
    let byte = |&byte: &u8| Term::new(Form::Int(byte.into()), Type::public(Width::U8), span);
    let element = Type::Int { width: Width::U8, secret };
    let ty = Type::buffer(element, Length::Fixed(bytes.len() as u32), true);
    Term::new(Form::NewList(bytes.iter().map(byte).collect()), ty, span)
}

fn fitting(count: u64, element: &Type, span: Span) -> Checking<u32> {
    if count * u64::from(element.size()) > MOST_BYTES {
        return Err(Diagnostic::at(span, format!("a buffer holds at most {MOST_BYTES} bytes")));
    }
    Ok(count as u32)
}

impl<'a> Checker<'a> {
    pub(super) fn buffer(&mut self, expr: &'a Expr) -> Checking<Term> {
        let term = self.infer(expr, None)?;
        if term.ty.as_buffer().is_some() { Ok(term) } else { Err(self.mismatch(&term, "a buffer")) }
    }

    /// An index or a length. A `u8` is widened.
    pub(super) fn index(&mut self, expr: &'a Expr) -> Checking<Term> {
        let mut term = self.infer(expr, Some(&Type::INDEX))?;
        let ty = Type::Int { width: Width::U32, secret: term.ty.is_secret() };
        if term.ty.width() == Some(Width::U8) {
            term = Term::new(Form::Cast(term.into()), ty.clone(), expr.span);
        }
        let term = self.coerce(term, &ty)?;
        let help = "read every element, and keep the wanted one with `select`";
        self.demand_public(&term, &premises::INDEX, "an index depends on a secret", help);
        Ok(term)
    }

    pub(super) fn constant_length(&self, count: &Term, element: &Type) -> Checking<u32> {
        match number(count) {
            Some(value) => fitting(value, element, count.span),
            None => Err(Diagnostic::at(count.span, "this length is not a constant")),
        }
    }

    pub(super) fn repeat(
        &mut self,
        value: &'a Expr,
        count: &'a Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        let (mut values, element) = self.elements(std::slice::from_ref(value), hint, span)?;
        let count = self.against(count, &Type::INDEX)?;
        let count = self.constant_length(&count, &element)?;
        let ty = shallow(Type::buffer(element, Length::Fixed(count), true), span)?;
        Ok(Term::new(Form::NewBuf(count, values.pop().map(Box::new)), ty, span))
    }

    pub(super) fn list(
        &mut self,
        values: &'a [Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        let (values, element) = self.elements(values, hint, span)?;
        let count = fitting(values.len() as u64, &element, span)?;
        let ty = shallow(Type::buffer(element, Length::Fixed(count), true), span)?;
        Ok(Term::new(Form::NewList(values), ty, span))
    }

    /// The elements of a new buffer, and their type: the hint's, or else that of the first, secret if any is.
    fn elements(
        &mut self,
        values: &'a [Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<(Vec<Term>, Type)> {
        let hinted = hinted_element(hint);
        let mut terms = Vec::<Term>::new();
        for value in values {
            let term = self.infer(value, hinted.or(terms.first().map(|first| &first.ty)))?;
            terms.push(term);
        }
        let telling = terms.iter().find(|term| term.ty.is_secret()).or(terms.first());
        let Some(element) = hinted.or(telling.map(|term| &term.ty)) else {
            return Err(Diagnostic::at(span, "an empty buffer needs a declared type"));
        };
        let element = storable(element.clone(), span)?;
        let terms = terms.into_iter().map(|term| self.coerce(term, &element));
        Ok((terms.collect::<Checking<_>>()?, element))
    }

    pub(super) fn read(&mut self, buffer: &'a Expr, index: &'a Expr, span: Span) -> Checking<Term> {
        Ok(read(self.buffer(buffer)?, self.index(index)?, span))
    }

    pub(super) fn slice(
        &mut self,
        buffer: &'a Expr,
        start: Option<&'a Expr>,
        extent: &'a Extent,
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        let buffer = self.buffer(buffer)?;
        let mut start = start.map_or(Ok(Term::index(0, span)), |start| self.index(start))?;
        let wanted = hint.and_then(Type::as_buffer).map(|buffer| buffer.length);
        let count = match (extent, wanted) {
            (Extent::Count(count), _) => self.index(count)?,
            (Extent::Rest, Some(Length::Fixed(count @ 1..))) => Term::index(count, span),
            (Extent::Rest, _) => self.distance(&mut start, Term::length(length(&buffer), span)),
            (Extent::Until(end), _) => {
                let end = self.index(end)?;
                self.distance(&mut start, end)
            }
        };
        let (count, length) = match number(&count) {
            Some(value) => (count, Length::Fixed(value as u32)),
            None => {
                let mut steps = Vec::new();
                let length = Length::Var(self.keep(count, &mut steps));
                (Term::length(length, span).after(steps), length)
            }
        };
        Ok(cut(buffer, start, count, length, span))
    }

    /// `end - start`. The start is made to keep its value for that.
    fn distance(&mut self, start: &mut Term, end: Term) -> Term {
        let span = start.span;
        let again = match number(start) {
            Some(0) => return end,
            Some(value) => Term::index(value as u32, span),
            None => {
                let mut steps = Vec::new();
                let slot = self.keep(std::mem::replace(start, Term::unit(span)), &mut steps);
                *start = self.variable(slot, span).after(steps);
                self.variable(slot, span)
            }
        };
        Term::new(Form::Binary(Operator::Sub, [end, again].into()), Type::INDEX, span)
    }

    pub(super) fn coerce_buffer(&mut self, term: Term, ty: &Type) -> Checking<Term> {
        let (found, wanted) = (shape(&term), ty.as_buffer().expect("the caller matched a buffer"));
        // Were it writable, a secret could be stored through one name and read as public through the other.
        let classified = !wanted.writable
            && wanted.element.is_secret()
            && found.element.width() == wanted.element.width();
        let short = matches!((found.length, wanted.length), (Length::Fixed(has), Length::Fixed(needs)) if has < needs);
        if found.element != wanted.element && !classified
            || wanted.writable && !found.writable
            || short
        {
            return Err(self.mismatch(&term, &format!("`{}`", self.show(ty))));
        }
        if found.length == wanted.length {
            return Ok(term);
        }
        let span = term.span;
        Ok(cut(term, Term::index(0, span), Term::length(wanted.length, span), wanted.length, span))
    }
}
