//! What the source text says that Yosys may drop without a word.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use zarf_evidence::{Diagnostic, FileId, Sources, Span};

use super::cuts::Cuts;
use super::hazards::Hazards;
use super::indices::{Doubt, Indices};
use super::stage::Stage;
use super::tokens::{Token, is_word, pragmas, synthesised, tokens};
use super::types::Types;
use crate::cells::model::Cell;
use crate::cells::source_lines;

/// The names of the modules in a design.
pub(super) type Used<'d> = FxHashSet<&'d str>;

/// An `assert` or an `assume`, or a use of a macro that has one.
struct Site {
    span: Span,
    line: usize,
    is_macro: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    sites: Vec<Site>,
    pub(super) bind: Option<Span>,
    /// Whether the design has pragmas for `case`, or Yosys's own free values, which only `read_verilog` honours.
    pub(super) has_extensions: bool,
    /// Names that are declared with two dimensions on one side, which `read_verilog` merges into one.
    pub(super) multidimensional: FxHashSet<String>,
    has_structs: bool,
    pub(super) hazards: Hazards,
    pub(super) cuts: Cuts,
    indices: Indices,
    pub(super) types: Types,
}

impl Survey {
    pub(super) fn new(stage: &Stage, sources: &Sources) -> Self {
        let files = stage.files.iter().filter(|it| !it.is_library);
        let files: Vec<(FileId, Vec<Token>)> =
            files.map(|it| (it.file, tokens(sources.text(it.file)))).collect();
        let mut checks: FxHashSet<String> =
            ["assert", "assume", "restrict"].map(str::to_owned).into_iter().collect();
        loop {
            let inside = files
                .iter()
                .flat_map(|(_, tokens)| tokens)
                .filter(|token| checks.contains(token.text));
            let macros: Vec<String> =
                inside.filter_map(|token| Some(format!("`{}", token.definition?))).collect();
            let before = checks.len();
            checks.extend(macros);
            if checks.len() == before {
                break;
            }
        }
        let mut survey = Self::default();
        files.iter().for_each(|(_, tokens)| survey.cuts.add_bodies(tokens));
        for (file, tokens) in &files {
            let text = synthesised(sources.text(*file));
            let read = self::tokens(&text);
            survey.hazards.add(*file, &read, &checks, sources);
            survey.types.add(*file, &read);
            survey.cuts.add(*file, &read);
            survey.indices.add(*file, &read);
            let words =
                pragmas(&text).into_iter().flat_map(|(_, words)| words.split(|c| !is_word(c)));
            survey.has_extensions |= words
                .chain(read.iter().map(|token| token.text))
                .any(|word| matches!(word, "parallel_case" | "full_case"));
            for (index, token) in tokens.iter().enumerate() {
                let span = Span::new(*file, token.bytes.clone());
                if token.definition.is_none() && checks.contains(token.text) {
                    survey.sites.push(Site {
                        span,
                        line: sources.locate(span).map_or(0, |at| at.line),
                        is_macro: token.text.starts_with('`'),
                    });
                }
                survey.bind = survey.bind.or((token.text == "bind").then_some(span));
                survey.has_structs |= token.text == "struct";
                let word = token.text.trim_start_matches('$');
                survey.has_extensions |=
                    ["anyconst", "anyseq", "allconst", "allseq", "gclk"].contains(&word);
                if token.text.starts_with(is_word)
                    && has_two_dimensions(&tokens[..index], &tokens[index + 1..])
                {
                    survey.multidimensional.insert(token.text.to_owned());
                }
            }
        }
        survey
    }

    /// Refuses an inner index that can leave its range, and warns of one that the text cannot tell about.
    pub(super) fn merged_index(&self, used: &Used) -> Result<Option<Diagnostic>, Diagnostic> {
        let is_merged = |it: &&Doubt| {
            let is_array = it.has_dimensions || self.multidimensional.contains(&it.name);
            if it.is_field { self.has_structs } else { is_array }
        };
        let worst = worst(self.indices.inner.iter().filter(is_merged), used);
        let Some(Doubt { name, span, can_leave, .. }) = worst else { return Ok(None) };
        let message = format!(
            "an inner index of `{name}` that is out of range reaches its neighbour, and gives no x"
        );
        let found = Diagnostic::at(*span, message)
            .with_note("`read_slang` checks each index, and `read_verilog` needs one that is too narrow to leave its range")
            .with_help(super::yosys::HOW_TO_GET);
        if *can_leave { Err(found) } else { Ok(Some(found)) }
    }

    /// Refuses a signed index whose negative values reach words, and warns of one that the text cannot tell about.
    pub(super) fn signed_index(&self, used: &Used) -> Result<Option<Diagnostic>, Diagnostic> {
        let worst = worst(self.indices.signed.iter(), used);
        let Some(Doubt { name, span, can_leave, .. }) = worst else { return Ok(None) };
        let message =
            format!("Yosys takes a negative index into `{name}` as unsigned, and gives no x");
        let found = Diagnostic::at(*span, message).with_help(
            "widen the index, as in `[i + 0]`, or write `[$unsigned(i)]` if it is meant to wrap",
        );
        if *can_leave { Err(found) } else { Ok(Some(found)) }
    }

