# The probabilities are illustrative.
format: 1
title: Five links in a bridge, with b3 across the middle
fault_trees:
  bridge:
    top: cut
    gates:
      cut: {or: [left, right, down, up]}
      left: {and: [b1, b4]}
      right: {and: [b2, b5]}
      down: {and: [b1, b3, b5]}
      up: {and: [b4, b3, b2]}
    events:
      b1: {probability: [0.01, 0.03]}
      b2: {probability: [0.02, 0.05]}
      b3: {probability: [0.05, 0.2]}
      b4: {probability: [0.01, 0.04]}
      b5: {probability: [0.03, 0.06]}
