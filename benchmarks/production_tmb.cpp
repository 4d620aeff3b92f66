// The production model of methods/production, written from its equations, for production_speed.py.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(log_catch);  // NA where it is unknown
  DATA_VECTOR(log_index);
  DATA_IVECTOR(index_step);
  DATA_IVECTOR(which);
  DATA_MATRIX(contrasts);  // of theta, which have the priors
  DATA_VECTOR(prior_mean);
  DATA_VECTOR(prior_sd);
  DATA_VECTOR(first);  // the mean and SD of the first ln B/K
  PARAMETER_VECTOR(theta);  // the logs of r, K, n, sdb, sdf, sdc, each q and each sdi
  PARAMETER_VECTOR(b);
  PARAMETER_VECTOR(f);

  const int steps = 16, indices = (theta.size() - 6) / 2;
  Type dt = 1.0 / steps, r = exp(theta[0]), n = exp(theta[2]), sdb = exp(theta[3]), v = sdb * sdb;
  vector<Type> combined = contrasts * theta;
  Type nll = -dnorm(combined, prior_mean, prior_sd, true).sum();
  nll -= dnorm(b[0] - theta[1], first[0], first[1], true) + dnorm(f[0], Type(log(0.8)), Type(10), true);
  for (int i = 0; i + 1 < b.size(); i++) {
    Type growth = r * (1 - exp((n - 1) * (b[i] - theta[1]))) / (n - 1);
    nll -= dnorm(b[i + 1], b[i] + (growth - exp(f[i]) - v / 2) * dt, sdb * sqrt(dt), true);
    nll -= dnorm(f[i + 1], f[i], exp(theta[4]) * sqrt(dt), true);
  }
  for (int y = 0; y < log_catch.size(); y++) {
    if (R_IsNA(asDouble(log_catch[y]))) continue;
    Type caught = exp(vector<Type>(b.segment(y * steps, steps) + f.segment(y * steps, steps))).sum() * dt;
    nll -= dnorm(log_catch[y], log(caught), exp(theta[5]), true);
  }
  for (int i = 0; i < log_index.size(); i++)
    nll -= dnorm(log_index[i], theta[6 + which[i]] + b[index_step[i]], exp(theta[6 + indices + which[i]]), true);

  Type fd = r / n, noise = v / ((2 - fd) * (2 - fd));
  Type log_bmsy = theta[1] - theta[2] / (n - 1) + log(1 - noise * (1 + fd * (n - 2) / 2) / fd);
  Type log_fmsy = log(fd - noise * (n - 1) * (1 - fd));
  int years = log_catch.size() + 1;
  vector<Type> status(2 * years);
  for (int y = 0; y < years; y++) {
    status[y] = b[y * steps] - log_bmsy;
    status[years + y] = f[y * steps] - log_fmsy;
  }
  ADREPORT(status);
  return nll;
}
