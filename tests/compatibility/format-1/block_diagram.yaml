# A reliability block diagram. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: A pumping station

parameters:
  sensor_rate: [1e-5 /h, 3e-5 /h]

block_diagrams:
  station:
    top: delivers
    mission_time: 1 y
    required_availability: 99.9 %     # optional
    structures:
      delivers: {series: [supply, sensing, pump]}
      sensing: {atleast: 2, of: [s1, s2, s3], voter: voter}
      supply:
        network:                      # it has to connect the nodes "in" and "out"
          - {block: grid, one_way: [in, bus_a]}
          - {block: generator, one_way: [in, bus_b]}
          - {block: tie, two_way: [bus_a, bus_b]}
          - {block: feeder_a, one_way: [bus_a, out]}
          - {block: feeder_b, one_way: [bus_b, out]}
    blocks:
      grid: {rate: [0.5 /y, 2 /y], mttr: 2 h}
      generator: {rate: 1e-4 /h, mttr: 12 h, logistic_delay: 24 h}
      tie: {reliability: 0.99}
      feeder_a: &feeder {rate: 2e-6 /h, mttr: 8 h}
      feeder_b: *feeder
      s1: &sensor {rate: sensor_rate, mttr: 4 h, logistic_delay: 20 h}
      s2: *sensor
      s3: *sensor
      voter: {rate: 1e-6 /h, mttr: 4 h}
      pump:
        rate: [5e-5 /h, 1e-4 /h]
        standby: {spares: 1, switch: [0.97, 0.99]}      # a cold spare
        mttr: 24 h
