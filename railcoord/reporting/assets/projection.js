// Puts sections and trains on the distance axis of one line.

/**
 * `cells` are the line's stretches {from, to, section}. `own` gives each of its sections a part of
 * the axis to itself. `cellOf` also places other platforms and parallel tracks.
 */
function distanceAxis(railway, line) {
  const { length, place } = railway.sections;
  const axis = { cells: [], own: new Map(), cellOf: new Map(), length: 0 };
  for (const members of line.cells) {
    const [section] = members;
    const cell = { from: axis.length, to: axis.length + length[section], section };
    const share = length[section] / members.length;
    members.forEach((member, index) => {
      axis.own.set(member, {
        from: cell.from + index * share,
        to: cell.from + (index + 1) * share,
      });
    });
    for (const member of railway.stations.get(place[section]) ?? members)
      axis.cellOf.set(member, cell);
    axis.cells.push(cell);
    axis.length = cell.to;
  }
  for (const track of railway.network.tracks) placeIfParallel(railway, axis, track);
  return axis;
}

function placeIfParallel(railway, axis, { start, end, sections }) {
  const [first, last] = [axis.cellOf.get(start), axis.cellOf.get(end)];
  if (!first || !last || axis.cellOf.has(sections[0])) return;
  const length = sections.length * railway.sections.length[sections[0]];
  if (!isComparable(length, gapBetween(first, last), 0)) return;
  const [near, far] = first.from < last.from ? [first.to, last.from] : [first.from, last.to];
  sections.forEach((section, index) => {
    const ends = [index, index + 1].map((count) => near + ((far - near) * count) / sections.length);
    axis.cellOf.set(section, { from: Math.min(...ends), to: Math.max(...ends), section });
  });
}

const gapBetween = (one, other) => Math.max(0, one.from - other.to, other.from - one.to);

const isComparable = (one, other, margin) => one <= 2 * other + margin && other <= 2 * one + margin;

/** The parts of a train's path that follow the line, each a list of {visit, near, far}. */
function project(railway, axis, train) {
  const runs = [];
  train.section.forEach((section, visit) => {
    const cell = axis.cellOf.get(section);
    if (!cell) return;
    const previous = runs.at(-1)?.at(-1);
    if (!previous || !keepsBeside(railway, axis, train, previous, { visit, cell })) runs.push([]);
    runs.at(-1).push({ visit, cell });
  });
  // A train that only crosses the line has no direction on it. Its blocking time still shows.
  const moves = (run) => axis.cells.length === 1 || run.some(({ cell }) => cell !== run[0].cell);
  return runs.filter(moves).map((run) => directed(railway, train, run));
}

const lengthOf = (railway, sections) =>
  sections.reduce((sum, each) => sum + railway.sections.length[each], 0);

/** Whether the way between two visits to the line is about as long, and calls nowhere else. */
function keepsBeside(railway, axis, train, one, other) {
  const between = train.section.slice(one.visit + 1, other.visit);
  if (between.some((section) => railway.sections.platform[section])) return false;
  const margin = (4 * axis.length) / axis.cells.length;
  return isComparable(lengthOf(railway, between), gapBetween(one.cell, other.cell), margin);
}

function directed(railway, train, run) {
  const placed = [];
  let forward =
    (run.find(({ cell }) => cell !== run[0].cell)?.cell.from ?? Infinity) > run[0].cell.from;
  run.forEach(({ visit, cell }, index) => {
    const previous = run[index - 1];
    const stays = previous?.cell === cell;
    if (previous && !stays) forward = cell.from > previous.cell.from;
    const far = forward ? cell.to : cell.from;
    const near = stays ? far : forward ? cell.from : cell.to;
    if (previous) {
      const between = train.section.slice(previous.visit + 1, visit);
      let position = placed.at(-1).far;
      const scale = (near - position) / lengthOf(railway, between);
      between.forEach((section, count) => {
        const next = position + scale * railway.sections.length[section];
        placed.push({ visit: previous.visit + 1 + count, near: position, far: next });
        position = next;
      });
    }
    placed.push({ visit, near, far });
  });
  return placed;
}
