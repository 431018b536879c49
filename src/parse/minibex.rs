//! The sections and statements of Minibex.

use super::error::{ErrorKind, ParseError, Result, quote};
use super::lexer::Token;
use super::parser::{Name, Parser};
use super::scope::{Meaning, nearest};
use super::syntax::{Comparison, Expr, Formula, Kind, Slot, Statement};
use super::value::{Shape, Value};
use crate::model::graph::{Node, NodeId, Range};
use crate::model::vocabulary::{MINIBEX_KEYWORDS, is_reserved_in_minibex};
use crate::model::{Relation, Sense, part_names};

pub(super) fn file(parser: &mut Parser) -> Result<()> {
    let mut expected = "`constants` or `variables`";
    if parser.eat_keyword("constants") {
        expected = "`variables`";
        while at_item(parser) || parser.token == Token::Star {
            constant(parser)?;
        }
    }
    functions(parser)?;
    if !parser.eat_keyword("variables") {
        return Err(parser.unexpected(expected));
    }
    loop {
        variable(parser)?;
        if !parser.eat(Token::Comma) {
            parser.expect(Token::Semicolon, "`;`")?;
            if !at_item(parser) || at_claim(parser) {
                break;
            }
        }
    }
    functions(parser)?;
    if let Some(sense) = sense(parser) {
        objective(parser, sense)?;
        if parser.token == Token::End {
            return Ok(());
        }
    } else if at_claim(parser) {
        claims(parser)?;
        if parser.token == Token::End {
            return Ok(());
        }
    }
    if !parser.eat_keyword("constraints") {
        return Err(parser.unexpected("`constraints`"));
    }
    block(parser, |parser, statement| parser.emitter.execute(&statement))?;
    if parser.token != Token::End {
        return Err(parser.unexpected("nothing after the last `end`"));
    }
    Ok(())
}

fn sense(parser: &Parser) -> Option<Sense> {
    let words = [("minimize", Sense::Minimize), ("maximize", Sense::Maximize)];
    words.into_iter().find(|(word, _)| parser.at_keyword(word)).map(|(_, sense)| sense)
}

/// The keyword, any temporaries, and the expression.
fn objective(parser: &mut Parser, sense: Sense) -> Result<()> {
    parser.admit_objective()?;
    parser.advance();
    leading_temporaries(parser)?;
    parser.objective(sense)?;
    parser.eat(Token::Semicolon);
    Ok(())
}

fn leading_temporaries(parser: &mut Parser) -> Result<()> {
    while parser.at_definition() {
        let (slot, expr) = definition(parser)?;
        parser.expect(Token::Semicolon, "`;`")?;
        parser.emitter.execute(&Statement::Define(slot, expr))?;
    }
    Ok(())
}

/// `claim` is no reserved word: before the tail of a declaration, it is a name.
fn at_claim(parser: &Parser) -> bool {
    parser.at_keyword("claim") && !has_declaration_tail(parser)
}

/// One or more of: the keyword, any temporaries, and a formula. The model claims them all.
fn claims(parser: &mut Parser) -> Result<()> {
    parser.admit_claim()?;
    while parser.eat_keyword("claim") {
        leading_temporaries(parser)?;
        let formula = parser.formula()?;
        // As a statement, `integer(x)` would declare what is to be proven.
        let relation = parser.emitter.relation(&formula)?;
        parser.emitter.require(relation)?;
        parser.eat(Token::Semicolon);
    }
    // They are the first relations of the file.
    let model = &mut parser.emitter.model;
    let claim = Relation::all(std::mem::take(&mut model.relations));
    model.set_claim(claim);
    Ok(())
}

/// Whether a declaration comes next, and not a keyword: a misspelt one is followed by no declaration's tail.
fn at_item(parser: &Parser) -> bool {
    let is_keyword = || nearest(parser.word(), MINIBEX_KEYWORDS).is_some();
    parser.token == Token::Name && (has_declaration_tail(parser) || !is_keyword())
}

fn has_declaration_tail(parser: &Parser) -> bool {
    let (after, span) = parser.ahead().next();
    matches!(after, Token::Equal | Token::OpenBracket | Token::Comma | Token::Semicolon)
        || parser.text[span.range()].eq_ignore_ascii_case("in")
}

fn constant(parser: &mut Parser) -> Result<()> {
    // A star marks a constant that a host program may change.
    parser.eat(Token::Star);
    let name = parser.new_name()?;
    let shape = (parser.token == Token::OpenBracket).then(|| shape(parser)).transpose()?;
    if !parser.eat_keyword("in") {
        parser.expect(Token::Equal, "`=` or `in`")?;
    }
    let expr = parser.expression()?;
    parser.expect(Token::Semicolon, "`;`")?;
    let mut value = parser.constant_value(name, &expr)?;
    if let Some(shape) = shape {
        value = parser.emitter.fill(shape, value).map_err(|error| error.at(expr.span))?;
    }
    parser.declare(name, Meaning::Constant, value);
    Ok(())
}

