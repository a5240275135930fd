//! Terms as an SMT-LIB 2 script: a constant for each term, and an equation that defines it.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::rc::Rc;

use zarf_netlist::{BinaryOp, Bits, Sort};

use super::{Op, Terms};

#[derive(Clone)]
pub(crate) struct Text {
    atom: Rc<str>,
    sort: Sort,
}

impl Text {
    /// The term as a bit-vector, where one bit would be a Boolean.
    fn word(&self) -> String {
        match (self.sort, &*self.atom) {
            (Sort::Bits(1), "true") => "#b1".into(),
            (Sort::Bits(1), "false") => "#b0".into(),
            (Sort::Bits(1), atom) => format!("(ite {atom} #b1 #b0)"),
            (_, atom) => atom.into(),
        }
    }

    fn is_constant(&self) -> bool {
        self.atom.starts_with('#') || matches!(&*self.atom, "true" | "false")
    }
}

#[derive(Default)]
pub(crate) struct Script {
    text: String,
    count: usize,
    /// The arrays that are filled with a word that is not constant, and that word.
    fills: Vec<(Text, String)>,
    addresses: Vec<Text>,
    /// The pairs of arrays that take part in an equation.
    compared: Vec<[Text; 2]>,
    writes: u64,
}

/// A name that can stand in a quoted symbol or a comment.
pub(crate) fn printable(name: &str) -> String {
    let plain = |c: char| matches!(c, ' '..='~') && !matches!(c, '|' | '\\');
    name.chars().map(|c| if plain(c) { c } else { '_' }).collect()
}

fn sort_name(sort: Sort) -> String {
    match sort {
        Sort::Bits(1) => "Bool".into(),
        Sort::Bits(width) => format!("(_ BitVec {width})"),
        Sort::Array { index, element } => {
            format!("(Array (_ BitVec {index}) (_ BitVec {element}))")
        }
    }
}

impl Script {
    /// The script that asks whether these terms can all hold.
    pub(crate) fn query(mut self, asserted: &[Text]) -> String {
        if !self.fills.is_empty() {
            self.address_comparisons();
        }
        // Not every solver can fill an array with an unknown. Saying what the array holds at each
        // address in use says less, so `unsat` still holds of the real array.
        for (array, word) in &self.fills {
            for at in self.addresses.iter().filter(|at| fits(at, array)) {
                let _ = writeln!(
                    self.text,
                    "(assert (= (select {} {}) {word}))",
                    array.atom,
                    at.word()
                );
            }
        }
        for term in asserted {
            let _ = writeln!(self.text, "(assert {})", term.atom);
        }
        format!("(set-logic ALL)\n{}(check-sat)\n(reset)\n", self.text)
    }

    /// An equation of arrays speaks of every cell. These addresses stand for them all: one at which
    /// each unequal pair differs, and so many others that some cell among them is never written.
    fn address_comparisons(&mut self) {
        let mut widths = BTreeSet::new();
        for [a, b] in std::mem::take(&mut self.compared) {
            let Sort::Array { index, .. } = a.sort else { unreachable!("they are arrays") };
            let witness = self.declare(None, Sort::Bits(index));
            let (a, b, at) = (a.atom, b.atom, witness.word());
            let same = format!("(= (select {a} {at}) (select {b} {at}))");
            let _ = writeln!(self.text, "(assert (=> {same} (= {a} {b})))");
            self.addresses.push(witness);
            widths.insert(index);
        }
        for index in widths {
            for at in 0..=self.writes {
                let at = self.apply(Op::Const(&Bits::new(index, at)), Sort::Bits(index));
                self.addresses.push(at);
            }
        }
    }

    fn declare(&mut self, name: Option<String>, sort: Sort) -> Text {
        self.count += 1;
        let atom = match name {
            Some(name) => format!("|t{} {name}|", self.count),
            None => format!("t{}", self.count),
        };
        let _ = writeln!(self.text, "(declare-const {atom} {})", sort_name(sort));
        Text { atom: atom.into(), sort }
    }
}

fn fits(at: &Text, array: &Text) -> bool {
    matches!(array.sort, Sort::Array { index, .. } if index == at.sort.width())
}

impl Terms for Script {
    type Term = Text;

    fn variable(&mut self, name: &str, cycle: usize, sort: Sort) -> Text {
        self.declare(Some(format!("{}@{cycle}", printable(name))), sort)
    }

    fn apply(&mut self, op: Op<'_, Text>, sort: Sort) -> Text {
        let is_bit = sort == Sort::Bits(1);
        let from_word = |word: String| if is_bit { format!("(= {word} #b1)") } else { word };
        if let Op::Binary(BinaryOp::Eq, a, b) = &op
            && a.sort.is_array()
        {
            self.compared.push([a.clone(), b.clone()]);
        }
        let body = match op {
            Op::Const(bits) if is_bit => {
                return Text { atom: bits.bit(0).to_string().into(), sort };
            }
            Op::Const(bits) => return Text { atom: format!("#b{bits:b}").into(), sort },
            Op::Not(a) => format!("({} {})", if is_bit { "not" } else { "bvnot" }, a.atom),
            Op::Binary(op, a, b) => match function(op, a.sort == Sort::Bits(1)) {
                name @ ("and" | "or" | "xor" | "=") => format!("({name} {} {})", a.atom, b.atom),
                name @ ("bvult" | "bvslt") => format!("({name} {} {})", a.word(), b.word()),
                name => from_word(format!("({name} {} {})", a.word(), b.word())),
            },
            Op::Ite(c, a, b) => format!("(ite {} {} {})", c.atom, a.atom, b.atom),
            Op::Slice(a, high, low) => {
                from_word(format!("((_ extract {high} {low}) {})", a.word()))
            }
            Op::SignExtend(a, width) => {
                from_word(format!("((_ sign_extend {}) {})", width - a.sort.width(), a.word()))
            }
            Op::Read(array, at) => {
                self.addresses.push(at.clone());
                from_word(format!("(select {} {})", array.atom, at.word()))
            }
            Op::Write(array, at, word) => {
                self.writes += 1;
                self.addresses.push(at.clone());
                format!("(store {} {} {})", array.atom, at.word(), word.word())
            }
            Op::Fill(_, word) if word.is_constant() => {
                format!("((as const {}) {})", sort_name(sort), word.word())
            }
            Op::Fill(_, word) => {
                let array = self.declare(None, sort);
                self.fills.push((array.clone(), word.word()));
                return array;
            }
        };
        let term = self.declare(None, sort);
        let _ = writeln!(self.text, "(assert (= {} {body}))", term.atom);
        term
    }
}

fn function(op: BinaryOp, on_bits: bool) -> &'static str {
    match op {
        BinaryOp::And if on_bits => "and",
        BinaryOp::Or if on_bits => "or",
        BinaryOp::Xor if on_bits => "xor",
        BinaryOp::And => "bvand",
        BinaryOp::Or => "bvor",
        BinaryOp::Xor => "bvxor",
        BinaryOp::Add => "bvadd",
        BinaryOp::Sub => "bvsub",
        BinaryOp::Mul => "bvmul",
        BinaryOp::Udiv => "bvudiv",
        BinaryOp::Urem => "bvurem",
        BinaryOp::Shl => "bvshl",
        BinaryOp::Lshr => "bvlshr",
        BinaryOp::Ashr => "bvashr",
        BinaryOp::Eq => "=",
        BinaryOp::Ult => "bvult",
        BinaryOp::Slt => "bvslt",
        BinaryOp::Concat => "concat",
    }
}
