// The best plan's value and the proven bound while the search ran.

function showHistory({ search, speeds }) {
  const note = byId("history-note");
  if (!search?.history.length) {
    note.textContent = "The plan's file has no record of the search that found this plan.";
    return;
  }
  const { history } = search;
  const found = history.filter((milestone) => milestone.value !== null);
  const seconds = (milestone) => `${milestone.seconds.toPrecision(3)} s`;
  const outcome =
    search.status === "optimal" ? "was proven optimal after" : "or its bound last improved after";
  const first = found.length ? `The first plan came after ${seconds(found[0])}. ` : "";
  const scope =
    (speeds ? " The bound is that of fixed speeds, where braking costs no time." : "") +
    (search.routes_fixed ? " The bound holds only for the routes that were searched." : "") +
    (search.imposed.length ? " The bound holds only under the imposed orders and times." : "");
  note.textContent = `${first}This one ${outcome} ${seconds(history.at(-1))}, searching in ${counted(search.areas, "area")}.${scope}`;

  const steps = (name, milestones, key, color) => ({
    type: "scatter",
    name,
    mode: "lines+markers",
    x: milestones.map((milestone) => milestone.seconds),
    y: milestones.map((milestone) => milestone[key]),
    line: { shape: "hv", color, width: 2 },
    marker: { size: key === "value" ? 9 : 5 },
    cliponaxis: false,
    hoverinfo: "text",
    hovertext: milestones.map((each) =>
      hoverText(name, `${objectiveValue(search, each[key])} after ${seconds(each)}`),
    ),
  });
  const title = search.objective === "max-delay" ? "Worst consecutive delay (s)" : "Total delay";
  const layout = {
    height: 280,
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { title: { text: "Seconds since the file was opened" }, rangemode: "tozero" },
    yaxis: { title: { text: title }, rangemode: "tozero" },
  };
  // Before the search begins, all that is known is that no delay is negative.
  const bounds = [{ seconds: 0, bound: 0 }, ...history];
  const traces = [
    steps("Best plan", found, "value", CONSECUTIVE),
    steps(speeds ? "Bound at fixed speeds" : "Proven bound", bounds, "bound", colourOf(0)),
  ];
  plot(byId("history"), traces, layout);
}
