# Illustrative figures, invented for this example.
format: 1
title: Overfill of a day tank

parameters:
  transmitter_rate: [300 FIT, 500 FIT]

statecharts:
  power:
    description: The 24 V supply. Its battery can fail unnoticed, and everything needs it to act.
    regions:
      mains:
        states:
          present: {transitions: {to: lost, rate: [1 /y, 2 /y]}}
          lost: {transitions: {to: present, mean_time: 4 h}}
      battery:
        states:
          charged: {transitions: {to: flat, rate: [0.04 /y, 0.08 /y]}}
          flat: {transitions: {to: charged, mean_time: 3 months}}
    down: lost and flat

human_tasks:
  operator:
    steps:
      notice the alarm: {error: [0.02, 0.04]}
      close the inlet: {error: [0.01, 0.02]}

fault_trees:
  valve:
    description: The one valve on the inlet.
    top: stuck
    events:
      stuck: {rate: [800 FIT, 1200 FIT], test_interval: 1 y, tags: XV-101}
  control:
    top: fails
    gates:
      fails: {or: [LT-101, controller, {model: valve}, {model: power}]}
    events:
      LT-101: {rate: transmitter_rate, test_interval: 1 y}
      controller: {probability: [0.05, 0.08]}
  alarm:
    top: fails
    gates:
      fails: {or: [LT-102, {model: operator}, {model: valve}, {model: power}]}
    events:
      LT-102: {rate: transmitter_rate, test_interval: 1 y}

sifs:
  trip:
    target: 2
    subsystems:
      sensor: {vote: 1oo1, lambda_du: transmitter_rate, test_interval: 1 y, tags: LT-103}
      logic: {vote: 1oo1, lambda_du: 50 FIT, test_interval: 1 y}
      supply: {model: power}
      final element: {model: valve}

lopas:
  overfill:
    initiating_frequency: 0.5 /y
    layers:
      control: {model: control}
      alarm: {model: alarm}
    function: {model: trip}
    tolerable_frequency: 1e-4 /y
