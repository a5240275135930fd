//! `--scope` and `--plant`: how much of Zarf a campaign tests, and with which fault in it.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use zarf_evidence::{Named, RuleSet};
use zarf_fuzz::{Fuzzer, Planted, Scope};

use super::Arguments;
use crate::report::Report;

pub(super) fn scopes() -> impl TypedValueParser<Value = Scope> {
    PossibleValuesParser::new(Scope::ALL.iter().map(|scope| scope.name()))
        .map(|name| Scope::from_name(&name).expect("it is one of the possible values"))
}

impl Arguments {
    /// Refuses the two flags where Zarf's own campaign would not heed them.
    pub(super) fn expect_setup(&self, rules: &RuleSet, is_explored: bool) -> Result<(), Report> {
        let is_zarf = self.lang == "zarf";
        let is_own = is_zarf && rules.is_mended() && self.property.chosen().is_none();
        let problem = if self.scope != Scope::All && (!is_own || self.foreign.are_given()) {
            "--scope does not go with --lang, --property, --rules, --without, --against or --emit"
        } else if self.plant.is_none() || !is_zarf {
            return Ok(());
        } else if !is_own {
            "--plant does not go with --property, --rules or --without"
        } else if is_explored {
            "--explore and --save show the real implementations, and so do not go with --plant"
        } else {
            return Ok(());
        };
        Err(Report::error(problem))
    }

    pub(super) fn fuzzer(&self, rules: RuleSet) -> Result<Fuzzer, Report> {
        let planted = self.plant.as_deref().map(str::parse::<Planted>).transpose()?;
        let needed = match planted {
            Some(Planted::Beu(_)) => Scope::Beu,
            Some(Planted::Lazy(_) | Planted::Bound(_)) => Scope::All,
            _ => Scope::Software,
        };
        if self.scope < needed {
            let scope = self.scope;
            return Err(Report::error(format!(
                "--scope {scope} leaves out the part that has this fault"
            )));
        }
        Ok(Fuzzer::new().with_rules(rules).with_scope(self.scope).with_planted(planted))
    }

    /// The two flags as they are written, if they differ from the default.
    pub(super) fn spell_setup(&self) -> impl Iterator<Item = String> {
        let scope = (self.scope != Scope::All).then(|| format!("--scope {}", self.scope));
        scope.into_iter().chain(self.plant.iter().map(|plant| format!("--plant {plant}")))
    }

    /// Makes a report say if it is not about all of the real thing.
    pub(super) fn mark(&self, report: Report) -> Report {
        let mut report = self.rules.mark(report);
        if self.scope != Scope::All {
            let line = format!("with --scope {}, which leaves some properties out", self.scope);
            report = report.line(line).field("scope", self.scope.name());
        }
        match &self.plant {
            Some(plant) => {
                report.line(format_args!("with the planted fault `{plant}`")).field("plant", plant)
            }
            None => report,
        }
    }
}
