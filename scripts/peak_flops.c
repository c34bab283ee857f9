// One core's peak rate of AVX2 fused multiply-adds, to set beside the Gflop/s of `critcollapse bench`.
// cc -O2 -mavx2 -mfma scripts/peak_flops.c -o target/peak_flops && target/peak_flops
#include <immintrin.h>
#include <stdio.h>
#include <time.h>

// Ten independent chains hide the latency on two pipes.
#define CHAINS(EACH) EACH(0) EACH(1) EACH(2) EACH(3) EACH(4) EACH(5) EACH(6) EACH(7) EACH(8) EACH(9)
#define DECLARE(n) __m256d sum##n = _mm256_setzero_pd();
#define ADVANCE(n) __asm__ volatile("vfmadd231pd %1, %1, %0" : "+x"(sum##n) : "x"(small));

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main(void) {
    const long rounds = 100000000, flops_per_round = 10 * 4 * 2;
    const __m256d small = _mm256_set1_pd(1e-9);
    for (int repeat = 0; repeat < 5; repeat++) {
        CHAINS(DECLARE)
        const double started = seconds();
        for (long round = 0; round < rounds; round++) {
            CHAINS(ADVANCE)
        }
        printf("%.1f Gflop/s\n", 1e-9 * rounds * flops_per_round / (seconds() - started));
    }
}
