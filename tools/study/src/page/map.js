// Plays one run. Each layer is a single SVG path, which stays quick with thousands of nodes.
"use strict";
{
  const FRAME_MS = 33;
  const WIDTH = 1000;
  const MAX_HEIGHT = 560;
  const MARGIN = 24;
  const RULER_ROOM = 24;

  const element = (id) => document.getElementById(id);
  const film = JSON.parse(element("film").textContent);
  const [button, slider, speed] = ["play", "time", "speed"].map(element);
  const project = layOut();
  let timer = null;

  // Fits the ground that the nodes cover into the picture, north up.
  function layOut() {
    const [[west, east], [south, north]] = [1, 2].map((axis) => {
      const values = film.tracks.flat().map((waypoint) => waypoint[axis]);
      return [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    });
    const room = WIDTH - 2 * MARGIN;
    const scale = Math.min(room / Math.max(east - west, film.range_m), MAX_HEIGHT / (north - south));
    const left = (WIDTH - (east - west) * scale) / 2;
    const height = (north - south) * scale + 2 * MARGIN + RULER_ROOM;
    element("ground").setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
    element("ruler").setAttribute("d", `M${MARGIN} ${height - 10}v5h${film.range_m * scale}v-5`);
    element("ruler-label").setAttribute("transform", `translate(${MARGIN + 6} ${height - 10})`);
    return (x, y) => `${(left + (x - west) * scale).toFixed(1)} ${(MARGIN + (north - y) * scale).toFixed(1)}`;
  }

  function place(track, time) {
    const next = track.findIndex(([at]) => at > time);
    if (next <= 0) return project(...track.at(next).slice(1));
    const [[t0, x0, y0], [t1, x1, y1]] = [track[next - 1], track[next]];
    const share = (time - t0) / (t1 - t0);
    return project(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share);
  }

  function draw() {
    const time = slider.valueAsNumber;
    const { steps, step_s } = film.trace;
    const step = steps[Math.min(Math.floor(time / step_s), steps.length - 1)];
    const places = film.tracks.map((track) => place(track, time));
    const flows = film.flows.filter(([, start, stop]) => start <= time && time < stop);
    const paint = (layer, parts) => element(layer).setAttribute("d", parts.join(""));
    // A line of no length, with round ends, is a dot.
    const dots = (nodes) => nodes.map((node) => `M${places[node]}h0`);

    paint("nodes", dots([...places.keys()]));
    paint("ends", dots(flows.flatMap(([ends]) => ends)));
    paint("stopped", dots(step.stopped));
    paint("broadcasts", dots(step.broadcasters));
    paint("hops", step.hops.map(([from, to]) => `M${places[from]}L${places[to]}`));
    paint("drops", step.droppers.map((node) => `M${places[node]}m-7-7l14 14m0-14l-14 14`));
    element("clock").value = `${time.toFixed(1)} s · ${step.delivered} of ${step.sent} delivered`;
  }

  function play() {
    if (slider.valueAsNumber >= film.duration_s) slider.value = 0;
    button.textContent = "Pause";
    timer = setInterval(advance, FRAME_MS);
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  function advance() {
    const time = slider.valueAsNumber + (speed.value * FRAME_MS) / 1000;
    slider.value = Math.min(time, film.duration_s);
    if (time >= film.duration_s) pause();
    draw();
  }

  button.addEventListener("click", () => (timer === null ? play() : pause()));
  slider.addEventListener("input", draw);
  element("ground").style.setProperty("--size", Math.min(1, Math.sqrt(200 / film.tracks.length)));
  // At the start there is no traffic to see yet.
  slider.value = film.duration_s / 4;
  draw();
}
