// Reports where the likelihood surface was tapped. Plotly reports the point last hovered over, and a finger has none.
const STILL = 10; // pixels: a longer move is a drag or a scroll

export default function ({ setTriggerValue }) {
  let down = null;
  const press = (event) => {
    down = event.target.matches?.(".st-key-surface .nsewdrag") ? event : null;
  };
  const release = (event) => {
    if (!down || Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > STILL) return;
    const chart = document.querySelector(".st-key-surface .js-plotly-plot");
    const box = chart.querySelector(".nsewdrag").getBoundingClientRect();
    const along = (axis, share) => axis.range[0] + share * (axis.range[1] - axis.range[0]);
    setTriggerValue("tapped", [
      along(chart.layout.xaxis, (down.clientX - box.left) / box.width),
      along(chart.layout.yaxis, (box.bottom - down.clientY) / box.height),
    ]);
    down = null;
  };
  // It is mounted again on each run, and one pair of listeners is enough.
  window.cbcoreTaps?.abort();
  const listening = (window.cbcoreTaps = new AbortController());
  document.addEventListener("pointerdown", press, { capture: true, signal: listening.signal });
  document.addEventListener("pointerup", release, { capture: true, signal: listening.signal });
  return () => listening.abort();
}
