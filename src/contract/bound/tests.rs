//! No bound loses a point that it must keep. The oracle is the tape's own evaluation, which shares no code with them.

use std::sync::Arc;

use proptest::prelude::*;

use super::{Lagrangian, Monotonicity, Relaxation};
use crate::contract::{Context, Contractor};
use crate::domain::{Cell, F64, IntervalDomain, Tools};
use crate::linalg::Triangle;
use crate::local::Start;
use crate::prove::FeasibilityProver;
use crate::tape::factorable::Term;
use crate::tape::factorable::samples::{Site, VARIABLES, config, expression, names, parse, site, substitute};
use crate::tape::factorable::{Derivatives, Factorable, Tilted, Tracer, least_of_parabola};
use crate::tape::{Evaluator, System};

struct Problem {
    system: System<F64>,
    form: Arc<Factorable>,
    site: Site,
}

impl Problem {
    fn new(site: Site, objective: &str, constraints: &[String]) -> Self {
        let constraints = if constraints.is_empty() {
            String::new()
        } else {
            format!("constraints {}; end", constraints.join("; "))
        };
        let text = format!("variables {} minimize {objective}; {constraints}", site.declarations());
        let system = System::new(&parse(&substitute(&text, &names())).epigraph(None).unwrap()).unwrap();
        Self { form: Arc::new(Factorable::new(&system, &system.comparisons())), system, site }
    }

    fn row(&self, row: usize, point: &[f64]) -> F64 {
        let x: Vec<_> = point.iter().chain(&[0.0]).map(|&x| F64::point(x)).collect();
        Evaluator::new().value(self.system.constraints().nth(row).unwrap(), &x)
    }

    fn domains(&self) -> impl Iterator<Item = F64> {
        self.site.domains.iter().map(|&[lo, hi]| F64::new(lo, hi))
    }

    fn cell(&self, objective: F64) -> Cell<F64> {
        Cell::new(self.domains().chain([objective]).collect())
    }

    /// The points of a grid of three values a side.
    fn grid(&self) -> impl Iterator<Item = Vec<f64>> {
        let value = |k: usize, i: usize| {
            [self.site.domains[i][0], self.site.point[i], self.site.domains[i][1]]
                [k / 3_usize.pow(i as u32) % 3]
        };
        (0..3_usize.pow(VARIABLES as u32)).map(move |k| (0..VARIABLES).map(|i| value(k, i)).collect())
    }
}

