//! Figure 6: every struct gets an address.
//!
//! Afterwards a term of a struct's type is a `readbuf` or a literal, and stands only where it is written to memory.

use zarf_evidence::Span;

use crate::deeper;
use crate::low::{Form, Function, Length, Slot, Term, Type, Variable};
use crate::passes::{Passes, Rule};
use crate::plant::Plant;

/// A function that takes and gives no struct.
pub(super) struct Addressed {
    pub variables: Vec<Variable>,
    pub parameters: Vec<Slot>,
    pub body: Term,
}

struct Pass<'a> {
    passes: &'a mut Passes,
    variables: Vec<Variable>,
}

fn pointer_to(ty: &Type) -> Type {
    Type::buffer(ty.clone(), Length::Fixed(1), true)
}

fn read(address: Term, ty: &Type) -> Term {
    let span = address.span;
    Term::new(Form::ReadBuf([address, Term::index(0, span)].into()), ty.clone(), span)
}

fn write(address: Term, value: Term, span: Span) -> Term {
    Term::new(Form::WriteBuf([address, Term::index(0, span), value].into()), Type::Unit, span)
}

pub(super) fn give_addresses(function: &Function, passes: &mut Passes) -> Addressed {
    let mut pass = Pass { passes, variables: function.variables.clone() };
    for (slot, variable) in pass.variables.iter_mut().enumerate().filter(|it| it.1.ty.is_struct()) {
        if slot < function.arity {
            pass.passes.apply(Rule::StructParameter, variable.span);
        }
        variable.ty = pointer_to(&variable.ty);
    }
    let mut parameters = Vec::from_iter((0..function.arity).map(Slot));
    let mut body = pass.value(&function.body);
    if function.result.is_struct() {
        pass.passes.apply(Rule::StructResult, function.span);
        let destination = pass.temporary(&function.result, function.span);
        parameters.push(destination);
        body = write(pass.variable(destination, function.span), body, function.span);
    }
    Addressed { variables: pass.variables, parameters, body }
}

