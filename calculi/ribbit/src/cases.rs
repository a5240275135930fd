//! Sets of an enum's constructors. "All but a few" costs only those few, so that a match with a test for each
//! constructor of a wide enum is not quadratic.

#[derive(Clone, Debug)]
pub(crate) struct Cases {
    /// In ascending order.
    listed: Vec<u32>,
    /// Whether the set is of the constructors that are not listed.
    inverted: bool,
    /// How many constructors the enum has.
    of: u32,
}

impl Cases {
    pub(crate) fn all(of: u32) -> Cases {
        Cases { listed: vec![], inverted: true, of }
    }

    /// They must be in ascending order.
    pub(crate) fn listed(listed: Vec<u32>, of: u32) -> Cases {
        Cases { listed, inverted: false, of }
    }

    pub(crate) fn of(&self) -> u32 {
        self.of
    }

    pub(crate) fn len(&self) -> usize {
        if self.inverted { self.of as usize - self.listed.len() } else { self.listed.len() }
    }

    pub(crate) fn contains(&self, case: u32) -> bool {
        case < self.of && self.listed.binary_search(&case).is_ok() != self.inverted
    }

    /// In ascending order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> {
        let (listed, end) = if self.inverted { (&[][..], self.of) } else { (&self.listed[..], 0) };
        listed.iter().copied().chain((0..end).filter(|&case| self.contains(case)))
    }

    pub(crate) fn is_within(&self, other: &Cases) -> bool {
        self.len() <= other.len() && self.iter().all(|case| other.contains(case))
    }

    pub(crate) fn insert(&mut self, case: u32) {
        match (self.listed.binary_search(&case), self.inverted) {
            (Err(position), false) => self.listed.insert(position, case),
            (Ok(position), true) => drop(self.listed.remove(position)),
            _ => {}
        }
    }

    /// `some` must be in the set, and in ascending order.
    pub(crate) fn without(&self, some: &[u32]) -> Cases {
        let mut listed = self.listed.clone();
        if self.inverted {
            listed.extend(some);
            listed.sort_unstable();
        } else {
            listed.retain(|case| some.binary_search(case).is_err());
        }
        Cases { listed, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::Cases;

    const OF: u32 = 4;

    fn members(bits: u32) -> Vec<u32> {
        (0..OF).filter(|case| bits >> case & 1 == 1).collect()
    }

    /// Every set, in both forms, with its bits.
    fn sets() -> impl Iterator<Item = (u32, Cases)> {
        (0..1 << OF).flat_map(|bits| {
            [Cases::listed(members(bits), OF), Cases::all(OF).without(&members(!bits))]
                .map(|set| (bits, set))
        })
    }

    #[test]
    fn both_forms_agree_with_bit_masks() {
        for (bits, set) in sets() {
            assert_eq!(Vec::from_iter(set.iter()), members(bits));
            assert_eq!(set.len(), bits.count_ones() as usize);
            assert_eq!(Vec::from_iter((0..=OF).filter(|&case| set.contains(case))), members(bits));
            for (others, other) in sets() {
                assert_eq!(set.is_within(&other), bits & !others == 0);
                let less = set.without(&members(bits & others));
                assert_eq!(Vec::from_iter(less.iter()), members(bits & !others));
                let mut more = set.clone();
                other.iter().for_each(|case| more.insert(case));
                assert_eq!(Vec::from_iter(more.iter()), members(bits | others));
            }
        }
    }
}
