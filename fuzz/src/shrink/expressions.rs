//! Edits to functions' bodies.

use std::ops::Range;

use zarf_checker::rules::Typing;
use zarf_isa::{Atom, BlockId, ConstructorId, Head, Pattern, Primitive, Trust, Type, Var};

use super::{Edits, integers, prune};
use crate::draft::{Arm, Draft, Expr};

const ZERO: Atom = Atom::Literal(0);
/// How many of the nearest variables are tried in the place of an atom.
const NEAREST: usize = 5;
/// In a longer run of `let`s, only so many at each end are edited one by one.
const ENDS: usize = 40;

fn positions(expr: &Expr) -> impl Iterator<Item = usize> + use<> {
    let count = expr.lets.len();
    (0..count).filter(move |&position| position < ENDS || position + ENDS >= count)
}

fn stand_ins(expr: &Expr, position: usize) -> impl Iterator<Item = Atom> + use<> {
    let nearest = expr.visible(position).into_iter().rev().take(NEAREST).map(Atom::Var);
    [ZERO].into_iter().chain(nearest)
}

/// Edits that take out many instructions at once.
pub(super) fn cuts(edits: &mut Edits, draft: &Draft, typing: Option<&Typing>) {
    for (at, expr) in draft.exprs.iter().enumerate() {
        for arm in 0..expr.arms.as_ref().map_or(0, Vec::len) {
            edits.add(move |draft| enter(draft, at, arm));
            edits
                .add(move |draft| draft.exprs[at].arms.as_mut().map(|arms| drop(arms.remove(arm))));
        }
        for kept in positions(expr).chain([expr.lets.len()]) {
            let last = kept.checked_sub(1).map(|last| Atom::Var(expr.lets[last].var));
            let atoms = last
                .into_iter()
                .chain([ZERO])
                .chain(stand_ins(expr, 0).skip(1).filter(|_| kept == 0));
            atoms.for_each(|atom| edits.add(move |draft| cut(draft, at, kept, atom)));
            if expr.origin.block == BlockId::BODY {
                cuts_with_signature(edits, at, expr, kept, typing);
            }
        }
        let mut length = expr.lets.len();
        while length > 1 {
            for start in (0..=expr.lets.len() - length).step_by(length).take(16) {
                edits.add(move |draft| drop_lets(draft, at, start..start + length, ZERO));
            }
            length /= 2;
        }
    }
}

/// Ends a function early, and declares the type that it then returns.
fn cuts_with_signature(
    edits: &mut Edits,
    at: usize,
    expr: &Expr,
    kept: usize,
    typing: Option<&Typing>,
) {
    let last = (expr.scope.len() + kept).checked_sub(1).and_then(|number| {
        let scheme = typing?.scheme(expr.origin, Var(number as u32))?;
        Some((Atom::Var(expr.visible(kept)[number]), scheme.ty))
    });
    for (atom, ty) in [(ZERO, Type::Int(None))].into_iter().chain(last) {
        let function = expr.origin.function;
        edits.add(move |draft| {
            draft.set_result(function, ty.clone());
            cut(draft, at, kept, atom)
        });
    }
}

/// Where a leak ends in a write, the same word as a trusted result of `main` is an instruction less.
fn trust_result(draft: &mut Draft, at: usize, position: usize) -> Option<()> {
    let write = &draft.exprs[at].lets[position];
    let (Head::Primitive(Primitive::Putint), &[_, word]) = (write.head, &write.arguments[..])
    else {
        return None;
    };
    draft.set_result(draft.main, Type::Int(Some(Trust::Trusted)));
    cut(draft, at, position, word)
}

/// Edits to one instruction.
pub(super) fn simplifications(edits: &mut Edits, draft: &Draft) {
    for (at, expr) in draft.exprs.iter().enumerate() {
        for position in positions(expr).collect::<Vec<_>>().into_iter().rev() {
            removals_of_let(edits, draft, at, position);
            simpler_lets(edits, draft, at, position);
            if !draft.ports.is_empty() {
                edits.add(move |draft| trust_result(draft, at, position));
            }
        }
        for atom in simpler_atoms(expr.subject) {
            edits.add(move |draft| cut_subject(draft, at, atom));
        }
        for (arm, Arm { pattern, .. }) in expr.arms.iter().flatten().enumerate() {
            edits.add(move |draft| make_else(draft, at, arm));
            let Some(Pattern::Literal(n)) = *pattern else { continue };
            for n in integers(n) {
                edits.add(move |draft| {
                    draft.exprs[at]
                        .arms
                        .as_mut()
                        .map(|arms| arms[arm].pattern = Some(Pattern::Literal(n)))
                });
            }
        }
    }
}

