# The log and the experts' answers are invented for illustration.
format: 1
title: One shutdown valve, by each way of weighing the evidence
sifs:
  upper bound:
    target: 2
    subsystems:
      valve: &valve {vote: 1oo1, test_interval: 1 y, lambda_du: {observed: {log: valves.csv, method: upper_bound}}}
  Jeffreys prior:
    target: 2
    subsystems:
      valve: {<<: *valve, lambda_du: {observed: {log: valves.csv}}}
  uniform prior:
    target: 2
    subsystems:
      valve: {<<: *valve, lambda_du: {observed: {log: valves.csv, method: uniform}}}
  range of priors:
    target: 2
    subsystems:
      valve: {<<: *valve, lambda_du: {observed: {log: valves.csv, prior: {gamma: {shape: [0.5, 2], rate: [50 y, 150 y]}}}}}
  belief function:
    target: 2
    subsystems:
      valve: {<<: *valve, lambda_du: {observed: {log: valves.csv, method: belief}}}
  experts mixed:
    target: 2
    subsystems:
      valve:
        <<: *valve
        lambda_du:
          experts:
            opinions: &opinions
              vendor: [500 FIT, 1500 FIT]
              maintenance: {estimate: {low: 800 FIT, likely: 1500 FIT, high: 4000 FIT}}
              consultant: {quantiles: {5 %: 400 FIT, 50 %: 1200 FIT, 95 %: 3000 FIT}}
  experts by Dempster:
    target: 2
    subsystems:
      valve: {<<: *valve, lambda_du: {experts: {opinions: *opinions, rule: dempster}}}
  experts enveloped:
    target: 2
    subsystems:
      valve: {<<: *valve, lambda_du: {experts: {opinions: *opinions, rule: envelope}}}
  log and experts:
    target: 2
    subsystems:
      valve:
        <<: *valve
        lambda_du: {experts: {opinions: {<<: *opinions, log: {observed: {log: valves.csv, method: belief}}}}}
