//! Zarf as the subject of a campaign.

use std::rc::Rc;

use zarf_campaign::{Candidates, Measures, Rng, Subject, Tally, Violation};
use zarf_evidence::RuleSet;
use zarf_isa::{Binary, Inputs, Program, assemble, disassemble};

use crate::case::Origin;
use crate::measures::Gauges;
use crate::properties::{self, Tools};
use crate::steer::{Recipe, Steering};
use crate::{
    Case, Planted, Settings, Specimen, image, integrity, labelled, mutant, near_miss, reencode,
    shrink,
};

/// In a narrower [`Scope`], programs have at least about this many instructions.
const LEAST_INSTRUCTIONS: usize = 50;

zarf_evidence::named! {
    /// How much is tested. Each has all that those before it have, and takes longer.
    #[non_exhaustive]
    pub enum Scope {
        /// Well-typed programs and near misses, on both software checkers and the three strict engines.
        Software = "software",
        /// The same cases, on the BEU too.
        Beu = "beu",
        /// Every kind of case, and every property.
        All = "all",
    }
}

/// Makes, tests and shrinks Zarf's cases.
pub struct Fuzzer {
    strict: Settings,
    lazy: Settings,
    rules: RuleSet,
    only: Option<Case>,
    scope: Scope,
    planted: Option<Planted>,
    steering: Option<Steering>,
    pub(crate) gauges: Gauges,
}

impl Default for Fuzzer {
    fn default() -> Fuzzer {
        Fuzzer::new()
    }
}

impl Fuzzer {
    /// A fuzzer with the default settings and the mended rules.
    pub fn new() -> Fuzzer {
        let (strict, lazy) = (Settings::default(), Settings { lazy: true, ..Settings::default() });
        Fuzzer {
            strict,
            lazy,
            rules: RuleSet::mended(),
            only: None,
            scope: Scope::All,
            planted: None,
            steering: Some(Steering::default()),
            gauges: Gauges::new(),
        }
    }

    /// Generates by these settings. Whatever they say, one program in sixteen is for lazy checkers.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Fuzzer {
        Fuzzer { lazy: Settings { lazy: true, ..settings.clone() }, strict: settings, ..self }
            .afresh()
    }

    /// Tests these rules. Only the rules checker and the interpreters can follow other rules than the
    /// mended ones, so all that reads binaries is then left out.
    #[must_use]
    pub fn with_rules(self, rules: RuleSet) -> Fuzzer {
        Fuzzer { rules, ..self }
    }

    /// Tests only this much.
    #[must_use]
    pub fn with_scope(self, scope: Scope) -> Fuzzer {
        Fuzzer { scope, ..self }.afresh()
    }

    /// Puts a fault into one implementation. The cases stay the same.
    #[must_use]
    pub fn with_planted(self, planted: Option<Planted>) -> Fuzzer {
        Fuzzer { planted, ..self }
    }

    /// Whether some of a campaign's later cases are steered toward rare pairs of rules and states. By default
    /// they are, under the mended rules.
    #[must_use]
    pub fn with_steering(self, steers: bool) -> Fuzzer {
        Fuzzer { steering: steers.then(Steering::default), ..self }
    }

    /// Forgets what was learnt from cases that it no longer makes.
    fn afresh(self) -> Fuzzer {
        let steers = self.steering.is_some();
        self.with_steering(steers)
    }

    /// Makes every case this one, to replay it.
    #[must_use]
    pub fn with_only(self, case: Case) -> Fuzzer {
        Fuzzer { only: Some(case), ..self }
    }

    /// Sound tools that test only what has pairs to count. The BEU is among them wherever it may be tested.
    pub(crate) fn survey_tools(&self) -> Tools {
        Tools::new(self.scope.min(Scope::Beu), None)
    }

    /// The case that a recipe gives under the mended rules.
    pub(crate) fn follow(&self, recipe: &Recipe) -> Case {
        let Recipe { program: mut rng, mut twist, mut change } = recipe.clone();
        let is_whole = self.scope == Scope::All;
        let settings = if rng.one_in(16) && is_whole { &self.lazy } else { &self.strict };
        twist.least_instructions = if is_whole { 0 } else { LEAST_INSTRUCTIONS };
        let settings = Settings { twist, ..settings.clone() };
        let (program, inputs) = (settings.program(&mut rng), settings.inputs(&mut rng));
        let weights = if is_whole { [10, 5, 4, 1] } else { [2, 1, 0, 0] };
        self.damaged(program, inputs, settings.lazy, weights, &mut change)
    }

    /// A case made from a program. The weights are for itself, a near miss, a mutant and a re-encoding.
    fn damaged(
        &self,
        program: Program,
        inputs: Inputs,
        lazy: bool,
        weights: [usize; 4],
        rng: &mut Rng,
    ) -> Case {
        let origin = rng.weighted(&[
            (weights[0], Origin::Generated),
            (weights[1], Origin::NearMiss),
            (weights[2], Origin::Mutant),
            (weights[3], Origin::Reencoded),
        ]);
        // A value of the wrong type comes long before any fault, and a fault is the plainer evidence
        // against a rule. So with other rules, preservation is only the last resort.
        let is_deep = self.rules.is_mended() || rng.one_in(32);
        let instructions = program.instructions();
        let specimen = self.specimen(program, origin, rng);
        Case { specimen, inputs, lazy, origin, instructions, is_deep }
    }

    fn specimen(&self, program: Program, origin: Origin, rng: &mut Rng) -> Specimen {
        let change = match origin {
            // Some premises do harm only when a second change makes use of what the first lets through.
            Origin::NearMiss if !self.rules.is_mended() && rng.one_in(3) => {
                return self.specimen(near_miss(&program, &self.rules, rng), origin, rng);
            }
            Origin::NearMiss => return Specimen::Program(near_miss(&program, &self.rules, rng)),
            Origin::Mutant => mutant,
            Origin::Reencoded => reencode,
            Origin::Generated | Origin::Labelled | Origin::Given => {
                return Specimen::Program(program);
            }
        };
        match assemble(&program) {
            Ok(binary) => Specimen::Image(change(binary.image(), rng)),
            // Testing it will say why.
            Err(_) => Specimen::Program(program),
        }
    }
}

