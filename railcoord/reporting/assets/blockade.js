// The page of a blockade plan: its actions, its diagram and its turning stations.

const FIRST_SHOWN = 6;

function showFigures(content) {
  const { cost, bound, blockades } = content;
  const closed = blockades.map((each) => each.stations.join(" – ")).join(", ");
  byId("scope").textContent = [
    counted(content.trains.length, "train"),
    `closed: ${closed}`,
    `decided at ${clock(content.decision, false)}`,
    `the timetable resumes at ${clock(content.resumes, false)}`,
  ].join(" · ");
  const points = (value) => (value / 60).toLocaleString("en", { maximumFractionDigits: 1 });
  const proof = bound === null ? "no bound is recorded" : `no plan costs under ${points(bound)}`;
  const tiles = [
    ["Cancelled runs", content.cancelled.length, `of ${counted(content.runs, "run")}`],
    ["Turns", content.turns.length, counted(content.shunts.length, "shunt")],
    ["Worst delay", duration(content.max_delay), `${duration(content.total_delay)} in all`],
    ["Cost", points(cost), "points for delay, cancelling and shunting"],
    ["Plan", bound === cost ? "Optimal" : "Feasible", proof],
  ];
  showTiles(tiles);
}

function showSentences(part, sentences, onChoice, count = FIRST_SHOWN) {
  if (!sentences.length) return showNote(part, "None.");
  const items = sentences.slice(0, count).map(({ when, text }) => {
    const button = element(
      "button",
      "",
      element("span", "when", when),
      element("span", "sentence", text),
    );
    button.onclick = () => onChoice(when.split(":").reduce((sum, each) => 60 * sum + +each, 0));
    return element("li", "", button);
  });
  part.replaceChildren(element("ol", "statements", ...items));
  if (sentences.length <= count) return;
  const more = element("button", "more", `Show all ${sentences.length}`);
  more.onclick = () => showSentences(part, sentences, onChoice, Infinity);
  part.append(more);
}

function showActions(content, onChoice) {
  const wanted = byId("advice-filter").value.trim().toLowerCase();
  for (const kind of ["turns", "shunts", "cancelled"]) {
    const found = content[kind].filter((each) => each.text.toLowerCase().includes(wanted));
    showSentences(byId(kind), found, onChoice, FIRST_SHOWN + (kind === "cancelled" ? 3 : 0));
  }
}

/** The train's runs and stops on the line, and the timetable's runs that it does not keep. */
function strokesOf(train, heightOf) {
  const [planned, due] = [[], []];
  train.places.slice(0, -1).forEach((place, at) => {
    const ends = [place, train.places[at + 1]];
    if (!ends.every((each) => heightOf.has(each))) return;
    const stroke = (times, note) =>
      times.map((time, end) => [
        time,
        heightOf.get(ends[end]),
        hoverText(train.name, `${ends[end]} ${clock(time)}`, note),
      ]);
    const [[came, left], [arrives]] = [train.times[at], train.times[at + 1]];
    const scheduled = [train.due[at][1], train.due[at + 1][0]];
    if (left !== scheduled[0] || arrives !== scheduled[1])
      due.push(stroke(scheduled, left === null ? "Cancelled" : "Timetable"));
    if (left === null) return;
    const run = stroke([left, arrives], left > scheduled[0] && `${duration(left - scheduled[0])} late`);
    planned.push(came === null ? run : [[came, ...run[0].slice(1)], ...run]);
  });
  return { planned, due };
}

function describeStay(stay, station) {
  return hoverText(
    stay.becomes === null ? stay.train : `${stay.train} turns into ${stay.becomes}`,
    `${station.name}, platform ${stay.platform}`,
    `${clock(stay.start)} to ${clock(stay.end)}`,
    stay.is_shunted && "Shunted",
  );
}

