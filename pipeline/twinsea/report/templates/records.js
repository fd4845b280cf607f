"use strict";
// The records, as payload.py packs them.
const data = JSON.parse(document.getElementById("records").textContent);

async function unpack([name, width, planes, scale, text]) {
  const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const at = (place) => {
    let code = 0;
    for (let plane = planes - 1; plane >= 0; plane--) code = code * 256 + bytes[plane * data.size * width + place];
    return code ? (code - 1) / scale : NaN;
  };
  return [name, (row) => (width === 1 ? at(row) : Array.from({ length: width }, (_, n) => at(row * width + n)))];
}

async function loadRecords() {
  const columns = Object.fromEntries(await Promise.all(data.columns.map(unpack)));
  const seconds = new Float64Array(data.size);
  for (let row = 0; row < data.size; row++) seconds[row] = (row ? seconds[row - 1] : data.first) + columns.step(row);
  return {
    seconds,
    record: (row) => Object.fromEntries(Object.entries(columns).map(([name, read]) => [name, read(row)])),
    nearest(time) {
      let [low, high] = [0, data.size - 1];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        [low, high] = seconds[middle] > time ? [low, middle] : [middle, high];
      }
      return time - seconds[low] <= seconds[high] - time ? low : high;
    },
  };
}
