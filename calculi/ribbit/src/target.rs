//! The target language (Figure 11), lowered to 64-bit words: shifts, masks, loads, allocations and switches.
//!
//! A value travels as the words of its layout, and the bits above its width are zero.

use std::fmt;
use std::str::FromStr;

use egg::{Id, Language};
use zarf_evidence::Span;

use crate::types::TypeId;

/// A word that is computed without any effect: the position of its [`Node`] in a function's `terms`.
pub(crate) type Term = Id;

/// A register. The bits above its width are always zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Register {
    pub index: usize,
    pub width: u32,
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.index)
    }
}

/// egg asks this of every leaf. No rewrite names a register.
impl FromStr for Register {
    type Err = ();

    fn from_str(_: &str) -> Result<Register, ()> {
        Err(())
    }
}

egg::define_language! {
    /// A shift's count is a constant below 64. A load takes a block's address and a constant number of words.
    /// Comparisons give 0 or 1, and `<` is signed.
    pub(crate) enum Node {
        Constant(u64),
        Read(Register),
        "load" = Load([Id; 2]),
        "&" = And([Id; 2]),
        "|" = Or([Id; 2]),
        "^" = Xor([Id; 2]),
        "+" = Add([Id; 2]),
        "-" = Subtract([Id; 2]),
        "<<" = Left([Id; 2]),
        ">>" = Right([Id; 2]),
        "==" = Equal([Id; 2]),
        "<" = Less([Id; 2]),
    }
}

zarf_evidence::named! {
    /// The procedure of the paper that emitted an instruction.
    pub(crate) enum Origin {
        Compile = "compile",
        Destruct = "destruct",
        Seek = "seek",
        Rebuild = "rebuild",
        Refine = "refine",
        Wrap = "wrap",
    }
}

pub(crate) type Block = Vec<Instruction>;

#[derive(Debug)]
pub(crate) struct Instruction {
    pub span: Span,
    pub origin: Origin,
    pub action: Action,
}

#[derive(Debug)]
pub(crate) enum Action {
    Set(Register, Term),
    /// Stores words in a new block. Its address fits the register, and has `spare` low bits that are zero.
    Allocate {
        address: Register,
        spare: u32,
        words: Vec<Term>,
    },
    Call {
        callee: usize,
        arguments: Vec<Term>,
        results: Vec<Register>,
    },
    /// The last arm is also the default.
    Switch(Term, Vec<(Vec<u64>, Block)>),
    /// No value leads here.
    Fail,
}

#[derive(Debug)]
pub(crate) struct Routine {
    pub name: String,
    pub span: Span,
    /// Their words are the first registers.
    pub parameters: Vec<TypeId>,
    pub result: TypeId,
    pub registers: Vec<Register>,
    pub terms: Vec<Node>,
    pub body: Block,
    pub results: Vec<Term>,
    pub callees: Vec<usize>,
}

/// A module's functions in their order, and then the conversions that they need.
pub(crate) type Code = Vec<Routine>;

impl Routine {
    pub(crate) fn node(&self, term: Term) -> &Node {
        &self.terms[usize::from(term)]
    }

    pub(crate) fn show(&self, term: Term) -> String {
        let operand = |&term: &Term| match self.node(term) {
            Node::Constant(_) | Node::Read(_) | Node::Load(_) => self.show(term),
            _ => format!("({})", self.show(term)),
        };
        crate::limits::deep(|| match (self.node(term), self.node(term).children()) {
            (Node::Constant(bits), _) if *bits > 64 => format!("{bits:#x}"),
            (Node::Load([address, word]), _) => format!("{}[{}]", operand(address), operand(word)),
            (operator, [left, right]) => format!("{} {operator} {}", operand(left), operand(right)),
            (leaf, _) => leaf.to_string(),
        })
    }

    pub(crate) fn show_all(&self, terms: &[Term]) -> String {
        terms.iter().map(|&term| self.show(term)).collect::<Vec<_>>().join(", ")
    }

    /// An instruction's rule and its text, without the arms of a switch.
    pub(crate) fn describe(&self, action: &Action, code: &Code) -> (&'static str, String) {
        let text = match action {
            Action::Set(register, term) => format!("{register} := {}", self.show(*term)),
            Action::Allocate { address, words, .. } => {
                format!("{address} := alloc [{}]", self.show_all(words))
            }
            Action::Call { callee, arguments, results } => {
                let results: Vec<String> = results.iter().map(Register::to_string).collect();
                format!(
                    "{} := {}({})",
                    results.join(", "),
                    code[*callee].name,
                    self.show_all(arguments)
                )
            }
            Action::Switch(term, _) => self.show(*term),
            Action::Fail => "no value leads here".to_owned(),
        };
        (action.rule(), text)
    }
}

impl Action {
    pub(crate) fn rule(&self) -> &'static str {
        match self {
            Action::Set(..) => "write",
            Action::Allocate { .. } => "alloc",
            Action::Call { .. } => "call",
            Action::Switch(..) => "switch",
            Action::Fail => "fail",
        }
    }
}
