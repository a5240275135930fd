//! Terms as source text: whole, so that they parse again, or [in brief](Brief), for traces.

use std::fmt;

use super::{
    Arithmetic, Binding, Boundary, Exit, Expr, Form, HeapValue, Instruction, Lambda, Mutability,
    Op, Operand, Wrapper,
};
use crate::deep;
use crate::types::{Prefix, Ty, show_registers};

/// About how many characters a brief term has.
const BRIEF: usize = 100;
/// The most characters of a type within a brief term.
const BRIEF_TYPE: usize = 24;

/// A term on one line, without its components and long types.
pub(crate) struct Brief<'a, T>(pub(crate) &'a T);

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(f, false, |printer| printer.expr(self, Level::Any))
    }
}

impl fmt::Display for Brief<'_, Expr> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(f, true, |printer| printer.expr(self.0, Level::Any))
    }
}

impl fmt::Display for Brief<'_, Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(f, true, |printer| printer.op(self.0))
    }
}

impl fmt::Display for Brief<'_, Operand> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(f, true, |printer| printer.operand(self.0))
    }
}

fn write(
    f: &mut fmt::Formatter<'_>,
    is_brief: bool,
    print: impl FnOnce(&mut Printer),
) -> fmt::Result {
    let mut printer = Printer { text: String::new(), indent: 0, is_brief };
    print(&mut printer);
    f.write_str(&printer.text)
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Any,
    Sum,
    Product,
    Application,
    Atom,
}

fn level(form: &Form) -> Level {
    match form {
        Form::If0 | Form::Lambda(_) | Form::Fold(_) | Form::Unfold => Level::Any,
        Form::Arithmetic(Arithmetic::Mul) => Level::Product,
        Form::Arithmetic(_) => Level::Sum,
        Form::Apply | Form::Int(..0) => Level::Application,
        _ => Level::Atom,
    }
}

struct Printer {
    text: String,
    indent: usize,
    is_brief: bool,
}

impl Printer {
    fn put(&mut self, text: impl AsRef<str>) {
        self.text.push_str(text.as_ref());
    }

    fn new_line(&mut self) {
        self.put(format!("\n{}", "  ".repeat(self.indent)));
    }

    /// Ends a brief term that has grown long.
    fn is_cut(&mut self) -> bool {
        let is_full = self.is_brief && self.text.len() > BRIEF;
        if is_full {
            self.put("…");
        }
        is_full
    }

    fn separated<T>(&mut self, items: &[T], separator: &str, item: impl Fn(&mut Self, &T)) {
        for (position, it) in items.iter().enumerate() {
            self.put(if position == 0 { "" } else { separator });
            if self.is_cut() {
                return;
            }
            item(self, it);
        }
    }

    fn ty(&self, ty: &impl fmt::Display) -> String {
        if !self.is_brief {
            return format!("{ty:#}");
        }
        Some(ty.to_string())
            .filter(|text| text.len() <= BRIEF_TYPE)
            .unwrap_or_else(|| "…".to_owned())
    }

    fn expr(&mut self, expr: &Expr, needed: Level) {
        if self.is_cut() {
            return;
        }
        let is_grouped = level(&expr.form) < needed;
        self.put(if is_grouped { "(" } else { "" });
        deep(|| self.form(&expr.form, &expr.parts));
        self.put(if is_grouped { ")" } else { "" });
    }

    fn around(&mut self, open: &str, parts: &[Expr], close: &str) {
        self.put(open);
        self.separated(parts, ", ", |this, part| this.expr(part, Level::Any));
        self.put(close);
    }

    fn form(&mut self, form: &Form, parts: &[Expr]) {
        match form {
            Form::Variable(name) => self.put(name.text()),
            Form::Unit => self.put("()"),
            Form::Int(number) => self.put(number.to_string()),
            Form::Arithmetic(how) => {
                let (symbol, right) = match how {
                    Arithmetic::Add => (" + ", Level::Product),
                    Arithmetic::Sub => (" - ", Level::Product),
                    Arithmetic::Mul => (" * ", Level::Application),
                };
                self.expr(&parts[0], level(form));
                self.put(symbol);
                self.expr(&parts[1], right);
            }
            Form::If0 | Form::Apply => {
                self.put(if matches!(form, Form::If0) { "if0 " } else { "" });
                self.separated(parts, " ", |this, part| this.expr(part, Level::Atom));
            }
            Form::Lambda(lambda) => self.around(&self.lambda(lambda), parts, ""),
            Form::Fold(ty) => self.around(&format!("fold ({}) ", self.ty(ty)), parts, ""),
            Form::Unfold => self.around("unfold ", parts, ""),
            Form::Tuple => self.around("<", parts, ">"),
            Form::Project(index) => self.around(&format!("pi {index} ("), parts, ")"),
            Form::Boundary(boundary) => self.boundary(boundary),
            Form::Hole(..) => self.put("[·]"),
        }
    }

    fn lambda(&self, lambda: &Lambda) -> String {
        let prefixes = match lambda.has_prefixes {
            true => format!(
                "[{}][{}] ",
                self.ty(&Prefix(&lambda.takes)),
                self.ty(&Prefix(&lambda.leaves))
            ),
            false => String::new(),
        };
        let parameters =
            lambda.parameters.iter().map(|(name, ty)| format!("{name}: {}", self.ty(ty)));
        format!("lam {prefixes}({}). ", parameters.collect::<Vec<_>>().join(", "))
    }

