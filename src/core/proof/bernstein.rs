//! Decides exactly whether a cosine sum is positive for all θ in [0, π] and t in [0, 1], where its
//! coefficients are polynomials in t.
//!
//! With A = cos²(θ/2) and B = sin²(θ/2), the sum is a form Σ h_ki (1 − t)^{e−k} t^k A^{d−i} B^i. It is
//! positive if no h_ki is negative and its corners are positive, and halving the range of B or of t
//! tightens that test.

use num_bigint::BigInt;
use num_traits::Signed;

/// The most halvings in all, and in a row along one side. A minimum of exactly zero would need infinitely many.
const BUDGET: usize = 4000;
const DEPTH: i32 = 160;
/// The most additions of 64-bit words that halvings may take in two variables, which is a few seconds.
const WORK: f64 = 3e9;

#[derive(Debug, PartialEq)]
pub(super) enum Sign {
    Positive,
    /// The sum is not positive at this θ and t.
    NotPositiveAt(f64, f64),
    Unknown,
}

/// The form on a part of the rectangle. Each pair is for B and then for t.
struct Patch {
    /// A row for each power of t.
    form: Vec<Vec<BigInt>>,
    start: [f64; 2],
    depth: [i32; 2],
}

/// The sign of Σ_k t^k (a_k0 + 2 Σ_j a_kj cos jθ).
pub(super) fn sign_on_rectangle(terms: &[Vec<BigInt>]) -> Sign {
    let columns = transposed(terms.iter().map(|terms| form_of(terms)).collect());
    // Times (1 − t) + t, as often as each power needs to reach the degree.
    let form = transposed(columns.into_iter().map(accumulated).collect());
    let mut pending = vec![Patch { form, start: [0.0; 2], depth: [0; 2] }];
    let (mut halvings, mut work, mut outcome) = (0, 0.0, Sign::Positive);
    while let Some(patch) = pending.pop() {
        if let Some([b, t]) = patch.bad_corner() {
            return Sign::NotPositiveAt(2.0 * b.sqrt().asin(), t);
        }
        let Some(side) = patch.side_to_halve() else { continue };
        if halvings == BUDGET || patch.depth[side] == DEPTH || work > WORK {
            outcome = Sign::Unknown;
            continue;
        }
        (halvings, work) = (halvings + 1, work + patch.work(side));
        pending.extend(patch.halves(side));
    }
    outcome
}

