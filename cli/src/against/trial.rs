//! A command as the subject of a campaign.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use zarf_campaign::{Candidates, Counter, Measures, Rng, Subject, Tally, Violation};
use zarf_evidence::RuleSet;
use zarf_fuzz::{Case, Features, Fuzzer, Settings, Specimen, mutant, near_miss, reencode};
use zarf_isa::{Inputs, Program, assemble};

use super::peer::{Fared, Line, Peer};
use super::protocol::{Form, Greeting};
use super::question::program_of;

/// The steps in which a generated program must end for a command to get it.
pub(crate) const FUEL: u64 = 20_000;
/// What a campaign counts, besides instructions.
pub(crate) const COUNTERS: [&str; 5] =
    ["agreed", "without_value", "declined", "unasked", "interrupted"];

/// Makes the cases that suit a command.
pub(crate) struct Cases {
    settings: Settings,
    greeting: Greeting,
}

impl Cases {
    pub(crate) fn new(features: Features, greeting: Greeting) -> Cases {
        let mut settings = Settings::default();
        settings.features = features;
        Cases { settings, greeting }
    }

    pub(crate) fn generate(&self, rng: &mut Rng) -> Case {
        let Greeting { checks, runs, faults, form } = self.greeting;
        let program = self.settings.program(rng);
        let inputs = if runs { self.settings.inputs(rng) } else { Inputs::new() };
        let takes_bad = usize::from(checks || faults);
        let takes_words =
            usize::from(form == Form::Binary && self.settings.features == Features::ALL);
        type Change = fn(&Program, &mut Rng) -> Option<Specimen>;
        let changes: [(usize, Change); 4] = [
            (10, |_, _| None),
            (5 * takes_bad, |it, rng| {
                Some(Specimen::Program(near_miss(it, &RuleSet::mended(), rng)))
            }),
            (4 * takes_bad * takes_words, |it, rng| {
                Some(Specimen::Image(mutant(assemble(it).ok()?.image(), rng)))
            }),
            (takes_words, |it, rng| {
                Some(Specimen::Image(reencode(assemble(it).ok()?.image(), rng)))
            }),
        ];
        let changed =
            rng.weighted(&changes)(&program, rng).filter(|it| keeps_to(self.settings.features, it));
        Case::new(changed.unwrap_or(Specimen::Program(program)), inputs, false)
    }
}

fn keeps_to(features: Features, specimen: &Specimen) -> bool {
    features == Features::ALL || matches!(specimen, Specimen::Program(it) if features.allow(it))
}

pub(crate) struct Trial {
    cases: Cases,
    pub(super) peer: Peer,
    /// It knows how to shrink.
    fuzzer: Fuzzer,
    measures: Measures,
    instructions: Counter,
    counters: [Counter; 5],
    /// The longest that a reply has taken, in microseconds.
    slowest: AtomicU64,
}

impl Trial {
    pub(crate) fn new(peer: Peer, features: Features) -> Trial {
        let mute = Greeting { checks: false, runs: true, faults: false, form: Form::Binary };
        let mut measures = Measures::new();
        Trial {
            cases: Cases::new(features, peer.greeting().unwrap_or(mute)),
            peer,
            fuzzer: Fuzzer::new(),
            instructions: measures.counter("instructions"),
            counters: COUNTERS.map(|name| measures.counter(name)),
            measures,
            slowest: AtomicU64::new(0),
        }
    }

    pub(super) fn slowest(&self) -> Duration {
        Duration::from_micros(self.slowest.load(Ordering::Relaxed))
    }
}

impl Subject for Trial {
    type Case = Case;
    type Tools = Line;

    fn measures(&self) -> Measures {
        self.measures.clone()
    }

    fn tools(&self) -> Line {
        Line::default()
    }

    fn generate(&self, rng: &mut Rng) -> Case {
        self.cases.generate(rng)
    }

    fn test(&self, line: &mut Line, case: &Case, tally: &mut Tally) -> Result<(), Violation> {
        tally.add(
            self.instructions,
            program_of(&case.specimen).map_or(0, |it| it.instructions() as u64),
        );
        let fared = self.peer.judge(line, case, FUEL).map_err(|lapse| lapse.violation)?;
        self.slowest.fetch_max(line.slowest.as_micros() as u64, Ordering::Relaxed);
        let [agreed, without_value, declined, unasked, interrupted] = self.counters;
        tally.add(without_value, u64::from(fared == Fared::Agreed { is_in_full: false }));
        let counter = match fared {
            Fared::Agreed { .. } => agreed,
            Fared::Declined => declined,
            Fared::Unasked => unasked,
            Fared::Interrupted => interrupted,
        };
        tally.add(counter, 1);
        Ok(())
    }

    fn size(&self, case: &Case) -> u64 {
        self.fuzzer.size(case)
    }

    fn candidates(&self, case: &Case) -> Candidates<Case> {
        let features = self.cases.settings.features;
        let within = |simpler: Box<dyn Fn() -> Option<Case>>| -> Box<dyn Fn() -> Option<Case>> {
            Box::new(move || simpler().filter(|case| keeps_to(features, &case.specimen)))
        };
        self.fuzzer.candidates(case).into_iter().map(within).collect()
    }
}
