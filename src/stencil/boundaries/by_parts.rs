//! The classical boundary closures of centred differences.
//!
//! The summation-by-parts operators are those of Mattsson and Nordström, J. Comput. Phys. 199 (2004).

use crate::core::Result;
use crate::settings::{Classical, End};
use crate::stencil::scheme::{Closure, Rows, Scheme, unit_datum};

/// A textbook closure's coefficients for h = 1 at the left boundary, as fractions. A semicolon ends a row.
pub(crate) struct Textbook {
    pub name: &'static str,
    pub width: usize,
    first: &'static str,
    second: &'static str,
    /// The diagonal norm, the derivative at the boundary, and how much of its square diffusion dissipates.
    by_parts: Option<(&'static str, &'static str, f64)>,
}

pub(super) const TEXTBOOK: [Textbook; 3] = [
    Textbook {
        name: "sbp-4-2",
        width: 5,
        first: "-24/17 59/34 -4/17 -3/34; -1/2 0 1/2; 4/43 -59/86 0 59/86 -4/43;
            3/98 0 -59/98 0 32/49 -4/49",
        second: "2 -5 4 -1; 1 -2 1; -4/43 59/43 -110/43 59/43 -4/43;
            -1/49 0 59/49 -118/49 64/49 -4/49",
        by_parts: Some(("17/48 59/48 43/48 49/48", "-11/6 3 -3/2 1/3", 0.25)),
    },
    Textbook {
        name: "sbp-6-3",
        width: 7,
        first: "-21600/13649 104009/54596 30443/81894 -33311/27298 16863/27298 -15025/163788;
            -104009/240260 0 -311/72078 20229/24026 -24337/48052 36661/360390;
            -30443/162660 311/32532 0 -11155/16266 41287/32532 -21999/54220;
            33311/107180 -20229/21436 485/1398 0 4147/21436 25427/321540 72/5359;
            -16863/78770 24337/31508 -41287/47262 -4147/15754 0 342523/472620 -1296/7877 144/7877;
            15025/525612 -36661/262806 21999/87602 -25427/262806 -342523/525612 0 32400/43801
                -6480/43801 720/43801",
        second: "114170/40947 -438107/54596 336409/40947 -276997/81894 3747/13649 21035/163788;
            6173/5860 -2066/879 3283/1758 -303/293 2111/3516 -601/4395;
            -52391/81330 134603/32532 -21982/2711 112915/16266 -46969/16266 30409/54220;
            68603/321540 -12423/10718 112915/32154 -75934/16077 53369/21436 -54899/160770 48/5359;
            -7053/39385 86551/94524 -46969/23631 53369/15754 -87904/23631 820271/472620 -1296/7877
                96/7877;
            21035/525612 -24641/131403 30409/87602 -54899/131403 820271/525612 -117600/43801
                64800/43801 -6480/43801 480/43801",
        by_parts: Some((
            "13649/43200 12013/8640 2711/4320 5359/4320 7877/8640 43801/43200",
            "-25/12 4 -3 4/3 -1/4",
            0.187,
        )),
    },
    Textbook {
        name: "one-sided",
        width: 7,
        first: "-3/2 2 -1/2; -1/2 0 1/2; 1/12 -2/3 0 2/3 -1/12; -1/60 3/20 -3/4 0 3/4 -3/20 1/60",
        second: "2 -5 4 -1; 1 -2 1; -1/12 4/3 -5/2 4/3 -1/12; 1/90 -3/20 3/2 -49/18 3/2 -3/20 1/90",
        by_parts: None,
    },
];

fn numbers(text: &str) -> Vec<f64> {
    let number = |text: &str| text.parse::<f64>().expect("the tables hold fractions");
    let fraction = |word: &str| {
        word.split_once('/').map_or_else(|| number(word), |(a, b)| number(a) / number(b))
    };
    text.split_whitespace().map(fraction).collect()
}

impl Textbook {
    /// Whether the two penalties of [`close`](Self::close) differ for this problem.
    pub(super) fn has_two_penalties(&self, problem: &Scheme, ends: [End; 2]) -> bool {
        self.by_parts.is_some()
            && problem.equation().diffusivity() > 0.0
            && ends.contains(&End::Dirichlet)
    }

