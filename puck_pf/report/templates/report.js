// A folded listing belongs on paper too.
addEventListener("beforeprint", () => {
  for (const listing of document.querySelectorAll("details")) listing.open = true;
});

// The slider: every picture is in the page, and the controls choose which one is shown.
if (document.getElementById("frames")) {
  const data = JSON.parse(document.getElementById("frames").textContent);
  const [slider, state, sheet, field] = ["slider", "state", "sheet", "field"].map((id) =>
    document.getElementById(id),
  );
  const part = (selector) => slider.querySelector(selector);
  const fill = (menu, entries) => menu.replaceChildren(...entries.map((e) => new Option(e.label)));

  const show = () => {
    const plies = data.sheets[sheet.selectedIndex];
    const shown = plies.fields[field.selectedIndex];
    const picture = data.pictures[shown.pictures[state.value]];
    part("image").setAttribute("href", `data:image/png;base64,${picture}`);
    part(".key").setAttribute("d", plies.key);
    part(".steered").setAttribute("d", plies.steered);
    part("figcaption b").textContent = `${plies.label}: ${shown.label}`;
    part("figcaption span").textContent = data.states[state.value];
    state.setAttribute("aria-valuetext", data.states[state.value]);
    part(".several").hidden = Boolean(shown.gradient);
    part(".one").hidden = !shown.gradient;
    if (shown.gradient) part(".one i").style.background = `linear-gradient(90deg,${shown.gradient})`;
  };

  // Another ply keeps the field, if it has that one.
  const chooseSheet = () => {
    const { fields } = data.sheets[sheet.selectedIndex];
    const kept = fields.findIndex((each) => each.label === field.value);
    fill(field, fields);
    field.selectedIndex = Math.max(0, kept);
    show();
  };

  fill(sheet, data.sheets);
  state.max = data.states.length - 1;
  state.value = data.start;
  sheet.addEventListener("change", chooseSheet);
  field.addEventListener("change", show);
  state.addEventListener("input", show);
  chooseSheet();
  slider.hidden = false;
}
