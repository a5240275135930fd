//! Typing matches: that they are exhaustive, and which paths each arm makes safe to follow.

use zarf_evidence::{Diagnostic, Span};

use super::expression::needs_context;
use super::pattern::{Binder, Row, rows, too_many_cases};
use super::{Checker, Typed};
use crate::cases::Cases;
use crate::premises;
use crate::provenance::{Provenance, partition};
use crate::syntax;
use crate::typed::{Arm, Expr, ExprKind};
use crate::types::{Kind, Path, TypeId, joined};

/// An arm that the expression at hand is inside of.
pub(super) struct Enclosing {
    /// The parts of the scrutinee that are variables: where each is in it, and its place.
    places: Vec<(Path, Path)>,
    /// The scrutinees that reach the arm.
    reaching: Vec<Provenance>,
}

impl Checker {
    pub(super) fn place(&self, expr: &Expr) -> Option<Path> {
        let ExprKind::Variable(slot, path) = &expr.kind else { return None };
        Some(joined(&self.body.slots[*slot].place, path))
    }

    pub(super) fn matching(
        &mut self,
        scrutinee: &syntax::Expr,
        arms: &[(syntax::Pattern, syntax::Expr)],
        mut expected: Option<TypeId>,
    ) -> Typed<(TypeId, ExprKind)> {
        let scrutinee = self.expression(scrutinee, None)?;
        let mut ways = Vec::new();
        for (pattern, _) in arms {
            ways.push(rows(
                &Binder::new(&self.types, 0).check(pattern, scrutinee.ty)?,
                &[],
                pattern.span,
            )?);
        }
        let mut reaching = self.reaching(&scrutinee, &ways)?;
        let places = self.places(&scrutinee);
        let mut order: Vec<usize> = (0..arms.len()).collect();
        if expected.is_none() {
            order.sort_by_cached_key(|&arm| needs_context(&arms[arm].1));
        }
        let mut typed = Vec::new();
        for arm in order {
            let ((written, body), first) = (&arms[arm], self.body.slots.len());
            let mut binder = Binder::new(&self.types, first);
            let pattern = binder.check(written, scrutinee.ty)?;
            let variables = binder.variables;
            for (index, (name, ty)) in variables.iter().enumerate() {
                self.body.bind(name, *ty, bound_place(&ways[arm], index, &places));
            }
            self.body.arms.push(Enclosing {
                places: places.clone(),
                reaching: std::mem::take(&mut reaching[arm]),
            });
            let body = self.expression(body, expected)?;
            self.body.arms.pop();
            (first..first + variables.len()).for_each(|slot| self.body.unbind(slot));
            expected.get_or_insert(body.ty);
            typed.push((arm, Arm { span: written.span, pattern, body }));
        }
        typed.sort_by_key(|(arm, _)| *arm);
        let ty = expected.expect("an exhaustive match has an arm");
        Ok((
            ty,
            ExprKind::Match(Box::new(scrutinee), typed.into_iter().map(|(_, arm)| arm).collect()),
        ))
    }

    fn places(&self, scrutinee: &Expr) -> Vec<(Path, Path)> {
        match &scrutinee.kind {
            ExprKind::Tuple(parts) => (0..)
                .zip(parts)
                .filter_map(|(step, part)| Some((vec![step], self.place(part)?)))
                .collect(),
            _ => self.place(scrutinee).map(|place| (vec![], place)).into_iter().collect(),
        }
    }

    /// The values that each arm is the first to match. It is an error if some value has no arm.
    fn reaching(&self, scrutinee: &Expr, ways: &[Vec<Row>]) -> Typed<Vec<Vec<Provenance>>> {
        let numbered = ways
            .iter()
            .enumerate()
            .flat_map(|(arm, rows)| rows.iter().map(move |row| (arm, &row.provenance)));
        let (arms, provenances): (Vec<usize>, Vec<&Provenance>) = numbered.unzip();
        let pieces = partition(&Provenance::default(), &provenances)
            .ok_or_else(|| too_many_cases(scrutinee.span))?;
        let mut reaching = vec![Vec::new(); ways.len()];
        for (piece, row) in pieces {
            let Some(row) = row else {
                let missed =
                    piece.example(&self.types, scrutinee.ty, None).brief(&self.types, scrutinee.ty);
                let message = format!("this match is not exhaustive: no arm matches `{missed}`");
                return Err(
                    Diagnostic::at(scrutinee.span, message).with_premise(&premises::EXHAUSTIVE)
                );
            };
            reaching[arms[row]].push(piece);
        }
        Ok(reaching)
    }

    /// Demands that the enclosing arms have found each constructor that a path goes through.
    pub(super) fn check_access(&self, slot: usize, path: &[u32], span: Span) -> Typed<()> {
        let variable = &self.body.slots[slot];
        let (mut ty, mut place) = (variable.ty, variable.place.clone());
        for (taken, &step) in path.iter().enumerate() {
            let entry = &self.types[ty];
            let is_other = |&case: &u32| {
                case != step && self.body.arms.iter().all(|arm| arm.allows(&place, case))
            };
            if entry.kind == Kind::Sum
                && let Some(other) =
                    self.suspects(&place, entry.parts.len() as u32).into_iter().find(is_other)
            {
                let subject = format!(
                    "{}{}",
                    variable.name,
                    self.types.show_path(variable.ty, &path[..taken])
                );
                let [wanted, other] = [step, other].map(|case| &entry.labels[case as usize]);
                return Err(Diagnostic::at(
                    span,
                    format!("`{subject}` may be `{other}` here, and not `{wanted}`"),
                )
                .with_premise(&premises::ACCESS)
                .with_help(format!("match `{subject}` against `{wanted}` first")));
            }
            place.push(step);
            ty = self.types.part(ty, step);
        }
        Ok(())
    }

    /// In ascending order, at least the constructors that the enclosing arms allow at a place.
    fn suspects(&self, place: &[u32], of: u32) -> Vec<u32> {
        let narrowest = (self.body.arms.iter().flat_map(|arm| arm.confining(place)))
            .min_by_key(|sets| sets.iter().map(|cases| cases.len()).sum::<usize>());
        let Some(sets) = narrowest else { return (0..of).collect() };
        let mut suspects: Vec<u32> = sets.into_iter().flat_map(Cases::iter).collect();
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }
}

impl Enclosing {
    /// For each part of the scrutinee in which all that reaches the arm restricts a place: to which constructors.
    fn confining(&self, place: &[u32]) -> impl Iterator<Item = Vec<&Cases>> {
        self.places.iter().filter_map(|(inside, start)| {
            let path = joined(inside, place.strip_prefix(&start[..])?);
            self.reaching.iter().map(|piece| piece.cases(&path)).collect()
        })
    }

    fn allows(&self, place: &[u32], case: u32) -> bool {
        self.places.iter().all(|(inside, start)| match place.strip_prefix(&start[..]) {
            Some(rest) => {
                self.reaching.iter().any(|piece| piece.allows(&joined(inside, rest), case))
            }
            None => true,
        })
    }
}

/// The place of a pattern's variable, if all alternatives give it the same.
fn bound_place(ways: &[Row], variable: usize, places: &[(Path, Path)]) -> Option<Path> {
    let mut paths = ways.iter().flat_map(|row| &row.bindings).filter(|(slot, _)| *slot == variable);
    let (_, path) = paths.next()?;
    paths.all(|(_, other)| other == path).then_some(())?;
    places.iter().find_map(|(inside, place)| Some(joined(place, path.strip_prefix(&inside[..])?)))
}
