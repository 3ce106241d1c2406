//! The flows of the standard tests, and the true fields in them. Each is defined on a box whose sides
//! count as 1, and stretches with the box.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::shapes::Placed;
use super::{Flow, Pace, leak_error};
use crate::core::{Result, max_norm, named_enum, threads};
use crate::data::SPACE;
use crate::flux::geometry::{Domain, Faces, Physics};
use crate::settings::Shape;

named_enum! {
    /// A flow that needs no file.
    pub(crate) enum NamedFlow for "flow" {
        Uniform = "uniform",
        Varying = "varying",
        Rotation = "rotation",
        Swirl = "swirl",
        Eddies = "eddies",
        Rotation3d = "rotation-3d",
    }
}

type Point = [f64; 3];

/// When the swirl has undone itself.
const SWIRL: f64 = 1.5;
/// A Gaussian that diffuses to more than this reaches the edges, where a rotation is torn.
const WIDEST: f64 = 0.0625;

impl NamedFlow {
    pub(crate) fn dimensions(self) -> usize {
        match self {
            Self::Uniform | Self::Varying => 1,
            Self::Rotation | Self::Swirl | Self::Eddies => 2,
            Self::Rotation3d => 3,
        }
    }

    /// When the flow's standard test ends, if it does. Only the uniform flow has a `speed`, in periods a unit of time.
    pub(crate) fn end(self, shape: Option<Shape>, speed: f64) -> Option<f64> {
        let crossings = if shape == Some(Shape::JiangShu) { 4.0 } else { 1.0 };
        match self {
            Self::Uniform => Some(crossings / speed.abs()).filter(|end| end.is_finite()),
            Self::Varying => Some(1.7),
            Self::Rotation | Self::Rotation3d => Some(1.0),
            Self::Swirl => Some(SWIRL),
            Self::Eddies => None,
        }
    }

    /// The flow at the faces of a domain, from the time `start` on.
    pub(crate) fn flow(self, domain: &Domain, speed: f64, start: f64) -> Result<Flow> {
        let faces = match self {
            Self::Swirl => of_stream(domain, |x, y| ((PI * x).sin() * (PI * y).sin()).powi(2) / PI),
            Self::Eddies => of_stream(domain, |x, y| {
                (TAU * x).sin() * (TAU * y).sin()
                    + (TAU * (2.0 * x + y) + 1.0).cos() / 2.0
                    + (TAU * (x - 3.0 * y) + 2.0).sin() / 4.0
            }),
            Self::Uniform => of_velocity(domain, |_| [speed, 0.0, 0.0]),
            Self::Varying => of_velocity(domain, varying),
            Self::Rotation | Self::Rotation3d => of_velocity(domain, |place| {
                cross(self.rotation_axis(), place.map(|it| it - 0.5)).map(|it| TAU * it)
            }),
        };
        let pace = Pace::of(domain, None, &faces);
        for (axis, line) in domain.lines.iter().enumerate().filter(|it| it.1.has_walls) {
            let last = (line.points - 1) * domain.stride(axis);
            let leak = max_norm(domain.starts(axis).map(|first| faces[axis][first + last]));
            if leak > 0.0 {
                return Err(leak_error(SPACE[axis], leak / pace.fastest()));
            }
        }
        Ok(match self {
            Self::Swirl => Flow::Reversing(Arc::new(faces), pace, [PI / SWIRL, PI * start / SWIRL]),
            Self::Uniform | Self::Varying | Self::Rotation | Self::Eddies | Self::Rotation3d => {
                Flow::Steady(Arc::new(faces), pace)
            }
        })
    }

    /// The unit vector that a rotation turns about.
    fn rotation_axis(self) -> Point {
        if self == Self::Rotation3d { [3f64.sqrt().recip(); 3] } else { [0.0, 0.0, 1.0] }
    }

    /// What has become of a shape at a time, if that is known.
    pub(crate) fn truth(
        self,
        shape: Shape,
        physics: &Physics,
        speed: f64,
        time: f64,
    ) -> Option<Vec<f64>> {
        let (domain, mut placed) = (&physics.domain, place(shape, Some(self), self.dimensions()));
        let mut height = 1.0;
        if physics.diffusivity > 0.0 {
            let period = domain.lines[0].period;
            let is_rigid = matches!(self, Self::Uniform | Self::Rotation | Self::Rotation3d)
                && domain.lines.iter().all(|line| line.period == period);
            let sigma =
                (placed.sigma.powi(2) + 2.0 * physics.diffusivity * time / period.powi(2)).sqrt();
            let widest = if self == Self::Uniform { 1.5 * WIDEST } else { WIDEST };
            if !is_rigid || shape != Shape::Gaussian || sigma > widest {
                return None;
            }
            (height, placed.sigma) = ((placed.sigma / sigma).powi(self.dimensions() as i32), sigma);
        }
        let at = |[x, y, z]: Point| height * placed.at([x.rem_euclid(1.0), y, z]);
        Some(match self {
            Self::Uniform => {
                sample(domain, shape, |[x, y, z]| at([x - (speed * time).fract(), y, z]))
            }
            Self::Varying => sample(domain, shape, |place| {
                // Every particle is back after 2/√3.
                let foot = trace(varying, place, -(time % (2.0 / 3f64.sqrt())));
                at(foot) * varying(foot)[0] / varying(place)[0]
            }),
            Self::Rotation | Self::Rotation3d => sample(domain, shape, |place| {
                height * placed.at(turn(place, self.rotation_axis(), -TAU * time.fract()))
            }),
            Self::Swirl => {
                let lapse = SWIRL / PI * (PI * time / SWIRL).sin();
                sample(domain, shape, |place| at(trace(swirl, place, -lapse)))
            }
            Self::Eddies => return None,
        })
    }
}

