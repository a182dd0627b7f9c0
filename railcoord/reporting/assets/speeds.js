// One train's speed against distance, with its limits and the aspects that it meets.

const ASPECTS = {
  green: { symbol: "circle", size: 7, color: "#2da44e", line: { color: "#fff", width: 1 } },
  yellow: { symbol: "triangle-up", size: 14, color: BRAKING, line: { color: INK, width: 1 } },
  red: { symbol: "square", size: 11, color: HELD, line: { color: INK, width: 1 } },
};
const SPEED_STEP = 2;
const CRUISING_STEP = 200;
const SIGNAL_PIXELS = 10;

/**
 * Points of [metres, km/h, seconds]. At a constant acceleration the square of the speed is linear in
 * distance, so equal steps of time crowd where the curve bends most, near a stand.
 */
function sampled(points) {
  const curve = points.slice(0, 1);
  points.slice(1).forEach(([far, last, end], index) => {
    const [near, first, start] = points[index];
    const steps = Math.max(Math.abs(last - first) / SPEED_STEP, (far - near) / CRUISING_STEP);
    const count = Math.ceil(steps);
    for (let step = 1; step < count; step++) {
      const share = step / count;
      const speed = first + share * (last - first);
      const gone = (share * (first + speed)) / (first + last || 1);
      curve.push([near + gone * (far - near), speed, start + share * (end - start)]);
    }
    curve.push([far, last, end]);
  });
  return curve;
}

/** The train's sections in metres. The first one ends at 0. */
function stretchesOf(railway, train) {
  const { length } = railway.sections;
  let to = -length[train.section[0]];
  return train.section.map((section, visit) => {
    const from = to;
    to += length[section];
    return { section, visit, from, to };
  });
}

const kilometres = (metres) => metres / 1000;

function signalTraces(railway, train, signals, stretches) {
  const describe = ([metres, speed, time, aspect]) => {
    const { section, visit } = stretches.findLast(({ from }) => from < metres - 0.5) ?? stretches[0];
    const waits = train.waits.filter((wait) => wait.visit === visit);
    const slowings = train.slowings.filter(
      (each) => each.pace === "brakes" && each.visit === visit + (aspect === "yellow"),
    );
    return hoverText(
      `${aspect[0].toUpperCase()}${aspect.slice(1)} signal`,
      `At the end of ${railway.sections.name[section]}`,
      `${clock(time)}, ${Math.round(speed)} km/h`,
      ...waits.map(({ start, end, reason }) => `Waits ${duration(end - start)}, ${reason}`),
      ...(waits.length ? [] : slowings.flatMap(describeSlowing)),
    );
  };
  return Object.entries(ASPECTS).map(([aspect, marker]) => {
    const met = signals.filter((signal) => signal[3] === aspect);
    return {
      type: "scatter",
      name: aspect,
      mode: "markers",
      x: met.map(([metres]) => kilometres(metres)),
      y: met.map(([, speed]) => speed),
      hovertext: met.map(describe),
      hoverinfo: "text",
      marker,
    };
  });
}

/** The curve, and unseen points to hover over: none by a signal, whose text they would displace. */
function curveTraces(train, { points, signals }, [metresAPixel, speedAPixel]) {
  const curve = sampled(points);
  const isClear = ([metres, speed]) =>
    signals.every(
      ([at, met]) =>
        Math.hypot((at - metres) / metresAPixel, (met - speed) / speedAPixel) > SIGNAL_PIXELS,
    );
  const described = curve.filter(isClear).map(([metres, speed, time]) => {
    const where = `${Math.round(speed)} km/h at ${kilometres(metres).toFixed(2)} km`;
    return [kilometres(metres), speed, hoverText(train.name, where, clock(time))];
  });
  const line = curve.map(([metres, speed]) => [kilometres(metres), speed]);
  return [
    lineTrace("speed", [line], { line: { color: colourOf(0), width: 2, simplify: false } }),
    lineTrace("readings", [described], { line: { width: 0 } }),
  ];
}

