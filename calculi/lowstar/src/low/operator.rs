//! Operators on unsigned machine integers.

use zarf_evidence::{Named, named};

use super::Width;

named! {
    /// Both operands have one width.
    pub(crate) enum Operator {
        Add = "+",
        Sub = "-",
        Mul = "*",
        Div = "/",
        Rem = "%",
        And = "&",
        Or = "|",
        Xor = "^",
        Shl = "<<",
        Shr = ">>",
        Rotl = "rotl",
        Rotr = "rotr",
        Eq = "==",
        Ne = "!=",
        Lt = "<",
        Le = "<=",
        Gt = ">",
        Ge = ">=",
    }
}

impl Operator {
    pub(crate) fn from_sign(sign: &str) -> Option<Operator> {
        Operator::from_name(sign)
    }

    pub(crate) fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    pub(crate) fn shifts(self) -> bool {
        matches!(self, Self::Shl | Self::Shr | Self::Rotl | Self::Rotr)
    }

    /// Whether its time on a processor depends on its operands.
    pub(crate) fn divides(self) -> bool {
        matches!(self, Self::Div | Self::Rem)
    }

    /// Its meaning in λow*. There is none for a division by zero.
    pub(crate) fn apply(self, width: Width, a: u64, b: u64) -> Option<u64> {
        let (a, b, bits) = (u128::from(a), u128::from(b), u128::from(width.bits()));
        let exact = match self {
            Self::Add => a + b,
            Self::Sub => a + (1 << bits) - b,
            Self::Mul => a * b,
            Self::Div => a.checked_div(b)?,
            Self::Rem => a.checked_rem(b)?,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a << (b % bits),
            Self::Shr => a >> (b % bits),
            Self::Rotl => a << (b % bits) | a >> (bits - b % bits),
            Self::Rotr => a >> (b % bits) | a << (bits - b % bits),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => (a < b).into(),
            Self::Le => (a <= b).into(),
            Self::Gt => (a > b).into(),
            Self::Ge => (a >= b).into(),
        };
        Some(exact as u64 & width.max())
    }
}