fn variable(parser: &mut Parser) -> Result<()> {
    let quantifier = parser.eat_quantifier();
    let is_complex = parser.eat_complex();
    let name = parser.new_name()?;
    let is_indexed = parser.token == Token::OpenBracket;
    let shape = shape(parser)?;
    // One domain of two parts serves all the entries of a complex array.
    let of_domains = if is_complex { Shape { rows: 1, columns: 2 } } else { shape };
    let domains = if parser.eat_keyword("in") {
        let expr = parser.expression()?;
        if !matches!(parser.token, Token::Comma | Token::Semicolon) {
            return Err(parser.unexpected("`;`"));
        }
        parser.emitter.ranges(of_domains, &expr)?
    } else if matches!(parser.token, Token::Comma | Token::Semicolon) {
        vec![Range::default(); of_domains.len()]
    } else {
        return Err(parser.unexpected("`in` and a domain, or `;`"));
    };
    let entries = (0..shape.len()).map(|i| {
        let entry = match is_indexed {
            false => name.text.into(),
            true if shape.is_vector() => format!("{}({})", name.text, i + 1),
            true => format!("{}({},{})", name.text, i / shape.columns + 1, i % shape.columns + 1),
        };
        let mut declare = |name, domain| -> Result<NodeId> {
            let node = parser.emitter.variable(name, vec![domain], false, None)?;
            quantifier.into_iter().for_each(|quantifier| parser.emitter.model.quantify_last(quantifier));
            Ok(node)
        };
        if !is_complex {
            return declare(entry, domains[i]);
        }
        let [re, im] = part_names(&entry);
        let [re, im] = [declare(re, domains[0])?, declare(im, domains[1])?];
        parser.emitter.complex_of(re, im)
    });
    let value = Value::new(shape, entries.collect::<Result<_>>().map_err(|error| error.at(name.span))?);
    parser.declare(name, Meaning::Variable, value);
    Ok(())
}

/// Nothing, `[rows]` or `[rows][columns]`.
fn shape(parser: &mut Parser) -> Result<Shape> {
    let start = parser.span;
    let mut sizes = [1, 1];
    for size in &mut sizes {
        if parser.eat(Token::OpenBracket) {
            let expr = parser.expression()?;
            parser.expect(Token::CloseBracket, "`]`")?;
            *size = parser.emitter.integer(&expr, "a size")?;
            if *size < 1 {
                return Err(ParseError::new(ErrorKind::Value, "a size must be at least 1").at(expr.span));
            }
        }
    }
    let [rows, columns] = sizes.map(|size| size.try_into().unwrap_or(usize::MAX));
    Shape::new(rows, columns).map_err(|error| error.at(start.to(parser.last)))
}

fn functions(parser: &mut Parser) -> Result<()> {
    while parser.eat_keyword("function") {
        parser.function(shape, function_body)?;
    }
    Ok(())
}

fn function_body(parser: &mut Parser) -> Result<(Vec<(Slot, Expr)>, Expr)> {
    let mut steps = vec![];
    while !parser.eat_keyword("return") {
        if parser.ahead().next().0 != Token::Equal {
            return Err(parser.unexpected("`return` or an assignment"));
        }
        steps.push(definition(parser)?);
        parser.expect(Token::Semicolon, "`;`")?;
    }
    let result = parser.expression()?;
    parser.eat(Token::Semicolon);
    if !parser.eat_keyword("end") {
        return Err(parser.unexpected("`end`"));
    }
    Ok((steps, result))
}

/// `name = expr`.
fn definition(parser: &mut Parser) -> Result<(Slot, Expr)> {
    let name = parser.new_name()?;
    parser.expect(Token::Equal, "`=`")?;
    let expr = parser.expression()?;
    Ok((parser.declare_local(name), expr))
}

/// Statements up to and including their `end`.
fn block(parser: &mut Parser, mut take: impl FnMut(&mut Parser, Statement) -> Result<()>) -> Result<()> {
    let mark = parser.scope.mark();
    let mut temporaries = vec![];
    while !parser.eat_keyword("end") {
        let first = Name { text: parser.word(), span: parser.span };
        let statement = statement(parser)?;
        let is_complete = matches!(statement, Statement::For(..)) || parser.at_keyword("end");
        if !parser.eat(Token::Semicolon) && !is_complete {
            return Err(parser.unexpected("`;` or `end`"));
        }
        if let Statement::Define(slot, _) = statement {
            temporaries.push((first, slot));
        }
        take(parser, statement)?;
    }
    temporaries.into_iter().try_for_each(|(name, slot)| check_temporary(parser, name, slot))?;
    parser.scope.unwind(mark);
    Ok(())
}

