# All figures are illustrative, and any experts' answers in this file are invented for illustration.
format: 1
title: High-level trip of a storage tank (illustrative)
parameters:
  # No field data exist for this fouling service.
  valve_rate:
    experts:
      rule: mixture
      opinions:
        Operations: [1040 FIT, 2850 FIT]
        Maintenance: {estimate: {low: 0.015 /y, likely: 0.025 /y, high: 0.035 /y}}
        Vendor: {quantiles: {5 %: 800 FIT, 50 %: 1500 FIT, 95 %: 2900 FIT}}
  switch_rate: [200 FIT, 2000 FIT]  # from a generic handbook
sifs:
  LT-201:
    target: 2
    subsystems:
      switches: {vote: 1oo2, lambda_du: switch_rate, beta: [2 %, 10 %], test_interval: 1 y}
      logic: {vote: 1oo1, lambda_du: 50 FIT, test_interval: 1 y}
      valve: {vote: 1oo1, lambda_du: valve_rate, test_interval: 6 months}

workshops:
  - rule: mixture
    weighting: equal
    questions:
      valve_rate: {context: "Dangerous undetected failures of the ball valve, in fouling service."}
    answers:
      - question: valve_rate
        round: 1
        expert: Operations
        answer: "lowest: 1040 FIT, highest: 2850 FIT"
        reasoning: "Invented for illustration: it has closed at every test."
      - question: valve_rate
        round: 1
        expert: Maintenance
        answer: "lowest: 0.02 /y, most likely: 0.05 /y, highest: 0.07 /y"
        reasoning: "Invented for illustration: seals stick on the other line."
      - question: valve_rate
        round: 1
        expert: Vendor
        answer: "5 %: 800 FIT, 50 %: 1500 FIT, 95 %: 2900 FIT"
        reasoning: "Invented for illustration: returns from similar service."
      - question: valve_rate
        round: 2
        expert: Maintenance
        answer: "lowest: 0.015 /y, most likely: 0.025 /y, highest: 0.035 /y"
        reasoning: "Invented for illustration: the other line has a different seal."
