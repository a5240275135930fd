//! Formulas that always hold, for a solver that knows nothing of data or of the program.

use rustc_hash::FxHashSet;
use zarf_isa::ConstructorId;

use super::{Logic, Op, Target, Term};
use crate::equiv::types::siblings;

impl Logic<'_> {
    /// Whether a term has a value. This formula always has one.
    pub(in crate::equiv) fn defined(&mut self, term: Term) -> Term {
        if let Some(&known) = self.definedness.get(&term) {
            return known;
        }
        let operands = self.operands(term);
        let mut needs: Vec<Term> = operands.iter().map(|&it| self.defined(it)).collect();
        match self.op(term) {
            Op::Ite => needs = vec![needs[0], self.ite(operands[0], needs[1], needs[2])],
            Op::Field(constructor, _) => needs.push(self.build(Op::Is(constructor), &operands)),
            Op::Call(target) => needs.push(self.plain(Op::Halts(target), &operands)),
            _ => {}
        }
        let defined = self.all(&needs);
        self.definedness.insert(term, defined);
        defined
    }

    pub(in crate::equiv) fn all_defined(&mut self, terms: &[Term]) -> Term {
        let each: Vec<Term> = terms.iter().map(|&it| self.defined(it)).collect();
        self.all(&each)
    }

    /// That these formulas have values, and hold.
    pub(in crate::equiv) fn all_hold(&mut self, formulas: &[Term]) -> Term {
        let each: Vec<Term> = formulas.iter().flat_map(|&it| [self.defined(it), it]).collect();
        self.all(&each)
    }

    pub(in crate::equiv) fn fields_of(
        &mut self,
        constructor: ConstructorId,
        data: Term,
    ) -> Vec<Term> {
        let count = self.program[constructor].arity() as u32;
        (0..count).map(|at| self.build(Op::Field(constructor, at), &[data])).collect()
    }

    /// That whatever these terms look into is nothing but its constructor and its fields.
    pub(in crate::equiv) fn data_facts(&mut self, terms: &[Term]) -> Vec<Term> {
        let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
        for part in self.parts(terms) {
            let (Op::Is(examined) | Op::Field(examined, _)) = self.op(part) else { continue };
            let data = self.operands(part)[0];
            for &constructor in siblings(self.program, examined) {
                if seen.insert((data, constructor)) {
                    let fields = self.fields_of(constructor, data);
                    let rebuilt = self.plain(Op::Construct(constructor), &fields);
                    let same = self.equal(data, rebuilt);
                    let (exists, is) =
                        (self.defined(data), self.build(Op::Is(constructor), &[data]));
                    let applies = self.and(exists, is);
                    facts.push(self.implies(applies, same));
                }
            }
        }
        facts
    }

    /// That a folded call does what its body does.
    pub(in crate::equiv) fn unfolding_fact(&mut self, call: Term) -> Option<Term> {
        let (function, arguments) = (self.called(call)?, self.operands(call));
        let (call, body) = (
            self.folded(Target::Function(function), &arguments),
            self.unfold(function, &arguments),
        );
        let (finish_alike, same) =
            (self.equal(call.halts, body.halts), self.equal(call.value, body.value));
        let same = self.implies(call.halts, same);
        let (applies, holds) = (self.all_defined(&arguments), self.and(finish_alike, same));
        Some(self.implies(applies, holds))
    }
}
