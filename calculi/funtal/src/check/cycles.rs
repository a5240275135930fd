//! Cyclic `box` tuples. T may use them freely, but translating one into F would never end.
//!
//! A translation follows its F type, and so can go round a cycle only at a type that has no finite value.

use rustc_hash::FxHashMap;

use super::components::{Visit, positions};
use super::premises::HEAP_FINITE;
use super::{Checked, fails};
use crate::deep;
use crate::syntax::{
    Binding, Boundary, Expr, HeapValue, Instruction, Mutability, Name, Op, Operand, Rewrite,
    Sequence, Wrapper,
};
use crate::types::{Head, State, Ty};

/// Rejects a program that has both such a tuple and such a type at a boundary.
pub(super) fn stay_in_t(program: &Expr, (tuple, entry): (Binding, State)) -> Checked<()> {
    let mut crossings = Crossings { endless: None };
    crossings.expr(program);
    let Some(ty) = crossings.endless else { return Ok(()) };
    let message = format!(
        "the tuple `{}` contains itself, and its translation would never end if it crossed into F at `{ty}`",
        tuple.label
    );
    Err(fails(HEAP_FINITE, message).at(tuple.span, || entry))
}

/// Looks at the type of each `FT` and `import`.
struct Crossings {
    endless: Option<Ty>,
}

impl Crossings {
    fn see(&mut self, ty: &Ty) {
        if self.endless.is_none() && has_endless_part(ty, 0) {
            self.endless = Some(ty.clone());
        }
    }
}

impl Rewrite for Crossings {
    fn boundary(&mut self, boundary: &Boundary) -> Boundary {
        self.see(&boundary.ty);
        self.walk_boundary(boundary)
    }

    fn sequence(&mut self, instructions: &[Instruction]) -> Sequence {
        for instruction in instructions {
            if let Op::Import(import) = &instruction.op {
                self.see(&import.ty);
            }
        }
        self.walk_sequence(instructions)
    }
}

/// Whether some `mu` of an F type reaches its variable with no arrow between. `open` counts those since the last arrow.
fn has_endless_part(ty: &Ty, open: u32) -> bool {
    deep(|| match (ty.as_arrow(), ty.head()) {
        (Some(arrow), _) => {
            arrow.parameters.iter().chain([arrow.result]).any(|part| has_endless_part(part, 0))
        }
        (_, Head::Bound(index)) => index < open,
        (_, head) => {
            let open = open + u32::from(head == Head::Mu);
            ty.parts().iter().any(|part| has_endless_part(part, open))
        }
    })
}

/// A `box` tuple that reaches a cycle of `box` and `fold` alone.
pub(super) fn cyclic_tuple(heap: &[Binding]) -> Option<usize> {
    fn is_cyclic(
        heap: &[Binding],
        at: usize,
        positions: &FxHashMap<Name, usize>,
        visits: &mut [Visit<()>],
    ) -> bool {
        let (HeapValue::Tuple(Mutability::Box, fields), Visit::New) =
            (&heap[at].value, &visits[at])
        else {
            return matches!(visits[at], Visit::Open);
        };
        visits[at] = Visit::Open;
        let found = fields.iter().any(|mut field| {
            while let Operand::Wrapped(wrapped) = field
                && let Wrapper::Fold(_) = wrapped.wrapper
            {
                field = &wrapped.inner;
            }
            let next = if let Operand::Label(label) = field { positions.get(label) } else { None };
            next.is_some_and(|&next| deep(|| is_cyclic(heap, next, positions, visits)))
        });
        visits[at] = Visit::Done(());
        found
    }
    let (positions, mut visits) = (positions(heap), vec![Visit::New; heap.len()]);
    (0..heap.len()).find(|&position| is_cyclic(heap, position, &positions, &mut visits))
}
