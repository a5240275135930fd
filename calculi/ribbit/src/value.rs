//! Source values: reading, printing and drawing them at random.

use std::rc::Rc;

use zarf_campaign::Rng;
use zarf_evidence::{Diagnostic, Span};

use crate::limits::deep;
use crate::syntax::{Expr, ExprKind};
use crate::types::{Kind, TypeId, Types};

/// The lowest `width` bits, of at most 64.
pub(crate) fn ones(width: u32) -> u64 {
    u64::MAX.checked_shr(64 - width).unwrap_or(0)
}

pub(crate) fn signed(bits: u64, width: u32) -> i64 {
    (bits << (64 - width)) as i64 >> (64 - width)
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// The bits above the type's width are zero.
    Int(u64),
    Text(Rc<str>),
    Tuple(Parts),
    /// A constructor, and its payload as the only part.
    Case(u32, Parts),
}

/// Values can be as deep as a run is long, so dropping them takes care.
#[derive(Clone, Debug)]
pub(crate) struct Parts(pub Rc<[Value]>);

impl Drop for Parts {
    fn drop(&mut self) {
        if let Some(parts) = Rc::get_mut(&mut self.0) {
            deep(|| parts.fill(Value::Int(0)));
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        let same = |a: &Parts, b: &Parts| Rc::ptr_eq(&a.0, &b.0) || deep(|| a.0 == b.0);
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Tuple(a), Value::Tuple(b)) => same(a, b),
            (Value::Case(j, a), Value::Case(k, b)) => j == k && same(a, b),
            _ => false,
        }
    }
}

impl Value {
    pub(crate) fn tuple(parts: Vec<Value>) -> Value {
        Value::Tuple(Parts(parts.into()))
    }

    pub(crate) fn case(case: u32, payload: Value) -> Value {
        Value::Case(case, Parts(Rc::new([payload])))
    }

    pub(crate) fn bool(truth: bool) -> Value {
        Value::case(truth.into(), Value::tuple(vec![]))
    }

    /// An integer's bits, or a constructor's number.
    pub(crate) fn number(&self) -> u64 {
        match self {
            Value::Int(bits) => *bits,
            Value::Case(case, _) => (*case).into(),
            Value::Text(_) | Value::Tuple(_) => 0,
        }
    }

    /// The part at a path, unless the value has other constructors.
    pub(crate) fn focus(&self, path: &[u32]) -> Option<&Value> {
        path.iter().try_fold(self, |value, &step| match value {
            Value::Tuple(parts) => parts.0.get(step as usize),
            Value::Case(case, payload) if *case == step => payload.0.first(),
            _ => None,
        })
    }

    /// A value of at most about `size` constructors, with integers that favour the edges.
    pub(crate) fn random(types: &Types, ty: TypeId, rng: &mut Rng, size: &mut usize) -> Value {
        deep(|| match types[ty].kind {
            Kind::Int(width) => {
                let (top, any) = (1 << (width - 1), rng.bits());
                Value::Int(
                    rng.one_of([0, 1, u64::MAX, top, top - 1, any % 64, any, any, any])
                        & ones(width),
                )
            }
            Kind::String => Value::Text(rng.one_of(["", "x", "y", "a longer name"]).into()),
            Kind::Product => {
                let parts =
                    types[ty].parts.iter().map(|&part| Value::random(types, part, rng, size));
                Value::tuple(parts.collect())
            }
            Kind::Sum => {
                let (simplest, count) = (types[ty].simplest, types[ty].parts.len());
                let mut case = rng.below(count) as u32;
                if types[ty].recursive && case == simplest {
                    case = rng.below(count) as u32;
                }
                if *size == 0 && !types[ty].plain {
                    case = simplest;
                }
                *size = size.saturating_sub(1);
                Value::case(case, Value::random(types, types.part(ty, case), rng, size))
            }
        })
    }

