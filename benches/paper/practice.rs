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

pub const ALL: [Family; 5] = [
    Family { name: "landmarks", sizes: [25, 100, 400], build: landmarks, wants_one: false },
    Family { name: "carrier phase", sizes: [10, 40, 160], build: carrier_phase, wants_one: false },
    Family { name: "resistor string", sizes: [6, 9, 12], build: resistor_string, wants_one: true },
    Family { name: "shim stack", sizes: [10, 14, 18], build: shim_stack, wants_one: false },
    Family { name: "relay discs", sizes: [4, 6, 8], build: relay_discs, wants_one: true },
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

/// A robot has its range to the 8 nearest of `n` trees, to 5 cm, and cannot tell which they are.
fn landmarks(n: usize, encoding: Encoding) -> Model {
    let side = 5.0 * (n as f64).sqrt();
    let trees: Vec<_> = (0..n).map(|i| [i, i + 977].map(|k| measured(side * scatter(k)))).collect();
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

/// `n` resistors of the series E6, from 10 to 680 ohms, in a string. Its total, and that at a tap a third of the
/// way along, must lie within half an ohm of those of a planted string.
fn resistor_string(n: usize, encoding: Encoding) -> Model {
    let series = || [10, 15, 22, 33, 47, 68].into_iter().flat_map(|value| [value, 10 * value]);
    let mut model = Model::new();
    let resistors = model.vars("r", n, 10..=680);
    resistors.iter().for_each(|&resistor| model.require(encoding.one_of(resistor, series())));
    let planted = |i: usize| series().nth((6.0 + 5.9 * scatter(i)) as usize).unwrap_or(10);
    for taken in [n / 3, n] {
        let total: i32 = (0..taken).map(planted).sum();
        model.require(
            resistors[..taken].iter().sum::<Expr>().within(f64::from(total) - 0.5..=f64::from(total) + 0.5),
        );
    }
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

/// `n` discs of radius 0.3 link two corners of a hall, each within reach of the last. None may overlap one of 64
/// square obstacles, which leave narrow aisles.
fn relay_discs(n: usize, encoding: Encoding) -> Model {
    let reach = measured(1.06 * 24.0 * 2.0_f64.sqrt() / (n + 1) as f64);
    let mut model = Model::new();
    let mut last = [Expr::from(0), Expr::from(0)];
    for disc in 0..=n {
        let mut centre = [Expr::from(24), Expr::from(24)];
        if disc < n {
            centre = ["x", "y"].map(|name| model.var(format!("{name}{disc}"), 0..=24).into());
            for obstacle in 0..64 {
                let place = |cell: usize, k| measured(1.5 + 3.0 * cell as f64 + 0.3 * scatter(obstacle + k));
                let offsets = [&centre[0] - place(obstacle % 8, 0), &centre[1] - place(obstacle / 8, 100)];
                let sides = offsets.into_iter().flat_map(|offset| [1.55 - &offset, 1.55 + offset]);
                model.require(encoding.some_nonpositive(sides));
            }
        }
        model.require(
            ((&centre[0] - &last[0]).sqr() + (&centre[1] - &last[1]).sqr()).le(measured(reach * reach)),
        );
        last = centre;
    }
    model
}
