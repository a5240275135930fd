//! What a language gives a campaign.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Measures, Rng, Tally, panics};

/// Ways to make a case simpler, the boldest first. Each is worked out only when it is tried, and may come to nothing.
pub type Candidates<Case> = Vec<Box<dyn Fn() -> Option<Case>>>;

/// Something to test: how its cases are made, judged and made simpler.
pub trait Subject: Sync {
    /// One thing to try.
    type Case;
    /// What a job keeps from case to case because it is dear to set up, such as a simulator.
    /// No result may depend on which cases it served before.
    type Tools;

    /// What [`Subject::test`] counts.
    fn measures(&self) -> Measures {
        Measures::new()
    }

    /// Tools for one job.
    fn tools(&self) -> Self::Tools;

    /// Makes a case, from these choices alone.
    fn generate(&self, rng: &mut Rng) -> Self::Case;

    /// The case of an index. A subject that steers its later cases by what it learns overrides this, and
    /// must learn it from the seed alone.
    fn case(&self, seed: u64, index: u64) -> Self::Case {
        self.generate(&mut Rng::for_case(seed, index))
    }

    /// Judges a case.
    fn test(
        &self,
        tools: &mut Self::Tools,
        case: &Self::Case,
        tally: &mut Tally,
    ) -> Result<(), Violation>;

    /// What shrinking lowers. It takes only candidates of a smaller size, and so it ends.
    fn size(&self, _case: &Self::Case) -> u64 {
        0
    }

    /// Cases that are like this one, but simpler.
    fn candidates(&self, _case: &Self::Case) -> Candidates<Self::Case> {
        Vec::new()
    }
}

/// A property does not hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Violation {
    /// The property's name. Shrinking keeps to cases that break the same one.
    pub property: String,
    /// What happened.
    pub message: String,
}

impl Violation {
    /// The name of the property that the code under test does not panic.
    pub const NO_PANIC: &str = "no-panic";

    /// A violation with the given parts.
    pub fn new(property: impl Into<String>, message: impl Into<String>) -> Violation {
        Violation { property: property.into(), message: message.into() }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.property, self.message)
    }
}

impl std::error::Error for Violation {}

/// Judges one case outside a campaign. A panic is a violation here too.
pub fn test_once<S: Subject>(subject: &S, case: &S::Case) -> Result<(), Violation> {
    Tester::new(subject).test(case, &mut subject.measures().tally())
}

/// A subject with its tools, which are made when first needed and again after a panic may have left them broken.
pub(crate) struct Tester<'a, S: Subject> {
    subject: &'a S,
    tools: Option<S::Tools>,
}

impl<'a, S: Subject> Tester<'a, S> {
    pub(crate) fn new(subject: &'a S) -> Self {
        Tester { subject, tools: None }
    }

    pub(crate) fn test(&mut self, case: &S::Case, tally: &mut Tally) -> Result<(), Violation> {
        let outcome = panics::catch(|| {
            let tools = self.tools.get_or_insert_with(|| self.subject.tools());
            self.subject.test(tools, case, tally)
        });
        outcome.inspect_err(|_| self.tools = None)?
    }
}
