//! Numbers as spreadsheets write them: with a decimal point or a comma, and with their thousands set off.

use super::records::is_blank;
use crate::parse::lexer::MINUS_SIGNS;

/// The decimal mark. The other of the two may set off thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// A field as a plain decimal, such as `-1234.5e3`, if it is a number with this mark.
    pub fn read(self, field: &str) -> Option<String> {
        let [mark, other] = if self == Self::Point { ['.', ','] } else { [',', '.'] };
        let (sign, unsigned) = signed(field);
        // Fortran writes `D` for the exponent.
        let (digits, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
        let (exponent_sign, exponent) = signed(exponent);
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let groups: Vec<_> = whole.split(|c| c == other || c == '\'' || c == '’' || is_blank(c)).collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && digits.len() == unsigned.len();
        let whole = groups.concat();
        let is_number =
            [&whole[..], fraction, exponent].iter().all(|part| part.bytes().all(|c| c.is_ascii_digit()))
                && (groups.len() == 1 || is_grouped)
                && !(whole.is_empty() && fraction.is_empty())
                && !exponent.is_empty();
        is_number.then(|| format!("{sign}0{whole}.{fraction}0e{exponent_sign}{exponent}"))
    }

    /// The one mark with which a field is a number.
    pub fn shown_by(field: &str) -> Option<Self> {
        match Self::BOTH.map(|mark| mark.read(field).is_some()) {
            [true, false] => Some(Self::Point),
            [false, true] => Some(Self::Comma),
            _ => None,
        }
    }
}

pub(super) fn is_number(field: &str) -> bool {
    Mark::BOTH.iter().any(|mark| mark.read(field).is_some())
}

fn signed(text: &str) -> (&'static str, &str) {
    text.strip_prefix(MINUS_SIGNS).map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest))
}
