//! Models in which gaps are the structure, at any size.

use boxset::{Expr, Model, Var};

/// A name, the sizes to run, and the model of a size.
pub type Family = (&'static str, [usize; 4], fn(usize) -> Model);

pub const ALL: [Family; 5] = [
    ("molecular chain", [4, 6, 8, 10], molecular_chain),
    ("trilateration", [6, 9, 12, 15], trilateration),
    ("planar linkage", [2, 4, 6, 8], linkage),
    ("inverse kinematics", [2, 3, 4, 5], kinematics),
    ("phase ambiguity", [1, 2, 3, 4], phases),
];

/// Numbers that look random and are the same everywhere, between -1 and 1.
pub fn scatter(k: usize) -> f64 {
    ((k * k * 7919 + k * 104_729 + 31) % 2003) as f64 / 1001.0 - 1.0
}

/// A measured value, to six decimals.
pub fn measured(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

/// Points in `D` dimensions. The first `D` are known, and each later one has its distance to the `D` before it:
/// two mirror images a point. `has_beacon` tells which points also have a rough distance to the first.
fn distances<const D: usize>(places: &[[f64; D]], radius: f64, has_beacon: impl Fn(usize) -> bool) -> Model {
    let mut model = Model::new();
    let declare = |(i, place): (usize, &[f64; D])| {
        std::array::from_fn(|k| {
            if i < D { place[k].into() } else { model.var(format!("p{i}_{k}"), -radius..=radius).into() }
        })
    };
    let points: Vec<[Expr; D]> = places.iter().enumerate().map(declare).collect();
    let square = |i: usize, j: usize| (0..D).map(|k| (&points[i][k] - &points[j][k]).sqr()).sum::<Expr>();
    let truth = |i: usize, j: usize| measured((0..D).map(|k| (places[i][k] - places[j][k]).powi(2)).sum());
    for i in D..places.len() {
        (i - D..i).for_each(|j| model.require(square(i, j).eq(truth(i, j))));
        if has_beacon(i) {
            model.require(square(i, 0).within(0.9 * truth(i, 0)..=1.1 * truth(i, 0)));
        }
    }
    model
}

/// A helix of `n` free atoms with bond lengths, bond angles and torsions up to their sign.
fn molecular_chain(n: usize) -> Model {
    let atom = |i: usize| {
        let turn = 1.7 * i as f64 + 0.2 * scatter(i);
        [turn.cos(), turn.sin(), 0.6 * i as f64 + 0.1 * scatter(i + 50)].map(measured)
    };
    distances(&(0..n + 3).map(atom).collect::<Vec<_>>(), 20.0, |i| i % 3 == 2)
}

/// `n` sensors in a plane, each with its range to the two before it.
fn trilateration(n: usize) -> Model {
    let sensor =
        |i: usize| [i as f64 + 0.3 * scatter(i), (i % 2) as f64 * 1.5 + 0.3 * scatter(i + 50)].map(measured);
    distances(&(0..n + 2).map(sensor).collect::<Vec<_>>(), 50.0, |i| i % 3 == 0)
}

/// `n` four-bar linkages in series, in angles: each rocker is the crank of the next, and each has two assembly modes.
fn linkage(n: usize) -> Model {
    let mut model = Model::new();
    let mut crank = Expr::from(1.2);
    for i in 0..n {
        let [coupler, rocker] =
            ["a", "b"].map(|name| model.var(format!("{name}{i}"), -Expr::pi()..=Expr::pi()));
        let [ground, rod, arm] =
            [3.0 + 0.2 * scatter(i), 3.0 + 0.2 * scatter(i + 20), 2.0 + 0.2 * scatter(i + 40)].map(measured);
        model.require((crank.cos() + rod * coupler.cos() - arm * rocker.cos()).eq(ground));
        model.require((crank.sin() + rod * coupler.sin() - arm * rocker.sin()).eq(0));
        crank = rocker.into();
    }
    model
}

/// An arm of `2 n` revolute joints that turn twice round, whose every second link ends at a waypoint. The sum of
/// the squared angles is limited.
fn kinematics(n: usize) -> Model {
    let mut model = Model::new();
    let joints: Vec<Var> = model.vars("q", 2 * n, -2 * Expr::pi()..=2 * Expr::pi());
    let planted: Vec<f64> = (0..2 * n).map(|i| 0.9 + 0.4 * scatter(i)).collect();
    for i in (0..2 * n).step_by(2) {
        let headings = [i + 1, i + 2]
            .map(|end| (joints[..end].iter().sum::<Expr>(), planted[..end].iter().sum::<f64>()));
        let [(a, true_a), (b, true_b)] = headings;
        model.require((a.cos() + 0.8 * b.cos()).eq(measured(true_a.cos() + 0.8 * true_b.cos())));
        model.require((a.sin() + 0.8 * b.sin()).eq(measured(true_a.sin() + 0.8 * true_b.sin())));
    }
    model.require(joints.iter().map(Var::sqr).sum::<Expr>().le(9 * n));
    model
}

/// `n` receivers on a line. A carrier phase gives each step from one to the next up to whole wavelengths,
/// and only a second phase, of the last position, tells those apart.
fn phases(n: usize) -> Model {
    let mut model = Model::new();
    let x = model.vars("x", n, 0..=25);
    let truth = |i: usize| 12.5 + 10.0 * scatter(i + 7);
    for i in 0..n {
        let (step, true_step) =
            if i == 0 { (x[0].into(), truth(0)) } else { (x[i] - x[i - 1], truth(i) - truth(i - 1)) };
        let carrier = measured(2.0 + 0.3 * scatter(i));
        model.require((carrier * step).sin().eq(measured((carrier * true_step).sin())));
    }
    model.require((3.1 * (x[n - 1] - measured(truth(n - 1)))).cos().ge(0.999_999_99));
    model
}
