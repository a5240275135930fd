//! Tokens.

use logos::Logos;
use zarf_evidence::{Diagnostic, FileId, Span};

use crate::low::Width;

pub(crate) const KEYWORDS: &[&str] = &[
    "as", "const", "else", "export", "false", "fn", "for", "if", "in", "let", "mut", "secret",
    "static", "struct", "true", "type", "while",
];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
#[logos(skip r"/\*([^*]|\*+[^*/])*\*+/")]
pub(super) enum Class {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9][A-Za-z0-9_]*")]
    Number,
    #[regex(r#""[^"\r\n]*""#)]
    #[regex(r#"hex"[^"]*""#)]
    Bytes,
    #[regex(r"[-+*/%&|^<>=!]=?|<<=?|>>=?|&&|\|\||->|\.\.\+?|[.,;:(){}\[\]]")]
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

/// All tokens, the last of which is the end.
pub(super) fn tokens(text: &str, file: FileId) -> Result<Vec<Token<'_>>, Diagnostic> {
    let mut tokens = Vec::new();
    for (class, bytes) in Class::lexer(text).spanned() {
        let Ok(class) = class else {
            let first = text[bytes.start..].chars().next().unwrap_or(' ');
            let span = Span::new(file, bytes.start..bytes.start + first.len_utf8());
            return Err(match first {
                '"' | 'h' => Diagnostic::at(span, "this string is not closed"),
                '/' => Diagnostic::at(span, "this comment is not closed"),
                _ => Diagnostic::at(span, format!("unexpected character {first:?}")),
            });
        };
        // The lexer falls back on `/` when a comment has no end.
        if class == Class::Sign && text[bytes.start..].starts_with("/*") {
            let span = Span::new(file, bytes.start..bytes.start + 2);
            return Err(Diagnostic::at(span, "this comment is not closed"));
        }
        tokens.push(Token { class, text: &text[bytes.clone()], span: Span::new(file, bytes) });
    }
    let end = text.trim_end().len();
    tokens.push(Token { class: Class::End, text: "", span: Span::new(file, end..end) });
    Ok(tokens)
}

/// A number's value, and the width that its suffix names.
pub(super) fn number(token: Token) -> Result<(u64, Option<Width>), Diagnostic> {
    let suffixed = [Width::U8, Width::U32, Width::U64]
        .into_iter()
        .find_map(|width| Some((token.text.strip_suffix(width.name())?, Some(width))));
    let (digits, width) = suffixed.unwrap_or((token.text, None));
    let (digits, radix) = match digits.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (digits, 10),
    };
    let value = u64::from_str_radix(&digits.replace('_', ""), radix).map_err(|error| {
        if *error.kind() == std::num::IntErrorKind::PosOverflow {
            return Diagnostic::at(token.span, "this number does not fit in 64 bits");
        }
        Diagnostic::at(token.span, "this is not a number")
            .with_help("write it as 255, 0xff or 0b1111_1111, perhaps followed by u8, u32 or u64")
    })?;
    Ok((value, width))
}

/// The bytes of `"text"` or `hex"74 65"`.
pub(super) fn bytes(token: Token) -> Result<Vec<u8>, Diagnostic> {
    let Some(quoted) = token.text.strip_prefix("hex") else {
        if token.text.contains('\\') {
            return Err(Diagnostic::at(token.span, "a string has no escapes")
                .with_help("write any bytes as hex\"0a 5c\""));
        }
        return Ok(token.text.trim_matches('"').into());
    };
    let digits = quoted.trim_matches('"').chars().filter(|c| !c.is_whitespace());
    match digits.map(|c| c.to_digit(16)).collect::<Option<Vec<_>>>() {
        Some(digits) if digits.len() % 2 == 0 => {
            Ok(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect())
        }
        _ => Err(Diagnostic::at(token.span, "a hex string holds two hexadecimal digits a byte")),
    }
}
