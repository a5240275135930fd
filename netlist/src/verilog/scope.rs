//! What the text of a module says of its variables' ranges, and so of how far an index can go.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Token, after_group, is_name};
use super::types::{SIGNED_TYPES, declarators, number, text};

const VARIABLES: [&str; 7] = ["reg", "logic", "wire", "bit", "input", "output", "inout"];
const CONSTANTS: [&str; 3] = ["parameter", "localparam", "genvar"];

/// The lowest and the highest index, if both are numbers.
type Bounds = Option<(u64, u64)>;

#[derive(Clone, Default)]
pub(super) struct Declared {
    /// The unpacked ones first.
    pub(super) dimensions: Vec<Bounds>,
    pub(super) packed: usize,
    pub(super) signed: bool,
    /// The width of `int`, `byte` or the like, which has no range in the text.
    pub(super) fixed_width: Option<u64>,
    /// Whether some bound starts with a minus.
    pub(super) goes_below_zero: bool,
}

/// How far an index may go, from the best case to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    UpTo(u64),
    Unknown,
    Unbounded,
}

/// The declarations that outlast a module.
#[derive(Default)]
pub(super) struct Shared {
    pub(super) fields: FxHashMap<String, Vec<Declared>>,
    aliases: FxHashMap<String, Declared>,
}

#[derive(Default)]
pub(super) struct Scope<'t> {
    pub(super) variables: FxHashMap<&'t str, Vec<Declared>>,
    /// Parameters, and the variables of loops.
    constants: FxHashSet<&'t str>,
    /// How far the loops take each of their variables.
    loops: FxHashMap<&'t str, Reach>,
}

