//! Values outside a run: the contents of globals, arguments, and results.

use std::rc::Rc;

use super::{GlobalId, Type, Width};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Datum {
    Unit,
    Int(u64),
    /// A struct's fields, or a buffer's elements.
    Parts(Rc<[Datum]>),
    /// A buffer inside a constant.
    Global(GlobalId),
}

impl Datum {
    pub(crate) fn parts(&self) -> &[Datum] {
        if let Datum::Parts(parts) = self { parts } else { &[] }
    }

    pub(crate) fn int(&self) -> u64 {
        if let Datum::Int(value) = self { *value } else { 0 }
    }

    /// In the language's own syntax, so that it can be given back as an argument.
    pub(crate) fn show(&self, ty: &Type) -> String {
        match ty {
            Type::Unit => "()".to_owned(),
            Type::Int { width: Width::Bool, .. } if self.int() <= 1 => {
                (self.int() == 1).to_string()
            }
            Type::Int { .. } => self.int().to_string(),
            Type::Struct(layout) => {
                let fields = layout.fields.iter().zip(self.parts());
                let fields =
                    fields.map(|(field, it)| format!("{}: {}", field.name, it.show(&field.ty)));
                format!("{} {{ {} }}", layout.name, Vec::from_iter(fields).join(", "))
            }
            Type::Buffer(buffer) => show_all(self.parts(), &buffer.element),
        }
    }
}

fn show_all(elements: &[Datum], ty: &Type) -> String {
    if elements.len() > 4 && elements.iter().all(|element| *element == elements[0]) {
        format!("[{}; {}]", elements[0].show(ty), elements.len())
    } else if ty.width() == Some(Width::U8) && !elements.is_empty() {
        let digits: String = elements.iter().map(|byte| format!("{:02x}", byte.int())).collect();
        format!("hex\"{digits}\"")
    } else {
        format!("[{}]", Vec::from_iter(elements.iter().map(|it| it.show(ty))).join(", "))
    }
}
