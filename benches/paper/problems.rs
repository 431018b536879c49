//! Twenty problems from their formulas: thirteen of Moré, Garbow and Hillstrom, six of the COPRIN collection, and a
//! Sierpinski figure. Sizes and domains are ours, chosen so that HC4 alone has a chance.

use boxset::{Expr, Model, Var};

pub fn all() -> Vec<(&'static str, Model)> {
    vec![
        (
            "Rosenbrock 10",
            square(10, 100, |x, i| if i % 2 == 0 { 10 * (x[i + 1] - x[i].sqr()) } else { 1 - x[i - 1] }),
        ),
        ("Freudenstein-Roth 2", square(2, 100, freudenstein_roth)),
        ("Powell badly scaled 2", square(2, 10, powell_badly_scaled)),
        ("Helical valley 3", square(3, 10, helical_valley)),
        ("Powell singular 4", square(4, 10, powell_singular)),
        ("Wood 4", square(4, 10, wood)),
        ("Chebyquad 4", square(4, 1, chebyquad)),
        ("Brown almost-linear 4", square(4, 10, brown)),
        ("Discrete boundary 6", square(6, 10, discrete_boundary)),
        ("Discrete integral 10", square(10, 2, discrete_integral)),
        ("Trigonometric 5", square(5, 3, trigonometric)),
        ("Broyden tridiagonal 20", square(20, 100, broyden_tridiagonal)),
        ("Broyden banded 30", square(30, 100, broyden_banded)),
        ("Caprasse 4", square(4, 10, caprasse)),
        ("Eco 6", square(6, 100, eco)),
        ("Katsura 5", square(5, 1, katsura)),
        ("Brent 5", square(5, 1000, brent)),
        ("Yamamura 5", square(5, 100, yamamura)),
        ("Bratu 5", square(5, 20, bratu)),
        ("Sierpinski 30", sierpinski()),
    ]
}

/// `f(x, i) = 0` for each `i < n`, on `[-radius, radius]^n`.
fn square(n: usize, radius: i32, f: fn(&[Var], usize) -> Expr) -> Model {
    let mut model = Model::new();
    let x = model.vars("x", n, -radius..=radius);
    (0..n).for_each(|i| model.require(f(&x, i).eq(0)));
    model
}

/// The neighbours of `x[i]`, with these values past the two ends.
fn neighbours(x: &[Var], i: usize, [first, last]: [i32; 2]) -> [Expr; 2] {
    [i.checked_sub(1).map_or(first.into(), |i| x[i].into()), x.get(i + 1).map_or(last.into(), Expr::from)]
}

/// The grid point `(i + 1) h`, with `h = 1 / (n + 1)`.
fn grid(x: &[Var], i: usize) -> Expr {
    Expr::from(i + 1) / (x.len() + 1)
}

fn freudenstein_roth(x: &[Var], i: usize) -> Expr {
    match i {
        0 => x[0] - 13 + ((5 - x[1]) * x[1] - 2) * x[1],
        _ => x[0] - 29 + ((x[1] + 1) * x[1] - 14) * x[1],
    }
}

fn powell_badly_scaled(x: &[Var], i: usize) -> Expr {
    if i == 0 { 10_000 * x[0] * x[1] - 1 } else { (-x[0]).exp() + (-x[1]).exp() - 1.0001 }
}

/// With `atan2` for the angle, whose cut lies elsewhere than in the original.
fn helical_valley(x: &[Var], i: usize) -> Expr {
    match i {
        0 => 10 * (x[2] - 5 * x[1].atan2(x[0]) / Expr::pi()),
        1 => 10 * ((x[0].sqr() + x[1].sqr()).sqrt() - 1),
        _ => x[2].into(),
    }
}

fn powell_singular(x: &[Var], i: usize) -> Expr {
    match i {
        0 => x[0] + 10 * x[1],
        1 => Expr::from(5).sqrt() * (x[2] - x[3]),
        2 => (x[1] - 2 * x[2]).sqr(),
        _ => Expr::from(10).sqrt() * (x[0] - x[3]).sqr(),
    }
}

/// Half the gradient of Wood's function.
fn wood(x: &[Var], i: usize) -> Expr {
    let (a, b, other, weight) = if i < 2 { (x[0], x[1], x[3], 100) } else { (x[2], x[3], x[1], 90) };
    if i.is_multiple_of(2) {
        -2 * weight * a * (b - a.sqr()) - (1 - a)
    } else {
        weight * (b - a.sqr()) + 10.1 * (b - 1) + 9.9 * (other - 1)
    }
}

/// On `[-1, 1]`: the mean of each Chebyshev polynomial over the nodes is its mean over the interval.
fn chebyquad(x: &[Var], i: usize) -> Expr {
    let polynomial =
        |x: &Var| (0..i).fold([Expr::from(1), x.into()], |[a, b], _| [b.clone(), 2 * *x * b - a])[1].clone();
    let mean = x.iter().map(polynomial).sum::<Expr>() / x.len();
    if i.is_multiple_of(2) { mean } else { mean + Expr::from(1) / (i * (i + 2)) }
}

fn brown(x: &[Var], i: usize) -> Expr {
    if i + 1 < x.len() {
        x[i] + x.iter().sum::<Expr>() - (x.len() + 1)
    } else {
        x.iter().product::<Expr>() - 1
    }
}

