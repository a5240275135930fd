//! The checkers agree, and those of binaries refuse at the same word. One that is out of memory has no opinion.

use zarf_checker::Refusal;
use zarf_hardware::Verdict as BeuVerdict;

use super::{Checked, Property, Verdict};

/// Whether every checker had an opinion. The rules are not asked about a binary that no source text stands for.
pub(super) fn agree(
    by_rules: Option<&Verdict>,
    by_stream: &Verdict,
    by_beu: Option<BeuVerdict>,
) -> Checked<bool> {
    let opinion = |verdict: &Verdict| {
        (!matches!(verdict, Err(Refusal::OutOfMemory(_)))).then_some(verdict.is_ok())
    };
    let of_unit = |verdict| {
        (!matches!(verdict, BeuVerdict::OutOfMemory { .. }))
            .then_some(verdict == BeuVerdict::Passed)
    };
    let stream = opinion(by_stream);
    let opinions = [by_rules.map_or(stream, opinion), stream, by_beu.map_or(stream, of_unit)];
    let at_other_words = match (by_stream, by_beu) {
        (Err(Refusal::Rejected(refusal)), Some(BeuVerdict::Refused { word, .. })) => {
            refusal.word() != Some(word)
        }
        // One that reads on has passed the word, whatever limit it meets later.
        (Err(Refusal::Rejected(refusal)), Some(BeuVerdict::OutOfMemory { word, .. })) => {
            refusal.word().is_some_and(|refused| refused < word)
        }
        (Err(Refusal::OutOfMemory(full)), Some(BeuVerdict::Refused { word, .. })) => {
            full.word() > Some(word)
        }
        _ => false,
    };
    if at_other_words || opinions.contains(&Some(true)) && opinions.contains(&Some(false)) {
        let rules = by_rules.map(|verdict| format!("the rules checker {}; ", of_software(verdict)));
        let beu = by_beu.map(|verdict| format!("; the BEU {}", of_beu(verdict)));
        let [rules, beu] = [rules, beu].map(Option::unwrap_or_default);
        let message = format!("{rules}the streaming checker {}{beu}", of_software(by_stream));
        return Err(Property::CheckersAgree.violated(message));
    }
    Ok(!opinions.contains(&None))
}

fn of_software(verdict: &Verdict) -> String {
    match verdict {
        Ok(_) => "accepts it".into(),
        Err(Refusal::Rejected(refusal)) => format!("rejects it ({refusal})"),
        Err(Refusal::OutOfMemory(_)) => "is out of memory".into(),
    }
}

pub(super) fn of_beu(verdict: BeuVerdict) -> String {
    match verdict {
        BeuVerdict::Passed => "passes it".into(),
        BeuVerdict::Refused { word, reason } => format!("refuses it (word {word}: {reason})"),
        BeuVerdict::OutOfMemory { word, reason } => {
            format!("is out of memory (word {word}: {reason})")
        }
    }
}

#[cfg(test)]
mod tests {
    use zarf_checker::rules::premises::RESULT_TYPE;
    use zarf_checker::{Options, rules, stream};
    use zarf_evidence::RuleSet;
    use zarf_hardware::Reason;

    use super::*;

    #[test]
    fn each_checker_can_be_the_odd_one() {
        let program = "fun main : Int = result add".parse().unwrap();
        let by = |rules| rules::check(&program, Options::default(), &rules);
        let (sound, lax) = (by(RuleSet::mended()), by(RuleSet::mended().without(&RESULT_TYPE)));
        let stream =
            stream::check(zarf_isa::assemble(&program).unwrap().image(), Options::default());
        let reason = Reason::Mismatch;
        let at = |word| Some(BeuVerdict::Refused { word, reason });

        assert_eq!(agree(Some(&sound), &stream, at(10)), Ok(true));
        assert_eq!(
            agree(Some(&sound), &stream, Some(BeuVerdict::OutOfMemory { word: 3, reason })),
            Ok(false)
        );
        assert!(agree(Some(&lax), &stream, at(10)).is_err());
        assert!(agree(Some(&lax), &stream, None).is_err());
        assert!(agree(Some(&sound), &lax, at(10)).is_err());
        assert!(agree(None, &stream, Some(BeuVerdict::Passed)).is_err());
        assert!(agree(None, &stream, Some(BeuVerdict::OutOfMemory { word: 11, reason })).is_err());
        assert!(agree(None, &stream, at(9)).is_err());
    }
}