fn simpler_atoms(atom: Atom) -> impl Iterator<Item = Atom> {
    integers(if let Atom::Literal(n) = atom { n } else { 2 }).map(Atom::Literal)
}

fn removals_of_let(edits: &mut Edits, draft: &Draft, at: usize, position: usize) {
    let bind = &draft.exprs[at].lets[position];
    let own = match bind.head {
        Head::Var(var) => Some(Atom::Var(var)),
        Head::Literal(n) => Some(Atom::Literal(n)),
        _ => Some(Atom::Literal(1)),
    };
    let mut atoms: Vec<Atom> = Vec::new();
    for atom in
        stand_ins(&draft.exprs[at], position).chain(own).chain(bind.arguments.iter().copied())
    {
        if !atoms.contains(&atom) {
            atoms.push(atom);
            edits.add(move |draft| drop_lets(draft, at, position..position + 1, atom));
        }
    }
    edits.add(move |draft| merge_into_uses(draft, at, position));
    if let Head::Function(id) = bind.head {
        // A function that is there to write may as well be `putint` itself.
        for arguments in [bind.arguments.clone(), vec![ZERO]] {
            let write = move |draft: &mut Draft| {
                let bind = &mut draft.exprs[at].lets[position];
                (bind.head, bind.arguments) =
                    (Head::Primitive(Primitive::Putint), arguments.clone());
                Some(())
            };
            edits.add_then(write, prune::unused);
        }
        let leaves = draft.exprs.iter().filter(|it| it.origin.function == id && it.arms.is_none());
        for leaf in 0..leaves.count() {
            edits.add_then(move |draft| inline(draft, at, position, leaf), prune::unused);
        }
    }
}

fn simpler_lets(edits: &mut Edits, draft: &Draft, at: usize, position: usize) {
    let bind = &draft.exprs[at].lets[position];
    let mut add = |head: Head, arguments: Vec<Atom>| {
        edits.add(move |draft| {
            let bind = &mut draft.exprs[at].lets[position];
            (bind.head, bind.arguments, bind.is_recursive) = (head, arguments.clone(), false);
            Some(())
        });
    };
    let sum = Head::Primitive(Primitive::Add);
    add(bind.head, bind.arguments.clone());
    add(sum, bind.arguments.clone());
    add(Head::Primitive(Primitive::Not), Vec::new());
    add(sum, Vec::new());
    if let Head::Literal(n) = bind.head {
        integers(n).for_each(|n| add(Head::Literal(n), bind.arguments.clone()));
    }
    for (id, constructor) in draft.constructors.iter().enumerate() {
        let head = Head::Constructor(ConstructorId(id as u32));
        add(head, vec![ZERO; constructor.arity()]);
        add(head, Vec::new());
    }
    for (index, &argument) in bind.arguments.iter().enumerate() {
        let (before, after) = (&bind.arguments[..index], &bind.arguments[index + 1..]);
        add(bind.head, [before, after].concat());
        simpler_atoms(argument).for_each(|atom| add(bind.head, [before, &[atom], after].concat()));
    }
}

fn cut_subject(draft: &mut Draft, at: usize, atom: Atom) -> Option<()> {
    draft.exprs[at].subject = atom;
    Some(())
}

/// Returns an atom after the first `kept` `let`s.
fn cut(draft: &mut Draft, at: usize, kept: usize, atom: Atom) -> Option<()> {
    draft.exprs[at].lets.truncate(kept);
    draft.exprs[at].arms = None;
    cut_subject(draft, at, atom)
}

