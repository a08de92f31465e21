# A fault tree. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: Loss of cooling

# A named parameter is one unknown, the same in every place that names it.
parameters:
  pump_rate: {value: [2e-6 /h, 8e-6 /h], source: illustrative}

fault_trees:
  cooling:
    top: no_flow
    mission_time: 2 y
    gates:                    # and, or, xor, not, atleast, transfer
      no_flow: {or: [no_power, too_few_pumps, pipe_leak]}
      too_few_pumps: {atleast: 2, of: [pump_a, pump_b, pump_c]}
      no_power: {transfer: power}
    events:
      pipe_leak: {weibull: {scale: [60 y, 100 y], shape: 2}}
    common_causes:            # a group defines its members
      pumps:
        members: [pump_a, pump_b, pump_c]
        each: {rate: pump_rate, test_interval: 3 months}
        beta: [2 %, 8 %]

  power:
    top: blackout
    gates:
      blackout: {and: [grid, generator]}
    events:
      grid: {rate: 0.5 /y, mttr: [2 h, 8 h]}
      generator: {probability: [0.01, 0.05]}
