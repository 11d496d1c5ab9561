// The default abundance model for Stan, with the terms and priors of abundance.cpp.
// Effects and walks are non-centred. Arrays are (cell, year).
data {
  int cells, years, rows, routes, pairs;
  matrix[cells, years] hunting, control, log_days;
  array[pairs] int one, other;
  vector[cells] eigenvalues;
  array[rows] int index, slot, index_year, route, count;
  vector[rows] log_effort;
  array[routes] int index_of_route;
  real area, typical;
}
transformed data {
  matrix[cells, cells] dense = rep_matrix(0, cells, cells);
  for (k in 1:pairs) {
    dense[one[k], other[k]] = -1;
    dense[other[k], one[k]] = -1;
    dense[one[k], one[k]] += 1;
    dense[other[k], other[k]] += 1;
  }
  vector[cells + 2 * pairs] entries = csr_extract_w(dense);
  array[cells + 2 * pairs] int columns = csr_extract_v(dense);
  array[cells + 1] int starts = csr_extract_u(dense);
  array[2] matrix[cells, years] kills = {hunting + 0.5, control + 0.5};
}
parameters {
  matrix[cells, years] log_survivors;
  vector[years - 1] year_z;
  vector[cells] growth_z;
  vector[routes] route_z;
  array[2] vector[years] shared_z, walk_z, level;
  array[2] matrix[cells, years] habit_z;
  real log_initial, log_rate, compensation, on_density, power, on_effort;
  real<lower=0> initial_sd, crowding, process_sd, year_sd, growth_cell_sd;
  real<lower=0, upper=1> spatial_correlation, movement;
  vector[2] log_scale;
  vector<lower=0>[3] error, route_sd;
  vector<lower=0>[2] shared_sd, drift_sd;
  array[2] vector<lower=0>[4] kill_sd;
}
model {
  matrix[cells, years] survivors = exp(log_survivors);
  matrix[cells, years] autumn = survivors + hunting;
  array[2] matrix[cells, years] logs = {log(autumn), log(autumn + control)};

  log_rate ~ normal(log(1.2), 0.1);
  log_initial ~ normal(log(10), 1.5);
  initial_sd ~ gamma(2, 2);
  compensation ~ normal(0, 0.15);
  on_density ~ normal(0.05, 0.1);
  [power, on_effort] ~ normal(1, 0.25);
  [crowding, movement] ~ gamma(2, [typical, 1] * 2 / 0.08);
  [process_sd, year_sd, growth_cell_sd] ~ inv_gamma(5, 5 * [0.08, 0.04, 0.03]);
  error ~ gamma(2, 5);
  route_sd ~ inv_gamma(5, 5 * [0.25, 0.25, 0.12]);
  shared_sd ~ inv_gamma(5, 0.25);
  drift_sd ~ inv_gamma(5, 5 * [0.04, 0.008]);
  year_z ~ std_normal();
  growth_z ~ std_normal();
  route_z ~ std_normal();

  vector[cells] first = logs[1][:, 1] - log(area);
  vector[cells] field = first - log_initial;
  real rho = spatial_correlation;
  target += 0.5 * sum(log(rho * eigenvalues + 1 - rho)) - cells * log(initial_sd);
  target += -0.5 * (rho * dot_self(field[one] - field[other]) + (1 - rho) * dot_self(field))
    / square(initial_sd);
  target += sum(log_survivors) - sum(first) - sum(logs[2][:, 2:]);

  vector[cells] own = log_rate + log1p(crowding * typical) + growth_cell_sd * growth_z
    + on_density * (first - log(typical));
  for (t in 1:(years - 1)) {
    vector[cells] settled = survivors[:, t]
      - movement / 4 * csr_matrix_times_vector(cells, cells, entries, columns, starts, survivors[:, t]);
    vector[cells] growth = own + year_sd * year_z[t] - log1p(crowding / area * autumn[:, t])
      + compensation * (logs[2][:, t] - log_survivors[:, t]);
    target += normal_lupdf(logs[2][:, t + 1] | log(settled) + growth,
                           sqrt(square(process_sd) + 0.5 ./ (settled + 1)));
  }

  vector[3 * years] shared = rep_vector(0, 3 * years);
  for (s in 1:2) {
    kill_sd[s] ~ inv_gamma(5, 5 * [0.3, 0.08, 0.18, s == 1 ? 0.025 : 0.06]);
    level[s][2:] ~ normal(level[s][:(years - 1)], hypot(kill_sd[s, 4], 0.12 * (s - 1)));
    to_vector(habit_z[s]) ~ std_normal();
    vector[cells] habit = rep_vector(0, cells);
    for (t in 1:years) {
      habit += kill_sd[s, t == 1 ? 1 : 2] * habit_z[s][:, t];
      target += normal_lupdf(log(kills[s][:, t]) | logs[s][:, t] + level[s, t] + habit
                             + (2 - s) * on_effort * log_days[:, t],
                             sqrt(square(kill_sd[s, 3]) + 1 ./ kills[s][:, t]));
    }
    shared_z[s] ~ std_normal();
    walk_z[s] ~ std_normal();
    shared[((s - 1) * years + 1):(s * years)] = log_scale[s] + shared_sd[s] * shared_z[s]
      + drift_sd[s] * cumulative_sum(walk_z[s]);
  }

  // Index 1 is the hunters' sightings, 2 the pellets, and 3 the absolute count.
  vector[routes] route_effect = route_sd[index_of_route] .* route_z
    + to_vector([0, 0, -square(route_sd[3]) / 2])[index_of_route];
  vector[rows] seen = to_vector(logs[1])[slot] - log(area * typical);
  count ~ neg_binomial_2_log(log(typical) + to_vector([power, 1, 1])[index] .* seen + log_effort
                             + route_effect[route] + shared[index_year], (error ^ -2)[index]);
}
generated quantities {
  real last_total = sum(exp(log_survivors[:, years]) + hunting[:, years]);
}
