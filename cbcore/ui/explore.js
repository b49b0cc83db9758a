// Two pictured fields over their distribution, redrawn as a slider's handle moves, with no trip to the server.
const ACROSS = 6;
// Lower on a laptop's short window, so that the distribution's axis is in sight.
const HEIGHT = Math.max(400, Math.min(490, innerHeight - 240));
const FIELDS = { top: 28, bottom: HEIGHT / 2 - 30 };
const PLOT = { left: 58, right: 4, top: FIELDS.bottom + 85, bottom: HEIGHT - 48 };

// The arithmetic. tests/browser/test_explore.py holds it to the Python distribution.

function binomial(n, p) {
  let ways = 1;
  return Array.from({ length: n + 1 }, (_, y) => {
    const mass = ways * p ** y * (1 - p) ** (n - y);
    ways *= (n - y) / (y + 1);
    return mass;
  });
}

function parts(n, p, rho) {
  const independent = binomial(n, p);
  const atEnds = independent.map((_, y) => rho * ((y === 0) * (1 - p) + (y === n) * p));
  return { independent, free: independent.map((mass) => (1 - rho) * mass), atEnds };
}

// By Pólya's urn, a trial at a time.
function betaBinomial(n, p, rho) {
  let mass = [1];
  for (let drawn = 0; drawn < n; drawn++) {
    const next = Array(drawn + 2).fill(0);
    mass.forEach((chance, y) => {
      const success = drawn ? (p * (1 - rho) + y * rho) / (1 - rho + drawn * rho) : p;
      next[y] += chance * (1 - success);
      next[y + 1] += chance * success;
    });
    mass = next;
  }
  return mass;
}

// A plot that acts as one follows its first plant.
function field(uniforms, n, p, rho) {
  return uniforms.map(([choice, ...own]) => {
    const plants = own.slice(0, n).map((value) => value < p);
    return { asOne: choice < rho, plants: choice < rho ? plants.map(() => plants[0]) : plants };
  });
}

// The drawing.

const short = (value) => Math.round(100 * value) / 100;
const box = (x, y, width, height) => `M${short(x)} ${short(y)}h${short(width)}v${short(height)}h${-short(width)}z`;
const label = (x, y, words, anchor = "middle", size = 13) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" font-size="${size}" fill="currentColor">${words}</text>`;

function plotRows(n) {
  for (let rows = Math.floor(Math.sqrt(n)); n <= 3 * rows * rows; rows--) if (n % rows === 0) return rows;
  return Math.floor(Math.sqrt(n));
}

function drawField(plots, left, width, colours) {
  const n = plots[0].plants.length;
  const rows = plotRows(n);
  const columns = Math.ceil(n / rows);
  const across = width / (ACROSS * (columns + 1) - 1);
  const down = (FIELDS.bottom - FIELDS.top) / ((plots.length / ACROSS) * (rows + 1) - 1);
  const gap = Math.min(across, down) > 5 ? 1 : 0;
  const paths = { alive: "", failed: "", outline: "" };
  plots.forEach(({ plants, asOne }, plot) => {
    const x = left + (plot % ACROSS) * (columns + 1) * across;
    const y = FIELDS.top + Math.floor(plot / ACROSS) * (rows + 1) * down;
    // Where there are no gaps, like neighbours in a row are one box, which is quicker to paint.
    let first = 0;
    plants.forEach((alive, at) => {
      if (!gap && (at + 1) % columns && plants[at + 1] === alive) return;
      const [column, row] = [first % columns, Math.floor(first / columns)];
      const run = box(x + column * across, y + row * down, (at + 1 - first) * across - gap, down - gap);
      paths[alive ? "alive" : "failed"] += run;
      first = at + 1;
    });
    if (asOne) paths.outline += box(x - 2, y - 2, columns * across + 3, rows * down + 3);
  });
  return `<path d="${paths.failed}" fill="${colours.failed}"/><path d="${paths.alive}" fill="${colours.alive}"/>
    <path d="${paths.outline}" fill="none" stroke="${colours.at_ends}" stroke-width="2"/>`;
}

function drawLegend(entries, width) {
  let [x, y] = [PLOT.left * (width > 600), PLOT.top - (width > 600 ? 16 : 34)];
  return entries.map(([name, colour, dash]) => {
    if (x + 30 + 6.3 * name.length > width) [x, y] = [0, y + 18];
    const key = dash
      ? `<path d="M${x} ${y - 4}h22" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash}"/>`
      : `<path d="${box(x + 5, y - 10, 12, 12)}" fill="${colour}"/>`;
    const entry = key + label(x + 27, y, name, "start", 12);
    x += 42 + 6.3 * name.length;
    return entry;
  }).join("");
}

