//! One step of b′ = λb + N(b) that takes the linear part exactly, with an error of order 4.

use num_complex::Complex64;

pub(super) type Modes = Vec<Complex64>;
/// φ_0 to φ_3 for each mode.
pub(super) type Phis = Vec<[Complex64; 4]>;

/// RK4 in the variables exp(−λt) b. It is the cheaper where λ is mild.
pub(super) fn integrating_factor(
    u: &Modes,
    rates: &Modes,
    step: f64,
    nonlinear_term: &mut impl FnMut(Modes) -> Modes,
) -> Modes {
    let each = |value: &dyn Fn(usize) -> Complex64| (0..u.len()).map(value).collect::<Modes>();
    let e = each(&|k| (rates[k] * 0.5 * step).exp());
    let a = nonlinear_term(u.clone());
    let b = nonlinear_term(each(&|k| e[k] * (u[k] + 0.5 * step * a[k])));
    let c = nonlinear_term(each(&|k| e[k] * u[k] + 0.5 * step * b[k]));
    let d = nonlinear_term(each(&|k| e[k] * (e[k] * u[k] + step * c[k])));
    each(&|k| {
        e[k] * (e[k] * (u[k] + step / 6.0 * a[k]) + step / 3.0 * (b[k] + c[k])) + step / 6.0 * d[k]
    })
}

/// Cox and Matthews' ETDRK4, which stays accurate for the waves that a stiff λ enslaves. It takes the
/// [`phi`] of half the step and of all of it.
pub(super) fn time_differencing(
    u: &Modes,
    [half, whole]: [&Phis; 2],
    step: f64,
    nonlinear_term: &mut impl FnMut(Modes) -> Modes,
) -> Modes {
    let each = |value: &dyn Fn(usize) -> Complex64| (0..u.len()).map(value).collect::<Modes>();
    let halfway = |k: usize, from: Complex64, slope: Complex64| {
        half[k][0] * from + 0.5 * step * half[k][1] * slope
    };
    let first = nonlinear_term(u.clone());
    let a = each(&|k| halfway(k, u[k], first[k]));
    let second = nonlinear_term(a.clone());
    let third = nonlinear_term(each(&|k| halfway(k, u[k], second[k])));
    let fourth = nonlinear_term(each(&|k| halfway(k, a[k], 2.0 * third[k] - first[k])));
    each(&|k| {
        let ([e, p1, p2, p3], middle) = (whole[k], second[k] + third[k]);
        e * u[k]
            + step
                * (p1 * first[k]
                    + p2 * (2.0 * middle - 3.0 * first[k] - fourth[k])
                    + 4.0 * p3 * (first[k] - middle + fourth[k]))
    })
}

/// φ_0 to φ_3, where φ_k(z) = Σ_j z^j/(j + k)!. Near 0 the closed forms cancel, so the series serves.
pub(super) fn phi(z: Complex64) -> [Complex64; 4] {
    if z.norm_sqr() < 0.25 {
        let third =
            (4..=15).rev().fold(Complex64::ONE, |sum, j| 1.0 + sum * z / f64::from(j)) / 6.0;
        let second = 0.5 + z * third;
        let first = 1.0 + z * second;
        return [1.0 + z * first, first, second, third];
    }
    let (e, inverse) = (z.exp(), z.inv());
    let first = (e - 1.0) * inverse;
    let second = (first - 1.0) * inverse;
    [e, first, second, (second - 0.5) * inverse]
}
