//! Counting what cases reach.

use crate::Coverage;
use crate::report::Reached;

/// What a subject counts: sets whose members are to be covered, and plain counters.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    sets: Vec<(String, Set, Vec<String>)>,
    pairs: Vec<(String, Pairs, Vec<String>)>,
    counters: Vec<(String, Counter)>,
    slots: usize,
}

/// A set of [`Measures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Set {
    first: usize,
    members: usize,
}

/// The pairs of a set's members, one straight after the other. Most cannot arise, so none counts as missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pairs {
    first: usize,
    members: usize,
}

/// A counter of [`Measures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counter(usize);

impl Measures {
    /// Nothing to count.
    pub fn new() -> Measures {
        Measures::default()
    }

    /// Adds a set, such as the rules of a semantics, by its members' names.
    pub fn set(&mut self, name: &str, members: impl IntoIterator<Item: Into<String>>) -> Set {
        let members: Vec<String> = members.into_iter().map(Into::into).collect();
        let set = Set { first: self.slots, members: members.len() };
        self.slots += members.len();
        self.sets.push((name.into(), set, members));
        set
    }

    /// Adds the pairs of these members.
    pub fn pairs(&mut self, name: &str, members: impl IntoIterator<Item: Into<String>>) -> Pairs {
        let members: Vec<String> = members.into_iter().map(Into::into).collect();
        let pairs = Pairs { first: self.slots, members: members.len() };
        self.slots += members.len() * members.len();
        self.pairs.push((name.into(), pairs, members));
        pairs
    }

    /// Adds a counter.
    pub fn counter(&mut self, name: &str) -> Counter {
        let counter = Counter(self.slots);
        self.slots += 1;
        self.counters.push((name.into(), counter));
        counter
    }

    /// A tally of these measures, all at zero.
    pub fn tally(&self) -> Tally {
        Tally(vec![0; self.slots])
    }

    pub(crate) fn coverage(&self, tally: &Tally) -> Vec<Coverage> {
        let cover = |(name, set, members): &(String, Set, Vec<String>)| {
            let hits = tally.0[set.first..].iter().copied();
            Coverage::new(name.clone(), members.iter().cloned().zip(hits).collect())
        };
        self.sets.iter().map(cover).collect()
    }

    pub(crate) fn pairs_reached(&self, tally: &Tally) -> Reached {
        let mut reached = Reached::new();
        for (name, pairs, members) in &self.pairs {
            for (at, &hits) in tally.of_pairs(*pairs).iter().enumerate().filter(|it| *it.1 > 0) {
                let pair =
                    format!("{} {}", members[at / pairs.members], members[at % pairs.members]);
                reached.entry(name.clone()).or_default().insert(pair, hits);
            }
        }
        reached
    }

    pub(crate) fn counts(&self, tally: &Tally) -> Vec<(String, u64)> {
        self.counters.iter().map(|(name, counter)| (name.clone(), tally.0[counter.0])).collect()
    }
}

/// The counts of some cases. It takes the sets and counters of the [`Measures`] that made it.
#[derive(Clone, Debug)]
pub struct Tally(Vec<u64>);

impl Tally {
    /// Counts a use of the set's member at this position.
    #[inline]
    pub fn hit(&mut self, set: Set, member: usize) {
        self.0[set.first..][..set.members][member] += 1;
    }

    /// Counts a use of the member at one position straight after that at another.
    #[inline]
    pub fn hit_pair(&mut self, pairs: Pairs, earlier: usize, later: usize) {
        debug_assert!(earlier.max(later) < pairs.members);
        self.0[pairs.first + earlier * pairs.members + later] += 1;
    }

    /// The count of each pair, in the order of their earlier and then their later members.
    pub fn of_pairs(&self, pairs: Pairs) -> &[u64] {
        &self.0[pairs.first..][..pairs.members * pairs.members]
    }

    /// Adds to a counter.
    #[inline]
    pub fn add(&mut self, counter: Counter, amount: u64) {
        self.0[counter.0] = self.0[counter.0].saturating_add(amount);
    }

    /// What a counter has come to.
    pub fn count(&self, counter: Counter) -> u64 {
        self.0[counter.0]
    }

    pub(crate) fn absorb(&mut self, other: &Tally) {
        for (sum, part) in self.0.iter_mut().zip(&other.0) {
            *sum = sum.saturating_add(*part);
        }
    }
}