function diagramTraces(content, line, period) {
  const heightOf = new Map(line.places.map((place, at) => [place, line.metres[at]]));
  const closed = content.blockades
    .filter((each) => each.stations.every((place) => heightOf.has(place)))
    .map((each) => ({
      start: each.start,
      end: each.end ?? period[1],
      from: heightOf.get(each.stations[0]),
      to: heightOf.get(each.stations[1]),
      colour: faded(HELD, 0.5),
      hover: hoverText(each.stations.join(" – "), describePeriod({ ...each, speed: null })),
    }));
  const pattern = { shape: "/", fgcolor: faded(HELD, 0.5), bgcolor: "#fff", size: 7, solidity: 0.15 };
  const traces = [boxTrace("closures", closed, { marker: { pattern } })];
  [...new Set(content.trains.map((train) => train.kind))].forEach((kind, index) => {
    const own = content.trains.filter((train) => train.kind === kind);
    const strokes = own.map((train) => strokesOf(train, heightOf));
    for (const [name, style] of [
      ["due", { width: 1, dash: "dot" }],
      ["planned", { width: 1.7 }],
    ]) {
      const lines = strokes.flatMap((each) => each[name]);
      traces.push(lineTrace(name, lines, { line: { color: colourOf(index), ...style } }));
    }
  });
  const turns = content.stations
    .filter((station) => heightOf.has(station.name))
    .flatMap((station) =>
      station.stays
        .filter((stay) => stay.becomes !== null)
        .map((stay) =>
          [stay.start, stay.end].map((time) => [
            time,
            heightOf.get(station.name),
            describeStay(stay, station),
          ]),
        ),
    );
  const style = { mode: "lines+markers", marker: { size: 6 }, line: { color: CONSECUTIVE, width: 3 } };
  return [...traces, lineTrace("turns", turns, style)];
}

/** Returns a function that shows the hour around a time. */
function showDiagram(content, period) {
  const [chart, chooser] = [byId("diagram"), byId("line")];
  if (!content.lines.length) return showNote(chart, "No train runs.");
  const names = content.lines.map(({ places }) => `${places[0]} – ${places.at(-1)}`);
  chooser.replaceChildren(...names.map((name, index) => new Option(name, index)));
  const line = () => content.lines[chooser.value];
  const whole = () => ({ x: period, y: padded([0, line().metres.at(-1)], 0.03, 1).reverse() });
  const build = (view) => [
    diagramTraces(content, line(), period),
    {
      height: 560,
      xaxis: clockAxis(chart, view.x),
      yaxis: { range: view.y, tickvals: line().metres, ticktext: line().places.map(label) },
    },
  ];
  const show = zoomable(chart, build, whole);
  chooser.onchange = () => show(whole());
  show(whole());
  return (time) => {
    show({ ...whole(), x: [time - 1200, time + 2400] });
    byId("diagram-part").scrollIntoView();
  };
}

function showOccupation(station, period) {
  const chart = element("div", "chart");
  byId("occupation").append(element("h3", "", station.name), chart);
  const boxes = station.stays.map((stay) => ({
    start: stay.start,
    end: Math.max(stay.end, stay.start + 10),
    from: station.platforms.indexOf(stay.platform) - 0.35,
    to: station.platforms.indexOf(stay.platform) + 0.35,
    colour: stay.is_shunted ? PRIMARY : stay.becomes === null ? PALETTE[0] : CONSECUTIVE,
    hover: describeStay(stay, station),
  }));
  const text = station.stays.map((stay) =>
    stay.becomes === null ? "" : `${label(stay.train)} → ${label(stay.becomes)}`,
  );
  const whole = () => ({ x: period, y: [station.platforms.length - 0.5, -0.5] });
  const style = { text, textposition: "inside", insidetextanchor: "middle", textangle: 0 };
  const build = (view) => [
    [boxTrace("stays", boxes, { ...style, textfont: { color: "#fff" } })],
    {
      height: 70 + 30 * station.platforms.length,
      xaxis: clockAxis(chart, view.x),
      yaxis: {
        range: whole().y,
        fixedrange: true,
        tickvals: [...station.platforms.keys()],
        ticktext: station.platforms.map((name) => label(`Platform ${name}`)),
      },
    },
  ];
  zoomable(chart, build, whole)(whole());
}

function showPage(content) {
  const [first, last] = extent(content.trains.flatMap((train) => train.due.flat()));
  const planned = content.trains.flatMap((train) => train.times.flat());
  const from = Math.max(first, content.decision - 1800);
  const until = Math.min(Math.max(last, extent(planned)[1]), content.resumes + 900);
  const period = padded(from < until ? [from, until] : [content.decision, content.resumes], 0.01, 60);
  showFigures(content);
  const showTime = showDiagram(content, period);
  showActions(content, showTime);
  byId("advice-filter").oninput = () => showActions(content, showTime);
  for (const station of content.stations) showOccupation(station, period);
}

showPage(JSON.parse(byId("content").textContent));