    /// A warning for each file with assertions or assumptions that are not among `checks`.
    pub(super) fn unused(
        &self,
        checks: &[Cell],
        stage: &Stage,
        sources: &Sources,
    ) -> Vec<Diagnostic> {
        let mut unused: Vec<&Site> = self.sites.iter().collect();
        let mut seen = FxHashSet::default();
        let is_safety = |cell: &&Cell| !matches!(cell.parameters.text("FLAVOR"), "cover");
        for cell in
            checks.iter().filter(is_safety).filter(|cell| seen.insert(cell.attributes.text("src")))
        {
            let Some((copy, first, last)) = source_lines(cell) else { continue };
            let file = stage.original(copy).map(|it| it.file);
            let within = |site: &&Site| {
                Some(site.span.file()) == file && (first..=last).contains(&site.line)
            };
            // The range may begin before skipped text, so only its last line with a site counts.
            let line = self.sites.iter().rfind(within).map(|site| site.line);
            if let Some(index) =
                unused.iter().rposition(|site| within(site) && Some(site.line) == line)
            {
                unused.remove(index);
            }
        }
        // `read_slang` gives no line for a check that comes from a macro.
        let unplaced =
            checks.iter().filter(is_safety).filter(|cell| source_lines(cell).is_none()).count();
        let macros = unused.iter().filter(|site| site.is_macro).count();
        let mut warnings = Vec::new();
        if unplaced > 0 {
            let first = unused.iter().find(|site| site.is_macro).filter(|_| macros > 1);
            warnings.extend(first.map(|site| {
                let message = format!("{macros} uses of macros hold assertions or assumptions, and the design has {unplaced} from macros");
                Diagnostic::at(site.span, message).with_note("Yosys does not say which of the uses they come from")
            }));
            unused.retain(|site| !site.is_macro);
        }
        let warning = |sites: &[&Site]| {
            let lines: BTreeSet<usize> = sites.iter().map(|site| site.line).collect();
            let list: Vec<String> = lines.iter().map(usize::to_string).collect();
            let (name, plural) =
                (sources.name(sites[0].span.file()), if lines.len() == 1 { "" } else { "s" });
            let message = format!(
                "assertions or assumptions in {name} are not used: line{plural} {}",
                list.join(", ")
            );
            Diagnostic::at(sites[0].span, message)
                .with_note("they are in skipped text (`ifdef`, `translate_off`), or in code that is not instantiated")
                .with_help("`FORMAL` is defined only by `-D FORMAL`")
        };
        warnings.extend(unused.chunk_by(|a, b| a.span.file() == b.span.file()).map(warning));
        warnings
    }
}

/// The most certain of the doubts in modules that the design uses.
fn worst<'d>(doubts: impl Iterator<Item = &'d Doubt>, used: &Used) -> Option<&'d Doubt> {
    let is_used = |it: &&Doubt| it.module.is_empty() || used.contains(it.module.as_str());
    doubts.filter(is_used).min_by_key(|it| !it.can_leave)
}

/// Whether the word between these tokens is declared as in `[1:0][7:0] w` or `[7:0] w [4][4]`.
fn has_two_dimensions(before: &[Token], after: &[Token]) -> bool {
    let left = skip_brackets(before.iter().rev().map(|token| token.text), "]", "[");
    let right = skip_brackets(after.iter().map(|token| token.text), "[", "]");
    let last = before.last().map_or("", |token| token.text);
    let is_declared = last.starts_with(is_word)
        || last == "]"
        || after.iter().take_while(|it| it.text != "]").take(9).any(|it| it.text == ":");
    left == Some("]") || right == Some("[") && is_declared && last != "assign"
}

/// The token after a bracketed group at the start of `texts`.
fn skip_brackets<'t>(
    mut texts: impl Iterator<Item = &'t str>,
    open: &str,
    close: &str,
) -> Option<&'t str> {
    let mut depth = i32::from(texts.next()? == open);
    if depth == 0 {
        return None;
    }
    for _ in 0..200 {
        let text = texts.next()?;
        depth += i32::from(text == open) - i32::from(text == close);
        if depth == 0 {
            return texts.next();
        }
    }
    None
}

/// The text that `read_verilog -ppdump` logged, file by file.
pub(super) fn preprocessed(log: &str) -> Vec<Vec<Token<'_>>> {
    let dumps = log.split("-- Verilog code after preprocessor --").skip(1);
    let code =
        dumps.map(|dump| dump.rsplit_once("-- END OF DUMP --").map_or(dump, |(code, _)| code));
    code.map(tokens).collect()
}
