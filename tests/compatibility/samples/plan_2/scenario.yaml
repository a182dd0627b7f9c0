railcoord: 1
name: Short line
classes:
  unit: {length: 100, top_speed: 90, acceleration: 0.5, braking: 0.5}
sections:
  A: {length: 400, speed: 72}
  P: {speed: 72}
  Q: {speed: 72}
  R: {speed: 72}
  B: {length: 400, speed: 72}
joins: [[A, P, Q, R, B]]
trains:
  T: {class: unit, stops: [{at: A, departure: 8:00, dwell: 30}, {at: B, dwell: 30}]}
  U: {class: unit, stops: [{at: A, departure: 8:01:30, dwell: 30}, {at: B, dwell: 30}]}
disturbances:
  closures: [{sections: R, until: 8:03:20}]
