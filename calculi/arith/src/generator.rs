//! Random terms, and the theorems that they test.

use zarf_campaign::{Candidates, Counter, Measures, Programs, Rng, Subject, Tally, Violation};

use crate::check::{Type, type_of};
use crate::syntax::{Head, Term};
use crate::{Clock, big, small};

/// Tests progress, preservation and the engines' agreement.
#[derive(Debug)]
pub struct Generator {
    plant: Option<String>,
    measures: Measures,
    well_typed: Counter,
    instructions: Counter,
}

impl Programs for Generator {
    fn new(plant: Option<&str>) -> Self {
        let mut measures = Measures::new();
        let [well_typed, instructions] =
            ["well_typed", "instructions"].map(|it| measures.counter(it));
        Generator { plant: plant.map(str::to_owned), measures, well_typed, instructions }
    }

    fn source(&self, term: &Term) -> String {
        format!("{term}\n")
    }
}

impl Subject for Generator {
    type Case = Term;
    type Tools = ();

    fn measures(&self) -> Measures {
        self.measures.clone()
    }

    fn tools(&self) {}

    fn generate(&self, rng: &mut Rng) -> Term {
        let wanted = rng.one_of([Type::Int, Type::Bool]);
        term_of(wanted, 4, rng)
    }

    fn test(&self, _: &mut (), term: &Term, tally: &mut Tally) -> Result<(), Violation> {
        let plant = self.plant.as_deref();
        tally.add(self.instructions, term.size());
        let Ok(expected) = type_of(term, plant) else { return Ok(()) };
        tally.add(self.well_typed, 1);

        let (mut now, clock) = (term.clone(), &mut Clock { steps: 0, fuel: None, watcher: None });
        while !now.parts.is_empty() {
            if small::step(&mut now, clock).is_err() {
                return Err(Violation::new("progress", format!("{now} is stuck")));
            }
            if type_of(&now, plant).ok() != Some(expected) {
                return Err(Violation::new("preservation", format!("{now} is no {expected:?}")));
            }
        }
        match big::run(term, 0, plant, clock) {
            Ok(value) if value.head == now.head => Ok(()),
            _ => Err(Violation::new("agreement", format!("only the small steps give {now}"))),
        }
    }

    fn size(&self, term: &Term) -> u64 {
        term.size()
    }

    fn candidates(&self, term: &Term) -> Candidates<Term> {
        simpler(term).into_iter().map(|it| Box::new(move || Some(it.clone())) as _).collect()
    }
}

/// A term of the wanted type, but for the odd part that is drawn at either: such near misses test the checker.
fn term_of(wanted: Type, depth: usize, rng: &mut Rng) -> Term {
    let wanted = if rng.one_in(30) { rng.one_of([Type::Int, Type::Bool]) } else { wanted };
    let (head, parts) = match (wanted, if depth == 0 { 0 } else { rng.below(3) }) {
        (Type::Int, 0) => (Head::Int(rng.one_of([0, 1, 2, -1, i32::MAX])), vec![]),
        (Type::Bool, 0) => (Head::Bool(rng.one_in(2)), vec![]),
        (Type::Int, 1) => (Head::Add, vec![Type::Int; 2]),
        (Type::Bool, 1) => (Head::Less, vec![Type::Int; 2]),
        _ => (Head::If, vec![Type::Bool, wanted, wanted]),
    };
    Term::new(head, parts.into_iter().map(|part| term_of(part, depth - 1, rng)).collect())
}

/// The terms that have, somewhere, a value or one of its own parts in the place of a term.
fn simpler(term: &Term) -> Vec<Term> {
    let values = [Head::Int(0), Head::Bool(false), Head::Bool(true)];
    let mut all = Vec::from(values.map(|head| Term::new(head, Vec::new())));
    all.extend(term.parts.iter().cloned());
    for (index, part) in term.parts.iter().enumerate() {
        all.extend(simpler(part).into_iter().map(|part| {
            let mut term = term.clone();
            term.parts[index] = part;
            term
        }));
    }
    all
}
