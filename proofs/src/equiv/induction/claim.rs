//! What induction proves, and how it is used.

use super::hypothesis::Order;
use crate::equiv::logic::{Logic, Op, Substitution, Term, substitution};

/// For all values of the variables: if `given` holds, then `finishes` holds and `left` equals `right`.
/// That formula is always defined.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub(super) variables: Vec<Term>,
    pub(super) given: Term,
    pub(super) finishes: Term,
    pub(super) left: Term,
    pub(super) right: Term,
    /// Whether it is given more than that calls finish.
    pub(super) is_conditional: bool,
}

impl Claim {
    /// Renames the variables in a standard way. Also gives the old ones, in the claim's order.
    pub(super) fn new(
        logic: &mut Logic,
        given: Term,
        finishes: Term,
        [left, right]: [Term; 2],
    ) -> (Claim, Vec<Term>) {
        let old = logic.variables_in(&[left, right, given, finishes]);
        let variables: Vec<Term> = old
            .iter()
            .enumerate()
            .map(|(number, &it)| logic.numbered(number, logic.variable_type(it)))
            .collect();
        let mut renaming = substitution(&old, &variables);
        let [given, finishes, left, right] =
            [given, finishes, left, right].map(|it| logic.substitute(it, &mut renaming));
        (Claim { variables, given, finishes, left, right, is_conditional: false }, old)
    }

    /// That two terms are equal wherever both are defined and some assumptions hold.
    pub(super) fn equation(
        logic: &mut Logic,
        assumptions: &[Term],
        sides: [Term; 2],
    ) -> (Claim, Vec<Term>) {
        let (holds, defined) = (logic.all_hold(assumptions), logic.all_defined(&sides));
        let given = logic.and(holds, defined);
        let (claim, old) = Claim::new(logic, given, Term::TRUE, sides);
        (Claim { is_conditional: !assumptions.is_empty(), ..claim }, old)
    }

    /// That `right` can stand for `left` anywhere.
    pub(super) fn law(logic: &mut Logic, sides: [Term; 2]) -> Claim {
        let [given, finishes] = sides.map(|it| logic.defined(it));
        Claim::new(logic, given, finishes, sides).0
    }

    pub(super) fn terms(&self) -> [Term; 4] {
        [self.given, self.finishes, self.left, self.right]
    }

    pub(super) fn conclusion(&self, logic: &mut Logic) -> Term {
        let same = logic.equal(self.left, self.right);
        logic.and(self.finishes, same)
    }

    pub(super) fn formula(&self, logic: &mut Logic) -> Term {
        let conclusion = self.conclusion(logic);
        logic.implies(self.given, conclusion)
    }

    /// The claim about these terms, which it covers only where they are defined and `guard` holds.
    /// `None` if they are not of its variables' types.
    pub(super) fn instance(&self, logic: &mut Logic, terms: &[Term], guard: Term) -> Option<Claim> {
        if guard == Term::FALSE || !logic.can_stand_for(terms, &self.variables) {
            return None;
        }
        let mut replacements = substitution(&self.variables, terms);
        let [given, finishes, left, right] =
            self.terms().map(|it| logic.substitute(it, &mut replacements));
        let defined = logic.all_defined(terms);
        let given = logic.all(&[defined, guard, given]);
        Some(Claim { variables: Vec::new(), given, finishes, left, right, is_conditional: true })
    }

    pub(super) fn describe(&self, logic: &Logic, order: Option<Order>) -> String {
        let names = logic.names(&self.variables);
        let show = |term| logic.show(term, &names);
        let call = |halts| show(halts).replacen("finishes: ", "", 1);
        let statement = match (logic.op(self.left), self.right) {
            _ if self.left == self.right => "where one side finishes, so does the other".to_owned(),
            (Op::Halts(_), Term::TRUE) => format!("{} finishes", call(self.left)),
            (Op::Halts(_), right) if matches!(logic.op(right), Op::Halts(_)) => {
                format!("{} finishes just where {} does", call(self.left), call(right))
            }
            _ => format!("{} = {}", show(self.left), show(self.right)),
        };
        let statement = if self.is_conditional {
            format!("{statement} in the case at hand")
        } else {
            statement
        };
        match order {
            None => statement,
            Some(Order::Structure(at)) => {
                format!("{statement}, by structural induction on {}", show(self.variables[at]))
            }
            Some(Order::Run(call)) => {
                format!("{statement}, by induction on the run of {}", show(call))
            }
            Some(Order::Measure(measure)) => {
                format!("{statement}, by induction on the unsigned word {}", show(measure))
            }
        }
    }
}

/// Extends bindings for a pattern's variables so that it becomes the term, if it can.
pub(super) fn matches(logic: &Logic, pattern: Term, term: Term, bound: &mut Substitution) -> bool {
    // Binding the inner parts too keeps this linear where they are shared.
    if let Some(&known) = bound.get(&pattern) {
        return known == term;
    }
    bound.insert(pattern, term);
    let (patterns, terms) = (logic.operands(pattern), logic.operands(term));
    logic.is_variable(pattern)
        || (logic.op(pattern) == logic.op(term)
            && patterns.len() == terms.len()
            && patterns
                .iter()
                .zip(&*terms)
                .all(|(&pattern, &term)| matches(logic, pattern, term, bound)))
}
