//! Writes a model as text that reads back as the same problem.

mod expr;
mod formula;
mod names;
mod text;

use std::collections::HashSet;

use super::complex::complex_name;
use super::graph::{Node, NodeId, Range};
use super::vocabulary::{REALPAVER_UNARY, is_reserved_in_realpaver, is_unreserved_function};
use super::{Model, ModelError, Objective, Quantifier, Relation, Sense, Variable};
use crate::domain::{Binary, Unary};
use names::{Array, is_free_name, is_name};
use text::{Level, Text, binary, power, unary};

/// Why a model cannot be written as text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrintError {
    /// The model itself is wrong.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// Each language lacks something that the model uses.
    #[error("Minibex cannot write {minibex}, and RealPaver cannot write {realpaver}")]
    #[non_exhaustive]
    NoLanguage {
        /// What Minibex lacks.
        minibex: String,
        /// What RealPaver lacks.
        realpaver: String,
    },
}

impl Model {
    /// The model as text that reads back as the same problem: in Minibex where that can say it, and in
    /// RealPaver for unions, tables and tolerances. Constants are exact, and shared expressions get names.
    ///
    /// ```
    /// use boxset::Model;
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", -9..=9);
    /// model.require((x.sqr() / 3).eq(0.1));
    /// let text = model.to_text()?;
    /// assert_eq!(text, "variables\n  x in [-9, 9];\nconstraints\n  x^2/3 = 0.1;\nend\n");
    /// assert_eq!(text.parse::<Model>()?.fingerprint(), model.fingerprint());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_text(&self) -> Result<String, PrintError> {
        self.check_printable()?;
        Printer::new(self, true).and_then(Printer::minibex).or_else(|Lacks(minibex)| {
            let realpaver = Printer::new(self, false).and_then(Printer::realpaver);
            realpaver.map_err(|Lacks(realpaver)| PrintError::NoLanguage { minibex, realpaver })
        })
    }

    fn check_printable(&self) -> Result<(), ModelError> {
        let mut names = HashSet::new();
        if let Some(mistake) = &self.mistake {
            Err(mistake.clone())
        } else if let Some(name) = self.names().find(|&name| !names.insert(name)) {
            Err(ModelError::DuplicateName(name.into()))
        } else if self.variables.is_empty() {
            Err(ModelError::NoVariable)
        } else if self.ends().any(|end| !self.graph.is_constant(end)) {
            Err(ModelError::BadBound)
        } else {
            Ok(())
        }
    }

    /// Those of the constraints and of the claim.
    fn written_atoms(&self) -> Vec<&Relation> {
        let mut atoms = self.atoms();
        self.claim.iter().for_each(|claim| claim.for_each_atom(&mut |atom| atoms.push(atom)));
        atoms
    }

    /// The ends of every interval in the model.
    fn ends(&self) -> impl Iterator<Item = NodeId> {
        let sets = self.written_atoms().into_iter().flat_map(Relation::ranges);
        let constants = self.graph.nodes().filter_map(|(_, node)| match node {
            Node::Interval(range) => Some(range),
            _ => None,
        });
        let ranges = self.variables.iter().flat_map(|variable| &variable.domain).chain(sets).chain(constants);
        ranges.flat_map(|range| range.lo.into_iter().chain(range.hi))
    }
}

/// What a language cannot write.
struct Lacks(String);

fn lacks<T>(what: impl Into<String>) -> Result<T, Lacks> {
    Err(Lacks(what.into()))
}

fn hidden<T>(function: &str) -> Result<T, Lacks> {
    lacks(format!("the function `{function}` beside a variable of that name"))
}

/// An expression deeper than this gets a name, which keeps the text within the readers' limit.
const MAX_DEPTH: usize = 32;

struct Printer<'m> {
    model: &'m Model,
    is_minibex: bool,
    /// The names that the variables are declared under, in lower case.
    declared: HashSet<String>,
    /// For each node, its text and how many uses of it are still to come.
    texts: Vec<(Text, usize)>,
    /// Definitions, `name = expression`, without and with variables.
    constants: Vec<String>,
    temporaries: Vec<String>,
}

