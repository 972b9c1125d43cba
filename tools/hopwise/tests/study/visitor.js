// Uses the report as a reader would, and leaves what it saw in the page for browser.rs.
const faults = [];
addEventListener("error", (event) => faults.push(event.message));
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));

addEventListener("load", async () => {
  const one = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];
  // The browser's clock is virtual, so these waits are exact and take no time.
  const wait = (ms) => new Promise((resume) => setTimeout(resume, ms));
  const look = () => ({
    time: one("#time").valueAsNumber,
    nodes: one("#nodes").getAttribute("d"),
    clock: one("#clock").value,
    button: one("#play").textContent,
  });
  const scrub = (time) => {
    one("#time").value = time;
    one("#time").dispatchEvent(new Event("input"));
  };

  const seen = {
    faults,
    links: all("[src], [href]:not([href^='#'])").map((element) => element.tagName),
    title: document.title,
    firstLegend: one(".legend li").textContent,
    italics: all("i").length,
    plots: all(".plot").length,
    curves: all(".curve").length,
    intervals: all(".interval").length,
    layersDrawn: { hops: false, broadcasts: false },
    opened: look(),
  };

  one("#play").click();
  await wait(1000);
  one("#play").click();
  seen.played = look();
  await wait(1000);
  seen.paused = look();

  for (let time = 0; time < one("#time").max; time += 0.05) {
    scrub(time);
    for (const id in seen.layersDrawn) seen.layersDrawn[id] ||= !!one(`#${id}`).getAttribute("d");
  }
  scrub(seen.opened.time);
  seen.scrubbed = look();

  one("#speed").value = 100;
  one("#play").click();
  await wait(1000);
  seen.ended = look();

  const textContent = JSON.stringify(seen).replaceAll("<", "\\u003c");
  document.body.append(Object.assign(document.createElement("script"), { type: "seen", textContent }));
});
