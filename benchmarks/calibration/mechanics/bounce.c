/* Plain Monte Carlo for bounce.yaml, sharing nothing with fpa.

   cc -O3 -march=native -ffast-math bounce.c -lm && ./a.out 150000000

   Eight steps to each dt: the midpoint rule for the soil, and a parabola for the mass, which is
   reflected at the time when it reached the stop. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { LANES = 256, STEPS = 500, FINE = 8 };
static const float H = 0.02f / FINE, OMEGA = 4 * M_PI, AT = 0.03f, RESTITUTION = 0.7f;
static uint64_t drawn;

/* SplitMix64, and the Box-Muller transform. */
static void normals(float *first, float *second) {
    float radius[LANES], angle[LANES];
    for (int i = 0; i < LANES; i++) {
        uint64_t z = (drawn + i + 1) * 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        z ^= z >> 31;
        radius[i] = sqrtf(-2 * logf(((int32_t)(z >> 33) + 0.5f) / 0x1p31f));
        angle[i] = (int32_t)z * (float)(M_PI / 0x1p31);
    }
    drawn += LANES;
    for (int i = 0; i < LANES; i++) first[i] = radius[i] * cosf(angle[i]);
    for (int i = 0; i < LANES; i++) second[i] = radius[i] * sinf(angle[i]);
}

int main(int count, char **arguments) {
    long paths = count > 1 ? atol(arguments[1]) / LANES * LANES : LANES, failures = 0;
    static float envelope[STEPS * FINE], noise[2][LANES];
    const float size = sqrt(2 * M_PI * 0.02 / 0.02);
    for (int k = 0; k < STEPS * FINE; k++) {
        double t = (k + 0.5) * H;
        envelope[k] = fmin(fmin(t * t / 4, 1), exp((7 - t) / 2));
    }
    for (long done = 0; done < paths; done += LANES) {
        float x[LANES] = {0}, v[LANES] = {0}, soil[LANES] = {0}, rate[LANES] = {0};
        float lowest[LANES] = {0};
        for (int step = 0; step < STEPS; step++) {
            if (step % 2 == 0) normals(noise[0], noise[1]);
            for (int k = step * FINE; k < (step + 1) * FINE; k++)
                for (int i = 0; i < LANES; i++) {
                    float w = size * noise[step % 2][i];
                    float half = rate[i] + H / 2 * (w - 225 * soil[i] - 18 * rate[i]);
                    float ground = 225 * (soil[i] + H / 2 * rate[i]) + 18 * half;
                    soil[i] += H * half;
                    rate[i] += H * (w - ground);
                    float a = -envelope[k] * ground - OMEGA * OMEGA * (x[i] + H / 2 * v[i]);
                    a = (a - 0.1f * OMEGA * v[i]) * (1 - 0.05f * OMEGA * H);
                    x[i] += H * (v[i] + H / 2 * a);
                    v[i] += H * a;
                    float depth = fmaxf(x[i] - AT, 0), late = fminf(depth / fmaxf(v[i], 1e-9f), H);
                    float kick = depth > 0 ? (1 + RESTITUTION) * fmaxf(v[i] - a * late, 0) : 0;
                    x[i] = fminf(x[i] - kick * late, AT);
                    v[i] -= kick * (1 - 0.1f * OMEGA * late);
                }
            for (int i = 0; i < LANES; i++) lowest[i] = fminf(lowest[i], x[i]);
        }
        for (int i = 0; i < LANES; i++) failures += lowest[i] < -0.08f;
    }
    printf("%ld of %ld: %.4g, c.o.v. %.3f\n", failures, paths, (double)failures / paths,
           1 / sqrt(failures));
}
