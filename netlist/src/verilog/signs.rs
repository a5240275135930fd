//! Both of Yosys's readers take a signed index into a memory as unsigned, so a narrow negative one reaches a word.

use super::scope::{Declared, Scope, Shared, groups};
use super::tokens::{Token, after_group, is_name};
use super::types::text;

/// A negative index of this width or more is out of every memory's range when it is taken as unsigned too.
const WIDE: u64 = 32;

enum Operand {
    /// Unsigned, or wide: arithmetic on it is so too.
    Safe,
    /// Signed, and of this width if the text says.
    Narrow(Option<u64>),
    Unknown,
}

/// `None` if no negative value of an index reaches a word, and otherwise whether the text shows that it is signed.
pub(super) fn wraps(
    scope: &Scope,
    shared: &Shared,
    array: &Declared,
    depth: usize,
    index: &[Token],
) -> Option<bool> {
    let is_declared = !array.dimensions.is_empty();
    let is_packed = is_declared && depth + array.packed >= array.dimensions.len();
    if is_packed || array.goes_below_zero || scope.is_constant(index) {
        return None;
    }
    let operands = operands(scope, shared, index);
    let narrow = |it: &Operand| if let Operand::Narrow(width) = it { Some(*width) } else { None };
    let width = operands.iter().filter_map(narrow).min()?;
    let high = array.dimensions.get(depth).copied().flatten().map(|it| it.1);
    if width.zip(high).is_some_and(|(width, high)| high >> (width - 1) == 0) {
        return None;
    }
    // These operators take the result's sign and width from some operands alone.
    let is_uniform = !index.iter().any(|it| matches!(it.text, "?" | "<" | ">" | "="))
        && !index.windows(2).any(|it| it[0].text == "*" && it[1].text == "*");
    if is_uniform && operands.iter().any(|it| matches!(it, Operand::Safe)) {
        return None;
    }
    Some(is_declared && is_uniform && operands.iter().all(|it| narrow(it).is_some()))
}

fn operands(scope: &Scope, shared: &Shared, index: &[Token]) -> Vec<Operand> {
    let (mut operands, mut at) = (Vec::new(), 0);
    while let Some(token) = index.get(at) {
        let next = text(index, at + 1);
        let group = |start: usize| after_group(index, start.min(index.len() - 1));
        let (operand, end) = match token.text {
            "$signed" => (Operand::Narrow(None), group(at + 1)),
            "signed" | "byte" | "shortint" => (Operand::Narrow(None), group(at + 2)),
            "$unsigned" => (Operand::Safe, group(at + 1)),
            "unsigned" | "int" | "integer" => (Operand::Safe, group(at + 2)),
            "{" => (Operand::Safe, group(at)),
            // A cast keeps its operand's sign, and that is looked at next.
            _ if next == "'" && text(index, at + 2) == "(" => (Operand::Unknown, at + 2),
            _ if next == "'" && text(index, at + 2).starts_with(['s', 'S']) => {
                let width = token.text.parse().ok().filter(|width| *width > 0);
                (signed(width), at + 3)
            }
            _ if next == "'" && token.text.parse::<u64>().is_ok() => (Operand::Safe, at + 3),
            word if word.starts_with(|c: char| c.is_ascii_digit()) => (Operand::Safe, at + 1),
            word if is_name(word) => {
                let is_field = at > 0 && index[at - 1].text == ".";
                let known =
                    if is_field { shared.fields.get(word) } else { scope.variables.get(word) };
                let (selects, end) = groups(index, at + 1);
                let each = known.into_iter().flatten().map(|it| value(it, selects.len()));
                let worst = each.min_by_key(|it| !matches!(it, Operand::Narrow(_)));
                (worst.filter(|_| text(index, end) != ".").unwrap_or(Operand::Unknown), end)
            }
            _ => {
                at += 1;
                continue;
            }
        };
        operands.push(operand);
        at = end.max(at + 1);
    }
    operands
}

/// A variable, after so many selects.
fn value(declared: &Declared, selects: usize) -> Operand {
    let Declared { dimensions, packed, .. } = declared;
    if !declared.signed || selects + packed > dimensions.len() {
        return Operand::Safe;
    }
    let width = dimensions[dimensions.len() - packed..].iter().try_fold(1, |width: u64, bounds| {
        bounds.map(|(low, high)| width.saturating_mul((high - low).saturating_add(1)))
    });
    signed(declared.fixed_width.or(width))
}

fn signed(width: Option<u64>) -> Operand {
    if width.is_some_and(|it| it >= WIDE) { Operand::Safe } else { Operand::Narrow(width) }
}