/// An equation whose left side is a misspelt name defines a temporary, and would be lost in silence.
fn check_temporary(parser: &mut Parser, name: Name, slot: Slot) -> Result<()> {
    if parser.emitter.is_used(slot) {
        return Ok(());
    }
    parser.emitter.spend(parser.scope.mark() * (4 + name.text.len().min(40).pow(2) / 8))?;
    let scope = &parser.scope;
    let has_value =
        |name: &&str| matches!(scope.get(name), Some(Meaning::Variable(_) | Meaning::Constant(_)));
    // Temporaries are often numbered, so among those only another letter case counts as a slip.
    let is_respelt = |other: &&str| *other != name.text && other.eq_ignore_ascii_case(name.text);
    let lower_case = name.text.to_ascii_lowercase();
    let meant = nearest(name.text, scope.names().filter(has_value))
        .or_else(|| scope.names().find(is_respelt))
        .or_else(|| is_reserved_in_minibex(&lower_case).then_some(&lower_case));
    let Some(meant) = meant else { return Ok(()) };
    let message =
        format!("{} is not declared, so this defines a temporary, which is never used", quote(name.text));
    Err(ParseError::new(ErrorKind::UnknownName, message)
        .advise(format!("did you mean `{meant}`?"))
        .at(name.span))
}

/// `name = expr` among the constraints, with a name that is not declared. `PI = 2*x` is an equation, since `PI` is
/// a spelling of `pi`; `PI = 3.14` has no unknown, and defines a temporary as any other name does.
fn temporary(parser: &mut Parser) -> Result<Statement> {
    let name = Name { text: parser.word(), span: parser.span };
    let varying_names = parser.varying_names;
    let (slot, expr) = definition(parser)?;
    if !name.text.eq_ignore_ascii_case("pi") || parser.varying_names == varying_names {
        return Ok(Statement::Define(slot, expr));
    }
    parser.scope.declare(name.text, Meaning::Disputed);
    let pi = Expr { kind: Kind::Node(parser.emitter.push(Node::Pi)?), span: name.span };
    Ok(Statement::Require(Formula::Compare(pi, Comparison::Equal, expr)))
}

fn statement(parser: &mut Parser) -> Result<Statement> {
    parser.emitter.spend(4)?;
    if parser.eat_keyword("for") {
        return parser.nested(for_loop);
    }
    // A model may have a name of its own that is spelt `maximize`.
    if parser.at_keyword("minimize") || (parser.at_builtin("maximize") && !parser.at_definition()) {
        let error = ParseError::new(ErrorKind::Syntax, "expected a constraint, found an objective");
        return Err(error.at(parser.span).advise("the objective comes before `constraints`"));
    }
    if parser.at_builtin("claim") && !parser.at_definition() {
        let error = ParseError::new(ErrorKind::Syntax, "expected a constraint, found a claim");
        return Err(error.at(parser.span).advise("the claim comes before `constraints`"));
    }
    if parser.token == Token::End {
        return Err(parser.unexpected("`end`"));
    }
    let is_equation = parser.is_imaginary_unit(Name { text: parser.word(), span: parser.span });
    if parser.at_definition() && !is_equation {
        temporary(parser)
    } else {
        parser.formula().map(Statement::Require)
    }
}

fn for_loop(parser: &mut Parser) -> Result<Statement> {
    let mark = parser.scope.mark();
    let mut body = vec![];
    let counter = parser.counter()?;
    parser.expect(Token::Semicolon, "`;`")?;
    block(parser, |_, statement| {
        body.push(statement);
        Ok(())
    })?;
    parser.scope.unwind(mark);
    Ok(Statement::For(counter, body))
}

pub(super) fn atom(parser: &mut Parser) -> Result<Formula> {
    if parser.eat_builtin("integer") {
        parser.expect(Token::Open, "`(`")?;
        let expr = parser.expression()?;
        parser.expect(Token::Close, "`)`")?;
        return Ok(Formula::Integer(expr));
    }
    let left = parser.expression()?;
    if parser.eat_keyword("in") {
        return Ok(Formula::Within(left, parser.expression()?));
    }
    let comparison = match parser.token {
        Token::Equal => Comparison::Equal,
        Token::Less => Comparison::Less,
        Token::LessEqual => Comparison::LessEqual,
        Token::Greater => Comparison::Greater,
        Token::GreaterEqual => Comparison::GreaterEqual,
        _ => return Err(parser.unexpected("`=`, `<=`, `>=`, `<`, `>` or `in`")),
    };
    parser.advance();
    Ok(Formula::Compare(left, comparison, parser.expression()?))
}
