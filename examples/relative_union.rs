//! A new union domain: when full, it closes the gap that is narrowest *for its distance from zero*.
//! That suits quantities that span decades, where the paper's rule gives up all the small ones first.

use boxset::domain::{IntervalDomain, Union, UnionDomain};
use boxset::project::Tac;
use boxset::typenum::U3;
use boxset::{F64, Model, System};

#[derive(Clone, Default)]
struct Relative(Vec<F64>);

impl UnionDomain<F64> for Relative {
    const CAPACITY: usize = 3;

    fn pieces(&self) -> &[F64] {
        &self.0
    }

    fn insert(&mut self, piece: F64) {
        if piece.is_empty() {
            return;
        }
        let pieces = &mut self.0;
        let met = pieces.extract_if(.., |old| !old.intersect(&piece).is_empty());
        let piece = met.fold(piece, |piece, old| piece.hull(&old));
        pieces.insert(pieces.partition_point(|old| old.hi() < piece.lo()), piece);
        if pieces.len() > Self::CAPACITY {
            let gap = |i: usize| F64::new(pieces[i].hi(), pieces[i + 1].lo());
            let size = |i: usize| gap(i).width() / gap(i).mag();
            let least = (1..Self::CAPACITY).fold(0, |least, i| if size(i) < size(least) { i } else { least });
            let next = pieces.remove(least + 1);
            pieces[least] = pieces[least].hull(&next);
        }
    }
}

fn show<U: UnionDomain<F64>>(name: &str, system: &System<F64>) -> Result<(), Box<dyn std::error::Error>> {
    let (mut tac, constraint) =
        (Tac::<F64, U>::default(), system.constraints().next().ok_or("no constraint")?);
    for (_, union) in tac.projections(constraint, system.cell().domains())? {
        println!("{name}: {:?}", union.pieces());
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let resistance = model.var("resistance", ..);
    model.require(resistance.within([1..=2, 10..=12, 1000..=1010, 1100..=1110]));
    let system = System::<F64>::new(&model)?;
    show::<Union<F64, U3>>("narrowest gap", &system)?;
    show::<Relative>("relative gap", &system)
}
