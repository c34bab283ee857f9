/* Takes the place of diagnostics.c in NRPy's generated example; see compare_nrpy.py.
 *
 * NRPy's main calls this once the grid and the initial data are set up. It times whole steps, then the two kernels
 * alone, prints both as JSON and ends the program. */
#include "BHaH_defines.h"
#include "BHaH_function_prototypes.h"
#include <time.h>

static const double SECONDS_PER_TIMING = 1.0;
static const int RK4_STAGES = 4;

static double now(void) {
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  return clock.tv_sec + 1e-9 * clock.tv_nsec;
}

static void kernels(commondata_struct *restrict common, griddata_struct *restrict grid) {
  REAL *state = grid->gridfuncs.y_n_gfs, *ricci = grid->gridfuncs.auxevol_gfs;
  Ricci_eval(&grid->params, grid->rfmstruct, state, ricci);
  rhs_eval(common, &grid->params, grid->rfmstruct, ricci, state, grid->gridfuncs.k_odd_gfs);
}

static double nanoseconds_per_call(void (*work)(commondata_struct *restrict, griddata_struct *restrict),
                                   commondata_struct *common, griddata_struct *grid) {
  work(common, grid); /* Touches every page before the clock starts. */
  const double start = now();
  int calls = 0;
  do {
    work(common, grid);
    calls++;
  } while (now() - start < SECONDS_PER_TIMING);
  return 1e9 * (now() - start) / calls;
}

void diagnostics(commondata_struct *restrict common, griddata_struct *restrict grid) {
  const double plane = grid->params.Nxx0 * grid->params.Nxx1;
  const double step = nanoseconds_per_call(MoL_step_forward_in_time, common, grid) / (RK4_STAGES * plane);
  const double kernel = nanoseconds_per_call(kernels, common, grid) / (plane * grid->params.Nxx2);
  printf("{\"step\": %.1f, \"kernel\": %.1f}\n", step, kernel);
  exit(0);
}
