//! Constructs in the text to which Yosys gives another meaning than the standard's.

use rustc_hash::FxHashSet;
use zarf_evidence::{FileId, Sources, Span};

use super::stage::Stage;
use super::tokens::{Token, after_group, is_name};
use crate::cells::model::{Library, REFUSAL};
use crate::cells::source_lines;

const IN_FUNCTION: &str =
    "Yosys would apply this assumption even when its function is not called: move it out";
const DEFAULT_DISABLE: &str =
    "Yosys ignores `default disable iff`: give this property a `disable iff` of its own";

/// A check that would be misread.
struct Misread {
    file: FileId,
    lines: std::ops::RangeInclusive<usize>,
    is_macro: bool,
    why: &'static str,
}

pub(super) struct Bind {
    pub(super) span: Span,
    /// A module, or the last part of the path to an instance.
    pub(super) target: String,
    pub(super) instance: String,
}

#[derive(Default)]
pub(super) struct Hazards {
    misread: Vec<Misread>,
    pub(super) binds: Vec<Bind>,
    /// The first `bind` that a macro has a part in.
    pub(super) macro_bind: Option<Span>,
    /// Every name that is used as a module's would be in an instantiation.
    pub(super) instantiated: FxHashSet<String>,
}

impl Hazards {
    /// `checks` holds the keywords of checks, and the macros that have one.
    pub(super) fn add(
        &mut self,
        file: FileId,
        tokens: &[Token],
        checks: &FxHashSet<String>,
        sources: &Sources,
    ) {
        let line =
            |it: &Token| sources.locate(Span::new(file, it.bytes.clone())).map_or(0, |at| at.line);
        for module in tokens.split(|token| token.text == "endmodule") {
            let has_default =
                module.windows(2).any(|it| it[0].text == "default" && it[1].text == "disable");
            let mut in_function = false;
            for (at, token) in module.iter().enumerate().filter(|(_, it)| it.definition.is_none()) {
                match token.text {
                    "function" => in_function = at == 0 || !module[at - 1].text.starts_with('"'),
                    "endfunction" => in_function = false,
                    _ => {}
                }
                if !checks.contains(token.text) {
                    continue;
                }
                let is_macro = token.text.starts_with('`');
                let statement = module[at..].split(|it| it.text == ";").next().unwrap_or(&[]);
                let has = |word| statement.iter().any(|it| it.text == word);
                let why = if in_function && token.text.to_lowercase().contains("assume") {
                    IN_FUNCTION
                } else if has_default && (is_macro || has("property") && !has("disable")) {
                    DEFAULT_DISABLE
                } else {
                    continue;
                };
                let last = statement.last().filter(|_| !is_macro).unwrap_or(token);
                self.misread.push(Misread { file, lines: line(token)..=line(last), is_macro, why });
            }
        }
        self.binds.extend(binds(file, tokens));
        let has_macro = |statement: &&[Token]| {
            statement.iter().any(|it| it.definition.is_some() || it.text.starts_with('`'))
        };
        let starts = (0..tokens.len()).filter(|&at| tokens[at].text == "bind");
        let mut statements = starts.filter_map(|at| tokens[at..].split(|it| it.text == ";").next());
        let spelt = statements.find(has_macro).map(|it| Span::new(file, it[0].bytes.clone()));
        self.macro_bind = self.macro_bind.or(spelt);
        let instances = tokens.windows(4).filter(|it| {
            it[0].text != "module"
                && (it[2].text == "#" || is_name(it[2].text) && matches!(it[3].text, "(" | "["))
                && !matches!(it[0].text, ":" | "automatic" | "macromodule")
        });
        self.instantiated.extend(instances.map(|it| it[1].text.to_owned()));
    }

    /// Marks the checks that would be misread, so that what depends on them is refused.
    pub(super) fn refuse_checks(&self, library: &mut Library, stage: &Stage) {
        for cell in library.modules.values_mut().flat_map(|module| module.cells.values_mut()) {
            let flavour = match cell.kind.as_str() {
                "$check" => cell.parameters.text("FLAVOR"),
                kind @ ("$assert" | "$assume") => &kind[1..],
                _ => continue,
            };
            let place = source_lines(cell)
                .and_then(|(copy, _, last)| Some((stage.original(copy)?.file, last)));
            let is_it = |it: &&Misread| {
                (it.why != IN_FUNCTION || flavour == "assume")
                    && place.is_none_or(|(file, line)| file == it.file && it.lines.contains(&line))
                    && (place.is_some() || it.is_macro)
            };
            if let Some(misread) = self.misread.iter().find(is_it) {
                cell.attributes.set(REFUSAL, misread.why);
            }
        }
    }
}

/// Each `bind TARGET MODULE INSTANCE (`, with any parameters and lists between.
pub(super) fn binds(file: FileId, tokens: &[Token]) -> Vec<Bind> {
    let bind = |start: usize| {
        let (mut words, mut at) = (Vec::new(), start + 1);
        while tokens.get(at)?.text != ";" && (tokens[at].text != "(" || tokens[at - 1].text == "#")
        {
            if is_name(tokens[at].text) || tokens[at].text == ":" {
                words.push(tokens[at].text);
            }
            at = after_group(tokens, at);
        }
        let [path @ .., _, instance] = &words[..] else { return None };
        Some(Bind {
            span: Span::new(file, tokens[start].bytes.clone()),
            target: (*path.split(|word| *word == ":").next()?.last()?).to_owned(),
            instance: (*instance).to_owned(),
        })
    };
    let starts = (0..tokens.len()).filter(|&at| tokens[at].text == "bind");
    starts.filter(|&at| tokens[at].definition.is_none()).filter_map(bind).collect()
}
