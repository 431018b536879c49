//! Reads the problem of an accepted certificate once more, and evaluates it at points where floats are exact.

/// The values that each variable takes.
const GRID: [f64; 11] = [-4.0, -3.0, -2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 3.0, 4.0];
/// With more variables, no point is tried.
const MAX_VARIABLES: u32 = 2;
/// Only multiples of `1 / SCALE` below `SCALE` are kept. Their sums and products are exact.
const SCALE: f64 = 4096.0;

/// `None` is unknown, and NaN is undefined. A formula is 0 or 1.
type Value = Option<f64>;

/// The points that the theorem must list: the solutions, or those that pass the bound or fail the claim.
pub fn points(certificate: &str) -> Vec<Vec<f64>> {
    let lines = certificate.lines().skip(1).map(|line| Vec::from_iter(line.split_ascii_whitespace()));
    let lines = Vec::from_iter(lines.take_while(|words| words[0] != "proof"));
    let variables = lines.iter().filter(|words| words[1] == "variable").count() as u32;
    if variables > MAX_VARIABLES {
        return vec![];
    }
    let point =
        |k: usize| (0..variables).map(|v| GRID[k / GRID.len().pow(v) % GRID.len()]).collect::<Vec<_>>();
    (0..GRID.len().pow(variables)).map(point).filter(|point| must_be_listed(&lines, point)).collect()
}

fn must_be_listed(lines: &[Vec<&str>], point: &[f64]) -> bool {
    let mut values = vec![];
    lines.iter().all(|words| {
        let of = |word: &str| -> Value { values[word.parse::<usize>().unwrap()] };
        match words[..] {
            ["require", formula] => of(formula) == Some(1.0),
            ["claim", formula] => of(formula) == Some(0.0),
            ["minimize", term, _, bound] => of(term).is_some_and(|x| x <= bound.parse().unwrap()),
            ["maximize", term, _, bound] => of(term).is_some_and(|x| x >= bound.parse().unwrap()),
            _ => {
                let value = point.get(values.len()).copied().or_else(|| evaluate(&words[1..], of));
                values.push(value.filter(|&x| x.is_nan() || is_short(x)));
                true
            }
        }
    })
}

fn is_short(x: f64) -> bool {
    x.abs() < SCALE && (x * SCALE).fract() == 0.0
}

fn evaluate(words: &[&str], of: impl Fn(&str) -> Value) -> Value {
    let end = |word: &str| if word.ends_with("inf") { word.parse().ok() } else { of(word) };
    let truth = |is_true: bool| Some(f64::from(is_true));
    match *words {
        ["number", text] => text.parse().ok().filter(|&x: &f64| x.to_string() == text),
        ["within", a, lo, hi] => truth((end(lo)?..=end(hi)?).contains(&of(a)?)),
        ["atleast", k, ref parts @ ..] => {
            truth(parts.iter().map(|part| of(part)).sum::<Value>()? >= k.parse().unwrap())
        }
        ["power", a, n] => {
            let (x, n) = (of(a)?, n.parse().ok().filter(|&n| n < 20)?);
            Some((0..n).fold(1.0, |power, _: u32| power * x))
        }
        ["pi" | "parameter" | "opaque", ..] => None,
        [name, a] => unary(name, of(a)?),
        [name, a, b] => binary(name, of(a)?, of(b)?),
        _ => None,
    }
}

fn unary(name: &str, x: f64) -> Value {
    Some(match name {
        "zero" | "not" => (x == 0.0).into(),
        "nonpositive" => (x <= 0.0).into(),
        "negative" => (x < 0.0).into(),
        "integer" => (x.fract() == 0.0).into(),
        _ if x.is_nan() => x,
        "neg" => -x,
        "abs" => x.abs(),
        "floor" => x.floor(),
        "sqrt" => x.sqrt(),
        "sign" | "sin" | "asin" | "atan" if x == 0.0 => 0.0,
        "sign" => x.signum(),
        "exp" | "cos" if x == 0.0 => 1.0,
        "ln" if x == 1.0 => 0.0,
        "ln" if x <= 0.0 => f64::NAN,
        _ => return None,
    })
}

fn binary(name: &str, x: f64, y: f64) -> Value {
    Some(match name {
        _ if x.is_nan() || y.is_nan() => f64::NAN,
        "add" => x + y,
        "sub" => x - y,
        "mul" => x * y,
        "div" if y == 0.0 => f64::NAN,
        "div" => x / y,
        "min" => x.min(y),
        "max" => x.max(y),
        _ => return None,
    })
}