impl<'m> Printer<'m> {
    /// Writes each node that is used, arguments first, so that a long sum needs no recursion.
    fn new(model: &'m Model, is_minibex: bool) -> Result<Self, Lacks> {
        let texts = vec![Default::default(); model.graph.len()];
        let mut taken: HashSet<_> =
            (0..model.variables.len()).filter_map(|index| stem(model, index)).collect();
        let declared = taken.iter().map(|name| name.to_ascii_lowercase()).collect();
        let mut printer = Self { model, is_minibex, declared, texts, constants: vec![], temporaries: vec![] };
        printer.count_uses();
        let mut fresh = (1..).map(|i| format!("t{i}"));
        // A named constant keeps its name, if that is free.
        let mut claim = |name| (is_free_name(name) && taken.insert(name)).then_some(name);
        let own_names: Vec<_> = model.constants().map(|(name, _)| claim(name)).collect();
        for (id, node) in model.graph.nodes() {
            let uses = printer.texts[id.index()].1;
            if uses == 0 {
                continue;
            }
            let mut text = printer.node(node)?;
            let needs_name = match node {
                Node::Variable(_) | Node::Pi => false,
                Node::Interval(_) => true,
                Node::Number(_) => uses > 1 && text.text.len() > 40,
                _ => uses > 1 || text.depth > MAX_DEPTH,
            };
            let own_name = model.graph.named_position(id).and_then(|position| own_names[position]);
            if needs_name || own_name.is_some() {
                let name = own_name.map(String::from);
                let name =
                    name.or_else(|| fresh.find(|name| !taken.contains(name.as_str()))).unwrap_or_default();
                let is_constant = model.graph.is_constant(id);
                let section = if is_constant { &mut printer.constants } else { &mut printer.temporaries };
                section.push(format!("{name} = {}", text.text));
                text = Text { uncertain: text.uncertain, ..Text::new(name, Level::Atom) };
            }
            printer.texts[id.index()].0 = text;
        }
        Ok(printer)
    }

    fn count_uses(&mut self) {
        let model = self.model;
        let roots = model.written_atoms().into_iter().flat_map(|relation| match *relation {
            Relation::Zero(e) | Relation::NonPositive(e) | Relation::Negative(e) => {
                let (left, right) = sides(model, e);
                [Some(left), right]
            }
            _ => [relation.expression(), None],
        });
        let objective = model.objective.map(|objective| objective.node);
        roots.flatten().chain(objective).chain(model.ends()).for_each(|root| self.texts[root.index()].1 += 1);
        for (id, node) in model.graph.nodes().rev() {
            if self.texts[id.index()].1 > 0 && !matches!(node, Node::Interval(_)) {
                node.arguments().for_each(|argument| self.texts[argument.index()].1 += 1);
            }
        }
    }

    /// The last use takes the text, so that a sum grows in place.
    fn take(&mut self, id: NodeId) -> Text {
        let (text, uses) = &mut self.texts[id.index()];
        *uses -= 1;
        if *uses == 0 { std::mem::take(text) } else { text.clone() }
    }

    fn node(&mut self, node: &Node) -> Result<Text, Lacks> {
        Ok(match *node {
            Node::Variable(index) => Text::new(&self.model.variables[index].name, Level::Atom),
            Node::Number(ref value) => Text::number(value),
            Node::Pi => Text::new("pi", Level::Atom),
            Node::Interval(range) => Text { uncertain: true, ..Text::new(self.range(range)?, Level::Atom) },
            Node::Neg(a) => self.take(a).negated(),
            Node::Unary(Unary::Powi(n), a) => power(self.take(a), Text::number(&i64::from(n).into())),
            Node::Unary(op, a) => unary(self.function_name(op)?, op, self.take(a)),
            Node::Binary(op @ (Binary::Hypot | Binary::GeneralPow), ..)
                if self.declared.contains(op.name()) =>
            {
                return hidden(op.name());
            }
            Node::Binary(Binary::Atan2, ..) if !self.is_minibex => return lacks("`atan2`"),
            Node::Binary(op, a, b) => binary(op, self.take(a), self.take(b)),
            Node::Call(ref callee, _) => return lacks(format!("the function `{}`", callee.name())),
        })
    }

