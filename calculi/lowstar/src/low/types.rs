//! Types, and their layout in memory (Figure 7).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Slot, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Bool,
    U8,
    U32,
    U64,
}

impl Width {
    pub(crate) const ALL: [Width; 4] = [Width::Bool, Width::U8, Width::U32, Width::U64];

    pub(crate) fn name(self) -> &'static str {
        ["bool", "u8", "u32", "u64"][self as usize]
    }

    pub(crate) fn bits(self) -> u32 {
        [1, 8, 32, 64][self as usize]
    }

    pub(crate) fn max(self) -> u64 {
        u64::MAX >> (64 - self.bits())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Unit,
    /// With `secret`, the paper's abstract type α.
    Int {
        width: Width,
        secret: bool,
    },
    Struct(Rc<Struct>),
    Buffer(Rc<Buffer>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Buffer {
    pub element: Type,
    pub length: Length,
    pub writable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Fixed(u32),
    /// The value of a public variable that never changes.
    Var(Slot),
}

#[derive(Debug)]
pub(crate) struct Struct {
    pub name: String,
    pub fields: Vec<Field>,
    positions: FxHashMap<String, usize>,
    size: u32,
    // What a walk over the fields would find, since a walk can take exponential time.
    depth: u32,
    holds_buffer: bool,
    holds_secret: bool,
    padded: bool,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    pub ty: Type,
    pub offset: u32,
}

/// Structs are told apart by their declarations.
impl PartialEq for Struct {
    fn eq(&self, other: &Struct) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Struct {
    /// Figure 7's `offset` and `size`: each field follows the one before, at its own alignment.
    pub(crate) fn lay_out(name: String, declared: Vec<(String, Type)>) -> Struct {
        let (mut fields, mut size, mut padded) = (Vec::new(), 0u32, false);
        for (name, ty) in declared {
            let offset = size.checked_next_multiple_of(ty.alignment()).unwrap_or(size);
            padded |= offset != size || ty.is_padded();
            size = offset.saturating_add(ty.size());
            fields.push(Field { name, ty, offset });
        }
        Struct {
            positions: fields.iter().map(|field| field.name.clone()).zip(0..).collect(),
            depth: 1 + fields.iter().map(|field| field.ty.depth()).max().unwrap_or(0),
            holds_buffer: fields.iter().any(|field| field.ty.holds_buffer()),
            holds_secret: fields.iter().any(|field| field.ty.holds_secret()),
            name,
            fields,
            size,
            padded,
        }
    }

    pub(crate) fn position(&self, field: &str) -> Option<usize> {
        self.positions.get(field).copied()
    }
}

impl Type {
    pub(crate) const INDEX: Type = Type::public(Width::U32);

    pub(crate) const fn public(width: Width) -> Type {
        Type::Int { width, secret: false }
    }

    pub(crate) fn buffer(element: Type, length: Length, writable: bool) -> Type {
        Type::Buffer(Rc::new(Buffer { element, length, writable }))
    }

    /// Figure 7's `size`, in bytes.
    pub(crate) fn size(&self) -> u32 {
        match self {
            Type::Unit | Type::Buffer(_) => 4,
            Type::Int { width, .. } => width.bits().div_ceil(8),
            Type::Struct(layout) => layout.size,
        }
    }

    /// Figure 7's `alignment`.
    fn alignment(&self) -> u32 {
        if self.is_struct() { 8 } else { self.size() }
    }

    /// Whether some of its bytes belong to no field.
    pub(crate) fn is_padded(&self) -> bool {
        matches!(self, Type::Struct(layout) if layout.padded)
    }

    pub(crate) fn depth(&self) -> u32 {
        match self {
            Type::Unit | Type::Int { .. } => 0,
            Type::Struct(layout) => layout.depth,
            Type::Buffer(buffer) => 1 + buffer.element.depth(),
        }
    }

    pub(crate) fn holds_buffer(&self) -> bool {
        match self {
            Type::Unit | Type::Int { .. } => false,
            Type::Struct(layout) => layout.holds_buffer,
            Type::Buffer(_) => true,
        }
    }

    pub(crate) fn holds_secret(&self) -> bool {
        match self {
            Type::Unit | Type::Int { .. } => self.is_secret(),
            Type::Struct(layout) => layout.holds_secret,
            Type::Buffer(buffer) => buffer.element.holds_secret(),
        }
    }

    pub(crate) fn is_secret(&self) -> bool {
        matches!(self, Type::Int { secret: true, .. })
    }

    pub(crate) fn is_struct(&self) -> bool {
        matches!(self, Type::Struct(_))
    }

    pub(crate) fn width(&self) -> Option<Width> {
        if let Type::Int { width, .. } = self { Some(*width) } else { None }
    }

    pub(crate) fn as_buffer(&self) -> Option<&Buffer> {
        if let Type::Buffer(buffer) = self { Some(buffer) } else { None }
    }

    /// The fields of a struct. Other types have none.
    pub(crate) fn fields(&self) -> &[Field] {
        if let Type::Struct(layout) = self { &layout.fields } else { &[] }
    }

    /// As it is written, in a function with these variables.
    pub(crate) fn show(&self, variables: &[Variable]) -> String {
        match self {
            Type::Unit => "()".to_owned(),
            Type::Int { width, secret: false } => width.name().to_owned(),
            Type::Int { width, secret: true } => format!("secret {}", width.name()),
            Type::Struct(layout) => layout.name.clone(),
            Type::Buffer(buffer) => {
                let length = match buffer.length {
                    Length::Fixed(count) => count.to_string(),
                    Length::Var(slot) => match variables.get(slot.0) {
                        Some(variable) if !variable.name.is_empty() => variable.name.clone(),
                        _ => "_".to_owned(),
                    },
                };
                let access = if buffer.writable { "mut " } else { "" };
                format!("{access}[{}; {length}]", buffer.element.show(variables))
            }
        }
    }
}
