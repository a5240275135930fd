//! Parts of the language, so that programs can keep to those that an implementation has so far.

use std::fmt;
use std::str::FromStr;

use zarf_campaign::Rng;
use zarf_evidence::{Diagnostic, Named, nearest};
use zarf_isa::{Atom, End, Function, Head, Let, Pattern, Primitive, Program, Type};

use crate::draft::{Draft, each_part, head_of};

/// A set of primitives and constructs. `let`, `result` and small integers are always there.
///
/// ```
/// use zarf_fuzz::Features;
///
/// let first_order: Features = "all,no-closures".parse()?;
/// assert!(first_order.allow(&"fun main : Int = result (add 1 2)".parse()?));
/// assert!(!first_order.allow(&"fun main : Int = let f = add 1 in result (f 2)".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features(u32);

const CONSTRUCTS: [(&str, Features); 7] = [
    ("case", Features::CASE),
    ("data", Features::DATA),
    ("functions", Features::FUNCTIONS),
    ("recursion", Features::RECURSION),
    ("closures", Features::CLOSURES),
    ("polymorphism", Features::POLYMORPHISM),
    ("wide", Features::WIDE),
];
/// Each construct that cannot do without another, and that other.
const NEEDS: [(Features, Features); 3] = [
    (Features::RECURSION, Features::FUNCTIONS),
    (Features::RECURSION, Features::CASE),
    (Features::CLOSURES, Features::FUNCTIONS),
];
/// No skip or count of locals needs an extension word in a body of fewer words than this.
const NARROW_BODY: usize = 0x3FF;

impl Features {
    pub(crate) const CASE: Features = Features(1 << 25);
    pub(crate) const DATA: Features = Features(1 << 26);
    pub(crate) const FUNCTIONS: Features = Features(1 << 27);
    pub(crate) const RECURSION: Features = Features(1 << 28);
    pub(crate) const CLOSURES: Features = Features(1 << 29);
    pub(crate) const POLYMORPHISM: Features = Features(1 << 30);
    pub(crate) const WIDE: Features = Features(1 << 31);
    /// The whole language.
    pub const ALL: Features = Features(!0 << 25 | ((1 << Primitive::ALL.len()) - 1));

    pub(crate) fn have(self, other: Features) -> bool {
        self.0 & other.0 == other.0
    }

    fn of_primitives(primitives: impl IntoIterator<Item = Primitive>) -> Features {
        Features(primitives.into_iter().map(|it| 1 << it.index()).sum())
    }

    fn have_primitive(self, primitive: Primitive) -> bool {
        self.have(Features::of_primitives([primitive]))
    }

    fn singles() -> impl Iterator<Item = (&'static str, Features)> {
        let primitives =
            Primitive::ALL.iter().map(|&it| (it.name(), Features::of_primitives([it])));
        CONSTRUCTS.into_iter().chain(primitives)
    }

    fn named() -> impl Iterator<Item = (&'static str, Features)> {
        let groups = [
            ("all", Features::ALL),
            ("arithmetic", Features::of_primitives(arithmetic())),
            ("ports", Features::of_primitives([Primitive::Getint, Primitive::Putint])),
        ];
        groups.into_iter().chain(Features::singles())
    }

    /// Whether a program, well typed or not, uses nothing else.
    pub fn allow(self, program: &Program) -> bool {
        if self == Features::ALL {
            return true;
        }
        let blocks = || program.functions.iter().flat_map(|function| &function.blocks);
        let lets = || blocks().flat_map(|block| &block.lets);
        let (mut has_arrows, mut has_variables) = (false, false);
        for ty in Draft::new(program).types() {
            each_part(ty, &mut |part| {
                has_arrows |= matches!(part, Type::Arrow(..));
                has_variables |= matches!(part, Type::Variable(_));
            });
        }
        let calls = lets().any(|it| matches!(it.head, Head::Function(_)));
        let used = [
            (Features::CASE, blocks().any(|block| matches!(block.end, End::Case(_)))),
            (Features::DATA, !program.constructors.is_empty()),
            (Features::FUNCTIONS, calls || program.functions.len() > 1),
            (Features::RECURSION, recurs(program) || program.first_recursive_let().is_some()),
            (Features::CLOSURES, has_arrows || lets().any(|it| !is_saturated(program, it))),
            (
                Features::POLYMORPHISM,
                has_variables || program.data.iter().any(|it| it.parameters > 0),
            ),
            (Features::WIDE, program.functions.iter().any(is_wide)),
        ];
        used.into_iter().all(|(feature, is_used)| !is_used || self.have(feature))
            && lets().all(|it| !matches!(it.head, Head::Primitive(it) if !self.have_primitive(it)))
    }

