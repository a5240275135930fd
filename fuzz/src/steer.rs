//! Steering by coverage, with cases that still depend only on the seed and their index.
//!
//! A campaign cannot learn from its own cases, since another shard has run most of them. So each process
//! makes the same *survey*: one sequence of cases from the seed, which counts how many reach each pair of rules
//! or states, and keeps the recipe of the last that did. Steered cases are variations on the recipes of rare
//! pairs, and so are half of the survey's own. Later cases follow a longer survey, so a short campaign pays little.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use zarf_campaign::{Rng, Subject};

use crate::Fuzzer;
use crate::generate::Twist;

/// From each of these indices on, cases follow a survey of so many.
const STAGES: [(u64, u64); 3] = [(1 << 11, 1 << 8), (1 << 14, 1 << 11), (1 << 17, 1 << 13)];
/// One case in this many is steered.
const SHARE: u64 = 4;
/// The survey's cases have indices from here on, which no campaign gets to.
const FIRST_SURVEYED: u64 = 1 << 63;
/// Variations on a longer program would slow the campaign more than they help.
const LONGEST: usize = 200;

/// All the choices that make a case.
#[derive(Clone)]
pub(crate) struct Recipe {
    /// Those of the program and its inputs.
    pub(crate) program: Rng,
    pub(crate) twist: Twist,
    /// Those of the damage that is done to it, if any.
    pub(crate) change: Rng,
}

fn split(rng: &mut Rng) -> Rng {
    Rng::for_case(rng.bits(), 0)
}

impl Recipe {
    pub(crate) fn draw(rng: &mut Rng) -> Recipe {
        Recipe { program: split(rng), twist: Twist::draw(rng), change: split(rng) }
    }
}

/// A case that reached a pair.
struct Witness {
    recipe: Recipe,
    instructions: usize,
}

impl Witness {
    /// A program that starts alike, most often with the same kind of damage.
    fn variation(&self, rng: &mut Rng) -> Recipe {
        let mut recipe = self.recipe.clone();
        recipe.twist.fork(rng.below(self.instructions), split(rng));
        if rng.one_in(3) {
            recipe.change = split(rng);
        }
        recipe
    }
}

/// What a survey has found so far.
#[derive(Clone, Default)]
struct Survey {
    cases: u64,
    /// For each pair, how many cases reached it, and the last that did.
    pairs: Vec<(u64, Option<Arc<Witness>>)>,
    /// Each witness, with the sum of the weights up to its own.
    weighted: Vec<(u64, Arc<Witness>)>,
    /// A case that broke a property. It ends the survey, and the campaign then meets it at once.
    failure: Option<Recipe>,
}

impl Survey {
    fn recipe(&self, rng: &mut Rng) -> Recipe {
        if let Some(failure) = &self.failure {
            return failure.clone();
        }
        let Some(&(total, _)) = self.weighted.last() else { return Recipe::draw(rng) };
        let point = rng.bits() % total;
        self.weighted[self.weighted.partition_point(|&(sum, _)| sum <= point)].1.variation(rng)
    }

    /// A pair weighs the less, the more cases have reached it.
    fn weigh(&mut self) {
        let witnessed = self.pairs.iter().filter_map(|(cases, it)| Some((cases, it.clone()?)));
        let sums = witnessed.scan(0, |sum, (cases, witness)| {
            *sum += (1 << 32) / (cases * cases);
            Some((*sum, witness))
        });
        self.weighted = sums.collect();
    }

    fn extend(&mut self, fuzzer: &Fuzzer, seed: u64, cases: u64) {
        let mut tools = fuzzer.survey_tools();
        while self.cases < cases && self.failure.is_none() {
            let rng = &mut Rng::for_case(seed, FIRST_SURVEYED + self.cases);
            let recipe = if rng.one_in(2) { self.recipe(rng) } else { Recipe::draw(rng) };
            let mut tally = fuzzer.gauges.measures.tally();
            let trial = catch_unwind(AssertUnwindSafe(|| {
                let case = fuzzer.follow(&recipe);
                fuzzer.test(&mut tools, &case, &mut tally).map(|()| case.instructions)
            }));
            match trial {
                Ok(Ok(instructions)) => {
                    let is_cheap = instructions <= LONGEST && fuzzer.gauges.is_conclusive(&tally);
                    let witness = is_cheap.then(|| Arc::new(Witness { recipe, instructions }));
                    self.note(fuzzer.gauges.pairs_in(&tally), witness);
                }
                _ => self.failure = Some(recipe),
            }
            self.cases += 1;
            if self.cases.is_multiple_of(32) {
                self.weigh();
            }
        }
    }

    fn note(&mut self, reached: impl Iterator<Item = bool>, witness: Option<Arc<Witness>>) {
        for (pair, _) in reached.enumerate().filter(|&(_, is_reached)| is_reached) {
            if self.pairs.len() <= pair {
                self.pairs.resize(pair + 1, (0, None));
            }
            let (cases, last) = &mut self.pairs[pair];
            *cases += 1;
            if witness.is_some() {
                last.clone_from(&witness);
            }
        }
    }
}

/// The surveys of the last seed that was asked for, by stage.
#[derive(Default)]
pub(crate) struct Steering(Mutex<(u64, Vec<Arc<Survey>>)>);

impl Steering {
    /// The recipe of this case, if it is a steered one.
    pub(crate) fn recipe(&self, fuzzer: &Fuzzer, seed: u64, index: u64) -> Option<Recipe> {
        let stage = STAGES.iter().rposition(|&(first, _)| first <= index)?;
        let steered = || self.survey(fuzzer, seed, stage).recipe(&mut Rng::for_case(seed, index));
        index.is_multiple_of(SHARE).then(steered)
    }

    fn survey(&self, fuzzer: &Fuzzer, seed: u64, stage: usize) -> Arc<Survey> {
        let (known, surveys) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(known, seed) != seed {
            surveys.clear();
        }
        while surveys.len() <= stage {
            let mut survey = surveys.last().map(|last| Survey::clone(last)).unwrap_or_default();
            survey.extend(fuzzer, seed, STAGES[surveys.len()].1);
            surveys.push(Arc::new(survey));
        }
        Arc::clone(&surveys[stage])
    }
}
