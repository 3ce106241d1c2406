// Drives a channel's inflow with a sine, and prints the error against the exact wave.
// It includes the solver that docs/boundaries.md exports.

#define STENCILFIT_NO_MAIN
#include "solver.c"

#include <math.h>

enum { STEPS = 400 };

static double wave(double x, double t) { return sin(20 * (x - SPEED * t)); }

int main(void) {
    double u[POINTS], inflow[STEPS + 1], unused = 0, error = 0;
    for (int k = 0; k < POINTS; k++) u[k] = wave(k * SPACING, 0);
    for (int step = 0; step <= STEPS; step++) inflow[step] = wave(0, step * DT);
    stencilfit_data left = {inflow, STEPS + 1}, right = {&unused, 1};
    if (stencilfit_solve(POINTS, u, STEPS, left, right)) return 1;
    for (int k = 0; k < POINTS; k++) error = fmax(error, fabs(u[k] - wave(k * SPACING, STEPS * DT)));
    printf("largest error %.1e\n", error);
    return 0;
}
