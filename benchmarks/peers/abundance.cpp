// The default abundance model for TMB, with the same terms and priors. Arrays are (cell, year).
#include <TMB.hpp>

template <class Type>
Type usual(Type log_sd, double typical) { return -5 * log_sd - 5 * typical / exp(log_sd); }

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(hunting); DATA_MATRIX(control); DATA_MATRIX(log_days);
  DATA_SPARSE_MATRIX(laplacian); DATA_VECTOR(eigenvalues);
  DATA_IVECTOR(index); DATA_IVECTOR(cell); DATA_IVECTOR(year); DATA_IVECTOR(route);
  DATA_VECTOR(count); DATA_VECTOR(effort); DATA_IVECTOR(index_of_route);
  DATA_SCALAR(area); DATA_SCALAR(typical);

  PARAMETER_MATRIX(log_survivors); PARAMETER_VECTOR(year_effect); PARAMETER_VECTOR(growth_effect);
  PARAMETER_VECTOR(route_effect); PARAMETER_MATRIX(index_year); PARAMETER_MATRIX(index_walk);
  PARAMETER_MATRIX(level); PARAMETER_MATRIX(hunting_habit); PARAMETER_MATRIX(control_habit);
  PARAMETER(log_initial); PARAMETER(log_initial_sd); PARAMETER(logit_rho); PARAMETER(log_rate);
  PARAMETER(log_crowding); PARAMETER(compensation); PARAMETER(log_movement);
  PARAMETER(on_density); PARAMETER(power); PARAMETER(on_effort);
  PARAMETER_VECTOR(log_growth_sd);  // process, year, cell
  PARAMETER_VECTOR(log_scale); PARAMETER_VECTOR(log_error); PARAMETER_VECTOR(log_route_sd);
  PARAMETER_VECTOR(log_year_sd); PARAMETER_VECTOR(log_drift_sd);
  PARAMETER_MATRIX(log_kill_sd);  // by season: cell, drift, noise, level

  int cells = hunting.rows(), years = hunting.cols();
  matrix<Type> survivors = log_survivors.array().exp();
  matrix<Type> autumn = survivors + hunting, summer = autumn + control;
  Type rho = invlogit(logit_rho), crowding = exp(log_crowding), zero = 0;
  vector<Type> growth_sd = exp(log_growth_sd);

  Type total = dnorm(log_rate, Type(log(1.2)), Type(0.1), true) + log(rho * (1 - rho));
  total += dnorm(log_initial, Type(log(10)), Type(1.5), true) + 2 * (log_initial_sd - exp(log_initial_sd));
  total += dnorm(compensation, zero, Type(0.15), true) + dnorm(on_density, Type(0.05), Type(0.1), true);
  total += dnorm(power, Type(1), Type(0.25), true) + dnorm(on_effort, Type(1), Type(0.25), true);
  total += 2 * (log_crowding - crowding * typical / 0.08 + log_movement - exp(log_movement) / 0.08);
  total += usual(log_growth_sd(0), 0.08) + usual(log_growth_sd(1), 0.04) + usual(log_growth_sd(2), 0.03);

  vector<Type> first = log(vector<Type>(autumn.col(0)) / area), field = first - log_initial;
  vector<Type> rough = laplacian * field.matrix();
  total += 0.5 * log(rho * eigenvalues + (1 - rho)).sum() - cells * log_initial_sd;
  total -= 0.5 * (field * (rho * rough + (1 - rho) * field)).sum() / exp(2 * log_initial_sd);
  total += (vector<Type>(log_survivors.col(0)) - first).sum();
  total += dnorm(year_effect, zero, growth_sd(1), true).sum();
  vector<Type> own_growth = growth_effect - on_density * (first - log(typical));
  total += dnorm(own_growth, zero, growth_sd(2), true).sum();

  matrix<Type> settled = survivors - (exp(log_movement) / 4) * (laplacian * survivors);
  for (int t = 1; t < years; t++) for (int c = 0; c < cells; c++) {
    Type growth = log_rate + year_effect(t - 1) + growth_effect(c);
    growth += log((1 + crowding * typical) / (1 + crowding * autumn(c, t - 1) / area));
    growth += compensation * log(summer(c, t - 1) / survivors(c, t - 1));
    Type sd = sqrt(growth_sd(0) * growth_sd(0) + 0.5 / (settled(c, t - 1) + 1));
    total += dnorm(log(summer(c, t) / settled(c, t - 1)), growth, sd, true);
    total += log_survivors(c, t) - log(summer(c, t));
  }

  for (int s = 0; s < 2; s++) {
    matrix<Type> &habit = s ? control_habit : hunting_habit, &kills = s ? control : hunting;
    vector<Type> sd = exp(vector<Type>(log_kill_sd.row(s)));
    double sizes[] = {0.3, 0.08, 0.18, s ? 0.06 : 0.025};
    for (int k = 0; k < 4; k++) total += usual(log_kill_sd(s, k), sizes[k]);
    Type step = sqrt(sd(3) * sd(3) + s * 0.0144);
    for (int t = 0; t < years; t++) {
      if (t) total += dnorm(level(s, t), level(s, t - 1), step, true);
      for (int c = 0; c < cells; c++) {
        total += t ? dnorm(habit(c, t), habit(c, t - 1), sd(1), true) : dnorm(habit(c, 0), zero, sd(0), true);
        Type mean = level(s, t) + habit(c, t) + (1 - s) * on_effort * log_days(c, t);
        Type rate = log((kills(c, t) + 0.5) / (s ? summer(c, t) : autumn(c, t)));
        total += dnorm(rate, mean, sqrt(sd(2) * sd(2) + 1 / (kills(c, t) + 0.5)), true);
      }
    }
  }

  // Index 0 is the hunters' sightings, 1 the pellets, and 2 the absolute count.
  for (int k = 0; k < 3; k++)
    total += 2 * log_error(k) - 5 * exp(log_error(k)) + usual(log_route_sd(k), k < 2 ? 0.25 : 0.12);
  for (int r = 0; r < route_effect.size(); r++) {
    Type sd = exp(log_route_sd(index_of_route(r)));
    total += dnorm(route_effect(r), index_of_route(r) == 2 ? -sd * sd / 2 : zero, sd, true);
  }
  for (int k = 0; k < 2; k++) {
    total += usual(log_year_sd(k), 0.05) + usual(log_drift_sd(k), k ? 0.008 : 0.04);
    for (int t = 0; t < years; t++) {
      total += dnorm(index_walk(k, t), t ? index_walk(k, t - 1) : zero, exp(log_drift_sd(k)), true);
      total += dnorm(index_year(k, t), index_walk(k, t), exp(log_year_sd(k)), true);
    }
  }
  for (int i = 0; i < count.size(); i++) {
    int k = index(i);
    Type seen = log(autumn(cell(i), year(i)) / area);
    if (k == 0) seen = log(typical) + power * (seen - log(typical));
    Type mean = seen + log(effort(i)) + route_effect(route(i));
    if (k < 2) mean += log_scale(k) + index_year(k, year(i));
    total += dnbinom_robust(count(i), mean, 2 * (mean + log_error(k)), true);
  }

  vector<Type> log_total = log(vector<Type>(autumn.colwise().sum()));
  ADREPORT(log_total);
  return -total;
}