fn discrete_boundary(x: &[Var], i: usize) -> Expr {
    let [left, right] = neighbours(x, i, [0, 0]);
    2 * x[i] - left - right + grid(x, 0).sqr() * (x[i] + grid(x, i) + 1).pow(3) / 2
}

fn discrete_integral(x: &[Var], i: usize) -> Expr {
    let term = |j: usize| grid(x, i.min(j)) * (1 - grid(x, i.max(j))) * (x[j] + grid(x, j) + 1).pow(3);
    x[i] + grid(x, 0) * (0..x.len()).map(term).sum::<Expr>() / 2
}

fn trigonometric(x: &[Var], i: usize) -> Expr {
    x.iter().map(|x| 1 - x.cos()).sum::<Expr>() + (1 - x[i].cos()) * (i + 1) - x[i].sin()
}

fn broyden_tridiagonal(x: &[Var], i: usize) -> Expr {
    let [left, right] = neighbours(x, i, [0, 0]);
    (3 - 2 * x[i]) * x[i] - left - 2 * right + 1
}

fn broyden_banded(x: &[Var], i: usize) -> Expr {
    let band = (i.saturating_sub(5)..x.len().min(i + 2)).filter(|&j| j != i);
    x[i] * (2 + 5 * x[i].sqr()) + 1 - band.map(|j| x[j] * (1 + x[j])).sum::<Expr>()
}

/// The second pair of equations is the first with `x` and `z`, and `y` and `t`, exchanged.
fn caprasse(v: &[Var], i: usize) -> Expr {
    let [x, y, z, t] = if i < 2 { [v[0], v[1], v[2], v[3]] } else { [v[2], v[3], v[0], v[1]] };
    if i.is_multiple_of(2) {
        y.sqr() * z + 2 * x * y * t - 2 * x - z
    } else {
        let quartic = 4 * x * y.sqr() * z + 4 * x.sqr() * y * t + 2 * y.pow(3) * t - x.pow(3) * z;
        quartic + 4 * x.sqr() - 10 * y.sqr() + 4 * x * z - 10 * y * t + 2
    }
}

fn eco(x: &[Var], k: usize) -> Expr {
    let (&last, x) = x.split_last().unwrap();
    if k == x.len() {
        return x.iter().sum::<Expr>() + 1;
    }
    (x[k] + x.iter().zip(&x[k + 1..]).map(|(a, b)| *a * b).sum::<Expr>()) * last - (k + 1)
}

fn katsura(x: &[Var], m: usize) -> Expr {
    let n = x.len() as isize - 1;
    let u = |i: isize| x.get(i.unsigned_abs()).copied();
    if m + 1 == x.len() {
        return (-n..=n).filter_map(u).sum::<Expr>() - 1;
    }
    (-n..=n).filter_map(|l| Some(u(l)? * u(m as isize - l)?)).sum::<Expr>() - x[m]
}

fn brent(x: &[Var], i: usize) -> Expr {
    let [left, right] = neighbours(x, i, [0, 20]);
    3 * x[i] * (&right - 2 * x[i] + &left) + (right - left).sqr() / 4
}

fn yamamura(x: &[Var], i: usize) -> Expr {
    2.5 * x[i].pow(3) - 10.5 * x[i].sqr() + 11.8 * x[i] + x.iter().sum::<Expr>() - (i + 1)
}

fn bratu(x: &[Var], i: usize) -> Expr {
    let [left, right] = neighbours(x, i, [0, 0]);
    left - 2 * x[i] + right + grid(x, 0).sqr() * x[i].exp()
}

/// The gasket of nine small triangles: 15 vertices, 27 bars, and three equations that pin it down. The paper gives no
/// coordinates. Ours are a lattice of side 1, disturbed so that no flip lays one vertex on another; each coordinate
/// may move by 1.
fn sierpinski() -> Model {
    let corners = [[0, 0], [1, 0], [0, 1]];
    let triangles =
        corners.map(|[a, b]| corners.map(|[c, d]| corners.map(|[e, f]| [2 * a + c + e, 2 * b + d + f])));
    let mut vertices: Vec<[i32; 2]> = triangles.as_flattened().as_flattened().to_vec();
    vertices.sort_unstable();
    vertices.dedup();
    let place = |[a, b]: [i32; 2]| {
        let jitter = |k: i32| (7 * a + 11 * b + k * (a * b + 3)) % 13 - 6;
        [100 * a + 50 * b + jitter(1), 87 * b + jitter(5)].map(|hundredths| Expr::from(hundredths) / 100)
    };
    let mut model = Model::new();
    let declare = |(i, &vertex): (usize, &[i32; 2])| {
        let [x, y] = place(vertex);
        [model.var(format!("x{i}"), &x - 1..=x + 1), model.var(format!("y{i}"), &y - 1..=y + 1)]
    };
    let points: Vec<[Var; 2]> = vertices.iter().enumerate().map(declare).collect();
    let point = |vertex| points[vertices.binary_search(&vertex).unwrap()];
    for (vertex, axis) in [([0, 0], 0), ([0, 0], 1), ([1, 0], 1)] {
        model.require(point(vertex)[axis].eq(&place(vertex)[axis]));
    }
    let square = |[a, b]: [Expr; 2], [c, d]: [Expr; 2]| (a - c).sqr() + (b - d).sqr();
    for &[p, q, r] in triangles.as_flattened() {
        for (p, q) in [(p, q), (q, r), (r, p)] {
            model.require(
                square(point(p).map(Expr::from), point(q).map(Expr::from)).eq(square(place(p), place(q))),
            );
        }
    }
    model
}
