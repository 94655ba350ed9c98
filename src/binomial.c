#include "numeric.h"

#include "binomial.h"

Binomial binomial_new(int size, double success, double negligible,
                      const Host *host) {
  double *chance = host->allocate((size_t)size + 3, sizeof(double));
  chance++; /* with room for one entry beyond each end */
  const int mode = binomial_mode(size, success);
  chance[mode] = 1;
  int above = mode;
  for (; chance[above] > negligible; above++) {
    chance[above + 1] = chance[above] * binomial_rise(size, success, above);
  }
  int below = mode;
  for (; chance[below] > negligible; below--) {
    chance[below - 1] = chance[below] * binomial_fall(size, success, below);
  }
  double total = 0;
  for (int k = below + 1; k < above; k++) {
    total += chance[k];
  }
  for (int k = below + 1; k < above; k++) {
    chance[k] /= total;
  }
  return (Binomial){chance, below + 1, above - 1};
}
