//! The program that a command is about, as a syntax tree and as a binary, whichever its file is.

use std::cell::OnceCell;
use std::path::Path;

use zarf_checker::{Options, Refusal, stream};
use zarf_evidence::{Diagnostic, RuleSet, Sources, Span, Verdict};
use zarf_isa::{Binary, LoadError, Program, SourceMap, assemble_mapped, disassemble};

use crate::calculus::Language;
use crate::files;
use crate::report::Report;

pub(crate) struct Subject {
    pub(crate) rules: RuleSet,
    pub(crate) is_binary: bool,
    /// One of these two is there from the start, and the other is made from it when it is wanted.
    program: OnceCell<Result<Program, Diagnostic>>,
    binary: OnceCell<Result<(Binary, SourceMap), Diagnostic>>,
}

impl From<LoadError> for Report {
    fn from(error: LoadError) -> Report {
        match error {
            LoadError::Unreadable(diagnostic) => diagnostic.into(),
            LoadError::Rejected(diagnostics) => {
                Report { diagnostics, ..Report::new(Verdict::Rejected) }.line(Verdict::Rejected)
            }
        }
    }
}

impl From<Refusal> for Report {
    fn from(refusal: Refusal) -> Report {
        let (verdict, diagnostic) = match refusal {
            Refusal::Rejected(diagnostic) => (Verdict::Rejected, diagnostic),
            Refusal::OutOfMemory(diagnostic) => (Verdict::OutOfMemory, diagnostic),
        };
        Report::new(verdict).diagnostic(diagnostic).line(verdict)
    }
}

impl Subject {
    /// Reads a `.zarf` or a `.zbin`. A file that starts as a binary is one, whatever it is called.
    pub(crate) fn open(
        path: &Path,
        rules: RuleSet,
        sources: &mut Sources,
    ) -> Result<Subject, Report> {
        let bytes = files::read(path)?;
        if let Some(Language { name, .. }) = Language::of_file(path) {
            let file = path.display();
            return Err(Report::error(format!("{file} is in {name}, and this is for Zarf alone")));
        }
        if Binary::has_magic(&bytes)
            || path.extension().is_some_and(|extension| extension == "zbin")
        {
            return Subject::binary_of(path, &bytes, rules);
        }
        Ok(Subject::of(zarf_isa::load(sources, path, bytes, &rules)?, rules))
    }

    /// Reads the content of a `.zbin`.
    pub(crate) fn binary_of(path: &Path, bytes: &[u8], rules: RuleSet) -> Result<Subject, Report> {
        let binary = Binary::from_bytes(bytes)
            .map_err(|error| error.with_note(format!("in {}", path.display())))?;
        let binary = OnceCell::from(Ok((binary, SourceMap::default())));
        Ok(Subject { rules, is_binary: true, program: OnceCell::new(), binary })
    }

    pub(crate) fn of(program: Program, rules: RuleSet) -> Subject {
        Subject {
            rules,
            is_binary: false,
            program: OnceCell::from(Ok(program)),
            binary: OnceCell::new(),
        }
    }

    /// The syntax tree. A binary has none if source text cannot say what it does.
    pub(crate) fn program(&self) -> Result<&Program, Diagnostic> {
        self.program.get_or_init(|| disassemble(self.binary()?)).as_ref().map_err(Clone::clone)
    }

    /// The syntax tree, for a checker. A binary that has none is either ill formed or too large to write out.
    pub(crate) fn program_to_check(&self, options: Options) -> Result<&Program, Refusal> {
        self.program().map_err(|cause| {
            match self.binary().map(|binary| stream::check(binary.image(), options)) {
                Ok(Err(Refusal::Rejected(_))) => Refusal::Rejected(cause),
                _ => Refusal::OutOfMemory(cause),
            }
        })
    }

    /// The binary. Source has none if it is past the limits of the format.
    pub(crate) fn binary(&self) -> Result<&Binary, Diagnostic> {
        let assembled = self.binary.get_or_init(|| assemble_mapped(self.program()?));
        assembled.as_ref().map(|(binary, _)| binary).map_err(Clone::clone)
    }

    /// The text that a word of the binary was made from.
    pub(crate) fn span_of(&self, word: usize) -> Span {
        self.binary
            .get()
            .and_then(|it| it.as_ref().ok())
            .map_or(Span::NONE, |(_, map)| map.span(word))
    }

    /// A disassembled program has no text to point at, so its place is the word at which the streaming checker stops.
    pub(crate) fn place_in_binary(&self, diagnostic: Diagnostic, options: Options) -> Diagnostic {
        let binary = self.is_binary.then(|| self.binary().ok()).flatten();
        let word = binary
            .and_then(|binary| stream::check(binary.image(), options).err()?.diagnostic().word());
        word.into_iter().fold(diagnostic, Diagnostic::with_word)
    }

    /// Adds its text to a diagnostic about a word.
    pub(crate) fn place(&self, diagnostic: Diagnostic) -> Diagnostic {
        match diagnostic.word() {
            Some(word) => diagnostic.with_span(self.span_of(word)),
            None => diagnostic,
        }
    }
}
