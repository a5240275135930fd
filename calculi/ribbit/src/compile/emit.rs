//! The routine that is being written: its registers, terms and instructions.

use egg::{Id, Language};
use rustc_hash::FxHashMap;
use zarf_evidence::Span;

use crate::layout::words_for;
use crate::limits::deep;
use crate::target::{Action, Block, Instruction, Node, Origin, Register, Term};
use crate::value::ones;

/// A larger address gets a register. One that spans two words is written twice in what is loaded through it, so
/// a chain of such would double at each pointer.
const LARGEST_ADDRESS: usize = 32;

/// The widths of the words that hold so many bits.
pub(crate) fn word_widths(width: u32) -> impl Iterator<Item = u32> {
    (0..words_for(width) as u32).map(move |word| (width - 64 * word).min(64))
}

pub(super) struct Emitter {
    pub registers: Vec<Register>,
    pub terms: Vec<Node>,
    known: FxHashMap<Node, Term>,
    /// The size of each term as a tree, which is how it is run and printed.
    sizes: Vec<usize>,
    pub block: Block,
    /// The source that instructions are charged to.
    pub span: Span,
    /// The size of all that was emitted.
    pub work: usize,
}

impl Emitter {
    pub(super) fn new(span: Span, work: usize) -> Emitter {
        let (registers, terms, known, sizes, block) = Default::default();
        Emitter { registers, terms, known, sizes, block, span, work }
    }

    /// Equal nodes are one term.
    fn node(&mut self, node: Node) -> Term {
        self.work += 1;
        *self.known.entry(node).or_insert_with_key(|node| {
            self.sizes.push(
                node.fold(1, |size: usize, child| {
                    size.saturating_add(self.sizes[usize::from(child)])
                }),
            );
            self.terms.push(node.clone());
            Id::from(self.terms.len() - 1)
        })
    }

    pub(super) fn constant(&mut self, bits: u64) -> Term {
        self.node(Node::Constant(bits))
    }

    pub(super) fn read(&mut self, register: Register) -> Term {
        self.node(Node::Read(register))
    }

    pub(super) fn binary(
        &mut self,
        operator: fn([Id; 2]) -> Node,
        left: Term,
        right: Term,
    ) -> Term {
        self.node(operator([left, right]))
    }

    pub(super) fn with(&mut self, operator: fn([Id; 2]) -> Node, left: Term, right: u64) -> Term {
        let right = self.constant(right);
        self.binary(operator, left, right)
    }

    pub(super) fn shift(&mut self, direction: fn([Id; 2]) -> Node, term: Term, count: u32) -> Term {
        if count == 0 { term } else { self.with(direction, term, count.into()) }
    }

    pub(super) fn mask(&mut self, term: Term, width: u32) -> Term {
        if width == 64 { term } else { self.with(Node::And, term, ones(width)) }
    }

    /// The bits that any of the terms has. The tree is balanced, so that many pieces do not make it deep.
    pub(super) fn union(&mut self, terms: &[Term]) -> Term {
        match terms {
            [] => self.constant(0),
            [only] => *only,
            _ => {
                let (low, high) = terms.split_at(terms.len().div_ceil(2));
                let (low, high) = (self.union(low), self.union(high));
                self.binary(Node::Or, low, high)
            }
        }
    }

    /// At most 64 bits from an offset, of the words that `word` gives by number.
    pub(super) fn extract(
        &mut self,
        offset: u32,
        width: u32,
        word: impl Fn(&mut Self, u32) -> Term,
    ) -> Term {
        if width == 0 {
            return self.constant(0);
        }
        let (index, shift) = (offset / 64, offset % 64);
        let low = word(self, index);
        let mut bits = self.shift(Node::Right, low, shift);
        if shift + width > 64 {
            let high = word(self, index + 1);
            let high = self.shift(Node::Left, high, 64 - shift);
            bits = self.binary(Node::Or, bits, high);
        }
        self.mask(bits, width)
    }

    pub(super) fn register(&mut self, width: u32) -> Register {
        self.registers.push(Register { index: self.registers.len(), width });
        self.registers[self.registers.len() - 1]
    }

    /// Registers for so many bits, and the terms that read them.
    pub(super) fn location(&mut self, width: u32) -> (Vec<Register>, Vec<Term>) {
        let registers: Vec<Register> =
            word_widths(width).map(|width| self.register(width)).collect();
        let terms = registers.iter().map(|&register| self.read(register)).collect();
        (registers, terms)
    }

    /// Readies terms that are computed next, and counts them as work.
    pub(super) fn prepare(&mut self, terms: &mut [Term]) {
        let mut done = FxHashMap::default();
        for term in terms {
            *term = self.shorten(*term, &mut done);
            self.work += self.sizes[usize::from(*term)].min(1 << 30);
        }
    }

    /// Moves a term's large addresses into registers. All of a term is always computed, so no load is added.
    fn shorten(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if self.sizes[usize::from(term)] <= LARGEST_ADDRESS {
            return term;
        } else if let Some(&shorter) = done.get(&term) {
            return shorter;
        }
        let node = self.terms[usize::from(term)].clone();
        let mut node = node.map_children(|child| deep(|| self.shorten(child, done)));
        if let Node::Load([address, _]) = &mut node
            && self.sizes[usize::from(*address)] > LARGEST_ADDRESS
        {
            let (whole, register) =
                (self.terms[usize::from(term)].children()[0], self.register(64));
            self.work += self.sizes[usize::from(*address)];
            let action = Action::Set(register, *address);
            self.block.push(Instruction { span: self.span, origin: Origin::Seek, action });
            *address = self.read(register);
            done.insert(whole, *address);
        }
        let shorter = self.node(node);
        done.insert(term, shorter);
        shorter
    }

    pub(super) fn push(&mut self, origin: Origin, mut action: Action) {
        match &mut action {
            Action::Set(_, term) | Action::Switch(term, _) => {
                self.prepare(std::slice::from_mut(term))
            }
            Action::Allocate { words: terms, .. } | Action::Call { arguments: terms, .. } => {
                self.prepare(terms)
            }
            Action::Fail => {}
        }
        self.block.push(Instruction { span: self.span, origin, action });
    }

    /// Computes the words of so many bits once, for them to be used many times.
    pub(super) fn freeze(&mut self, words: Vec<Term>, width: u32) -> Vec<Term> {
        let freeze = |(term, width): (Term, u32)| {
            if self.terms[usize::from(term)].is_leaf() {
                return term;
            }
            let register = self.register(width);
            self.push(Origin::Compile, Action::Set(register, term));
            self.read(register)
        };
        words.into_iter().zip(word_widths(width)).map(freeze).collect()
    }
}
