
// Choose a time on the series or a calendar, and show its record under that figure.
function tableOf(rows) {
  const table = Object.assign(document.createElement("table"), { className: "numbers" });
  for (const [cells, name] of rows) {
    const row = table.insertRow();
    if (name) row.dataset.name = name;
    for (const cell of cells) row.insertCell().textContent = cell;
  }
  return table;
}

function factsOf(r) {
  const words = data.words;
  const number = (value, places) => (Number.isFinite(value) ? value.toFixed(places) : "-");
  const reasons = Object.entries(words.tests).filter(([bit]) => r.qc_tests & bit).map(([, name]) => name);
  const facts = tableOf([
    [[words.quality, words.flags[r.qc_flag]], "qc_flag"],
    ...(reasons.length ? [[[words.reasons, reasons.join(", ")], "qc_tests"]] : []),
    ...data.shown.filter(([name]) => Number.isFinite(r[name])).map(([name, label, places]) => [[label, number(r[name], places)], name]),
    ...("fit_status" in r ? [[[words.twoPeakFit, words.fits[r.fit_status]], "fit_status"]] : []),
  ]);
  const systems = (r.system_hm0 || []).filter(Number.isFinite).map((height, n) => [
    [n + 1, number(height, 2), number(r.system_tp[n], 2), number(r.system_direction?.[n], 0), number(r.system_spread?.[n], 0), words.kinds[r.system_kind[n]]],
    `system_${n + 1}`,
  ]);
  return [facts, ...(systems.length ? [tableOf([[words.system], ...systems])] : [])];
}

function clockText(seconds) {
  return new Date(1000 * seconds).toISOString().slice(0, 19);
}

async function start() {
  const records = await loadRecords();
  const panel = document.getElementById("inspector");
  const [plot, facts, input] = [".plot", ".facts", "input"].map((part) => panel.querySelector(part));
  const pictures = [...document.querySelectorAll("[data-span]")].map((element) => ({
    element,
    span: JSON.parse(element.dataset.span),
    frame: JSON.parse(element.dataset.frame),
    isCalendar: element.closest("figure").id.startsWith("calendar"),
    cursor: element.appendChild(Object.assign(document.createElement("div"), { className: "cursor" })),
  }));
  let chosen = 0;

  function show(row) {
    chosen = Math.max(0, Math.min(row, data.size - 1));
    const [r, time] = [records.record(chosen), records.seconds[chosen]];
    panel.dataset.time = clockText(time);
    input.value = clockText(time + data.offset);
    if (Number.isFinite(r.peak)) plot.innerHTML = spectrumPicture(r);
    else plot.textContent = data.words.noSpectrum;
    facts.replaceChildren(...factsOf(r), data.words.lacking);
    for (const { element, span, frame: [left, right, top, bottom], isCalendar, cursor } of pictures) {
      const days = (time - span[0]) / 86400;
      const across = ((isCalendar ? Math.floor(days) + 0.5 : days) * 86400) / (span[1] - span[0]);
      cursor.style.left = `${100 * (left + across * (right - left))}%`;
      cursor.style.top = `${100 * (top + (isCalendar ? days % 1 : 0) * (bottom - top))}%`;
      cursor.style.height = `${(100 * (bottom - top)) / (isCalendar ? 24 : 1)}%`;
      element.setAttribute("aria-valuenow", chosen);
      element.setAttribute("aria-valuetext", input.value);
    }
  }

  for (const { element, span, frame: [left, right, top, bottom], isCalendar } of pictures) {
    const choose = (row) => {
      const [figure, before] = [element.closest("figure"), element.getBoundingClientRect().top];
      if (figure.nextElementSibling !== panel) figure.after(panel);
      show(row);
      window.scrollBy(0, element.getBoundingClientRect().top - before); // The panel may have left from above.
    };
    for (const [name, value] of [["tabindex", 0], ["role", "slider"], ["aria-valuemin", 0], ["aria-valuemax", data.size - 1]]) {
      element.setAttribute(name, value);
    }
    element.addEventListener("click", (event) => {
      const box = element.getBoundingClientRect();
      const since = (((event.clientX - box.left) / box.width - left) / (right - left)) * (span[1] - span[0]);
      const ofDay = Math.max(0, Math.min(((event.clientY - box.top) / box.height - top) / (bottom - top), 1)) - 1 / 48;
      choose(records.nearest(span[0] + (isCalendar ? 86400 * (Math.floor(since / 86400) + ofDay) : since)));
    });
    element.addEventListener("keydown", (event) => {
      const days = (count) => {
        const row = records.nearest(records.seconds[chosen] + 86400 * count);
        return row === chosen ? chosen + Math.sign(count) : row;
      };
      const [back, on] = isCalendar ? [days(-1), days(1)] : [chosen - 1, chosen + 1];
      const [up, down] = isCalendar ? [chosen - 1, chosen + 1] : [days(1), days(-1)];
      const row = { ArrowLeft: back, ArrowRight: on, ArrowUp: up, ArrowDown: down, PageUp: days(30), PageDown: days(-30), Home: 0, End: data.size - 1 }[event.key];
      if (row === undefined) return;
      event.preventDefault();
      choose(row);
    });
  }
  for (const button of panel.querySelectorAll("button")) button.addEventListener("click", () => show(chosen + +button.dataset.move));
  // Not while it is typed in: a half-typed year would jump to the first record.
  const typed = () => input.value && show(records.nearest(Date.parse(`${input.value}Z`) / 1000 - data.offset));
  input.addEventListener("change", () => document.activeElement !== input && typed());
  input.addEventListener("blur", typed);
  input.addEventListener("keydown", (event) => event.key === "Enter" && typed());
  for (const element of [panel, ...document.querySelectorAll(".scripted")]) element.hidden = false;
  show(records.nearest(data.highest));
}

window.addEventListener("beforeprint", () => document.querySelectorAll("details.printed").forEach((part) => (part.open = true)));
if ("DecompressionStream" in window) start();