impl<'t> Scope<'t> {
    pub(super) fn of(tokens: &[Token<'t>], shared: &mut Shared) -> Self {
        let (mut scope, mut at, mut braces) = (Scope::default(), 0, 0);
        while at < tokens.len() {
            braces += i32::from(tokens[at].text == "{") - i32::from(tokens[at].text == "}");
            if tokens[at].text == "for" && text(tokens, at + 1) == "(" {
                scope.add_loop(&tokens[at + 2..after_group(tokens, at + 1)]);
            }
            let is_type = |it: &&str| {
                let words = [&VARIABLES[..], &CONSTANTS, &SIGNED_TYPES, &["signed", "unsigned"]];
                words.iter().any(|words| words.contains(it)) || shared.aliases.contains_key(*it)
            };
            let words: Vec<&str> =
                tokens[at..].iter().map(|it| it.text).take_while(is_type).collect();
            if words.is_empty() {
                at += 1;
                continue;
            }
            let base = words.iter().find_map(|it| shared.aliases.get(*it)).cloned();
            let base = base.unwrap_or_else(|| Declared::of(&words));
            let (packed, end) = groups(tokens, at + words.len());
            for place in declarators(tokens, end) {
                let name = tokens[place].text;
                let declared = base.within(&groups(tokens, place + 1).0, &packed);
                if CONSTANTS.contains(&words[0]) {
                    scope.constants.insert(name);
                } else if braces > 0 {
                    shared.fields.entry(name.to_owned()).or_default().push(declared);
                } else if at > 0 && tokens[at - 1].text == "typedef" {
                    shared.aliases.insert(name.to_owned(), declared);
                } else {
                    scope.variables.entry(name).or_default().push(declared);
                }
            }
            at = end;
        }
        scope
    }

    /// Takes what follows `for (`, such as `i = 0; i < 4; i++)`. Its variable stays between the first value and the limit.
    fn add_loop(&mut self, header: &[Token<'t>]) {
        let mut parts = header.split(|it| it.text == ";");
        let Some(([.., name], first)) = parts.next().and_then(|it| split(it, "=")) else { return };
        let last = match parts.next().unwrap_or(&[]) {
            [variable, ..] if variable.text != name.text => None,
            [_, sign, equals, limit @ ..] if equals.text == "=" => {
                number(limit).filter(|_| matches!(sign.text, "<" | ">"))
            }
            [_, sign, limit @ ..] if matches!(sign.text, "<" | ">") => {
                number(limit).map(|limit| limit.saturating_sub(1))
            }
            _ => None,
        };
        let reach =
            number(first).zip(last).map_or(Reach::Unknown, |it| Reach::UpTo(it.0.max(it.1)));
        self.constants.insert(name.text);
        self.loops.entry(name.text).and_modify(|known| *known = reach.max(*known)).or_insert(reach);
    }

    /// Whether an index is settled during elaboration.
    pub(super) fn is_constant(&self, index: &[Token]) -> bool {
        let is_variable = |(at, it): (usize, &Token)| {
            is_name(it.text)
                && (at == 0 || index[at - 1].text != "'")
                && !self.constants.contains(it.text)
                && (self.variables.contains_key(it.text)
                    || it.text.contains(|c: char| c.is_ascii_lowercase()))
        };
        !index.iter().enumerate().any(is_variable)
    }

    pub(super) fn reach(&self, index: &[Token]) -> Reach {
        // This bounds the recursion.
        if index.len() > 200 { Reach::Unbounded } else { self.bound(index) }
    }

    /// Of an expression that may be a number. The operators go from the loosest to the tightest.
    fn bound(&self, index: &[Token]) -> Reach {
        let both =
            |left, right, join: fn(u64, u64) -> u64| match (self.bound(left), self.bound(right)) {
                (Reach::UpTo(left), Reach::UpTo(right)) => Reach::UpTo(join(left, right)),
                (left, right) => left.max(right),
            };
        if ["?", "|", "^", "<", ">", "="].iter().any(|it| split(index, it).is_some()) {
            return Reach::Unbounded;
        } else if let Some(([base @ .., sign], width)) = split(index, ":") {
            let last = |base: u64, width: u64| base.saturating_add(width.saturating_sub(1));
            let ends = split(index, ":").and_then(|it| Some(number(it.0)?.max(number(it.1)?)));
            let other = || ends.map_or(Reach::Unbounded, Reach::UpTo);
            return if sign.text == "+" { both(base, width, last) } else { other() };
        } else if let Some((left, right)) = split(index, "&") {
            return number(right).map_or_else(|| both(left, right, u64::max), Reach::UpTo);
        } else if split(index, "-").is_some() {
            return Reach::Unbounded;
        } else if let Some((left, right)) = split(index, "+") {
            return both(left, right, u64::saturating_add);
        } else if let Some((left, right)) = split(index, "*") {
            return both(left, right, u64::saturating_mul);
        } else if let Some((left, right)) = split(index, "%") {
            return both(left, right, |left, right| left.min(right.wrapping_sub(1)));
        }
        let (selects, end) = groups(index, 1);
        match index {
            [open, inside @ .., _] if open.text == "(" && after_group(index, 0) == index.len() => {
                self.bound(inside)
            }
            [name] if self.loops.contains_key(name.text) => self.loops[name.text],
            [name, ..] if end == index.len() && self.variables.contains_key(name.text) => {
                let reaches = self.variables[name.text].iter().map(|it| it.reach(&selects));
                let reach = reaches.max().filter(|_| !self.constants.contains(name.text));
                reach.unwrap_or(Reach::Unknown)
            }
            [first, ..] if matches!(first.text, "~" | "$signed") => Reach::Unbounded,
            _ => number(index).map_or(Reach::Unknown, Reach::UpTo),
        }
    }
}

impl Declared {
    /// The type that some keywords give.
    fn of(words: &[&str]) -> Declared {
        let fixed_width = words.iter().find_map(|word| match *word {
            "byte" => Some(8),
            "shortint" => Some(16),
            "int" | "integer" => Some(32),
            "longint" => Some(64),
            _ => None,
        });
        let signed = words.contains(&"signed") || fixed_width.is_some();
        Declared { signed, fixed_width, ..Declared::default() }
    }

    /// An array of this type.
    fn within(&self, unpacked: &[&[Token]], packed: &[&[Token]]) -> Declared {
        let ranges = unpacked.iter().chain(packed);
        let is_negative = |range: &&[Token]| {
            text(range, 0) == "-" || split(range, ":").is_some_and(|it| text(it.1, 0) == "-")
        };
        Declared {
            dimensions: ranges
                .clone()
                .map(|it| bounds(it))
                .chain(self.dimensions.clone())
                .collect(),
            packed: packed.len() + self.packed,
            goes_below_zero: self.goes_below_zero || ranges.clone().any(is_negative),
            ..*self
        }
    }

    /// Of the value that is left after `selects`.
    fn reach(&self, selects: &[&[Token]]) -> Reach {
        let sliced = selects.last().filter(|it| split(it, ":").is_some()).map(|it| bounds(it));
        let mut left = self.dimensions.iter().skip(selects.len()).copied().chain(sliced);
        let width = left.try_fold(1, |width: u64, bounds| {
            let (low, high) = bounds?;
            Some(width.saturating_mul((high - low).saturating_add(1)))
        });
        match width {
            _ if self.signed && selects.len() + self.packed <= self.dimensions.len() => {
                Reach::Unbounded
            }
            Some(width @ ..64) => Reach::UpTo((1 << width) - 1),
            Some(_) => Reach::Unbounded,
            None => Reach::Unknown,
        }
    }
}

/// The two sides of the last `operator` outside brackets.
pub(super) fn split<'s, 't>(
    tokens: &'s [Token<'t>],
    operator: &str,
) -> Option<(&'s [Token<'t>], &'s [Token<'t>])> {
    let next = |at: &usize| (*at < tokens.len()).then(|| after_group(tokens, *at));
    let at =
        std::iter::successors(Some(0), next).filter(|at| text(tokens, *at) == operator).last()?;
    Some((&tokens[..at], &tokens[at + 1..]))
}

/// What each pair of square brackets from `at` on holds, and the position after them.
pub(super) fn groups<'s, 't>(
    tokens: &'s [Token<'t>],
    mut at: usize,
) -> (Vec<&'s [Token<'t>]>, usize) {
    let mut groups = Vec::new();
    while text(tokens, at) == "[" {
        let end = after_group(tokens, at);
        groups.push(&tokens[at + 1..(end - 1).max(at + 1)]);
        at = end;
    }
    (groups, at)
}

fn bounds(range: &[Token]) -> Bounds {
    let Some((left, right)) = split(range, ":") else {
        return Some((0, number(range)?.checked_sub(1)?));
    };
    let (left, right) = (number(left)?, number(right)?);
    Some((left.min(right), left.max(right)))
}
