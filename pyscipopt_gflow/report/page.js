// A click on a header sorts its table: numbers from the largest, names from A, and the other way on a second click.
for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => {
    const body = header.closest("table").tBodies[0], numeric = header.classList.contains("number");
    const before = header.getAttribute("aria-sort"), rising = before ? before === "descending" : !numeric;
    const names = new Intl.Collator(undefined, { numeric: true }), sign = rising ? 1 : -1;
    const compare = (one, other) => {
      if (!numeric) return sign * names.compare(one.textContent, other.textContent);
      const [a, b] = [one, other].map((cell) => Number(cell.dataset.value.replace("inf", "Infinity")));
      return isNaN(a) - isNaN(b) || sign * (a - b) || 0;
    };
    for (const other of header.parentNode.children) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", rising ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[header.cellIndex], b.cells[header.cellIndex])));
  });
}
