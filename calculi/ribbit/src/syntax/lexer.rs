//! Tokens.

use logos::{FilterResult, Lexer, Logos};
use zarf_evidence::{Diagnostic, FileId, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
pub(super) enum Token {
    #[regex(r"[A-Z][A-Za-z0-9_']*")]
    Upper,
    #[regex(r"[a-z_][A-Za-z0-9_']*")]
    Lower,
    #[regex(r"[0-9][A-Za-z0-9_]*")]
    Number,
    #[regex(r#""([^"\\\n\x00]|\\["\\n])*""#)]
    Text,
    #[regex(r"[(){}\[\],;:.*!<>&|^+=-]|=>|->|==|!=|<=|>=|&&|\|\|")]
    Symbol,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    End,
}

fn line_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
    FilterResult::Skip
}

fn block_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let Some(end) = lexer.remainder().find("*/") else { return FilterResult::Error(()) };
    lexer.bump(end + 2);
    FilterResult::Skip
}

/// The tokens of a text, the last of which is [`Token::End`].
pub(super) fn tokens(text: &str, file: FileId) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let mut tokens = Vec::new();
    for (token, bytes) in Token::lexer(text).spanned() {
        let Ok(token) = token else {
            let first = text[bytes.start..].chars().next().unwrap_or(' ');
            let message = match first {
                '"' => "this string does not end, or has an escape other than \\\", \\\\ and \\n"
                    .to_owned(),
                '/' if text[bytes.start..].starts_with("/*") => {
                    "this comment does not end".to_owned()
                }
                _ => format!("unexpected character `{}`", first.escape_debug()),
            };
            let span = Span::new(file, bytes.start..bytes.start + first.len_utf8());
            return Err(Diagnostic::at(span, message));
        };
        tokens.push((token, Span::new(file, bytes)));
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, Span::new(file, end..end)));
    Ok(tokens)
}
