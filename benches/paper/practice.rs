//! Problems from practice that are disjunctions, each as formulas and through `min`.

use boxset::model::Constraint;
use boxset::{Expr, Model, Var};

use crate::families::{measured, scatter};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Formulas,
    Min,
}

pub struct Family {
    pub name: &'static str,
    pub sizes: [usize; 3],
    pub build: fn(usize, Encoding) -> Model,
    /// One design is asked for, and not all.
    pub wants_one: bool,
}

pub const ALL: [Family; 6] = [
    Family { name: "landmarks by range", sizes: [25, 50, 100], build: ranges, wants_one: false },
    Family { name: "landmarks by offset", sizes: [100, 400, 1600], build: offsets, wants_one: false },
    Family { name: "carrier phase", sizes: [40, 160, 640], build: carrier_phase, wants_one: false },
    Family { name: "resistor string", sizes: [3, 4, 5], build: resistor_string, wants_one: false },
    Family { name: "shim stack", sizes: [10, 13, 16], build: shim_stack, wants_one: false },
    Family { name: "discs", sizes: [8, 16, 24], build: discs, wants_one: true },
];

impl Encoding {
    /// Some expression is at most 0.
    fn some_nonpositive(self, parts: impl Iterator<Item = Expr>) -> Constraint {
        match self {
            Self::Formulas => Constraint::any(parts.map(|part| part.le(0))),
            Self::Min => least(parts).le(0),
        }
    }

    /// Some expression lies within `error` of its target.
    fn some_near(self, parts: impl Iterator<Item = (Expr, f64)>, error: f64) -> Constraint {
        let around = |target: f64| measured(target - error)..=measured(target + error);
        match self {
            Self::Formulas => Constraint::any(parts.map(|(part, target)| part.within(around(target)))),
            Self::Min => least(parts.map(|(part, target)| (part - target).abs())).le(error),
        }
    }

    /// A variable has one of some whole values.
    fn one_of(self, x: Var, values: impl Iterator<Item = i32>) -> Constraint {
        match self {
            Self::Formulas => Constraint::any(values.map(|value| x.eq(value))),
            Self::Min => least(values.map(|value| (x - value).abs())).eq(0),
        }
    }
}

fn least(parts: impl Iterator<Item = Expr>) -> Expr {
    parts.reduce(|a, b| a.min(b)).unwrap_or_else(|| 1.into())
}

/// `n` trees in a square wood, and half its side.
fn wood(n: usize) -> (Vec<[f64; 2]>, f64) {
    let side = 5.0 * (n as f64).sqrt();
    let coordinate = |i: usize, k: f64| measured(side * (2.0 * (k * (i * i + 1) as f64).fract() - 1.0));
    ((0..n).map(|i| [2.0, 3.0].map(|k: f64| coordinate(i, k.sqrt()))).collect(), side)
}

/// A robot with a compass sees the 8 nearest of `n` trees, each at an offset that it knows to 5 cm.
fn offsets(n: usize, encoding: Encoding) -> Model {
    let (mut trees, side) = wood(n);
    trees.sort_by(|a, b| (a[0] - 3.0).hypot(a[1] + 2.0).total_cmp(&(b[0] - 3.0).hypot(b[1] + 2.0)));
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -side..=side));
    for seen in &trees[..8] {
        let places =
            trees.iter().map(|tree| [tree[0] - seen[0] + 3.0, tree[1] - seen[1] - 2.0].map(measured));
        let near = |x: Var, target: f64| x.within(measured(target - 0.05)..=measured(target + 0.05));
        model.require(match encoding {
            Encoding::Formulas => Constraint::any(places.map(|[a, b]| near(x, a) & near(y, b))),
            Encoding::Min => least(places.map(|[a, b]| (x - a).abs().max((y - b).abs()))).le(0.05),
        });
    }
    model
}

/// A robot has its range to the 8 nearest of `n` trees, to 5 cm, and cannot tell which they are.
fn ranges(n: usize, encoding: Encoding) -> Model {
    let (trees, side) = wood(n);
    let mut ranges: Vec<_> = trees.iter().map(|[a, b]| measured((a - 3.0).hypot(b + 2.0))).collect();
    ranges.sort_by(f64::total_cmp);
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -side..=side));
    for &range in &ranges[..8] {
        let distance = |&[a, b]: &[f64; 2]| (((x - a).sqr() + (y - b).sqr()).sqrt(), range);
        model.require(encoding.some_near(trees.iter().map(distance), 0.05));
    }
    model
}

