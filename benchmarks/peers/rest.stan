// Equations 2.1 to 2.4 of Yokoyama et al. (2020), with the published priors.
// Catchability is sampled as a log expected catch, which does not trade off against density.
data {
  int strata, classes, stations, covariates, cells, units, types, activities, stays, complete;
  array[strata] int age_class, activity_of;
  array[stations, strata] int passes;
  matrix[stations, strata] exposure;
  vector[covariates] covariate_sd;
  matrix[stations, covariates] station_x;
  matrix[cells, covariates] cell_x;
  matrix[units, cells] weights;
  array[types] matrix[units, strata] traps;
  array[types, units, strata] int caught;
  vector[activities] activity_centre;
  matrix[activities, activities] activity_root;
  vector[stays] seconds;
  array[stays] int of;
}
transformed data {
  vector[covariates] bound = 3 * covariate_sd;
  vector[rows(csr_extract_w(weights))] entries = csr_extract_w(weights);
  array[rows(entries)] int columns = csr_extract_v(weights);
  array[units + 1] int starts = csr_extract_u(weights);
}
parameters {
  vector<lower=-3, upper=3>[strata] intercept;
  array[strata] vector<lower=rep_array(-bound, strata), upper=rep_array(bound, strata)>[covariates] b;
  vector[strata] location, log_shape;
  vector[activities] activity_z;
  vector[classes] log_size;
  matrix[types, strata] log_catch;
}
transformed parameters {
  vector[strata] mean_stay = exp(location + exp(-2 * log_shape) / 2);
  matrix<upper=1>[types, strata] catchability;
  matrix[units, strata] in_units;
  for (g in 1:strata) {
    in_units[:, g] = csr_matrix_times_vector(units, cells, entries, columns, starts,
                                             exp(intercept[g] + cell_x * b[g]));
    for (t in 1:types) {
      catchability[t, g] = exp(log_catch[t, g]) / dot_product(traps[t, :, g], in_units[:, g]);
    }
  }
}
model {
  vector[strata] spread = exp(-log_shape);
  vector[activities] activity = activity_centre + activity_root * activity_z;
  vector[strata] rate = exp(intercept) .* inv_logit(activity)[activity_of] ./ mean_stay;
  for (g in 1:strata) {
    // The tiny mean stands for a camera or a trap that was not set.
    passes[:, g] ~ neg_binomial_2(rate[g] * exposure[:, g] .* exp(station_x * b[g]) + 1e-12,
                                  exp(log_size[age_class[g]]));
    for (t in 1:types) {
      caught[t, :, g] ~ poisson(catchability[t, g] * traps[t, :, g] .* in_units[:, g] + 1e-12);
    }
  }
  target += sum(log(catchability));
  seconds[:complete] ~ lognormal(location[of[:complete]], spread[of[:complete]]);
  target += lognormal_lccdf(seconds[complete + 1:] | location[of[complete + 1:]],
                            spread[of[complete + 1:]]);
  activity_z ~ std_normal();
  location ~ normal(1.5, 2.5);
  log_shape ~ std_normal();
  log_size ~ normal(0, 2);
}
generated quantities {
  vector[strata] density = exp(intercept);
  vector[classes] size = exp(log_size);
}
