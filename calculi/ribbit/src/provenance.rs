//! Provenances (Figure 6): what is known of a value's constructors, as a set of facts.

use rustc_hash::FxHashMap;

use crate::cases::Cases;
use crate::limits::{CASES, deep};
use crate::types::{Kind, Path, TypeId, Types};
use crate::value::Value;

/// The constructor at a path is one of some.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub path: Path,
    pub cases: Cases,
}

impl Fact {
    pub(crate) fn only(path: &[u32], case: u32, of: u32) -> Fact {
        Fact { path: path.to_vec(), cases: Cases::listed(vec![case], of) }
    }
}

/// Facts that all hold, ordered by path, so that a constructor comes before its payload.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance(pub Vec<Fact>);

impl Provenance {
    fn position(&self, path: &[u32]) -> Result<usize, usize> {
        self.0.binary_search_by(|fact| fact.path[..].cmp(path))
    }

    /// The constructors that may be at a path, unless all may.
    pub(crate) fn cases(&self, path: &[u32]) -> Option<&Cases> {
        self.position(path).ok().map(|index| &self.0[index].cases)
    }

    pub(crate) fn possible(&self, path: &[u32], of: u32) -> Cases {
        self.cases(path).map_or_else(|| Cases::all(of), Cases::clone)
    }

    pub(crate) fn allows(&self, path: &[u32], case: u32) -> bool {
        self.cases(path).is_none_or(|cases| cases.contains(case))
    }

    /// These facts, with one added or replaced.
    pub(crate) fn with(&self, fact: Fact) -> Provenance {
        let others = self.0.iter().filter(|other| other.path != fact.path);
        let mut facts: Vec<Fact> = others.cloned().collect();
        facts.insert(self.position(&fact.path).unwrap_or_else(|index| index), fact);
        Provenance(facts)
    }

    /// The first of these facts that does not follow from `known`.
    pub(crate) fn first_open(&self, known: &Provenance) -> Option<&Fact> {
        self.0.iter().find(|fact| match known.cases(&fact.path) {
            Some(cases) => !cases.is_within(&fact.cases),
            None => fact.cases.len() < fact.cases.of() as usize,
        })
    }

    fn meets(&self, other: &Provenance) -> bool {
        self.0.iter().all(|fact| fact.cases.iter().any(|case| other.allows(&fact.path, case)))
    }

    pub(crate) fn matches(&self, value: &Value) -> bool {
        self.0.iter().all(|fact| {
            let case = value.focus(&fact.path).map(|part| part.number() as u32);
            case.is_some_and(|case| fact.cases.contains(case))
        })
    }

    /// A small value of this provenance. All its integers are 0, but for the `marked` one.
    pub(crate) fn example(
        &self,
        types: &Types,
        ty: TypeId,
        marked: Option<(&[u32], u64)>,
    ) -> Value {
        self.example_at(types, ty, &mut Path::new(), marked, &mut { CASES })
    }

    fn example_at(
        &self,
        types: &Types,
        ty: TypeId,
        path: &mut Path,
        marked: Option<(&[u32], u64)>,
        room: &mut usize,
    ) -> Value {
        let mark = marked.filter(|(at, _)| *at == &path[..]).map(|(_, bits)| bits);
        let simplest = types[ty].simplest;
        let others = self.cases(path).filter(|cases| !cases.contains(simplest));
        let case = others.and_then(|cases| cases.iter().next()).unwrap_or(simplest);
        // Even the smallest value can be exponential in the text. What is left out here is past what is printed.
        if *room == 0 {
            return Value::tuple(vec![]);
        }
        *room -= 1;
        let mut part = |step| {
            path.push(step);
            let part = deep(|| self.example_at(types, types.part(ty, step), path, marked, room));
            path.pop();
            part
        };
        match types[ty].kind {
            Kind::Int(_) => Value::Int(mark.unwrap_or(0)),
            Kind::String => Value::Text(if mark.is_some() { "x" } else { "" }.into()),
            Kind::Product => Value::tuple((0..types[ty].parts.len() as u32).map(part).collect()),
            Kind::Sum => Value::case(case, part(case)),
        }
    }
}

/// Some constructors that the same rows allow, and those rows.
pub(crate) struct Class {
    pub cases: Cases,
    pub rows: Vec<usize>,
    /// Whether these are the constructors that no row names.
    pub is_rest: bool,
}

/// Groups the constructors that may be at a path by the rows that allow them, in the order of each group's first.
pub(crate) fn classes(
    all: &[&Provenance],
    rows: &[usize],
    path: &[u32],
    possible: &Cases,
) -> Vec<Class> {
    let (mut naming, mut silent) = (FxHashMap::<u32, Vec<usize>>::default(), Vec::new());
    for &row in rows {
        match all[row].cases(path) {
            Some(cases) => cases.iter().for_each(|case| naming.entry(case).or_default().push(row)),
            None => silent.push(row),
        }
    }
    let mut named: Vec<u32> =
        naming.keys().copied().filter(|&case| possible.contains(case)).collect();
    named.sort_unstable();
    let class = |(own, cases): (&[usize], _)| {
        let mut rows = [own, &silent].concat();
        rows.sort_unstable();
        Class { cases: Cases::listed(cases, possible.of()), rows, is_rest: false }
    };
    let groups = grouped(named.iter().map(|case| (&naming[case][..], *case)));
    let mut classes: Vec<Class> = groups.into_iter().map(class).collect();
    let rest = possible.without(&named);
    let first = rest.iter().next();
    if first.is_some() {
        let position = classes.partition_point(|class| class.cases.iter().next() < first);
        classes.insert(position, Class { cases: rest, rows: silent, is_rest: true });
    }
    classes
}

/// The items of each key, with the keys in the order in which they first come.
pub(crate) fn grouped<K: Clone + Eq + std::hash::Hash, T>(
    items: impl IntoIterator<Item = (K, T)>,
) -> Vec<(K, Vec<T>)> {
    let (mut positions, mut groups) = (FxHashMap::default(), Vec::new());
    for (key, item) in items {
        let position = *positions.entry(key).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(item);
    }
    groups
}

/// Cuts the values of `known` into disjoint pieces, each with the first row that matches it, if any does.
/// `None` if there are too many.
pub(crate) fn partition(
    known: &Provenance,
    all: &[&Provenance],
) -> Option<Vec<(Provenance, Option<usize>)>> {
    let rows: Vec<usize> = (0..all.len()).filter(|&row| all[row].meets(known)).collect();
    let (mut pieces, mut todo) = (Vec::new(), vec![(known.clone(), rows)]);
    while let Some((known, rows)) = todo.pop() {
        match rows.first().and_then(|&first| all[first].first_open(&known)) {
            None => pieces.push((known, rows.first().copied())),
            Some(Fact { path, cases }) => {
                for Class { cases, rows, .. } in
                    classes(all, &rows, path, &known.possible(path, cases.of())).into_iter().rev()
                {
                    todo.push((known.with(Fact { path: path.clone(), cases }), rows));
                }
            }
        }
        (pieces.len() + todo.len() <= CASES).then_some(())?;
    }
    Some(pieces)
}
