//! The variables in scope, and writing a `let`.

use zarf_evidence::Span;
use zarf_isa::{Atom, Binder, Block, ConstructorId, Head, Let, Operand, Recursion, Var};

use super::{Generator, literal};
use crate::terms::{Former, Ty};

/// A variable with a larger type is not chosen, which keeps types within what every checker must take.
const LARGEST_TYPE: usize = 20;
/// How many variables a random search looks at.
const SEARCHED: usize = 24;

/// What is known of a value when its function is first called. It steers instructions toward the
/// branches that will run, and never decides whether a program is well typed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    Int(i32),
    Made(ConstructorId),
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    /// Its principal type.
    pub(super) scheme: Ty,
    pub(super) known: Known,
    pub(super) is_used: bool,
}

/// A function that is being written.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) locals: Vec<Local>,
    /// The `let`s of the block that is being written.
    pub(super) lets: Vec<Let>,
    pub(super) blocks: Vec<Block>,
}

impl Generator<'_> {
    pub(super) fn bind(&mut self, scheme: Ty, known: Known) -> Var {
        self.largest_type = self.largest_type.max(self.terms.size(scheme));
        self.frame.locals.push(Local { scheme, known, is_used: false });
        Var(self.frame.locals.len() as u32 - 1)
    }

    pub(super) fn local(&self, atom: Atom) -> Local {
        match atom {
            Atom::Var(var) => self.frame.locals[var.index()],
            Atom::Literal(n) => Local { scheme: Ty::INT, known: Known::Int(n), is_used: false },
        }
    }

    /// The type of one use of an atom.
    pub(super) fn type_of(&mut self, atom: Atom) -> Ty {
        self.terms.instantiate(self.local(atom).scheme)
    }

    /// The type of one use of a head.
    pub(super) fn type_of_head(&mut self, head: Head) -> Ty {
        let scheme = match head {
            Head::Var(var) => self.frame.locals[var.index()].scheme,
            Head::Literal(_) => Ty::INT,
            Head::Function(id) => self.functions[id.index()].0.scheme,
            Head::Constructor(id) => self.catalogue.constructors[id.index()].scheme,
            Head::Primitive(primitive) => {
                self.terms.arrows(&[Ty::INT; 2][..primitive.arity()], Ty::INT)
            }
        };
        self.terms.instantiate(scheme)
    }

    pub(super) fn literal(&mut self) -> i32 {
        literal(self.rng, self.style.wide)
    }

    pub(super) fn operand(&mut self, atom: Atom) -> Operand {
        if let Atom::Var(var) = atom {
            self.frame.locals[var.index()].is_used = true;
        }
        atom.into()
    }

    /// Writes a `let` whose arguments fit its head, and returns its variable.
    pub(super) fn emit(&mut self, head: Head, arguments: &[Atom]) -> Atom {
        let mut ty = self.type_of_head(head);
        for &argument in arguments {
            let argument = self.type_of(argument);
            ty = self.terms.apply(ty, argument).expect("the arguments were chosen to fit");
        }
        let scheme = self.terms.generalise(ty);
        let known = self.foresee(head, arguments, scheme);
        self.push_let(head, arguments, Recursion::None);
        Atom::Var(self.bind(scheme, known))
    }

    pub(super) fn push_let(&mut self, head: Head, arguments: &[Atom], recursion: Recursion) {
        if let Head::Var(var) = head {
            self.frame.locals[var.index()].is_used = true;
        }
        let arguments = arguments.iter().map(|&atom| self.operand(atom)).collect();
        let binder = Binder::anonymous();
        self.frame.lets.push(Let { binder, recursion, head, arguments, span: Span::NONE });
        self.spent += 1;
    }

    fn foresee(&self, head: Head, arguments: &[Atom], scheme: Ty) -> Known {
        let known = |at: Option<&Atom>| at.map(|&atom| self.local(atom).known);
        match (head, self.terms.former(scheme)) {
            (Head::Literal(n), _) => Known::Int(n),
            (Head::Var(var), _) if arguments.is_empty() => self.local(Atom::Var(var)).known,
            (Head::Constructor(id), Former::Data(_)) => Known::Made(id),
            (Head::Primitive(primitive), Former::Int) => {
                let (Some(Known::Int(a)), Some(Known::Int(b))) =
                    (known(arguments.first()), known(arguments.last()))
                else {
                    return Known::Nothing;
                };
                primitive.compute(a, b).map_or(Known::Nothing, Known::Int)
            }
            _ => Known::Nothing,
        }
    }

    /// Some variable that passes the test. Those that nothing has used yet come first, most of the
    /// time, so that what is computed matters to what comes out.
    pub(super) fn choose(&mut self, mut test: impl FnMut(&mut Self, Atom) -> bool) -> Option<Atom> {
        let count = self.frame.locals.len();
        let (start, picky) = (self.rng.below(count), self.rng.percent(70));
        let around = (start..count).chain(0..start).take(SEARCHED);
        for only_unused in [true, false].into_iter().skip(usize::from(!picky)) {
            for at in around.clone() {
                let (local, atom) = (self.frame.locals[at], Atom::Var(Var(at as u32)));
                let is_due = if only_unused { !local.is_used } else { local.is_used || !picky };
                if is_due && self.terms.size(local.scheme) <= LARGEST_TYPE && test(self, atom) {
                    return Some(atom);
                }
            }
        }
        None
    }

    /// Whether the atom can have the type. If so, the goal's holes are filled to suit it.
    pub(super) fn fits(&mut self, atom: Atom, goal: Ty) -> bool {
        match (self.terms.former(self.local(atom).scheme), self.terms.former(goal)) {
            (has, wanted) if has == wanted => {}
            (Former::Generic(_) | Former::Hole, _) | (_, Former::Hole) => {}
            _ => return false,
        }
        let ty = self.type_of(atom);
        self.terms.unify(ty, goal)
    }

    /// Some variable of the type, if a short search finds one.
    pub(super) fn choose_fitting(&mut self, goal: Ty) -> Option<Atom> {
        self.choose(|this, atom| this.fits(atom, goal))
    }

    /// A variable of the type, if there is any.
    pub(super) fn find(&mut self, goal: Ty) -> Option<Atom> {
        let mut all = (0..self.frame.locals.len() as u32).map(|at| Atom::Var(Var(at)));
        self.choose_fitting(goal).or_else(|| all.find(|&atom| self.fits(atom, goal)))
    }

    /// Any variable, or else a literal.
    pub(super) fn any_atom(&mut self) -> Atom {
        self.choose(|_, _| true).unwrap_or_else(|| Atom::Literal(self.literal()))
    }
}
