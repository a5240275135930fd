//! Which branches a `case` may take.

use rustc_hash::FxHashSet;
use zarf_isa::{BlockId, Case, Head, Pattern};
use zarf_machine::strict::State;

use super::Plant;
use super::cost::Cost;
use super::range::Range;
use super::values::{Object, Value};
use super::walk::Walker;

/// A branch that may be taken.
pub(super) struct Choice {
    /// None for `else`.
    pub(super) pattern: Option<Pattern>,
    pub(super) body: BlockId,
    /// What the scrutinee is then, and the fields that are bound.
    pub(super) scrutinee: Value,
    pub(super) fields: Box<[Value]>,
    /// What it takes to get there.
    pub(super) cost: Cost,
}

impl Walker<'_> {
    pub(super) fn choices(&mut self, scrutinee: Value, case: &Case) -> Vec<Choice> {
        let (mut choices, mut tried, mut cost) =
            (Vec::new(), FxHashSet::default(), Cost::default());
        cost.fetch(1);
        cost.charge(State::Case, 1);
        for branch in &case.branches {
            let is_literal = matches!(branch.pattern, Pattern::Literal(_));
            cost.charge(
                if is_literal { State::LiteralPattern } else { State::ConstructorPattern },
                1,
            );
            if tried.insert(branch.pattern)
                && let Some((scrutinee, fields)) = self.matched(scrutinee, branch.pattern)
            {
                let (pattern, mut cost) = (Some(branch.pattern), cost);
                cost.charge(State::ReadField, fields.len());
                choices.push(Choice { pattern, body: branch.body, scrutinee, fields, cost });
            }
        }
        if let Some(body) = case.otherwise
            && let Some(scrutinee) = self.unmatched(scrutinee, &tried)
        {
            cost.charge(State::Else, 1);
            choices.push(Choice { pattern: None, body, scrutinee, fields: Box::default(), cost });
        }
        choices
    }

    /// What a value and its fields may be if it matches a pattern. None if it cannot.
    fn matched(&mut self, value: Value, pattern: Pattern) -> Option<(Value, Box<[Value]>)> {
        match pattern {
            Pattern::Literal(word) => value
                .range()
                .contains(word)
                .then(|| (Value::Int(Range::only(word)), Box::default())),
            Pattern::Constructor(id) => {
                let (head, arity) = (Head::Constructor(id), self.program[id].arity());
                let is_it = |it: &&Object| it.head == head && it.fields.len() == arity;
                let fields = match value {
                    Value::Objects(set) => {
                        self.values.objects(set).iter().find(is_it)?.fields.clone()
                    }
                    _ => vec![Value::Any; arity].into(),
                };
                Some((self.values.object(head, &fields), fields))
            }
        }
    }

    /// What a value may be if it matches none of some patterns. None if it must match one.
    fn unmatched(&mut self, value: Value, tried: &FxHashSet<Pattern>) -> Option<Value> {
        if let Value::Objects(set) = value {
            let is_left = |object: &&Object| match object.head {
                Head::Constructor(id) => !tried.contains(&Pattern::Constructor(id)),
                _ => true,
            };
            let left: Vec<_> = self.values.objects(set).iter().filter(is_left).cloned().collect();
            return (!left.is_empty()).then(|| self.values.one_of(left));
        }
        if !tried.iter().any(|pattern| matches!(pattern, Pattern::Literal(_))) {
            return Some(value);
        }
        let left = value.range().without(|word| tried.contains(&Pattern::Literal(word)))?;
        Some(Value::Int(if self.has(Plant::NarrowElse) { Range::only(left.low) } else { left }))
    }
}
