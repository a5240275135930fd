//! What is worked out before the program runs: lengths, globals, and the arguments of `--call`.

use zarf_evidence::{Diagnostic, Sources};

use super::{Checked, Checker, Checking, Global};
use crate::deeper;
use crate::low::{self, Datum, Form, GlobalId, Length, Term, Type};
use crate::syntax::{Name, parse_expression};

/// The most bytes in one buffer, and in all globals together.
pub(super) const MOST_BYTES: u64 = 4 << 20;

/// The value of a term that is made of numbers and operators.
pub(super) fn number(term: &Term) -> Option<u64> {
    deeper(|| match &term.form {
        Form::Int(value) => Some(*value),
        Form::Cast(inner) => Some(number(inner)? & term.ty.width()?.max()),
        Form::Binary(operator, parts) => {
            operator.apply(parts[0].ty.width()?, number(&parts[0])?, number(&parts[1])?)
        }
        _ => None,
    })
}

/// The globals so far.
#[derive(Default)]
pub(super) struct Constants {
    pub globals: Vec<low::Global>,
    bytes: u64,
}

impl Constants {
    pub(super) fn define(
        &mut self,
        name: &Name,
        ty: &Type,
        value: &Term,
        writable: bool,
    ) -> Checking<Global> {
        let datum = self.datum(value, ty, &name.text)?;
        Ok(match (ty, datum) {
            (Type::Int { width, secret: false }, Datum::Int(value)) if !writable => {
                Global::Number(*width, value)
            }
            (Type::Buffer(_), datum) => {
                Global::Buffer(self.add(&name.text, value, ty, datum, writable)?, ty.clone())
            }
            (_, datum) => {
                let ty = Type::buffer(ty.clone(), Length::Fixed(1), writable);
                let id =
                    self.add(&name.text, value, &ty, Datum::Parts([datum].into()), writable)?;
                self.globals[id.0].single = true;
                Global::Single(id, ty)
            }
        })
    }

    fn add(
        &mut self,
        name: &str,
        term: &Term,
        ty: &Type,
        datum: Datum,
        writable: bool,
    ) -> Checking<GlobalId> {
        let (Type::Buffer(buffer), Datum::Parts(contents)) = (ty, datum) else {
            let message = "a global buffer needs contents of its own";
            return Err(Diagnostic::at(term.span, message));
        };
        if buffer.writable && !writable {
            let error = Diagnostic::at(term.span, "a `const` cannot be, or hold, a `mut` buffer");
            return Err(error.with_help("declare it `static`"));
        }
        self.bytes += contents.len() as u64 * u64::from(buffer.element.size());
        if self.bytes > MOST_BYTES {
            let message = format!("the globals take more than {MOST_BYTES} bytes");
            return Err(Diagnostic::at(term.span, message));
        }
        let (name, element) = (name.to_owned(), buffer.element.clone());
        self.globals.push(low::Global { name, element, contents, writable, single: false });
        Ok(GlobalId(self.globals.len() - 1))
    }

    /// The value of a term, which is used at the given type.
    fn datum(&mut self, term: &Term, ty: &Type, name: &str) -> Checking<Datum> {
        let element = ty.as_buffer().map_or(ty, |buffer| &buffer.element);
        Ok(match &term.form {
            Form::Global(id) => Datum::Global(*id),
            Form::Struct(values) => {
                let mut fields = vec![Datum::Unit; values.len()];
                for (position, value) in values {
                    fields[*position] = self.part(value, &ty.fields()[*position].ty, name)?;
                }
                Datum::Parts(fields.into())
            }
            Form::NewBuf(count, Some(value)) => {
                Datum::Parts(vec![self.part(value, element, name)?; *count as usize].into())
            }
            Form::NewList(values) => {
                let elements = values.iter().map(|value| self.part(value, element, name));
                Datum::Parts(elements.collect::<Checking<_>>()?)
            }
            Form::SubBuf(parts) if matches!(parts[0].form, Form::NewBuf(..) | Form::NewList(_)) => {
                let (found, expected) = (parts[0].ty.show(&[]), ty.show(&[]));
                let message = format!("expected `{expected}`, found `{found}`");
                return Err(Diagnostic::at(term.span, message));
            }
            _ => Datum::Int(number(term).ok_or_else(|| {
                Diagnostic::at(term.span, "this is not a constant").with_note(
                    "a constant is made of literals, operators, and public `const` integers",
                )
            })?),
        })
    }

    /// A field or an element. A buffer there becomes a global of its own.
    fn part(&mut self, term: &Term, ty: &Type, name: &str) -> Checking<Datum> {
        match self.datum(term, ty, name)? {
            datum @ Datum::Parts(_) if !ty.is_struct() => {
                let name = format!("{name}.{}", self.globals.len());
                self.add(&name, term, ty, datum, false).map(Datum::Global)
            }
            datum => Ok(datum),
        }
    }
}

impl Checked {
    /// The arguments of a callable function, from their text.
    pub(crate) fn arguments(
        &self,
        function: &low::Function,
        texts: &[String],
    ) -> Checking<Vec<Datum>> {
        let parameters = function.parameters();
        if texts.len() != parameters.len() {
            let list =
                parameters.iter().map(|it| format!("{}: {}", it.name, it.ty.show(parameters)));
            let (name, list) = (&function.name, Vec::from_iter(list).join(", "));
            let message = format!(
                "`{name}({list})` needs one `--arg` for each parameter, and got {}",
                texts.len()
            );
            return Err(Diagnostic::new(message));
        }
        let mut arguments = vec![Datum::Unit; texts.len()];
        // Integers go first, since they may be the lengths of buffers.
        let mut order = Vec::from_iter(0..texts.len());
        order.sort_by_key(|&position| parameters[position].ty.holds_buffer());
        for position in order {
            let mut ty = parameters[position].ty.clone();
            if let Some(&low::Buffer { ref element, length: Length::Var(slot), .. }) =
                ty.as_buffer()
            {
                ty = Type::buffer(
                    element.clone(),
                    Length::Fixed(arguments[slot.0].int() as u32),
                    false,
                );
            }
            arguments[position] = self.argument(&texts[position], &ty).map_err(|error| {
                let name = &parameters[position].name;
                Diagnostic::new(format!("in the argument for `{name}`: {}", error.message()))
            })?;
        }
        Ok(arguments)
    }

    fn argument(&self, text: &str, ty: &Type) -> Checking<Datum> {
        let expr = parse_expression(text, Sources::new().add("", ""))?;
        let term = Checker::new(&self.names).against(&expr, ty)?;
        Ok(match Constants::default().datum(&term, ty, "")? {
            Datum::Global(id) => Datum::Parts(self.module.globals[id.0].contents.clone()),
            datum => datum,
        })
    }
}
