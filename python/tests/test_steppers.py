"""`model.stepper` in each array library, against `simulate` and against our gradients."""

import importlib

import jax
import numpy as np
import pytest

import stencilfit

STENCILS = {
    "ab3": dict(stencil="upwind", width=5, integrator="ab3", cfl=0.3, nu=1e-3, speed=-0.7),
    "own alpha": dict(stencil="upwind", width=5, alpha=[1.6, -0.6], cfl=0.3),
    "lagrange": dict(stencil="lagrange", width=7, cfl=0.8),
    "burgers": dict(width=5, nonlinearity=1, nu=0.02, integrator="rk3", dt=0.005),
    "kdv": dict(width=7, nonlinearity=1, dispersivity=1e-4),
}
ENDS = {
    "ab3": dict(integrator="ab3", left="dirichlet", right="neumann"),
    "rk4": dict(integrator="rk4", left="dirichlet", right="dirichlet"),
}
FLUXES = {"transport": dict(width=5), "monotone": dict(max_iterations=12, unroll=16, cases=8)}


@pytest.fixture(params=["numpy", "jax.numpy", "torch"])
def xp(request):
    with jax.enable_x64():
        is_optional = request.param == "torch"
        yield (pytest.importorskip if is_optional else importlib.import_module)(request.param)


@pytest.fixture(params=FLUXES, scope="module")
def flux(request):
    return stencilfit.train(kind=request.param, **FLUXES[request.param])


def gradient(xp, function, *arrays):
    if xp is np:
        pytest.skip("numpy has no gradients")
    if xp is jax.numpy:
        return jax.grad(function, range(len(arrays)))(*map(xp.asarray, arrays))
    leaves = [xp.tensor(it, requires_grad=True) for it in arrays]
    return [it.numpy() for it in xp.autograd.grad(function(*leaves), leaves)]


def native(xp, values):
    return xp.asarray(np.array(values))


