//! Labelled types, and subtyping (Figure B.3).
//!
//! The program is known to be well typed, so unification here never fails. It runs only to find what each
//! type variable stands for. A variable gets a copy of the type that it meets, with labels of its own.

use smallvec::SmallVec;
use zarf_evidence::Span;
use zarf_isa::Trust;

use super::graph::{Graph, Label, Why};
use super::templates::{Item, Kind, Place, Templates, Variance};
use crate::roomy;

/// The most parts of types that one group of functions may make.
const MAX_PARTS: usize = 1 << 25;
/// The most types with parts that may be visited in all.
const MAX_WORK: u64 = 1 << 27;

/// A type and its outer label. If that label is untrusted, nothing about the value is trusted: whatever
/// takes the value apart or calls it joins the label to what it gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ty {
    pub(super) label: Label,
    pub(super) shape: ShapeId,
}

impl Ty {
    /// An integer, or a bare label.
    #[inline]
    pub(super) fn atom(label: Label) -> Ty {
        Ty { label, shape: ShapeId::ATOM }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ShapeId(u32);

impl ShapeId {
    const ATOM: ShapeId = ShapeId(0);
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// An integer or a rigid variable: it has no labels inside.
    Atom,
    /// One that is still unknown when its instruction is done is generic: each use gets a new one.
    Unknown,
    Solved(ShapeId),
    /// `is_ground` is set once it is known to have nothing generic inside.
    Compound {
        kind: Kind,
        parts: u32,
        is_ground: bool,
    },
}

/// What the places and variables of a template stand for.
#[derive(Clone, Copy)]
pub(super) enum Filling {
    /// The label of slot 0, and the shape of variable 0 unless the variables are rigid.
    Signature(Label, Option<ShapeId>),
    /// The value's label, where its parts start, and how many of them are arguments.
    Fields(Label, u32, u32),
}

/// Why and where one type flows to another.
#[derive(Clone, Copy)]
pub(super) struct Cause {
    pub(super) why: Why,
    pub(super) span: Span,
    /// Whether the labels that only flow forward are to be taken as trusted.
    pub(super) is_endorsed: bool,
}

#[derive(Debug)]
pub(super) struct Types<'a> {
    templates: &'a Templates,
    shapes: Vec<Shape>,
    parts: Vec<Ty>,
    /// The new unknown for each generic one, in the type being instantiated.
    renamed: Vec<(ShapeId, ShapeId)>,
    work: u64,
}

impl<'a> Types<'a> {
    pub(super) fn new(templates: &'a Templates) -> Types<'a> {
        Types {
            templates,
            shapes: vec![Shape::Atom],
            parts: Vec::new(),
            renamed: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.shapes.truncate(1);
        self.parts.clear();
    }

    /// Whether a capacity was passed. Walks over types stop short from then on, so no verdict may follow.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.work > MAX_WORK || self.parts.len() > MAX_PARTS
    }

    fn add(&mut self, shape: Shape) -> ShapeId {
        self.shapes.push(shape);
        ShapeId(self.shapes.len() as u32 - 1)
    }

    /// The first of this many new unknowns.
    pub(super) fn unknowns(&mut self, count: usize) -> ShapeId {
        let first = ShapeId(self.shapes.len() as u32);
        self.shapes.resize(self.shapes.len() + count, Shape::Unknown);
        first
    }

    #[inline]
    fn resolve(&self, mut id: ShapeId) -> (ShapeId, Shape) {
        loop {
            match self.shapes[id.0 as usize] {
                Shape::Solved(next) => id = next,
                shape => return (id, shape),
            }
        }
    }

    /// Makes a shape, and then each of its parts.
    #[inline]
    fn compound(&mut self, kind: Kind, mut part: impl FnMut(&mut Self, usize) -> Ty) -> ShapeId {
        let (start, count) = (self.parts.len(), self.templates.parts(kind).len());
        self.parts.resize(start + count, Ty::atom(Label::TRUSTED));
        for position in 0..count {
            self.parts[start + position] = part(self, position);
        }
        self.add(Shape::Compound { kind, parts: start as u32, is_ground: false })
    }

    pub(super) fn arrow(&mut self, parameter: Ty, pc: Label, result: Ty) -> ShapeId {
        let parts = [parameter, Ty::atom(pc), result];
        self.compound(Kind::Arrow, |_, position| parts[position])
    }

    /// A shape of this kind with new labels, whose first `unknown` parts may be any type.
    pub(super) fn any(&mut self, kind: Kind, unknown: usize, graph: &mut Graph) -> ShapeId {
        self.compound(kind, |types, position| Ty {
            label: graph.fresh(),
            shape: if position < unknown { types.add(Shape::Unknown) } else { ShapeId::ATOM },
        })
    }

    /// The parameter, `pc` and result of what is applied.
    pub(super) fn as_arrow(&mut self, ty: Ty, graph: &mut Graph) -> [Ty; 3] {
        match self.resolve(ty.shape) {
            (_, Shape::Compound { kind: Kind::Arrow, parts, .. }) => {
                [0, 1, 2].map(|position| self.parts[parts as usize + position])
            }
            (unknown, shape) => {
                let arrow = self.any(Kind::Arrow, 3, graph);
                match shape {
                    Shape::Unknown => self.shapes[unknown.0 as usize] = Shape::Solved(arrow),
                    _ => self.give_up(),
                }
                self.as_arrow(Ty { shape: arrow, ..ty }, graph)
            }
        }
    }

    /// What fills the fields of a data value whose type has this many arguments.
    pub(super) fn filling(&mut self, ty: Ty, arguments: usize) -> Option<Filling> {
        match self.resolve(ty.shape).1 {
            Shape::Compound { kind: Kind::Data(_), parts, .. } => {
                Some(Filling::Fields(ty.label, parts, arguments as u32))
            }
            _ => {
                self.give_up();
                None
            }
        }
    }

    /// The shapes do not fit, which only a walk that stopped short can cause.
    fn give_up(&mut self) {
        self.work = MAX_WORK + 1;
    }

    /// Takes one type off a template.
    #[inline]
    pub(super) fn build(&mut self, items: &mut &[Item], filling: Filling) -> Ty {
        let label = |types: &Self, place| match (place, filling) {
            (Place::Fixed(Trust::Trusted), _) => Label::TRUSTED,
            (Place::Fixed(Trust::Untrusted), _) => Label::UNTRUSTED,
            (Place::Slot(slot), Filling::Signature(base, _)) => base.plus(slot),
            (Place::Slot(slot), Filling::Fields(_, parts, arguments)) => {
                types.parts[(parts + arguments + slot) as usize].label
            }
            (Place::Holder, Filling::Fields(label, ..) | Filling::Signature(label, _)) => label,
        };
        match (*items.split_off_first().expect("a template holds whole types"), filling) {
            (Item::Variable(place, number), Filling::Signature(_, Some(first))) => {
                Ty { label: label(self, place), shape: ShapeId(first.0 + number) }
            }
            (Item::Atom(place) | Item::Variable(place, _), _) => Ty::atom(label(self, place)),
            (Item::Parameter(number), Filling::Fields(_, parts, _)) => {
                self.parts[(parts + number) as usize]
            }
            (Item::Parameter(_), Filling::Signature(..)) => {
                unreachable!("only fields have parameters")
            }
            (Item::Compound(place, kind), _) => {
                Ty { label: label(self, place), shape: self.build_parts(kind, items, filling) }
            }
        }
    }

    fn build_parts(&mut self, kind: Kind, items: &mut &[Item], filling: Filling) -> ShapeId {
        roomy(|| self.compound(kind, |types, _| types.build(items, filling)))
    }

    /// A local's type at one use: the same labels, and a new unknown for each generic one.
    #[inline]
    pub(super) fn instantiate(&mut self, ty: Ty) -> Ty {
        if ty.shape == ShapeId::ATOM {
            return ty;
        }
        self.renamed.clear();
        Ty { shape: self.rename(ty.shape).unwrap_or(ty.shape), ..ty }
    }

    /// `None` if there is nothing generic to rename.
    fn rename(&mut self, id: ShapeId) -> Option<ShapeId> {
        match self.resolve(id) {
            (generic, Shape::Unknown) => {
                let known = self.renamed.iter().find(|it| it.0 == generic).map(|it| it.1);
                Some(known.unwrap_or_else(|| {
                    let unknown = self.add(Shape::Unknown);
                    self.renamed.push((generic, unknown));
                    unknown
                }))
            }
            (id, Shape::Compound { kind, parts, is_ground: false }) if !self.is_full() => {
                self.work += 1;
                let range = parts as usize..parts as usize + self.templates.parts(kind).len();
                let renamed: SmallVec<[_; 4]> = roomy(|| {
                    range.clone().map(|part| self.rename(self.parts[part].shape)).collect()
                });
                if renamed.iter().all(Option::is_none) {
                    self.shapes[id.0 as usize] = Shape::Compound { kind, parts, is_ground: true };
                    return None;
                }
                Some(self.compound(kind, |types, position| {
                    let part = types.parts[range.start + position];
                    Ty { shape: renamed[position].unwrap_or(part.shape), ..part }
                }))
            }
            _ => None,
        }
    }

    /// The same shape, with new labels throughout.
    fn relabel(&mut self, id: ShapeId, graph: &mut Graph) -> ShapeId {
        match self.resolve(id) {
            (_, Shape::Compound { kind, parts, .. }) if !self.is_full() => roomy(|| {
                self.compound(kind, |types, position| {
                    let shape = types.parts[parts as usize + position].shape;
                    Ty { label: graph.fresh(), shape: types.relabel(shape, graph) }
                })
            }),
            (id, _) => id,
        }
    }

    /// `a ≤ b` if the variance is forward, and `b ≤ a` if it is backward.
    #[inline]
    pub(super) fn relate(
        &mut self,
        a: Ty,
        b: Ty,
        variance: Variance,
        cause: &Cause,
        graph: &mut Graph,
    ) {
        let is_vouched_for = cause.is_endorsed && !variance.backward && !variance.in_parameter;
        if variance.forward && !is_vouched_for {
            graph.flow(a.label, b.label, cause.why, cause.span);
        }
        if variance.backward {
            graph.flow(b.label, a.label, cause.why, cause.span);
        }
        if a.shape != b.shape {
            self.relate_shapes(a.shape, b.shape, variance, cause, graph);
        }
    }

    fn relate_shapes(
        &mut self,
        a: ShapeId,
        b: ShapeId,
        variance: Variance,
        cause: &Cause,
        graph: &mut Graph,
    ) {
        match (self.resolve(a), self.resolve(b)) {
            ((a, _), (b, _)) if a == b || self.is_full() || graph.is_full() => {}
            ((unknown, Shape::Unknown), (other, _)) | ((other, _), (unknown, Shape::Unknown)) => {
                let copy = self.relabel(other, graph);
                self.shapes[unknown.0 as usize] = Shape::Solved(copy);
                if copy != other {
                    self.relate_shapes(a, b, variance, cause, graph);
                }
            }
            (
                (_, Shape::Compound { kind, parts: a, .. }),
                (_, Shape::Compound { kind: other, parts: b, .. }),
            ) if kind == other => {
                let parts = self.templates.parts(kind);
                self.work += 1 + parts.len() as u64 / 4;
                roomy(|| {
                    for (position, &part) in parts.iter().enumerate() {
                        let (a, b) =
                            (self.parts[a as usize + position], self.parts[b as usize + position]);
                        self.relate(a, b, variance.then(part), cause, graph);
                    }
                });
            }
            _ => self.give_up(),
        }
    }
}

#[cfg(test)]
mod tests {
    use zarf_evidence::RuleSet;

    use super::*;

    /// No program shows this before it is past a capacity.
    #[test]
    fn shapes_that_do_not_fit_allow_no_verdict() {
        let program = "data D = D  fun main : Int = result 0".parse().unwrap();
        let templates = Templates::new(&program, &RuleSet::mended(), &[]);
        let cause =
            Cause { why: Why::Argument, span: program[program.main].span, is_endorsed: false };
        for misuse in ["matched", "applied", "passed"] {
            let (mut types, mut graph) = (Types::new(&templates), Graph::new(0));
            let [data, arrow] = [Kind::Data(zarf_isa::DataId(0)), Kind::Arrow]
                .map(|kind| Ty { label: graph.fresh(), shape: types.any(kind, 0, &mut graph) });
            assert!(!types.is_full());
            match misuse {
                "matched" => _ = types.filling(arrow, 0),
                "applied" => _ = types.as_arrow(data, &mut graph),
                _ => types.relate(data, arrow, Variance::CO, &cause, &mut graph),
            }
            assert!(types.is_full(), "{misuse}");
        }
    }
}
