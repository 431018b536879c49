//! `csv("FILE", "COLUMN")`: a column of a table of data, as a vector of exact constants.

mod numbers;
mod records;
mod table;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::path::Path;

use super::Source;
use super::error::{ErrorKind, ParseError, Result, quote};
use super::lexer::Token;
use super::limits::literal_price;
use super::parser::Parser;
use super::syntax::Kind;
use super::value::{Shape, Value};
use crate::domain::Rational;
use numbers::Mark;
use table::{Column, Table};

/// The bytes of a file that count as one step of reading the model.
const BYTES_PER_STEP: usize = 8;

impl<'t> Parser<'t> {
    /// What follows the name `csv`: a file, a column's name or number, and perhaps a decimal mark.
    pub(super) fn csv_column(&mut self) -> Result<Kind> {
        let start = self.last;
        self.expect(Token::Open, "`(`")?;
        let file = self.quoted("a file's name in double quotes")?;
        self.expect(Token::Comma, "`,` and the column")?;
        let column =
            if self.token == Token::Text { Column::Named(self.quoted("")?) } else { self.column_number()? };
        let mark = self.eat(Token::Comma).then(|| self.decimal_mark()).transpose()?;
        self.expect(Token::Close, "`)`")?;
        let span = start.to(self.last);
        let value = self.read_column(file, column, mark).map_err(|error| {
            let message = format!("{file}: {}", error.message());
            ParseError::new(error.kind(), message).maybe_advise(error.help().map(String::from)).at(span)
        })?;
        Ok(Kind::Name(self.emitter.slot(Some(value))))
    }

    fn quoted(&mut self, expected: &str) -> Result<&'t str> {
        let mut characters = self.word().chars();
        self.expect(Token::Text, expected)?;
        characters.next();
        characters.next_back();
        Ok(characters.as_str())
    }

    fn column_number(&mut self) -> Result<Column<'t>> {
        if self.token == Token::Name && self.scope.get(self.word()).is_none() {
            return Err(self.unexpected("a column's name in double quotes, or its number"));
        }
        let expr = self.expression()?;
        let number = self.emitter.integer(&expr, "the number of a column")?;
        let position = usize::try_from(number).ok().and_then(|number| number.checked_sub(1));
        let error = || ParseError::new(ErrorKind::Value, "columns are counted from 1").at(expr.span);
        position.map(Column::At).ok_or_else(error)
    }

    fn decimal_mark(&mut self) -> Result<Mark> {
        match self.quoted("the decimal mark, `\".\"` or `\",\"`")? {
            "." => Ok(Mark::Point),
            "," => Ok(Mark::Comma),
            other => {
                let message = format!("the decimal mark is \".\" or \",\", not {}", quote(other));
                Err(ParseError::new(ErrorKind::Value, message).at(self.last))
            }
        }
    }

    fn read_column(&mut self, file: &str, column: Column<'_>, mark: Option<Mark>) -> Result<Value> {
        let Some(folder) = self.folder else {
            let error = ParseError::new(ErrorKind::Unsupported, "a model that is no file cannot read one");
            return Err(error.advise("save the model beside its data, and give its path"));
        };
        let source = read(&folder.join(file))?;
        self.emitter.spend(source.text().len() / BYTES_PER_STEP)?;
        let decimals = Table::read(source.text(), column, mark)?.decimals(mark)?;
        let shape = Shape::new(decimals.len(), 1)?;
        let entry = |(line, decimal): (usize, String)| {
            let exponent = decimal.rsplit_once('e').and_then(|(_, exponent)| exponent.parse::<isize>().ok());
            let exponent = exponent.map_or(0, isize::unsigned_abs);
            self.emitter.spend(literal_price(decimal.len(), exponent.min(Rational::MAX_DIGITS)))?;
            let value = decimal.parse::<Rational>();
            self.emitter.number(
                value.map_err(|error| ParseError::new(ErrorKind::Value, format!("line {line}: {error}")))?,
            )
        };
        Ok(Value::new(shape, decimals.into_iter().map(entry).collect::<Result<_>>()?))
    }
}

/// A pipe or a device might never end, so only a regular file is opened.
fn read(path: &Path) -> Result<Source> {
    let unreadable = |error| ParseError::io(error).advise("its path starts from the folder of the model");
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(ParseError::new(ErrorKind::Value, "this is not a regular file"));
    }
    Source::read(File::open(path).map_err(unreadable)?).map_err(|error| match error.kind() {
        ErrorKind::Encoding => ParseError::new(error.kind(), error.message()).advise("save the table as CSV"),
        _ => error,
    })
}
