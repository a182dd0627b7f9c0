railcoord: 1
name: Valley line
now: 23:24
classes:
  local: {length: 80, top_speed: 100}
  express: {length: 200, top_speed: 160, fast: true}
stations:
  Alder: {platforms: 3}
  Birch:
  Dale: {platforms: [1, 2a]}
tracks:
  - {from: Alder, to: Birch, length: 6000, sections: 2, kind: double}
  - {from: Birch, to: Dale, length: 5000, sections: 2}
areas:
  West: {parts: [Alder, Birch], borders: [Birch-Dale/1]}
  East: {parts: [Dale]}
trains:
  Up:
    class: local
    repeat: {every: 2100, count: 2}
    stops: [{at: Alder, departure: 23:20}, Birch, Dale]
    alternatives: [[Birch-Alder]]
  Down:
    class: express
    stops: [{at: Dale, departure: 23:25}, {at: Alder, arrival: 23:35}]
positions:
  Up.1: {at: Alder-Birch/2, remaining: 40}
links:
  - {kind: turn, from: Down, to: Up, time: 300}
disturbances:
  closures: [{sections: Alder-Birch/2, from: 23:45, until: 0:05}]
  restrictions: [{sections: Birch-Dale, speed: 40, from: 23:50, until: 0:40}]
