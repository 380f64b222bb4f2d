// Sorts and searches the tables, which are whole in the page before any script runs.
"use strict";

class Grid {
  static BRIEF = 300; // rows shown until all are asked for, as in page.css

  constructor(box) {
    this.box = box;
    this.table = box.querySelector("table");
    this.heads = [...this.table.tHead.rows[0].cells];
    this.rows = [...this.table.tBodies[0].rows];
    this.sorted = [...this.rows];
    this.search = box.querySelector("input");
    this.filter = box.querySelector("select");
    this.more = box.querySelector(".more");
    box.querySelector(".tools").addEventListener("input", () => this.show());
    this.filter?.addEventListener("change", () => this.show());
    this.heads.forEach((head, column) => head.addEventListener("click", () => this.sort(column)));
    this.more.addEventListener("click", () => {
      this.table.classList.remove("brief");
      this.show();
    });
    this.count(this.rows.length);
  }

  // Numbers start with the largest and words with A. Empty cells stay last either way.
  sort(column) {
    const head = this.heads[column];
    const numeric = head.classList.contains("number");
    const before = head.getAttribute("aria-sort");
    const rising = before ? before === "descending" : !numeric;
    this.heads.forEach((other) => other.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const words = new Intl.Collator("en", { numeric: true }).compare;
    const key = (row) => (numeric ? row.cells[column].dataset.value : row.cells[column].textContent);
    const keyed = this.sorted.map((row) => [key(row), row]);
    keyed.sort(([a], [b]) => !a - !b || (a ? (rising ? 1 : -1) * (numeric ? a - b : words(a, b)) : 0));
    this.sorted = keyed.map(([, row]) => row);
    this.show();
  }

  show() {
    const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const words = fold(this.search.value).split(/\s+/);
    const kind = this.filter?.value;
    const found = document.createDocumentFragment();
    this.table.tBodies[0].replaceChildren();
    for (const row of this.sorted) {
      const text = fold(`${row.cells[0].textContent} ${row.cells[1].textContent}`);
      if ((!kind || row.dataset.kind === kind) && words.every((word) => text.includes(word))) {
        found.append(row);
      }
    }
    this.count(found.childElementCount);
    this.table.tBodies[0].append(found);
    this.table.parentElement.scrollTop = 0;
  }

  count(found) {
    const cut = found > Grid.BRIEF && this.table.classList.contains("brief");
    const rows = `${found.toLocaleString("en")} ${found === 1 ? "row" : "rows"}`;
    this.box.querySelector(".count").textContent = cut ? `The first ${Grid.BRIEF} of ${rows}` : rows;
    this.more.hidden = !cut;
  }

  // The headings and texts of a row's cells that are not empty, but for its name.
  facts(row) {
    const pairs = this.heads.map((head, at) => [head.textContent, row.cells[at].textContent]);
    return pairs.slice(1).filter(([, text]) => text);
  }
}

const siteGrid = new Grid(document.getElementById("sites"));
const regionGrid = new Grid(document.getElementById("regions"));

document.querySelector("[data-filter]")?.addEventListener("click", (event) => {
  siteGrid.search.value = "";
  siteGrid.filter.value = event.target.dataset.filter;
  siteGrid.show();
});
