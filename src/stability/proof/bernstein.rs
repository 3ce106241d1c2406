//! Decides exactly whether a cosine sum is positive on [0, π].
//!
//! With A = cos²(θ/2) and B = sin²(θ/2), the sum is a form Σ h_i A^{d−i} B^i. It is positive if no
//! h_i is negative and both ends are positive, and halving the range of B tightens that test.

use num_bigint::BigInt;
use num_traits::Signed;

/// The most halvings in all, and in a row. A minimum of exactly zero would need infinitely many.
const BUDGET: usize = 4000;
const DEPTH: usize = 160;

#[derive(Debug, PartialEq)]
pub(super) enum Sign {
    Positive,
    NotPositiveAt(f64),
    Unknown,
}

/// The sign of a_0 + 2 Σ a_j cos jθ.
pub(super) fn sign_on_half_circle(terms: &[BigInt]) -> Sign {
    let at = |b: f64| Sign::NotPositiveAt(2.0 * b.sqrt().asin());
    let mut pending = vec![(form_of(terms), 0.0, 0)];
    let (mut halvings, mut outcome) = (0, Sign::Positive);
    while let Some((form, start, depth)) = pending.pop() {
        let length = 0.5f64.powi(depth as i32);
        if !form[0].is_positive() {
            return at(start);
        } else if !form[form.len() - 1].is_positive() {
            return at(start + length);
        } else if !form.iter().any(BigInt::is_negative) {
            continue;
        } else if halvings == BUDGET || depth == DEPTH {
            outcome = Sign::Unknown;
            continue;
        }
        halvings += 1;
        let reversed = |form: Vec<BigInt>| form.into_iter().rev().collect();
        pending.push((
            reversed(lower_half(reversed(form.clone()))),
            start + 0.5 * length,
            depth + 1,
        ));
        pending.push((lower_half(form), start, depth + 1));
    }
    outcome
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

/// The form on the half of its range next to B = 0: A becomes 2A + B, and B stays.
fn lower_half(mut form: Vec<BigInt>) -> Vec<BigInt> {
    let degree = form.len() - 1;
    for end in (1..=degree).rev() {
        for i in 1..=end {
            let (done, rest) = form.split_at_mut(i);
            rest[0] += &done[i - 1];
        }
    }
    form.into_iter().enumerate().map(|(i, h)| h << (degree - i)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// scale · (3 cos θ − 1)² + lift, which is least at cos θ = 1/3.
    fn sign(scale: i128, lift: i128) -> Sign {
        sign_on_half_circle(&[22 * scale + 4 * lift, -12 * scale, 9 * scale].map(BigInt::from))
    }

    #[test]
    fn a_dip_of_one_part_in_1e30_is_seen() {
        let scale = 10i128.pow(30);
        assert_eq!(sign(scale, 1), Sign::Positive);
        assert!(
            matches!(sign(scale, -1), Sign::NotPositiveAt(theta) if (theta.cos() - 1.0 / 3.0).abs() < 1e-12)
        );
    }

    #[test]
    fn touching_zero_is_not_called_positive() {
        assert_eq!(sign(1, 0), Sign::Unknown);
    }
}