/** Stations first, then other places, as far as there is room. */
function placeNames(railway, stretches, range, width) {
  const { place, platform } = railway.sections;
  const ends = [stretches[0], stretches.at(-1)];
  const rank = (stretch) => (platform[stretch.section] ? 0 : ends.includes(stretch) ? 1 : 2);
  const taken = [];
  for (const stretch of stretches.toSorted((one, other) => rank(one) - rank(other))) {
    const [name, x] = [place[stretch.section], kilometres(stretch.to)];
    if (!name || !overlaps(x, x, range)) continue;
    const room = ((7.5 * Math.min(name.length, 28) + 10) * (range[1] - range[0])) / width;
    // Two neighbouring stations both keep their names, one above the other.
    const row = (rank(stretch) < 2 ? [0, 1] : [0]).find((row) =>
      taken.every((each) => each.row !== row || Math.abs(each.x - x) > (each.room + room) / 2),
    );
    if (row !== undefined) taken.push({ x, room, row, name, isStation: rank(stretch) === 0 });
  }
  return taken.map(({ x, row, name, isStation }) => ({
    x,
    y: 0,
    yref: "paper",
    xanchor: "center",
    yanchor: "top",
    yshift: -20 - 16 * row,
    text: label(name),
    font: isStation ? { color: INK, weight: 700 } : { size: 11 },
    showarrow: false,
  }));
}

function speedFigure(chart, railway, number, range) {
  const [train, speeds] = [railway.trains[number], railway.speeds[number]];
  const { points, limits, signals } = speeds;
  const stretches = stretchesOf(railway, train);
  const end = points.at(-1)[0];
  const stairs = limits.flatMap(([from, limit], index) =>
    [from, limits[index + 1]?.[0] ?? Math.max(from, end)].map((at) => [kilometres(at), limit]),
  );
  const [width, height] = [chart.clientWidth - 100, 270];
  const highest = extent([...limits, ...points].map(([, speed]) => speed))[1];
  const traces = [
    lineTrace("limit", [stairs], { line: { color: PRIMARY, width: 3 } }),
    ...curveTraces(train, speeds, [(1000 * (range[1] - range[0])) / width, highest / height]),
    ...signalTraces(railway, train, signals, stretches),
  ];
  const bands = stretches
    .filter(({ section }) => railway.sections.platform[section])
    .map(({ from, to }) => ({
      type: "rect",
      x0: kilometres(from),
      x1: kilometres(to),
      yref: "paper",
      y0: 0,
      y1: 1,
      fillcolor: "#eef1f4",
      line: { width: 0 },
      layer: "below",
    }));
  const layout = {
    height: height + 90,
    margin: { l: 60, r: 40, t: 28, b: 60 },
    xaxis: { range: [...range], ticksuffix: " km", showgrid: false, ticks: "outside", ticklen: 3 },
    yaxis: { range: [-0.05 * highest, 1.08 * highest], fixedrange: true, title: { text: "km/h" } },
    shapes: bands,
    annotations: placeNames(railway, stretches, range, width),
  };
  return [traces, layout];
}

function describeRun(train, { signals }) {
  const count = (aspect) => `${signals.filter((each) => each[3] === aspect).length} ${aspect}`;
  const stands = train.waits.reduce((sum, { start, end }) => sum + end - start, 0);
  const brakes = train.slowings.reduce(
    (sum, { pace, seconds }) => sum + (pace === "runs" ? 0 : seconds),
    0,
  );
  const losses = [
    stands && `is held for ${duration(stands)}`,
    brakes && `loses ${duration(brakes)} braking for signals and getting back to speed`,
  ].filter(Boolean);
  const [green, yellow, red] = Object.keys(ASPECTS).map(count);
  const met = `${train.name} meets ${green}, ${yellow} and ${red} signals.`;
  return losses.length ? `${met} It ${losses.join(", and ")}.` : met;
}

/** It shows the diagram's train, and `onChoose` asks for another. Gives a function that turns it. */
function showSpeeds(railway, first, onChoose) {
  const [chart, chooser, note] = ["speeds", "speeds-train", "speeds-note"].map(byId);
  let number;
  const whole = () => ({
    x: padded([0, kilometres(railway.speeds[number].points.at(-1)[0])], 0.02, 0.05),
  });
  const show = zoomable(chart, (view) => speedFigure(chart, railway, number, view.x), whole);
  function turnTo(train) {
    if (train === number) return;
    number = chooser.value = train;
    const { name } = railway.trains[train];
    chart.hidden = railway.speeds[train].points.length < 2;
    note.textContent = chart.hidden
      ? `${name} has no speed profile: it does not run on to another section.`
      : describeRun(railway.trains[train], railway.speeds[train]);
    if (!chart.hidden) show(whole());
  }
  fillChooser(chooser, trainOptions(railway));
  chooser.onchange = () => onChoose(Number(chooser.value));
  turnTo(first);
  return turnTo;
}