pub(super) fn drop_lets(
    draft: &mut Draft,
    at: usize,
    range: Range<usize>,
    stand_in: Atom,
) -> Option<()> {
    let dropped: Vec<Var> = draft.exprs[at].lets.drain(range).map(|bind| bind.var).collect();
    // The variables of one expression are numbered in order.
    let change = |var| if dropped.binary_search(&var).is_ok() { stand_in } else { Atom::Var(var) };
    draft.exprs.iter_mut().for_each(|expr| expr.map_uses(change));
    Some(())
}

/// Puts a partial application into the `let`s that apply it.
fn merge_into_uses(draft: &mut Draft, at: usize, position: usize) -> Option<()> {
    let merged = draft.exprs[at].lets.remove(position);
    for bind in draft.binds().filter(|bind| bind.head == Head::Var(merged.var)) {
        bind.head = merged.head;
        bind.arguments.splice(..0, merged.arguments.iter().copied());
    }
    Some(())
}

/// Continues an expression with another, in place of its own end.
pub(super) fn append(draft: &mut Draft, at: usize, next: Expr) {
    let expr = &mut draft.exprs[at];
    expr.lets.extend(next.lets);
    (expr.subject, expr.arms) = (next.subject, next.arms);
}

/// Replaces a `case` by one of its arms. Where the data was made in sight, the binders become its fields.
fn enter(draft: &mut Draft, at: usize, arm: usize) -> Option<()> {
    let (subject, arm) = (draft.exprs[at].subject, draft.exprs[at].arms.as_ref()?[arm].clone());
    let maker = draft.binds().find(|bind| Atom::Var(bind.var) == subject);
    let fields = maker.map_or(Vec::new(), |bind| bind.arguments.clone());
    for (position, &binder) in arm.binders.iter().enumerate() {
        draft.substitute(binder, fields.get(position).copied().unwrap_or(ZERO));
    }
    append(draft, at, draft.exprs[arm.body].clone());
    Some(())
}

/// Makes an arm the `case`'s only one.
fn make_else(draft: &mut Draft, at: usize, arm: usize) -> Option<()> {
    let arms = draft.exprs[at].arms.as_mut()?;
    *arms = vec![Arm { pattern: None, binders: Vec::new(), body: arms[arm].body }];
    Some(())
}

/// Replaces a call by a copy of the function. What follows the call goes on from its `leaf`th `result`.
fn inline(draft: &mut Draft, at: usize, position: usize, leaf: usize) -> Option<()> {
    let mut call = draft.exprs[at].lets[position].clone();
    let Head::Function(id) = call.head else { return None };
    let callee = draft.functions[id.index()].clone();
    let left_over = call.arguments.get(callee.parameters.len()..)?.to_vec();
    let (shift, first) = (draft.variables, draft.exprs.len());
    draft.variables *= 2;
    let own = draft.exprs[callee.body..].iter().take_while(|expr| expr.origin.function == id);
    let copies: Vec<Expr> = own.map(|expr| shifted(expr, shift, first - callee.body)).collect();
    draft.exprs.extend(copies);
    for (parameter, &argument) in callee.parameters.iter().zip(&call.arguments) {
        draft.substitute(Var(parameter.0 + shift), argument);
    }
    let leaf =
        (first..draft.exprs.len()).filter(|&copy| draft.exprs[copy].arms.is_none()).nth(leaf)?;
    let returned = draft.exprs[leaf].subject;
    if left_over.is_empty() {
        draft.substitute(call.var, returned);
    }
    let mut rest = draft.exprs[at].clone();
    rest.lets.drain(..=position);
    if !left_over.is_empty() {
        (call.head, call.arguments) = (crate::draft::head_of(returned), left_over);
        rest.lets.insert(0, call);
    }
    append(draft, leaf, rest);
    draft.exprs[at].lets.truncate(position);
    append(draft, at, draft.exprs[first].clone());
    Some(())
}

/// A copy whose variables and arms have higher numbers.
fn shifted(expr: &Expr, variables: u32, exprs: usize) -> Expr {
    let mut copy = expr.clone();
    copy.map_uses(|var| Atom::Var(Var(var.0 + variables)));
    copy.lets.iter_mut().for_each(|bind| bind.var.0 += variables);
    for arm in copy.arms.iter_mut().flatten() {
        arm.binders.iter_mut().for_each(|binder| binder.0 += variables);
        arm.body += exprs;
    }
    copy
}