/// Where a shape starts in a flow. The varying flow has a centre and a width of its own.
fn place(shape: Shape, flow: Option<NamedFlow>, dimensions: usize) -> Placed {
    match flow {
        Some(NamedFlow::Varying) => Placed { shape, centre: [0.25, 0.5, 0.5], sigma: 0.05 },
        _ => shape.placed(dimensions),
    }
}

impl Shape {
    /// The shape's values at the start of a run.
    pub(crate) fn values(self, domain: &Domain, flow: Option<NamedFlow>) -> Vec<f64> {
        let placed = place(self, flow, domain.dimensions());
        sample(domain, self, |point| placed.at(point))
    }
}

fn sample(domain: &Domain, shape: Shape, field: impl Fn(Point) -> f64 + Sync) -> Vec<f64> {
    let (count, cells) = (shape.samples() as f64, domain.cells());
    let value = |cell: usize| {
        let [x, y, z] = domain.centre(cell);
        let offset = |k: usize| ((k as f64 + 0.5) / count - 0.5) / domain.lines[0].points as f64;
        (0..shape.samples()).map(|k| field([x + offset(k), y, z])).sum::<f64>() / count
    };
    let firsts: Vec<usize> = (0..cells).step_by(1 << 14).collect();
    let part =
        |&first: &usize| (first..cells.min(first + (1 << 14))).map(value).collect::<Vec<_>>();
    threads::map(&firsts, usize::MAX, part).concat()
}

fn varying([x, ..]: Point) -> Point {
    [1.0 + 0.5 * (TAU * x).sin(), 0.0, 0.0]
}

fn swirl([x, y, _]: Point) -> Point {
    let ((sin_x, cos_x), (sin_y, cos_y)) = ((PI * x).sin_cos(), (PI * y).sin_cos());
    [sin_x * cos_y, -sin_y * cos_x, 0.0].map(|it| 2.0 * sin_x * sin_y * it)
}

fn cross(a: Point, b: Point) -> Point {
    [[1, 2], [2, 0], [0, 1]].map(|[i, j]| a[i] * b[j] - a[j] * b[i])
}

/// Rodrigues' rotation about the middle of the box.
fn turn(place: Point, rotation_axis: Point, angle: f64) -> Point {
    let once = cross(rotation_axis, place.map(|it| it - 0.5));
    let twice = cross(rotation_axis, once);
    [0, 1, 2].map(|k| place[k] + angle.sin() * once[k] + (1.0 - angle.cos()) * twice[k])
}

/// Where a steady flow takes a point, by RK4 to about 1e-8.
fn trace(velocity: fn(Point) -> Point, mut place: Point, time: f64) -> Point {
    let steps = (time.abs() * 150.0).round();
    let dt = time / steps.max(1.0);
    let moved =
        |from: Point, by: Point, share: f64| [0, 1, 2].map(|k| from[k] + share * dt * by[k]);
    for _ in 0..(steps as usize).max(usize::from(time.abs() > 1e-15)) {
        let (mut next, mut rate) = (place, [0.0; 3]);
        for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            rate = velocity(moved(place, rate, ahead));
            next = moved(next, rate, weight / 6.0);
        }
        place = next;
    }
    place
}

/// Each component at the middle of its faces.
fn of_velocity(domain: &Domain, velocity: impl Fn(Point) -> Point) -> Faces {
    let component = |(axis, points): (usize, usize)| {
        let at = |cell| {
            let mut place = domain.centre(cell);
            place[axis] += 0.5 / points as f64;
            velocity(place)[axis] * points as f64
        };
        (0..domain.cells()).map(at).collect()
    };
    domain.points().into_iter().enumerate().map(component).collect()
}

/// (ψ_y, −ψ_x) from a periodic ψ at the corners, which has no divergence.
fn of_stream(domain: &Domain, stream: impl Fn(f64, f64) -> f64) -> Faces {
    let (nx, ny, cells) = (domain.lines[0].points, domain.lines[1].points, domain.cells());
    let after = |index: usize, points: usize| ((index + 1) % points) as f64 / points as f64;
    let psi: Vec<f64> = (0..cells).map(|k| stream(after(k % nx, nx), after(k / nx, ny))).collect();
    let mut faces = vec![vec![0.0; cells]; 2];
    for (axis, sign) in [(0, 1.0), (1, -1.0)] {
        domain.for_each_pair(1 - axis, |cell, last| {
            faces[axis][cell] = sign * (psi[cell] - psi[last]) * cells as f64;
        });
    }
    faces
}
