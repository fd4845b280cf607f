
// One record's spectrum with its systems, fits and directions, as SVG.
function jonswap(fp, gamma, tail) {
  return (f) => {
    const x = f / fp;
    const bump = Math.exp(-0.5 * ((x - 1) / (x < 1 ? 0.07 : 0.09)) ** 2);
    return x ** -tail * Math.exp((tail / 4) * (1 - x ** -4)) * gamma ** (bump - 1);
  };
}

function withHeight(shape, height) {
  const area = data.freq.reduce((sum, f, band) => sum + shape(f) * data.width[band], 0);
  return (f) => (shape(f) * (height / 4) ** 2) / area;
}

function systemCurves(r) {
  return (r.system_hm0 || []).filter(Number.isFinite).map((height, n) => {
    const [fp, sigma] = [1 / r.system_tp[n], r.system_sigma?.[n]];
    const gaussian = (f) => Math.exp(-0.5 * ((f - fp) / sigma) ** 2);
    return withHeight(sigma ? gaussian : jonswap(fp, r.system_gamma?.[n], r.system_tail?.[n]), height);
  });
}

function fitCurves(r) {
  const sum = (part) => ((parts) => (f) => parts[0](f) + parts[1](f))([1, 2].map(part));
  const published = (n) => {
    const [hs, fp, gamma, alpha] = ["hs", "fp", "gamma", "alpha"].map((name) => r[name + n]);
    const shape = jonswap(fp, gamma, 5);
    return (f) => (shape(f) * alpha * (5 / 16) * Math.exp(-1.25) * hs ** 2 * gamma) / fp;
  };
  const refined = (n) => {
    const [hs, fp, gamma, tail] = ["hs", "fp", "gamma", "tail"].map((name) => r[`${name}${n}_refined`]);
    return withHeight(jonswap(fp, gamma, tail), hs);
  };
  return [
    [data.words.grid, r.di, "#0072B2", published],
    [data.words.refined, r.di_refined, "#D55E00", refined],
  ].filter(([, di]) => Number.isFinite(di)).map(([name, di, colour, part]) => [`${name}, DI ${di}`, colour, sum(part)]);
}

function spectrumPicture(r) {
  const peak = Math.exp(r.peak - 40); // payload.py added 40 to the logarithm.
  const density = r.efth.map((root) => root * root * peak);
  const last = Math.min(density.findLastIndex((value) => value > 0.02 * peak) + 4, density.length - 1);
  const [end, top] = [data.freq[last], 1.25 * peak];
  const x = (f) => (56 + (390 * f) / end).toFixed(1);
  const y = (value, most = top) => (290 - 240 * Math.min(value / most, 1)).toFixed(1);
  const fine = Array.from({ length: 240 }, (_, n) => data.freq[0] + ((end - data.freq[0]) * n) / 239);
  const points = (freq, value) => freq.map((f, n) => `${x(f)},${y(value(f, n))}`).join(" ");
  const text = (left, down, words, more = "") => `<text x="${left}" y="${down}" ${more}>${words}</text>`;
  const ticks = (most) => {
    const power = 10 ** Math.floor(Math.log10(most / 3));
    const step = [5, 2, 1].find((size) => size * power <= most / 3) * power;
    return Array.from({ length: Math.floor(most / step) + 1 }, (_, n) => +(n * step).toPrecision(3));
  };
  const [systems, legend] = [systemCurves(r), [[data.words.measured, "#000"]]];
  const parts = systems.map((_, n) => {
    const stacked = (f) => systems.slice(0, n + 1).reduce((sum, curve) => sum + curve(f), 0);
    const colour = ["#b9d6ec", "#f7dcab", "#bde3d5"][n];
    return `<polygon fill="${colour}" points="${x(fine[0])},290 ${points(fine, stacked)} ${x(end)},290"/>`;
  }).reverse();
  if (systems.length) legend.push([`${data.words.systems}, DI ${r.di_systems}`, "#5b8db3"]);
  for (const [label, colour, curve] of fitCurves(r)) {
    parts.push(`<polyline stroke="${colour}" points="${points(fine, curve)}"/>`);
    legend.push([label, colour]);
  }
  parts.push(`<polyline class="measured" stroke="#000" points="${points(data.freq.slice(0, last + 1), (_, n) => density[n])}"/>`);
  if (r.direction?.some(Number.isFinite)) {
    r.direction.slice(0, last + 1).forEach((degrees, n) => {
      if (Number.isFinite(degrees) && density[n] > 0.02 * peak) parts.push(`<circle r="2.2" fill="#007a59" cx="${x(data.freq[n])}" cy="${y(degrees, 360)}"/>`);
    });
    parts.push(...[0, 90, 180, 270, 360].map((degrees) => text(452, +y(degrees, 360) + 4, `${degrees}°`, 'fill="#007a59"')));
    legend.push([data.words.direction, "#007a59"]);
  }
  parts.push(
    '<polyline stroke="#555" points="56,50 56,290 446,290"/>',
    ...ticks(end).map((f) => text(x(f), 306, f, 'text-anchor="middle"')),
    ...ticks(top).map((value) => text(51, +y(value) + 4, value, 'text-anchor="end"')),
    text(251, 326, data.words.frequency, 'text-anchor="middle"'),
    text(-170, 13, data.words.density, 'text-anchor="middle" transform="rotate(-90)"'),
    ...legend.map(([label, colour], n) => text(20 + 155 * (n % 3), 16 + 17 * Math.floor(n / 3), `■ ${label}`, `fill="${colour}"`)),
  );
  return `<svg viewBox="0 0 490 335" role="img" aria-label="${data.words.density}">${parts.join("")}</svg>`;
}
