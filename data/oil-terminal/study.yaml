# The oil terminal at Debogorze, Port of Gdynia, after K. Kolowrocki, J. Soszynska-Budny and E. Kuligowska.
#
# The log is RECONSTRUCTED. It has the published first states, transition counts, mean sojourns and the
# 24 real z1 -> z5 sojourns; every other duration, and the order of the rows, is made up.
# Figures marked CHOSEN are not published for this case. They only show what the key does.
format: 1
title: Oil terminal, seven states (reconstructed log)
time_units: {sojourn: minute, lifetime: year}

# Failures a year. Level 1 is "working, though less safely", level 2 "fully safe".
components:
  pipe_600: {rate: [0.0062, 0.0088]}
  pipe_500: {rate: [0.0071, 0.0079]}
  pipe_350: {rate: [0.0059, 0.0074]}
  pier_valve: {rate: [0.0167, 0.0182]}
  valve: {rate: [0.0166, 0.0181]}

# s1 runs from the pier to part A, s2 from A to the tanks at B, and s3 from B to the railway at C.
blocks:
  s1: {copies: 2, parts: {pipe_600: 176, pier_valve: 2}}
  s2: {copies: 2, parts: {pipe_600: 717, valve: 2}}
  s3_narrow: {copies: 2, parts: {pipe_350: 360, valve: 2}}
  s3_wide: {parts: {pipe_500: 360, valve: 2}}
  pier_route: {series: [{parallel: [s1]}, {parallel: [s2]}]}
  one_rail_line: {parallel: [s3_narrow, s3_wide]}
  two_rail_lines: {at_least: 2, of: [s3_narrow, s3_wide]}

states:
  z1: {label: Tanks to railway, needs: two_rail_lines}
  z2: {label: Railway to tanks, needs: one_rail_line}
  z3: {label: Tanks to pier, needs: pier_route}
  z4: {label: Pier to railway, needs: {series: [pier_route, two_rail_lines]}}
  z5: {label: Pier to tanks, needs: pier_route}
  z6: {label: Pier to tanks and tanks to railway, needs: {series: [pier_route, two_rail_lines]}}
  z7: {label: Tanks to railway and back, needs: two_rail_lines}

risk: {critical_level: 1, permitted: 0.05}

maintenance: {repair: 2 days}  # CHOSEN: the mean time to repair a line. It is not from the papers

# Only for the models that repair nothing until the whole terminal stops.
renewal: {mean: 0.005, sd: 0.005}  # CHOSEN: as published for the terminal's eight-state model

optimize:
  bounds:  # CHOSEN
    z1: [0.25, 0.50]
    z2: [0.02, 0.12]
    z3: [0.001, 0.02]
    z4: [0.001, 0.02]
    z5: [0.15, 0.30]
    z6: [0.03, 0.10]
    z7: [0.20, 0.40]
