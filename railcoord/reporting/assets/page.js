// Puts the page together from its content.

function adaptWording(railway) {
  const applies = {
    closures: railway.periods.some((period) => period.speed === null),
    restrictions: railway.periods.some((period) => period.speed !== null),
    areas: railway.network.areas.length > 1,
    stations: railway.stations.size > 0,
    corridors: railway.stations.size > 1,
  };
  for (const [name, holds] of Object.entries(applies)) {
    for (const part of document.querySelectorAll(`.if-${name}`)) part.hidden = !holds;
  }
  byId("due-name").textContent = railway.dueName;
  byId("station-label").hidden = !applies.stations || !railway.lines.length;
  if (!applies.stations) {
    byId("occupation-title").textContent =
      `Occupation of the ${railway.waitedFor.size ? "most awaited" : "busiest"} sections`;
    byId("place-delays-title").textContent = "By section";
  }
  if (!railway.lines.length) {
    for (const part of document.querySelectorAll(".key, .bar label, .bar button"))
      part.hidden = true;
  }
}

function showPage(content) {
  const railway = indexed(content);
  adaptWording(railway);
  showFigures(railway);
  let line;
  let markOnMap = () => {};
  const showInDiagram = showDiagram(railway, (chosen) => {
    line = chosen;
    markOnMap(line);
  });
  showAdvice(railway, showInDiagram);
  whenSeen(byId("occupation-part"), () => showOccupation(railway));
  whenSeen(byId("delays-part"), () => showDelays(railway));
  whenSeen(byId("network-part"), () => (markOnMap = showNetwork(railway, line)));
  whenSeen(byId("history-part"), () => showHistory(railway));
}

showPage(JSON.parse(byId("content").textContent));
