// The recommended likelihood of scrbook.models.length, written apart from it in plain loops:
// selectivity by length, and the weights and shares at length of the catch and the survey, and any indices.
// It has classes of one width, and no breaks.
#include <TMB.hpp>

template <class Type>
vector<Type> shares(Type mean, Type sd, vector<Type> edges, bool open) {
  int n = edges.size();
  vector<Type> below(n);
  for (int l = 0; l < n; l++) below(l) = pnorm((edges(l) - mean) / sd);
  if (open) below(0) = 0, below(n - 1) = 1;
  return below.tail(n - 1) - below.head(n - 1);
}

template <class Type>
vector<Type> roots(vector<Type> numbers) {
  vector<Type> shifted = numbers / numbers.sum() + Type(0.001);
  return sqrt(vector<Type>(shifted / shifted.sum()));
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(catch_numbers);  // years by classes; a row of NA is a year without lengths
  DATA_MATRIX(survey_numbers);
  DATA_VECTOR(catch_edges);  // over the whole range of lengths
  DATA_INTEGER(first_fitted);
  DATA_VECTOR(survey_edges);
  DATA_VECTOR(times);    // the distinct survey timings
  DATA_IVECTOR(timing);  // which of them each year has
  DATA_VECTOR(totals);   // one for each year with a catch; 0 for a closure
  DATA_IVECTOR(ages);    // the first and last of the model and of Fbar, and that of recruitment
  DATA_INTEGER(S);       // steps in a year
  DATA_MATRIX(indices);  // a row for each value: its index, year, value, CV and timing
  DATA_MATRIX(kinds);    // a row for each index: 0, 1 or 2 for survey, fleet or mature; its prior's median and SD
  DATA_SCALAR(length_zero);
  DATA_VECTOR(maturity);
  DATA_SCALAR(maturity_l50);
  DATA_SCALAR(maturity_slope);
  DATA_SCALAR(m);
  DATA_SCALAR(length_infinity);
  DATA_SCALAR(weight_a);
  DATA_SCALAR(weight_b);
  DATA_SCALAR(f_walk_sd);
  DATA_SCALAR(penalty_sd);
  DATA_SCALAR(catch_total_sd);

  PARAMETER_VECTOR(recruits);  // all logarithms, but for the correlations
  PARAMETER_VECTOR(initial);
  PARAMETER_VECTOR(fbar);
  PARAMETER_VECTOR(selectivity);   // L50 and width
  PARAMETER_VECTOR(catchability);  // L50, width and any q
  PARAMETER_VECTOR(index_q);
  PARAMETER(k);
  PARAMETER(spread);
  PARAMETER(catch_sd);
  PARAMETER(survey_sd);
  PARAMETER_VECTOR(biomass_sd);  // none if the survey gives only shares
  PARAMETER_VECTOR(index_sd);
  PARAMETER(catch_correlation);
  PARAMETER(survey_correlation);

  const int Y = recruits.size(), A = ages(1) - ages(0) + 1, L = catch_edges.size() - 1, K = survey_edges.size() - 1;
  Type sd = exp(spread), nll = 0;
  auto length_at = [&](Type age) { 
    return length_infinity - (length_infinity - length_zero) * exp(-exp(k) * (age + ages(0)));
  };
  auto weight = [&](Type l) { return weight_a * pow(l * l + 1e-12, weight_b / 2); };
  auto logistic = [&](Type l, vector<Type> p) { return 1 / (1 + exp(-log(19.0) * (l - exp(p(0))) / exp(p(1)))); };

  auto followed = [&](int a, Type time, int kind) {
    Type sum = 0;
    for (double z = -6; z < 6.01; z += 0.25) {
      Type l = length_at(a + time) + z * sd;
      Type share = kind == 2 ? maturity(a) / (1 + exp(-maturity_slope * (l - maturity_l50)))
                             : logistic(l, kind ? selectivity : catchability);
      sum += 0.25 * dnorm(Type(z), Type(0), Type(1)) * weight(l) * share;
    }
    return sum;
  };

  // What does not change from year to year is worked out once, as a careful TMB user would.
  vector<Type> fleet(L), catch_weight(L), gear(K), survey_weight(K), selected(A * S), spawning_weight(A);
  for (int l = 0; l < L; l++) {
    Type middle = (catch_edges(l) + catch_edges(l + 1)) / 2;
    fleet(l) = logistic(middle, selectivity), catch_weight(l) = weight(middle);
  }
  for (int l = 0; l < K; l++) {
    Type middle = (survey_edges(l) + survey_edges(l + 1)) / 2;
    gear(l) = (biomass_sd.size() ? exp(catchability(2)) : Type(1)) * logistic(middle, catchability), survey_weight(l) = weight(middle);
  }
  const int C = catch_numbers.cols();
  std::vector<vector<Type> > catch_key, survey_key;
  vector<Type> selected_weight(A * S);
  Type scale = 0;
  for (int a = 0; a < A; a++) {
    for (int i = 0; i < S; i++) {
      vector<Type> key = fleet * shares(length_at(Type(a + (i + 0.5) / S)), sd, catch_edges, true);
      selected(a * S + i) = key.sum();
      selected_weight(a * S + i) = (key * catch_weight).sum();
      catch_key.push_back(key.segment(first_fitted, C));
      if (a + ages(0) >= ages(2) && a + ages(0) <= ages(3)) scale += key.sum() / ((ages(3) - ages(2) + 1) * S);
    }
    for (int t = 0; t < times.size(); t++)
      survey_key.push_back(gear * shares(length_at(a + times(t)), sd, survey_edges, false));
    spawning_weight(a) = followed(a, Type(0), 2);
  }

  matrix<Type> Z(Y, A), N(Y, A);
  vector<Type> full(Y), log_ssb(Y), log_recruitment(Y);
  std::vector<int> open;
  for (int y = 0; y < Y; y++) {
    if (y >= totals.size()) full(y) = full(y - 1);
    else if (totals(y) == 0) full(y) = 0;
    else full(y) = exp(fbar(open.size())) / scale, open.push_back(y);
    for (int a = 0; a < A; a++) {
      Z(y, a) = m + full(y) * selected.segment(a * S, S).mean();
      if (a == 0) N(y, a) = exp(recruits(y));
      else if (y > 0) N(y, a) = N(y - 1, a - 1) * exp(-Z(y - 1, a - 1));
      else N(y, a) = a < A - 1 ? exp(initial(a - 1)) : N(0, a - 1) * exp(-Z(0, a - 1)) / (1 - exp(-Z(0, a)));
      if (y > 0 && a == A - 1) N(y, a) += N(y - 1, a) * exp(-Z(y - 1, a));
    }
  }

  for (int y = 0; y < Y; y++) {
    vector<Type> caught(C), found(K);
    caught.setZero();
    found.setZero();
    Type tonnes = 0, ssb = 0;
    double when = asDouble(times(timing(y)));
    for (int a = 0; a < A; a++) {
      Type alive = N(y, a), dead_by_survey = 0;
      for (int i = 0; i < S; i++) {
        Type z = m + full(y) * selected(a * S + i), survival = exp(-z / S);
        Type exposed = alive * (1 - survival) / z * full(y);
        caught += exposed * catch_key[a * S + i];
        tonnes += exposed * selected_weight(a * S + i);
        if (when * S > i) dead_by_survey += z * std::min(when * S - i, 1.0) / S;
        alive *= survival;
      }
      found += N(y, a) * exp(-dead_by_survey) * survey_key[a * times.size() + timing(y)];
      ssb += N(y, a) * spawning_weight(a);
    }
    log_ssb(y) = log(ssb);
    log_recruitment(y) = log(N(y, ages(4) - ages(0)));

    if (y < totals.size() && totals(y) > 0) nll -= dnorm(log(totals(y)), log(tonnes), catch_total_sd, true);
    if (!std::isnan(asDouble(catch_numbers(y, 0)))) {
      vector<Type> errors = roots(vector<Type>(catch_numbers.row(y))) - roots(caught);
      nll += density::SCALE(density::AR1(tanh(catch_correlation)), exp(catch_sd))(errors);
    }
    if (!std::isnan(asDouble(survey_numbers(y, 0)))) {
      vector<Type> seen = survey_numbers.row(y), errors = roots(seen) - roots(found);
      nll += density::SCALE(density::AR1(tanh(survey_correlation)), exp(survey_sd))(errors);
      if (biomass_sd.size())
        nll -= dnorm(log((seen * survey_weight).sum()), log((found * survey_weight).sum()), exp(biomass_sd(0)), true);
    }
  }

  vector<Type> index_weight(A);
  for (int r = 0; r < indices.rows(); r++) {
    int i = asDouble(indices(r, 0)), y = asDouble(indices(r, 1));
    double when = asDouble(indices(r, 4));
    if (r == 0 || indices(r - 1, 0) != i || indices(r - 1, 4) != when)
      for (int a = 0; a < A; a++) index_weight(a) = followed(a, Type(when), asDouble(kinds(i, 0)));
    Type biomass = 0;
    for (int a = 0; a < A; a++) {
      Type dead = 0;
      for (int s = 0; s < when * S; s++) dead += (m + full(y) * selected(a * S + s)) * std::min(when * S - s, 1.0) / S;
      biomass += N(y, a) * exp(-dead) * index_weight(a);
    }
    Type variance = log(1 + indices(r, 3) * indices(r, 3)) + index_sd(i) * index_sd(i);
    nll -= dnorm(log(indices(r, 2)), index_q(i) + log(biomass), sqrt(variance), true);
  }

  auto penalize = [&](Type departure, Type by) { nll += departure * departure / (2 * by * by); };
  for (int y = 1; y < Y; y++) penalize(recruits(y) - recruits(y - 1), penalty_sd);
  Type later = recruits(0), dead = 0;
  for (int a = 0; a < A - 2; a++) {
    dead += Z(0, a);
    penalize(later - (initial(a) + dead), penalty_sd);
    later = initial(a) + dead;
  }
  for (int i = 1; i < fbar.size(); i++) {
    Type change = log(totals(open[i]) / totals(open[i - 1]));
    penalize(fbar(i) - fbar(i - 1), sqrt(f_walk_sd * f_walk_sd * (open[i] - open[i - 1]) + change * change));
  }
  for (int i = 0; i < index_q.size(); i++) {
    penalize(index_sd(i), Type(0.1));
    if (kinds(i, 1) > 0) penalize(index_q(i) - log(kinds(i, 1)), kinds(i, 2));
  }
  penalize(exp(catchability(0)) - length_infinity / 2, length_infinity / 3);
  penalize(catchability(1) - log(length_infinity / 6), Type(1));

  ADREPORT(log_ssb);
  ADREPORT(log_recruitment);
  return nll;
}
