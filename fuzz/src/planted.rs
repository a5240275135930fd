//! The catalogue of faults that can be planted, to show that a campaign finds each.

use std::fmt;
use std::str::FromStr;

use zarf_checker::rules::premises;
use zarf_checker::stream;
use zarf_evidence::{Diagnostic, Flaw, Named, Premise, nearest};
use zarf_isa::flaws;
use zarf_machine::{lazy, strict};

/// A fault in one implementation. The others stay sound, and none knows of it.
///
/// ```
/// use zarf_campaign::Campaign;
/// use zarf_fuzz::{Fuzzer, Planted};
///
/// let fuzzer = Fuzzer::new().with_planted(Some("strict:logical-sra".parse::<Planted>()?));
/// let report = Campaign::new(1, 2000).run(&fuzzer, |_| {});
/// assert_eq!(report.failure().map(|it| it.violation.property.as_str()), Some("engines-agree"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Planted {
    /// In the assembler.
    Assembler(zarf_isa::Plant),
    /// The rules checker lacks a premise.
    Rules(&'static Premise),
    /// In the streaming checker.
    Stream(stream::Plant),
    /// In the BEU's state table.
    Beu(zarf_hardware::Plant),
    /// An interpreter follows a printed figure.
    Interpreter(&'static Flaw),
    /// In the strict machine or its collector.
    Strict(strict::Plant),
    /// In the lazy machine or its collector.
    Lazy(lazy::Plant),
    /// In the analysis of cycle bounds.
    Bound(zarf_proofs::bound::Plant),
}

const OF_INTERPRETERS: [&Flaw; 6] = [
    &flaws::BIG_LET,
    &flaws::RETURN_CLOSURE,
    &flaws::CASE_ELSE,
    &flaws::COPY,
    &flaws::LOOKUP,
    &flaws::PARTIAL,
];

fn each<T: Named>(planted: fn(T) -> Planted) -> impl Iterator<Item = Planted> {
    T::ALL.iter().copied().map(planted)
}

impl Planted {
    /// The whole catalogue, part by part.
    pub fn all() -> impl Iterator<Item = Planted> {
        // A wrong count of binders never reaches a checker: such text does not load.
        let premises = premises::ALL.iter().copied().filter(|&it| it != &premises::BINDER_COUNT);
        each(Planted::Assembler)
            .chain(premises.map(Planted::Rules))
            .chain(each(Planted::Stream))
            .chain(each(Planted::Beu))
            .chain(OF_INTERPRETERS.map(Planted::Interpreter))
            .chain(each(Planted::Strict))
            .chain(each(Planted::Lazy))
            .chain(each(Planted::Bound))
    }

    /// The part that it is in, and its name there. Its full name joins them with a colon.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Planted::Assembler(plant) => ("asm", plant.name()),
            Planted::Rules(premise) => ("rules", premise.name),
            Planted::Stream(plant) => ("stream", plant.name()),
            Planted::Beu(plant) => ("beu", plant.name()),
            Planted::Interpreter(flaw) => ("interpreter", flaw.name),
            Planted::Strict(plant) => ("strict", plant.name()),
            Planted::Lazy(plant) => ("lazy", plant.name()),
            Planted::Bound(plant) => ("bound", plant.name()),
        }
    }
}

impl fmt::Display for Planted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (part, name) = self.names();
        f.pad(&format!("{part}:{name}"))
    }
}

impl FromStr for Planted {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Planted, Diagnostic> {
        Planted::all().find(|it| it.to_string() == name).ok_or_else(|| {
            let names: Vec<String> = Planted::all().map(|it| it.to_string()).collect();
            let in_some_part = Planted::all().position(|it| it.names().1 == name);
            let near = in_some_part
                .map(|at| names[at].as_str())
                .or_else(|| nearest(name, names.iter().map(String::as_str)));
            Diagnostic::new(format!("there is no planted fault `{name}`")).with_suggestion(near)
        })
    }
}
