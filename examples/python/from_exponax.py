"""Learns a coarse solver for Korteweg-de Vries from exponax's frames, and steps it in JAX."""

import exponax
import jax
import jax.numpy as jnp

import stencilfit

jax.config.update("jax_enable_x64", True)

PERIOD, POINTS, FRAME_DT, COARSEN = 40.0, 256, 0.05, 4

# u_t + 6 u u_x + u_xxx = 0, from random waves. The axes are (case, time, channel, x).
fine = exponax.stepper.KortewegDeVries(
    1, PERIOD, POINTS, FRAME_DT / 200, convection_scale=6.0, hyper_diffusivity=0.0
)
run = exponax.rollout(exponax.RepeatedStepper(fine, 200), 60, include_init=True)
waves = exponax.ic.RandomTruncatedFourierSeries(1, cutoff=3, max_one=True)
starts = exponax.build_ic_set(waves, num_points=POINTS, num_samples=5, key=jax.random.key(0))
frames = jax.vmap(run)(0.2 * starts)

model = stencilfit.train(
    data=frames[:4],
    period=PERIOD,
    frame_dt=FRAME_DT,
    coarsen=COARSEN,
    nonlinearity=6,
    dispersivity=1,
    width=7,
)
print(model)

unseen = frames[4, :, 0, ::COARSEN]
final = model.stepper(jnp)(unseen[0], len(unseen) - 1)
print(f"In JAX, its error on an unseen case is {abs(final - unseen[-1]).max():.1e} at t = 3.")