impl Patch {
    fn bad_corner(&self) -> Option<[f64; 2]> {
        let (rows, columns) = (self.form.len() - 1, self.form[0].len() - 1);
        let mut corners = [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter();
        let corner = corners.find(|[b, t]| !self.form[t * rows][b * columns].is_positive())?;
        Some(
            [0, 1]
                .map(|side| self.start[side] + corner[side] as f64 * 0.5f64.powi(self.depth[side])),
        )
    }

    /// An edge's coefficients change only by halving along it, so one that fails says which way to go.
    fn side_to_halve(&self) -> Option<usize> {
        let fails = |row: &Vec<BigInt>| row.iter().any(BigInt::is_negative);
        let along_b = fails(&self.form[0]) || self.form.last().is_some_and(fails);
        let ends_fail =
            |row: &Vec<BigInt>| row[0].is_negative() || row[row.len() - 1].is_negative();
        self.form.iter().any(fails).then(|| match (along_b, self.form.iter().any(ends_fail)) {
            (true, false) => 0,
            (false, true) => 1,
            _ => usize::from(self.depth[1] < self.depth[0]),
        })
    }

    fn work(&self, side: usize) -> f64 {
        let (rows, columns) = (self.form.len(), self.form[0].len());
        // An addition costs as much as some words do, however short its numbers.
        let words = self.form[0][0].bits() / 64 + 8;
        if rows == 1 { 0.0 } else { (rows * columns * [columns, rows][side]) as f64 * words as f64 }
    }

    /// The upper half, and then the lower.
    fn halves(self, side: usize) -> [Self; 2] {
        let turned = |form| if side == 0 { form } else { transposed(form) };
        let reversed = |form: Vec<BigInt>| form.into_iter().rev().collect();
        let lines = turned(self.form);
        let upper = lines.iter().map(|line| reversed(lower_half(reversed(line.clone())))).collect();
        let (mut depth, mut middle) = (self.depth, self.start);
        depth[side] += 1;
        middle[side] += 0.5f64.powi(depth[side]);
        let lower = lines.into_iter().map(lower_half).collect();
        [(upper, middle), (lower, self.start)].map(|(lines, start)| Self {
            form: turned(lines),
            start,
            depth,
        })
    }
}

fn transposed(rows: Vec<Vec<BigInt>>) -> Vec<Vec<BigInt>> {
    let mut columns = vec![Vec::with_capacity(rows.len()); rows[0].len()];
    for row in rows {
        columns.iter_mut().zip(row).for_each(|(column, entry)| column.push(entry));
    }
    columns
}

/// Clenshaw's recurrence with cos θ = A − B, made homogeneous by powers of A + B = 1.
fn form_of(terms: &[BigInt]) -> Vec<BigInt> {
    let times = |form: &[BigInt], sign: i32| -> Vec<BigInt> {
        let shifted = [&BigInt::ZERO].into_iter().chain(form);
        form.iter().chain([&BigInt::ZERO]).zip(shifted).map(|(a, b)| a + b * sign).collect()
    };
    let (mut last, mut before, mut one) = (Vec::new(), Vec::new(), vec![BigInt::from(1)]);
    for (j, term) in terms.iter().enumerate().rev() {
        // b_j = a_j + 2 cos θ b_{j+1} − b_{j+2}; the sum is a_0 + 2 cos θ b_1 − 2 b_2.
        let (turned, raised) = (times(&last, -1), times(&times(&before, 1), 1));
        let back = if j == 0 { 2 } else { 1 };
        let next =
            (0..one.len()).map(|i| term * &one[i] + &turned[i] * 2 - &raised[i] * back).collect();
        before = std::mem::replace(&mut last, next);
        one = times(&one, 1);
    }
    last
}

/// The form in which A has become A + B.
fn accumulated(mut form: Vec<BigInt>) -> Vec<BigInt> {
    for end in (1..form.len()).rev() {
        for i in 1..=end {
            let (done, rest) = form.split_at_mut(i);
            rest[0] += &done[i - 1];
        }
    }
    form
}

/// The form on the half of its range next to B = 0: A becomes 2A + B, and B stays.
fn lower_half(form: Vec<BigInt>) -> Vec<BigInt> {
    let degree = form.len() - 1;
    accumulated(form).into_iter().enumerate().map(|(i, h)| h << (degree - i)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// scale · (3 cos θ − 1)² + lift, which is least at cos θ = 1/3.
    fn sign(scale: i128, lift: i128) -> Sign {
        sign_on_rectangle(&[[22 * scale + 4 * lift, -12 * scale, 9 * scale]
            .map(BigInt::from)
            .into()])
    }

    #[test]
    fn a_dip_of_one_part_in_1e30_is_seen() {
        let scale = 10i128.pow(30);
        assert_eq!(sign(scale, 1), Sign::Positive);
        assert!(
            matches!(sign(scale, -1), Sign::NotPositiveAt(theta, _) if (theta.cos() - 1.0 / 3.0).abs() < 1e-12)
        );
    }

    #[test]
    fn a_dip_inside_the_rectangle_is_found_in_both_variables() {
        // scale · (4 (3 cos θ − 1)² + (5t − 1)²) + lift, which is least at cos θ = 1/3 and t = 1/5.
        let sign = |lift: i128| {
            let scale = 10i128.pow(20);
            let terms = [
                [23 * scale + lift, -12 * scale, 9 * scale],
                [-10 * scale, 0, 0],
                [25 * scale, 0, 0],
            ];
            sign_on_rectangle(&terms.map(|row| row.map(BigInt::from).into()))
        };
        assert_eq!(sign(1), Sign::Positive);
        let Sign::NotPositiveAt(theta, t) = sign(-1) else { panic!("the dip was missed") };
        assert!((theta.cos() - 1.0 / 3.0).abs() < 1e-9 && (t - 0.2).abs() < 1e-9);
    }

    #[test]
    fn touching_zero_is_not_called_positive() {
        assert_eq!(sign(1, 0), Sign::Unknown);
    }
}