    fn boundary(&mut self, boundary: &Boundary) {
        let exit = match (&boundary.exit, boundary.protection()) {
            (Exit::Stack(stack), _) => self.ty(stack),
            (Exit::OverProtected(slots), Some((_, tail))) => self.ty(&Ty::free(tail).under(slots)),
            _ => "?".to_owned(),
        };
        self.put(format!("FT[{}, {exit}] (", self.ty(&boundary.ty)));
        if self.is_brief {
            return self.put("…)");
        }
        self.lines(&boundary.entry, ";", Self::instruction);
        self.put(", ");
        self.lines(&boundary.heap, ",", Self::binding);
        self.put(")");
    }

    /// Items between brackets, a line each.
    fn lines<T>(&mut self, items: &[T], separator: &str, item: fn(&mut Self, &T)) {
        self.put("[");
        self.indent += 1;
        self.separated(items, separator, |this, it| {
            this.new_line();
            item(this, it);
        });
        self.indent -= 1;
        if !items.is_empty() {
            self.new_line();
        }
        self.put("]");
    }

    fn binding(&mut self, Binding { label, value, .. }: &Binding) {
        match value {
            HeapValue::Tuple(mutability, fields) => {
                self.put(format!(
                    "{label} -> {} <",
                    if *mutability == Mutability::Ref { "ref" } else { "box" }
                ));
                self.separated(fields, ", ", Self::operand);
                self.put(">");
            }
            HeapValue::Code(block) => {
                self.put(format!("{label} -> box code ["));
                self.separated(&block.binders, ", ", |this, name| this.put(name.text()));
                let entry = block.entry();
                let registers = show_registers(&entry, |ty| self.ty(ty));
                self.put(format!("]{{{registers}; {:#}}} {:#}. ", entry.stack, entry.marker));
                self.lines(&block.body, ";", Self::instruction);
            }
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.op(&instruction.op);
    }

    fn with_operand(&mut self, start: String, operand: &Operand) {
        self.put(start);
        self.operand(operand);
    }

    fn op(&mut self, op: &Op) {
        match op {
            Op::Arithmetic(how, rd, rs, u) => {
                self.with_operand(format!("{} {rd}, {rs}, ", format!("{how:?}").to_lowercase()), u);
            }
            Op::Bnz(r, u) => self.with_operand(format!("bnz {r}, "), u),
            Op::Mv(rd, u) => self.with_operand(format!("mv {rd}, "), u),
            Op::Ld(rd, rs, i) => self.put(format!("ld {rd}, {rs}[{i}]")),
            Op::St(rd, i, rs) => self.put(format!("st {rd}[{i}], {rs}")),
            Op::Alloc(Mutability::Ref, rd, n) => self.put(format!("ralloc {rd}, {n}")),
            Op::Alloc(Mutability::Box, rd, n) => self.put(format!("balloc {rd}, {n}")),
            Op::Salloc(n) => self.put(format!("salloc {n}")),
            Op::Sfree(n) => self.put(format!("sfree {n}")),
            Op::Sld(rd, i) => self.put(format!("sld {rd}, {i}")),
            Op::Sst(i, rs) => self.put(format!("sst {i}, {rs}")),
            Op::Unpack(a, rd, u) => self.with_operand(format!("unpack <{a}, {rd}>, "), u),
            Op::Unfold(rd, u) => self.with_operand(format!("unfold {rd}, "), u),
            Op::Protect(prefix, z) => {
                self.put(format!("protect {}, {z}", self.ty(&Prefix(prefix))))
            }
            Op::Import(it) => {
                let (hidden, ty) = (self.ty(&it.hidden), self.ty(&it.ty));
                let start =
                    format!("import {}, {hidden} as {}, {ty} TF{{", it.destination, it.tail);
                self.around(&start, std::slice::from_ref(&it.body), "}");
            }
            Op::Jmp(u) => self.with_operand("jmp ".to_owned(), u),
            Op::Call(u, stack, marker) => {
                self.with_operand("call ".to_owned(), u);
                self.put(format!(" {{{}, {}}}", self.ty(stack), self.ty(marker)));
            }
            Op::Ret(r, result) => self.put(format!("ret {r} {{{result}}}")),
            Op::Halt(ty, stack, r) => {
                self.put(format!("halt {}, {} {{{r}}}", self.ty(ty), self.ty(stack)))
            }
        }
    }

    fn operand(&mut self, operand: &Operand) {
        match operand {
            _ if self.is_cut() => {}
            Operand::Unit => self.put("()"),
            Operand::Int(number) => self.put(number.to_string()),
            Operand::Label(label) => self.put(label.text()),
            Operand::Address(address, label) => self.put(format!("{label}@{address}")),
            Operand::Register(register) => self.put(register.name()),
            Operand::Wrapped(wrapped) => deep(|| self.wrapped(&wrapped.wrapper, &wrapped.inner)),
        }
    }

    fn wrapped(&mut self, wrapper: &Wrapper, inner: &Operand) {
        match wrapper {
            Wrapper::Pack { witness, ty } => {
                self.with_operand(format!("pack <{}, ", self.ty(witness)), inner);
                self.put(format!("> as ({})", self.ty(ty)));
            }
            Wrapper::Fold(ty) => self.with_operand(format!("fold ({}) ", self.ty(ty)), inner),
            Wrapper::Instantiate(arguments) => {
                let is_grouped = matches!(inner, Operand::Wrapped(_) | Operand::Int(..0));
                self.with_operand(if is_grouped { "(" } else { "" }.to_owned(), inner);
                self.put(if is_grouped { ")[" } else { "[" });
                self.separated(arguments, ", ", |this, it| this.put(this.ty(it)));
                self.put("]");
            }
        }
    }
}
