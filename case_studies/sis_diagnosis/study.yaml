# All figures are invented for illustration.
format: 1
title: A level trip in a cold climate
parameters:
  cold_rate: [2000 FIT, 6000 FIT]
  mild_rate: [500 FIT, 1000 FIT]
networks:
  trip:
    target: 2
    failure: trip
    query: [trip=fails]
    nodes: &nodes
      site: {states: [mild, cold], probabilities: {cold: [0.2, 0.3]}}
      sensor A: &sensor
        parents: [site]
        table:
          mild: {fails: {rate: mild_rate, test_interval: 1 y}}
          cold: {fails: {rate: cold_rate, test_interval: 1 y}}
      sensor B: *sensor
      valve:
        states: [works, slow, stuck]
        parents: [site]
        table:
          mild: {slow: [0.01, 0.02], stuck: [1e-3, 2e-3]}
          cold: {slow: [0.05, 0.1], stuck: [2e-3, 6e-3]}
      sensing: {gate: {and: [sensor A, sensor B]}}
      closing: {noisy_or: {valve=stuck: 1, valve=slow: [0.05, 0.2]}}
      trip: {gate: {or: [sensing, closing]}}
      stroke alarm:
        states: [quiet, raised]
        noisy_or: {valve=slow: [0.8, 0.9], valve=stuck: [0.2, 0.4]}
        leak: 0.01
  after a failed trip:
    nodes: *nodes
    average: true
    evidence: {trip: fails, stroke alarm: quiet}
    query: [valve=stuck, valve=slow, sensing=fails, site=cold]
