# A Bayesian network. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: A sensor that fails more often in the cold

networks:
  sensing:
    target: 2
    failure: sensor=fails     # what the target is for
    nodes:
      site:
        states: [mild, cold]
        probabilities: {cold: [0.2, 0.3]}   # the first state left out takes the rest
      sensor:                 # its states are works and fails, unless others are listed
        parents: [site]
        table:
          mild: {fails: {rate: [500 FIT, 1000 FIT], test_interval: 1 y}}
          cold: {fails: {rate: [2000 FIT, 9000 FIT], test_interval: 1 y}}
