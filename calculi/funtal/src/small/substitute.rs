//! Substitution into terms. All that is put in is closed, so nothing can be captured.

use crate::syntax::{Boundary, Expr, Form, Name, Operand, Rewrite, Scope};
use crate::types::Ty;

/// What names stand for. `None` marks a name that an inner binder has taken over.
#[derive(Default)]
pub(super) struct Substitution {
    pub(super) values: Scope<Option<Expr>>,
    pub(super) addresses: Scope<Option<usize>>,
    pub(super) types: Vec<(Name, Ty)>,
}

impl Substitution {
    pub(super) fn of_types(types: impl IntoIterator<Item = (Name, Ty)>) -> Substitution {
        Substitution { types: Vec::from_iter(types), ..Substitution::default() }
    }
}

fn hide<V>(scope: &mut Scope<Option<V>>, names: impl Iterator<Item = Name>) {
    for name in names {
        if scope.get(name).is_some() {
            scope.bind(name, None);
        }
    }
}

impl Rewrite for Substitution {
    fn ty(&mut self, ty: &Ty) -> Ty {
        if self.types.is_empty() { ty.clone() } else { ty.substitute(&self.types) }
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        let mark = self.values.mark();
        match &expr.form {
            Form::Variable(name) if let Some(Some(value)) = self.values.get(*name) => {
                return value.clone();
            }
            Form::Lambda(lambda) => {
                hide(&mut self.values, lambda.parameters.iter().map(|&(name, _)| name))
            }
            _ => {}
        }
        let rewritten = self.walk_expr(expr);
        self.values.restore(mark);
        rewritten
    }

    fn boundary(&mut self, boundary: &Boundary) -> Boundary {
        let mark = self.addresses.mark();
        hide(&mut self.addresses, boundary.heap.iter().map(|binding| binding.label));
        let rewritten = self.walk_boundary(boundary);
        self.addresses.restore(mark);
        rewritten
    }

    fn operand(&mut self, operand: &Operand) -> Operand {
        match *operand {
            Operand::Label(label) if let Some(&Some(address)) = self.addresses.get(label) => {
                Operand::Address(address, label)
            }
            _ => self.walk_operand(operand),
        }
    }
}
