//! What a campaign found, and how the reports of shards add up.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Shard, Violation};

/// What a campaign ran and found. It counts exactly the cases that it says it ran, and holds no times.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub(crate) seed: u64,
    /// The cases of the whole campaign, over all shards.
    pub(crate) total: u64,
    pub(crate) shard: Shard,
    pub(crate) cases: u64,
    pub(crate) stop: Stop,
    pub(crate) coverage: Vec<Coverage>,
    #[serde(default)]
    pub(crate) pairs: Reached,
    pub(crate) counters: Vec<(String, u64)>,
}

/// For each set of pairs, those that were reached and how often.
pub(crate) type Reached = BTreeMap<String, BTreeMap<String, u64>>;

/// Why a campaign ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Every case ran and passed.
    Complete,
    /// A case failed.
    Failed(Failure),
    /// The time ran out, with cases left.
    OutOfTime,
    /// It was cancelled, with cases left.
    Cancelled,
}

/// The failing case of the lowest index.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// Its index in the whole campaign, from 0.
    pub index: u64,
    /// How it failed.
    pub violation: Violation,
}

/// How often each member of a set was reached.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    name: String,
    members: Vec<(String, u64)>,
}

impl Coverage {
    pub(crate) fn new(name: String, members: Vec<(String, u64)>) -> Coverage {
        Coverage { name, members }
    }

    /// The set's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each member, with how often it was reached.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (&str, u64)> {
        self.members.iter().map(|(name, hits)| (name.as_str(), *hits))
    }

    /// The members that were never reached.
    pub fn uncovered(&self) -> impl Iterator<Item = &str> {
        self.members().filter(|&(_, hits)| hits == 0).map(|(name, _)| name)
    }
}

/// Why some reports are not the shards of one campaign.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// There are none.
    #[error("there are no reports to merge")]
    Empty,
    /// This shard's seed, size, count of shards or measures are not those of the first.
    #[error("shard {0} belongs to another campaign")]
    Foreign(Shard),
    /// This shard claims more cases than it has, or to be complete with fewer.
    #[error("shard {0} is damaged: its count of cases does not fit its plan")]
    Damaged(Shard),
    /// This shard is there twice.
    #[error("shard {0} is there twice")]
    Repeated(Shard),
    /// These shards are not there. The list ends after a thousand.
    #[error("missing shards: {}", .0.iter().map(Shard::to_string).collect::<Vec<_>>().join(", "))]
    Missing(Vec<Shard>),
}

impl Report {
    /// The campaign's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The part of the campaign that this is about.
    pub fn shard(&self) -> Shard {
        self.shard
    }

    /// How many cases ran, a failing one included.
    pub fn cases(&self) -> u64 {
        self.cases
    }

    /// How many cases were to run.
    pub fn planned(&self) -> u64 {
        let indices = self.shard.indices(self.total);
        indices.end - indices.start
    }

    /// Why it ended.
    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// The case that failed.
    pub fn failure(&self) -> Option<&Failure> {
        if let Stop::Failed(failure) = &self.stop { Some(failure) } else { None }
    }

    /// The coverage of each set.
    pub fn coverage(&self) -> &[Coverage] {
        &self.coverage
    }

    /// For each set of [`Pairs`](crate::Pairs) of which some were reached, how often each of those was.
    /// A pair is named `first second`.
    pub fn pairs(&self) -> &BTreeMap<String, BTreeMap<String, u64>> {
        &self.pairs
    }

    /// Each counter, by name.
    pub fn counters(&self) -> impl Iterator<Item = (&str, u64)> {
        self.counters.iter().map(|(name, count)| (name.as_str(), *count))
    }

    /// The counter of this name.
    pub fn counter(&self, name: &str) -> Option<u64> {
        self.counters().find(|&(found, _)| found == name).map(|(_, count)| count)
    }

    /// Joins the reports of all shards, in any order. If none was cut short, the result is exactly
    /// the report of the unsharded campaign, which never gets past its first failure.
    pub fn merge(reports: impl IntoIterator<Item = Report>) -> Result<Report, MergeError> {
        let mut reports: Vec<Report> = reports.into_iter().collect();
        reports.sort_by_key(|report| report.shard.number());
        check_shards(&reports)?;
        let whole = reports.into_iter().reduce(Report::followed_by).ok_or(MergeError::Empty)?;
        Ok(Report { shard: Shard::WHOLE, ..whole })
    }

    fn followed_by(mut self, next: Report) -> Report {
        if self.failure().is_some() {
            return self;
        }
        let members = self.coverage.iter_mut().flat_map(|set| &mut set.members);
        for ((_, sum), (_, part)) in members.chain(&mut self.counters).zip(next.counts()) {
            *sum = sum.saturating_add(*part);
        }
        for (name, pairs) in next.pairs {
            let sums = self.pairs.entry(name).or_default();
            for (pair, part) in pairs {
                let sum = sums.entry(pair).or_default();
                *sum = sum.saturating_add(part);
            }
        }
        self.cases = self.cases.saturating_add(next.cases);
        // An interruption is not made good by a later shard that only ran out of time.
        match (&self.stop, next.stop) {
            (_, Stop::Complete) | (Stop::Cancelled, Stop::OutOfTime) => {}
            (_, stop) => self.stop = stop,
        }
        self
    }

    fn counts(&self) -> impl Iterator<Item = &(String, u64)> {
        self.coverage.iter().flat_map(|set| &set.members).chain(&self.counters)
    }

    fn fits_its_plan(&self) -> bool {
        self.cases == self.planned() || (self.cases < self.planned() && self.stop != Stop::Complete)
    }

    fn is_sibling_of(&self, other: &Report) -> bool {
        let plan = |report: &Report| (report.seed, report.total, report.shard.count());
        plan(self) == plan(other)
            && self.counts().map(|(name, _)| name).eq(other.counts().map(|(name, _)| name))
    }
}

fn check_shards(sorted: &[Report]) -> Result<(), MergeError> {
    let first = sorted.first().ok_or(MergeError::Empty)?;
    if let Some(foreign) = sorted.iter().find(|report| !report.is_sibling_of(first)) {
        return Err(MergeError::Foreign(foreign.shard));
    }
    if let Some(damaged) = sorted.iter().find(|report| !report.fits_its_plan()) {
        return Err(MergeError::Damaged(damaged.shard));
    }
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].shard == pair[1].shard) {
        return Err(MergeError::Repeated(pair[0].shard));
    }
    let count = first.shard.count();
    let missing: Vec<Shard> = (1..=count)
        .filter(|number| sorted.binary_search_by_key(number, |had| had.shard.number()).is_err())
        .filter_map(|number| Shard::new(number, count).ok())
        .take(1000)
        .collect();
    if missing.is_empty() { Ok(()) } else { Err(MergeError::Missing(missing)) }
}
