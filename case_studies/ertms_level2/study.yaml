# The limits are those quoted in M. Sallak's talk at CIMSI 2015. The states and all the rates are
# illustrative.
format: 1
title: Availability of ERTMS level 2
statecharts:
  ertms:
    required_availability: 0.99973
    conditions:
      kernel: {when: kernel.failed, limit: 1e-6}
      odometer: {when: odometer.failed, limit: 1e-7}
      balise: {when: balise.failed, limit: 1e-7}
      leu: {when: leu.failed, limit: 1e-7}
      rbc: {when: rbc.failed, limit: 1e-6}
    regions:
      onboard:
        regions:
          kernel:
            states:
              working: {transitions: {to: failed, rate: [100 FIT, 400 FIT]}}
              failed: &failed {status: down, transitions: {to: working, mean_time: [1 h, 2 h]}}
          odometer:
            states:
              working: {transitions: {to: failed, rate: [20 FIT, 45 FIT]}}
              failed: *failed
      radio:
        states:
          connected:
            transitions:
              - {to: reconnecting, rate: [2e-3 /h, 5e-3 /h]}
              - {to: reconnecting, event: handover}
          reconnecting:                 # the train runs on, but may have lost its authority
            status: uncertain
            transitions:
              - {to: connected, mean_time: [1 min, 2 min], when: not rbc.failed}
              - {to: lost, rate: [1 /h, 2 /h]}
          lost:
            status: down
            transitions: {to: connected, mean_time: [20 min, 30 min], when: not rbc.failed}
      trackside:
        regions:
          rbc:
            states:
              working:
                states:
                  duplex: {transitions: {to: simplex, rate: [5e-5 /h, 1e-4 /h], broadcast: handover}}
                  simplex:
                    transitions:
                      - {to: duplex, mean_time: [4 h, 8 h]}
                      - {to: failed, rate: [5e-5 /h, 1e-4 /h]}
              failed: *failed
          balise:
            states:
              working: {transitions: {to: failed, rate: [10 FIT, 40 FIT]}}
              failed: *failed
          leu:
            states:
              working: {transitions: {to: failed, rate: [10 FIT, 40 FIT]}}
              failed: *failed

  radio with a time-out:                # the delay is fixed, so this is simulated
    required_availability: 0.99973
    states:
      connected: {transitions: {to: reconnecting, rate: {uniform: [2e-3 /h, 5e-3 /h]}}}
      reconnecting:
        status: uncertain
        transitions:
          - {to: connected, mean_time: {normal: {mean: 1.5 min, sd: 0.15 min}}}
          - {to: lost, delay: 5 min}
      lost: {status: down, transitions: {to: connected, mean_time: 25 min}}
