//! How many cases it takes to find each planted fault.
//!
//! A campaign for each would test the same cases over and over. A fault in the assembler or a checker shows only
//! where it changes that one's answer, which is quick to see, so those share one pass through the cases.

use zarf_campaign::{Campaign, Subject, test_once};
use zarf_checker::{Accepted, Options, Refusal, rules, stream};
use zarf_evidence::RuleSet;
use zarf_hardware::{Bench, Verdict};
use zarf_isa::{Binary, Plant, Program, assemble, assemble_planted, disassemble};

use crate::{Case, Fuzzer, Planted, Specimen};

/// For each fault, how many cases of a seed `zarf fuzz --plant` runs, up to the first that fails.
/// `None` if the fault survives the `most`.
pub fn cases_to_find(faults: &[Planted], seed: u64, most: u64) -> Vec<Option<u64>> {
    let (mut found, mut sought) = (vec![None; faults.len()], Vec::new());
    for (position, &fault) in faults.iter().enumerate() {
        match Probe::of(fault) {
            Some(probe) => sought.push((position, probe)),
            None => {
                let report = Campaign::new(seed, most).run(&fuzzer(fault), |_| {});
                found[position] = report.failure().map(|_| report.cases());
            }
        }
    }
    let (sound, mut bench) = (Fuzzer::new(), Bench::new());
    for index in 0..most {
        if sought.is_empty() {
            break;
        }
        let case = sound.case(seed, index);
        let Some(answers) = Answers::of(&case, &mut bench) else { continue };
        sought.retain_mut(|(position, probe)| {
            let fails =
                probe.differs(&answers) && test_once(&fuzzer(faults[*position]), &case).is_err();
            found[*position] = fails.then_some(index + 1);
            !fails
        });
    }
    found
}

fn fuzzer(fault: Planted) -> Fuzzer {
    Fuzzer::new().with_planted(Some(fault))
}

/// What the sound implementations make of a case.
struct Answers {
    options: Options,
    program: Option<Program>,
    image: Vec<u32>,
    by_stream: Result<Accepted, Refusal>,
    by_beu: Verdict,
}

impl Answers {
    fn of(case: &Case, bench: &mut Bench) -> Option<Answers> {
        let (program, image) = match &case.specimen {
            Specimen::Program(program) => {
                (Some(program.clone()), assemble(program).ok()?.image().to_vec())
            }
            Specimen::Image(image) => (
                Binary::from_image(image.clone()).and_then(|it| disassemble(&it)).ok(),
                image.clone(),
            ),
        };
        let options = Options::default().with_lazy(case.lazy);
        let (by_stream, by_beu) =
            (stream::check(&image, options), bench.check(&image, case.lazy).verdict);
        Some(Answers { options, program, image, by_stream, by_beu })
    }
}

/// The one implementation that has a fault.
enum Probe {
    Assembler(Plant),
    Rules(RuleSet),
    Stream(stream::Plant),
    Beu(Box<Bench>),
}

impl Probe {
    fn of(fault: Planted) -> Option<Probe> {
        Some(match fault {
            // It panics, and a campaign catches that.
            Planted::Assembler(Plant::NestedFunctionField) => return None,
            Planted::Assembler(plant) => Probe::Assembler(plant),
            Planted::Rules(premise) => Probe::Rules(RuleSet::mended().without(premise)),
            Planted::Stream(plant) => Probe::Stream(plant),
            Planted::Beu(plant) => Probe::Beu(Box::new(Bench::planted(plant))),
            _ => return None,
        })
    }

    fn differs(&mut self, answers: &Answers) -> bool {
        let Answers { options, ref program, ref image, ref by_stream, by_beu } = *answers;
        match self {
            Probe::Assembler(plant) => program
                .as_ref()
                .is_some_and(|it| assemble_planted(it, *plant).ok() != assemble(it).ok()),
            Probe::Rules(lax) => {
                by_stream.is_err()
                    && program.as_ref().is_some_and(|it| rules::check(it, options, lax).is_ok())
            }
            Probe::Stream(plant) => stream::check_planted(image, options, *plant) != *by_stream,
            Probe::Beu(bench) => bench.check(image, options.lazy).verdict != by_beu,
        }
    }
}
