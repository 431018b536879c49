//! The sections and items of RealPaver.

use super::error::{ErrorKind, ParseError, Result, quote};
use super::lexer::Token;
use super::parser::{Name, Parser};
use super::scope::Meaning;
use super::syntax::{Comparison, Formula, Statement};
use super::value::{Shape, Value};
use crate::domain::Rational;
use crate::model::graph::{Node, Range};
use crate::model::{Relation, Sense, Tolerance};

pub(super) fn file(parser: &mut Parser) -> Result<()> {
    while parser.token != Token::End {
        let item: fn(&mut Parser) -> Result<()> = match parser.word().to_ascii_lowercase().as_str() {
            "constants" => |parser| definition(parser, true),
            "aliases" => |parser| definition(parser, false),
            "variables" => variable,
            "functions" => function,
            "constraints" => constraint,
            "objectives" => parser.admit_objective().map(|()| objective)?,
            _ => {
                let error =
                    parser.unexpected("`Constants`, `Variables`, `Aliases`, `Functions` or `Constraints`");
                return Err(error.advise("`,` separates the items of a section, and `;` ends it"));
            }
        };
        parser.advance();
        parser.list(item)?;
        parser.expect(Token::Semicolon, "`,` or `;`")?;
    }
    if parser.emitter.model.variables.is_empty() {
        return Err(parser.unexpected("`Variables`"));
    }
    Ok(())
}

/// A constant or an alias.
fn definition(parser: &mut Parser, is_constant: bool) -> Result<()> {
    let name = parser.new_name()?;
    parser.expect(Token::Equal, "`=`")?;
    let expr = parser.expression()?;
    let value =
        if is_constant { parser.constant_value(name, &expr)? } else { parser.emitter.evaluate(&expr)? };
    let meaning = if parser.emitter.is_constant(&value) { Meaning::Constant } else { Meaning::Variable };
    parser.declare(name, meaning, value);
    Ok(())
}

fn function(parser: &mut Parser) -> Result<()> {
    parser.function(
        |_| Ok(Shape::SCALAR),
        |parser| {
            parser.expect(Token::Equal, "`=`")?;
            Ok((vec![], parser.expression()?))
        },
    )
}

fn objective(parser: &mut Parser) -> Result<()> {
    parser.admit_objective()?;
    if parser.eat_keyword("min") {
        parser.objective(Sense::Minimize)
    } else if parser.eat_keyword("max") {
        parser.objective(Sense::Maximize)
    } else {
        Err(parser.unexpected("`MIN` or `MAX`"))
    }
}

fn variable(parser: &mut Parser) -> Result<()> {
    let quantifier = parser.eat_quantifier();
    let name = parser.new_name()?;
    let (domain, integer) = if parser.eat_keyword("binary") {
        let lo = parser.emitter.number(0)?;
        let hi = parser.emitter.number(1)?;
        (vec![Range { lo: Some(lo), hi: Some(hi) }], true)
    } else {
        let integer = !parser.eat_keyword("real") && parser.eat_keyword("integer");
        if !parser.eat_keyword("in") {
            return Err(parser.unexpected("`in`, `real in`, `integer in` or `binary`"));
        }
        let start = parser.span;
        let domain =
            if parser.token == Token::OpenBrace { braces(parser, range)? } else { vec![range(parser)?] };
        if integer && !parser.emitter.may_hold_integer(&domain)? {
            let message = format!("the domain of {} holds no integer", quote(name.text));
            return Err(ParseError::new(ErrorKind::Value, message).at(start.to(parser.last)));
        }
        (domain, integer)
    };
    let tolerance = parser.eat_keyword("tol").then(|| tolerance(parser)).transpose()?;
    let node = parser.emitter.variable(name.text.into(), domain, integer, tolerance)?;
    if let Some(quantifier) = quantifier {
        parser.emitter.model.quantify_last(quantifier);
    }
    parser.declare(name, Meaning::Variable, Value::Scalar(node));
    Ok(())
}

/// `(relative, absolute)`, or one number marked `R` or `A`.
fn tolerance(parser: &mut Parser) -> Result<Tolerance> {
    let start = parser.last;
    let (relative, absolute) = if parser.eat(Token::Open) {
        let relative = parser.number()?;
        parser.expect(Token::Comma, "`,`")?;
        let absolute = parser.number()?;
        parser.expect(Token::Close, "`)`")?;
        (relative, absolute)
    } else {
        match parser.number()? {
            value if parser.eat_keyword("R") => (value, 0.into()),
            value if parser.eat_keyword("A") => (0.into(), value),
            _ => return Err(parser.unexpected("`A` (absolute) or `R` (relative)")),
        }
    };
    if relative > Rational::from(1) {
        let error = ParseError::new(ErrorKind::Value, "a relative tolerance is at most 1");
        return Err(error.advise("the order is `tol(relative, absolute)`").at(start.to(parser.last)));
    }
    Ok(Tolerance { relative, absolute })
}

