# The problem is that of M. Sallak's talk at CIMSI 2015. All rates and costs are illustrative.
format: 1
title: The cheapest safety instrumented system
devices:
  switch: {lambda_du: [1000 FIT, 5000 FIT], lambda_s: 3000 FIT, cost: 300, test_cost: 50}
  transmitter: {lambda_du: [200 FIT, 800 FIT], lambda_s: 600 FIT, cost: 1800, test_cost: 80}
  relay: {lambda_du: [150 FIT, 650 FIT], lambda_s: 1000 FIT, cost: 500, test_cost: 40}
  controller: {lambda_du: [10 FIT, 50 FIT], lambda_s: 300 FIT, cost: 7000, test_cost: 200}
  ball valve: {lambda_du: [500 FIT, 2900 FIT], lambda_s: 500 FIT, cost: 4000, test_cost: 600}
  globe valve: {lambda_du: [400 FIT, 1000 FIT], lambda_s: 400 FIT, cost: 9000, test_cost: 700}
designs:
  voted: &problem
    target: 2
    route: IEC 61511
    max_spurious_trip_rate: 0.1 /y
    subsystems:
      sensors: &choices
        devices: [switch, transmitter]
        test_intervals: [6 months, 1 y, 2 y]
        beta: [2 %, 5 %]
        mttr: 8 h
      logic: {<<: *choices, devices: [relay, controller]}
      valves: {<<: *choices, devices: [ball valve, globe valve]}
  wired:
    <<: *problem
    target: 3
    connections: network
    connection_cost: 400
