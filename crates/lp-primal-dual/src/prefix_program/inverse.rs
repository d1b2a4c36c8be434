//! The dense inverse of a basis.

/// Entries below this are rounding noise.
const NOISE: f64 = 1e-13;

pub(super) struct Inverse {
    size: usize,
    entries: Vec<f64>,
}

impl Inverse {
    /// The inverse of minus the identity.
    pub(super) fn of_surpluses(size: usize) -> Self {
        let mut entries = vec![0.0; size * size];
        entries.iter_mut().step_by(size + 1).for_each(|entry| *entry = -1.0);
        Self { size, entries }
    }

    pub(super) fn row(&self, position: usize) -> &[f64] {
        &self.entries[position * self.size..][..self.size]
    }

    /// The product with a column that is 1 in some rows and -1 in one.
    pub(super) fn times(&self, ones: &[u32], minus: usize) -> Vec<f64> {
        let mut dense = vec![0.0; self.size];
        ones.iter().for_each(|&row| dense[row as usize] = 1.0);
        dense[minus] = -1.0;
        self.entries.chunks_exact(self.size).map(|row| dot(row, &dense)).collect()
    }

    /// The squared norm of a row.
    pub(super) fn norm(&self, position: usize) -> f64 {
        dot(self.row(position), self.row(position))
    }

    /// Replaces a column of the basis by one with this product. Returns the work done.
    pub(super) fn exchange(&mut self, position: usize, product: &[f64]) -> usize {
        let pivot: Vec<f64> = self.row(position).iter().map(|x| x / product[position]).collect();
        for (row, &factor) in self.entries.chunks_exact_mut(self.size).zip(product) {
            if factor.abs() > NOISE {
                row.iter_mut().zip(&pivot).for_each(|(entry, x)| *entry -= factor * x);
            }
        }
        self.entries[position * self.size..][..self.size].copy_from_slice(&pivot);
        self.size * self.size / 4 + 100
    }
}

/// In four lanes, which the compiler can vectorise.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let lanes = a
        .iter()
        .zip(b)
        .fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