function drawDistribution({ independent, free, atEnds }, rival, width, colours) {
  const n = free.length - 1;
  const total = free.map((mass, y) => mass + atEnds[y]);
  const tallest = 1.08 * Math.max(...independent, ...total, ...(rival ?? []));
  const step = (width - PLOT.left - PLOT.right) / (n + 1);
  const x = (y) => PLOT.left + (y + 0.5) * step;
  const height = (mass) => (mass / tallest) * (PLOT.bottom - PLOT.top);

  let svg = "";
  const tick = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5].find((size) => tallest / size <= 4);
  for (let count = 0; count * tick <= tallest; count++) {
    const y = PLOT.bottom - height(count * tick);
    svg += `<path d="M${PLOT.left} ${y}H${width - PLOT.right}" stroke="currentColor" opacity="0.12"/>`;
    svg += label(PLOT.left - 8, y + 4, +(count * tick).toFixed(2), "end", 12);
  }
  const every = [1, 2, 5, 10, 20, 50].find((size) => size * step >= 28) ?? 100;
  total.forEach((mass, y) => {
    const bar = (from, size) => box(x(y) - 0.425 * step, PLOT.bottom - height(from + size), 0.85 * step, height(size));
    svg += `<g><title>${y}: ${mass.toFixed(3)}</title><path d="${bar(0, free[y])}" fill="${colours.free}"/>
      <path d="${bar(free[y], atEnds[y])}" fill="${colours.at_ends}"/></g>`;
    if (y % every === 0) svg += label(x(y), PLOT.bottom + 17, y, "middle", 12);
  });

  const lines = [["Binomial", colours.binomial, "7 5", independent], ["Beta-binomial", colours.beta_binomial, "2 4", rival]];
  const drawn = lines.filter((line) => line[3]);
  for (const [, colour, dash, masses] of drawn) {
    const points = masses.map((mass, y) => [x(y), PLOT.bottom - height(mass)]);
    svg += `<path d="M${points.join("L")}" fill="none" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash}"/>`;
    if (n < 25) svg += points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3.5" fill="${colour}"/>`).join("");
  }
  svg += drawLegend([["Binomial part", colours.free], ["All-or-nothing part", colours.at_ends], ...drawn], width);
  svg += label((PLOT.left + width) / 2, HEIGHT - 8, "Successes in a plot", "middle", 14);
  return svg + `<g transform="translate(14 ${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)">${label(0, 0, "Probability", "middle", 14)}</g>`;
}

function draw(root, data, { n, p, rho }, width) {
  const [plain, correlated] = [0, rho].map((share) => field(data.uniforms, n, p, share));
  const masses = parts(n, p, rho);
  const rival = data.with_beta_binomial ? betaBinomial(n, p, rho) : null;
  const half = 0.46 * width;
  const svg = root.querySelector("svg");
  svg.setAttribute("width", width);
  svg.innerHTML =
    label(half / 2, 16, "Independent", "middle", 15) +
    label(width - half / 2, 16, `Correlated, ρ = ${rho.toFixed(2)}`, "middle", 15) +
    drawField(plain, 3, half, data.colours) +
    drawField(correlated, width - half - 3, half, data.colours) +
    drawDistribution(masses, rival, width, data.colours);
  const asOne = correlated.filter((plot) => plot.asOne).length;
  svg.setAttribute(
    "aria-label",
    `Two simulated fields of ${correlated.length} plots of ${n} plants. In the correlated one, ${asOne} plots act as one. ` +
      `Below, the correlated binomial moves ${Math.round(100 * rho)}% of its mass to 0 and ${n}.`,
  );
  root.querySelector("strong").textContent = `${Math.round(100 * p)}%`;
  const counts = correlated.map((plot) => plot.plants.filter(Boolean).length);
  root.drawn = { n, p, rho, ...masses, rival, counts };
}

// The controls.

function save(svg, format) {
  const copy = svg.cloneNode(true);
  copy.setAttribute("style", "color: #16211c; background: #fff; font-family: sans-serif");
  const source = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  const download = (href) => Object.assign(document.createElement("a"), { href, download: `explore.${format}` }).click();
  if (format === "svg") return download(source);
  const image = Object.assign(new Image(), { src: source });
  image.onload = () => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 3 * image.width, height: 3 * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    download(canvas.toDataURL());
  };
}

function build(parent) {
  parent.insertAdjacentHTML(
    "beforeend",
    `<div class="explore">
      <p>Both fields expect <strong></strong> of plants to succeed (green). On the right, a share ρ of the plots act as one (outlined).</p>
      <div><svg role="img" height="${HEIGHT}"></svg><span style="top: ${FIELDS.bottom + 7}px"><button type="button">▶ Sweep ρ</button><button type="button">Save picture</button></span></div>
    </div>`,
  );
  return parent.querySelector(".explore");
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".explore") ?? build(parentElement);
  const [sweepButton, saveButton] = root.querySelectorAll("button");
  const setSweep = (start) => {
    root.sweepStart = start;
    sweepButton.textContent = start ? "■ Stop" : "▶ Sweep ρ";
  };
  sweepButton.onclick = () => {
    // Stopped, the picture is held until the slider has caught up with it, or is moved.
    root.held = root.sweepStart ? { rho: root.drawn.rho, slider: handle("rho") } : null;
    if (root.held) setTriggerValue("stopped", root.held.rho);
    setSweep(root.sweepStart ? null : performance.now());
  };
  saveButton.onclick = () => save(root.querySelector("svg"), data.image_format);

  // Streamlit reports a slider only when it is let go, so each frame looks at the handles themselves.
  const handle = (key) => Number(document.querySelector(`.st-key-${key} input[type=range]`)?.value ?? data[key]);
  let last = null;
  const frame = () => {
    const settings = { n: handle("n"), p: handle("p"), rho: handle("rho") };
    if (root.held?.slider === settings.rho) settings.rho = root.held.rho;
    else root.held = null;
    if (root.sweepStart) {
      const share = Math.floor((performance.now() - root.sweepStart) / 60) / 100;
      if (share > 1.1) setSweep(null);
      else settings.rho = Math.min(share, 1);
    }
    const now = JSON.stringify([settings, root.clientWidth]);
    if (now !== last && root.clientWidth) draw(root, data, settings, root.clientWidth);
    last = now;
    root.nextFrame = requestAnimationFrame(frame);
  };
  cancelAnimationFrame(root.nextFrame);
  frame();
  return () => cancelAnimationFrame(root.nextFrame);
}
