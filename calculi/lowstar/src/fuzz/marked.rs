//! Program text in which the parts that shrinking may replace are marked, each with what can stand in its place.

use std::ops::Range;

const OPEN: char = '\u{1}';
const MIDDLE: char = '\u{2}';
const CLOSE: char = '\u{3}';

/// A part, which may contain others.
pub(super) fn part(stand_in: &str, text: &str) -> String {
    format!("{OPEN}{stand_in}{MIDDLE}{text}{CLOSE}")
}

/// The text without its marks, indented by its braces.
pub(super) fn plain(marked: &str) -> String {
    let bare: String =
        marked.split(OPEN).map(|piece| piece.split_once(MIDDLE).map_or(piece, |it| it.1)).collect();
    let (mut text, mut depth) = (String::new(), 0usize);
    for line in bare.replace(CLOSE, "").lines().filter(|line| !line.is_empty()) {
        depth = depth.saturating_sub(line.starts_with('}').into());
        text.extend(std::iter::repeat_n("    ", depth).chain([line, "\n"]));
        depth += usize::from(line.ends_with('{'));
    }
    text
}

/// Each way to make the text shorter: some bytes, and those of their stand-in or of a part of the same kind inside.
pub(super) fn replacements(marked: &str) -> Vec<(Range<usize>, Range<usize>)> {
    let (mut open, mut found) = (Vec::<Range<usize>>::new(), Vec::new());
    let mut inner = Vec::<Vec<Range<usize>>>::new();
    for (at, sign) in marked.match_indices([OPEN, CLOSE]) {
        if sign.starts_with(OPEN) {
            open.push(at + 1..at + marked[at..].find(MIDDLE).unwrap_or(1));
            inner.push(Vec::new());
        } else if let (Some(stand_in), Some(parts)) = (open.pop(), inner.pop()) {
            let whole = stand_in.start - 1..at + 1;
            if let Some(outer) =
                open.iter().rposition(|it| marked[it.clone()] == marked[stand_in.clone()])
            {
                inner[outer].push(whole.clone());
            }
            found.extend([stand_in].into_iter().chain(parts).map(|with| (whole.clone(), with)));
        }
    }
    found.sort_by_key(|(whole, with)| std::cmp::Reverse(whole.len() - with.len()));
    found
}
