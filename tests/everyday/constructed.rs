//! Systems whose real roots are known by construction.
//!
//! Each equation `f_i(u_i) = 0` has chosen roots. The variables are then changed by `u = A x`, and each equation
//! gets multiples of the others. Both steps can be undone, so the roots are the points `A^-1 u`.

use boxset::domain::{IntervalDomain, Rational};
use boxset::search::{Cause, Found, Kind, Status};
use boxset::{F64, Solver};
use num_rational::BigRational;
use num_traits::{One, Zero};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::{MAX_NODES, listing, model};

type Number = BigRational;

fn ratio(numerator: i64, denominator: i64) -> Number {
    Number::new(numerator.into(), denominator.into())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Trouble {
    NoBounds,
    WideBounds,
    Transcendental,
    MultipleRoots,
    SurplusEquation,
    RootOnABound,
    Poles,
    Jumps,
    Curve,
    TinyRoots,
    CloseRoots,
}

/// The random choices of one system.
#[derive(Clone, Debug)]
struct Dice {
    /// For each variable, in tenths.
    roots: Vec<Vec<i64>>,
    /// The coefficients of the changes of variables, and of the mix.
    small: Vec<i64>,
}

fn dice() -> impl Strategy<Value = Dice> {
    let roots = |most| prop::collection::btree_set(-60..60_i64, 1..=most).prop_map(Vec::from_iter);
    let all = (1..=3_usize).prop_flat_map(move |n| prop::collection::vec(roots(5 - n), n));
    (all, prop::collection::vec(-2..=2_i64, 32)).prop_map(|(roots, small)| Dice { roots, small })
}

/// The product of the `u - root`, multiplied out.
fn expanded(roots: &[Number], u: &str) -> String {
    let mut coefficients = vec![Number::one()];
    for root in roots {
        coefficients.insert(0, Number::zero());
        for k in 0..coefficients.len() - 1 {
            coefficients[k] = &coefficients[k] - root * &coefficients[k + 1];
        }
    }
    let terms: Vec<_> = coefficients.iter().enumerate().map(|(k, c)| format!("({c})*({u})^{k}")).collect();
    format!("({})", terms.join(" + "))
}

struct Constructed {
    variables: String,
    constraints: String,
    /// The isolated ones.
    roots: Vec<Vec<Number>>,
    /// The roots are known to this relative error, where they are not rational.
    slack: f64,
}

fn construct(trouble: Trouble, Dice { mut roots, small }: Dice) -> Constructed {
    use Trouble::*;
    let mut small = small.into_iter().cycle();
    let mut roll = || small.next().unwrap();
    if trouble == Curve {
        roots.resize(2, vec![7]);
    }
    let n = roots.len();
    let value = |tenths: &i64| match trouble {
        TinyRoots => ratio(*tenths, 1) / ratio(10, 1).pow(30),
        CloseRoots => ratio(600_000, 1) + ratio(*tenths, 100_000_000),
        _ => ratio(*tenths, 10),
    };
    let mut roots: Vec<Vec<_>> = roots.iter().map(|own| own.iter().map(value).collect()).collect();

    // A is a product of shears u_i += c u_j. A transcendental equation keeps its variable to itself.
    let pairs = (0..n).flat_map(|i| (0..n).map(move |j| (i, j)));
    let shears = pairs.filter(|&(i, j)| i != j && (i > 0 || trouble != Transcendental));
    let shears: Vec<_> = shears.map(|(i, j)| (i, j, roll().signum())).collect();
    let mut u: Vec<_> = (0..n).map(|i| format!("x{i}")).collect();
    shears.iter().for_each(|&(i, j, c)| u[i] = format!("({} + ({c})*{})", u[i], u[j]));

    let mut equations: Vec<_> = roots.iter().zip(&u).map(|(roots, u)| expanded(roots, u)).collect();
    let first = roots[0][0].clone();
    match trouble {
        Transcendental => {
            let (inner, inverse): (_, fn(f64) -> f64) = match roll() {
                ..0 => ("exp(x0)", f64::ln),
                0 => ("x0^1.37", |u| u.powf(1.0 / 1.37)),
                1.. => ("ln(x0)", f64::exp),
            };
            roots[0].retain(|root| !root.is_zero());
            equations[0] = expanded(&roots[0], inner);
            let solve = |root| Number::from_float(inverse(num_traits::ToPrimitive::to_f64(root)?));
            roots[0] = roots[0].iter().filter_map(solve).collect();
        }
        MultipleRoots => {
            let repeated = vec![first; 1 + roll().unsigned_abs() as usize];
            equations[0] = expanded(&[roots[0].clone(), repeated].concat(), &u[0]);
        }
        SurplusEquation => {
            equations.push(expanded(&[&roots[0][..1], &[ratio(1, 3)]].concat(), &u[0]));
            roots[0].truncate(1);
        }
        // A 0/0 in place of the first root, or a pole.
        Poles => {
            let pole = if roll() > 0 { roots[0].remove(0) } else { ratio(1, 3) };
            equations[0] = format!("({}/({} - ({pole})))", equations[0], u[0]);
        }
        // u - p + c sign(u - p) = d has the one root p + d - c if d > c, and jumps over zero if 0 < d < c.
        Jumps => {
            let d = ratio(2 * roll() + 5, 5);
            equations[0] = format!("({0} - ({first}) + 1.2*sign({0} - ({first})) - {d})", u[0]);
            roots[0] = Vec::from_iter((d > ratio(6, 5)).then(|| &first + d - ratio(6, 5)));
        }
        _ => {}
    }
    for (i, j) in (0..equations.len()).flat_map(|i| (0..n).map(move |j| (i, j))) {
        if i != j && (i > 0 || trouble != Transcendental) {
            equations[i] = format!("({} + ({})*{})", equations[i], roll(), equations[j]);
        }
    }
    if trouble == Curve {
        // This line has no point with both coordinates in tenths.
        equations.iter_mut().for_each(|f| *f = format!("({} - {} - 0.35)*{f}", u[0], u[1]));
    }

    let mut points = roots.iter().fold(vec![vec![]], |points: Vec<Vec<Number>>, own| {
        points
            .iter()
            .flat_map(|point| own.iter().map(|root| [&point[..], std::slice::from_ref(root)].concat()))
            .collect()
    });
    for point in &mut points {
        shears.iter().rev().for_each(|&(i, j, c)| point[i] = &point[i] - ratio(c, 1) * &point[j]);
    }
    let corner = points.first().cloned().unwrap_or_default();
    let domain = |i: usize| match trouble {
        WideBounds => " in [-1e9,1e9]".into(),
        RootOnABound => format!(" in [{},1000]", corner[i]),
        Curve => " in [-30,30]".into(),
        _ => String::new(),
    };
    points.retain(|point| trouble != RootOnABound || point.iter().zip(&corner).all(|(x, least)| x >= least));
    Constructed {
        variables: (0..n).map(|i| format!("x{i}{}", domain(i))).collect::<Vec<_>>().join("; "),
        constraints: equations.iter().map(|f| format!("{f} = 0")).collect::<Vec<_>>().join("; "),
        roots: points,
        slack: if trouble == Transcendental { 1e-13 } else { 0.0 },
    }
}

impl Constructed {
    fn holds<I: IntervalDomain>(&self, found: &Found<I>, root: &[Number]) -> bool {
        let scale = found.bounds().iter().map(|x| x.convert::<F64>(()).mig()).fold(1.0, f64::max);
        let margin = Number::from_float(self.slack * scale).unwrap();
        found.bounds().iter().zip(root).all(|(x, value)| {
            let exact = |number: Number| number.to_string().parse::<Rational>().unwrap();
            I::exact(&x.lo()).is_none_or(|lo| lo <= exact(value + &margin))
                && I::exact(&x.hi()).is_none_or(|hi| exact(value - &margin) <= hi)
        })
    }

    /// Whether the answer is exactly the roots, all proven. It panics at a false claim.
    fn is_answered<I: IntervalDomain>(&self, precision: I::Precision, nodes: u64, has_curve: bool) -> bool {
        let model = model(&self.variables, &self.constraints);
        let outcome =
            Solver::<I>::with_precision(&model, precision).threads(1).max_nodes(nodes).solve().unwrap();
        let case = format!(
            "variables {}; constraints {}; end{}",
            self.variables,
            self.constraints,
            listing(&outcome)
        );
        let is_proof = |found: &&Found<I>| found.kind() == Kind::Solution;
        for root in &self.roots {
            let covers = || outcome.boxes().iter().filter(|found| self.holds(found, root));
            assert!(covers().count() > 0, "a root is lost: {case}");
            assert!(covers().filter(is_proof).count() <= 1, "a root is proven twice: {case}");
        }
        for found in outcome.boxes().iter().filter(|found| found.holds_solution()) {
            let inside = self.roots.iter().filter(|root| self.holds(found, root)).count();
            let is_true = if is_proof(&found) { inside == 1 } else { inside > 0 || has_curve };
            assert!(is_true, "{found} is a false claim: {case}");
        }
        let is_of_curve = |found: &Found<I>| has_curve && found.cause() == Some(Cause::NotIsolated);
        let is_answered = outcome.status() == Status::Complete
            && outcome.count(Kind::Solution) == self.roots.len()
            && outcome.boxes().iter().all(|found| is_proof(&found) || is_of_curve(found));
        if !is_answered {
            println!("short: {case}");
        }
        is_answered
    }
}

/// Seeded. `BOXSET_EFFORT` multiplies the number of cases.
fn nearly_all_are_answered(trouble: Trouble) {
    let cases = 50 * std::env::var("BOXSET_EFFORT").map_or(1, |text| text.parse().unwrap());
    let mut runner = TestRunner::deterministic();
    let systems = (0..cases).map(|_| construct(trouble, dice().new_tree(&mut runner).unwrap().current()));
    let systems: Vec<_> = systems.collect();
    let has_curve = trouble == Trouble::Curve;
    let answered =
        systems.iter().filter(|system| system.is_answered::<F64>((), MAX_NODES, has_curve)).count();
    println!("{trouble:?}: {answered} of {cases}");
    assert!(100 * answered >= 98 * cases);

    // The other backends get a share of the systems and a short search, and must make no false claim.
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    for system in systems.iter().step_by(3) {
        system.is_answered::<boxset::domain::Inari>((), 1000, has_curve);
    }
    #[cfg(feature = "mpfr")]
    for system in systems.iter().step_by(7) {
        system.is_answered::<boxset::domain::Mpfr>(boxset::domain::Bits::new(80).unwrap(), 200, has_curve);
    }
}

macro_rules! kinds {
    ($($test:ident: $trouble:ident,)*) => {$(
        #[test]
        fn $test() {
            nearly_all_are_answered(Trouble::$trouble);
        }
    )*};
}

kinds! {
    no_bounds: NoBounds,
    wide_bounds: WideBounds,
    transcendental: Transcendental,
    multiple_roots: MultipleRoots,
    surplus_equation: SurplusEquation,
    root_on_a_bound: RootOnABound,
    poles: Poles,
    jumps: Jumps,
    curve: Curve,
    tiny_roots: TinyRoots,
    close_roots: CloseRoots,
}