    /// Replaces each primitive that is missing by one that is there, or by a copy, and keeps every type.
    pub(crate) fn replace_primitives(self, program: &mut Program, rng: &mut Rng) {
        let binary: Vec<Primitive> =
            arithmetic().filter(|&it| it.arity() == 2 && self.have_primitive(it)).collect();
        let blocks = program.functions.iter_mut().flat_map(|function| &mut function.blocks);
        for binding in blocks.flat_map(|block| &mut block.lets) {
            let Head::Primitive(old) = binding.head else { continue };
            if self.have_primitive(old) {
                continue;
            }
            if let Some(&new) = rng.pick(&binary) {
                let extra = (old.arity() == 1).then(|| Atom::Literal(1).into());
                binding.arguments = extra.into_iter().chain(binding.arguments.to_vec()).collect();
                binding.head = Head::Primitive(new);
            } else if binding.arguments.len() == old.arity() {
                binding.head =
                    head_of(std::mem::take(&mut binding.arguments)[old.arity() - 1].atom);
            }
        }
    }
}

fn arithmetic() -> impl Iterator<Item = Primitive> {
    let has_effect = |it| matches!(it, Primitive::Getint | Primitive::Putint | Primitive::Gc);
    Primitive::ALL.iter().copied().filter(move |&it| !has_effect(it))
}

fn is_saturated(program: &Program, binding: &Let) -> bool {
    binding.arguments.len()
        == match binding.head {
            Head::Var(_) | Head::Literal(_) => 0,
            Head::Function(id) => program[id].parameters.len(),
            Head::Constructor(id) => program[id].arity(),
            Head::Primitive(primitive) => primitive.arity(),
        }
}

/// Whether some functions are left once those that call only finished ones are finished.
fn recurs(program: &Program) -> bool {
    let mut is_finished = vec![false; program.functions.len()];
    let can_finish = |function: &Function, is_finished: &[bool]| {
        let mut heads = function.blocks.iter().flat_map(|block| &block.lets).map(|it| it.head);
        heads.all(|head| !matches!(head, Head::Function(id) if !is_finished[id.index()]))
    };
    while let Some(next) = (0..is_finished.len())
        .find(|&id| !is_finished[id] && can_finish(&program.functions[id], &is_finished))
    {
        is_finished[next] = true;
    }
    is_finished.contains(&false)
}

/// Whether a function may need an extension word.
fn is_wide(function: &Function) -> bool {
    let (mut words, mut atoms) = (0, Vec::new());
    for block in &function.blocks {
        for binding in &block.lets {
            words += 1 + binding.arguments.len();
            atoms.extend(binding.arguments.iter().map(|it| it.atom));
            if let Head::Literal(n) = binding.head {
                atoms.push(Atom::Literal(n));
            }
        }
        words += 2;
        match &block.end {
            End::Result { value, .. } => atoms.push(value.atom),
            End::Case(case) => {
                atoms.push(case.scrutinee.atom);
                for branch in &case.branches {
                    // Each field may be copied to a local.
                    words += 1 + branch.binders.len();
                    if let Pattern::Literal(n) = branch.pattern {
                        atoms.push(Atom::Literal(n));
                    }
                }
            }
        }
    }
    words >= NARROW_BODY
        || atoms.iter().any(|atom| matches!(atom, Atom::Literal(n) if n.unsigned_abs() > 0x7FFF))
}

/// Reads names between commas. `no-NAME` takes one away: from the whole language, if it comes first.
impl FromStr for Features {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Features, Diagnostic> {
        let mut set =
            if text.trim_start().starts_with("no-") { Features::ALL } else { Features(0) };
        for word in text.split(',').map(str::trim).filter(|word| !word.is_empty()) {
            let name = word.strip_prefix("no-").unwrap_or(word);
            let Some((_, feature)) = Features::named().find(|it| it.0 == name) else {
                let names = || Features::named().map(|it| it.0);
                return Err(Diagnostic::new(format!("there is no feature `{name}`"))
                    .with_note(format!("they are: {}", Vec::from_iter(names()).join(", ")))
                    .with_suggestion(nearest(name, names())));
            };
            if name == word {
                set.0 |= feature.0;
                NEEDS.iter().filter(|it| feature.have(it.0)).for_each(|it| set.0 |= it.1.0);
            } else {
                set.0 &= !feature.0;
                NEEDS.iter().filter(|it| feature.have(it.1)).for_each(|it| set.0 &= !it.0.0);
            }
        }
        Ok(set)
    }
}

impl fmt::Display for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Features::singles().filter(|it| self.have(it.1)).map(|it| it.0);
        f.write_str(&Vec::from_iter(names).join(","))
    }
}