/// An interval or a point.
fn range(parser: &mut Parser) -> Result<Range> {
    let expr = parser.expression()?;
    Ok(parser.emitter.ranges(Shape::SCALAR, &expr)?[0])
}

fn braces<T>(parser: &mut Parser, item: fn(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
    parser.expect(Token::OpenBrace, "`{`")?;
    let items = parser.list(item)?;
    parser.expect(Token::CloseBrace, "`,` or `}`")?;
    Ok(items)
}

fn constraint(parser: &mut Parser) -> Result<()> {
    let formula = implication(parser)?;
    parser.emitter.execute(&Statement::Require(formula))
}

/// A formula, or `guard -> body`.
fn implication(parser: &mut Parser) -> Result<Formula> {
    let first = parser.formula()?;
    Ok(if parser.eat(Token::Arrow) { Formula::If(Box::new((first, parser.formula()?, None))) } else { first })
}

pub(super) fn atom(parser: &mut Parser) -> Result<Formula> {
    if parser.eat_builtin("piecewise") {
        parser.nested(piecewise)
    } else if parser.eat_builtin("table") {
        table(parser).map(Formula::Ready)
    } else {
        comparison(parser)
    }
}

/// `(u, {[0,1]: a, [1,4]: b})` is `(u in [0,1] and a) or (u in [1,4] and b)`.
fn piecewise(parser: &mut Parser) -> Result<Formula> {
    parser.expect(Token::Open, "`(`")?;
    let selector = column(parser)?;
    let node = parser.emitter.model.variables[selector].node;
    parser.expect(Token::Comma, "`,`")?;
    let pieces = braces(parser, |parser| {
        let part = range(parser)?;
        parser.expect(Token::Colon, "`:`")?;
        Ok((part, implication(parser)?))
    })?;
    parser.expect(Token::Close, "`)`")?;
    let branch = |(part, body)| Formula::All(vec![Formula::Ready(Relation::Within(node, vec![part])), body]);
    Ok(Formula::Any(pieces.into_iter().map(branch).collect()))
}

fn comparison(parser: &mut Parser) -> Result<Formula> {
    let left = parser.expression()?;
    if parser.eat_keyword("in") {
        return Ok(Formula::Within(left, parser.expression()?));
    }
    let comparison = match parser.token {
        Token::EqualEqual => Comparison::Equal,
        Token::LessEqual => Comparison::LessEqual,
        Token::GreaterEqual => Comparison::GreaterEqual,
        _ => {
            // In `y == 2,5*x` the comma ended one constraint, and `5*x` is no second one.
            let error = parser.unexpected("`==`, `<=`, `>=` or `in`");
            return Err(error.maybe_advise(parser.decimal_comma(left.span.range().start.saturating_sub(1))));
        }
    };
    parser.advance();
    Ok(Formula::Compare(left, comparison, parser.expression()?))
}

fn table(parser: &mut Parser) -> Result<Relation> {
    parser.expect(Token::Open, "`(`")?;
    let variables = braces(parser, column)?;
    parser.expect(Token::Comma, "`,`")?;
    let start = parser.span;
    let cells = braces(parser, range)?;
    if cells.len() % variables.len() != 0 {
        let message = format!("{} values do not make rows of {}", cells.len(), variables.len());
        let error = ParseError::new(ErrorKind::Shape, message).at(start.to(parser.last));
        return Err(error.advise("give one value or interval for each variable in each row"));
    }
    parser.expect(Token::Close, "`)`")?;
    Ok(Relation::Table { variables, cells })
}

/// A declared variable, as at the head of a table's column.
fn column(parser: &mut Parser) -> Result<usize> {
    let node = match parser.scope.get(parser.word()) {
        Some(&Meaning::Variable(slot)) => parser.emitter.value(slot).map(|value| value.entries()[0]),
        None if parser.token == Token::Name => {
            return Err(parser.unknown(Name { text: parser.word(), span: parser.span }));
        }
        _ => None,
    };
    let Some(&Node::Variable(index)) = node.map(|node| &parser.emitter.model.graph[node]) else {
        return Err(parser.unexpected("a variable"));
    };
    parser.advance();
    Ok(index)
}
