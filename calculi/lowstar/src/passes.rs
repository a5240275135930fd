//! The rules of the translations, and what all passes of the compiler share.

use zarf_evidence::{Span, named};

use crate::plant::Plant;

named! {
    /// The rules of Figures 6, 8 and 9, and those that the excerpt leaves to the reader.
    pub(crate) enum Rule {
        StructParameter = "struct-parameter",
        StructResult = "struct-result",
        StructArgument = "struct-argument",
        StructCall = "struct-call",
        StructLet = "struct-let",
        StructLiteral = "struct-literal",
        AddrReadBuf = "take-addr-readbuf",
        AddrField = "take-addr-field",
        AddrLet = "take-addr-let",
        AddrIf = "take-addr-if",

        FunDecl = "FunDecl",
        Let = "Let",
        Var = "Var",
        Assign = "Assign",
        Global = "Global",
        Constant = "Constant",
        IfThenElse = "IfThenElse",
        ForLoop = "ForLoop",
        WhileLoop = "WhileLoop",
        FunCall = "FunCall",
        Operator = "Operator",
        Cast = "Cast",
        Select = "Select",
        BufNew = "BufNew",
        BufRead = "BufRead",
        BufWrite = "BufWrite",
        BufSub = "BufSub",
        PointerAdd = "PointerAdd",
        WriteInt = "WriteInt",
        WriteLiteral = "WriteLiteral",
        WriteDeref = "WriteDeref",

        Func = "Func",
        New = "New",
        Read = "Read",
        Write8 = "Write8",
        Write32 = "Write32",
        Write64 = "Write64",
        Copy = "Copy",
        Zero = "Zero",
        Bound = "Bound",
        If = "If",
        For = "For",
        While = "While",
        Call = "Call",

        Unroll = "unroll",
        Inline = "inline",
        DropBound = "drop-bound",
        Promote = "promote",
    }
}

impl Rule {
    /// The pass that it belongs to.
    pub(crate) fn pass(self) -> &'static str {
        match self {
            _ if self < Rule::FunDecl => "λow* ↝ λow* (Figure 6)",
            _ if self < Rule::Func => "λow* ⇛ C♭ (Figure 8)",
            _ if self < Rule::Unroll => "C♭ ⇛ WebAssembly (Figure 9)",
            _ => "C♭ ↝ C♭ (optimiser)",
        }
    }
}

/// The planted fault, if any, and the rules that have been used.
#[derive(Default)]
pub(crate) struct Passes {
    plant: Option<Plant>,
    /// A bit for each rule.
    pub used: u64,
    /// Each use in order, if that is wanted.
    pub log: Option<Vec<(Rule, Span)>>,
}

impl Passes {
    pub(crate) fn new(plant: Option<Plant>) -> Passes {
        Passes { plant, ..Passes::default() }
    }

    pub(crate) fn has(&self, plant: Plant) -> bool {
        self.plant == Some(plant)
    }

    pub(crate) fn apply(&mut self, rule: Rule, span: Span) {
        self.used |= 1 << rule as u32;
        if let Some(log) = &mut self.log {
            log.push((rule, span));
        }
    }
}