fn keeps(cell: &Cell<F64>, point: &[f64], value: F64) -> bool {
    point.iter().enumerate().all(|(i, x)| cell[i].contains(x)) && cell[VARIABLES].meets(&value)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn the_relaxation_keeps_a_feasible_point(site in site(), f in expression(), more in expression(), g in expression(), h in expression(), is_open: bool) {
        let constraints = [format!("{} <= 0", site.change(&g)), format!("{} = 0", site.change(&h))];
        let problem = Problem::new(site, &format!("{f} + {more}"), &constraints);
        let point = &problem.site.point;
        let value = problem.row(0, point);
        let mut cell = problem.cell(value.and_below());
        if is_open {
            // Columns with no upper end take the sparse solver.
            cell = Cell::new(problem.domains().map(|x| x.and_above()).chain([value.entire()]).collect());
        }
        let mut cx = Context::new(&problem.system);
        let mut relaxation = Relaxation::new(&problem.system, Arc::clone(&problem.form));
        for _ in 0..3 {
            prop_assert!(relaxation.contract(&mut cell, &mut cx).is_ok() && keeps(&cell, point, value), "{cell:?}");
            prop_assert!(relaxation.refine(&mut cell, true, &mut cx).is_ok() && keeps(&cell, point, value), "{cell:?}");
            if relaxation.relaxed().is_some() {
                prop_assert!(relaxation.narrow_variables(&mut cell, &mut cx).is_ok() && keeps(&cell, point, value), "{cell:?}");
            }
            relaxation.anchor_at(point);
        }
    }

    /// By Taylor, `f(x) - f(c)` lies in `G d`, and in `f'(c) d + d H d / 2`.
    #[test]
    fn derivatives_enclose_each_difference(site in site(), f in expression()) {
        let problem = Problem::new(site, &f, &[]);
        let centre = &problem.site.point;
        let mut on_box = Derivatives::new(Arc::clone(&problem.form));
        let mut at_centre = on_box.clone();
        on_box.evaluate(problem.domains());
        at_centre.evaluate(centre.iter().map(|&x| F64::point(x)));
        let mut hessian = vec![];
        on_box.hessian(&[1.0], |i, j, part| hessian.push((i, j, part)));
        for x in problem.grid() {
            let d = |j: usize| F64::point(x[j] - centre[j]);
            let along = |derivatives: &Derivatives| derivatives.gradient(0).iter().fold(F64::point(0.0), |sum, &(j, slope)| sum + slope * d(j));
            let change = problem.row(0, &x) - problem.row(0, centre);
            prop_assert!(on_box.value(0).meets(&problem.row(0, &x)) && along(&on_box).meets(&change), "{x:?}");
            let term = |&(i, j, h): &(usize, usize, F64)| h * d(i) * d(j) * F64::point(if i == j { 0.5 } else { 1.0 });
            let second_order = hessian.iter().map(term).fold(along(&at_centre), |sum, term| sum + term);
            prop_assert!(!on_box.is_smooth || second_order.meets(&change), "{x:?}");
        }
    }

    #[test]
    fn a_supporting_line_lies_below_its_curve(site in site(), f in expression(), slope in -3.0..3.0, is_upper: bool, bisections in 0..40_usize) {
        let problem = Problem::new(site, &substitute(&f, &vec!["#0".into(); VARIABLES]), &[]);
        let [lo, hi] = problem.site.domains[0];
        let sign = if is_upper { -1.0 } else { 1.0 };
        let mut tracer = Tracer::default();
        for (_, term) in problem.form.terms() {
            let Term::Curve(curve, 0) = term else { continue };
            let least = tracer.least(Tilted { curve, sign, slope }, F64::new(lo, hi), bisections);
            for x in (0..=64).map(|k| lo + (hi - lo) * f64::from(k) / 64.0).chain([least.at]).map(F64::point) {
                prop_assert!((tracer.value(curve, x) * F64::point(sign) - x * F64::point(slope)).hi() >= least.bound);
            }
        }
    }

    /// The planted point is a global minimiser, on a bound or not.
    #[test]
    fn monotonicity_keeps_a_minimiser(site in site(), f in expression(), g in expression(), weights in prop::array::uniform4(0..3)) {
        let pull = |i: usize| if site.point[i] == site.domains[i][0] { format!(" + {}*#{i}", weights[i]) } else { String::new() };
        let objective = format!("{}^2 - {}{}", site.change(&f), site.change(&g), (0..VARIABLES).map(pull).collect::<String>());
        let problem = Problem::new(site.clone(), &objective, &[format!("{} <= 0", site.change(&g))]);
        let mut test = Monotonicity::new(&problem.system, Arc::clone(&problem.form));
        for corner in problem.grid().step_by(5) {
            let sides = corner.iter().zip(&site.point).map(|(&a, &b)| F64::point(a).hull(&F64::point(b)));
            let mut cell = Cell::new(sides.chain([F64::point(0.0).entire()]).collect());
            prop_assert!(test.contract(&mut cell, &mut Context::new(&problem.system)).is_ok() && keeps(&cell, &site.point, F64::point(0.0)));
        }
    }

    /// It is centred on a local minimum, and the planted point may be lower.
    #[test]
    fn the_lagrangian_keeps_a_feasible_point(site in site(), f in expression(), g in expression(), h in expression(), is_equation: bool, bowl in 0..30) {
        let constraints = [format!("{} <= 0", site.change(&g)), format!("{} {} 0", site.change(&h), if is_equation { "=" } else { ">=" })];
        let problem = Problem::new(site, &format!("{f} - {bowl}*(#2 - #3)^2 + 9*(#0^2 + #1^2 + #2^2 + #3^2)"), &constraints);
        let point = &problem.site.point;
        let mut cx = Context::new(&problem.system);
        let mut finder = FeasibilityProver::new(&problem.system, Arc::clone(&problem.form), None);
        for start in problem.grid().step_by(20) {
            let Some(stationary) = finder.descend(&start, Start::COLD, &mut cx) else { continue };
            let mut bound = Lagrangian::new(Arc::clone(&problem.form));
            bound.centre_on(&stationary);
            let value = problem.row(0, point);
            let mut cell = Cell::new(point.iter().map(|&x| F64::point(x)).chain([value.and_below()]).collect());
            prop_assert!(bound.contract(&mut cell, &mut cx).is_ok() && keeps(&cell, point, value));
        }
    }

    #[test]
    fn a_parabola_is_bounded_on_its_interval(g in -4..4, h in -4..4, lo in -8..=0, hi in 0..8) {
        let [g, h, lo, hi] = [g, h, lo, hi].map(f64::from);
        let least = least_of_parabola(F64::point(g), h, F64::new(lo, hi));
        let vertex = if h > 0.0 { (-g / h).clamp(lo, hi) } else { 0.0 };
        let exact = [lo, hi, vertex].map(|d| g * d + h * d * d / 2.0).into_iter().fold(0.0, f64::min);
        prop_assert!((least - exact).abs() < 1e-12);
    }

    /// `B B^T` has a null space, so the least shift decides.
    #[test]
    fn only_a_semidefinite_matrix_passes(b in prop::array::uniform4(prop::array::uniform3(-9..9))) {
        let shifted = |shift: f64| {
            let mut matrix = Triangle::new(4, F64::point(0.0));
            for (i, j) in (0..4).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let product: i32 = (0..3).map(|k| b[i][k] * b[j][k]).sum();
                matrix[(i, j)] = F64::point(product.into()) + F64::point(if i == j { shift } else { 0.0 });
            }
            matrix.is_semidefinite(&[1.0; 4])
        };
        prop_assert!(shifted(1e-9) && !shifted(-1e-15));
    }
}
