"use strict";

// The tables are whole without this. It adds filtering and sorting, and keeps both in the address for sharing.
function enhance(section) {
  const form = section.querySelector(".filters");
  const body = section.querySelector("tbody");
  const headers = [...section.querySelectorAll("thead th")];
  const rows = [...body.rows].map((row) => ({
    row,
    text: row.dataset.text.toLowerCase(),
    rules: row.dataset.rules.split(" "),
  }));
  const collator = new Intl.Collator(undefined, { numeric: true });
  const address = new URLSearchParams(location.search);

  function remember(name, value) {
    value ? address.set(name, value) : address.delete(name);
    history.replaceState(null, "", `?${address}${location.hash}`);
  }

  function filter() {
    const { q, status, rule } = form.elements;
    const words = q.value.toLowerCase().split(/\s+/);
    for (const { row, text, rules } of rows) {
      row.hidden =
        !words.every((word) => text.includes(word)) ||
        (status.value !== "" && row.dataset.status !== status.value) ||
        (rule.value !== "" && !rules.includes(rule.value));
    }
    // A bundle with no plugin has a row too.
    const plugins = rows.filter(({ row }) => !("bundle" in row.dataset));
    form.querySelector("output").value = `${plugins.filter(({ row }) => !row.hidden).length} of ${plugins.length} shown`;
  }

  function sort(header, isDescending) {
    const cellOf = ({ row }) => row.cells[header.cellIndex];
    const keyed = rows.map((entry) => [cellOf(entry).dataset.key ?? cellOf(entry).textContent, entry.row]);
    keyed.sort(([left], [right]) => collator.compare(left, right) * (isDescending ? -1 : 1));
    // Moving rows one by one would have the browser keep up with each.
    body.replaceChildren();
    body.append(...keyed.map(([, row]) => row));
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", isDescending ? "descending" : "ascending");
  }

  for (const header of headers) {
    const name = header.textContent.toLowerCase();
    header.addEventListener("click", () => {
      const order = header.getAttribute("aria-sort");
      const isDescending = order ? order === "ascending" : header.classList.contains("number");
      sort(header, isDescending);
      remember("sort", (isDescending ? "-" : "") + name);
    });
    if ([name, `-${name}`].includes(address.get("sort"))) {
      sort(header, address.get("sort").startsWith("-"));
    }
  }

  for (const name of ["q", "status", "rule"]) {
    form.elements[name].value = address.get(name) ?? "";
  }
  form.addEventListener("input", ({ target }) => {
    filter();
    remember(target.name, target.value);
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  form.hidden = false;
  filter();
}

document.querySelectorAll("#overview, #hosts").forEach(enhance);

// One sound plays at a time, and none once its page is left.
function pauseAllBut(player) {
  document.querySelectorAll("audio").forEach((other) => other === player || other.pause());
}

document.addEventListener("play", ({ target }) => pauseAllBut(target), true);
addEventListener("hashchange", () => pauseAllBut(null));
addEventListener("pagehide", () => pauseAllBut(null));
