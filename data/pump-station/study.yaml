# This pump station is MADE UP, and so are its log, its work orders, its experts' figures and its costs.
#
# The records were simulated from known laws, which the results can be held against. A seal fails 1.5 times
# a year in `normal` and 4.5 times in `peak`, a motor once and a breaker 0.25 times. A chain has a Weibull
# life of scale 0.4 years and shape 2.5. The work on a pump takes 48 h on average, and on a screen 20 h.
format: 1
title: Pump station (made up)
time_units: {sojourn: hour, lifetime: year}

failures:
  columns: {item: Equipment, component: Object part, failed: Malfunction start, restored: Malfunction end}
  where: {Order type: [PM01]}  # breakdowns; PM02 is planned work
  items: {P-101A: pump, P-101B: pump, P-101C: pump, SC-201: screen, SC-202: screen, SB-1: switchboard}

components:
  seal: {learn: rate_by_state}
  motor: {learn: rate, rate: 0.5, error_factor: 3}  # few failures, so an expert's figure counts too
  chain: {learn: weibull, mean: 0.4}  # the maker's figure is only shown beside the learnt law
  breaker: {rate: 0.25}  # not learnt, but checked against the records

blocks:
  pump:
    copies: 3
    parts: {seal: 2, motor: 1}
    capacity: 60  # litres a second
    running: {normal: 1, peak: 2, idle: 0}  # the others stand by,
    idle_wear: 0                            # and do not wear
    repair: learn
    crew: fitters
    costs: {repair: 4000}
  screen: {copies: 2, parts: {chain: 1}, repair: learn, crew: fitters, costs: {repair: 1500}}
  switchboard: {parts: {breaker: 1}, repair: 6 h, costs: {repair: 2500}}
  inlet_and_power: {series: [{parallel: [screen]}, switchboard]}

maintenance: {crews: {fitters: 1}}

states:
  normal:
    label: One pump
    needs: {series: [inlet_and_power, {supply: 60, from: [pump]}]}
    outage_cost: 1000/h
  peak:
    label: Two pumps
    needs: {series: [inlet_and_power, {supply: 120, from: [pump]}]}
    outage_cost: 4000/h
  idle: {label: No inflow, needs: switchboard}

outlook: {periods: [7 days, 30 days], permitted: 0.06}

what_if:
  fourth pump: {blocks: {pump: {copies: 4}}}
  second crew: {maintenance: {crews: {fitters: 2}}}
  renew the screens: {blocks: {screen: {replace: {age: best}, costs: {replace: 400}}}}