impl Subject for Fuzzer {
    type Case = Case;
    type Tools = Tools;

    fn measures(&self) -> Measures {
        self.gauges.measures.clone()
    }

    fn tools(&self) -> Tools {
        Tools::new(self.scope, self.planted)
    }

    fn generate(&self, rng: &mut Rng) -> Case {
        if let Some(case) = &self.only {
            return case.clone();
        }
        let share = integrity::share(&self.rules);
        if share > 0 && self.scope == Scope::All && rng.percent(share) {
            let (program, inputs) = labelled(rng, &self.rules);
            return Case {
                origin: Origin::Labelled,
                ..Case::new(Specimen::Program(program), inputs, false)
            };
        }
        if self.rules.is_mended() {
            return self.follow(&Recipe::draw(rng));
        }
        let settings = if rng.one_in(16) { &self.lazy } else { &self.strict };
        let (program, inputs) = (settings.program(rng), settings.inputs(rng));
        self.damaged(program, inputs, settings.lazy, [1, 9, 0, 0], rng)
    }

    fn case(&self, seed: u64, index: u64) -> Case {
        let steering =
            self.steering.as_ref().filter(|_| self.rules.is_mended() && self.only.is_none());
        match steering.and_then(|it| it.recipe(self, seed, index)) {
            Some(recipe) => self.follow(&recipe),
            None => self.generate(&mut Rng::for_case(seed, index)),
        }
    }

    fn test(&self, tools: &mut Tools, case: &Case, tally: &mut Tally) -> Result<(), Violation> {
        properties::test(case, &self.rules, tools, &self.gauges, tally)
    }

    fn size(&self, case: &Case) -> u64 {
        let specimen = match &case.specimen {
            Specimen::Program(program) => shrink::program_size(program),
            // Source text is easier to read than the shortest binary.
            Specimen::Image(image) => (1 << 56) + image::image_size(image),
        };
        specimen + shrink::inputs_size(&case.inputs) + u64::from(case.lazy)
    }

    fn candidates(&self, case: &Case) -> Candidates<Case> {
        let given = Case::new(case.specimen.clone(), case.inputs.clone(), case.lazy);
        let case = Rc::new(Case { is_deep: case.is_deep, ..given });
        let mut candidates: Candidates<Case> = Vec::new();
        let mut add = |simpler: Box<dyn Fn() -> Option<Specimen>>| {
            let case = Rc::clone(&case);
            candidates.push(Box::new(move || {
                Some(Case {
                    is_deep: case.is_deep,
                    ..Case::new(simpler()?, case.inputs.clone(), case.lazy)
                })
            }));
        };
        match case.specimen.clone() {
            Specimen::Program(program) => {
                for simpler in shrink::programs(&program, case.lazy, &self.rules) {
                    add(Box::new(move || simpler().map(Specimen::Program)));
                }
            }
            Specimen::Image(words) => {
                let simpler = image::images(&words);
                add(Box::new(move || {
                    disassemble(&Binary::from_image(words.clone()).ok()?)
                        .ok()
                        .map(Specimen::Program)
                }));
                for simpler in simpler {
                    add(Box::new(move || simpler().map(Specimen::Image)));
                }
            }
        }
        if let Specimen::Program(program) = &case.specimen {
            for simpler in shrink::reads(program, &case.inputs, &self.rules) {
                let (lazy, is_deep) = (case.lazy, case.is_deep);
                candidates.push(Box::new(move || {
                    let (program, inputs) = simpler()?;
                    Some(Case { is_deep, ..Case::new(Specimen::Program(program), inputs, lazy) })
                }));
            }
        }
        let settings = shrink::inputs(&case.inputs).into_iter().map(|inputs| (inputs, case.lazy));
        for (inputs, lazy) in settings.chain([(case.inputs.clone(), false)]) {
            let case = Rc::clone(&case);
            candidates.push(Box::new(move || {
                Some(Case { inputs: inputs.clone(), lazy, ..Case::clone(&case) })
            }));
        }
        candidates
    }
}
