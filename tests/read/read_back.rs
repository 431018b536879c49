//! A model's parts are read back, and mean the same when they are used again.

use boxset::domain::{Binary, IntervalDomain, Unary};
use boxset::model::{Constraint, ConstraintView, ExprView, Sense};
use boxset::search::Kind;
use boxset::{Expr, F64, Model, Solver, Var};

/// The middle of each box, all of which must be proven.
#[track_caller]
fn solutions(model: &Model) -> Vec<Vec<f64>> {
    let outcome = Solver::<F64>::new(model).threads(1).solve().unwrap();
    assert_eq!(outcome.count(Kind::Solution), outcome.boxes().len(), "{:?}", outcome.boxes());
    outcome.boxes().iter().map(|found| found.bounds().iter().map(F64::mid).collect()).collect()
}

/// An expression over other variables, by its views alone.
fn translated(expr: &Expr, variables: &[Var]) -> Expr {
    let of = |part| translated(part, variables);
    match expr.view() {
        ExprView::Variable(x) => variables[x.index()].into(),
        ExprView::Number(value) => value.clone().into(),
        ExprView::Pi => Expr::pi(),
        ExprView::Interval([Some(lo), Some(hi)]) => Expr::interval(of(lo), of(hi)),
        ExprView::Neg(a) => -of(a),
        ExprView::Unary(op, a) => of(a).apply(op),
        ExprView::Binary(op, a, b) => of(a).combine(op, of(b)),
        other => panic!("{other:?}"),
    }
}

fn translated_constraint(constraint: &Constraint, variables: &[Var]) -> Constraint {
    let of = |part| translated(part, variables);
    let sides = |difference| match Expr::view(difference) {
        ExprView::Binary(Binary::Sub, a, b) => (of(a), of(b)),
        other => panic!("{other:?}"),
    };
    let relate = |relation: fn(&Expr, Expr) -> Constraint, (a, b)| relation(&a, b);
    match constraint.view() {
        ConstraintView::Zero(e) => relate(Expr::eq, sides(e)),
        ConstraintView::NonPositive(e) => relate(Expr::le, sides(e)),
        ConstraintView::Negative(e) => relate(Expr::lt, sides(e)),
        ConstraintView::Within(e, set) => of(e).within(set.clone()),
        ConstraintView::Integer(e) => of(e).is_integer(),
        ConstraintView::AtLeast(count, parts) => {
            Constraint::at_least(count, parts.iter().map(|part| translated_constraint(part, variables)))
        }
        ConstraintView::Not(part) => !translated_constraint(&part, variables),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_model_is_built_again_from_its_parts() {
    let text = "variables x in [-pi, 9]; y; maximize x*y - 1/3;
        constraints -x^3 + sin(y) = [1, 2]; x < y or not (atan2(x, y) >= 1); x + y in [0, oo]; integer(2*y); end";
    let model: Model = text.parse().unwrap();
    let mut copy = Model::new();
    let declare = |(name, x)| copy.var(name, model.domain(x).unwrap());
    let variables: Vec<_> = model.names().zip(model.variables()).map(declare).collect();
    model.constraints().iter().for_each(|part| copy.require(translated_constraint(part, &variables)));
    assert_eq!(model.sense(), Some(Sense::Maximize));
    copy.maximize(translated(&model.objective().unwrap(), &variables));
    assert_eq!(copy.to_text(), model.to_text());
    assert!(copy.domain(model.find("x").unwrap()).is_none() && Model::new().objective().is_none());
}

#[test]
fn integers_are_those_declared_or_required() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, 0..));
    model.integer("k", 0..=3);
    model.require(x.is_integer() & (y.is_integer() | y.le(1)));
    assert_eq!(model.integers().map(Var::index).collect::<Vec<_>>(), [0, 2]);
    assert_eq!(model.constraints().len(), 1);
    let domain = model.domain(x).unwrap();
    assert!(matches!(domain.pieces().collect::<Vec<_>>()[..], [[Some(_), None]]));
}

#[test]
fn a_model_and_its_negation_share_out_the_domain() {
    // A constraint fails where it is undefined. In the last model, one constraint makes an exponent an integer.
    for (constraints, expected) in [
        ("x^2 <= 4; x >= 0;", &[0, 1, 2][..]),
        ("sqrt(x) <= 1 or x = -3;", &[-3, 0, 1]),
        ("", &[-3, -2, -1, 0, 1, 2, 3]),
        ("integer(x/2); (x - 5)^(x/2) >= 0;", &[0]),
    ] {
        let text = format!("variables x in [-3, 3]; constraints integer(x); {constraints} end");
        let model: Model = text.parse().unwrap();
        let (inside, outside): (Vec<_>, Vec<_>) = (-3..=3).partition(|x| expected.contains(x));
        let points = |values: Vec<i32>| Vec::from_iter(values.into_iter().map(|x| vec![f64::from(x)]));
        assert_eq!(solutions(&model), points(inside), "{constraints}");
        assert_eq!(solutions(&model.negation().unwrap()), points(outside), "{constraints}");
    }
    let mut projection = Model::new();
    projection.exists("t", ..);
    assert!(projection.negation().is_none());
}

#[test]
fn a_table_is_read_back_as_a_formula() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.integer(name, 0..=1));
    let mut others = model.clone();
    model.table(&[x, y], [[0, 1], [1, 0]]);
    others.require(!Constraint::all(model.constraints()));
    assert_eq!(solutions(&others), [[0.0, 0.0], [1.0, 1.0]]);
}

#[test]
fn an_interval_constant_stays_the_same_value() {
    let mut built = Model::new();
    let x = built.var("x", -9..=9);
    built.minimize(x + Expr::interval(1, 2));
    let read: Model =
        "constants c in [1,2]; variables x in [-9,9]; minimize x + c; constraints end".parse().unwrap();
    for mut model in [built, read] {
        let x = model.find("x").unwrap();
        model.require((model.objective().unwrap() - model.objective().unwrap() + x).eq(3));
        let outcome = Solver::<F64>::new(&model).solve().unwrap();
        assert_eq!(outcome.boxes()[0].bounds(), [F64::point(3.0)]);
    }
}

#[test]
fn a_named_constant_can_still_be_set() {
    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    let n = model.constant("n", 2);
    model.minimize(x.pow(n));
    model.require(model.objective().unwrap().eq(-8));
    model.set(n, 3).unwrap();
    assert_eq!(solutions(&model), [[-2.0]]);
}

#[test]
fn a_long_sum_is_read_back() {
    let mut model = Model::new();
    let x = model.var("x", ..);
    model.minimize((0..100_000).map(|_| x.sin()).sum::<Expr>());
    let sum = model.objective().unwrap();
    let ExprView::Binary(Binary::Add, _, last) = sum.view() else { panic!() };
    assert!(matches!(last.view(), ExprView::Unary(Unary::Sin, _)));
}
