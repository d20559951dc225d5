"use strict";
// Only one page of rows is in the document at a time, so long tables stay quick.
for (const box of document.querySelectorAll(".searchable")) {
  const find = (selector) => box.querySelector(selector);
  const rows = JSON.parse(find("script").textContent);
  const headings = [...box.querySelectorAll("th")];
  const kinds = headings.map((heading) => heading.className);
  const labelColumns = kinds.flatMap((kind, column) => (kind === "label" ? [column] : []));
  const pageSize = Number(box.dataset.page);
  const collator = new Intl.Collator("en", { numeric: true });
  let sorted = rows;
  let matches = rows;
  let first = 0;

  const show = () => {
    const page = matches.slice(first, first + pageSize);
    const body = find("tbody");
    body.replaceChildren();
    for (const row of page) {
      const line = body.insertRow();
      row.forEach((textContent, column) => {
        Object.assign(line.insertCell(), { textContent, className: kinds[column] });
      });
    }
    const [from, to, total] = [first + 1, first + page.length, matches.length].map((count) =>
      count.toLocaleString("en"),
    );
    find("[role=status]").textContent = page.length ? `${from}–${to} of ${total}` : "No match";
    find(".previous").disabled = first === 0;
    find(".next").disabled = first + pageSize >= matches.length;
  };

  const search = () => {
    const wanted = find("input").value.trim().toLowerCase();
    const has = (row, test) => labelColumns.some((column) => test(row[column].toLowerCase()));
    matches = sorted.filter((row) => has(row, (label) => label.includes(wanted)));
    if (sorted === rows) {
      // Node 7 should not be lost among 17, 70 and 700.
      const isExact = (row) => has(row, (label) => label === wanted);
      matches = matches.filter(isExact).concat(matches.filter((row) => !isExact(row)));
    }
    first = 0;
    show();
  };

  // Cells read like "1,234.5", "12%", "<0.1%" or, where there is no value, "–".
  const numberIn = (text) => {
    const nudge = { "<": -1e-9, ">": 1e-9 }[text[0]] ?? 0;
    const value = parseFloat(text.replace(/[,<>]/g, ""));
    return Number.isNaN(value) ? Number.MAX_VALUE : value + nudge;
  };

  headings.forEach((heading, column) => {
    heading.querySelector("button").addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const numeric = kinds[column] === "number";
      const compare = numeric ? (a, b) => a - b : collator.compare;
      sorted = rows
        .map((row) => [numeric ? numberIn(row[column]) : row[column], row])
        .sort((a, b) => sign * compare(a[0], b[0]))
        .map(([, row]) => row);
      search();
    });
  });
  find("input").addEventListener("input", search);
  for (const [button, step] of [[".previous", -pageSize], [".next", pageSize]]) {
    find(button).addEventListener("click", () => {
      first += step;
      show();
    });
  }
  find(".controls").hidden = rows.length <= pageSize;
  show();
}
