// The part of the diagram that is in view: it follows the present, and marks it.

const OPENING_SECONDS = 3600;
const SHARE_OF_PAST = 0.2;
/** The view moves on in steps of this share of its width. In between, only the line moves. */
const FOLLOWING_STEP = 0.1;

const spanOf = ([from, to]) => to - from;

const contains = (range, time) => overlaps(time, time, range);

const around = (time, span, share) => [time - share * span, time + (1 - share) * span];

/**
 * The range to show at `now`, for one that was set at `since`. It is the same range if it may stay,
 * as does one that the user has taken away from the present.
 */
function followed(range, since, now) {
  const isNear = Math.abs(now - since) < FOLLOWING_STEP * spanOf(range);
  if (!contains(range, since) || (isNear && contains(range, now))) return range;
  return range.map((time) => time + now - since);
}

/** The marks lie over the chart and not in it, so that moving them draws nothing again. */
function placeMarks(chart, view, now, spot) {
  const [area, stage] = [chart.querySelector(".nsewdrag"), byId("stage")].map((part) =>
    part.getBoundingClientRect(),
  );
  const share = (value, range) => (value - range[0]) / spanOf(range);
  const place = (mark, box) => {
    for (const [side, pixels] of Object.entries(box)) mark.style[side] = `${pixels}px`;
  };
  const [left, top] = [area.left - stage.left, area.top - stage.top];
  const [past, gone] = [byId("past"), share(now, view.x)];
  past.hidden = gone < 0;
  past.classList.toggle("ends", gone <= 1);
  place(past, { left, top, height: area.height, width: Math.min(gone, 1) * area.width + 1 });
  byId("present").textContent = clock(now);

  const [x, y] = spot ? [share(spot.time, view.x), 1 - share(spot.at, view.y)] : [-1, -1];
  byId("spot").hidden = Math.min(x, y) < 0 || Math.max(x, y) > 1;
  place(byId("spot"), { left: left + x * area.width, top: top + y * area.height });
}

/** Buttons for what the mouse does by dragging. `change` takes a function from range to range. */
function wireViewButtons(change, now) {
  const shifted = (share) => (range) => range.map((time) => time + share * spanOf(range));
  const scaled = (factor) => (range) => {
    const fixed = contains(range, now()) ? now() : (range[0] + range[1]) / 2;
    return range.map((time) => fixed + factor * (time - fixed));
  };
  const changes = {
    earlier: shifted(-0.5),
    later: shifted(0.5),
    "zoom-in": scaled(0.5),
    "zoom-out": scaled(2),
    "to-present": (range) => around(now(), spanOf(range), SHARE_OF_PAST),
  };
  for (const [id, each] of Object.entries(changes)) byId(id).onclick = () => change(each);
}
