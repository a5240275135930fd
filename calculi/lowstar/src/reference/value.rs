//! The values of the reference interpreter.

use std::fmt;
use std::rc::Rc;

use zarf_evidence::Span;

use crate::low::Datum;
use crate::run::{Fault, Stop};

#[derive(Clone, Debug)]
pub(super) enum Value {
    Unit,
    Int(u64),
    Struct(Rc<[Value]>),
    Pointer(Pointer),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pointer {
    /// The buffer's position on the stack, and its serial number, which tells it from later ones there.
    pub block: u32,
    pub serial: u32,
    pub start: u32,
    pub length: u32,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Unit => f.write_str("()"),
            Value::Int(value) => write!(f, "{value}"),
            Value::Struct(fields) => write!(f, "{{{}}}", listed(fields)),
            Value::Pointer(Pointer { serial, start, length, .. }) => {
                write!(f, "#{serial}[{start}..+{length}]")
            }
        }
    }
}

pub(super) fn listed(values: &[Value]) -> String {
    Vec::from_iter(values.iter().map(Value::to_string)).join(", ")
}

impl Value {
    pub(super) fn datum(&self) -> Datum {
        match self {
            Value::Int(value) => Datum::Int(*value),
            Value::Struct(fields) => Datum::Parts(fields.iter().map(Value::datum).collect()),
            Value::Unit | Value::Pointer(_) => Datum::Unit,
        }
    }
}

/// A part of a buffer, which must lie inside it.
pub(super) fn narrow(whole: Pointer, start: u64, count: u64, span: Span) -> Result<Pointer, Stop> {
    if start + count > whole.length.into() {
        let part = match (start as u32).overflowing_add(count as u32) {
            _ if count == 1 => format!("index {start}"),
            // The count of a range that ends before its start has wrapped.
            (end, true) if count > start => format!("{start}..{end}"),
            _ => format!("{start}..+{count}"),
        };
        let message = format!("{part} is outside a buffer of length {}", whole.length);
        return Err(Stop::Fault(Fault::OutOfBounds, span, message));
    }
    Ok(Pointer { start: whole.start + start as u32, length: count as u32, ..whole })
}
