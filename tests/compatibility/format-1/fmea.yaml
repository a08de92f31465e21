# An FMEA. The ratings are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: A dosing pump

fmeas:
  pump:
    limit: 150                  # optional: every criticality has to end below this
    modes:                      # or the name of a CSV or XLSX table
      seal leaks:
        effect: loss of containment
        detection: [4, 6]       # each from 1 to 10
        occurrence: [5, 7]
        severity: 8
        action: fit a leak detector
        detection_after: 2
      motor stalls: {detection: 2, occurrence: [3, 5], severity: 6}
      valve sticks: {detection: [5, 8], occurrence: 2, severity: [4, 6]}
