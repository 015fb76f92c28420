/* The loop of the forward kernel for hysteretic-rare, written by hand: time outside, lanes inside. */
#include <math.h>

enum { LANES = 128 };

#define ACCELERATION(x, v, z) (w - 0.1 * (v) - 0.05 * (x) - 0.95 * (z))
#define HYSTERESIS(v, z) ((v) - 0.5 * fabs(v) * (z) - 0.5 * (v) * fabs(z))

/* u is (paths, steps), as the kernel takes it; paths is a multiple of LANES. */
void peaks(const double *restrict u, long paths, long steps, double h, double noise,
           double *restrict peak) {
    for (long first = 0; first < paths; first += LANES) {
        double xs[LANES] = {0}, vs[LANES] = {0}, zs[LANES] = {0}, top[LANES] = {0}, ws[LANES];
        for (long k = 0; k < steps; k++) {
            for (int i = 0; i < LANES; i++) ws[i] = u[(first + i) * steps + k];
            for (int i = 0; i < LANES; i++) {
                double w = noise * ws[i], x = xs[i], v = vs[i], z = zs[i];
                double a1 = ACCELERATION(x, v, z), b1 = HYSTERESIS(v, z);
                double x2 = x + h / 2 * v, v2 = v + h / 2 * a1, z2 = z + h / 2 * b1;
                double a2 = ACCELERATION(x2, v2, z2), b2 = HYSTERESIS(v2, z2);
                double x3 = x + h / 2 * v2, v3 = v + h / 2 * a2, z3 = z + h / 2 * b2;
                double a3 = ACCELERATION(x3, v3, z3), b3 = HYSTERESIS(v3, z3);
                double x4 = x + h * v3, v4 = v + h * a3, z4 = z + h * b3;
                double a4 = ACCELERATION(x4, v4, z4), b4 = HYSTERESIS(v4, z4);
                xs[i] = x + h / 6 * (v + 2 * (v2 + v3) + v4);
                vs[i] = v + h / 6 * (a1 + 2 * (a2 + a3) + a4);
                zs[i] = z + h / 6 * (b1 + 2 * (b2 + b3) + b4);
                top[i] = xs[i] > top[i] ? xs[i] : top[i];
            }
        }
        for (int i = 0; i < LANES; i++) peak[first + i] = top[i];
    }
}
