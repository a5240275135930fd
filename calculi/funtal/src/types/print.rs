//! Types as source text. `{}` cuts a long type short, and `{:#}` writes all of any but a vast one.

use std::fmt;

use super::{Head, Sort, State, Ty};
use crate::deep;

/// The most nodes that `{}` writes.
const BRIEF: usize = 80;
/// The most that `{:#}` does. For a larger type it writes what no parser takes.
const WHOLE: u32 = 1 << 18;

struct Printer {
    text: String,
    /// The names of the binders that the place is under.
    bound: Vec<String>,
    /// The names that are free in the whole type, which no binder may take.
    free: Vec<String>,
    nodes_left: usize,
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() && self.0.size > WHOLE {
            return f.write_str("…");
        }
        let mut free = Vec::new();
        // The first pass learns the free names, and is the only one if there are none.
        loop {
            let (known, nodes_left) = (free.len(), if f.alternate() { usize::MAX } else { BRIEF });
            let mut printer = Printer { text: String::new(), bound: Vec::new(), free, nodes_left };
            printer.ty(self);
            if printer.free.len() == known {
                return f.write_str(&printer.text);
            }
            free = printer.free;
        }
    }
}

/// A stack prefix, as `int :: unit ::`.
pub(crate) struct Prefix<'a>(pub(crate) &'a [Ty]);

impl fmt::Display for Prefix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, slot) in self.0.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { ":: " })?;
            slot.fmt(f)?;
            f.write_str(" ")?;
        }
        f.write_str("::")
    }
}

/// A register file typing, as `r1: int, r2: unit`.
pub(crate) fn show_registers(state: &State, show: impl Fn(&Ty) -> String) -> String {
    let entries = state.typed().map(|(register, ty)| format!("{register}: {}", show(ty)));
    entries.collect::<Vec<_>>().join(", ")
}

impl Printer {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn bind(&mut self, sort: Sort) {
        let letter = sort.letter();
        let mut name = match self.bound.iter().filter(|it| it.starts_with(letter)).count() {
            0 => letter.to_string(),
            outer => format!("{letter}{outer}"),
        };
        while self.free.contains(&name) {
            name.push('\'');
        }
        self.put(&name);
        self.bound.push(name);
    }

    fn list(&mut self, open: &str, types: &[Ty], close: &str) {
        self.put(open);
        for (position, ty) in types.iter().enumerate() {
            self.put(if position == 0 { "" } else { ", " });
            if !self.ty(ty) {
                break;
            }
        }
        self.put(close);
    }

    fn prefix(&mut self, slots: &[Ty]) {
        self.put(if slots.is_empty() { "[::" } else { "[" });
        for (position, slot) in slots.iter().enumerate() {
            self.put(if position == 0 { "" } else { " " });
            if !self.ty(slot) {
                break;
            }
            self.put(" ::");
        }
        self.put("]");
    }

    /// Writes a type, and says whether there was room for it.
    fn ty(&mut self, ty: &Ty) -> bool {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            self.put("…");
            return false;
        };
        self.nodes_left = left;
        let outer = self.bound.len();
        deep(|| self.node(ty));
        self.bound.truncate(outer);
        true
    }

    fn node(&mut self, ty: &Ty) {
        let parts = ty.parts();
        match ty.head() {
            Head::Free(name) | Head::Stray(name) => {
                let name = name.to_string();
                self.put(&name);
                if !self.free.contains(&name) {
                    self.free.push(name);
                }
            }
            Head::Bound(index) => {
                let name = self.bound.iter().nth_back(index as usize).cloned();
                self.put(name.as_deref().unwrap_or("_"));
            }
            Head::Unit => self.put("unit"),
            Head::Int => self.put("int"),
            head @ (Head::Mu | Head::Exists) => {
                self.put(if head == Head::Mu { "mu " } else { "exists " });
                self.bind(Sort::Type);
                self.list(". ", parts, "");
            }
            Head::Tuple => self.list("<", parts, ">"),
            Head::Arrow => self.arrow(ty),
            Head::Ref => self.list("ref <", parts, ">"),
            Head::Box => self.list("box <", parts, ">"),
            Head::Code { .. } => self.code(ty),
            Head::Binder(sort) => self.bind(sort),
            Head::Empty => self.put("*"),
            Head::Push => {
                if self.ty(&parts[0]) {
                    self.list(" :: ", &parts[1..], "");
                }
            }
            Head::Register(register) => self.put(register.name()),
            Head::Slot(index) => self.put(&index.to_string()),
            Head::End => {
                self.list("end{", &parts[..1], "; ");
                self.list("", &parts[1..], "}");
            }
            Head::Out => self.put("out"),
        }
    }

    fn arrow(&mut self, ty: &Ty) {
        let Some(arrow) = ty.as_arrow() else { return };
        self.list("(", arrow.parameters, ") ");
        if arrow.takes.is_empty() && arrow.leaves.is_empty() {
            self.put("->");
        } else {
            self.prefix(arrow.takes);
            self.put(" -> ");
            self.prefix(arrow.leaves);
        }
        self.put(" ");
        self.ty(arrow.result);
    }

    fn code(&mut self, ty: &Ty) {
        let (Some(binders), Some(state)) = (ty.binders(), ty.demands()) else { return };
        self.put("box forall[");
        for (position, binder) in binders.iter().enumerate() {
            self.put(if position == 0 { "" } else { ", " });
            self.bind(binder.sort());
        }
        self.put("].{");
        for (position, (register, ty)) in state.typed().enumerate() {
            self.put(&format!("{}{register}: ", if position == 0 { "" } else { ", " }));
            self.ty(ty);
        }
        self.list("; ", &[state.stack], "} ");
        self.ty(&state.marker);
    }
}