impl Pass<'_> {
    fn temporary(&mut self, ty: &Type, span: Span) -> Slot {
        self.variables.push(Variable {
            name: String::new(),
            span,
            ty: pointer_to(ty),
            mutable: false,
        });
        Slot(self.variables.len() - 1)
    }

    fn variable(&self, slot: Slot, span: Span) -> Term {
        Term::new(Form::Var(slot), self.variables[slot.0].ty.clone(), span)
    }

    fn value(&mut self, term: &Term) -> Term {
        deeper(|| match term.ty {
            Type::Struct(_) => read(self.address(term), &term.ty),
            _ => self.plain(term),
        })
    }

    /// A value for memory that nothing else can read yet, where a literal can be written field by field.
    fn initial(&mut self, term: &Term) -> Term {
        let Form::Struct(fields) = &term.form else { return self.value(term) };
        let fields =
            fields.iter().map(|(position, value)| (*position, deeper(|| self.initial(value))));
        Term::new(Form::Struct(fields.collect()), term.ty.clone(), term.span)
    }

    fn each<const N: usize>(&mut self, parts: &[Term; N]) -> Box<[Term; N]> {
        parts.each_ref().map(|part| self.value(part)).into()
    }

    /// A term whose value is dropped.
    fn statement(&mut self, term: &Term) -> Term {
        if term.ty.is_struct() { self.address(term) } else { self.value(term) }
    }

    fn arguments(&mut self, arguments: &[Term]) -> Vec<Term> {
        let argument = |argument: &Term| {
            if !argument.ty.is_struct() {
                return self.value(argument);
            }
            self.passes.apply(Rule::StructArgument, argument.span);
            self.copy(argument)
        };
        arguments.iter().map(argument).collect()
    }

    /// A term that is not a struct.
    fn plain(&mut self, term: &Term) -> Term {
        let form = match &term.form {
            Form::Int(value) => Form::Int(*value),
            Form::Var(slot) => Form::Var(*slot),
            Form::Global(id) => Form::Global(*id),
            Form::Let(slot, value) if value.ty.is_struct() => {
                self.passes.apply(Rule::StructLet, term.span);
                let aliases = self.passes.has(Plant::LetAliases);
                Form::Let(
                    *slot,
                    if aliases { self.address(value) } else { self.copy(value) }.into(),
                )
            }
            Form::Let(slot, value) => Form::Let(*slot, self.value(value).into()),
            Form::Assign(slot, value) if value.ty.is_struct() => {
                return write(self.variable(*slot, term.span), self.value(value), term.span);
            }
            Form::Assign(slot, value) => Form::Assign(*slot, self.value(value).into()),
            Form::Sequence(steps) => {
                Form::Sequence(steps.iter().map(|it| self.statement(it)).collect())
            }
            Form::If(parts) => Form::If(self.each(parts)),
            Form::For(slot, parts) => Form::For(*slot, self.each(parts)),
            Form::While(parts) => Form::While(self.each(parts)),
            Form::Call(id, arguments) => Form::Call(*id, self.arguments(arguments)),
            Form::Binary(operator, parts) => Form::Binary(*operator, self.each(parts)),
            Form::Cast(operand) => Form::Cast(self.value(operand).into()),
            Form::Select(parts) => Form::Select(self.each(parts)),
            Form::Field(..) => return read(self.address(term), &term.ty),
            Form::NewBuf(count, value) => {
                Form::NewBuf(*count, value.as_ref().map(|value| self.initial(value).into()))
            }
            Form::NewList(values) => {
                Form::NewList(values.iter().map(|it| self.initial(it)).collect())
            }
            Form::ReadBuf(parts) => Form::ReadBuf(self.each(parts)),
            Form::WriteBuf(parts) if self.passes.has(Plant::LiteralInPlace) => {
                Form::WriteBuf(parts.each_ref().map(|part| self.initial(part)).into())
            }
            Form::WriteBuf(parts) => Form::WriteBuf(self.each(parts)),
            Form::SubBuf(parts) => Form::SubBuf(self.each(parts)),
            Form::Struct(_) | Form::Offset(..) => unreachable!("a struct, or made by this pass"),
        };
        Term::new(form, term.ty.clone(), term.span)
    }

    /// The address of a struct's value in memory of its own. The printed rule for `let` takes the address of the
    /// original, whose later changes would then show.
    fn copy(&mut self, term: &Term) -> Term {
        if matches!(term.form, Form::Struct(_) | Form::Call(..)) {
            return self.address(term);
        }
        Term::new(Form::NewBuf(1, Some(self.value(term).into())), pointer_to(&term.ty), term.span)
    }

    /// `take_addr`: where the value is just now.
    fn address(&mut self, term: &Term) -> Term {
        deeper(|| Term::new(self.address_form(term), pointer_to(&term.ty), term.span))
    }

    fn address_form(&mut self, term: &Term) -> Form {
        let span = term.span;
        match &term.form {
            Form::Var(slot) => Form::Var(*slot),
            Form::Struct(_) => {
                self.passes.apply(Rule::StructLiteral, span);
                Form::NewBuf(1, Some(self.initial(term).into()))
            }
            Form::Call(id, arguments) => {
                self.passes.apply(Rule::StructCall, span);
                let result = self.temporary(&term.ty, span);
                let room = Term::new(Form::NewBuf(1, None), pointer_to(&term.ty), span);
                let mut arguments = self.arguments(arguments);
                arguments.push(self.variable(result, span));
                Form::Sequence(vec![
                    Term::new(Form::Let(result, room.into()), Type::Unit, span),
                    Term::new(Form::Call(*id, arguments), Type::Unit, span),
                    self.variable(result, span),
                ])
            }
            Form::ReadBuf(parts) => {
                self.passes.apply(Rule::AddrReadBuf, span);
                let [buffer, index] = *self.each(parts);
                Form::SubBuf([buffer, index, Term::index(1, span)].into())
            }
            Form::Field(record, position) => {
                self.passes.apply(Rule::AddrField, span);
                let fields = record.ty.fields();
                let offset = match self.passes.has(Plant::WrongOffset) {
                    true => fields[..*position].iter().map(|field| field.ty.size()).sum(),
                    false => fields[*position].offset,
                };
                Form::Offset(self.address(record).into(), offset)
            }
            Form::Sequence(steps) => {
                self.passes.apply(Rule::AddrLet, span);
                Form::Sequence(steps.iter().map(|step| self.statement(step)).collect())
            }
            Form::If(parts) => {
                self.passes.apply(Rule::AddrIf, span);
                Form::If(
                    [self.value(&parts[0]), self.address(&parts[1]), self.address(&parts[2])]
                        .into(),
                )
            }
            _ => unreachable!("no other form is a struct"),
        }
    }
}
