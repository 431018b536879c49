//! A constraint that is no expression: a boat is on water, by a map. It hears two beacons.

use boxset::contract::{Context, Contractor};
use boxset::domain::{Cell, Empty, IntervalDomain};
use boxset::{F64, Model, Solver};

/// Row `y`, column `x` covers the square from `(x, y)` to `(x + 1, y + 1)`.
const MAP: [&str; 6] = ["########", "###~~###", "##~~~~##", "#####~~#", "######~#", "########"];

struct OnWater;

/// The squares that the box touches, and whether each is water.
fn squares(x: &[F64]) -> impl Iterator<Item = ([F64; 2], bool)> {
    let all = MAP
        .iter()
        .zip(0..)
        .flat_map(|(row, y)| row.chars().zip(0..).map(move |(sign, x)| ([x, y], sign == '~')));
    all.map(|(corner, is_water)| (corner.map(|k: u8| F64::new(k.into(), (k + 1).into())), is_water))
        .filter(move |(square, _)| square.iter().zip(x).all(|(side, x)| !side.intersect(x).is_empty()))
}

impl Contractor<F64> for OnWater {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        let water = squares(cell.variables()).filter_map(|(square, is_water)| is_water.then_some(square));
        let [x, y] = water.reduce(|a, b| [a[0].hull(&b[0]), a[1].hull(&b[1])]).ok_or(Empty)?;
        cell.narrow(0, &x)?;
        cell.narrow(1, &y)
    }

    /// Without this, a position could only be labelled `boundary`.
    fn holds(&mut self, x: &[F64]) -> bool {
        squares(x).all(|(_, is_water)| is_water)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (x, y) = (model.var("x", 0..=8), model.var("y", 0..=6));
    for beacon in [1.5, 5.5] {
        model.require(((x - beacon).sqr() + (y - 3.5).sqr()).eq(5));
    }
    let solver = Solver::<F64>::new(&model);
    solver.solve()?.into_iter().for_each(|found| println!("by the beacons: {found}"));
    solver.require(|_| OnWater).solve()?.into_iter().for_each(|found| println!("and on water:   {found}"));
    Ok(())
}
