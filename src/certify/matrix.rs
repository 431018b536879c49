//! The inverse of a square part of a matrix, in floats. It is a hint.

/// The columns that were chosen, in rising order, and the inverse of the matrix that they form, row by row.
pub(super) struct Pivoted {
    pub columns: Vec<usize>,
    pub inverse: Vec<f64>,
}

/// Gauss-Jordan elimination. Each row in turn takes as its pivot the entry that is largest when multiplied by its
/// column's `preference`. `None` if the rows are dependent.
pub(super) fn invert(mut rows: Vec<Vec<f64>>, preference: &[f64]) -> Option<Pivoted> {
    let width = preference.len();
    let height = rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..height).map(|j| f64::from(i == j)));
    }
    let mut columns = vec![];
    for i in 0..height {
        let mut row = std::mem::take(&mut rows[i]);
        let merit = |column: usize| row[column].abs() * preference[column];
        let column =
            (0..width).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).filter(|&best| merit(best) > 0.0)?;
        let pivot = row[column];
        row.iter_mut().for_each(|entry| *entry /= pivot);
        for other in rows.iter_mut().filter(|other| other.get(column).is_some_and(|&entry| entry != 0.0)) {
            let factor = other[column];
            other.iter_mut().zip(&row).for_each(|(entry, subtrahend)| *entry -= factor * subtrahend);
        }
        rows[i] = row;
        columns.push(column);
    }
    let mut order = Vec::from_iter(0..height);
    order.sort_unstable_by_key(|&i| columns[i]);
    columns.sort_unstable();
    let inverse = Vec::from_iter(order.iter().flat_map(|&i| &rows[i][width..]).copied());
    inverse.iter().all(|entry| entry.is_finite()).then_some(Pivoted { columns, inverse })
}
