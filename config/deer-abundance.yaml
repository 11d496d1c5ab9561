# Deer numbers on the hunter mesh, from kills and indices, after Ueno (2008).
# Copy this file beside your data and change the paths. Paths are relative to it.
# The keys are explained in docs/models/abundance.md.
title: Deer numbers and density

region: gis/prefecture.shp

grids:
  hunter: {mesh: 5km}                    # the model's cells
  fine: {mesh: 1km}                      # only for the finer map
  municipalities: {polygons: gis/municipalities.shp, id: N03_007}

covariates:
  land:
    kind: landuse
    source: gis/land_use.tif
    classes:
      forest: [1, 2]                     # your map's codes

analyses:
  deer:
    model: abundance
    grid: hunter                         # for one population with no map, `area: 1408` (km²) instead

    # Every animal killed must be in exactly one of these: cell, year, catch.
    harvest: harvest.csv                 # the hunting season, which follows the autumn surveys
    control: control.csv                 # control kills from April to the autumn
    # unlisted: zero                     # if a cell with no row had no kills

    indices:                             # any number, under any names: cell, year, count, effort
      sightings: sightings.csv           # deer seen, and hunter-days
      pellets: pellets.csv               # pellet groups, and km walked
      spotlight: spotlight.csv           # with a column `route`, each route has its own effect
      blocks:                            # an absolute index pins down the size; try to have one
        source: blocks.csv               # deer counted, and km² searched
        absolute: true
        detection: 0.8                   # the share of the deer present that are found
        detection_sd: 0.1
    # cameras: {analysis: camera_survey} # a `rest` analysis of this study, as an absolute index
    habitat: [forest]                    # surveys are made in forest, not over the whole cell

    growth:
      density_dependent: true            # false for one growth rate at all densities
      # rate: 1.41                       # the default prior is for sika deer; set it for others
      # rate_sd: 0.12
      # prior_from: ages                 # or take it from a `cohort` analysis of this study

    downscale: {grid: fine, by: [forest]}
    totals: [municipalities]
