# The models behind `answers.py`. Their figures are illustrative.
format: 1
parameters:
  shared: [0.1, 0.6]
devices:
  cheap: {lambda_du: 9000 FIT, cost: 1}
  good: {lambda_du: 1500 FIT, cost: 5}
sifs:
  single:
    target: 2
    subsystems:
      valve: {vote: 1oo1, lambda_du: [1000 FIT, 2000 FIT], test_interval: 1 y}
  straddling:
    target: 2
    subsystems:
      valve: {vote: 1oo1, lambda_du: [2000 FIT, 3000 FIT], test_interval: 1 y}
  short:
    target_rrf: 200
    subsystems:
      valve: {vote: 1oo1, lambda_du: 2000 FIT, test_interval: 1 y}
  voted:
    subsystems:
      sensors: {vote: 2oo3, lambda_du: 5e-6 /h, beta: 10 %, test_interval: 1 y}
  imperfect:
    mission_time: 2 y
    subsystems:
      valve: {vote: 1oo1, lambda_du: 1e-5 /h, test_coverage: 70 %, test_interval: 1 y}
fault_trees:
  repaired:
    top: pump
    mission_time: 100 h
    events: {pump: {rate: 1e-3 /h, mttr: 50 h}}
  worn:
    top: seal
    events: {seal: {weibull: {scale: 2 y, shape: 2}}}
  both ways:
    top: t
    gates: {t: {and: [a, {not: b}]}}
    events: {a: {probability: shared}, b: {probability: shared}}
  sampled:
    top: a
    events: {a: {probability: {lognormal: {median: 1e-3, error_factor: 3}}}}
  observed:
    top: a
    events: {a: {rate: {observed: {failures: 0, time: 1e6 h}}}}
  in order:
    top: t
    gates: {t: {pand: [a, b]}}
    events: {a: {rate: 1 /y}, b: {rate: 1 /y}}
lopas:
  layers:
    initiating_frequency: 0.1 /y
    layers: {alarm: [0.1, 0.2]}
    tolerable_frequency: 1e-4 /y
networks:
  diagnosis:
    evidence: {alarm: fails}
    nodes:
      leak: {probabilities: {fails: 0.1}}
      alarm:
        parents: [leak]
        table: {works: {fails: 0.2}, fails: {fails: 0.9}}
event_trees:
  fork:
    fork: trip
    branches: {works: {sequence: safe}, fails: {probability: [0.1, 0.3], sequence: harm}}
human_tasks:
  two steps:
    steps: {read: {error: 0.01}, act: {error: 0.02}}
missions:
  lifting:
    phases: {lift: {frequency: 2 /y, hazards: {drop: 0.01}}}
    accidents: {fire: {objective: 1e-2 /y, after: {drop: 0.1}}}
failure_logic:
  source:
    feared: supply.out is lost
    components: {supply: {operators: {out: {source: correct}}}}
syntheses:
  grouped:
    cut_sets: [[a.lost, b.lost], [a.wrong, b.lost], [c.lost]]
    rule: "{component}.*"
block_diagrams:
  redundant:
    top: pair
    blocks: {a: {rate: 1e-4 /h}, b: {rate: 1e-4 /h}}
    structures: {pair: {parallel: [a, b]}}
statecharts:
  two states:
    down: down
    states:
      up: {transitions: {to: down, rate: [1e-3 /h, 2e-3 /h]}}
      down: {transitions: {to: up, mean_time: 10 h}}
fmeas:
  ratings:
    modes: {leak: {detection: [2, 4], occurrence: 3, severity: 5}}
hazard_tables:
  matrix:
    severities: [low, high]
    frequencies: [rare, often]
    hazards: {spill: {severity: high, frequency: often}}
designs:
  cheapest:
    target: 2
    subsystems: {valve: {devices: [cheap, good], votes: 1oo1, test_intervals: 1 y}}