def gap(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    assert np.array_equal(np.isnan(np.asarray(ours)), np.isnan(theirs))
    return np.nanmax(np.abs(np.asarray(ours) - theirs))


def eddies(shape, seed=0):
    """Courant numbers without divergence, which are 0 at the last faces and in a still patch."""
    psi = np.random.default_rng(seed).uniform(-0.2, 0.2, shape)
    psi[-1], psi[:, -1], psi[2:5, 2:6] = 0, 0, 0
    return np.array([psi - np.roll(psi, 1, 0), np.roll(psi, 1, 1) - psi])


@pytest.mark.parametrize("name", STENCILS)
def test_a_stencil_steps_a_batch_as_simulate_does(xp, name, waves):
    model = stencilfit.new(points=32, **STENCILS[name])
    advance, u = model.stepper(xp), 0.2 * waves[:, 0]
    run = stencilfit.simulate(model, initial=u[:, None], until=30 * model.dt, every=3)
    assert gap(advance(u, 30), run.u[:, -1]) < 1e-12
    assert gap(advance(u, 30, model.weights, every=3), run.u.swapaxes(0, 1)[1:]) < 1e-12
    assert gap(advance(u, 0), u) == 0


@pytest.mark.parametrize("name", ENDS)
def test_a_stencil_with_ends_takes_their_data(xp, name):
    model = stencilfit.new(points=24, width=5, nu=0.02, dt=0.005, **ENDS[name])
    advance, u, t = model.stepper(xp), np.cos(np.linspace(1, 5, 24)), 0.005 * np.arange(21)
    left = np.sin(30 * t)
    data = dict(left_data=np.c_[t, left], right_data=0.3)
    fed = stencilfit.simulate(model, initial=u, until=0.1, every=5, **data).u
    assert gap(advance([u, u], 20, model.weights, left, 0.3, every=5)[:, 1], fed[1:]) < 1e-12
    held = stencilfit.simulate(model, initial=u, until=0.1).u[-1]
    assert gap(advance([2 * u, u], 20)[1], held) < 1e-12


@pytest.mark.parametrize("name", STENCILS)
def test_a_stencils_gradient_is_ours(xp, name):
    model = stencilfit.new(points=32, **STENCILS[name])
    advance, case = model.stepper(xp), stencilfit.gradcheck(model=model, cases=2).case
    frames = native(xp, case.frames.swapaxes(0, 1))
    *before, u = frames[: case.given]

    def loss(weights):
        run = advance(u, case.unroll, weights, before=before, every=1)
        return ((run - frames[case.given :]) ** 2).sum() / 2

    assert stencilfit.gradcheck(gradient(xp, loss, model.weights)[0], model=model, cases=2)


def test_the_gradient_by_the_rows_at_the_ends_is_ours(xp):
    model = stencilfit.new(points=24, width=5, nu=0.02, dt=0.005, **ENDS["ab3"])
    advance, case = model.stepper(xp), stencilfit.gradcheck(model=model).case
    frames = native(xp, np.pad(case.frames, [(0, 0), (0, 0), (1, 0)]).swapaxes(0, 1))
    data = [it[:, 2:] for it in (case.left_data, case.right_data)]

    def loss(weights):
        run = advance(frames[2], case.unroll, weights, *data, before=frames[:2], every=1)
        return ((run - frames[3:])[..., 1:] ** 2).sum() / 2

    assert stencilfit.gradcheck(gradient(xp, loss, model.weights)[0], model=model)


def test_a_flux_carries_a_batch_as_simulate_does(xp, flux):
    q, flow = np.random.default_rng(1).random((2, 10, 12)), eddies((10, 12))
    settings = dict(faces="right", period=(12, 10), walls="y", periodic="x", nu=3e-5, until=12)
    runs = [
        stencilfit.simulate(flux, flow=dict(u=flow[0], v=flow[1]), initial=it, **settings)
        for it in q
    ]
    dt, steps, advance = runs[0].dt, runs[0].steps, flux.stepper(xp)
    more = dict(walls=(False, True), diffusion=[3e-5 * dt] * 2)
    expected = np.array([run.u[-1] for run in runs])
    assert gap(advance(q, flow * dt, steps, **more), expected) < 1e-12
    assert gap(advance(q, lambda _: flow * dt, steps, flux.weights, **more), expected) < 1e-12
    with pytest.raises(ValueError, match="empty a cell"):
        advance(q, 20 * flow, 2)


def test_a_flux_crosses_the_poles_among_land(xp, flux, command):
    random, shape = np.random.default_rng(2), (9, 16)
    sea = np.where(random.random(shape) < 0.15, np.nan, 1)
    places = dict(lon=np.arange(16) * 22.5, lat=np.linspace(90, -90, 9))
    np.savez("flow.npz", **{it: sea * random.normal(size=shape) for it in "uv"}, **places)
    np.save("q.npy", random.random(shape))
    flux.save("flux")
    flags = "--until 5e6 --nu 1e5" + " --divergence project" * (flux.kind == "transport")
    command(f"simulate flux --flow flow.npz --initial q.npy {flags} --save-flow s.npz -o out.npy")
    saved, expected = np.load("s.npz"), np.load("out.npy")[-1]
    cells = {name: saved[name] for name in ("mask", "volumes", "conductances", "walls")}
    flow, diffusion = saved["flow"] * saved["dt"], [1e5 * saved["dt"]] * 2

    def run(q):
        return flux.stepper(xp)(q, flow, int(saved["steps"]), diffusion=diffusion, **cells)

    def loss(q, weights):
        wet = native(xp, saved["mask"] == 1)
        return (flux.stepper(xp)(q, flow, 1, weights, **cells)[wet] ** 2).sum()

    q = np.where(saved["mask"] == 0, np.nan, saved["start"])
    assert gap((jax.jit(run) if xp is jax.numpy else run)(q), expected) < 1e-12
    if xp is not np:
        slopes = gradient(xp, loss, q, flux.weights)
        assert all(np.isfinite(it).all() and np.any(it) for it in slopes)


def test_a_monotone_fluxs_gradient_is_ours(xp):
    model = stencilfit.train(kind="monotone", **FLUXES["monotone"])
    advance, case = model.stepper(xp), stencilfit.gradcheck(model=model, cases=4).case
    frames = native(xp, case.frames.swapaxes(0, 1))

    def loss(weights):
        q, total = frames[0], 0
        for steps, truth in zip(np.diff(case.steps), frames[1:], strict=True):
            q = advance(q, [case.courants[:, None]], steps, weights)
            total = total + xp.sqrt((q - truth) ** 2 + 1e-6).mean(-1) / (len(frames) - 1)
        return xp.log(1e-3 + total).mean()

    assert stencilfit.gradcheck(gradient(xp, loss, model.weights)[0], model=model, cases=4)


def test_a_transport_fluxs_gradient_is_ours(xp):
    model = stencilfit.train(kind="transport", width=5)
    case = stencilfit.gradcheck(model=model, unroll=2).case
    courant, theta = case.courants[:, None, None], case.thetas[:, None]

    def waves(steps):
        phase = theta * (np.arange(11) - steps * courant)
        return native(xp, [np.cos(phase), np.sin(phase)])

    def loss(weights):
        """No wave fits the line, but in two steps the seam does not reach the middle cell."""
        errors = (model.stepper(xp)(waves(0), [courant], k, weights) - waves(k) for k in (1, 2))
        return sum(((it / native(xp, courant))[..., 5] ** 2).sum() for it in errors) / 2

    assert stencilfit.gradcheck(gradient(xp, loss, model.weights)[0], model=model, unroll=2)


def test_gradients_by_the_field_and_the_flow_are_finite_where_nothing_flows(xp, flux):
    q, flow = np.random.default_rng(3).random((10, 12)), eddies((10, 12))

    def loss(q, flow, library=xp):
        return (flux.stepper(library)(q, flow, 3, diffusion=(0.0, 1e-5)) ** 3).sum()

    by_q, by_flow = gradient(xp, loss, q, flow)
    assert np.isfinite(by_q).all() and np.isfinite(by_flow).all()
    along = np.random.default_rng(4).normal(size=q.shape), eddies((10, 12), 5)
    ends = [loss(q + it * along[0], flow + it * along[1], np) for it in (1e-7, -1e-7)]
    slope = (by_q * along[0]).sum() + (by_flow * along[1]).sum()
    assert slope == pytest.approx((ends[0] - ends[1]) / 2e-7, rel=1e-5)


def test_jit_and_vmap_give_the_same_and_a_long_run_is_one_loop(flux, waves):
    stencil, flow = stencilfit.new(points=32, **STENCILS["ab3"]), eddies((20, 32))
    with jax.enable_x64():
        for run in (
            lambda xp, u, steps: stencil.stepper(xp)(u, steps),
            lambda xp, u, steps: flux.stepper(xp)(u, flow, steps),
        ):
            mapped = jax.vmap(lambda u, steps: run(jax.numpy, u, steps), (0, None))  # noqa: B023
            assert gap(jax.jit(mapped, static_argnums=1)(waves, 9), run(np, waves, 9)) < 1e-12
            sizes = [len(str(jax.make_jaxpr(mapped, 1)(waves, it))) for it in (10, 900)]
            assert sizes[1] < 1.01 * sizes[0]
        emptied = jax.jit(lambda it: flux.stepper(jax.numpy)(waves, it, 2))(20 * flow)
        assert np.isnan(emptied).all()


def test_a_classical_limiter_with_other_weights_is_the_model_of_those_weights():
    classical = stencilfit.new(kind="monotone", stencil="mc")
    weights, q = 0.9 * classical.weights, np.random.default_rng(6).random(30)
    ours = classical.stepper(np)(q, [0.4], 5, weights, diffusion=[0.01])
    assert (
        gap(ours, classical.with_weights(weights).stepper(np)(q, [0.4], 5, diffusion=[0.01])) == 0
    )


@pytest.mark.parametrize(
    ("arguments", "keywords", "words"),
    [
        ((-1,), {}, "steps must be at least 0"),
        ((3, np.ones(5)), {}, "10 weights"),
        ((5,), {"every": 2}, "multiple of every"),
        ((5,), {"before": [np.ones(32)]}, "2 frames"),
    ],
)
def test_a_wrong_argument_is_named(arguments, keywords, words):
    advance = stencilfit.new(points=32, **STENCILS["ab3"]).stepper(np)
    with pytest.raises(ValueError, match=words):
        advance(np.ones(32), *arguments, **keywords)


def test_the_gradient_by_diffusion_is_right_where_there_is_none(root, xp):
    advance = stencilfit.load(root / "models/transport.safetensors").stepper
    q, flow = np.sin(np.arange(16) * np.pi / 4 + 0.3), [np.full(16, 0.4)]

    def energy(number, xp=xp):
        return (advance(xp)(q, flow, 3, diffusion=[number]) ** 2).sum()

    finite = (energy(1e-7, np) - energy(0.0, np)) / 1e-7
    assert float(gradient(xp, energy, np.array(0.0))[0]) == pytest.approx(finite, rel=1e-5)


@pytest.mark.parametrize(
    ("steps", "arguments", "words"),
    [
        (1, dict(diffusion=[0.1]), "an axis for each"),
        (1, dict(diffusion=[0.1, 1.2]), "from 0 to 1/2"),
        (1, dict(diffusion=[-0.1, 0]), "from 0 to 1/2"),
        (1, dict(walls=["y", None]), "True or False"),
        (10**5, dict(diffusion=[2e-5, 0]), "widen a front"),
    ],
)
def test_a_flux_refuses_what_simulate_would(root, steps, arguments, words):
    advance = stencilfit.load(root / "models/monotone.safetensors").stepper(np)
    with pytest.raises(ValueError, match=words):
        advance(np.eye(8), [0.5, 0.0], steps, **arguments)
