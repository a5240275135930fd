//! A generated argument, and how it is written.

use zarf_isa::{ConstructorId, Pattern, Primitive, Program};

use super::types::{Ty, Types, Variant};

/// An argument for a [`UserProperty`](super::UserProperty): an integer, data or a small function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub(super) ty: Ty,
    pub(super) form: Form,
    pub(super) parts: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Int(i32),
    /// The parts are its fields.
    Data(ConstructorId),
    /// The parts are its first arguments, and too few to run it.
    Primitive(Primitive),
    Identity,
    /// A function whose results are the parts: one for each pattern, and a last for anything else.
    Table(Vec<Pattern>),
    /// A function that gives this field of this constructor to its first part. For any other
    /// constructor it returns its second part.
    Field(ConstructorId, usize),
}

impl Argument {
    pub(super) fn int(value: i32) -> Argument {
        Argument { ty: Ty::Int, form: Form::Int(value), parts: Vec::new() }
    }

    /// The smallest value of a type that has one.
    pub(super) fn smallest(types: &Types, ty: Ty) -> Argument {
        match ty {
            Ty::Int => Argument::int(0),
            Ty::Data(instance) => {
                let (variant, _) = types.smallest_variant(instance).expect("the type has a value");
                Argument::smallest_of(types, ty, variant)
            }
            Ty::Arrow(from, to) if from == to => {
                Argument { ty, form: Form::Identity, parts: Vec::new() }
            }
            Ty::Arrow(_, to) => Argument::constant(ty, Argument::smallest(types, types.get(to))),
        }
    }

    pub(super) fn smallest_of(types: &Types, ty: Ty, variant: &Variant) -> Argument {
        let fields = variant.fields.iter().map(|&it| Argument::smallest(types, types.get(it)));
        Argument { ty, form: Form::Data(variant.constructor), parts: fields.collect() }
    }

    pub(super) fn constant(ty: Ty, result: Argument) -> Argument {
        Argument { ty, form: Form::Table(Vec::new()), parts: vec![result] }
    }

    /// As a run prints it: `Cons 1 (Cons -2 Nil)`, with `<fun>` for any function.
    pub fn printed(&self, program: &Program) -> String {
        self.text(program, false)
    }

    /// With its functions spelt out: `add 1`, or `{0 => 7, _ => 1}`. Unless it has braces, this is source text.
    pub fn spelt(&self, program: &Program) -> String {
        self.text(program, true)
    }

    /// As an operand in source text. Each function that it needs is added to `helpers`.
    pub(super) fn source(&self, program: &Program, helpers: &mut Vec<String>) -> String {
        let parts: Vec<String> = self.parts.iter().map(|it| it.source(program, helpers)).collect();
        let applied = |head: &str| match parts.is_empty() {
            true => head.to_owned(),
            false => format!("({head} {})", parts.join(" ")),
        };
        let body = match &self.form {
            Form::Int(value) => return value.to_string(),
            Form::Data(id) => return applied(&program[*id].name),
            Form::Primitive(primitive) => return applied(&primitive.to_string()),
            Form::Identity => "result x".to_owned(),
            Form::Table(patterns) if patterns.is_empty() => format!("result {}", parts[0]),
            Form::Table(patterns) => {
                let patterns = patterns.iter().map(|it| pattern(program, *it, None));
                let rows = patterns.chain(["else".to_owned()]).zip(&parts);
                let rows = rows.map(|(left, right)| format!("    {left} => result {right}\n"));
                format!("case x of {{\n{}  }}", String::from_iter(rows))
            }
            Form::Field(id, field) => {
                let left = pattern(program, Pattern::Constructor(*id), Some(*field));
                let (inner, otherwise) = (&parts[0], &parts[1]);
                let first = format!(
                    "{left} => let f = {} in result (f x)",
                    inner.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(inner)
                );
                format!("case x of {{\n    {first}\n    else => result {otherwise}\n  }}")
            }
        };
        let name = format!("generated'{}", helpers.len() + 1);
        helpers.push(format!("fun {name} x =\n  {body}\n\n"));
        name
    }

    fn text(&self, program: &Program, spells: bool) -> String {
        let applied = |head: String| {
            self.parts.iter().fold(head, |text, part| text + " " + &part.operand(program, spells))
        };
        let name = |id: ConstructorId| program[id].name.as_str().to_owned();
        match &self.form {
            Form::Int(value) => value.to_string(),
            Form::Data(id) => applied(name(*id)),
            _ if !spells => "<fun>".to_owned(),
            Form::Primitive(primitive) => applied(primitive.to_string()),
            Form::Identity => "{x => x}".to_owned(),
            Form::Table(patterns) => {
                let patterns = patterns.iter().map(|it| pattern(program, *it, None));
                let rows = patterns.chain(["_".to_owned()]).zip(&self.parts);
                let rows = rows.map(|(left, right)| format!("{left} => {}", right.spelt(program)));
                format!("{{{}}}", rows.collect::<Vec<_>>().join(", "))
            }
            Form::Field(id, field) => {
                let [inner, otherwise] = [0, 1].map(|part| self.parts[part].spelt(program));
                format!(
                    "{{{} => {inner} x, _ => {otherwise}}}",
                    pattern(program, Pattern::Constructor(*id), Some(*field))
                )
            }
        }
    }

    fn operand(&self, program: &Program, spells: bool) -> String {
        let text = self.text(program, spells);
        if text.contains(' ') && !text.starts_with('{') { format!("({text})") } else { text }
    }
}

/// A pattern that binds one of its fields as `x`, or none.
fn pattern(program: &Program, pattern: Pattern, bound: Option<usize>) -> String {
    match pattern {
        Pattern::Literal(value) => value.to_string(),
        Pattern::Constructor(id) => {
            let binder = |field| if Some(field) == bound { " x" } else { " _" };
            format!(
                "{}{}",
                program[id].name,
                String::from_iter((0..program[id].arity()).map(binder))
            )
        }
    }
}
