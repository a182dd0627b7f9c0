// Delay by train and by station, the worst first.

const FIRST_BARS = 12;
const MORE_BARS = 100;

function delayFigure(rows, measure) {
  const bars = (name, part, color) => ({
    type: "bar",
    name,
    orientation: "h",
    x: rows.map((row) => row[measure][part]),
    y: [...rows.keys()],
    marker: { color },
    hoverinfo: "text",
    hovertext: rows.map(({ name, arrivals, [measure]: [primary, consecutive] }) =>
      hoverText(
        name,
        `Consecutive ${duration(consecutive)}`,
        `Primary ${duration(primary)}`,
        `The ${measure} of ${counted(arrivals, "arrival")}`,
      ),
    ),
  });
  const most = Math.max(1, extent(rows.flatMap((row) => row[measure]))[1]);
  const layout = {
    height: 50 + 27 * rows.length,
    margin: { l: 10, r: 24, t: 30, b: 6 },
    barmode: "group",
    bargap: 0.25,
    xaxis: { ...durationAxis(most), side: "top" },
    yaxis: {
      range: [rows.length - 0.5, -0.5],
      fixedrange: true,
      showgrid: false,
      ticklabelstandoff: 6,
      tickvals: [...rows.keys()],
      ticktext: rows.map((row) => label(row.name)),
    },
  };
  const traces = [bars("consecutive", 1, CONSECUTIVE), bars("primary", 0, PRIMARY)];
  return [traces.filter(({ x }) => x.some(Boolean)), layout];
}

function showDelayChart(id, rows, measure, shown = FIRST_BARS) {
  const [chart, more] = [byId(id), byId(`${id}-more`)];
  if (!rows.length) return showNote(chart, "No arrival is late.");
  const sorted = rows.toSorted(
    ({ [measure]: one }, { [measure]: other }) => other[1] - one[1] || other[0] - one[0],
  );
  plot(chart, ...delayFigure(sorted.slice(0, shown), measure), { displayModeBar: false });
  const rest = rows.length - shown;
  more.hidden = rest <= 0;
  more.textContent =
    rest > MORE_BARS ? `Show ${MORE_BARS} more of ${rest}` : `Show the other ${rest}`;
  more.onclick = () => showDelayChart(id, rows, measure, shown + MORE_BARS);
}

function showDelays(railway) {
  const chooser = byId("measure");
  chooser.onchange = () => {
    showDelayChart("train-delays", railway.train_delays, chooser.value);
    showDelayChart("place-delays", railway.place_delays, chooser.value);
  };
  chooser.onchange();
}
