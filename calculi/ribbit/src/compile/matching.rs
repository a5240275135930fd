//! Compiling a match: a decision tree with the arms at its leaves.

use super::destruct::Tree;
use super::known::Known;
use super::plant::Plant;
use super::{Compiled, Compiler, Operand};
use crate::provenance::{Provenance, grouped};
use crate::target::{Action, Origin, Term};
use crate::typed::{Arm, Expr, ExprKind};
use crate::types::TypeId;
use crate::typing::pattern::rows;

/// Whether an arm may be copied to each leaf that leads to it. There it knows all that the tree has found.
fn is_small(expr: &Expr, room: &mut usize) -> bool {
    let Some(less) = room.checked_sub(1) else { return false };
    *room = less;
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Variable(..) => true,
        ExprKind::Bits(inner, _) | ExprKind::Case(_, inner) | ExprKind::Not(inner) => {
            is_small(inner, room)
        }
        ExprKind::Tuple(parts) => parts.iter().all(|part| is_small(part, room)),
        ExprKind::Binary(_, left, right) => is_small(left, room) && is_small(right, room),
        ExprKind::Call(..) | ExprKind::Let(..) | ExprKind::Match(..) => false,
    }
}

impl Compiler<'_> {
    /// A large arm that several leaves lead to is emitted once, in a second switch on a number that they set.
    pub(super) fn matching(
        &mut self,
        scrutinee: &Expr,
        arms: &[Arm],
        layout: TypeId,
        known: &Known,
    ) -> Compiled<Vec<Term>> {
        let subject = self.subject(scrutinee, known)?;
        let mut ways = Vec::new();
        for (number, arm) in arms.iter().enumerate() {
            ways.extend(rows(&arm.pattern, &[], arm.span)?.into_iter().map(|row| (number, row)));
        }
        if self.planted(Plant::ArmOrder) {
            ways.reverse();
        }
        // An action is an arm with the places of its variables, which several rows may share.
        let actions =
            grouped(ways.iter().enumerate().map(|(way, (arm, row))| ((*arm, &row.bindings), way)));
        let mut action_of = vec![0; ways.len()];
        for (action, (_, ways)) in actions.iter().enumerate() {
            ways.iter().for_each(|&way| action_of[way] = action);
        }
        let provenances: Vec<&Provenance> = ways.iter().map(|(_, row)| &row.provenance).collect();
        let tree = self.destruct(&subject, &provenances, known)?;
        let mut uses = vec![0; actions.len()];
        tree.leaves(&mut |&way| uses[action_of[way]] += 1);
        let is_shared =
            |action: usize| uses[action] > 1 && !is_small(&arms[actions[action].0.0].body, &mut 12);
        let act = |compiler: &mut Self, action: usize, known: &Known| {
            let (arm, bindings) = actions[action].0;
            bindings.iter().for_each(|(slot, path)| compiler.slots[*slot] = subject.focus(path));
            compiler.out.span = arms[arm].body.span;
            compiler.words(&arms[arm].body, layout, known)
        };
        let shared: Vec<usize> = (0..actions.len()).filter(|&action| is_shared(action)).collect();
        if shared.is_empty() {
            return self.branch(
                tree,
                Origin::Compile,
                self.width(layout),
                &mut |compiler, way, known| act(compiler, action_of[way], known),
            );
        }
        let ((results, words), (selector, selected)) =
            (self.out.location(self.width(layout)), self.out.location(32));
        let finish = |compiler: &mut Self, action: usize, known: &Known| {
            for (&register, word) in results.iter().zip(act(compiler, action, known)?) {
                compiler.out.push(Origin::Compile, Action::Set(register, word));
            }
            Ok(vec![])
        };
        self.emit(tree, &mut |compiler, way, known| {
            let action = action_of[way];
            let number =
                compiler.out.constant(if is_shared(action) { action as u64 + 1 } else { 0 });
            compiler.out.push(Origin::Destruct, Action::Set(selector[0], number));
            if is_shared(action) { Ok(vec![]) } else { finish(compiler, action, known) }
        })?;
        let arm = |action: Option<usize>| {
            (vec![action.map_or(0, |action| action as u64 + 1)], Tree::Leaf(action, known.clone()))
        };
        let later = shared.into_iter().map(Some).chain([None]).map(arm).collect();
        self.emit(Tree::Switch(selected[0], later), &mut |compiler, action, known| {
            action.map_or(Ok(vec![]), |action| finish(compiler, action, known))
        })?;
        Ok(words)
    }

    /// What a pattern's variable names may be used many times, so what had to be computed goes into registers.
    fn subject(&mut self, scrutinee: &Expr, known: &Known) -> Compiled<Operand> {
        match &scrutinee.kind {
            ExprKind::Variable(..) => self.operand(scrutinee, known),
            ExprKind::Tuple(parts) => {
                let parts =
                    parts.iter().map(|part| crate::limits::deep(|| self.subject(part, known)));
                parts.collect::<Compiled<_>>().map(Operand::Tuple)
            }
            _ => {
                let words = self.words(scrutinee, scrutinee.ty, known)?;
                Ok(Operand::whole(scrutinee.ty, self.out.freeze(words, self.width(scrutinee.ty))))
            }
        }
    }
}
