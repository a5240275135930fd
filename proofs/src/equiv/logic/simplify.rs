//! Building terms, with the shortcuts that keep them small.

use std::rc::Rc;

use zarf_isa::{ConstructorId, Primitive};

use super::{Logic, Op, Target, Term};
use crate::equiv::types::siblings;

impl Logic<'_> {
    pub(in crate::equiv) fn build(&mut self, op: Op, operands: &[Term]) -> Term {
        let key = (op, Rc::from(operands));
        if let Some(&term) = self.built.get(&key) {
            return term;
        }
        let simpler = match (op, operands) {
            (Op::Primitive(Primitive::Eq), &[a, b]) => self.simpler_equation(a, b),
            (Op::Primitive(op), &[a, b]) => self.simpler_arithmetic(op, a, b),
            (Op::Ite, &[condition, a, b]) => self.simpler_choice(condition, a, b),
            (Op::Is(constructor), &[data]) => self.simpler_test(constructor, data),
            (Op::Field(constructor, at), &[data]) => self.simpler_field(constructor, at, data),
            (Op::Call(Target::Unknown), &[f, x]) => Some(self.apply(f, x).value),
            (Op::Halts(Target::Unknown), &[f, x]) => Some(self.apply(f, x).halts),
            _ => None,
        };
        let term = simpler.unwrap_or_else(|| self.plain(op, operands));
        self.built.insert(key, term);
        term
    }

    pub(in crate::equiv) fn binary(&mut self, op: Primitive, a: Term, b: Term) -> Term {
        self.build(Op::Primitive(op), &[a, b])
    }

    pub(in crate::equiv) fn with_constant(&mut self, op: Primitive, a: Term, b: i32) -> Term {
        let b = self.int(b);
        self.binary(op, a, b)
    }

    pub(in crate::equiv) fn equal(&mut self, a: Term, b: Term) -> Term {
        self.binary(Primitive::Eq, a, b)
    }

    pub(in crate::equiv) fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.build(Op::Ite, &[condition, then, otherwise])
    }

    pub(in crate::equiv) fn not(&mut self, a: Term) -> Term {
        self.ite(a, Term::FALSE, Term::TRUE)
    }

    /// `b` need be defined only where `a` holds. The same goes for `implies`.
    pub(in crate::equiv) fn and(&mut self, a: Term, b: Term) -> Term {
        self.ite(a, b, Term::FALSE)
    }

    pub(in crate::equiv) fn implies(&mut self, a: Term, b: Term) -> Term {
        self.ite(a, b, Term::TRUE)
    }

    pub(in crate::equiv) fn all(&mut self, formulas: &[Term]) -> Term {
        formulas.iter().rfold(Term::TRUE, |rest, &first| self.and(first, rest))
    }

    pub(in crate::equiv) fn all_equal(&mut self, these: &[Term], those: &[Term]) -> Term {
        let equations: Vec<Term> =
            these.iter().zip(those).map(|(&a, &b)| self.equal(a, b)).collect();
        self.all(&equations)
    }

    /// A choice that may give data or a closure.
    pub(super) fn as_shaped_choice(&self, term: Term) -> Option<[Term; 3]> {
        self.as_ite(term).filter(|_| self.entry(term).is_shaped)
    }

    /// The `x` and the `k` of `op x k`.
    fn as_constant_operation(&self, op: Primitive, term: Term) -> Option<(Term, i32)> {
        let [a, b] = self.as_binary(op, term)?;
        Some((a, self.as_int(b)?))
    }

    fn simpler_arithmetic(&mut self, op: Primitive, a: Term, b: Term) -> Option<Term> {
        use Primitive::*;
        Some(match (op, self.as_int(a), self.as_int(b)) {
            (_, Some(a), Some(b)) => self.int(op.compute(a, b).expect("there is no I/O")),
            (Gc, ..) => a,
            (Not, ..) => self.with_constant(Xor, a, -1),
            (Gt, ..) => self.binary(Lt, b, a),
            (Ne, ..) => self.opposite(Eq, a, b),
            (Le, ..) => self.opposite(Lt, b, a),
            (Ge, ..) => self.opposite(Lt, a, b),
            (Add | Mul | And | Or | Xor, Some(_), None) => self.binary(op, b, a),
            (Sub | Xor | Lt | Ltu, ..) if a == b => Term::FALSE,
            (And | Or, ..) if a == b => a,
            (Sub, ..) if let Some([_, taken]) = self.as_binary(Sub, b).filter(|it| it[0] == a) => {
                taken
            }
            (Mul, ..) if let Some([dividend, divisor]) = self.as_undone_division(a, b) => {
                let rest = self.binary(Mod, dividend, divisor);
                self.binary(Sub, dividend, rest)
            }
            (_, _, Some(b)) => return self.simpler_with_constant(op, a, b),
            _ => return None,
        })
    }

    /// The `x` and the `y` of factors `div x y` and `y`. Their product is `x` less `mod x y`, even where `y` is 0.
    fn as_undone_division(&self, a: Term, b: Term) -> Option<[Term; 2]> {
        [(a, b), (b, a)].into_iter().find_map(|(quotient, factor)| {
            self.as_binary(Primitive::Div, quotient).filter(|it| it[1] == factor)
        })
    }

    fn opposite(&mut self, comparison: Primitive, a: Term, b: Term) -> Term {
        let holds = self.binary(comparison, a, b);
        self.not(holds)
    }

    fn simpler_with_constant(&mut self, op: Primitive, a: Term, b: i32) -> Option<Term> {
        use Primitive::*;
        Some(match (op, b, self.as_constant_operation(op, a)) {
            (Add | Or | Xor | Shl | Shr | Sra, 0, _) | (Mul | Div, 1, _) | (And, -1, _) => a,
            (Mul | And, 0, _) => Term::FALSE,
            (Sub, ..) => self.with_constant(Add, a, b.wrapping_neg()),
            (Shl | Shr | Sra, ..) if b & 31 != b => self.with_constant(op, a, b & 31),
            (Shl | Shr, _, Some((_, first))) if first + b > 31 => Term::FALSE,
            (Shl | Shr | Sra, _, Some((a, first))) => {
                self.with_constant(op, a, (first + b).min(31))
            }
            (Add | Mul | And | Or | Xor, _, Some((a, first))) => {
                self.with_constant(op, a, op.compute(first, b)?)
            }
            _ => return None,
        })
    }

    fn simpler_equation(&mut self, a: Term, b: Term) -> Option<Term> {
        if a == b {
            return Some(Term::TRUE);
        }
        if let Some([condition, then, otherwise]) = self.as_shaped_choice(a) {
            let (then, otherwise) = (self.equal(then, b), self.equal(otherwise, b));
            return Some(self.ite(condition, then, otherwise));
        }
        if let Some([condition, then, otherwise]) = self.as_shaped_choice(b) {
            let (then, otherwise) = (self.equal(a, then), self.equal(a, otherwise));
            return Some(self.ite(condition, then, otherwise));
        }
        let (these, those) = (self.operands(a), self.operands(b));
        Some(match (self.op(a), self.op(b)) {
            (Op::Int(_), Op::Int(_)) => Term::FALSE,
            (Op::Construct(one), Op::Construct(other)) if one != other => Term::FALSE,
            (one @ (Op::Construct(_) | Op::Closure(_)), other)
                if one == other && these.len() == those.len() =>
            {
                self.all_equal(&these, &those)
            }
            (Op::Int(_), _) => self.equal(b, a),
            (_, Op::Int(0)) if self.is_boolean(a) => self.not(a),
            (_, Op::Int(1)) if self.is_boolean(a) => a,
            (Op::Ite, Op::Int(_)) if these[1..].iter().all(|&it| self.as_int(it).is_some()) => {
                let (then, otherwise) = (self.equal(these[1], b), self.equal(these[2], b));
                self.ite(these[0], then, otherwise)
            }
            _ => return None,
        })
    }

    fn simpler_choice(&mut self, condition: Term, a: Term, b: Term) -> Option<Term> {
        if let Some(value) = self.as_int(condition) {
            return Some(if value != 0 { a } else { b });
        }
        if a == b {
            return Some(a);
        }
        if (a, b) == (Term::TRUE, Term::FALSE) && self.is_boolean(condition) {
            return Some(condition);
        }
        if let Some([negated, Term::FALSE, Term::TRUE]) = self.as_ite(condition) {
            return Some(self.ite(negated, b, a));
        }
        if let Some([_, then, _]) = self.as_ite(a).filter(|it| it[0] == condition) {
            return Some(self.ite(condition, then, b));
        }
        if let Some([_, _, otherwise]) = self.as_ite(b).filter(|it| it[0] == condition) {
            return Some(self.ite(condition, a, otherwise));
        }
        let op = self.op(a);
        (matches!(op, Op::Construct(_)) && op == self.op(b)).then(|| {
            let fields = self.choose_each(condition, &self.operands(a), &self.operands(b));
            self.plain(op, &fields)
        })
    }

    pub(super) fn choose_each(&mut self, condition: Term, a: &[Term], b: &[Term]) -> Vec<Term> {
        a.iter().zip(b).map(|(&a, &b)| self.ite(condition, a, b)).collect()
    }

    fn simpler_test(&mut self, constructor: ConstructorId, data: Term) -> Option<Term> {
        if let Some([condition, then, otherwise]) = self.as_shaped_choice(data) {
            let [then, otherwise] =
                [then, otherwise].map(|it| self.build(Op::Is(constructor), &[it]));
            return Some(self.ite(condition, then, otherwise));
        }
        match (self.op(data), siblings(self.program, constructor)) {
            (Op::Construct(made), _) => Some(self.int((made == constructor).into())),
            (_, [_]) => Some(Term::TRUE),
            (_, &[first, second]) if constructor == second => {
                let is_first = self.build(Op::Is(first), &[data]);
                Some(self.not(is_first))
            }
            _ => None,
        }
    }

    fn simpler_field(&mut self, constructor: ConstructorId, at: u32, data: Term) -> Option<Term> {
        if self.op(data) == Op::Construct(constructor) {
            return Some(self.operands(data)[at as usize]);
        }
        let [condition, then, otherwise] = self.as_shaped_choice(data)?;
        let [a, b] = [then, otherwise].map(|it| {
            let has_field = self.build(Op::Is(constructor), &[it]) != Term::FALSE;
            has_field.then(|| self.build(Op::Field(constructor, at), &[it]))
        });
        a.zip(b).map(|(a, b)| self.ite(condition, a, b)).or(a).or(b)
    }
}