    /// The value that an expression spells out.
    pub(crate) fn read(types: &Types, ty: TypeId, expr: &Expr) -> Result<Value, Diagnostic> {
        let all = |parts: &[TypeId], exprs: &[Expr]| {
            let parts = parts.iter().zip(exprs).map(|(&ty, expr)| Value::read(types, ty, expr));
            parts.collect::<Result<_, _>>().map(Value::tuple)
        };
        deep(|| match (&expr.kind, types[ty].kind) {
            (&ExprKind::Number(number), Kind::Int(width)) => {
                literal(number, width, expr.span).map(Value::Int)
            }
            (ExprKind::Text(text), Kind::String) => Ok(Value::Text(text.as_str().into())),
            (ExprKind::Tuple(parts), Kind::Product) if parts.len() == types[ty].parts.len() => {
                all(&types[ty].parts, parts)
            }
            (ExprKind::Constructor(name, arguments), _) => {
                let (case, payload) = types.constructor(ty, &name.text, name.span)?;
                let payload = match types.arguments((case, payload), name, arguments.len())? {
                    Some(parts) => all(parts, arguments)?,
                    None => Value::read(types, payload, &arguments[0])?,
                };
                Ok(case.into_iter().fold(payload, |payload, case| Value::case(case, payload)))
            }
            _ => Err(Diagnostic::at(
                expr.span,
                format!("expected a value of type `{}`", types.show(ty)),
            )),
        })
    }

    /// The value as it is written, or `Err` with its start if that takes more than about `longest` bytes.
    pub(crate) fn show(&self, types: &Types, ty: TypeId, longest: usize) -> Result<String, String> {
        let mut printer = Printer { types, text: String::new(), longest };
        match printer.value(self, ty, true) {
            Some(()) => Ok(printer.text),
            None => Err(printer.text + "…"),
        }
    }

    /// For a message or a trace.
    pub(crate) fn brief(&self, types: &Types, ty: TypeId) -> String {
        self.show(types, ty, 300).unwrap_or_else(|start| start)
    }
}

/// A literal may be read as signed or as a pattern of bits.
pub(crate) fn literal(number: i128, width: u32, span: Span) -> Result<u64, Diagnostic> {
    if !(-(1 << (width - 1))..1 << width).contains(&number) {
        return Err(Diagnostic::at(
            span,
            format!("the constant {number} is too wide for an `i{width}`"),
        ));
    }
    Ok(number as u64 & ones(width))
}

struct Printer<'a> {
    types: &'a Types,
    text: String,
    longest: usize,
}

impl Printer<'_> {
    /// A payload that is a tuple shares its constructor's parentheses, and so is not `enclosed`.
    fn value(&mut self, value: &Value, ty: TypeId, enclosed: bool) -> Option<()> {
        (self.text.len() <= self.longest).then_some(())?;
        let (types, entry) = (self.types, &self.types[ty]);
        match value {
            Value::Int(bits) => self.text += &signed(*bits, entry.scalar_width()?).to_string(),
            Value::Text(text) => {
                let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
                self.text += &format!("\"{escaped}\"");
            }
            Value::Tuple(parts) => {
                let enclosed = enclosed || entry.name.is_some();
                self.text += entry.name.as_ref().map_or("", |name| &name.text);
                self.text += if enclosed { "(" } else { "" };
                for (index, (part, &ty)) in parts.0.iter().zip(&entry.parts).enumerate() {
                    self.text += if index == 0 { "" } else { ", " };
                    deep(|| self.value(part, ty, true))?;
                }
                self.text += if enclosed { ")" } else { "" };
            }
            Value::Case(case, payload) => {
                self.text += &entry.labels[*case as usize];
                let ty = types.part(ty, *case);
                if types[ty].kind != Kind::Product
                    || !types[ty].parts.is_empty()
                    || types[ty].name.is_some()
                {
                    self.text.push('(');
                    deep(|| self.value(&payload.0[0], ty, false))?;
                    self.text.push(')');
                }
            }
        }
        Some(())
    }
}