    fn function_name(&self, op: Unary) -> Result<&'static str, Lacks> {
        let name = op.name().unwrap_or_default();
        if is_unreserved_function(name) {
            return if self.declared.contains(name) { hidden(name) } else { Ok(name) };
        }
        let names: &[_] = if self.is_minibex { &Unary::NAMED } else { &REALPAVER_UNARY };
        let found = names.iter().find(|(_, named)| *named == op);
        found.map_or_else(|| lacks(format!("`{name}`")), |(name, _)| Ok(*name))
    }

    fn range(&mut self, range: Range) -> Result<String, Lacks> {
        let infinity = if self.is_minibex { "oo" } else { "inf" };
        let mut end = |end: Option<NodeId>, sign| match end.map(|end| self.take(end)) {
            Some(end) if end.uncertain => lacks("an interval constant as the end of an interval"),
            Some(end) => Ok(end.text),
            None => Ok(format!("{sign}{infinity}")),
        };
        Ok(format!("[{}, {}]", end(range.lo, '-')?, end(range.hi, '+')?))
    }

    fn interval(&mut self, set: &[Range], what: &str) -> Result<String, Lacks> {
        match set {
            [] => lacks("an empty set"),
            [range] => self.range(*range),
            _ => lacks(format!("a union as {what}")),
        }
    }

    fn braces(&mut self, ranges: &[Range]) -> Result<String, Lacks> {
        let cells = ranges.iter().map(|&range| match range.lo {
            Some(point) if range.hi == range.lo && !self.texts[point.index()].0.uncertain => {
                Ok(self.texts[point.index()].0.text.clone())
            }
            _ => self.range(range),
        });
        Ok(format!("{{{}}}", cells.collect::<Result<Vec<_>, _>>()?.join(", ")))
    }

    /// `depth` counts the parentheses around it.
    fn relation(&mut self, relation: &Relation, depth: usize) -> Result<String, Lacks> {
        let (e, symbol) = match (relation, self.is_minibex) {
            (Relation::AtLeast { count, parts }, _) => return self.at_least(*count, parts, depth),
            (Relation::Not(part), _) => return self.negation(part, depth),
            (Relation::Zero(e), true) => (e, "="),
            (Relation::Zero(e), false) => (e, "=="),
            (Relation::NonPositive(e), _) => (e, "<="),
            (Relation::Negative(e), true) => (e, "<"),
            (Relation::Negative(_), false) => return lacks("a strict inequality"),
            (Relation::Within(e, set), _) => {
                return Ok(format!(
                    "{} in {}",
                    self.take(*e).text,
                    self.interval(set, "the right side of `in`")?
                ));
            }
            (Relation::Integer(e), true) => return Ok(Text::call("integer", self.take(*e)).text),
            (Relation::Integer(_), false) => return lacks("that an expression is an integer"),
            (Relation::Table { .. }, true) => return lacks("a table"),
            (Relation::Table { variables, cells }, false) => {
                let names: Vec<_> =
                    variables.iter().map(|&i| self.model.variables[i].name.as_str()).collect();
                return Ok(format!("table({{{}}}, {})", names.join(", "), self.braces(cells)?));
            }
        };
        let (left, right) = sides(self.model, *e);
        Ok(format!(
            "{} {symbol} {}",
            self.take(left).text,
            right.map_or("0".into(), |right| self.take(right).text)
        ))
    }

    fn relations(&mut self) -> Result<Vec<String>, Lacks> {
        self.model.relations.iter().map(|relation| self.relation(relation, 0)).collect()
    }

    fn minibex(mut self) -> Result<String, Lacks> {
        let mut rest = &self.model.variables[..];
        let mut declarations = vec![];
        let mut names = HashSet::new();
        while let Some(first) = rest.first() {
            let array = Array::at(rest).filter(|array| names.insert(array.name));
            let Some(array) = array else { return lacks(format!("the name `{}`", first.name)) };
            if array.is_complex
                && let Some(part) = ["re", "im"].into_iter().find(|&part| self.declared.contains(part))
            {
                return hidden(part);
            }
            declarations.push(self.declaration(&array)?);
            rest = &rest[array.entries.len()..];
        }
        let integers = self.model.variables.iter().filter(|variable| variable.integer);
        let mut constraints: Vec<_> =
            integers.map(|variable| format!("integer({})", variable.name)).collect();
        if let Some(objective) = self.objective(["minimize", "maximize"]) {
            // The constraints come after the objective, so the names that it uses are defined with it.
            declarations.push(objective.replacen(' ', &self.definitions_in_line(), 1));
        }
        match &self.model.claim {
            Some(_) if self.model.objective.is_some() => return lacks("a claim beside an objective"),
            Some(claim) => {
                let claim = self.relation(claim, 0)?;
                declarations.push(format!("claim{}{claim}", self.definitions_in_line()));
            }
            None => {}
        }
        constraints.append(&mut self.temporaries);
        constraints.extend(self.relations()?);

        let mut text = String::new();
        for (section, items) in
            [("constants", self.constants), ("variables", declarations), ("constraints", constraints)]
        {
            if section != "constants" || !items.is_empty() {
                text.extend([section, "\n"]);
                items.iter().for_each(|item| text.extend(["  ", item, ";\n"]));
            }
        }
        Ok(text + "end\n")
    }

    fn objective(&mut self, [minimize, maximize]: [&str; 2]) -> Option<String> {
        let Objective { sense, node } = self.model.objective?;
        Some(format!(
            "{} {}",
            if sense == Sense::Minimize { minimize } else { maximize },
            self.take(node).text
        ))
    }

    /// The temporaries, each with its `;`, between blanks.
    fn definitions_in_line(&mut self) -> String {
        self.temporaries.drain(..).fold(" ".into(), |text, definition| text + &definition + ";\n    ")
    }

    fn declaration(&mut self, array: &Array) -> Result<String, Lacks> {
        if array.entries.iter().any(|variable| variable.quantifier != array.entries[0].quantifier) {
            return lacks("an array whose entries differ in their quantifiers");
        }
        let binder = binder(array.entries[0].quantifier);
        let domains = array.entries.iter().map(|variable| match variable.tolerance {
            Some(_) => lacks("a tolerance"),
            None => self.interval(&variable.domain, "a domain"),
        });
        let domains = domains.collect::<Result<Vec<_>, _>>()?;
        let columns = array.columns.unwrap_or(1);
        let sizes = match (array.columns, domains.len() / columns / (1 + usize::from(array.is_complex))) {
            (None, _) => String::new(),
            (Some(1), rows) => format!("[{rows}]"),
            (Some(columns), rows) => format!("[{rows}][{columns}]"),
        };
        if array.is_complex {
            if domains.chunks(2).any(|rectangle| *rectangle != domains[..2]) {
                return lacks("a complex array whose entries differ in their domains");
            }
            return Ok(format!("{binder}complex {}{sizes} in ({}, {})", array.name, domains[0], domains[1]));
        } else if domains.iter().all(|domain| *domain == domains[0]) {
            return Ok(format!("{binder}{}{sizes} in {}", array.name, domains[0]));
        }
        let row = |row: &[String]| if columns == 1 { row.concat() } else { format!("({})", row.join(", ")) };
        Ok(format!(
            "{binder}{}{sizes} in ({})",
            array.name,
            domains.chunks(columns).map(row).collect::<Vec<_>>().join("; ")
        ))
    }

    fn realpaver(mut self) -> Result<String, Lacks> {
        if self.model.has_claim() {
            return lacks("a claim");
        }
        let mut declarations = vec![];
        for Variable { name, domain, integer, tolerance, quantifier, .. } in &self.model.variables {
            if !is_name(name) || name.starts_with('_') || is_reserved_in_realpaver(name) {
                return lacks(format!("the name `{name}`"));
            }
            let domain =
                if domain.len() > 1 { self.braces(domain) } else { self.interval(domain, "a domain") }?;
            let kind = if *integer { " integer" } else { "" };
            let tolerance = tolerance.as_ref().map(|tol| format!(" tol({}, {})", tol.relative, tol.absolute));
            let binder = binder(*quantifier);
            declarations.push(format!("{binder}{name}{kind} in {domain}{}", tolerance.unwrap_or_default()));
        }
        let constraints = self.relations()?;
        let objective = Vec::from_iter(self.objective(["MIN", "MAX"]));
        let sections = [
            ("Constants", self.constants),
            ("Variables", declarations),
            ("Aliases", self.temporaries),
            ("Constraints", constraints),
            ("Objectives", objective),
        ];
        let sections = sections.into_iter().filter(|(_, items)| !items.is_empty());
        // The comment tells the language, where nothing else does.
        Ok(sections.fold("# RealPaver\n".into(), |text, (section, items)| {
            text + section + "\n  " + &items.join(",\n  ") + ";\n"
        }))
    }
}

/// The name that a variable is declared under: `x` for `x(1)`, and `z` for `re(z)` and `im(z)`.
fn stem(model: &Model, index: usize) -> Option<&str> {
    let complex = [index, index.saturating_sub(1)]
        .into_iter()
        .find_map(|first| complex_name(&model.variables[first..]));
    complex.unwrap_or(&model.variables[index].name).split('(').next()
}

/// What stands before the name of a variable in its declaration.
fn binder(quantifier: Option<Quantifier>) -> String {
    quantifier.map_or_else(String::new, |quantifier| format!("{} ", quantifier.keyword()))
}

/// The two sides of a comparison with zero.
fn sides(model: &Model, difference: NodeId) -> (NodeId, Option<NodeId>) {
    match model.graph[difference] {
        Node::Binary(Binary::Sub, left, right) => (left, Some(right)),
        _ => (difference, None),
    }
}
