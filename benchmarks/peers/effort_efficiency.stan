// Equations 1 to 7 of Iijima (2017), with the published priors. Arrays are (year, cell).
// Covariates and log D are centred. Effort is well observed, so only the other states are
// non-centred.
data {
  int cells, years, covariates;
  array[years, cells] int E, C;
  matrix[years, cells] mu, sigma;
  matrix[cells, covariates] X;
  vector[cells] Z;
  real usual;
}
transformed data {
  real vague = sqrt(1000);
  int hunted = 0;
  array[years * cells] int at, caught;
  vector[years * cells] log_days;
  for (c in 1:cells) {
    for (t in 1:years) {
      if (E[t, c] > 0) {
        hunted += 1;
        at[hunted] = (c - 1) * years + t;
        caught[hunted] = C[t, c];
        log_days[hunted] = log(E[t, c]);
      }
    }
  }
  vector[covariates] unit;
  for (k in 1:covariates) unit[k] = sd(X[:, k]);
}
parameters {
  matrix[years, cells] effort, efficiency_z, abundance_z;
  vector<multiplier=inv(unit)>[covariates] b;
  real<multiplier=inv(sd(Z))> efficiency_slope;
  real effort_intercept, level, abundance_on_effort, effort_on_efficiency;
  real<lower=0, upper=2> abundance_exponent;
  real<lower=0, upper=100> effort_cell_sd, effort_year_sd, efficiency_cell_sd, efficiency_year_sd;
}
model {
  matrix[years, cells] log_D = log(mu) + sigma ./ mu .* abundance_z;
  matrix[years, cells] efficiency;
  efficiency[1] = level + efficiency_slope * Z' + efficiency_cell_sd * efficiency_z[1];
  effort[1] ~ normal(effort_intercept + (X * b)', effort_cell_sd);
  for (t in 2:years) {
    efficiency[t] = efficiency[t - 1] + effort_on_efficiency * effort[t - 1]
                    + efficiency_year_sd * efficiency_z[t];
    effort[t] ~ normal(effort[t - 1] + abundance_on_effort * log_D[t - 1], effort_year_sd);
  }
  to_vector(efficiency_z) ~ std_normal();
  target += normal_lupdf(to_vector(exp(log_D)) | to_vector(mu), to_vector(sigma)) + sum(log_D);
  for (t in 1:years) E[t] ~ poisson_log(effort[t]);
  vector[years * cells] rate = to_vector(efficiency + abundance_exponent * (log_D - log(usual)));
  caught[:hunted] ~ poisson_log(rate[at[:hunted]] + log_days[:hunted]);
  b ~ normal(0, vague);
  [effort_intercept, level, efficiency_slope, abundance_on_effort, effort_on_efficiency]
    ~ normal(0, vague);
}
generated quantities {
  real efficiency_intercept = level - abundance_exponent * log(usual);
}
