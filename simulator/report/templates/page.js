async function unpack(id) {
  const bytes = atob(document.getElementById(id).textContent);
  const data = new Uint8Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) data[i] = bytes.charCodeAt(i);
  return new Response(new Blob([data]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

// The browser's own slider takes the place of Plotly's, which a keyboard cannot move.
function addSlider(plot, slider) {
  const make = (tag, fields) => Object.assign(document.createElement(tag), fields);
  const last = slider.steps.length - 1;
  const button = make("button", { textContent: "Play" });
  const input = make("input", { type: "range", min: 0, max: last, value: 0, ariaLabel: "Posted at" });
  const output = make("output");
  const row = make("div", { className: "replay" });
  let timer = null;
  function show() {
    const step = slider.steps[input.value];
    output.textContent = slider.currentvalue.prefix + step.label;
    Plotly.update(plot, ...structuredClone(step.args));
  }
  function stop() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }
  function play() {
    if (+input.value === last) input.value = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(() => (+input.value < last ? (input.stepUp(), show()) : stop()), 450);
  }
  button.onclick = () => (timer ? stop() : play());
  input.oninput = () => (stop(), show());
  row.append(button, input, output);
  plot.parentNode.before(row);
  show();
}

async function draw() {
  const figures = Object.entries(JSON.parse(await unpack("figures")));
  if (figures.length) {
    const script = document.createElement("script");
    script.textContent = await unpack("plotly");
    document.head.append(script);
  }
  for (const [id, { data, layout }] of figures) {
    const plot = document.getElementById(id);
    const [slider] = layout.sliders ?? [];
    delete layout.sliders;
    await Plotly.newPlot(plot, data, layout, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
      toImageButtonOptions: { filename: plot.ariaLabel, scale: 2 },
    });
    if (slider) addSlider(plot, slider);
    plot.closest("details")?.addEventListener("toggle", () => Plotly.Plots.resize(plot).catch(() => {}));
  }
  document.body.dataset.drawn = "true";
}

// A link opens the folded section that it leads to, and a print shows everything.
addEventListener("hashchange", () => {
  document.getElementById(location.hash.slice(1))?.querySelector("details:has(h2)")?.setAttribute("open", "");
});
addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details:not([open])")];
  closed.forEach((each) => (each.open = true));
  addEventListener("afterprint", () => closed.forEach((each) => (each.open = false)), { once: true });
});

draw();
