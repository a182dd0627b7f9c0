# The timetable of 2025-03-14, from a GTFS feed by Coast Rail (https://example.org). Its licence
# applies.
#
# A feed has no tracks or signals. These are assumptions, so correct what you know better:
# - double track between neighbouring stations, 5% longer than the straight line (--tracks)
# - block sections of about 1,500 m (--section-length)
# - platforms: 2 a station, and 4 where trains begin, end or give way (--platforms,
# --terminal-platforms)
# - another platform at up to 3 stops of each train (--alternatives)
# - 80 km/h, as the timetable of each route needs (--speed)
railcoord: 1
name: "Coast Rail, 2025-03-14"

classes:
  R: {top_speed: 80, acceleration: 0.9, braking: 0.9}

stations:
  A: {platforms: 4, speed: 80, x: -5, y: 0}
  B: {platforms: 4, speed: 80, x: 0, y: 0}
  C: {platforms: 4, speed: 80, x: 5, y: 0}

tracks:
  - {from: A, to: B, length: 4850, sections: 3, speed: 80, kind: double}
  - {from: B, to: C, length: 4850, sections: 3, speed: 80, kind: double}

trains:
  Early:
    class: R
    stops:
      - {at: A, departure: "08:00"}
      - {at: B, arrival: "08:05", departure: "08:06"}
      - {at: C, arrival: "08:11"}
    alternatives:
      - [A/2]
      - [B/2]
      - [C/2]
  Goods:
    class: R
    stops:
      - {at: A, departure: "08:20"}
      - {at: B, arrival: "08:26", departure: "08:27"}
      - {at: C, arrival: "08:33"}
    alternatives:
      - [A/2]
      - [B/2]
      - [C/2]
  Fast:
    class: R
    stops:
      - {at: A, departure: "08:30"}
      - {at: B, arrival: "08:35", departure: "08:36"}
      - {at: C, arrival: "08:41"}
    alternatives:
      - [A/2]
      - [B/2]
      - [C/2]
  Back:
    class: R
    stops:
      - {at: C, departure: "08:40"}
      - {at: B, arrival: "08:45", departure: "08:46"}
      - {at: A, arrival: "08:51"}
    alternatives:
      - [C/3]
      - [B/3]
      - [A/3]
  Held:
    class: R
    stops:
      - {at: A, departure: "09:00"}
      - {at: B, arrival: "09:05"}
    alternatives:
      - [A/2]
      - [B/2]
  Gone:
    class: R
    stops:
      - {at: A, departure: "09:30"}
      - {at: B, arrival: "09:35"}
    alternatives:
      - [A/2]
      - [B/2]
  Last:
    class: R
    stops:
      - {at: A, departure: "10:00"}
      - {at: B, arrival: "10:05"}
    alternatives:
      - [A/2]
      - [B/2]

gtfs:
  date: "2025-03-14"
  timezone: Europe/Amsterdam
  stops:
    A: [A]
    B: [B]
    C: [C]
