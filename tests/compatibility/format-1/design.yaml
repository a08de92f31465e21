# The cheapest safety function. The rates and costs are illustrative: replace them with your own.
# Run it with: usdf design THIS_FILE -o chosen.yaml
format: 1
title: An overpressure trip

devices:
  switch: {lambda_du: [1000 FIT, 3000 FIT], cost: 400, test_cost: 60}
  transmitter: {lambda_du: [150 FIT, 450 FIT], cost: 2000, test_cost: 100}
  valve: {lambda_du: [800 FIT, 2400 FIT], cost: 6000, test_cost: 900}

designs:
  trip:
    target: 2
    mission_time: 12 y          # tests are paid for over this time
    subsystems:
      sensors:
        devices: [switch, transmitter]
        max_channels: 3         # or "votes: [1oo1, 1oo2, 2oo3]"
        test_intervals: [6 months, 1 y, 2 y]
        beta: [2 %, 10 %]
      valves:
        devices: valve
        max_channels: 2
        test_intervals: [6 months, 1 y, 2 y]
        beta: [5 %, 10 %]
