//! The declarations that give variables their names.

use crate::model::Variable;
use crate::model::complex::complex_name;
use crate::model::vocabulary::{
    FORMULA_OPENERS, is_reserved_in_minibex, is_reserved_in_realpaver, is_unreserved_function,
};

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether both languages let a model declare it, and it hides no built-in name in another letter case.
pub(super) fn is_free_name(text: &str) -> bool {
    let is_reserved = |text: &str| {
        let is_unreserved = is_unreserved_function(text) || FORMULA_OPENERS.contains(&text);
        is_reserved_in_minibex(text) || is_reserved_in_realpaver(text) || is_unreserved
    };
    let starts_with_letter = text.starts_with(|c: char| c.is_ascii_alphabetic());
    starts_with_letter && is_name(text) && !is_reserved(text) && !is_reserved(&text.to_ascii_lowercase())
}

/// The variables of one Minibex declaration.
pub(super) struct Array<'m> {
    pub name: &'m str,
    /// `None` for a scalar.
    pub columns: Option<usize>,
    /// For a complex one, both parts of each entry.
    pub entries: &'m [Variable],
    pub is_complex: bool,
}

impl<'m> Array<'m> {
    /// The scalar `x`, the vector `x(1)`, `x(2)`, ... or the matrix `x(1,1)`, ... that these variables start with.
    pub fn at(variables: &'m [Variable]) -> Option<Self> {
        let is_complex = complex_name(variables).is_some();
        let parts = 1 + usize::from(is_complex);
        let entry = |i: usize| match is_complex {
            true => complex_name(variables.get(parts * i..)?),
            false => Some(variables.get(i)?.name.as_str()),
        };
        let name =
            entry(0)?.split('(').next().filter(|name| is_name(name) && !is_reserved_in_minibex(name))?;
        let count = |index: &dyn Fn(usize) -> String| {
            (0..).take_while(|&i| entry(i) == Some(&format!("{name}({})", index(i)))).count()
        };
        let (columns, len) = match count(&|i| format!("1,{}", i + 1)) {
            _ if entry(0) == Some(name) => (None, 1),
            0 | 1 => (Some(1), count(&|i| format!("{}", i + 1))),
            columns => {
                let rows = count(&|i| format!("{},{}", i / columns + 1, i % columns + 1)) / columns;
                (Some(columns), if rows > 1 { rows * columns } else { 0 })
            }
        };
        (len > 0).then(|| Self { name, columns, entries: &variables[..parts * len], is_complex })
    }
}