#[cfg(test)]
mod tests {
    use zarf_evidence::Named;
    use zarf_isa::{FunctionId, Program};

    use super::*;
    use crate::equiv::concrete::{Runner, Valuation, Value};
    use crate::equiv::types::Ty;

    /// Each primitive on each pair of small terms: constants, variables, and what has been simplified once already.
    #[test]
    fn shortcuts_keep_every_value() {
        let program: Program = "fun main : Int = result 0".parse().unwrap();
        let mut logic = Logic::new(&program, [FunctionId(0); 2], None);
        let operations: Vec<_> =
            Primitive::ALL.iter().filter(|it| it.compute(0, 0).is_some()).collect();
        let [x, y] = [(); 2].map(|()| logic.fresh(Ty::Int));
        let mut leaves = vec![x, y];
        leaves.extend([0, 1, -1, 2, 30, 31, 33, i32::MIN].map(|it| logic.int(it)));
        let mut terms = leaves.clone();
        for (&&op, &leaf) in operations.iter().flat_map(|op| leaves.iter().map(move |it| (op, it)))
        {
            terms.push(logic.binary(op, x, leaf));
        }
        terms.extend(leaves.iter().map(|&it| logic.ite(y, it, Term::TRUE)));
        for (a, b) in [(0, 0), (1, 0), (-1, 1), (2, 33), (0x7654_3211, -5), (i32::MIN, -1)] {
            let mut values = Valuation::from_iter([(x, Value::Int(a)), (y, Value::Int(b))]);
            let mut runner = Runner::new(&program, u64::MAX);
            let mut value = |logic: &Logic, term| {
                runner.term(logic, term, &mut values).unwrap().as_int().unwrap()
            };
            let pairs =
                terms.iter().flat_map(|&a| leaves.iter().flat_map(move |&b| [(a, b), (b, a)]));
            for (a, b) in pairs {
                for &&op in &operations {
                    let built = logic.binary(op, a, b);
                    assert_eq!(
                        Some(value(&logic, built)),
                        op.compute(value(&logic, a), value(&logic, b)),
                        "{op}"
                    );
                }
                for (then, otherwise) in [(b, Term::FALSE), (Term::TRUE, b), (a, b)] {
                    let (built, taken) = (
                        logic.ite(a, then, otherwise),
                        if value(&logic, a) != 0 { then } else { otherwise },
                    );
                    assert_eq!(value(&logic, built), value(&logic, taken));
                }
            }
        }
    }
}
