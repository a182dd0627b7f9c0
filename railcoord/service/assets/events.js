// The form that reports what happens on the line.

const TRAIN = nameField("train", "Train", "trains");
const SECTIONS = sectionsField("sections", "Tracks, stations or sections");
const PERIOD = [
  optional(clockField("from", "From"), "now"),
  optional(clockField("until", "Until"), "a reopening"),
];

const EVENTS = {
  delay: {
    title: "Delay",
    fields: [
      TRAIN,
      numberField("seconds", "Minutes lost", 0.01, (minutes) => Math.round(60 * minutes)),
      optional(nameField("at", "At stop", "stops"), "where it is"),
    ],
  },
  position: {
    title: "Position",
    fields: [
      TRAIN,
      nameField("at", "Station or section", "places"),
      optional(clockField("time", "Time"), "now"),
    ],
  },
  forecast: {
    title: "Forecast",
    fields: [
      TRAIN,
      nameField("at", "At stop", "stops"),
      optional(clockField("arrival", "Arrival")),
      optional(clockField("departure", "Departure")),
    ],
  },
  slowdown: {
    title: "Slowdown",
    fields: [SECTIONS, numberField("speed", "Speed in km/h", 1), ...PERIOD],
  },
  closure: { title: "Closure", fields: [SECTIONS, ...PERIOD] },
  reopening: { title: "Reopening", fields: [SECTIONS] },
  cancellation: { title: "Cancellation", fields: [TRAIN] },
  clock: { title: "Move the clock on", fields: [clockField("time", "To")] },
  realtime: {
    title: "GTFS-Realtime file",
    fields: [{ key: "file", title: "Trip updates", isBroad: true, input: { type: "file" } }],
  },
};

/** Gives a function that sends an event. One sent again keeps its id until it has a receipt. */
function eventSender() {
  const unanswered = new Map();
  return async (event) => {
    const key = JSON.stringify(event);
    if (!unanswered.has(key)) unanswered.set(key, newId());
    const receipt = await request("POST", "events", { ...event, id: unanswered.get(key) });
    unanswered.delete(key);
    return receipt;
  };
}

function describeReceipt({ outcome, number, trains, skipped = [] }) {
  const entry = number === null ? "" : ` as entry ${number}`;
  const taken = outcome === "duplicate" ? `Already taken${entry}` : `Taken${entry}`;
  const scope = trains ? `, for ${counted(trains, "train")}` : "";
  const rest = skipped.length > 3 ? `; and ${skipped.length - 3} more` : "";
  const left = skipped.length ? ` Skipped: ${skipped.slice(0, 3).join("; ")}${rest}` : "";
  return `${taken}${scope}.${left}`;
}

/** Gives a function that takes the service's settings. */
function eventForm(names) {
  const [form, send] = [byId("event-form"), eventSender()];
  kindForm(form, EVENTS, names, async (entry) => {
    const inputs = [...form.querySelectorAll("input")].map((input) => [input, input.value]);
    const receipt = await (entry.file ? request("POST", "realtime", entry.file) : send(entry));
    // Delays add up, so a second press must not send it again. What was typed meanwhile stays.
    for (const [input, sent] of inputs) if (input.value === sent) input.value = "";
    return describeReceipt(receipt);
  });
  return ({ realtime }) => {
    const option = form.querySelector("option[value=realtime]");
    option.hidden = option.disabled = !realtime;
  };
}
