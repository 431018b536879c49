//! Runs each program of `examples/`, which `cargo test` builds, and checks what it prints against mathematics.

use std::process::Command;

fn run(name: &str, arguments: &[&str]) -> Vec<String> {
    let test = std::env::current_exe().unwrap();
    let program = test.ancestors().nth(2).unwrap().join("examples").join(name);
    let output = Command::new(program).args(arguments).output().expect("run `cargo build --examples` first");
    assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

fn numbers(line: &str) -> Vec<f64> {
    line.split([' ', ',', '[', ']']).filter_map(|word| word.parse().ok()).collect()
}

/// The ends of each side of a box as it prints: `x = [1, 2], y = 3`.
fn ends(line: &str) -> Vec<f64> {
    line.split('=').skip(1).map(numbers).flat_map(|side| [side[0], side[side.len() - 1]]).collect()
}

#[test]
fn default_solver() {
    let lines = run("default_solver", &[]);
    assert_eq!(lines.len(), 5);
    for counts in lines.iter().map(|line| numbers(line)) {
        assert!(counts[0] > 10.0 && counts[..2] == counts[2..], "{lines:?}");
    }
}

#[test]
fn first_solve() {
    assert_eq!(run("first_solve", &[]), ["solution: x = -3, y = -4", "solution: x = 4, y = 3"]);
}

#[test]
fn paper() {
    let lines = run("paper", &[]);
    let boxes: Vec<_> = lines.iter().map(|line| numbers(line)).collect();
    assert_eq!(boxes, [[0., 4., 0., 4., -4., 4.], [0., 1., 0., 1., -1., 1.], [3., 4., 3., 4., 3., 4.]]);
}

#[test]
fn box_consistency() {
    let ends: Vec<_> = run("box_consistency", &[]).iter().map(|line| numbers(line)).collect();
    assert!(ends.iter().all(|ends| ends[0] <= 1.0 && ends[1] >= 3.0), "the solutions are [1, 3]: {ends:?}");
    assert!(ends[..2].iter().all(|ends| ends[1] - ends[0] > 3.0), "HC4Revise and TAC stay far off: {ends:?}");
    assert!(ends[2][1] - ends[2][0] < 2.001, "BC3 finds the ends: {ends:?}");
}

#[test]
fn branch_and_prune() {
    // Subtracting equations, two variables are equal or add up to 1. So x = y = z is 2 or -4, or two of them are
    // a root t of t^2 + 1 = 8 and the third is 1 - t.
    let t = 7_f64.sqrt();
    let mut roots = vec![[2.0; 3], [-4.0; 3]];
    roots.extend([t, -t].into_iter().flat_map(|t| [[t, t, 1.0 - t], [t, 1.0 - t, t], [1.0 - t, t, t]]));
    let lines = run("branch_and_prune", &[]);
    let boxes: Vec<_> =
        lines.iter().filter(|line| line.starts_with("solution: ")).map(|line| ends(line)).collect();
    assert_eq!(boxes.len(), roots.len());
    for root in roots {
        let holds = |ends: &Vec<f64>| {
            ends.chunks(2).zip(root).all(|(x, r)| x[0] <= r && r <= x[1] && x[1] - x[0] < 1e-8)
        };
        assert!(boxes.iter().any(holds), "{root:?} in {boxes:?}");
    }
}

#[test]
fn sign_splitter() {
    // With t = x(2)^2 the system is 12/t + t = 7, so t is 3 or 4.
    let lines = run("sign_splitter", &[]);
    assert_eq!(lines.iter().map(|line| numbers(line)[0]).collect::<Vec<_>>(), [4.0, 4.0]);
}

#[test]
fn mean_value() {
    // Four minima, four saddles and a maximum.
    let rows: Vec<_> = run("mean_value", &[]).iter().map(|line| numbers(line)).collect();
    assert!(rows[0][0] == 9.0 && rows[1][0] == 9.0 && rows[1][1] < rows[0][1], "{rows:?}");
}

#[test]
fn tangent_cuts() {
    // Four minima, four saddles and a maximum.
    let rows: Vec<_> = run("tangent_cuts", &[]).iter().map(|line| numbers(line)).collect();
    assert!(rows[0][0] == 9.0 && rows[1][0] == 9.0 && rows[1][1] < rows[0][1], "{rows:?}");
}

#[test]
fn relative_union() {
    let pieces: Vec<_> = run("relative_union", &[]).iter().map(|line| numbers(line)).collect();
    assert_eq!(pieces, [[1., 12., 1000., 1010., 1100., 1110.], [1., 2., 10., 12., 1000., 1110.]]);
}

#[test]
fn single_precision() {
    let lines = run("single_precision", &[]);
    assert_eq!(lines.len(), 2);
    for line in &lines {
        let (ends, residual) = (numbers(line), |x: f64| x * x + (2.0 * x).exp() - 4.0);
        assert!(line.starts_with("solution") && ends[1] - ends[0] < 1e-5, "{line}");
        assert!(residual(ends[0]) * residual(ends[1]) < 0.0, "no sign change across {line}");
    }
}

#[test]
fn lambert_w() {
    // W(x) = x - 1 means (x - 1) exp(x - 1) = x with x >= 0. Its other root is negative, on the other branch.
    let lines = run("lambert_w", &[]);
    assert!(lines.len() == 1 && lines[0].starts_with("solution"), "{lines:?}");
    let x = numbers(&lines[0])[0];
    assert!(x > 0.0 && ((x - 1.0) * (x - 1.0).exp() - x).abs() < 1e-12, "{x}");
}

#[test]
fn occurrence_grouping() {
    // The cubic is least at (2 - sqrt(22)) / 3, where it is -3.0514, and greatest at 1, where it is 7.
    let ends: Vec<_> = run("occurrence_grouping", &[]).iter().map(|line| numbers(line)).collect();
    assert!(ends.iter().all(|ends| ends[0] <= -3.0514 && ends[1] >= 7.0), "{ends:?}");

    // The derivatives by the occurrences are [-4.32, 0], [-4.8, 4] and 6. With `a` at an end, the first two range
    // from that end to `inner`, which gives the bound.
    let share = 0.999 * 6.0 / (4.32 + 4.8);
    let inner = |a: f64, c: f64| share * a + (1.0 - share) * c;
    let lo = -inner(-1.2, 1.0).powi(3) + 2.0 * inner(-1.2, 1.0).powi(2) - 7.2;
    let hi = -inner(1.0, -1.2).powi(3) + 2.0 + 6.0;
    let expected = [-8.2, 10.608, lo, hi];
    assert!(ends.concat().iter().zip(expected).all(|(end, exact)| (end - exact).abs() < 1e-9), "{ends:?}");
}

#[test]
fn map_lookup() {
    let expected = [
        "by the beacons: solution: x = 3.5, y = 2.5",
        "by the beacons: solution: x = 3.5, y = 4.5",
        "and on water:   solution: x = 3.5, y = 2.5",
    ];
    assert_eq!(run("map_lookup", &[]), expected);
}

#[test]
#[cfg(feature = "mpfr")]
fn thousand_digits() {
    let lines = run("thousand_digits", &[]);
    let mut x = rug::Float::with_val(4000, 0.75);
    for _ in 0..14 {
        x += (x.clone().cos() - &x) / (x.clone().sin() + 1);
    }
    assert!(lines[0].starts_with("solution"));
    assert_eq!(lines[1][2..1002], x.to_string_radix(10, Some(1100)).replace('.', "")[..1000]);
}

#[test]
fn robot() {
    let picture = format!("{}/robot.svg", env!("CARGO_TARGET_TMPDIR"));
    let lines = run("robot", &[&picture]);
    let [none, one, two] = [0, 1, 2].map(|outliers| numbers(&lines[outliers]));
    assert_eq!((none[2], one[2]), (0.0, 0.0), "no position agrees with four ranges");
    assert!(two[1] > 0.0 && two[2] < 2.0, "{two:?}");

    let svg = std::fs::read_to_string(picture).unwrap();
    assert!(lines[2].ends_with("found") && lines[1].ends_with("missed"), "{lines:?}");
    assert!(svg.contains(r#"<g class="inner""#) && svg.contains(&format!("inner ({})", two[1])), "{svg}");
}

#[test]
fn global_method() {
    let lines = run("global_method", &[]);
    let [alone, symmetric] = [0, 2].map(|line| numbers(&lines[line])[0]);
    assert!(2.0 * alone < symmetric && symmetric <= 8192.0, "{lines:?}");
    // The cosines are the roots of c^2 - 0.5 c - 0.14. Only the symmetry reaches the top right corner so soon.
    let corner = [0.7, -0.2].map(|cosine: f64| 32.0 * std::f64::consts::PI - cosine.acos());
    let is_corner = |line: &str| ends(line).chunks(2).zip(corner).all(|(x, root)| (x[0] - root).abs() < 1e-9);
    assert!(!is_corner(&lines[1]) && is_corner(&lines[3]), "{lines:?}");
}

#[test]
fn separator() {
    let rows: Vec<_> = run("separator", &[]).iter().map(|line| numbers(line)).collect();
    let area = std::f64::consts::TAU / 3_f64.sqrt();
    assert!(rows.len() == 3 && rows.iter().all(|row| row[0] <= area && area <= row[1]), "{rows:?}");
    assert!(rows[1][0] > rows[0][0], "corners prove more than evaluation: {rows:?}");
}

#[test]
fn node_order() {
    let rows: Vec<_> = run("node_order", &[]).iter().map(|line| numbers(line)).collect();
    let area = 3.0 * std::f64::consts::PI;
    assert!(rows.iter().all(|row| row[0] <= area && area <= row[1]), "{rows:?}");
    assert!(10.0 * (rows[1][1] - rows[1][0]) < rows[0][1] - rows[0][0], "{rows:?}");
}

#[test]
fn existence_test() {
    let lines = run("existence_test", &[]);
    assert!(lines.len() == 2 && lines[0].contains("may hold") && lines[1].contains("holds"), "{lines:?}");
    for (side, cube) in ends(&lines[1]).chunks(2).zip([2.0, 3.0]) {
        assert!(side[0].powi(3) < cube && cube < side[1].powi(3) && side[1] - side[0] < 1e-6, "{lines:?}");
    }
}

#[test]
fn optimizer_parts() {
    let rows: Vec<_> = run("optimizer_parts", &[]).iter().map(|line| numbers(line)).collect();
    assert!(rows.len() == 2 && rows[0][2] != rows[1][2], "{rows:?}");
    for row in rows {
        assert!(
            row[0] <= -1.031_628_453_489 && -1.031_628_453_490 <= row[1] && row[1] - row[0] < 2e-6,
            "{row:?}"
        );
    }
}

#[test]
fn compare() {
    let folder = format!("{}/compare", env!("CARGO_TARGET_TMPDIR"));
    std::fs::create_dir_all(&folder).unwrap();
    // The last has 6,367 roots, so no variant finishes it in 300 nodes.
    let models = ["x^2 + y^2 = 25; x*y = 12", "x^2 + y^2 <= 0.1", "sin(1000*x) = 0; y = x"];
    for (name, constraints) in ["a", "b", "c"].iter().zip(models) {
        let text = format!("variables x in [-10,10]; y in [-10,10]; constraints {constraints}; end");
        std::fs::write(format!("{folder}/{name}.mbx"), text).unwrap();
    }
    let lines = run("compare", &[&folder, "300"]);
    let rows = |start: &str| -> Vec<_> { lines.iter().filter(|line| line.starts_with(start)).collect() };
    assert_eq!(rows("c.mbx").iter().filter(|line| line.ends_with("NodeLimit")).count(), 4, "{lines:#?}");

    let work = |start: &str| -> Vec<_> { rows(start).iter().map(|line| numbers(line)[1]).collect() };
    let (a, b, means) = (work("a.mbx"), work("b.mbx"), work("mean"));
    let factors = numbers(rows("factor")[0]);
    for (v, profile) in lines[lines.len() - 4..].iter().enumerate() {
        assert!((((a[v] + 1e4) * (b[v] + 1e4)).sqrt() - 1e4 - means[v]).abs() <= 0.51, "{lines:#?}");
        assert_eq!(numbers(profile).len(), 7);
        for (factor, share) in factors.iter().zip(numbers(profile)) {
            let within = [&a, &b].into_iter().filter(|all| all.iter().all(|other| all[v] <= factor * other));
            assert!((share - within.count() as f64 / 3.0).abs() < 0.01, "{lines:#?}");
        }
    }
}
