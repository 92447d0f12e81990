// Filters the list of bookings. The box stays hidden where scripts do not run.
{
  const section = /** @type {HTMLElement} */ (document.currentScript?.parentElement);
  const search = /** @type {HTMLElement} */ (section.querySelector(".search"));
  const box = /** @type {HTMLInputElement} */ (search.querySelector("input"));
  const tally = /** @type {HTMLOutputElement} */ (search.querySelector("output"));
  const rows = [...section.querySelectorAll("tr")].filter((row) => row.matches(".booking"));

  /** @param {string} text */
  const plain = (text) => text.normalize("NFKC").toLowerCase();

  /**
   * Without the columns' names, which are in every row.
   * @param {HTMLElement} row
   */
  const valuesIn = (row) =>
    plain([...row.querySelectorAll("td:not(:last-child), b, .value")].map((part) => part.textContent).join(" "));

  const filter = () => {
    const words = plain(box.value).match(/\S+/g) ?? [];
    for (const row of rows) {
      const values = valuesIn(row);
      row.hidden = !words.every((word) => values.includes(word));
    }
    for (const train of section.querySelectorAll("tbody")) {
      train.hidden = words.length > 0 && !train.querySelector(".booking:not([hidden])");
    }
    tally.value = words.length ? `Found ${rows.filter((row) => !row.hidden).length} of ${rows.length}.` : "";
  };

  box.addEventListener("input", filter);
  // A train that the search has hidden could not be reached from the timetable.
  for (const link of document.querySelectorAll("a.train")) {
    link.addEventListener("click", () => {
      box.value = "";
      filter();
    });
  }
  search.hidden = false;
}