/// A baseline within `n` decimetres, from the phases of the three GPS carriers to 6 satellites, each to 4 mm. Each
/// phase gives a difference of ranges up to whole wavelengths.
fn carrier_phase(n: usize, encoding: Encoding) -> Model {
    let reach = n as f64 / 10.0;
    let mut model = Model::new();
    let baseline = model.vars("b", 3, -reach..=reach);
    for satellite in 0..6 {
        let azimuth = 1.1 * satellite as f64;
        let elevation = 0.8 + 0.5 * scatter(satellite);
        let direction =
            [azimuth.cos() * elevation.cos(), azimuth.sin() * elevation.cos(), elevation.sin()].map(measured);
        let range = model.var(format!("r{satellite}"), -2.0 * reach..=2.0 * reach);
        model.require(baseline.iter().zip(direction).map(|(b, e)| e * b).sum::<Expr>().eq(range));
        let truth = 0.3 * direction[0] - 0.5 * direction[1] + 0.1 * direction[2];
        for wavelength in [0.190_294, 0.244_210, 0.254_828] {
            let most = (2.0 * reach / wavelength) as i32 + 4;
            let candidates =
                (-most..=most).map(|k| (range.into(), measured(truth + f64::from(k) * wavelength)));
            model.require(encoding.some_near(candidates, 0.004));
        }
    }
    model
}

/// Every string of `n` resistors of the series E12, from 10 ohms to 8.2 kilohms, that makes 4,321 ohms for each
/// resistor but one, to half an ohm.
fn resistor_string(n: usize, encoding: Encoding) -> Model {
    let series =
        || [10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82].into_iter().flat_map(|v| [v, 10 * v, 100 * v]);
    let mut model = Model::new();
    let resistors = model.vars("r", n, 10..=8200);
    resistors.iter().for_each(|&resistor| model.require(encoding.one_of(resistor, series())));
    let total = 4321.0 * (n - 1) as f64;
    model.require(resistors.iter().sum::<Expr>().within(total - 0.5..=total + 0.5));
    model
}

/// A stack of `n` parts, each in one of four stock thicknesses, in hundredths of a millimetre. They differ by
/// multiples of 5, and the gap to fill is no such multiple away: there is no stack, and that is to be proven.
fn shim_stack(n: usize, encoding: Encoding) -> Model {
    let mut model = Model::new();
    let parts = model.vars("t", n, 0..=1000);
    let nominal = |i: usize| (300.0 + 100.0 * scatter(i)) as i32;
    for (i, &part) in parts.iter().enumerate() {
        model.require(encoding.one_of(part, [0, 10, 25, 50].into_iter().map(|step| nominal(i) + step)));
    }
    let gap = (0..n).map(nominal).sum::<i32>() + 5 * n as i32;
    model.require(parts.iter().sum::<Expr>().within(gap + 1..=gap + 4));
    model
}

/// Places for three discs of radius 0.3, far apart, in a hall with `n^2` square obstacles that leave little room.
fn discs(n: usize, encoding: Encoding) -> Model {
    let side = 3.0 * n as f64;
    let mut model = Model::new();
    let centres =
        [0, 1, 2].map(|disc| ["x", "y"].map(|name| model.var(format!("{name}{disc}"), 1.0..=side - 1.0)));
    for (disc, centre) in centres.iter().enumerate() {
        for obstacle in 0..n * n {
            let place = |cell: usize, k| measured(1.5 + 3.0 * cell as f64 + 0.3 * scatter(obstacle + k));
            let offsets = [centre[0] - place(obstacle % n, 0), centre[1] - place(obstacle / n, 100)];
            let sides = offsets.into_iter().flat_map(|offset| [1.75 - &offset, 1.75 + offset]);
            model.require(encoding.some_nonpositive(sides));
        }
        for other in &centres[..disc] {
            model
                .require(((centre[0] - other[0]).sqr() + (centre[1] - other[1]).sqr()).ge(side * side / 9.0));
        }
    }
    model
}