    /// This closure's scheme for the equation, the cells, the integrator and the step of the periodic `problem`.
    /// With diffusion, the penalty at a Dirichlet boundary either keeps the operator symmetric or is skew.
    pub(crate) fn close(
        &self,
        problem: &Scheme,
        ends: [End; 2],
        is_symmetric: bool,
    ) -> Result<Scheme> {
        let centred =
            problem.with_weights(&problem.classical_weights(Classical::Centered, self.width)?)?;
        let rows = [0, 1].map(|side| self.rows(problem, side, ends[side], is_symmetric));
        centred.closed(ends, Closure { rows, is_penalised: self.by_parts.is_some() })
    }

    fn rows(&self, problem: &Scheme, side: usize, end: End, is_symmetric: bool) -> Rows {
        let (equation, spacing) = (problem.equation(), problem.grid().spacing());
        let inward = if side == 0 { equation.speed() } else { -equation.speed() } / spacing;
        let diffusion = equation.diffusivity() / (spacing * spacing);
        let [first, second] =
            [self.first, self.second].map(|it| it.split(';').map(numbers).collect::<Rows>());
        let datum = first[first.len() - 1].len();
        let at = |row: &[f64], j: usize| row.get(j).copied().unwrap_or(0.0);
        let row = |(first, second): (&Vec<f64>, &Vec<f64>)| {
            (0..=datum).map(|j| diffusion * at(second, j) - inward * at(first, j)).collect()
        };
        let mut rows: Rows = first.iter().zip(&second).map(row).collect();
        match (
            self.by_parts.map(|(norm, slope, share)| (numbers(norm), numbers(slope), share)),
            end,
        ) {
            (Some((norm, slope, share)), End::Dirichlet) => {
                for (i, row) in rows.iter_mut().enumerate() {
                    let own = f64::from(i == 0);
                    let viscous =
                        if is_symmetric { at(&slope, i) + own / share } else { -at(&slope, i) };
                    let pull = (inward.max(0.0) * own + diffusion * viscous) / norm[i];
                    (row[0], row[datum]) = (row[0] - pull, pull);
                }
            }
            (Some((norm, slope, _)), End::Neumann) => {
                rows[0]
                    .iter_mut()
                    .zip(slope)
                    .for_each(|(weight, it)| *weight += diffusion * it / norm[0]);
                rows[0][datum] = -diffusion / norm[0];
            }
            (None, End::Dirichlet) => {
                rows.remove(0);
                for row in &mut rows {
                    row.pop();
                    row.rotate_left(1);
                }
            }
            // The cubic through the slope and three values.
            (None, End::Neumann) => {
                rows[0] = (0..=datum).map(|j| diffusion * at(&[-3.5, 4.0, -0.5], j)).collect();
                rows[0][datum] = -3.0 * diffusion - inward;
            }
            _ => {}
        }
        let unit = unit_datum(side, end, spacing);
        rows.iter_mut().filter_map(|row| row.last_mut()).for_each(|weight| *weight /= unit);
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operators_sum_by_parts() {
        for table in &TEXTBOOK {
            let Some((norm, slope, _)) = table.by_parts else { continue };
            let (norm, slope) = (numbers(norm), numbers(slope));
            let [first, second] =
                [table.first, table.second].map(|it| it.split(';').map(numbers).collect::<Rows>());
            let weighed =
                |rows: &Rows, i: usize, j: usize| norm[i] * rows[i].get(j).unwrap_or(&0.0);
            let flux =
                |i: usize, j: usize| if i == 0 { *slope.get(j).unwrap_or(&0.0) } else { 0.0 };
            for (i, j) in (0..norm.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let boundary = weighed(&first, i, j) + weighed(&first, j, i) + f64::from(i == 0);
                let skew =
                    weighed(&second, i, j) + flux(i, j) - weighed(&second, j, i) - flux(j, i);
                assert!(boundary.abs() + skew.abs() < 1e-14, "{} at {i}, {j}", table.name);
            }
        }
    }
}
