// The paper method's default likelihood of scrbook.models.length, written apart from it in plain loops:
// square-root errors, independent in the catch and correlated between neighbouring classes in the survey.
#include <TMB.hpp>

template <class Type>
vector<Type> shares(Type mean, Type sd, vector<Type> edges) {
  vector<Type> below(edges.size());
  for (int l = 0; l < edges.size(); l++) below(l) = pnorm((edges(l) - mean) / sd);
  return below.tail(edges.size() - 1) - below.head(edges.size() - 1);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(catch_numbers);  // years by classes; a row of NA is a year without lengths
  DATA_MATRIX(survey_numbers);
  DATA_VECTOR(catch_edges);
  DATA_VECTOR(survey_edges);
  DATA_SCALAR(catch_offset);
  DATA_SCALAR(survey_offset);
  DATA_VECTOR(times);    // the distinct survey timings
  DATA_IVECTOR(timing);  // which of them each year has
  DATA_VECTOR(totals);   // NA where not fitted
  DATA_VECTOR(maturity);
  DATA_SCALAR(m);
  DATA_SCALAR(length_infinity);
  DATA_SCALAR(weight_a);
  DATA_SCALAR(weight_b);
  DATA_SCALAR(f_walk_sd);
  DATA_SCALAR(penalty_sd);
  DATA_SCALAR(catch_total_sd);

  PARAMETER_VECTOR(recruits);  // all logarithms, but for the correlation
  PARAMETER_VECTOR(initial);
  PARAMETER_VECTOR(fbar);
  PARAMETER_VECTOR(selectivity);
  PARAMETER_VECTOR(catchability);
  PARAMETER(k);
  PARAMETER(spread);
  PARAMETER(catch_sd);
  PARAMETER(survey_sd);
  PARAMETER(survey_correlation);

  const int Y = recruits.size(), A = 5, S = 10;
  Type sd = exp(spread), rho = tanh(survey_correlation), nll = 0;
  auto length_at = [&](Type age) { return length_infinity * (1 - exp(-exp(k) * age)); };
  auto weight = [&](Type l) { return weight_a * pow(l * l + 1e-12, weight_b / 2); };

  vector<Type> log_s(A), q(A);
  for (int a = 0; a < A; a++) {
    log_s(a) = a < 3 ? selectivity(a) : Type(0);
    q(a) = exp(catchability(std::min(a, 3)));
  }
  vector<Type> s = exp(log_s);
  s /= (s(1) + s(2) + s(3)) / 3;

  matrix<Type> F(Y, A), Z(Y, A), N(Y, A);
  for (int y = 0; y < Y; y++)
    for (int a = 0; a < A; a++) {
      F(y, a) = exp(fbar(std::min(y, (int)fbar.size() - 1))) * s(a);
      Z(y, a) = F(y, a) + m;
      if (a == 0) N(y, a) = exp(recruits(y));
      else if (y > 0) N(y, a) = N(y - 1, a - 1) * exp(-Z(y - 1, a - 1));
      else N(y, a) = a < A - 1 ? exp(initial(a - 1)) : N(0, a - 1) * exp(-Z(0, a - 1));
    }

  // What does not change from year to year is worked out once, as a careful TMB user would.
  std::vector<vector<Type> > catch_key, survey_key;
  vector<Type> mean_weight(A * S), spawning_weight(A);
  for (int a = 0; a < A; a++) {
    spawning_weight(a) = maturity(a) * weight(length_at(Type(a)));
    for (int i = 0; i < S; i++) {
      Type l = length_at(Type(a + (i + 0.5) / S)), step = sqrt(3.0) * sd;
      catch_key.push_back(shares(l, sd, catch_edges));
      mean_weight(a * S + i) = (weight(l - step) + 4 * weight(l) + weight(l + step)) / 6;
    }
    for (int t = 0; t < times.size(); t++) survey_key.push_back(shares(length_at(a + times(t)), sd, survey_edges));
  }

  vector<Type> log_ssb(Y), log_recruitment(Y);
  for (int y = 0; y < Y; y++) {
    vector<Type> caught(catch_numbers.cols()), found(survey_numbers.cols());
    caught.setZero();
    found.setZero();
    Type tonnes = 0, ssb = 0;
    for (int a = 0; a < A; a++) {
      Type survival = exp(-Z(y, a) / S), in_step = F(y, a) / Z(y, a) * (1 - survival) * N(y, a);
      for (int i = 0; i < S; i++, in_step *= survival) {
        caught += in_step * catch_key[a * S + i];
        tonnes += in_step * mean_weight(a * S + i);
      }
      found += q(a) * N(y, a) * exp(-Z(y, a) * times(timing(y))) * survey_key[a * times.size() + timing(y)];
      ssb += N(y, a) * spawning_weight(a);
    }
    log_ssb(y) = log(ssb);
    log_recruitment(y) = log(N(y, 1));

    if (!std::isnan(asDouble(catch_numbers(y, 0))))
      for (int l = 0; l < caught.size(); l++)
        nll -= dnorm(sqrt(catch_numbers(y, l) + catch_offset), sqrt(caught(l) + catch_offset), exp(catch_sd), true);
    if (!std::isnan(asDouble(totals(y)))) nll -= dnorm(log(totals(y)), log(tonnes), catch_total_sd, true);
    if (!std::isnan(asDouble(survey_numbers(y, 0)))) {
      vector<Type> errors(found.size());
      for (int l = 0; l < found.size(); l++)
        errors(l) = sqrt(survey_numbers(y, l) + survey_offset) - sqrt(found(l) + survey_offset);
      nll += density::SCALE(density::AR1(rho), exp(survey_sd))(errors);
    }
  }

  auto penalize = [&](Type departure, Type by) { nll += departure * departure / (2 * by * by); };
  Type mean = recruits.mean(), expected = mean;
  for (int y = 0; y < Y; y++) penalize(recruits(y) - mean, penalty_sd);
  for (int y = 1; y < fbar.size(); y++) penalize(fbar(y) - fbar(y - 1), f_walk_sd);
  for (int a = 0; a < 3; a++) {
    expected -= Z(0, a);
    penalize(initial(a) - expected, penalty_sd);
    penalize(log_s(a + 1) - log_s(a), penalty_sd);
    penalize(catchability(a + 1) - catchability(a), penalty_sd);
  }

  ADREPORT(log_ssb);
  ADREPORT(log_recruitment);
  return nll;
}
